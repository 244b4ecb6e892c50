"""Seeded jobs that are hard for a solver. Job number n is always the same one."""
import numpy as np

import model
from hosts import case, run
from model import Grid

# The most iterations that each kind of job may take, over all its solves.
LIMITS = {"split": 20, "flat": 30, "mixed": 100}


def listed(values):
    return ",".join(f"{value:.9g}" for value in np.ravel(values))


def decades(rng, most):
    """Between 1 and 10^most, and often at the top."""
    return 10 ** min(rng.uniform(0, 1.25 * most), most)


def sizes(rng, dim):
    """Odd and even, and now and then with one very short axis."""
    n = rng.integers(*((24, 150) if dim == 2 else (12, 36)), dim)
    if rng.random() < 0.2:
        n[rng.integers(dim)] = rng.integers(4, 9)
    return n


def faces(rng, dim, kinds):
    return sum((["periodic"] * 2 if rng.random() < 0.2 else list(rng.choice(kinds, 2)) for _ in range(dim)), [])


def body(rng, name, lengths, kind):
    """Its proportions are the box's, and only in a box that is about square does it turn."""
    dim, center = len(lengths), lengths * rng.uniform(0.25, 0.75, len(lengths))
    radius = lengths * rng.uniform(0.17, 0.3, dim)
    if kind == "thin":
        radius[rng.integers(dim)] *= 10 ** rng.uniform(-3, -1)
    if kind == "touching":
        d = rng.integers(dim)
        center[d] = radius[d] * rng.choice([1, rng.uniform(0, 1.1)])
    options = {"shape": rng.choice(["box", "ellipsoid"]) if kind != "thin" else "box", "radius": listed(radius),
               "center": listed(center), "angle": rng.uniform(0, 180) * (np.ptp(np.log(lengths[:2])) < 1.5)}
    return " ".join(f"-body_{name}_{key} {value}" for key, value in options.items())


def weight(rng, grid):
    """Noise at every point, a smooth field, or drops."""
    span, kind = np.log10(decades(rng, 6)), rng.integers(3)
    x = [(a - a.min()) / np.ptp(a) for a in grid.positions()]
    waves = sum(np.sin(sum(rng.uniform(-12, 12) * a for a in x) + rng.uniform(0, 6)) for _ in range(4))
    power = [rng.random(grid.shape()), (waves - waves.min()) / np.ptp(waves), waves > rng.uniform(-1, 1)][kind]
    return 10 ** (span * power)


def job(number, more=""):
    rng, kind = np.random.default_rng([17, number]), ["split", "flat", "mixed", "mixed"][number % 4]
    dim, staggered = 2 + (rng.random() < 0.35), bool(rng.integers(2))
    n, extras = sizes(rng, dim), {}
    lengths, ratios = n / n.max() * rng.uniform(1, 1.3, dim), np.ones(dim)
    options = f"-method exact -least_squares -surface {rng.choice(['staircase', 'cut'])}"
    types = faces(rng, dim, ["dirichlet", "slip", "fixed", "open"])
    if kind == "flat" or (kind == "mixed" and rng.random() < 0.4):
        lengths[rng.permutation(dim)[:rng.integers(1, dim)]] *= decades(rng, 3)
    if kind == "split":
        types = list(rng.choice(["slip", "dirichlet"], 2 * dim))
        radius = [3, lengths.min() * 10 ** rng.uniform(-2.5, -1), 3][:dim]
        options += (f" -body_shape box -body_radius {listed(radius)} -body_angle {rng.uniform(0, 180)} "
                    f"-body_center {listed(lengths * rng.uniform(0.3, 0.7, dim))}")
    elif kind == "flat":
        options += f" -bodies a {body(rng, 'a', lengths, rng.choice(['thick', 'thick', 'touching']))}"
    else:
        ratios = [decades(rng, 3) if rng.random() < 0.25 else 1 for _ in range(dim)]
        names = "abc"[:rng.integers(4)]
        options += f" -bodies {','.join(names)} " * bool(names) + " ".join(
            body(rng, name, lengths, rng.choice(["thick", "thin", "touching"])) for name in names)
        options += rng.choice(["", "", f" -layer {0.1 * lengths.min():.6g}",
                               f" -surface viscous -viscosity {lengths.min() ** 2 * 1e-3:.6g} -time_step 1"])
    grid = Grid([model.stretched(m + staggered, ratio, length) for m, ratio, length in zip(n, ratios, lengths)], types,
                staggered)
    if kind == "mixed" and rng.random() < 0.5:
        extras["weight"] = weight(rng, grid)
    u = grid.random(rng) if rng.random() < 0.5 else [np.full(grid.shape(c), 1.0 / (1 + c)) for c in range(dim)]
    one = case(grid, u, f"{options} -measure {more}", **extras)
    one.kind, one.number = kind, number
    return one


def sweep(numbers, ranks=1, variant="", more=""):
    """Runs the jobs, and returns those whose bodies the grid can see."""
    jobs = run([job(number, more) for number in numbers], ranks, variant, may_fail=True)
    return [one for one in jobs if "covers no" not in one.message]


def check(numbers, ranks=1, variant=""):
    """Returns the most iterations of each kind of job."""
    jobs = sweep(numbers, ranks, variant)
    assert len(jobs) > 0.9 * len(numbers)
    for one in jobs:
        assert one.code == 0 and one.iterations <= LIMITS[one.kind], (one.number, one.iterations, one.message)
        assert one.residual <= 1e-10, (one.number, one.residual)
    return {kind: max(one.iterations for one in jobs if one.kind == kind) for kind in LIMITS}
