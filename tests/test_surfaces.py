"""STL surfaces: what they cover, however they are written, wound, joined or holed."""
import itertools

import numpy as np
import pytest

import meshes
from marking import everywhere, expected, mark, mark_files, points, random_case
from meshes import binary, box, flipped, text
from support import sample

GRID = dict(n=[21] * 3, low=[-1] * 3)  # nodes at the multiples of 0.1, where the boxes below have their corners
X = points(GRID)
CUBE = box(-0.3, 0.7)


def covered(low, high):
    return ((X > np.array(low) - 1e-9) & (X < np.array(high) + 1e-9)).all(-1)


def check(folder, cases, **how):
    """Each case is the contents of a file, its mask on GRID, and its holes."""
    for number, found in enumerate(mark_files(folder, GRID, [case[0] for case in cases], **how)):
        _, mask, holes = cases[number]
        assert not isinstance(found, str), (number, found)
        assert np.array_equal(found.mask, mask) and found.holes == holes, number


@everywhere
def test_random_placements_match_the_half_spaces(tmp_path, how):
    random = np.random.default_rng(3)
    mesh = (meshes.sphere(1) * [0.4, 0.2, 0.3] + 0.1).astype(np.float32).astype(float)
    (tmp_path / "egg.stl").write_bytes(binary(random.permutation(flipped(mesh, random))))
    cases = [dict(random_case(random, dim), body_file="egg.stl") for dim in (2, 3) * 4]
    cases.append(dict(cases[0], body_axis=[1, 2, 3], body_center=[0.5, 0.5, 0.05]))  # a slanted section
    for case, found in zip(cases, mark(tmp_path, cases, **how)):
        inner, outer = (expected(case, lambda p: meshes.inside_convex(mesh, (p - 0.1) * shrink + 0.1))
                        for shrink in (1, 1 - 2e-5))
        assert inner.any() and (inner <= found.mask).all() and (found.mask <= outer).all()


@everywhere
def test_grid_lines_through_vertices_edges_and_faces(tmp_path, how):
    spike = meshes.octahedron() * [0.1, 0.9, 0.1]
    check(tmp_path, [(binary(CUBE), covered(-0.3, 0.7), 0),
                     (binary(box(-1, 1)), covered(-1, 1), 0),
                     (binary(0.7 * meshes.octahedron()), np.abs(X).sum(-1) < 0.7 + 1e-9, 0),
                     (binary(spike), np.abs(X / [0.1, 0.9, 0.1]).sum(-1) < 1 + 1e-9, 0)], **how)


def test_a_turned_cube_equals_the_box_shape_in_3d_and_2d(tmp_path):
    (tmp_path / "cube.stl").write_bytes(binary(box(-100, 100)))
    places = [dict(n=[20] * dim, high=[0.95] * dim, period=[1] * dim, body_center=[0.1, 900.9, 0.2][:dim],
                   body_angle=angle) for dim in (2, 3) for angle in (0, 45, 90)]
    found = mark(tmp_path, [dict(place, **shape) for place in places for shape in (
        dict(body_file="cube.stl", body_scale=0.003), dict(body_shape="box", body_radius=0.3))])
    for surface, shape in zip(found[::2], found[1::2]):
        assert shape.mask.any() and np.array_equal(surface.mask, shape.mask)


@everywhere
def test_every_way_of_writing_a_cube(tmp_path, how):
    random, plain = np.random.default_rng(4), text(CUBE)
    files = [plain, plain.upper(), plain.replace("\n", "\r\n"), plain.replace("\n", " "), plain.replace(".", ","),
             plain.encode("utf-16"), plain.encode("utf-16-le"), plain.encode("utf-16-be"), plain.encode("utf-8-sig"),
             plain.replace("endsolid\n", ""), plain.replace("normal 0 0 0", "normal -1.#IND nan 0"),
             text(CUBE[:5], CUBE[5:]), binary(CUBE, b"solid cube endfacet"), binary(CUBE) + b"trailing bytes" * 9,
             binary(CUBE[:0]) + binary(CUBE)[84:], binary(CUBE[:, ::-1]), binary(flipped(CUBE, random)),
             text(CUBE + random.uniform(-2e-7, 2e-7, CUBE.shape)), text(CUBE, CUBE), text(CUBE, CUBE[3:4]),
             text(np.stack([CUBE, CUBE[:, ::-1]], 1).reshape(-1, 3, 3)), text(CUBE, CUBE[:, [0, 0, 1]])]
    check(tmp_path, [(content, covered(-0.3, 0.7), 0) for content in files], **how)


def test_the_format_is_told_without_the_extension(tmp_path):
    for found in mark_files(tmp_path, GRID, [text(CUBE), binary(CUBE)], name="cube.dat"):
        assert np.array_equal(found.mask, covered(-0.3, 0.7))


@everywhere
def test_solids_unite_and_cavities_stay_empty(tmp_path, how):
    random = np.random.default_rng(5)
    other, outer, cavity, core = box(-0.8, 0.2), box(-0.9, 0.9), box(-0.6, 0.6), box(-0.2, 0.2)
    union, hollow = covered(-0.3, 0.7) | covered(-0.8, 0.2), covered(-0.9, 0.9) & ~covered(-0.5, 0.5)
    stack = np.concatenate([box(low, np.add(low, 0.4)) for low in itertools.product((-0.6, -0.2, 0.2), repeat=3)])
    check(tmp_path, [(text(CUBE, other), union, 0),
                     (text(CUBE, other[:, ::-1]), union, 0),
                     (text(flipped(CUBE, random), flipped(other, random)), union, 0),
                     (text(CUBE, box(-0.3, [0.2, 0.7, 0.7])), covered(-0.3, 0.7), 0),
                     (text(outer, cavity), covered(-0.9, 0.9), 0),
                     (text(cavity[:, ::-1], outer), hollow, 0),
                     (text(flipped(outer, random), flipped(cavity, random)), hollow, 0),
                     (text(core, cavity[:, ::-1], outer), hollow | covered(-0.2, 0.2), 0),
                     (text(stack), covered(-0.6, 0.6), 0),
                     (text(random.permutation(flipped(stack, random))), covered(-0.6, 0.6), 0)], **how)


@everywhere
def test_holes_are_capped_and_counted(tmp_path, how):
    random, whole = np.random.default_rng(6), covered(-0.3, 0.7)
    a, b, c = CUBE[0]
    junction = np.concatenate([[[a, (a + b) / 2, c], [(a + b) / 2, b, c]], CUBE[1:]])
    u = np.array([(-8, -8), (8, -8), (8, 8), (4, 8), (4, -4), (-4, -4), (-4, 8), (-8, 8)]) / 10
    trough = meshes.prism(u, -0.5, 0.5, np.zeros((0, 3), int))
    walls = covered([-0.8, -0.8, -0.5], [0.8, 0.8, 0.5]) & ~covered([-0.3, -0.3, -1], [0.3, 1, 1])
    check(tmp_path, [(text(junction), whole, 0), (text(CUBE[:8]), whole, 2),
                     (text(flipped(CUBE[:8], random)), whole, 2), (text(trough), walls, 2),
                     *((text(np.delete(CUBE, t, 0)), whole, 1) for t in range(12))], **how)


def test_a_tattered_or_cracked_surface_does_not_leak(tmp_path):
    random = np.random.default_rng(7)
    mesh, radius = 0.75 * meshes.sphere(4), np.linalg.norm(X, axis=-1)
    tattered, cracked = mark_files(tmp_path, GRID, [binary(flipped(mesh, random)[random.random(len(mesh)) > 0.1]),
                                                    binary(mesh + random.uniform(-2e-5, 2e-5, mesh.shape))])
    assert tattered.holes > 50 and cracked.holes == 0
    for found in (tattered, cracked):
        assert found.mask[radius < 0.7].all() and not found.mask[radius > 0.76].any()


@everywhere
def test_bad_files_are_refused_by_name(tmp_path, how):
    plain = text(CUBE)
    cases = [(binary(CUBE)[:-30], "promises 12 triangles, and it holds 11"),
             (binary(CUBE)[:80] + (9_000_000).to_bytes(4, "little"), "promises 9000000 triangles"),
             (binary(np.where(CUBE > 0, np.nan, CUBE)), "is nan at triangle 1"),
             (binary(0 * CUBE), "its points coincide"),
             (binary(CUBE[:, [0, 0, 1]]), "none of its triangles has any area"),
             (binary(CUBE + np.arange(12)[:, None, None] * 0.01), "too open to have an inside"),
             (plain[:plain.rindex("vertex")], "cut off"),
             (plain[:plain.rindex("outer loop")], "cut off"),
             (plain.replace("e-01", "e-0x", 1), "line 4: expected a number"),
             (plain.replace("endloop", "vertex 0 0 0 endloop"), "line 7: expected 'endloop' after three vertices"),
             (plain.replace("outer loop", "", 1), "line 7: expected a facet that opens with 'outer loop'"),
             ("", "has 0 triangles")]
    for number, message in enumerate(mark_files(tmp_path, GRID, [content for content, _ in cases], **how)):
        assert message.startswith(f"{number}body.stl") and cases[number][1] in message


def around(mesh, n):
    low, high = mesh.min((0, 1)), mesh.max((0, 1))
    low, high = low - 0.031 * (high - low), high + 0.027 * (high - low)
    return dict(n=[n] * 3, low=low, high=high), np.prod((high - low) / (n - 1))


@pytest.mark.parametrize("name", ["bwb_aircraft_ascii.stl", "angle_block_solid_header.STL", "teapot_open.stl"])
def test_samples_fill_their_volume(tmp_path, name):
    mesh = meshes.read(sample(name))
    case, cell = around(mesh, 160)
    found, = mark(tmp_path, [dict(case, body_file=str(sample(name)))])
    caps = meshes.caps(mesh) if name == "teapot_open.stl" else []
    assert found.holes == len(caps)
    assert found.mask.sum() * cell == pytest.approx(meshes.volume(np.concatenate([mesh, *caps])), rel=0.03)
