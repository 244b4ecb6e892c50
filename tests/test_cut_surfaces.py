"""The field beside a body against potential flow: cut surfaces, unbounded faces, layers and thin parts."""
import numpy as np
import pytest

import general
import model
from hosts import case, run
from model import Grid, flat

RADIUS = 0.25
# The largest error where a face is wholly open, and the same beyond 1.5 radii, at 64^2, 128^2, 256^2 and 512^2.
CYLINDER = {True: ([0.0083, 0.0041, 0.0021, 0.0011], [1.4e-3, 3.6e-4, 9.1e-5, 2.3e-5]),
            False: ([0.020, 0.010, 0.0051, 0.0026], [6.1e-3, 1.5e-3, 3.7e-4, 9.2e-5])}


def stream_function(x, y):
    return y * (1 - RADIUS ** 2 / np.maximum(x * x + y * y, RADIUS ** 2))


def potential_flow(grid, c):
    """The mean over each face, and the face's least distance from the centre."""
    a, b = general.extents(grid, c, 1 - c)
    own, low, high = (np.broadcast_to(v, grid.shape(c)) for v in (
        grid.positions(c)[c], *((a[:, None], b[:, None]) if c == 0 else (a, b))))
    psi = [stream_function(*((own, end) if c == 0 else (end, own))) for end in (low, high)]
    return (1 - 2 * c) * (psi[1] - psi[0]) / (high - low), np.hypot(own, np.clip(0, low, high))


def cylinder(n, staggered, as_level_set=False):
    """A unit stream, with the exact flow on the faces of the box."""
    grid = Grid([np.linspace(-1, 1, n + 1)] * 2, "fixed", staggered)
    means, gaps = zip(*(potential_flow(grid, c) for c in range(2)))
    held = model.constrain(grid, list(means))[1]
    one = case(grid, [np.where(held[c], means[c], 1.0 - c) for c in range(2)],
               "-surface cut " + ("-mask_velocity 0,0" if as_level_set else f"-body_shape ball -body_radius {RADIUS}"),
               level_set=np.hypot(*grid.positions()) - RADIUS if as_level_set else None)
    one.truth, one.gap, one.held = flat(means), flat(gaps) - RADIUS, held
    return one


@pytest.mark.parametrize("staggered", [False, True])
def test_a_cut_cylinder_is_first_order_at_the_wall_and_second_order_beyond(staggered):
    """The table's wall is a tenth of a cell clear of the body. A face that grazes it may be twice as far off."""
    errors = []
    for one in run([cylinder(n, staggered) for n in (64, 128, 256, 512)]):
        error, h = np.abs(flat(one.result) - one.truth), one.grid.axes[0][1] + 1
        errors.append([error[one.gap >= gap].max() for gap in (h / 10, RADIUS / 2, 0)])
        assert np.abs(one.grid.divergence(one.result)).max() < 1e-8
    errors, table = np.array(errors).T, np.array(CYLINDER[staggered])
    assert (errors[:2] < 1.5 * table).all() and (errors[2] < 2 * table[0]).all(), errors
    assert (np.log2(errors[:2, 0] / errors[:2, -1]) / 3 > [0.9, 1.9]).all(), errors


def test_a_cut_cylinder_agrees_with_a_dense_solve_on_its_chords():
    for one in run([cylinder(22, staggered) for staggered in (False, True)]):
        m = []
        for c in range(2):
            a, b = (end[:, None] if c == 0 else end for end in general.extents(one.grid, c, 1 - c))
            half = np.sqrt(np.maximum(RADIUS ** 2 - one.grid.positions(c)[c] ** 2, 0))
            m.append(np.round(1 - np.maximum(np.minimum(b, half) - np.maximum(a, -half), 0) / (b - a), 14))
        expected = general.project(one.grid, [a * b for a, b in zip(m, one.input)],
                                   [a * ~b for a, b in zip(m, one.held)])
        assert np.abs(flat(one.result) - flat(expected)).max() < 1e-8


def start(n, dim, faces, body, staggered=True, width=1.0):
    """A body that starts at unit speed amid a box of still fluid."""
    grid = Grid([np.linspace(-width / 2, width / 2, n + 1)] * dim, faces, staggered)
    return case(grid, [np.zeros(grid.shape(c)) for c in range(dim)], f"{body} -body_velocity 1 -surface cut -measure")


def added_mass(one, volume):
    return 2 * one.kinetic_energy / volume


def test_a_cut_sphere_has_a_better_added_mass_than_amrex_gives():
    cases = run([start(n, 3, "slip", "-body_shape ball -body_radius 0.125") for n in (32, 64, 128)], ranks=2)
    errors = np.array([100 * (added_mass(one, 4 / 3 * np.pi / 512) / 0.514326 - 1) for one in cases])
    assert (np.abs(errors) < [1.26, 0.316, 0.075]).all(), errors
    assert (np.abs(errors) < 1.5 * np.array([0.47, 0.10, 0.022])).all(), errors
    assert np.log2(errors[0] / errors[2]) / 2 > 1.9, errors


def test_an_stl_sphere_and_a_circular_outline_agree_with_the_shapes(tmp_path):
    angles = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    np.savetxt(tmp_path / "circle.dat", 0.25 * np.column_stack([np.cos(angles), np.sin(angles)]))
    theta, phi = np.meshgrid(np.linspace(0, np.pi, 101), np.linspace(0, 2 * np.pi, 201), indexing="ij")
    p = 0.25 * np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=-1)
    a, b, c, d = p[:-1, :-1], p[1:, :-1], p[1:, 1:], p[:-1, 1:]
    triangles = np.concatenate([np.stack(t, axis=2).reshape(-1, 3, 3) for t in ((a[:-1], b[:-1], c[:-1]),
                                                                                (a[1:], c[1:], d[1:]))])
    records = np.zeros(len(triangles), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    records["corners"] = triangles
    (tmp_path / "ball.stl").write_bytes(bytes(80) + np.uint32(len(records)).tobytes() + records.tobytes())
    cases = run([start(n, dim, "slip", body, staggered) for staggered in (False, True)
                 for n, dim, name in [(45, 2, "circle.dat"), (21, 3, "ball.stl")]
                 for body in ("-body_shape ball -body_radius 0.25", f"-body_file {tmp_path / name}")], ranks=2)
    for shape, file in zip(cases[::2], cases[1::2]):
        tolerance = 1e-4 if shape.grid.dim == 2 else 5e-3
        assert np.abs(flat(file.result) - flat(shape.result)).max() < 2 * tolerance, file.line
        assert file.kinetic_energy == pytest.approx(shape.kinetic_energy, rel=tolerance / 2), file.line


@pytest.mark.parametrize("staggered", [False, True])
def test_in_unbounded_fluid_the_circle_and_the_sphere_are_within_0_3_percent(staggered):
    ball = "-body_shape ball -body_radius 1"
    circle, sphere = run([start(256, 2, "unbounded", ball, staggered, 4),
                          start(32 if staggered else 96, 3, "unbounded", ball, staggered, 4)], ranks=2)
    assert added_mass(circle, np.pi) == pytest.approx(1, rel=3e-3)
    assert added_mass(sphere, 4 / 3 * np.pi) == pytest.approx(0.5, rel=3e-3)


@pytest.mark.parametrize("dim, n, exact", [(2, 128, 1.18844), (3, 36, 0.63842)])
def test_in_unbounded_fluid_the_square_and_the_cube_extrapolate_to_within_1_percent(dim, n, exact):
    """Their edges leave an error of first order."""
    cases = run([start(size, dim, "unbounded", "-body_shape box -body_radius 1", width=4) for size in (n, 2 * n)])
    coarse, fine = (added_mass(one, 2 ** dim) for one in cases)
    assert 2 * fine - coarse == pytest.approx(exact, rel=1e-2), (coarse, fine)


def test_a_layer_takes_the_short_waves_out_of_the_periodic_square():
    grid = Grid([np.arange(128) * 2 * np.pi / 128] * 2, "periodic")
    square = (f"-method exact -body_shape box -body_center {np.pi},{np.pi} -body_radius {10 * np.pi / 128} "
              "-body_velocity 1")
    k = np.maximum(*np.meshgrid(*[np.abs(np.fft.fftfreq(128)) * 2] * 2))
    shares = []
    for one in run([case(grid, [np.zeros((128, 128))] * 2, f"{square} -layer_cells {n}") for n in (0, 4)]):
        power = sum(np.abs(np.fft.fft2(u)) ** 2 for u in one.result)
        shares.append(np.sqrt(power[k > 0.8].sum() / power.sum()))
        assert (one.result[0][59:70, 59:70] == 1).all() and not one.result[1][59:70, 59:70].any()
    assert shares[0] > 0.06 and shares[1] < 1.5 * 0.008, shares


@pytest.mark.parametrize("ranks", [1, 3])
def test_no_flow_passes_a_random_plate_or_sheet_across_a_channel(ranks, tmp_path):
    """With both ends open the stream must stop: any leak would carry some of it."""
    rng, cases = np.random.default_rng(ranks), []
    sheet = tmp_path / "sheet.stl"
    corners = [[(0, -9, -9), (0, 9, -9), (0, 9, 9)], [(0, -9, -9), (0, 9, 9), (0, -9, 9)]]
    sheet.write_text("solid\n" + "".join("facet normal 0 0 0\nouter loop\n" + "".join(
        f"vertex {x} {y} {z}\n" for x, y, z in triangle) + "endloop\nendfacet\n"
        for triangle in corners) + "endsolid\n")
    for number in range(48):
        dim, staggered = 2 + number % 2, bool(number // 2 % 2)
        axes = [model.stretched(n, rng.choice([1, 2]), length) for n, length in
                zip(rng.integers([25, 8, 8], [33, 13, 13])[:dim], (4, 1, 1))]
        grid = Grid(axes, ["open", "open"] + ["slip"] * (2 * dim - 2), staggered)
        shape = f"-body_file {sheet}" if number % 3 == 0 else \
            f"-body_shape box -body_radius {10 ** rng.uniform(-4, -0.7)},9,9"
        axis = f"0,{rng.uniform(-1, 1) * (dim == 3)},1"
        cases.append(case(grid, [np.full(grid.shape(c), 1.0 * (c == 0)) for c in range(dim)],
                          f"{shape} -body_center {rng.uniform(1.8, 2.2)},0.5,0.5 -body_angle {rng.uniform(-50, 50)} "
                          f"-body_axis {axis} -surface {rng.choice(['staircase', 'cut'])}"))
    for one in run(cases, ranks):
        assert np.abs(flat(one.result)).max() < 1e-8, one.line
