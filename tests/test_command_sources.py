"""Where options come from (YAML, petscrc files, the environment), options of other solvers, and starting up."""
import csv
import json
import subprocess

import h5py
import numpy as np
import pytest

from support import ENVIRONMENT, built, launch, refusal, solenoid, summary

RUN = ("-flow", "random", "-grid_size", 16, "-bc", "dirichlet")
YAML = """# A case
flow: rest
grid_size: [12, 10]
$$base: &unit {spacing: 1}
<<: *unit
bc: periodic
bodies:
  - a: {}
body_a:
  shape: box
  center: [4, 4]
  radius: 1
least_squares:
$$: !include "more options"  # below this file
"""


def inheriting(folder, variables, *arguments, **how):
    """Runs the command in `folder`, with `folder`/home as the home and these variables set."""
    settings = [f"{name}={value}" for name, value in {"HOME": folder / "home", **variables}.items()]
    return launch("env", *settings, built("solenoid"), *arguments, cwd=folder, **how)


def test_options_of_other_solvers_get_a_note():
    idle = ["-ksp_gmres_restart", "-pc_mg_levels", "-mg_levels_1_pc_sor_omega", "-pc_factor_levels", "-snes_rtol",
            "-pc_hypre_boomeramg_strong_threshold", "-pc_gamg_agg_nsmooths"]
    words = [word for name in idle for word in (name, 1)]
    result = summary(*RUN, "-ksp_type", "preonly", "-pc_type", "fft", "-ksp_rtol", 1e-8, *words, ranks=2)
    (note,) = result["notes"]
    assert result["residual"] < 1e-12 and note.endswith(", ".join(idle[:5]) + " and 2 more")


@pytest.mark.parametrize("name, words", [
    ("-ksp_gmres_restrat", "did you mean -ksp_gmres_restart?"),
    ("-mg_levels_pc_sor_omgea", "did you mean -mg_levels_pc_sor_omega?"),
    ("-mg_levles_ksp_type", "did you mean -mg_levels_ksp_type?"),
    ("-pc_gamg_treshold", "did you mean -pc_gamg_threshold?"),
    ("-pc_mg_nothing_of_the_kind", "unknown option"),
    ("-da_gird_x", "did you mean -da_grid_x?"),
])
def test_misspelt_options_of_petsc_are_refused(name, words):
    assert words in refusal(*RUN, name, 1)


@pytest.mark.parametrize("name, text, options, ranks", [
    ("a.YAML", YAML.encode(), ["-options_file", "a.YAML"], 2),
    ("a", YAML.replace("\n", "\r\n").encode("utf-16"), ["-options_file_yaml", "a"], 1),
    ("a", YAML.encode("utf-8-sig"), ["-options_file", "a:yaml"], 1),
    ("a", b"---\n" + YAML.encode(), ["-case", "a"], 1),
    ("a", b"", ["-options_string_yaml", YAML], 1),
], ids=["extension", "option", "suffix", "contents", "string"])
def test_yaml(name, text, options, ranks, tmp_path):
    (tmp_path / name).write_bytes(text)
    (tmp_path / "more options").write_text("origin: [1, 1]\ngrid_size: 99\nbc_x: slip\n")
    result = summary("check", "-bc_y", "open", *options, cwd=tmp_path, ranks=ranks)
    assert (result["grid_size"], result["domain"], result["body_points"]) == ([12, 10], [1, 12, 1, 10], 9)
    assert list(result["boundaries"].values()) == ["periodic", "periodic", "open", "open"]


@pytest.mark.parametrize("text, words", [("flow: [", "a.yml: YAML"), ("-flow rest", "name: value"),
                                         ("bcc: open", "a.yml: unknown option -bcc"),
                                         ("$$: !include a.yml", "include each other"),
                                         ("ksp:\n  $$: !include b.yml", "without indent")])
def test_bad_yaml(text, words, tmp_path):
    (tmp_path / "a.yml").write_text(text)
    assert words in refusal("-options_file", "a.yml", cwd=tmp_path)


@pytest.mark.parametrize("ranks", [1, 2])
def test_inherited_options_are_lowest_noted_and_recorded(ranks, tmp_path):
    (tmp_path / "home").mkdir()
    (tmp_path / "home" / ".petscrc").write_text("alias -n -size\n-ksp_rtol 1e-3\n-flow_seed 1\n-of_another_program 4\n")
    (tmp_path / ".petscrc").write_text("-flow_seed 2\n-grid_size 99\n")
    (tmp_path / "petscrc").write_text("-flow_seed 3\n-pc_type none\n")
    (tmp_path / "case.opts").write_text("-flow random -grid_size 16\n")
    variables = {"PETSC_OPTIONS": "-bc_x periodic -pc_type jacobi -spacing 1", "PETSC_OPTIONS_YAML": "{spacing: 2}"}
    done = inheriting(tmp_path, variables, "-bc", "open", "-case", "case.opts", "-output", "a.h5", "-summary", "s.json",
                      ranks=ranks)
    assert done.returncode == 0, done.stderr
    result = json.loads((tmp_path / "s.json").read_text())
    assert set(result["boundaries"].values()) == {"open"} and 1e-5 < result["residual"] <= 1e-3
    assert (result["grid_size"], result["spacing"]) == ([16, 16], [2, 2])
    assert result["notes"] == ["inherited from " + words for words in (
        "~/.petscrc: -ksp_rtol 1e-3", "petscrc: -flow_seed 3", "PETSC_OPTIONS: -pc_type jacobi",
        "PETSC_OPTIONS_YAML: -spacing 2")]
    assert all(note in done.stdout for note in result["notes"])

    with h5py.File(tmp_path / "a.h5") as file:
        (tmp_path / "home" / "again.opts").write_bytes(np.bytes_(file.attrs["options"]))
    again = summary("-options_file", "again.opts", cwd=tmp_path / "home", ranks=ranks)
    assert (again["change"], again["iterations"]) == (result["change"], result["iterations"])


def test_skip_petscrc(tmp_path):
    (tmp_path / ".petscrc").write_text("-method nonesuch\n")
    assert "nonesuch" in refusal(*RUN, cwd=tmp_path)
    assert summary(*RUN, "-skip_petscrc", cwd=tmp_path)["notes"] == []


def test_a_study_inherits_below_its_solvers_files(tmp_path):
    (tmp_path / "tight.opts").write_text("-ksp_rtol 1e-10\n")
    (tmp_path / "direct.opts").write_text("-ksp_type preonly -pc_type fft\n")
    done = inheriting(tmp_path, {"PETSC_OPTIONS": "-ksp_rtol 1e-2 -pc_type jacobi -of_another_program"}, "study", *RUN,
                      "-solvers", "default,tight.opts,direct.opts", "-ksp_max_it", 500, "-options_left")
    assert done.returncode == 0 and "inherited from PETSC_OPTIONS: -ksp_rtol 1e-2 -pc_type jacobi\n" in done.stdout
    assert "left: name:-ksp" not in done.stdout and "left: name:-bc" not in done.stdout
    with open(tmp_path / "study.csv", newline="") as file:
        loose, tight, direct = (float(row["residual"]) for row in csv.DictReader(file))
    assert loose > 1e-4 and tight < 1e-9 and direct < 1e-12


def test_a_refusal_says_nothing_of_unused_options():
    done = solenoid(*RUN, "-output", "none/out.h5", "-options_left")
    assert (done.returncode, done.stdout) == (2, "")


def test_a_rank_that_fails_alone_names_the_cause(tmp_path):
    """In a PETSc built for debugging, its clean-up waits for the other rank, which is elsewhere."""
    assert "none/log" in refusal(*RUN, "-ksp_view", ":none/log", ranks=2, cwd=tmp_path, timeout=40)


def test_a_lone_run_needs_no_session_folder(tmp_path):
    """Lone runs that start together would race for one. Here none can be made."""
    (tmp_path / "file").touch()
    environment = {name: value for name, value in ENVIRONMENT.items() if not name.startswith("OMPI_")}
    done = subprocess.run([built("solenoid"), *map(str, RUN), "-output", "a.h5"], cwd=tmp_path, capture_output=True,
                          env={**environment, "TMPDIR": str(tmp_path / "file")}, timeout=60)
    assert (done.returncode, done.stderr) == (0, b"")
