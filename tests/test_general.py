"""Cut surfaces, layers, weights, sources, the balance and the potential, against dense solves."""
import itertools

import numpy as np
import pytest

import general
import model
from hosts import case, distance, random_faces, random_layout, run
from model import Grid, flat

KINDS = ["dirichlet", "slip", "fixed", "open"]
NOT_CONVERGED = 91
RUNS = [(1, ""), (2, ""), (4, ""), (3, "sanitize"), (2, "int64")]


def joined(values):
    return ",".join(map(repr, map(float, values)))


def random_grid(rng, dim, staggered, stretch, kinds=KINDS):
    sizes = rng.integers(9, 14, dim) if dim == 2 else rng.integers(6, 8, dim)
    steps = [rng.uniform(0.8, 1.3) * (rng.uniform(0.8, 1.25, n) if stretch else np.ones(n)) for n in sizes]
    return Grid([np.r_[0, np.cumsum(h)] for h in steps], random_faces(rng, dim, kinds), staggered)


def hosts_for(rng, grid):
    return random_layout(rng, grid, ["stag", "faces"] if grid.staggered else ["dmda", "split"])


def combination(rng, dim, staggered, cut, layered, weighted, sourced):
    """A case with a thick box and a mask, and its dense solution."""
    grid = random_grid(rng, dim, staggered, rng.random() < 0.5)
    length = np.array([x[-1] for x in grid.axes])
    center, radius = length * rng.uniform(0.47, 0.53, dim), length * rng.uniform(0.26, 0.3, dim)
    velocity, mask_velocity, axes = rng.standard_normal(dim), rng.standard_normal(dim), np.ones(dim)
    u, mask, layer = grid.random(rng), rng.random(grid.shape()) < 0.02, layered * rng.uniform(1, 2.5)
    options = (f"-least_squares -body_shape box -body_center {joined(center)} -body_radius {joined(radius)} "
               f"-body_velocity {joined(velocity)} -mask_velocity {joined(mask_velocity)} -layer {layer!r} "
               f"-method exact -surface {'cut' if cut else 'staircase'}")
    weight = 10 ** rng.uniform(2, 4, grid.shape()) if weighted else None
    source = rng.standard_normal(grid.shape()) if sourced else None
    if weighted and rng.random() < 0.5:
        axes = rng.uniform(0.3, 3, dim)
        options += f" -weight_axes {joined(axes)}"
    one = case(grid, u, options, mask=mask, weight=weight, source=source, **hosts_for(rng, grid))
    fields, m = general.given(grid, u, (center - radius, center + radius), velocity, cut, layer, mask, mask_velocity)
    rho = [axes[c] * (general.on_faces(grid, c, weight) if weighted else 1) for c in range(dim)]
    one.expected = general.project(grid, fields, [a / b for a, b in zip(m, rho)], source if sourced else 0)
    one.inside = flat([general.distance_to_box(grid, c, center - radius, center + radius) == 0 for c in range(dim)])
    one.kept = flat(fields) if layered or not cut else None
    return one


@pytest.mark.parametrize("ranks, variant", RUNS)
def test_every_combination_agrees_with_a_dense_solve(ranks, variant):
    rng = np.random.default_rng([ranks, len(variant)])
    cases = [combination(rng, 3 if rng.random() < 0.2 else 2, *choices)
             for choices in itertools.product([False, True], repeat=5)]
    for one in run(cases, ranks, variant):
        assert distance(one, one.expected) < 1e-8, one.line
        assert one.kept is None or np.array_equal(flat(one.result)[one.inside], one.kept[one.inside]), one.line


@pytest.mark.parametrize("ranks, variant", [(1, ""), (3, "sanitize"), (4, "")])
def test_the_balance_is_the_least_change_to_fixed_and_masked_values(ranks, variant):
    rng, cases = np.random.default_rng(ranks), []
    for number in range(16):
        grid = random_grid(rng, 2 + (number % 8 > 5), bool(number % 2), number % 4 > 1, KINDS + ["fixed"])
        mask = rng.random(grid.shape()) < rng.choice([0.05, 0.4])
        cases.append(case(grid, grid.random(rng), "-method exact -balance -measure", mask=mask, **hosts_for(rng, grid)))
    for one in run(cases, ranks, variant):
        u, fixed = model.constrain(one.grid, one.input, one.mask)
        adjustable = [held & (a != 0) for a, held in zip(u, fixed)]
        balanced = general.balanced(one.grid, u, [~held for held in fixed], adjustable)
        change = np.abs(flat(balanced) - flat(u))
        assert distance(one, general.project(one.grid, balanced, [1.0 * ~held for held in fixed])) < 1e-8, one.line
        assert one.divergence_after < 1e-10 * one.divergence_before, one.line
        assert one.balanced_values == (change > 1e-9).sum() and one.balance_change == pytest.approx(change.max())
        assert not flat(one.result)[flat(fixed) & ~flat(adjustable)].any()


def test_the_balance_of_a_noisy_inlet_stays_in_its_corners():
    grid = Grid([np.arange(16.0), np.arange(16.0)], ["fixed", "open", "dirichlet", "dirichlet"])
    u = grid.random(np.random.default_rng(0))
    refused, done = run([case(grid, u), case(grid, u, "-balance")], may_fail=True)
    assert refused.code == NOT_CONVERGED and "-sol_balance" in refused.message and "face open" not in refused.message
    assert np.abs(grid.divergence(done.result)).max() < 1e-10
    assert np.array_equal(done.result[0][1:-1, 0], u[0][1:-1, 0])
    assert np.array_equal(done.result[1][2:-2, 0], u[1][2:-2, 0])


def test_a_source_on_open_nodes_gives_up_its_odd_even_part_on_request():
    rng = np.random.default_rng(1)
    grid = Grid([np.arange(8.0), np.arange(7.0)], "open")
    u, source = grid.random(rng), rng.standard_normal(grid.shape())
    refused, done = run([case(grid, u, options, source=source) for options in ("", "-balance")], may_fail=True)
    assert refused.code == NOT_CONVERGED and "odd-even" in refused.message and "-sol_balance" in refused.message
    assert done.net_flux > 0 and distance(done, general.project(grid, u, [np.ones_like(a) for a in u], source)) < 1e-9


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_potential_gives_the_change(ranks):
    rng, cases = np.random.default_rng(ranks), []
    for staggered, faces in itertools.product([False, True], ["slip", "open", "periodic"]):
        grid = Grid([model.stretched(12, 2), model.stretched(9, 3)], faces, staggered)
        u, weight = model.constrain(grid, grid.random(rng))[0], rng.uniform(1, 9, grid.shape())
        cases += [case(grid, u, "-weight_axes 2,5", weight=weight, operation=how) for how in ("apply", "potential")]
    run(cases, ranks)
    for one, (potential,) in zip(cases[::2], (one.result for one in cases[1::2])):
        grid, weight = one.grid, one.files["weight"]
        for c, held in enumerate(model.constrain(grid, one.input)[1]):
            gradient = -grid.along(grid.difference(c).T, c, grid.weights() * potential) / grid.weights(c)
            change = np.where(held, 0, -gradient / (2, 5)[c] / general.on_faces(grid, c, weight))
            assert np.allclose(one.result[c] - one.input[c], change, atol=1e-9), one.line
        assert grid.faces[0] == "open" or abs((grid.weights() * potential).sum()) < 1e-10


def test_a_dense_disc_keeps_its_speed():
    grid = Grid([np.linspace(-1, 1, 65)] * 2, "slip", staggered=True)
    disc = np.hypot(*grid.positions()) < 0.25
    u = [general.on_faces(grid, 0, 1000.0 * disc) / general.on_faces(grid, 0, 1 + 999.0 * disc),
         np.zeros(grid.shape(1))]
    one, = run([case(grid, u, weight=1 + 999.0 * disc)])
    assert one.result[0][32, 32] == pytest.approx(0.999, abs=3e-4)


@pytest.mark.parametrize("ranks, variant", [(1, ""), (3, "sanitize")])
def test_unbounded_faces_leave_no_divergence_and_keep_a_solenoidal_field(ranks, variant):
    rng, cases = np.random.default_rng(ranks), []
    for number in range(8):
        grid = random_grid(rng, 2 + number // 6, bool(number % 2), number % 4 > 1, ["slip", "open"])
        options = "".join(f" -bc_{'xyz'[f // 2]}{('min', 'max')[f % 2]} unbounded"
                          for f, kind in enumerate(grid.faces) if kind == "open")
        u, weight = grid.random(rng), rng.uniform(1, 2, grid.shape()) if number % 3 else None
        cases += [case(grid, u, "-method exact" + options, weight=weight, operation=how) for how in ("apply", "twice")]
    run(cases, ranks, variant)
    for once, twice in zip(cases[::2], cases[1::2]):
        assert np.abs(once.grid.divergence(once.result)).max() < 1e-10, once.line
        assert twice.iterations == 0 and np.array_equal(flat(once.result), flat(twice.result)), once.line


@pytest.mark.parametrize("ranks", [1, 2])
def test_bad_weights_sources_and_combinations_are_named(ranks):
    grid, ones = Grid([np.arange(9.0)] * 2, "dirichlet"), np.ones((9, 9))

    def but(value):
        return np.where(np.arange(81).reshape(9, 9) == 65, value, 1.0)

    attempts = [("", {"weight": but(0)}, "weight is 0 at (2, 7, 0)"), ("", {"weight": but(-1)}, "positive"),
                ("", {"weight": but(np.inf)}, "at (2, 7, 0)"), ("", {"source": but(np.nan)}, "source is"),
                ("", {"source": ones}, "make the source sum"), ("-margin_cells 2", {"weight": ones}, "no weight"),
                ("-method kinematic", {"weight": ones}, "takes no weight"),
                ("-method kinematic -surface cut", {}, "-sol_method exact"),
                ("-method kinematic -layer 1", {}, "takes no layer"), ("-layer 1 -layer_cells 2", {}, "keep one"),
                ("-layer -1", {}, "positive"), ("-weight_axes 1,0", {}, "y component is 0"),
                ("-bc_xmin unbounded -margin_cells 2", {}, "own margin"), ("", {"operation": "potential"}, "exact")]
    cases = [case(grid, grid.random(np.random.default_rng(0)), options, **more) for options, more, _ in attempts]
    for one, (*_, cause) in zip(run(cases, ranks, may_fail=True), attempts):
        assert one.code != 0 and cause in one.message, (cause, one.message)
