"""Outlines: what they cover, in every layout and spelling."""
import numpy as np
import pytest

from marking import everywhere, expected, mark, mark_files, points, random_case
from support import sample

GRID = dict(n=[150, 90], low=[-0.013, -0.11], high=[1.021, 0.17])
CHORD = (1 - np.cos(np.linspace(0, np.pi, 15))) / 2
UPPER, LOWER = (np.column_stack([CHORD, 0.3 * CHORD * (1 - CHORD) + side * np.sqrt(CHORD) * (1.01 - CHORD)]).round(6)
                for side in (0.15, -0.15))
LOOP = np.concatenate([UPPER[::-1], LOWER[1:]])


def rows(table, form="%.6f %.6f"):
    return "".join(form % tuple(row) + "\n" for row in table)


def inside(polygon, p):
    """By the angle that the polygon sweeps around each point."""
    z = polygon @ [1, 1j] - (p[..., :2] @ [1, 1j])[..., None]
    return np.abs(np.angle(z / np.roll(z, 1, -1)).sum(-1)) > np.pi


@everywhere
def test_random_polygons_and_prisms_match_numpy(tmp_path, how):
    random, cases, polygons = np.random.default_rng(8), [], []
    for number, dim in enumerate((2, 2, 3) * 3):
        polygons.append(random.uniform(-0.4, 0.4, (random.integers(4, 12), 2)).round(6))
        (tmp_path / f"{number}.txt").write_text(rows(polygons[-1]))
        cases.append(dict(random_case(random, dim), body_file=f"{number}.txt", body_radius=0.3))
    for case, polygon, found in zip(cases, polygons, mark(tmp_path, cases, **how)):
        wanted = expected(case, lambda p: inside(polygon, p) & (np.abs(p[..., 2]) <= 0.3))
        assert wanted.any() and np.array_equal(found.mask, wanted)


def test_a_square_through_the_nodes_is_an_endless_box(tmp_path):
    case = dict(n=[20] * 3, high=[0.95] * 3, period=[1] * 3, body_scale=0.1)
    found, = mark_files(tmp_path, case, ["3 2\n3 6\n-1 6\n-1 2\n"], name="square.txt")
    x, y, _ = np.moveaxis(np.rint(20 * points(case)), -1, 0)
    assert np.array_equal(found.mask, ((x <= 6) | (x >= 18)) & (y >= 4) & (y <= 12))


@everywhere
def test_every_layout_and_spelling_gives_the_same_body(tmp_path, how):
    selig = "NACA 2412 à 5°\n" + rows(LOOP)
    lednicer = f"Title\n 14.0 16.0\n\n{rows(UPPER)}\n{rows(LOWER)}"
    files = [selig, rows(LOOP), rows(LOOP[::-1]), rows([*LOOP, LOOP[0]]), f"{len(LOOP)}\n" + rows(LOOP, "%.18e %.18e"),
             "2412\n" + rows(LOOP), "12% thick\n-2 3 -2.5 3.5\n" + rows(LOOP), selig + "\n3 notes follow, from\n1987\n",
             selig + "Smoothed by hand.", selig.rstrip(), selig.replace("0.", "."), selig.replace("\n", "\n\n"),
             selig.replace("\n", "\r\n"), selig.replace("\n", "\r"), selig.replace(" ", "\t"),
             selig.replace(" ", "\xa0"), selig.replace(".", ","), selig.replace(".", ",").replace(" ", ";"),
             rows(LOOP, "%.6E %.6E").replace("E", "D"), "Y;X\n" + rows(LOOP[:, ::-1], "%g;%g"),
             *(selig.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "latin-1")),
             "x,y\n" + rows(LOOP, "%g,%g"), "x,y\n" + rows(LOOP, "%g, %g,") + ",,\n", rows(LOOP, "%g,%g,a remark"),
             rows(LOOP, '"%g","%g"').replace(".", ","), rows(LOOP, "%g %g 0.0"), rows(LOOP, "%g %g # a point"),
             ",x,y\n" + rows(np.column_stack([np.arange(len(LOOP)), LOOP]), "%d,%g,%g"),
             lednicer, lednicer.replace("\n\n", "\n"), lednicer.replace(" 14.0 16.0\n", ""), lednicer.replace(".", ",")]
    wanted = inside(LOOP, points(GRID))
    for content, found in zip(files, mark_files(tmp_path, GRID, files, name="wing.dat", **how)):
        assert not isinstance(found, str), (content, found)
        assert np.array_equal(found.mask, wanted), content


@everywhere
def test_bad_outlines_are_refused_by_name(tmp_path, how):
    cases = [("4\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n", "3D PetIBM body"),
             ("40\n" + rows(LOOP), "line 1: the count says 40 points, but 29 follow"),
             (rows(LOOP) + "0.5", "line 30: expected a point of 2 numbers, not '0.5'"),
             (rows(LOOP[:9]) + "o.5 0.1\n" + rows(LOOP[9:]), "line 10: expected a point"),
             (rows(LOOP[:9]) + "0.5 nan\n" + rows(LOOP[9:]), "y is nan at point 10"),
             (rows(LOOP[:9]) + "0.5,(0.1)\n" + rows(LOOP[9:]), "line 10: expected a point"),
             (rows(LOOP) + "999.0 999.0\n" + rows(LOOP + 1), "second element"),
             (f"Title\n15. 15.\n\n{rows(UPPER)}\n{rows(LOWER[:8])}", "counts of a Lednicer file"),
             ("0 0\n1 1\n2 2\n", "lie on one line"),
             ("Only words\n", "neither an STL file nor an outline"),
             ("0 1\n" * 1_000_001, "the limit for an outline is 1000000")][:None if how == {} else -1]
    for number, message in enumerate(mark_files(tmp_path, GRID, [c for c, _ in cases], name="wing.body", **how)):
        assert message.startswith(f"{number}wing.body") and cases[number][1] in message


def ag24(path):
    return np.loadtxt(path.read_text().split("\n\n")[0].splitlines()[1:])


def e850(path):
    upper, lower = (np.loadtxt(block.splitlines()) for block in path.read_text().split("\n\n")[1:])
    return np.concatenate([upper[::-1], lower])


@pytest.mark.parametrize("name, read", [("ag24_selig.dat", ag24), ("e850_lednicer.dat", e850),
                                        ("circle.body", lambda path: np.loadtxt(path, skiprows=1))])
def test_samples_fill_their_area(tmp_path, name, read):
    polygon = read(sample(name))
    low, high = polygon.min(0) - 0.011, polygon.max(0) + 0.013
    found, = mark(tmp_path, [dict(n=[300, 300], low=low, high=high, body_file=str(sample(name)))])
    area = abs(np.cross(polygon, np.roll(polygon, 1, 0)).sum()) / 2
    assert found.mask.sum() * np.prod((high - low) / 299) == pytest.approx(area, rel=0.03)
