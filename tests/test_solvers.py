"""Iteration counts of the default multigrid, and every other way to solve the same system."""
import re

import numpy as np
import pytest

import model
from hosts import case, distance, run
from model import Grid, flat
from support import ROOT, need_petsc, package_in, summary

NOT_CONVERGED = 91
# What -ksp_view prints for the assembled matrix of 128 x 128 nodes, and for levels that are stencils.
FINE_MATRIX = "total: nonzeros=78876"
STENCILS = ["type: shell", "stencil on"]


def noise(size, spacing=(1, 1, 1), faces="dirichlet", options="", staggered=False):
    grid = Grid([np.arange(n + staggered) * h for n, h in zip(size, spacing)], faces, staggered)
    rng = np.random.default_rng(size)
    # Smooth and rough parts, so that every level has work to do.
    u = [np.sin(5 * grid.positions(c)[c - 1] / grid.axes[c - 1][-1]) + 0.01 * a for c, a in enumerate(grid.random(rng))]
    return case(grid, u, f"-margin 0 {options}")


@pytest.mark.parametrize("ranks", [1, 2, 3, 4])
def test_default_takes_at_most_12_iterations(ranks):
    cases = [noise((n, n)) for n in (4, 5, 33, 64, 97, 128, 130, 250, 256)]
    cases += [noise((n, n, n)) for n in (4, 33, 50, 64, 97)]
    cases += [noise((61, 130)), noise((4, 300)), noise((19, 44, 9)), noise((64, 50), staggered=True),
              noise((31, 32, 33), staggered=True)]
    cases += [noise(size, faces=["periodic"] * 2 + ["dirichlet"] * 2 + ["periodic"] * 2 * (len(size) - 2))
              for size in [(64, 65), (97, 50), (33, 20, 31)]]
    for one in run(cases, ranks):
        assert 0 < one.iterations <= 12 and one.residual <= 1.01e-10, (one.line, one.iterations)


@pytest.mark.parametrize("ranks", [1, 2, 3, 4])
def test_default_takes_at_most_20_iterations_at_aspect_ratio_16_or_stretched(ranks):
    cases = [noise((n, n), spacing) for n in (64, 97) for spacing in [(1, 16), (16, 1), (1, 1.4), (3, 1)]]
    cases += [noise((33, 40, 36), spacing) for spacing in [(1, 1, 16), (16, 16, 1), (1, 16, 4), (1, 1.42, 2.8)]]
    cases += [noise((45, 64), (1, 16), ["periodic", "periodic", "dirichlet", "dirichlet"])]
    for size in [(120, 97), (33, 30, 36)]:
        for staggered in (False, True):
            grid = Grid([model.stretched(n, 100) for n in size], "dirichlet", staggered)
            cases.append(case(grid, grid.random(np.random.default_rng(1))))
    for one in run(cases, ranks):
        assert one.iterations <= 20 and one.residual <= 1.01e-10, (one.line, one.iterations)


def solver_files():
    return sorted((ROOT / "options" / "solvers").glob("*.opts"))


def options_in(path):
    return " ".join(line.split("#")[0] for line in path.read_text().splitlines())


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("package", [None, "hypre", "mumps"])
def test_all_shipped_solvers_give_the_same_field(package, ranks):
    need_petsc(package)
    assert len(solver_files()) == 11 and all(path.read_text().startswith("# Use ") for path in solver_files())
    solvers = [options for options in map(options_in, solver_files()) if package_in(options) == package]
    assert solvers
    channel = ["periodic", "periodic", "dirichlet", "dirichlet"]
    cases = [noise(size, (1, 1.5, 0.8), faces, options, staggered) for options in solvers
             for size, faces, staggered in [((45, 38), "dirichlet", False), ((14, 17, 12), "dirichlet", False),
                                            ((21, 24), channel, False), ((20, 23), "dirichlet", True)]]
    for one in run(cases, ranks):
        assert distance(one, model.kinematic(one.grid, one.input)) < 1e-8, one.line


@pytest.mark.parametrize("ranks, variant", [(1, ""), (2, "sanitize")])
def test_multigrid_options_work_as_in_petsc(ranks, variant):
    variants = ["-pc_mg_levels 1", "-pc_mg_levels 2", "-pc_mg_levels 6", "-pc_mg_cycle_type w", "-pc_mg_galerkin both",
                "-pc_mg_type additive", "-pc_mg_type kaskade -ksp_type fgmres", "-mg_levels_pc_type jacobi",
                "-mg_levels_pc_type sor -mg_levels_ksp_type richardson", "-mg_levels_ksp_type chebyshev",
                "-mg_levels_1_pc_type bjacobi", "-mg_levels_ksp_max_it 1", "-mg_coarse_pc_type gamg",
                "-pc_mg_distinct_smoothup -mg_levels_up_ksp_max_it 3 -ksp_type fcg", "-ksp_type bcgs",
                "-ksp_type gmres", "-ksp_type minres -pc_type sor",
                "-ksp_type richardson -pc_type sor -pc_sor_omega 1.5",
                "-ksp_type pipecg -pc_type redblack", "-pc_type none", "-ksp_norm_type preconditioned"]
    cases = run([noise((40, 37), options=options) for options in variants], ranks, variant)
    expected = model.kinematic(cases[0].grid, cases[0].input)
    for one in cases:
        assert distance(one, expected) < 1e-7 and one.iterations < 2000, one.line
    assert cases[0].iterations == 1


@pytest.mark.parametrize("options, view", [("", "stencilmg"), ("-pc_type mg", "mg"), ("-pc_mg_levels 5", "mg"),
                                           ("-mg_levels_ksp_max_it 2", "mg"), ("-ksp_type gmres", "mg")])
def test_the_view_shows_what_runs_and_no_fine_matrix(options, view):
    one, = run([noise((128, 128), options=f"-ksp_view {options}")])
    assert re.search(r"PC Object.*\n *type: (\w+)", one.printed)[1] == view
    assert all(part in one.printed for part in (["levels=5", "type: redblack"] if view == "mg" else
                                                ["level 3: single-precision stencil on 16 x 16", "level 4: aij"]))
    assert "rows=15876" in one.printed and FINE_MATRIX not in one.printed


def test_the_view_has_the_words_whose_absence_other_tests_check():
    default, assembled = run([noise((128, 128), options=f"-ksp_view {more}") for more in ("", "-dm_mat_type aij")])
    assert all(words in default.printed for words in STENCILS)
    assert FINE_MATRIX in assembled.printed


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("preconditioner", ["", "-pc_type mg", "-pc_type stencilmg", "-pc_type fft", "-pc_type jacobi"])
def test_aij_is_assembled_on_every_level(preconditioner, ranks):
    one, = run([noise((66, 66), options=f"-dm_mat_type aij -ksp_view {preconditioner}")], ranks)
    assert "aij" in one.printed and not any(words in one.printed for words in STENCILS)
    assert distance(one, model.kinematic(one.grid, one.input)) < 1e-8


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_viewed_matrix_is_the_five_point_laplacian(tmp_path, ranks):
    summary("-flow", "random", "-bc", "dirichlet", "-grid_size", "7,6", "-domain", "0,6,0,5", "-margin", 0,
            "-ksp_view_mat", f"binary:{tmp_path}/matrix", ranks=ranks)
    raw = (tmp_path / "matrix").read_bytes()
    _, rows, columns, entries = np.frombuffer(raw, ">i4", 4)
    lengths, indices = np.split(np.frombuffer(raw, ">i4", rows + entries, 16), [rows])
    matrix = np.zeros((rows, columns))
    matrix[np.repeat(range(rows), lengths), indices] = np.frombuffer(raw, ">f8", entries, 16 + 4 * (rows + entries))
    second = [2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1) for n in (5, 4)]
    assert matrix == pytest.approx(np.kron(np.eye(4), second[0]) + np.kron(second[1], np.eye(5)))


def test_nothing_of_petsc_is_patched():
    """A registered preconditioner fills in its own table of functions, which is PETSc's way."""
    for path in (ROOT / "src").rglob("*.[ch]"):
        text = path.read_text()
        registers = bool(re.search(r"pc->data += ", text))
        assert re.findall(r"petsc/private/(ksp|pc|gamg)\w*", text) == ["pc"] * registers, path
        assert registers or not re.search(r"(pc|ksp)->ops->", text), path
        assert not re.search(r"pcmgimpl|PetscTrMalloc|PetscVFPrintf +=|VecSetOperation|[^l]MatSetOperation", text), path


@pytest.mark.parametrize("ranks", [1, 2])
def test_no_solve_is_silently_unconverged(ranks):
    attempts = [("-ksp_max_it 2", "DIVERGED_ITS"), ("-ksp_type preonly", "true relative residual"),
                ("-ksp_type richardson -pc_type jacobi -ksp_norm_type none -ksp_max_it 5", "true relative residual"),
                ("-method exact -ksp_type preonly -pc_type jacobi", "true relative residual"),
                ("-method exact -pc_type none -ksp_max_it 3", "DIVERGED_ITS")]
    cases = run([noise((40, 37), options=options) for options, _ in attempts], ranks, may_fail=True)
    for one, (_, reason) in zip(cases, attempts):
        assert one.code == NOT_CONVERGED and reason in one.message, one.message
        assert not flat(one.result).any()
