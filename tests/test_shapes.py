"""Analytic shapes and distance functions against NumPy, and the options that describe a body."""
import numpy as np
import pytest

from marking import everywhere, expected, mark, points, random_case
from support import program

INSIDE = {
    "box": lambda q: np.abs(q).max(-1) <= 1,
    "ball": lambda q: (q**2).sum(-1) <= 1,
    "ellipsoid": lambda q: (q**2).sum(-1) <= 1,
    "cylinder": lambda q: ((q[..., :2]**2).sum(-1) <= 1) & (np.abs(q[..., 2]) <= 1),
}
CUBE = dict(n=[20] * 3, high=[0.95] * 3, period=[1] * 3)


def test_the_papers_square_and_cube_have_their_node_counts(tmp_path):
    cases = [dict(n=[n] * dim, high=[2 * np.pi * (n - wraps) / n] * dim, period=[2 * np.pi * wraps] * dim,
                  body_shape="box", body_radius=digits % (10 * np.pi / 128), body_center=[digits % np.pi] * dim)
             for digits in ("%.15g", "%.17g") for dim, n in ((2, 256), (3, 128)) for wraps in (0, 1)]
    assert [found.mask.sum() for found in mark(tmp_path, cases)] == [400, 441, 1000, 1331] * 2


@everywhere
def test_random_shapes_match_numpy(tmp_path, how):
    random = np.random.default_rng(1)
    cases = [dict(random_case(random, dim), body_shape=shape,
                  body_radius=random.uniform(0.15, 0.4, 1 if shape == "ball" else 3))
             for shape in INSIDE for dim in (2, 3) for _ in range(4)]
    for case, found in zip(cases, mark(tmp_path, cases, **how)):
        assert found.mask.any()
        assert np.array_equal(found.mask, expected(case, lambda p: INSIDE[case["body_shape"]](p / case["body_radius"])))


def test_points_on_a_round_surface_are_inside(tmp_path):
    """The lattice points within 5 of the origin: 81 in the plane and 515 in space."""
    cases = [dict(n=[21] * dim, high=[2] * dim, body_shape="ball", body_radius=0.5, body_center=[0.7] * dim,
                  body_angle=33) for dim in (2, 3)]
    assert [found.mask.sum() for found in mark(tmp_path, cases)] == [81, 515]


def test_a_body_wraps_after_drifting_many_periods(tmp_path):
    box = dict(CUBE, body_shape="box", body_radius=[0.1, 0.2, 0.15])
    home, *far = mark(tmp_path, [dict(box, body_center=[0, 0.05, 0.95]),
                                 dict(box, body_center=[1e6, -4999.95, 77.95]),
                                 dict(box, body_center=[0, 0.05, 0.95], body_velocity=[1, -2, 3], move=[0.1, 500])])
    assert home.mask.sum() == 5 * 9 * 7
    for found in (home, *far):
        assert np.array_equal(found.mask, home.mask)
        assert np.abs(found.offset).max() < 1e-9  # each span names the image that it lies in


def test_endless_cylinders_along_periodic_axes(tmp_path):
    cylinder = dict(CUBE, body_shape="cylinder", body_radius=0.21, body_center=[0.1, 0.5, 7.9])
    along_z, along_x, short = mark(tmp_path, [dict(cylinder, body_spin=3, move=[0.1, 50]),
                                              dict(cylinder, body_angle=90, body_axis=[0, 1, 0]),
                                              dict(cylinder, body_radius=[0.21, 0.12])], ranks=2)
    x, y, z = np.moveaxis((points(CUBE) - cylinder["body_center"] + 0.5) % 1 - 0.5, -1, 0)
    assert np.array_equal(along_z.mask, np.hypot(x, y) <= 0.21)
    assert np.array_equal(along_x.mask, np.hypot(y, z) <= 0.21)
    assert np.array_equal(short.mask, along_z.mask & (np.abs(z) <= 0.12))


def test_a_slab_far_wider_than_the_period(tmp_path):
    slab, = mark(tmp_path, [dict(CUBE, body_shape="box", body_radius=[1e20, 0.1, 0.7], body_center=[0.3, 0.5, 0.3])])
    assert np.array_equal(slab.mask, np.abs(points(CUBE)[..., 1] - 0.5) < 0.11)


def test_moving_translates_and_turns(tmp_path):
    box = dict(CUBE, body_shape="box", body_radius=[0.11, 0.22, 0.33])
    moved, placed = mark(tmp_path, [
        dict(box, body_angle=10, body_axis=[1, 2, 2], body_velocity=[0.2, 0.1], body_spin=[0.1, 0.2, 0.2],
             move=[0.1, 20]),
        dict(box, body_angle=10 + np.degrees(0.6), body_axis=[1, 2, 2], body_center=[0.4, 0.2, 0])])
    assert moved.mask.any() and np.array_equal(moved.mask, placed.mask)


def test_a_distance_function_with_and_without_bounds(tmp_path):
    random = np.random.default_rng(2)
    cases = [dict(random_case(random, dim), torus=[0.25, 0.1], **bounds)
             for dim in (2, 3, 3) for bounds in ({}, dict(body_radius=[0.35, 0.35, 0.1]))]
    for case, found in zip(cases, mark(tmp_path, cases, ranks=2)):
        wanted = expected(case, lambda p: np.hypot(np.hypot(p[..., 0], p[..., 1]) - 0.25, p[..., 2]) <= 0.1)
        assert wanted.any() and np.array_equal(found.mask, wanted)


BALL = dict(body_shape="ball", body_radius=0.2)
REFUSED = [
    (dict(body_radius=1), "give -body_shape box|ball|ellipsoid|cylinder, or -body_file"),
    (dict(body_shape="ball"), "The ball has no size: give -body_radius"),
    (dict(body_shape="cone"), "-body_shape takes one of box|ball|ellipsoid|cylinder, not 'cone'"),
    (dict(body_shape="box", body_radius=[1, 2]), "no size along z"),
    (dict(body_shape="box", body_file="a.stl"), "leave out -body_shape"),
    (dict(body_file="absent.stl"), "Cannot open absent.stl"),
    (dict(body_file=""), "-body_file needs the name of a file"),
    (dict(BALL, body_radius=[1, 2, 3]), "use -body_shape ellipsoid"),
    (dict(BALL, body_radius=-1), "-body_radius must be positive"),
    (dict(BALL, body_radius=100), "more than 8 periods along x"),
    (dict(BALL, body_scale=0), "-body_scale must be positive"),
    (dict(BALL, body_center="1,nan"), "-body_center takes 2 to 3 numbers"),
    (dict(BALL, body_spin=[1, 2]), "-body_spin takes one number (about z) or three"),
    (dict(BALL, body_axis=[1, 0, 0]), "needs -body_angle"),
    (dict(BALL, body_angle=5, body_axis=[0, 0, 0]), "non-zero -body_axis"),
    (dict(BALL, n=[9, 9], body_angle=5, body_axis=[1, 0, 0]), "can turn about z only"),
    (dict(body_shape="cylinder", body_radius=0.1, body_angle=30, body_axis=[0, 1, 0]), "give its half-length"),
]


@pytest.mark.parametrize("ranks", [1, 2])
def test_bad_descriptions_name_the_remedy(tmp_path, ranks):
    messages = mark(tmp_path, [{**CUBE, **options} for options, _ in REFUSED], ranks=ranks)
    for (_, wanted), message in zip(REFUSED, messages):
        assert wanted in message


@everywhere
def test_the_calls_of_the_library(how):
    view = program("body_calls", **how)
    assert view.startswith("SolBody (sol_body_): box, scale 2\n  radius: 1, 2, inf\n  center: 2, 2, 2\n")
