"""Options, options files, and every way to get them wrong."""
import re
import shutil

import numpy as np
import pytest

import native
from support import BUILD, ROOT, built, launch, refusal, solenoid, summary

RUN = ("-flow", "random", "-grid_size", 16, "-bc", "dirichlet")
CASE = """# A case, d\u00e9j\u00e0 vu
-flow random -flow_seed 3
-grid_size 12,10   # nodes
-domain -1,1,0,2
-bc periodic
-output "a #1.h5"
"""


def test_help_is_short_and_the_manual_complete():
    text = solenoid("--help").stdout
    assert text.startswith("Usage: solenoid") and len(text.splitlines()) <= 50
    manual = "".join((ROOT / "docs" / page).read_text() for page in ("command.md", "study.md"))
    assert [name for name in re.findall(r"(?<= )-[a-z_]+[a-z]\b", text) if name not in manual] == []
    everything = solenoid(*RUN, "-help", "all").stdout
    assert everything.startswith(text) and "-ksp_rtol" in everything


def test_version():
    numbers = re.findall(r"define SOL_VERSION_\w+ (\d+)", (ROOT / "include" / "solenoid.h").read_text())
    assert solenoid("-version", ranks=2).stdout.count(f"solenoid {'.'.join(numbers)} ") == 1


@pytest.mark.parametrize("options, words", [
    ([], "no field"),
    (["projcet", *RUN], "stray word 'projcet'"),
    ([*RUN, "out.h5"], "stray word 'out.h5'"),
    ([*RUN, "-output_vorticity", "w.h5"], "takes no value"),
    ([*RUN, "-method"], "-method needs a value"),
    (["-inptu", "a.h5"], "did you mean -input?"),
    ([*RUN, "-ksp_rtoll", 1], "did you mean -ksp_rtol?"),
    ([*RUN, "-mg_levels_ksp_tpye", "cg"], "did you mean -mg_levels_ksp_type?"),
    ([*RUN, "-body_center", "0,0"], "-body_"),
    ([*RUN, "-gaps", "fill"], "goes with -input"),
    ([*RUN, "-pc_type", "nonesuch"], "nonesuch"),
    ([*RUN, "-options_file", "none.opts"], "none.opts"),
    (["-case", "nonesuch"], "options/cases"),
    ([*RUN, "-input", "a.h5"], "not both"),
    (["-input", "none.h5", "-bc", "open"], "none.h5"),
    (["-flow", "random"], "open (a measured window"),
    (["-flow", "random", "-bc_x", "open"], "ymin"),
    ([*RUN, "-grid_size", "8.5,8"], "whole numbers"),
    ([*RUN, "-grid_size", "90000,90000,90000"], "too large"),
    ([*RUN, "-domain", "1,0"], "xmin is not below xmax"),
    ([*RUN, "-output", "none/out.h5"], "none/out.h5"),
    ([*RUN, "-output", "out.doc"], "out.doc"),
    ([*RUN, "-summary", "none/s.json"], "none/s.json"),
    ([*RUN, "-summary", "./out.h5"], "two outputs"),
])
def test_bad_usage_is_refused_before_the_solve(options, words, tmp_path):
    lead = options[:1] == ["projcet"]
    common = ["-output", "out.h5", "-ksp_monitor"]
    done = solenoid(*(options + common if lead else common + options), cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1), done.stderr
    assert words in done.stderr and list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("options", [["-options_file", "none.opts"], ["-ksp_rtol", "small"], ["-body_shap", "ball"]])
def test_one_line_from_three_ranks(options):
    assert refusal(*RUN, *options, ranks=3, timeout=60).startswith("solenoid: ")


def test_a_failure_on_one_rank_ends_them_all(tmp_path):
    """The first rank alone opens a monitor's file, and the others go on into the solve."""
    assert "none/log" in refusal(*RUN, "-ksp_monitor", ":none/log", ranks=2, cwd=tmp_path, timeout=60)


def test_no_solution_is_status_3_and_harms_no_file(tmp_path):
    native.noise(tmp_path / "a.h5", (30, 30))
    before = (tmp_path / "a.h5").read_bytes()
    options = ("-input", "a.h5", "-output", "a.h5", "-summary", "s.json")
    assert "converge" in refusal(*options, "-bc", "dirichlet", "-ksp_max_it", 1, status=3, ranks=2, cwd=tmp_path)
    assert "flux" in refusal(*options, "-bc", "fixed", status=3, cwd=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["a.h5"] and (tmp_path / "a.h5").read_bytes() == before

    assert solenoid(*options, "-bc", "open", cwd=tmp_path).returncode == 0
    assert np.abs(native.divergence(native.read(tmp_path / "a.h5"))).max() < 1e-9


def test_petscs_own_options_work(tmp_path):
    (tmp_path / "log.opts").write_text("-log_view\n-options_left\n")
    done = solenoid(*RUN, "-ksp_view", "-ksp_monitor", "-ksp_converged_reason", "-mg_levels_ksp_max_it", 3,
                    "-malloc_dump", "-memory_view", "-options_file", tmp_path / "log.opts")
    assert done.returncode == 0, done.stderr
    for words in ("KSP Object", "KSP Residual norm", "converged due to", "maximum iterations=3", "Performance Summary",
                  "no unused options"):
        assert words in done.stdout
    assert "without effect" not in done.stdout


def test_options_that_petsc_reads_during_the_solve():
    result = summary(*RUN, "-pc_type", "bjacobi", "-sub_pc_type", "cholesky")
    assert result["iterations"] == 1 and result["notes"] == []


def test_solver_options_without_a_solver_get_a_note():
    (note,) = summary(*RUN, "-bc", "periodic", "-pc_type", "gamg")["notes"]
    assert "no linear solver" in note and "-pc_type" in note


@pytest.mark.parametrize("text", [
    CASE.encode("utf-8-sig"),
    CASE.replace("\n", "\r\n").encode("utf-16"),
    CASE.replace("\n", "\r").replace("-bc ", "\t-BC\t").rstrip().encode("latin-1"),
    CASE.replace("-bc ", "\u2013bc\u00a0").replace('"a #1.h5"', "\u201ca #1.h5\u201d").replace(",", ", ").encode(),
], ids=["bom", "utf16", "latin1", "typeset"])
def test_options_files_as_editors_save_them(text, tmp_path):
    (tmp_path / "case.opts").write_bytes(text)
    result = summary("-options_file", "case.opts", cwd=tmp_path, variant="sanitize")
    assert (result["grid_size"], result["output"], result["scheme"]) == ([12, 10], "a #1.h5", "spectral")
    assert result["spacing"] == pytest.approx([1 / 6, 1 / 5])


@pytest.mark.parametrize("text, words", [("My case\n-flow rest", "case.opts:1: stray word 'My'"),
                                         ("-flow rest\n-bcc open", "case.opts:2: unknown option -bcc"),
                                         ('-output "a.h5', "quote"), ("-options_file case.opts", "include each other")])
def test_bad_options_files(text, words, tmp_path):
    (tmp_path / "case.opts").write_text(text)
    assert words in refusal("-options_file", "case.opts", cwd=tmp_path)


def test_the_command_line_overrides_files_wherever_it_stands(tmp_path):
    result = summary("-grid_size", "24,8", "-bc", "open", "-case", "channel_cylinder", ranks=2)
    assert result["grid_size"] == [24, 8] and set(result["boundaries"].values()) == {"open"}

    native.noise(tmp_path / "in.h5")
    result = summary("-input", tmp_path / "in.h5", "-margin", 0, "-case", "chandrasekhar_reid_dirichlet")
    assert result["grid_size"] == [12, 9] and result["margin_cells"] == [0] * 4
    assert any("-grid_size" in note for note in result["notes"])


def test_prefix_push(tmp_path):
    (tmp_path / "a.opts").write_text("-bodies a -prefix_push body_a_\n-shape box -center 4,4 -radius 1\n-prefix_pop\n")
    assert summary("check", "-flow", "rest", "-spacing", 1, "-options_file", tmp_path / "a.opts")["body_points"] == 9


def test_an_installed_command_finds_its_cases(tmp_path):
    (tmp_path / "bin").mkdir()
    shutil.copy(built("solenoid"), tmp_path / "bin")
    shutil.copytree(ROOT / "options", tmp_path / "share" / "solenoid" / "options")
    done = launch(tmp_path / "bin" / "solenoid", "-case", "square_dirichlet", "-solver", "fft", cwd=BUILD.anchor)
    assert done.returncode == 0 and "5.6170e-03 after" in done.stdout, done.stderr
