"""The paper's method against NumPy's transforms, a sparse direct solve and analytic fields."""
import numpy as np
import pytest

import model
from hosts import case, distance, random_axes, random_faces, random_layout, run
from model import Grid, flat

RUNS = [(1, ""), (2, ""), (3, ""), (4, ""), (3, "sanitize"), (2, "int64")]
# Odd and prime sizes. With four ranks, some own no plane or no pencil of the last two.
PERIODIC_SIZES = [(16, 12), (17, 31), (9, 10, 11), (8, 6, 12), (7, 5, 13), (23, 4), (6, 7, 5)]


def periodic_grid(size):
    return Grid([np.arange(n) * h for n, h in zip(size, (0.3, 0.11, 0.7))], "periodic")


@pytest.mark.parametrize("ranks, variant", RUNS + [(5, "")])
@pytest.mark.parametrize("scheme", ["spectral", "central2"])
def test_periodic_branch(scheme, ranks, variant):
    rng, cases, expected = np.random.default_rng(ranks), [], []
    for size in PERIODIC_SIZES:
        grid = periodic_grid(size)
        u = [component + 3 for component in grid.random(rng)]
        clean = model.periodic(grid, u, scheme)
        still = [component - component.mean() for component in clean]
        potential = rng.standard_normal(grid.shape())
        gradient = [model.spectral_derivative(grid, potential, d, scheme) for d in range(grid.dim)]
        layout = {"cut": int(np.argmax(size))} if ranks > 4 or rng.random() < 0.5 else {}
        for field, operation, more, result in [
                (u, "apply", "", clean), (u, "in_place", "-measure", clean), (u, "twice", "", clean),
                (clean, "in_place", "", clean), (u, "apply", "-mean zero", still), (u, "compose", "", still),
                (gradient, "apply", "", [0 * component for component in u])]:
            cases.append(case(grid, field, f"-scheme {scheme} {more}", operation=operation, **layout))
            expected.append(result)
    for one, result in zip(run(cases, ranks, variant), expected):
        assert distance(one, result) < 1e-13, one.line
        if "-sol_measure" in one.line:
            before = sum(model.spectral_derivative(one.grid, u, d, scheme) for d, u in enumerate(one.input))
            assert one.divergence_before == pytest.approx(np.abs(before).max(), rel=1e-12)
            assert one.divergence_after < 1e-12
            change = flat(one.result) - flat(one.input)
            assert one.change == pytest.approx(np.linalg.norm(change) / np.linalg.norm(flat(one.input)), rel=1e-12)
            assert one.largest_change == pytest.approx(np.abs(change).max(), rel=1e-12)
            energy = sum((one.grid.weights() * u * u).sum() for u in one.result) / 2
            assert one.kinetic_energy == pytest.approx(energy, rel=1e-12)
            assert [u.mean() for u in one.result] == pytest.approx([u.mean() for u in one.input], rel=1e-13)


@pytest.mark.parametrize("ranks", [1, 3])
def test_public_curl_and_divergence(ranks):
    rng, cases, expected = np.random.default_rng(11), [], []
    for size in [(9, 14), (8, 7, 5)]:
        for faces, scheme in [("periodic", "spectral"), ("periodic", "central2"), ("open", "central2")]:
            grid = Grid(periodic_grid(size).axes, faces)
            u = grid.random(rng)
            d = [[model.spectral_derivative(grid, component, a) if scheme == "spectral" else
                  grid.along(grid.difference(a), a, component) for component in u] for a in range(grid.dim)]
            pairs = [(0, 1)] if grid.dim == 2 else [(1, 2), (2, 0), (0, 1)]
            cases += [case(grid, u, f"-scheme {scheme}", operation=name, cut=0) for name in ("divergence", "curl")]
            expected += [[sum(d[a][a] for a in range(grid.dim))], [d[a][b] - d[b][a] for a, b in pairs]]
    for one, result in zip(run(cases, ranks), expected):
        assert distance(one, result) < 1e-12, one.line


@pytest.mark.parametrize("ranks, variant", RUNS)
def test_dirichlet_branch_agrees_with_a_direct_solve(ranks, variant):
    rng, cases = np.random.default_rng([ranks, len(variant), 1]), []
    for number in range(32):
        dim, staggered = 2 + number % 2, bool(number // 2 % 2)
        axes = random_axes(rng, dim, staggered, high=40 if dim == 2 else 12, stretch=number % 8 >= 4)
        faces = random_faces(rng, dim, ["dirichlet"])
        grid = Grid(axes, faces if "dirichlet" in faces else "dirichlet", staggered)
        solver = "-pc_type fft -ksp_type preonly" if number % 16 >= 8 else "-ksp_rtol 1e-12"
        layout = random_layout(rng, grid, ["stag", "faces"] if staggered else ["dmda", "split"])
        cases.append(case(grid, grid.random(rng), f"-margin 0 {solver}", **layout))
    for one in run(cases, ranks, variant):
        assert distance(one, model.kinematic(one.grid, one.input)) < 1e-9, one.line


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("staggered", [False, True])
def test_a_margin_is_zero_padding(staggered, ranks):
    rng, cases, expected = np.random.default_rng(12), [], []
    for size, cells in [((11, 8), (3, 3)), ((6, 7, 5), (2, 0, 1))]:
        grid = Grid([np.arange(n + staggered) * 0.2 for n in size], "dirichlet", staggered)
        padded = Grid([np.arange(n + staggered + 2 * m) * 0.2 for n, m in zip(size, cells)], "dirichlet", staggered)
        u = grid.random(rng)
        whole = model.kinematic(padded, [np.pad(component, [(m, m) for m in cells[::-1]]) for component in u])
        expected.append([a[tuple(slice(m, n - m) for m, n in zip(cells[::-1], a.shape))] for a in whole])
        cases.append(case(grid, u, "-margin_cells " + ",".join(map(str, cells))))
    for one, result in zip(run(cases, ranks), expected):
        assert distance(one, result) < 1e-8, one.line


@pytest.mark.parametrize("ranks", [1, 2, 3, 4])
def test_dirichlet_branch_converges_at_second_order(ranks):
    cases, truths = [], []
    for size in [(23, 31), (45, 61), (89, 121)]:
        grid = Grid([np.linspace(0, 1, size[0]), np.linspace(0, 1, size[1])], "dirichlet")
        x, y = (np.pi * p for p in grid.positions())
        truths.append([np.sin(x) ** 4 * np.sin(y) ** 3 * np.cos(y), -np.sin(y) ** 4 * np.sin(x) ** 3 * np.cos(x)])
        gradient = [np.sin(x) ** 3 * np.cos(x) * np.sin(y) ** 4, np.sin(y) ** 3 * np.cos(y) * np.sin(x) ** 4]
        cases.append(case(grid, [a + b for a, b in zip(truths[-1], gradient)], "-margin 0"))
    errors = [np.abs(flat(one.result) - flat(truth)).max() for one, truth in zip(run(cases, ranks), truths)]
    assert np.log2(errors[0] / errors[1]) > 1.9 and np.log2(errors[1] / errors[2]) > 1.95, errors


@pytest.mark.parametrize("ranks", [1, 2, 3, 4])
def test_dirichlet_divergence_peaks_at_the_outer_boundary(ranks):
    rng, cases = np.random.default_rng(13), []
    for size in [(37, 41), (13, 17, 16)]:
        grid = Grid(periodic_grid(size).axes, "dirichlet")
        cases.append(case(grid, [np.pad(u[(slice(4, -4),) * grid.dim], 4) for u in grid.random(rng)], "-margin 0"))
    for one in run(cases, ranks):
        divergence = np.abs(one.grid.divergence(one.result))
        peaks = [divergence[(slice(m, -m),) * one.grid.dim].max() for m in (1, 2, 3, 4)]
        assert peaks == sorted(peaks, reverse=True) and peaks[1] < divergence.max()
        assert divergence.max() < 0.1 * np.abs(one.grid.divergence(one.input)).max()
