"""Gaps are filled with the harmonic function that SciPy finds, and valid vectors stay as they are."""
from functools import reduce

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

from conversion import INPUT_ERRORS, RUNS, as_plane, convert, load, random_field, save
from support import program


def harmonic(datasets, gaps):
    """Linear elements with lumped masses, whose natural boundary condition is zero slope."""
    steps = [np.diff(datasets[name]) for name in "zyx" if name in datasets]
    masses = [sparse.diags(np.convolve(h, [0.5, 0.5])) for h in steps]
    laplacian = 0
    for axis, h in enumerate(steps):
        difference = sparse.diags([-1, 1], [0, 1], shape=(len(h), len(h) + 1))
        factors = [*masses[:axis], difference.T @ sparse.diags(1 / h) @ difference, *masses[axis + 1:]]
        laplacian = laplacian + reduce(sparse.kron, factors).tocsr()
    values, hole = datasets["velocity"].reshape(gaps.size, -1).copy(), gaps.ravel()
    values[hole] = spsolve(laplacian[hole][:, hole].tocsc(), -laplacian[hole][:, ~hole] @ values[~hole])
    return values.reshape(datasets["velocity"].shape)


def cases():
    random = np.random.default_rng(0)
    for n, components in [((4, 4), 2), ((13, 7), 3), ((7, 5, 4), 3), ((11, 9, 13), 3)]:
        datasets, order = random_field(*n, components=components), random.permutation(np.prod(n)).reshape(n[::-1])
        for count in [1, order.size // 10, order.size // 2, order.size - 1]:
            yield datasets, order < count
    datasets, hole = random_field(120, 131), np.pad(np.ones((120, 110), bool), ((0, 11), (5, 5)))
    yield datasets, hole
    yield {**datasets, "x": 1e-7 * datasets["x"], "y": 1e-6 * datasets["y"]}, hole
    for scale in [0, 1e-170, 1e170]:
        yield {**random_field(9, 8), "velocity": scale * random_field(9, 8)["velocity"]}, np.tri(8, 9, dtype=bool)
    yield random_field(60, 50), np.add.outer(np.arange(50), np.arange(60)) % 2 == 0


@pytest.mark.parametrize("ranks, variant", RUNS)
def test_fill_is_harmonic(tmp_path, ranks, variant):
    jobs, chosen = [], list(cases())[ranks // 2::ranks]
    for c, (datasets, gaps) in enumerate(chosen):
        holed = {**datasets, "velocity": np.where(gaps[..., None], np.nan, datasets["velocity"])}
        holed = as_plane(holed) if holed["velocity"].shape[-1] > gaps.ndim else holed
        jobs.append({"input": save(tmp_path / f"{c}.h5", **holed), "gaps": "fill", "output": tmp_path / f"{c}-full.h5"})
    for (datasets, gaps), job, result in zip(chosen, jobs, convert(jobs, ranks=ranks, variant=variant)):
        assert result.get("gaps") == str(gaps.sum()), result
        found = load(job["output"])
        filled = np.dstack([found["velocity"], found["carried"]]) if "carried" in found else found["velocity"]
        assert np.array_equal(found["gaps"], gaps)
        assert filled[~gaps].tobytes() == datasets["velocity"][~gaps].tobytes()
        assert np.abs(filled - harmonic(datasets, gaps)).max() <= 1e-10 * np.abs(datasets["velocity"]).max(), job


@pytest.mark.parametrize("ranks, variant", RUNS)
def test_staggered_linear_fields_are_restored(ranks, variant):
    errors = [float(line) for line in program("gaps", ranks=ranks, variant=variant).split()]
    assert len(errors) == 6 and max(errors) < 1e-11


def test_a_field_without_a_valid_vector_is_refused(tmp_path):
    path = save(tmp_path / "void.h5", **{**random_field(5, 4), "velocity": np.full((4, 5, 2), np.nan)})
    [result] = convert([{"input": path, "gaps": "fill"}], ranks=2)
    assert int(result["code"]) in INPUT_ERRORS and "no valid vector" in result["error"]
