"""solenoid study, and the scripts in run/."""
import csv
import os
import sys

import matplotlib.image
import numpy as np
import pytest

import native
from support import ROOT, built, launch, package_in, petsc_has, refusal, solenoid, summary

CASE = ("-flow", "random", "-grid_size", "32,16", "-bc", "dirichlet", "-margin_cells", 0)


def table(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def study(tmp_path, *options, leaks=0, **how):
    done = solenoid("study", *options, "-malloc_dump", cwd=tmp_path, **how)
    assert (done.returncode, done.stderr) == (0, "") and done.stdout.count(" bytes ") <= leaks, done.stdout
    return table(tmp_path / "study.csv")


def script(name, *arguments):
    done = launch(sys.executable, ROOT / "run" / name, *arguments)
    assert done.returncode == 0, done.stderr


def assert_colourful(path):
    pixels = matplotlib.image.imread(path)[..., :3]
    assert (np.ptp(pixels, axis=-1) > 0.2).mean() > 0.002


def test_every_shipped_solver_on_two_grids_with_a_plot(tmp_path):
    rows = study(tmp_path, *CASE, "-sizes", "24,20x18", "-histories", "steps.csv")
    solvers = sorted(path.stem for path in (ROOT / "options" / "solvers").glob("*.opts"))
    assert [(row["grid"], row["solver"]) for row in rows] == [(g, s) for g in ("24x12", "20x18") for s in solvers]
    alone = summary(*CASE, "-grid_size", "20,18", "-solver", "icc")
    for row in rows[len(solvers):]:
        package = package_in((ROOT / "options" / "solvers" / f"{row['solver']}.opts").read_text())
        if package and not petsc_has(package):
            assert row["status"] == "failed"
            continue
        assert row["status"] == "ok" and float(row["residual"]) < 1e-8
        assert float(row["divergence"]) == pytest.approx(alone["divergence_after"], rel=1e-5)
        assert float(row["unknowns_per_second"]) == pytest.approx(alone["unknowns"] / float(row["time_solve"]), 1e-4)
    steps = [step for step in table(tmp_path / "steps.csv") if (step["solver"], step["grid"]) == ("icc", "20x18")]
    assert max(int(step["iteration"]) for step in steps) == alone["iterations"]

    script("plot_study.py", tmp_path / "study.csv", "--histories", tmp_path / "steps.csv")
    assert_colourful(tmp_path / "study.png")


@pytest.mark.parametrize("variant, ranks", [("sanitize", 1), ("int64", 2)])
def test_failures_are_rows_and_options_do_not_leak(variant, ranks, tmp_path):
    files = {"=weak": "-mg_levels_ksp_max_it 1", "short": "-ksp_max_it 2", "wrong": "-pc_type nonesuch",
             "typo": "-pc_tpye jacobi"}
    for name, text in files.items():
        (tmp_path / f"{name}.opts").write_text(text)
    # PETSc itself loses one string per rank when it refuses a type.
    rows = study(tmp_path, *CASE, "-solvers", "default,=weak.opts,short.opts,wrong.opts,typo.opts,default",
                 "-sizes", 96, leaks=ranks, variant=variant, ranks=ranks)
    assert [row["status"] for row in rows] == ["ok", "ok", "not_converged", "failed", "failed", "ok"]
    assert rows[0]["iterations"] == rows[5]["iterations"] != rows[1]["iterations"]
    assert rows[1]["solver"] == "'=weak" and "-pc_type?" in rows[4]["message"] and rows[2]["time_solve"] == ""


def test_a_solver_that_never_ends_meets_the_time_limit(tmp_path):
    (tmp_path / "endless.opts").write_text("-ksp_type richardson -ksp_richardson_scale 1e-12 -pc_type none "
                                           "-ksp_max_it 2000000000")
    done = solenoid("study", *CASE, "-solvers", "endless.opts", "-sizes", "16,32", "-time_limit", 0.3, "-malloc_dump",
                    cwd=tmp_path, ranks=2)
    assert done.returncode == 3 and " bytes " not in done.stdout, done.stdout
    assert [row["status"] for row in table(tmp_path / "study.csv")] == ["time_limit", "skipped"]


def test_a_file_is_interpolated_to_each_size_and_the_command_line_wins(tmp_path):
    native.noise(tmp_path / "in.h5", (12, 9, 6))
    rows = study(tmp_path, "-input", "in.h5", "-bc", "dirichlet", "-solvers", "icc", "-sizes", "16,24",
                 "-ksp_rtol", 1e-2)
    assert [row["grid"] for row in rows] == ["16x12x8", "24x18x12"]
    assert all(float(row["residual"]) > 1e-4 for row in rows)


@pytest.mark.parametrize("options, words", [(["-solvers", "fft,nonesuch"], "nonesuch"), (["-sizes", "16,x"], "-sizes"),
                                            (["-solvers", "fft", "-ksp_rtoll", 1], "-ksp_rtol?"),
                                            (["-histories", "study.csv"], "two")])
def test_bad_studies_are_refused(options, words, tmp_path):
    assert words in refusal("study", *CASE, *options, cwd=tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_figures(tmp_path):
    script("figures.py", "--solenoid", built("solenoid"), "--output", tmp_path, "--size", 33, "--dpi", 40)
    assert [path.suffix for path in tmp_path.iterdir()] == [".png"] * 7
    for path in tmp_path.iterdir():
        assert_colourful(path)


@pytest.mark.parametrize("name, layout", [("a.h5", "staggered"), ("a.csv", "nodes")])
def test_plot(name, layout, tmp_path):
    summary("-flow", "taylor_green", "-grid_size", "9,8,7", "-layout", layout, "-bc", "periodic", "-output",
            tmp_path / name, "-output_vorticity")
    script("plot.py", tmp_path / name, "--normal", "y", "--index", 1, "--solenoid", built("solenoid"))
    assert_colourful(tmp_path / "a.png")


def test_scaling_under_mpiexec(tmp_path):
    settings = dict(SOLENOID=built("solenoid"), RANKS=2, STRONG_SIZE=12, WEAK_SIZE=8, SOLVERS="fft", LAUNCHER="mpiexec")
    done = launch("env", *(f"{name}={value}" for name, value in settings.items()), ROOT / "run" / "scaling.sh",
                  cwd=tmp_path)
    assert done.returncode == 0 and os.listdir(tmp_path) == ["scaling.csv"], done.stderr
    assert [(row["scaling"], row["ranks"], row["grid"], row["status"]) for row in table(tmp_path / "scaling.csv")] == [
        ("strong", "1", "12x12x12", "ok"), ("weak", "1", "8x8x8", "ok"),
        ("strong", "2", "12x12x12", "ok"), ("weak", "2", "8x8x16", "ok")]
