"""Cuts grids by bodies through tests/programs/cut.c, many cases to a launch, and the geometry of those grids."""
import itertools
from collections import namedtuple

import numpy as np

from marking import rotation, words
from support import program

Values = namedtuple("Values", "marked listed open velocity")  # of one component, each indexed [i, j(, k)]


def axes(case):
    return [np.asarray(case[name], float) for name in "xyz" if name in case]


def random_grid(random, dim, staggered, n, periodic=None, stretch=0.5):
    """About n cells along each side of the unit box."""
    case = dict(staggered=int(staggered), periodic=random.integers(0, 2, dim) if periodic is None else periodic)
    for name, wraps in zip("xyz", case["periodic"]):
        t = np.linspace(0, 1, n + random.integers(1, 4))
        t += random.uniform(0, stretch) * np.sin(2 * np.pi * t) / (2 * np.pi)
        case[name] = t[:-1] if wraps and not staggered else t
    return case


def random_place(random, dim, body="body", low=0, high=1):
    return {f"{body}_{key}": value for key, value in dict(
        center=random.uniform(low, high, dim), angle=random.uniform(0, 360), velocity=random.normal(size=dim),
        axis=random.normal(size=3) if dim == 3 else [0, 0, 1], spin=random.normal(size=3 if dim == 3 else 1)).items()}


def periods(case):
    return [wraps * (x[-1] - x[0] + (0 if case["staggered"] else (x[1] - x[0] + x[-1] - x[-2]) / 2))
            for x, wraps in zip(axes(case), case.get("periodic", [0] * 3))]


def extents(case, c):
    """Per axis: the lower end, the position and the upper end of component c's faces. For c = None, of the points."""
    result = []
    for a, (x, period) in enumerate(zip(axes(case), periods(case))):
        if a == c:
            result.append([x[:-1] if period and case["staggered"] else x] * 3)
        elif case["staggered"]:
            result.append([x[:-1], (x[:-1] + x[1:]) / 2, x[1:]])
        else:
            result.append([np.r_[x[-1] - period if period else x[0], x[:-1]], x,
                           np.r_[x[1:], x[0] + period if period else x[-1]]])
    return result


def lattice(coordinates):
    """Indexed [i, j, (k,) axis], with three axes."""
    x = np.stack(np.meshgrid(*coordinates, indexing="ij"), -1)
    return np.pad(x, [(0, 0)] * len(coordinates) + [(0, 3 - len(coordinates))])


def positions(case, c, which=1):
    return lattice([extent[which] for extent in extents(case, c)])


def vector(case, key, default=0):
    return np.append(case.get(key, [default] * 3), [0, 0])[:3]


def images(case, x, body="body"):
    """For each nearby image of a body of less than half a period in radius: x in its own frame, and its velocity."""
    turn = rotation(case.get(f"{body}_angle", 0), case.get(f"{body}_axis", [0, 0, 1]))
    spin = np.append([0, 0], case.get(f"{body}_spin", 0))[-3:]
    center = vector(case, f"{body}_center")
    for shift in itertools.product(*((0, period if at < period / 2 else -period) if period else (0,)
                                     for at, period in zip(center, periods(case) + [0]))):
        r = x - center - shift
        yield r @ turn, vector(case, f"{body}_velocity") + r @ np.cross(spin, np.eye(3))


def cut(folder, cases, **how):
    """For each case, a dictionary of options: the Values of each component."""
    (folder / "cases").write_text("".join(" ".join(f"-{key} {words(value)}" for key, value in case.items()) + "\n"
                                          for case in cases))
    shares, results = program("cut", "-cases", "cases", cwd=folder, **how).splitlines(), []
    for number, case in enumerate(cases):
        rest, components = np.fromfile(folder / f"{number}.cut").reshape(-1, 4), []
        for c in range(len(axes(case))):
            shape = [len(extent[1]) for extent in extents(case, c)]
            part, rest = np.split(rest, [np.prod(shape)])
            marked, listed, openness, velocity = part.reshape(*shape[::-1], 4).T
            assert listed.max() <= 1 and np.isfinite(part).all()
            components.append(Values(marked == 1, listed == 1, np.where(listed, openness, 1 - marked), velocity))
        assert "1" in shares[number] or not any(values.listed.any() for values in components), number
        results.append(components)
    return results
