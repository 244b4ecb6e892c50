"""Marks bodies on lattices through tests/programs/mark.c, many cases to a launch."""
from collections import namedtuple

import numpy as np

from support import program

Marked = namedtuple("Marked", "mask holes offset")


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
    """exp of the cross-product matrix."""
    from scipy.linalg import expm
    return expm(np.cross(np.eye(3), np.radians(degrees) * np.array(axis) / np.linalg.norm(axis)))
