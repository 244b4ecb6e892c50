"""The exact method against a dense least-squares solve and against analytic fields."""
import numpy as np
import pytest

import model
from hosts import case, distance, random_axes, random_faces, random_layout, run
from model import Grid, flat
from support import need_petsc, package_in

KINDS = ["dirichlet", "slip", "fixed", "open"]
NOT_CONVERGED = 91
RUNS = [(1, ""), (2, ""), (3, ""), (4, ""), (3, "sanitize"), (2, "int64")]


def largest_divergence(grid, u):
    return np.abs(grid.divergence(u)).max()


@pytest.mark.parametrize("ranks, variant", RUNS)
def test_agrees_with_dense_least_squares(ranks, variant):
    rng, cases = np.random.default_rng([ranks, len(variant)]), []
    for number in range(32):
        dim, staggered = 2 + number % 2, bool(number // 2 % 2)
        axes = random_axes(rng, dim, staggered, high=11 if dim == 2 else 6, stretch=number % 8 >= 4)
        grid = Grid(axes, random_faces(rng, dim, KINDS), staggered)
        mask = rng.random(grid.shape()) < rng.choice([0, 0.1, 0.3])
        layout = random_layout(rng, grid, ["stag", "faces"] if staggered else ["dmda", "split"])
        cases.append(case(grid, grid.random(rng), "-method exact -least_squares", mask=mask, **layout))
    for one in run(cases, ranks, variant):
        assert distance(one, model.exact(one.grid, one.input, one.mask)) < 1e-9, one.line
        given, fixed = model.constrain(one.grid, one.input, one.mask)
        assert flat(one.result)[flat(fixed)].tobytes() == flat(given)[flat(fixed)].tobytes(), one.line


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_numpy_gradient_finds_no_divergence_and_a_second_pass_changes_nothing(ranks):
    rng, cases = np.random.default_rng(ranks), []
    for size in [(37, 30), (13, 16, 11), (150, 9), (141, 10)]:
        for faces in ["dirichlet", "slip", "open", ["open", "slip", "dirichlet", "open", "slip", "slip"],
                      ["dirichlet", "open"] + ["dirichlet"] * 4]:
            grid = Grid([np.arange(n) * h for n, h in zip(size, (0.1, 0.17, 0.07))],
                        faces if isinstance(faces, str) else faces[:2 * len(size)])
            mask = rng.random(grid.shape()) < 0.1
            u = [np.where(mask, 0, component) for component in grid.random(rng)]
            cases += [case(grid, u, "-method exact", mask=mask, operation=how) for how in ("in_place", "twice")]
    run(cases, ranks)
    for once, twice in zip(cases[::2], cases[1::2]):
        before, after = (sum(np.gradient(u[d], (0.1, 0.17, 0.07)[d], axis=-1 - d) for d in range(len(u)))
                         for u in (once.input, once.result))
        assert np.abs(after).max() < 1e-10 * np.abs(before).max(), once.line
        assert twice.iterations == 0 and np.array_equal(flat(once.result), flat(twice.result)), once.line


@pytest.mark.parametrize("ranks", [1, 2, 3])
@pytest.mark.parametrize("staggered", [False, True])
def test_recovers_a_smooth_field_at_second_order(staggered, ranks):
    """The gradient of a potential that is zero on the open faces is removed."""
    cases, truths = [], []
    for n in (16, 32, 64):
        grid = Grid([np.linspace(0, 1, n + 1), np.linspace(0, 1, 3 * n // 2 + 1)], "open", staggered)
        (x, y), (p, q) = grid.positions(0), grid.positions(1)
        truths.append([np.exp(x) * np.cos(2 * y) * 2, -np.exp(p) * np.sin(2 * q)])
        gradient = [np.cos(np.pi * x) * np.sin(np.pi * y), np.sin(np.pi * p) * np.cos(np.pi * q)]
        cases.append(case(grid, [a + b for a, b in zip(truths[-1], gradient)]))
    errors = [np.sqrt(np.mean((flat(one.result) - flat(truth)) ** 2)) for one, truth in zip(run(cases, ranks), truths)]
    assert np.log2(errors[0] / errors[1]) > 1.8 and np.log2(errors[1] / errors[2]) > 1.9, errors


@pytest.mark.parametrize("staggered", [False, True])
def test_the_transform_inverts_a_box_without_bodies(staggered):
    """Short axes get exact modes for every face type, and long ones do on faces."""
    rng, cases = np.random.default_rng(5), []
    for low in ["periodic", *KINDS[:2], "open"]:
        for high in [low] if low == "periodic" else [*KINDS[:2], "open"]:
            for size in [(12, 15), (7, 9, 8), (160, 6), (5, 131)]:
                grid = Grid([np.linspace(0, 1, n + staggered) for n in size], [low, high] * len(size), staggered)
                cases.append(case(grid, grid.random(rng), "-method exact -measure"))
    for one in run(cases):
        inverse = staggered or max(one.grid.n) < 64 or set(one.grid.faces) <= {"slip", "periodic"}
        assert one.iterations <= (2 if inverse else 30), one.line
        assert largest_divergence(one.grid, one.result) < 1e-11 * one.divergence_before, one.line


@pytest.mark.parametrize("ranks", [1, 3])
def test_is_robust_at_a_cell_size_ratio_of_100(ranks):
    rng, cases = np.random.default_rng(6), []
    for staggered in (False, True):
        for size in [(90, 75), (25, 24, 22), (1100, 20)]:
            faces = ["fixed", "open"] + ["slip", "dirichlet"] * (len(size) - 1)
            grid = Grid([model.stretched(n + staggered, 100) for n in size], faces, staggered)
            u = [1 + 0.1 * np.sin(3 * grid.positions(c)[c]) if c == 0 else np.zeros(grid.shape(c))
                 for c in range(grid.dim)]
            cases += [case(grid, field, "-body_shape ball -body_center 0.4,0.4,0.4 -body_radius 0.1 -measure "
                           "-least_squares") for field in (u, grid.random(rng))]
    for one in run(cases, ranks):
        assert one.iterations <= 120, one.line
        assert one.net_flux > 0 or largest_divergence(one.grid, one.result) < 1e-11 * one.divergence_before, one.line


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("staggered", [False, True])
def test_a_net_flux_is_refused_or_spread(staggered, ranks):
    grid = Grid([np.linspace(0, 2, 21), np.linspace(0, 0.5, 12)], ["fixed", "slip", "slip", "slip"], staggered)
    u = [np.full(grid.shape(0), 3.0), np.zeros(grid.shape(1))]
    refused, spread = run([case(grid, u, operation="in_place"), case(grid, u, "-least_squares -measure")], ranks,
                          may_fail=True)
    assert refused.code == NOT_CONVERGED and refused.iterations == 0
    assert "net flux of 1.5 " in refused.message and "-sol_least_squares" in refused.message
    assert distance(refused, u) == 0
    assert spread.code == 0 and spread.net_flux == pytest.approx(1.5)
    assert np.allclose(grid.divergence(spread.result), -1.5, atol=1e-10)
    assert spread.divergence_after == pytest.approx(1.5)


def test_locked_points_are_counted_and_left_out():
    rng = np.random.default_rng(7)
    grid = Grid([np.arange(15.0), np.arange(13.0)], "open", staggered=True)
    mask = np.zeros(grid.shape(), bool)
    mask[4:8, 5:8] = True
    one, = run([case(grid, grid.random(rng), "-measure", mask=mask)])
    assert one.locked_points == 12 and one.body_error == 0
    assert one.divergence_after > 0.1 and one.divergence_unlocked < 1e-10
    assert np.abs(grid.divergence(one.result)[~mask]).max() < 1e-10


def test_a_tolerance_below_rounding_does_not_drift():
    rng = np.random.default_rng(8)
    grid = Grid([np.arange(40.0), np.arange(33.0)], "dirichlet")
    mask = rng.random(grid.shape()) < 0.15
    u = [np.where(mask, 0, component) for component in grid.random(rng)]
    one, = run([case(grid, u, "-method exact -ksp_rtol 1e-30", mask=mask)])
    assert largest_divergence(grid, one.result) < 1e-13


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("others", [
    ["-pc_type gamg", "-pc_type jacobi", "-pc_type none", "-ksp_type gmres", "-pc_type bjacobi -sub_pc_type icc",
     "-ksp_type minres"],
    ["-pc_type hypre"], ["-ksp_type preonly -pc_type cholesky -pc_factor_mat_solver_type mumps"]],
    ids=["petsc", "hypre", "mumps"])
def test_other_preconditioners_give_the_same_field(others, ranks):
    need_petsc(package_in(others[0]))
    rng, cases, solvers = np.random.default_rng(9), [], ["", *others]
    for staggered, faces in [(False, "dirichlet"), (False, "open"), (True, "slip")]:
        grid = Grid([np.arange(22.0), np.arange(19.0)], faces, staggered)
        mask = rng.random(grid.shape()) < 0.15
        u = [np.where(held, 0, a) for a, held in zip(*model.constrain(grid, grid.random(rng), mask))]
        cases += [case(grid, u, f"-method exact {solver}", mask=mask) for solver in solvers]
    for number, one in enumerate(run(cases, ranks)):
        assert distance(one, cases[number - number % len(solvers)].result) < 1e-9, one.line


@pytest.mark.parametrize("method", ["kinematic", "exact"])
def test_the_result_does_not_depend_on_the_units(method):
    rng = np.random.default_rng(10)
    grids = [Grid([np.arange(n) * h for n in (12, 9, 10)], "dirichlet") for h in (1, 1e-20)]
    u = grids[0].random(rng)
    plain, tiny = run([case(grid, [scale * a for a in u], f"-method {method}")
                       for grid, scale in zip(grids, (1, 1e-60))])
    assert distance(tiny, [1e-60 * a for a in plain.result]) < 1e-9
