"""The open part of each face, offsets and layers, against NumPy."""
import numpy as np
import pytest

import meshes
from cutting import axes, cut, extents, images, positions, random_grid, random_place
from marking import mark

builds = pytest.mark.parametrize("variant", ["", "sanitize", "int64"])
LAYOUTS = [(dim, staggered) for dim in (2, 3) for staggered in (0, 1)]
R = np.array([0.3, 0.17, 0.23])
ELL = np.array([(-3, -3), (3, -3), (3, 0), (0, 0), (0, 3), (-3, 3)]) / 12


def to_box(p, r=R):
    return np.linalg.norm(np.maximum(np.abs(p) - r, 0), axis=-1)


def to_ellipsoid(p, r):
    """By bisection for the multiplier of the nearest point."""
    low, high = np.zeros((2, *p.shape[:-1], 1)) + np.reshape([0, 2], [2] + [1] * p.ndim)
    for _ in range(55):
        t = (low + high) / 2
        outside = ((p * r / (r**2 + t))**2).sum(-1, keepdims=True) > 1
        low, high = np.where(outside, t, low), np.where(outside, high, t)
    return np.linalg.norm(p * low / (r**2 + low), axis=-1)


def to_ell(p):
    return np.minimum(to_box(p - [0, -0.125, 0], [0.25, 0.125, 0.2]), to_box(p - [-0.125, 0, 0], [0.125, 0.25, 0.2]))


# Options, and the distance from outside in the body's own frame.
SHAPES = {
    "box": (dict(body_shape="box", body_radius=R / 2, body_scale=2), to_box),
    "surface": (dict(body_file="box.stl", body_scale=0.01), to_box),
    "outline": (dict(body_file="ell.txt", body_radius=0.4, body_scale=0.5), to_ell),
    "ball": (dict(body_shape="ball", body_radius=0.1, body_scale=3), lambda p: np.linalg.norm(p, axis=-1) - 0.3),
    "function": (dict(shell=[0.5, 0.24], body_scale=0.5), lambda p: abs(np.linalg.norm(p, axis=-1) - 0.25) - 0.12),
    "ellipsoid": (dict(body_shape="ellipsoid", body_radius=2 * R, body_scale=0.5), lambda p: to_ellipsoid(p, R)),
    "cylinder": (dict(body_shape="cylinder", body_radius=R),
                 lambda p: np.hypot(to_ellipsoid(p[..., :2], R[:2]), to_box(p[..., 2:], R[2]))),
}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "box.stl").write_bytes(meshes.binary(meshes.box(-100 * R, 100 * R)))
    np.savetxt(tmp_path / "ell.txt", 2 * ELL)
    return tmp_path


def nearest(case, x, distance, body="body"):
    """The distance to the nearest image, and its velocity."""
    own, velocity = map(np.array, zip(*images(case, x, body)))
    away = distance(own) - case.get(f"{body}_offset", 0)
    return away.min(0), np.take_along_axis(velocity, away.argmin(0)[None, ..., None], 0)[0]


def clipped(polygon, normal, level):
    height, kept = polygon @ normal - level, []
    for p, q, a, b in zip(polygon, np.roll(polygon, -1, 0), height, np.roll(height, -1)):
        kept += [p] * int(a <= 0) + ([p + (q - p) * a / (a - b)] if a * b < 0 else [])
    return np.reshape(kept, (-1, polygon.shape[1]))


@pytest.mark.parametrize("staggered", [0, 1])
def test_flat_sides_cut_faces_as_polygon_clipping_does(folder, staggered):
    random = np.random.default_rng(staggered)
    place = {**random_grid(random, 3, staggered, 14, [0, 0, 0], 0.3), **random_place(random, 3, low=0.3, high=0.7),
             "cut": 1}
    box, surface = cut(folder, [{**place, **SHAPES[name][0]} for name in ("box", "surface")])
    for c in range(3):
        low, high = positions(place, c, 0), positions(place, c, 2)
        first = np.arange(3) == (c + 1) % 3
        corners = np.stack([low, np.where(first, high, low), high, np.where(first, low, high)], -2)
        (own, velocity), = images(place, corners)
        near = np.argwhere(to_box(own).min(-1) < 0.07)
        for at in map(tuple, random.permutation(near)[:120]):
            polygon = np.column_stack([own[at], velocity[at][:, c]])
            for normal, level in zip(np.r_[np.eye(4)[:3], -np.eye(4)[:3]], np.r_[R, R]):
                polygon = clipped(polygon, normal, level)
            spokes = polygon[1:] - polygon[:1]
            parts = np.linalg.norm(np.cross(spokes[:-1, :3], spokes[1:, :3]), axis=1) / 2
            flux = parts @ (polygon[:1, 3] + (spokes[:-1, 3] + spokes[1:, 3]) / 3) if parts.size else 0
            whole = np.prod(np.delete(high[at] - low[at], c))
            for found, tolerance in ((box[c], 1e-8), (surface[c], 5e-5)):
                assert abs(1 - found.open[at] - parts.sum() / whole) < tolerance
                assert not found.listed[at] or abs((1 - found.open[at]) * found.velocity[at] - flux / whole) < tolerance
        assert box[c].listed.sum() > len(near) / 5


def test_round_sides_match_their_chords(folder):
    random = np.random.default_rng(2)
    cases = [{**random_grid(random, dim, staggered, 40 if dim == 2 else 9, [0] * dim), "cut": 1, **shape,
              **random_place(random, dim, low=0.3, high=0.7)} for dim, staggered in LAYOUTS
             for shape in (SHAPES["ball"][0], dict(body_shape="ball", body_radius=0.2, body_offset=0.1),
                           dict(shell=[0, 0.3]))]
    for case, found in zip(cases, cut(folder, cases)):
        dim = len(found)
        for c, values in enumerate(found):
            low, high = (positions(case, c, end)[..., :dim] - case["body_center"] for end in (0, 2))
            a, b = (c + 1) % dim, (c + 2) % dim
            t = (np.arange(1000) + 0.5) / 1000
            y = low[..., b, None] + (high - low)[..., b, None] * t if dim == 3 else 0
            half = np.sqrt(np.maximum(0.09 - low[..., c, None]**2 - y**2, 0))
            ends = [np.clip(side * half, low[..., a, None], high[..., a, None]) for side in (-1, 1)]
            covered = (ends[1] - ends[0]).mean(-1) / (high - low)[..., a]
            assert np.abs(1 - values.open - covered).max() < (1e-8 if dim == 2 else 1e-3 if "shell" in case else 1e-4)


def test_a_function_that_is_no_true_distance_cuts_the_same_faces(folder):
    random = np.random.default_rng(8)
    place = {**random_grid(random, 2, 1, 40), **random_place(random, 2), "shell": [0.25, 0.1], "cut": 1}
    true, *warped = cut(folder, [dict(place, warp=warp) for warp in ([1, 1], [1000, 1], [0.001, 1], [1, 0])])
    for found in warped:
        assert np.abs(found[0].open - true[0].open).max() < 1e-6


@pytest.mark.parametrize("dim", [2, 3])
def test_a_spinning_ball_stirs_nothing(folder, dim):
    random = np.random.default_rng(3)
    case = {**random_grid(random, dim, 1, 16, [1] * dim), **random_place(random, dim), **SHAPES["ball"][0],
            "body_velocity": 0, "cut": 1}
    divergence = 0
    for c, (values, x) in enumerate(zip(*cut(folder, [case]), axes(case))):
        rigid = nearest(case, positions(case, c), SHAPES["ball"][1])[1][..., c]
        flux = (1 - values.open) * np.where(values.listed, values.velocity, rigid)
        divergence += (np.roll(flux, -1, c) - flux) / np.diff(x).reshape([-1] + [1] * (dim - 1 - c))
    assert np.abs(divergence).max() < (1e-12 if dim == 2 else 1e-3)


@builds
def test_aligned_and_tangent_sides_give_clean_fractions(folder, variant):
    (folder / "cube.stl").write_bytes(meshes.binary(meshes.box(-0.3, 0.3)))
    (folder / "square.txt").write_text("-0.3 -0.3\n0.3 -0.3\n0.3 0.3\n-0.3 0.3\n")
    cases = [dict(zip("xyz", [np.linspace(0, 1, 11)] * dim), staggered=staggered, body_center=[0.5] * dim, cut=1,
                  body_angle=90, **shape) for dim, staggered in LAYOUTS
             for shape in (dict(body_shape="box", body_radius=0.3), dict(body_file="cube.stl"),
                           dict(body_file="square.txt", body_radius=0.3), dict(body_shape="ball", body_radius=0.3))]
    for case, found in zip(cases, cut(folder, cases, variant=variant)):
        for c, values in enumerate(found):
            if case.get("body_shape") == "ball":
                assert (values.open.take([2, 8], c) == 1).all()
                continue
            covered = 1
            for a, (low, _, high) in enumerate(extents(case, c)):
                part = np.clip(high, 0.2, 0.8) - np.clip(low, 0.2, 0.8)
                part = abs(low - 0.5) < 0.31 if a == c else (part / (high - low)).round(9)
                covered = np.multiply.outer(covered, part)
            assert np.array_equal(values.listed, covered % 1 > 0)
            assert np.abs(1 - values.open - covered).max() < 1e-6


@pytest.mark.parametrize("name", SHAPES)
def test_unions_of_grown_and_wrapped_bodies_match_sampling(folder, name):
    random, (shape, distance) = np.random.default_rng(4), SHAPES[name]
    cases = [{**random_grid(random, dim, staggered, 20 if dim == 2 else 10, [1] + [0] * (dim - 1), 0.2), **shape,
              **random_place(random, dim, low=0.1, high=0.4), **random_place(random, dim, "other", 0.3, 0.5), "cut": 1,
              "other_shape": "ball", "other_radius": 0.25, "body_offset": offset}
             for (dim, staggered), offset in zip(LAYOUTS, (0, 0.06, 0.06, 0))]
    for case, found in zip(cases, cut(folder, cases)):
        for c, values in enumerate(found):
            chosen = tuple(random.permutation(np.argwhere(values.listed & (values.open > 0)))[:8].T)
            low, high = (positions(case, c, end)[chosen][:, None] for end in (0, 2))
            t = (np.arange(610)[:, None] * np.roll([0, 1, 377], c if len(found) == 3 else -2 * c) + 0.5) % 610 / 610
            x = low + (high - low) * t
            first, second = nearest(case, x, distance), nearest(case, x, lambda p: to_box(p, 0) - 0.25, "other")
            flux = np.where(second[0] <= 0, second[1][..., c], (first[0] <= 0) * first[1][..., c]).mean(1)
            covered = 1 - values.open[chosen]
            assert len(covered) == 8
            assert np.abs(covered - (np.minimum(first[0], second[0]) <= 0).mean(1)).max() < 0.012
            assert np.abs(covered * values.velocity[chosen] - flux).max() < 0.04


@builds
def test_offsets_and_layers_follow_the_true_distance(folder, variant):
    random = np.random.default_rng(5)
    names = [name for name in SHAPES for _ in LAYOUTS]
    cases = [{**random_grid(random, dim, staggered, 24 if dim == 2 else 7), **random_place(random, dim), "layer": 0.13,
              **SHAPES[name][0], "body_offset": random.choice([0, 0.04])} for name, (dim, staggered) in
             zip(names, LAYOUTS * len(SHAPES))]
    for name, case, found in zip(names, cases, cut(folder, cases, variant=variant)):
        for c, values in enumerate(found):
            away, velocity = nearest(case, positions(case, c), SHAPES[name][1])
            t = np.clip(away / 0.13, 0, 1)
            assert np.array_equal(values.marked, away <= 0) and np.array_equal(values.listed, t % 1 > 0), name
            assert np.abs(values.open - t * t * (3 - 2 * t)).max() < 1e-11, name
            assert np.abs(values.velocity - velocity[..., c])[values.listed].max() < 1e-13


def test_a_layer_in_2d_measures_to_the_section_and_takes_the_nearer_body(folder):
    (folder / "spike.stl").write_bytes(meshes.binary(0.5 * meshes.octahedron()))
    case = dict(random_grid(np.random.default_rng(6), 2, 0, 30, [0, 0]), body_file="spike.stl", body_angle=45,
                body_center=[0.4, 0.4, 0.25], body_velocity=1, other_shape="ball", other_radius=0.1,
                other_center=[0.75, 0.6], other_velocity=2, layer=0.2)
    (values, _), = cut(folder, [case])
    x = positions(case, 0)
    square, ball = to_box(x - [0.4, 0.4, 0], 0.25 / 2**0.5), to_box(x - [0.75, 0.6, 0], 0) - 0.1
    t = np.clip(np.minimum(square, ball) / 0.2, 0, 1)
    assert np.abs(values.open - t * t * (3 - 2 * t)).max() < 1e-12
    assert np.array_equal(values.velocity[values.listed], np.where(square < ball, 1, 2)[values.listed])


def test_endless_bodies_along_a_periodic_axis_cut_as_in_2d(folder):
    random = np.random.default_rng(9)
    shapes = [dict(body_shape="cylinder", body_radius=0.3), dict(body_file="ell.txt", body_scale=0.5),
              dict(body_shape="box", body_radius=[0.3, 0.004, 1e20])]
    planes = [{**random_grid(random, 2, staggered, 14), **random_place(random, 2), **shape, **job}
              for staggered in (0, 1) for shape in shapes for job in (dict(cut=1), dict(layer=0.2))]
    spaces = [dict(case, z=np.arange(5) / 14, periodic=[*case["periodic"], 1]) for case in planes]
    found = cut(folder, planes + spaces)
    for plane, space in zip(found, found[len(planes):]):
        assert all(np.abs(space[c].open - plane[c].open[..., None]).max() < 1e-8 for c in (0, 1))


def test_a_negative_offset_is_refused(tmp_path):
    message, = mark(tmp_path, [dict(n=[9, 9], body_shape="ball", body_radius=0.3, body_offset=-0.1)])
    assert "-body_offset grows a body and must be zero or positive" in message


@builds
def test_every_part_of_the_lattice_gets_the_same_bits(folder, variant):
    random = np.random.default_rng(7)
    cases = [{**random_grid(random, dim, random.integers(2), 40 if dim == 2 else 8), **random_place(random, dim),
              **random_place(random, dim, "other"), "other_shape": "box", "other_radius": [0.3, 0.01, 0.2], **shape,
              **job} for shape, _ in SHAPES.values() for dim in (2, 3) for job in ({}, dict(cut=1), dict(layer=0.1))]
    found = cut(folder, [dict(case, parts=parts) for case in cases for parts in (1, 2 if "z" in case else 5)],
                variant=variant)
    for whole, parts in zip(found[::2], found[1::2]):
        assert any(values.listed.any() for values in whole)
        assert all(np.array_equal(a, b) for a, b in zip(whole, parts))
