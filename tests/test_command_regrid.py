"""Regridding, and the way into and out of PetIBM."""
import h5py
import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

import native
from support import refusal, sample, summary

CYLINDER = ("-body_shape", "cylinder", "-body_radius")


def regrid(tmp_path, *options, **how):
    summary("check", "-input", "in.h5", *options, "-output", "out.h5", cwd=tmp_path, **how)
    return native.read(tmp_path / "out.h5")


def components(data):
    """Each component's own axes and values."""
    dim = data["u"].ndim if "u" in data else data["velocity"].ndim - 1
    axes = [data[name] for name in "xyz"[:dim]]
    if "u" in data:
        return [(native.face_axes(axes, c), data["uvw"[c]]) for c in range(dim)]
    return [(axes, data["velocity"][..., c]) for c in range(dim)]


def write_random(path, rng, size, staggered):
    """Random values on a stretched grid over the unit box."""
    axes = [np.r_[0, np.cumsum(rng.uniform(1, 3, n - 1))] for n in size]
    axes = [x / x[-1] for x in axes]
    if not staggered:
        return native.write(path, axes, velocity=rng.normal(size=(*size[::-1], len(size))))
    shapes = [[len(x) for x in native.face_axes(axes, c)][::-1] for c in range(len(size))]
    return native.write(path, axes, **{name: rng.normal(size=shape) for name, shape in zip("uvw", shapes)})


@pytest.mark.parametrize("seed", range(8))
def test_any_layout_to_any_other_agrees_with_scipy(seed, tmp_path):
    rng, dim = np.random.default_rng(seed), 2 + seed // 4
    source = native.read(write_random(tmp_path / "in.h5", rng, rng.integers(5, 14, dim), seed % 2))
    target = native.read(write_random(tmp_path / "to.h5", rng, rng.integers(5, 14, dim), seed // 2 % 2))
    variant = {3: "sanitize", 4: "int64"}.get(seed, "")
    result = regrid(tmp_path, "-regrid_to", "to.h5", ranks=1 + seed % 3, variant=variant)
    assert result.keys() == target.keys()
    for (old, values), (new, _), (_, moved) in zip(components(source), components(target), components(result)):
        linear = RegularGridInterpolator(old[::-1], values, bounds_error=False, fill_value=None)
        assert np.allclose(moved, linear(np.stack(native.mesh(new)[::-1], -1)), atol=1e-12)


@pytest.mark.parametrize("layout, ranks", [("nodes", 1), ("staggered", 5)])
def test_periodic_axes_keep_their_period(layout, ranks, tmp_path):
    rng = np.random.default_rng(0)
    along_x, along_y = rng.normal(size=7), rng.normal(size=4)
    native.write(tmp_path / "in.h5", [np.arange(7.), np.arange(4.)],
                 velocity=np.stack([np.outer(along_y, along_x)] * 2, -1))
    result = regrid(tmp_path, "-bc", "periodic", "-regrid_size", "10,9", "-regrid_layout", layout, ranks=ranks)
    assert np.allclose(np.diff(result["x"]), 0.7) and np.allclose(np.diff(result["y"]), 4 / 9)
    for (x, y), values in components(result):
        exact = np.outer(np.interp(y, range(4), along_y, period=4), np.interp(x, range(7), along_x, period=7))
        assert np.allclose(values, exact, atol=1e-13)


def test_a_layout_alone_turns_nodes_into_cell_edges(tmp_path):
    source = native.read(write_random(tmp_path / "in.h5", np.random.default_rng(0), (7, 6), False))
    result = regrid(tmp_path, "-regrid_layout", "staggered")
    assert np.array_equal(result["x"], source["x"])
    assert np.allclose(result["u"], native.centres(source["velocity"][..., 0]))


@pytest.mark.parametrize("layout", ["nodes", "staggered"])
def test_a_masked_body_keeps_its_place_and_its_velocity(layout, tmp_path):
    axes = [np.linspace(-2, 2, 41)] * 2
    mask = np.hypot(*native.mesh(axes)) < 1
    native.write(tmp_path / "in.h5", axes, velocity=np.where(mask[..., None], [3., 4.], -1.), mask=7. * mask)
    result = regrid(tmp_path, "-regrid_size", 57, "-regrid_layout", layout, ranks=2)
    moved = result["mask"] != 0
    assert moved.sum() * np.diff(result["x"])[0] ** 2 == pytest.approx(mask.sum() / 100, rel=0.03)
    u = components(result)[0][1]
    assert np.allclose(u[:, :57][moved], 3) and np.allclose(u[:, -57:][moved], 3)


def test_a_grid_beyond_the_field(tmp_path):
    velocity = native.noise(tmp_path / "in.h5", (6, 5))
    for name, shift in (("near.h5", 2), ("far.h5", 20)):
        native.write(tmp_path / name, [np.arange(6.) + shift, np.arange(5.)], velocity=velocity)
    result = summary("check", "-input", "in.h5", "-regrid_to", "near.h5", "-output", "out.h5", cwd=tmp_path)
    assert "edge values" in result["warnings"][0]
    assert np.allclose(native.read(tmp_path / "out.h5")["velocity"], velocity[:, [2, 3, 4, 5, 5, 5]])
    assert "check units" in refusal("check", "-input", "in.h5", "-regrid_to", "far.h5", cwd=tmp_path)
    assert "3 sizes" in refusal("check", "-input", "in.h5", "-regrid_size", "8,8,8", cwd=tmp_path)


def write_petibm(folder, edges, periodic_y=False):
    """A grid.h5, and a solution that is a uniform flow with noise."""
    rng = np.random.default_rng(0)
    inner = [edges[0][1:-1], edges[1][1:] if periodic_y else edges[1][1:-1]]
    cells = [native.centres(x) for x in edges]
    lattices = {"u": (inner[0], cells[1]), "v": (cells[0], inner[1]), "p": cells, "vertex": edges}
    with h5py.File(folder / "grid.h5", "w") as grid, h5py.File(folder / "0000001.h5", "w") as solution:
        for name, (x, y) in lattices.items():
            grid[f"{name}/x"], grid[f"{name}/y"], grid[f"{name}/z"] = x, y, [0.]
            if name != "vertex":
                solution[name] = (name == "u") + 0.1 * rng.normal(size=(len(y), len(x)))
        solution["p"].attrs["time"] = 2.5
        solution["convection/0"] = rng.normal(size=7)
    return folder / "0000001.h5"


def with_faces(data, edges, inflow, periodic_y=False):
    """PetIBM's inner faces inside a box with this flow through xmin and xmax, and none through its other walls."""
    v = np.vstack([data["v"][-1:], data["v"]]) if periodic_y else np.pad(data["v"], [(1, 1), (0, 0)])
    return {"x": edges[0], "y": edges[1], "u": np.pad(data["u"], [(0, 0), (1, 1)], constant_values=inflow), "v": v}


STREAM = ("-bc_x", "fixed", "-bc_xmin_velocity", "1,0", "-bc_xmax_velocity", "1,0")
EDGES = [np.sinh(np.linspace(-2, 2, 25)), np.linspace(-2, 2, 18)]


@pytest.mark.parametrize("periodic_y, ranks", [(False, 1), (False, 3), (True, 2)])
def test_a_petibm_solution_gets_a_cylinder_and_can_be_restarted(periodic_y, ranks, tmp_path):
    source = write_petibm(tmp_path, EDGES, periodic_y)
    walls = [] if periodic_y else ["-bc_y", "slip"]
    result = summary("-input", source, *STREAM, *walls, *CYLINDER, 0.7, "-output", tmp_path / "out.h5", ranks=ranks)
    faces = with_faces(native.read(tmp_path / "out.h5"), EDGES, 1, periodic_y)
    assert np.abs(native.divergence(faces)).max() < 1e-10 * result["divergence_before"]
    assert summary("check", "-input", tmp_path / "out.h5", *STREAM, *walls)["divergence_before"] < 1e-9
    assert faces["u"][8, 12] == 0 and result["layout"] == "petibm"
    with h5py.File(source) as old, h5py.File(tmp_path / "out.h5") as new:
        assert new["p"].attrs["time"] == 2.5
        assert all(np.array_equal(old[name], new[name]) for name in ("p", "convection/0"))


def test_other_layouts_get_petibms_boundary_faces(tmp_path):
    source = write_petibm(tmp_path, EDGES)
    options = ("-input", source, "-bc", "slip", "-bc_xmin", "fixed", "-bc_xmin_velocity", "2,0", "-bc_xmax", "open")
    summary(*options, "-output", tmp_path / "out.h5", "-output_layout", "staggered", ranks=2, variant="sanitize")
    faces = native.read(tmp_path / "out.h5")
    assert (faces["u"][:, 0] == 2).all() and np.abs(native.divergence(faces)).max() < 1e-9
    summary(*options, "-output", tmp_path / "out.npy", "-output_layout", "nodes")
    assert np.allclose(np.load(tmp_path / "out.npy")[..., 1], native.centres(faces["v"]), atol=1e-9)
    assert "-bc_xmin_velocity" in refusal("-input", source, "-bc", "fixed")
    assert "not periodic along x" in refusal("-input", source, "-bc", "periodic")


def test_a_field_is_imported_into_a_petibm_solution(tmp_path):
    solution = write_petibm(tmp_path, EDGES)
    native.write(tmp_path / "in.h5", [np.linspace(-4, 4, 9)] * 2, velocity=np.broadcast_to([1., 0.], (9, 9, 2)))
    summary("-input", "in.h5", "-regrid_to", solution, *STREAM, "-bc_y", "slip", "-output", "out.h5", cwd=tmp_path)
    with h5py.File(solution) as old, h5py.File(tmp_path / "out.h5") as new:
        assert np.allclose(new["u"], 1) and old["convection/0"][()].any() and not new["convection/0"][()].any()


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_flow_with_a_cylinder_on_petibms_own_grid(ranks, tmp_path):
    with h5py.File(sample("petibm_grid2d.h5")) as grid:
        edges = [grid["vertex/x"][()], grid["vertex/y"][()]]
    centre = ",".join(str(x.mean()) for x in edges)
    result = summary("-flow", "uniform", "-regrid_to", sample("petibm_grid2d.h5"), *STREAM, "-bc_y", "slip", *CYLINDER,
                     np.ptp(edges[0]) / 6, "-body_center", centre, "-output", tmp_path / "out.h5", ranks=ranks)
    data = native.read(tmp_path / "out.h5")
    assert (data["u"].shape, data["v"].shape, data["u"][16, 15]) == ((32, 31), (31, 32), 0)
    assert np.abs(native.divergence(with_faces(data, edges, 1))).max() < 1e-10 * result["divergence_before"]
