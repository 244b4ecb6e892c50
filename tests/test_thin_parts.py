"""No chain of open links leads through a thin part, and thick bodies lose none."""
import numpy as np
import pytest

import meshes
from cutting import cut, images, periods, positions, random_grid, random_place
from marking import mark_files

MODES = [(dim, staggered, fractions) for dim in (2, 3) for staggered in (0, 1) for fractions in (0, 1)]
SQUARE = np.array([[(0, -1, -1), (0, 1, -1), (0, 1, 1)], [(0, -1, -1), (0, 1, 1), (0, -1, 1)]], float)


def links(case, found):
    """The pairs of points that open values join, by their flat index."""
    shape = positions(case, None).shape[:-1]
    for c, (values, period) in enumerate(zip(found, periods(case))):
        at = np.array(np.nonzero(values.open > 0))
        step = (np.arange(len(shape)) == c)[:, None]
        yield [np.ravel_multi_index(end, shape, "wrap" if period else "clip")
               for end in (at - step, at + step * (not case["staggered"]))]


def leaks(case, found, side):
    """Whether open links lead from a point where `side` is 1 to one where it is -1."""
    a, b = np.concatenate(list(links(case, found)), 1)
    reached = side.ravel() > 0
    assert reached.any() and (side < 0).any()
    while (front := reached[a] != reached[b]).any():
        reached[a[front]] = reached[b[front]] = True
    return (reached & (side.ravel() < 0)).any()


def beyond(height, thickness):
    return np.sign(height) * (np.abs(height) > thickness + 1e-5)


def barrier(kind, t, random, path):
    """The options of a body of half-thickness t that parts the unit box, and the side of a point of its frame."""
    def write(mesh):
        path.write_bytes(meshes.binary(mesh))
        return dict(body_file=path.name)

    def plate(p):
        return beyond(p[..., 0], t)

    if kind == "box":
        return dict(body_shape="box", body_radius=[t, 3, 3]), plate
    if kind == "disc":
        return dict(body_shape="ellipsoid", body_radius=[t, 3, 3]), plate
    if kind == "plate":
        return write(meshes.box([-t - 1e-5, -3, -3], [t + 1e-5, 3, 3])), plate
    if kind == "sheet":
        return write(3 * SQUARE), lambda p: beyond(p[..., 0], 0)
    if kind == "grown sheet":
        return dict(write(3 * SQUARE), body_offset=t), plate
    if kind == "wedge":
        np.savetxt(path.with_suffix(".txt"), [(0, -2), (t, 2), (-t, 2)])
        return dict(body_file=path.with_suffix(".txt").name), plate
    if kind == "pleats":
        y = np.linspace(-2, 2, 41)
        x = 0.08 * random.uniform(-1, 1, 41)
        mesh = meshes.prism(np.column_stack([x, y]), -2, 2, np.zeros((0, 3), int))[2:]
        return write(mesh), lambda p: beyond(p[..., 0] - np.interp(p[..., 1], y, x), 0)
    if kind == "hollow":
        inner = 0.3 * meshes.sphere(2)
        outer = inner * (1.001 + 6 * t)
        return write(np.concatenate([outer, inner[:, ::-1]])), \
            lambda p: 1 - meshes.inside_convex(1.0001 * outer, p) - 1 * meshes.inside_convex(0.9999 * inner, p)
    return dict(shell=[0.3, t]), lambda p: beyond(np.linalg.norm(p, axis=-1) - 0.3, t)


@pytest.mark.parametrize("kind", ["box", "disc", "plate", "sheet", "grown sheet", "wedge", "pleats", "hollow", "shell"])
def test_random_barriers_part_the_grid(tmp_path, kind, seed=0, repeats=3):
    random, cases, sides = np.random.default_rng(seed), [], []
    for number, (dim, staggered, fractions) in enumerate(MODES * repeats):
        n = 24 if dim == 2 else 9
        t = random.choice([10**random.uniform(-7, -1), random.uniform(0, 1.2)], p=[0.3, 0.7]) / max(n, 14)
        shape, side = barrier(kind, t, random, tmp_path / f"{number}.stl")
        cases.append({**random_grid(random, dim, staggered, n, [0] * dim), "cut": fractions, **shape,
                      **random_place(random, dim, low=0.4, high=0.6)})
        sides.append(side)
    for number, (case, side, found) in enumerate(zip(cases, sides, cut(tmp_path, cases))):
        assert not leaks(case, found, side(next(images(case, positions(case, None)))[0])), number


@pytest.mark.parametrize("variant", ["", "sanitize", "int64"])
def test_sheets_through_points_that_end_at_walls_and_periodic_faces(tmp_path, variant):
    (tmp_path / "sheet.stl").write_bytes(meshes.binary(SQUARE * 0.5))
    (tmp_path / "slant.stl").write_bytes(meshes.binary((SQUARE + SQUARE[..., [1]] * [1, 0, 0]) * 0.5))
    shapes = [dict(body_file="sheet.stl"), dict(body_shape="box", body_radius=[1e-9, 0.5, 0.5]),
              dict(body_file="slant.stl")]
    along, across = np.linspace(-1, 1, 21), np.linspace(0, 1, 11)
    cases = [dict(zip("xyz", [along] + [across[:11 - wraps * (1 - staggered)]] * (dim - 1)), staggered=staggered,
                  cut=fractions, periodic=[0, wraps * (shape != shapes[2]), wraps][:dim], body_center=[x, 0.5, 0.5],
                  **shape)
             for dim, staggered, fractions in MODES for wraps in (0, 1) for x in (0.1, 0.15, 0.13) for shape in shapes]
    for case, found in zip(cases, cut(tmp_path, cases, variant=variant)):
        p = positions(case, None) - case["body_center"]
        assert not leaks(case, found, beyond(p[..., 0] - p[..., 1] * (case.get("body_file") == "slant.stl"), 0)), case


def test_a_plate_that_ends_in_another_body(tmp_path):
    random = np.random.default_rng(1)
    cases = [dict(random_grid(random, 2, staggered, 30, [0, 0]), cut=fractions, body_shape="box",
                  body_radius=[0.001, 0.5], body_center=[x, 0.8], other_shape="ball", other_radius=0.4,
                  other_center=[x, -0.0999])
             for _, staggered, fractions in MODES * 3 for x in random.uniform(0.45, 0.55, 1)]
    for case, found in zip(cases, cut(tmp_path, cases)):
        p = positions(case, None) - [*case["other_center"], 0]
        assert not leaks(case, found, beyond(p[..., 0], 0.001) * (np.linalg.norm(p, axis=-1) > 0.4))


def test_a_plate_is_closed_up_to_its_tip_and_no_further(tmp_path):
    random = np.random.default_rng(2)
    cases = [{**random_grid(random, dim, staggered, 30 if dim == 2 else 14, [0] * dim, 0), "cut": fractions,
              **random_place(random, dim, low=0.4, high=0.6), "body_shape": "box",
              "body_radius": [random.uniform(0, 0.008), 0.3, 0.25]} for dim, staggered, fractions in MODES * 3]
    for case, found in zip(cases, cut(tmp_path, cases)):
        r, own = np.array(case["body_radius"]), next(images(case, positions(case, None)))[0].reshape(-1, 3)
        for c, (values, (a, b)) in enumerate(zip(found, links(case, found))):
            through = [(np.abs(own[a] + (own[b] - own[a]) * ((face - own[a, :1]) / (own[b, :1] - own[a, :1] + 1e-300)))
                        <= r + 1e-12).all(1) for face in (-r[0], r[0])]
            assert not (through[0] & through[1] & (beyond(own[a, 0], r[0]) * beyond(own[b, 0], r[0]) < 0)).any()
            p, velocity = next(images(case, positions(case, c)))
            closed = values.listed & (values.open == 0)
            assert (np.abs(p[closed]) <= r + 1 / (30 if len(found) == 2 else 14)).all()
            assert np.allclose(values.velocity[closed], velocity[closed][:, c], rtol=0, atol=1e-13)


def test_thick_twins_keep_their_staircase_and_fractions(tmp_path, seed=3, repeats=4):
    random, r = np.random.default_rng(seed), np.array([0.25, 0.125, 0.1875])
    circle = np.exp(2j * np.pi * np.arange(90) / 90)
    (tmp_path / "box.stl").write_bytes(meshes.binary(meshes.box(-r, r)))
    (tmp_path / "egg.stl").write_bytes(meshes.binary(meshes.sphere(3) * [0.35, 0.2, 0.25]))
    np.savetxt(tmp_path / "box.txt", r[:2] * [(-1, -1), (1, -1), (1, 1), (-1, 1)])
    np.savetxt(tmp_path / "circle.txt", 0.25 * np.column_stack([circle.real, circle.imag]))
    shapes = [dict(body_shape="box", body_radius=r), dict(body_file="box.stl"),
              dict(body_file="box.txt", body_radius=r), dict(body_file="egg.stl"),
              dict(body_file="circle.txt", body_radius=0.2), dict(shell=[0, 0.3])]
    places = [{**random_grid(random, dim, staggered, 20 if staggered else 26, stretch=0.3), "cut": fractions,
               **random_place(random, dim, low=0.45, high=0.55)}
              for dim, staggered, fractions in MODES[:4] * repeats + MODES[4:]]
    found = iter(cut(tmp_path, [{**place, **shape} for place in places for shape in shapes]))
    for place in places:
        box, *twins = (next(found) for _ in shapes)
        for c, values in enumerate(box):
            assert all(np.abs(twin[c].open - values.open).max() < 1e-4 for twin in twins[:2])
            assert place["cut"] or not any(twin[c].listed.any() for twin in (box, *twins))


def test_one_triangle_is_a_sheet_that_covers_the_points_in_it(tmp_path):
    found, = mark_files(tmp_path, dict(n=[9] * 3, low=[-1] * 3), [meshes.binary(SQUARE[:1])])
    assert found.holes == 0 and found.mask.sum() == 45 and np.array_equal(found.mask[4], np.tri(9))


def test_the_caps_of_a_trough_leave_its_ends_open(tmp_path):
    u = np.array([(-8, -8), (8, -8), (8, 8), (4, 8), (4, -4), (-4, -4), (-4, 8), (-8, 8)]) / 10
    (tmp_path / "trough.stl").write_bytes(meshes.binary(meshes.prism(u, -0.53, 0.53, np.zeros((0, 3), int))))
    found, = cut(tmp_path, [dict(zip("xyz", [np.linspace(-1, 1, 21)] * 3), staggered=1, body_file="trough.stl")])
    assert found[2].marked.any() and found[2].open[7:13, 7:].all()
