"""Runs batches of cases through the library, in tests/programs/host.c."""
import json
import re
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from model import flat, unflat
from support import program

STATISTICS = """time_setup time_apply iterations residual unknowns locked_points net_flux divergence_before
    divergence_after divergence_extended divergence_unlocked change largest_change body_error body_speed body_points
    body_volume kinetic_energy edge_flow balanced_values balance_change fallback""".split()


def stored(grid, u, host):
    """The components as this kind of host stores them."""
    if host != "inner":
        return u
    return [np.roll(u[c], -1, -1 - c) if grid.periodic[c] else np.delete(u[c], [0, -1], -1 - c)
            for c in range(grid.dim)]


def case(grid, u, options="", host=None, mask=None, coordinates=True, weight=None, source=None, level_set=None,
         **flags):
    """`options` are the projector's, without their prefix; `flags` are the host program's."""
    host = host or ("stag" if grid.staggered else "dmda")
    words = re.sub(r"(?<!\S)-(?=[a-z])", "-sol_", options).split()
    faces = [f"-sol_bc_{'xyz'[face // 2]}{('min', 'max')[face % 2]} {kind}" for face, kind in enumerate(grid.faces)]
    flags = {"host": host, "size": ",".join(map(str, grid.n)),
             "periodic": ",".join(str(int(p)) for p in grid.periodic), **flags}
    files = {"in": flat(stored(grid, u, host)), "coordinates": flat(grid.axes) if coordinates else None, "mask": mask,
             "weight": weight, "source": source, "level_set": level_set}
    line = " ".join([*faces, *(f"-{name} {value}" for name, value in flags.items()), *words])
    return SimpleNamespace(grid=grid, input=u, host=host, mask=mask, line=line, files=files,
                           operation=flags.get("operation"))


def run(cases, ranks=1, variant="", may_fail=False):
    """Gives each case its `result`, `code`, `message` and statistics."""
    with tempfile.TemporaryDirectory() as folder:
        lines = []
        for number, one in enumerate(cases):
            given = {name: values for name, values in one.files.items() if values is not None}
            for name, values in given.items():
                np.asarray(values, float).tofile(f"{folder}/{number}.{name}")
            lines.append(one.line + "".join(f" -{name} {number}.{name}" for name in [*given, "out"]) + "\n")
        Path(folder, "cases").write_text("".join(lines))
        printed = program("host", "-cases", "cases", ranks=ranks, variant=variant, cwd=folder)
        reports = [json.loads(line) for line in printed.splitlines() if line.startswith("{")]
        assert len(reports) == len(cases)
        for number, (one, report) in enumerate(zip(cases, reports)):
            vars(one).update(zip(STATISTICS, report["statistics"]), code=report["code"], message=report["message"],
                             printed=printed)
            one.impulse, one.angular_impulse, one.mass, one.centroid, one.inertia = np.split(
                np.reshape(report["loads"], (-1, 19)), [3, 6, 7, 10], axis=1)
            assert may_fail or one.code == 0, f"{one.line}: {one.message}"
            values = np.fromfile(f"{folder}/{number}.out")
            if one.operation in ("divergence", "curl", "potential") and one.code == 0:
                one.result = list(values.reshape(-1, *one.grid.shape()))
            else:
                one.result = unflat(values, [a.shape for a in stored(one.grid, one.input, one.host)])
    return cases


def distance(one, expected):
    """The largest difference from an expected field, relative to the input."""
    return np.abs(flat(one.result) - flat(stored(one.grid, expected, one.host))).max() / np.abs(flat(one.input)).max()


def random_axes(rng, dim, staggered, low=4, high=9, stretch=False):
    """Odd and even sizes, and unequal spacings."""
    sizes = rng.integers(low, high + 1, dim) + staggered
    steps = [rng.uniform(0.3, 2) * (rng.uniform(0.3, 3, n - 1) if stretch else np.ones(n - 1)) for n in sizes]
    return [rng.uniform(-1, 1) + np.r_[0, np.cumsum(h)] for h in steps]


def random_faces(rng, dim, kinds):
    faces = []
    for _ in range(dim):
        faces += ["periodic"] * 2 if rng.random() < 0.25 else list(rng.choice(kinds, 2))
    return faces


def random_layout(rng, grid, hosts):
    """A kind of host, and a cut of it along any axis."""
    host = rng.choice(hosts)
    cut = rng.integers(grid.dim)
    return {"host": host, "cut": cut, "uneven": int(rng.random() < 0.5),
            "extra_dof": int(host.startswith("stag") and rng.random() < 0.5)}
