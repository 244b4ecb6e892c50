"""Solids that are held as arrays: level sets, and masks with walls one point thick."""
import h5py
import numpy as np
import pytest

import flows
from hosts import case, random_axes, random_faces, random_layout, run
from model import Grid, flat
from support import ROOT, refusal, solenoid, summary
from test_cut_surfaces import RADIUS, cylinder

RUNS = [(1, ""), (2, ""), (4, ""), (3, "sanitize"), (2, "int64")]
SURFACES = ["", "-surface cut", "-surface viscous -viscosity 0.3 -time_step 0.5", "-layer 1.9",
            "-surface cut -layer 1.8"]


@pytest.mark.parametrize("staggered", [False, True])
def test_a_disc_is_within_three_times_the_shapes_error_and_converges_as_it_does(staggered):
    errors = np.zeros((2, 2, 4))
    for kind in range(2):
        for size, one in enumerate(run([cylinder(n, staggered, bool(kind)) for n in (64, 128, 256, 512)])):
            error, h = np.abs(flat(one.result) - one.truth), one.grid.axes[0][1] + 1
            errors[kind, :, size] = [error[one.gap >= gap].max() for gap in (h / 10, RADIUS / 2)]
    assert (errors[1] < 3 * errors[0]).all(), errors
    assert (np.log2(errors[1, :, 0] / errors[1, :, -1]) / 3 > [0.9, 1.9]).all(), errors


@pytest.mark.parametrize("staggered", [False, True])
def test_a_moving_sphere_has_its_added_mass_to_second_order(staggered):
    """Its velocity is -mask_velocity, or the input's where it covers whole faces."""
    errors = []
    for n in (32, 64):
        grid = Grid([np.linspace(-0.5, 0.5, n + 1)] * 3, "slip", staggered)
        phi = np.linalg.norm(grid.positions(), axis=0) - 0.125
        rest = [np.zeros(grid.shape(c)) for c in range(3)]
        told, = run([case(grid, rest, "-surface cut -measure -mask_velocity 1,0,0", level_set=phi)], ranks=2)
        found, = run([case(grid, [1.0 * (told.result[0] == 1), *rest[1:]], "-surface cut -measure", level_set=phi)],
                     ranks=2)
        errors.append(2 * told.kinetic_energy / (4 / 3 * np.pi / 512) / 0.514326 - 1)
        if staggered:  # on nodes a face is too wide to have a neighbour that is wholly covered
            assert found.kinetic_energy == pytest.approx(told.kinetic_energy, rel=1e-9)
        assert found.divergence_after < 1e-9 * found.divergence_before
    assert abs(errors[1]) < (0.02 if staggered else 0.04) and errors[0] / errors[1] > 3.3, errors


@pytest.mark.parametrize("ranks, variant", RUNS)
def test_a_plane_is_the_same_as_a_level_set_as_a_terrain_and_as_a_box(ranks, variant, tmp_path):
    """A linear level set is cut exactly, on any grid and with any surface."""
    rng, cases = np.random.default_rng(18), []
    for number in range(20):
        dim, staggered = 2 + number % 2, number % 4 > 1
        faces = ["open"] * 2 + random_faces(rng, dim - 2, ["open", "slip"]) + ["slip", "open"]
        grid = Grid(random_axes(rng, dim, staggered, 7, 11, stretch=number % 5 < 3), faces, staggered)
        center, angle = np.array([x.mean() for x in grid.axes]), rng.uniform(-0.1, 0.1)
        x, z = grid.positions()[0] - center[0], grid.positions()[-1] - center[-1]
        phi, u = z * np.cos(angle) - x * np.sin(angle), grid.random(rng)
        center[[0, -1]] += 50 * np.array([np.sin(angle), -np.cos(angle)])
        box = (f"-body_shape box -body_radius 50 -body_center {','.join(map(repr, center))} "
               f"-body_angle {np.degrees(angle)!r} -body_axis {'0,0,1' if dim == 2 else '0,-1,0'}")
        ends = np.array([-100, 100])
        np.savetxt(tmp_path / f"{number}.txt",
                   np.c_[grid.axes[0].mean() + ends, grid.axes[-1].mean() + ends * np.tan(angle)])
        options, layout = f"{SURFACES[number % 5]} -least_squares", random_layout(rng, grid,
                                                                                  ["stag" if staggered else "dmda"])
        cases += [case(grid, u, f"{options} {box}", **layout),
                  case(grid, u, f"{options} -mask_velocity 0,0,0", level_set=3 * phi, **layout),
                  case(grid, u, f"{options} -terrain {tmp_path / f'{number}.txt'}", **layout)]
    run(cases, ranks, variant)
    for box, *arrays in zip(cases[::3], cases[1::3], cases[2::3]):
        for one in arrays:
            assert np.abs(flat(one.result) - flat(box.result)).max() < 1e-7, one.line


@pytest.mark.parametrize("ranks, variant", RUNS[1:])
def test_a_rough_level_set_gives_the_same_field_on_any_ranks(ranks, variant):
    def cases():
        rng, made = np.random.default_rng(19), []
        for number in range(20):
            dim, staggered = 2 + number % 2, number % 4 > 1
            grid = Grid(random_axes(rng, dim, staggered, stretch=True), random_faces(rng, dim, ["open", "slip"]),
                        staggered)
            made.append(case(grid, grid.random(rng), f"-method exact -least_squares {SURFACES[number % 5]}",
                             level_set=rng.uniform(-0.6, 1, grid.shape()), cut=rng.integers(dim)))
        return made
    for one, other in zip(run(cases()), run(cases(), ranks, variant)):
        assert np.abs(flat(one.result) - flat(other.result)).max() < 1e-6 * np.abs(flat(one.result)).max(), one.line


@pytest.mark.parametrize("ranks", [1, 3])
def test_no_wall_of_one_point_lets_the_flow_through(ranks):
    """Upright, slanted with its points corner to corner, and slanted in steps."""
    cases = []
    for dim in (2, 3):
        for staggered in (False, True):
            grid = Grid([np.arange(n + staggered) for n in (24, 10, 6)[:dim]],
                        ["periodic"] * 2 + ["slip"] * (2 * dim - 2), staggered)
            i, j = np.indices(grid.shape())[::-1][:2]
            stream = [np.full(grid.shape(c), 1.0 * (c == 0)) for c in range(dim)]
            for wall in (i == 0, i == 7, i - j == 5, (i - j == 5) | (i - j == 6)):
                cases.append(case(grid, stream, "-method exact -mask_velocity 0,0,0", mask=wall))
                cases += [case(grid, stream, f"-method exact -mask_velocity 0,0,0 {surface}", level_set=0.5 - wall)
                          for surface in SURFACES]
    for one in run(cases, ranks):
        flux = (one.grid.weights(0) * one.result[0]).sum() / one.grid.weights(0).sum()
        assert abs(flux) < 1e-9, one.line


def test_a_level_set_may_change_at_each_step():
    x = (np.arange(32) + 0.5) / 32
    rest = np.zeros((32, 32)), np.zeros((32, 32))
    kept = flows.projector(1 / 32, 1e-2, 1e-2, level_set=np.ones((32, 32)), mask_velocity=(1, 0), warm_start=False,
                           ksp_rtol=1e-12)
    for center, dt in [(0.4, 1e-2), (0.43, 1e-2), (0.43, 2e-2)]:
        phi = np.hypot(x - center, x[:, None] - 0.5) - 0.2
        kept.update(**({"level_set": phi} if dt == 1e-2 else {"time_step": dt}))
        fresh = flows.projector(1 / 32, 1e-2, dt, level_set=phi, mask_velocity=(1, 0), ksp_rtol=1e-12,
                                output_mask=True).apply(rest)
        assert np.abs(np.subtract(kept.apply(rest).velocity, fresh.velocity)).max() < 1e-9
        assert (fresh.mask == (phi <= 0)).all() and fresh.velocity[0].max() >= 1


@pytest.mark.parametrize("ranks", [1, 3])
def test_an_image_serves_a_built_in_flow_or_an_input_from_any_file(ranks, tmp_path):
    y, x = np.indices((40, 64)) + 0.5
    image = np.clip(0.5 - (np.hypot(x - 25, y - 17) - 8) / 4, 0, 1)
    expected = flows.solenoid.project((np.ones((40, 65)), np.zeros((41, 64))), bc="open", surface="cut",
                                      level_set=0.5 - image, mask_velocity=(0, 0))
    np.save(tmp_path / "image.npy", image)
    np.savez(tmp_path / "turned.npz", pores=1 - image.T, other=image.T)
    with h5py.File(tmp_path / "flipped.h5", "w") as file:
        file["solid"], file["x"], file["y"] = image[::-1], x[0], y[::-1, 0]
    with h5py.File(tmp_path / "field.h5", "w") as file:
        file["u"], file["v"], file["alpha"] = np.ones((40, 65)), np.zeros((41, 64)), image
    flow, field = "-flow uniform -layout staggered", "-input field.h5 -mask_velocity 0,0"
    for options in [f"{flow} -mask image.npy", f"{flow} -mask turned.npz:pores -mask_invert -axis_order xyz",
                    f"{flow} -mask flipped.h5", f"{field} -mask alpha", f"{field} -mask flipped.h5:solid"]:
        done = solenoid(*f"{options} -mask_threshold 0.5 -surface cut -bc open -output out.h5".split(), ranks=ranks,
                        cwd=tmp_path)
        assert done.returncode == 0 and "mask        cut" in done.stdout, done.stdout + done.stderr
        with h5py.File(tmp_path / "out.h5") as file:
            assert np.abs(file["u"] - expected.velocity[0]).max() < 1e-9 and (file["mask"][:] == (image >= 0.5)).all()
    notes = summary(*f"{flow} -mask image.npy -surface cut -bc open".split(), cwd=tmp_path)["notes"]
    assert any("staircase although" in note and "-mask_threshold" in note for note in notes)
    assert "turned.npz:NAME" in refusal(*f"{flow} -mask turned.npz -bc open".split(), cwd=tmp_path, ranks=ranks)
    assert "64 values along x" in refusal(*f"{flow} -mask image.npy -grid_size 32 -bc open".split(), cwd=tmp_path,
                                          ranks=ranks)
    refusal(*f"{flow} -mask flipped.h5:solid -bc open -output flipped.h5".split(), cwd=tmp_path)
    image[30, 50] = np.nan
    np.save(tmp_path / "image.npy", image)
    assert "level set is NaN at (50.5, 30.5, 0)" in refusal(
        *f"{flow} -mask image.npy -mask_threshold 0.5 -surface cut -bc open".split(), cwd=tmp_path, ranks=ranks)


def project_file(folder, options, **arrays):
    with h5py.File(folder / "in.h5", "w") as file:
        file.update(arrays)
    report = summary("-input", folder / "in.h5", "-output", folder / "out.h5", *options.split(), ranks=2)
    with h5py.File(folder / "out.h5") as file:
        return report, {name: file[name][...] for name in ("u", "mask") if name in file}


def test_a_mask_at_rest_stays_so_on_faces(tmp_path):
    y, x = np.indices((24, 32))
    mask = np.hypot(x - 14, y - 11) < 6
    for options in ("", "-regrid_size 45,37", "-regrid_size 20,15"):
        report, _ = project_file(tmp_path, f"-bc open -regrid_layout staggered {options}", mask=mask,
                                 velocity=np.stack([1.0 * ~mask, 0.0 * mask], -1))
        assert report["body_speed"] == 0 and report["divergence_after"] < 1e-10


def test_lost_faces_of_the_box_are_walls_and_make_no_land(tmp_path):
    psi = np.outer(*[np.sin(np.linspace(0, np.pi, 13))] * 2)
    psi[:, :3] = 0  # fluid at rest beside a wall is no land either
    u, v = np.diff(psi, axis=0), -np.diff(psi, axis=1)
    u[:, [0, -1]] = v[[0, -1]] = np.nan
    report, out = project_file(tmp_path, "-gaps solid -bc slip", u=u, v=v)
    assert report["change"] < 1e-14 and report["body_points"] == 0 and not out.get("mask", np.zeros(1)).any()


@pytest.mark.parametrize("name, options",
                         [("nan_walls", "-gaps solid -bc slip"), ("thin_mask", "-bc periodic -method exact"),
                          ("resting_mask", "-bc open -regrid_layout staggered")])
def test_the_shared_masks(name, options, tmp_path):
    if not (path := ROOT.parent / "shared" / "inputs" / f"{name}.h5").exists():
        pytest.skip(f"{name}.h5 is absent")
    report = summary("-input", path, *options.split())
    assert report["body_speed"] == 0 and report["divergence_after"] < 1e-10
    assert report[{"nan_walls": "change", "thin_mask": "kinetic_energy", "resting_mask": "body_error"}[name]] < 1e-14
