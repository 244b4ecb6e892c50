"""Marks bodies on lattices through tests/programs/mark.c, many cases to a launch."""
import itertools
from collections import namedtuple

import numpy as np
import pytest

from support import program

Marked = namedtuple("Marked", "mask holes offset")
everywhere = pytest.mark.parametrize("how", [{}, dict(ranks=3, variant="int64"), dict(variant="sanitize")], ids=str)


def words(value):
    return ",".join(map(str, np.atleast_1d(value).tolist())) if not isinstance(value, str) else value


def points(case):
    """The case's lattice, as an array indexed [i, j, (k,) axis]."""
    n = case["n"]
    axes = []
    for size, low, high in zip(n, case.get("low", [0] * 3), case.get("high", [1] * 3)):
        t = np.linspace(0, 1, size)
        axes.append(low + (high - low) * (t + case.get("stretch", 0) * np.sin(2 * np.pi * t) / (2 * np.pi)))
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)


def mark(folder, cases, **how):
    """For each case, a dictionary of options: what was marked, or the message of the error."""
    lines = (" ".join(f"-{key} {words(value)}" for key, value in case.items()) for case in cases)
    (folder / "cases").write_text("".join(line + "\n" for line in lines))
    output = program("mark", "-cases", "cases", cwd=folder, **how).splitlines()
    assert len(output) == len(cases), output
    results = []
    for number, (case, line) in enumerate(zip(cases, output)):
        if line.startswith("error"):
            results.append(line.split(" ", 2)[2])
            continue
        mask = np.fromfile(folder / f"{number}.mask", np.uint8).reshape(list(case["n"])[::-1]).T
        assert mask.max() <= 1
        results.append(Marked(mask == 1, int(line.split()[0]), np.array(line.split()[1:], float)))
    return results


def rotation(degrees, axis):
    """The exponential of the cross-product matrix, through its eigenvectors."""
    values, vectors = np.linalg.eigh(1j * np.cross(np.eye(3), np.array(axis) / np.linalg.norm(axis)))
    return (vectors * np.exp(-1j * np.radians(degrees) * values) @ vectors.conj().T).real


def expected(case, inside):
    """The mask of a body that covers the points p of its own frame where inside(p), nearby images included."""
    x = points(case)
    x = np.pad(x, [(0, 0)] * (x.ndim - 1) + [(0, 3 - x.shape[-1])])
    turn = rotation(case.get("body_angle", 0), case.get("body_axis", [0, 0, 1]))
    center, period = (np.append(case.get(key, [0, 0]), 0)[:3] for key in ("body_center", "period"))
    shifts = itertools.product(*(length * (np.arange(-2, 3) - c // length) if length else [0]
                                 for c, length in zip(center, period)))
    return np.any([inside((x - center - shift) @ turn / case.get("body_scale", 1)) for shift in shifts], axis=0)


def random_case(random, dim):
    """An odd, stretched lattice in the unit box with some periodic axes, and a place for a body."""
    return dict(n=random.integers(9, 24 if dim == 3 else 70, dim), high=[0.95] * dim, period=random.integers(0, 2, dim),
                stretch=random.uniform(0, 0.7), body_center=random.uniform(0, 1, dim),
                body_scale=random.uniform(0.6, 1.4), body_angle=random.uniform(-400, 400),
                body_axis=random.normal(size=3) if dim == 3 else [0, 0, 1])


def mark_files(folder, case, contents, name="body.stl", **how):
    """Marks the same case with each of the contents as the body's file."""
    for number, content in enumerate(contents):
        (folder / f"{number}{name}").write_bytes(content.encode() if isinstance(content, str) else content)
    return mark(folder, [dict(case, body_file=f"{number}{name}") for number in range(len(contents))], **how)
