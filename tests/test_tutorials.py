"""The tutorials' commands, taken from their pages and run against an installed copy; and the manual's links."""
import csv
import json
import os
import re
import shlex
import sys

import h5py
import numpy as np
import pytest

from support import ROOT, launch
from test_install import installed

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def steps(page):
    """The text of a page's numbered sections."""
    sections = re.split(r"^## ", (ROOT / "docs" / page).read_text(), flags=re.MULTILINE)
    return "".join(section for section in sections if re.match(r"\d+\. ", section))


def blocks(text, *languages):
    return [(language, code) for language, code in FENCED.findall(text) if language in languages]


@pytest.fixture
def follow(tmp_path_factory, tmp_path):
    """Runs the shell and Python blocks of a text in an empty folder, and returns what each printed."""
    prefix = installed(tmp_path_factory.getbasetemp())
    package, = prefix.glob("lib/python*/*-packages")
    exports, = re.findall(r"^export .*", (ROOT / "README.md").read_text(), re.MULTILINE)
    # Python finds a package in ~/.local by itself. The outer make's job server is none of an inner one's business.
    start = (f"{exports} PYTHONPATH={package}{os.pathsep}$PYTHONPATH\nunset MAKEFLAGS MFLAGS MAKELEVEL\n"
             f'python3() {{ {shlex.quote(sys.executable)} -B "$@"; }}\n')

    def run(text):
        printed = []
        for language, code in blocks(text, "sh", "python"):
            script = start + (code if language == "sh" else f"python3 -c {shlex.quote(code)}")
            done = launch("bash", "-ec", script.replace("$HOME/.local", str(prefix)), cwd=tmp_path)
            assert done.returncode == 0, code + done.stdout + done.stderr
            printed.append(done.stdout)
        return printed

    return run


def numbers(text):
    return [float(word) for word in re.findall(r"(?<![\w.])-?\d+\.?\d*(?:e[-+]\d+)?", text)]


def rms(values):
    return np.sqrt(np.nanmean(values**2))


def is_picture(path):
    return path.read_bytes().startswith(b"\x89PNG") and path.stat().st_size > 20000


def test_a_host_gets_from_a_first_projection_to_a_drag_coefficient(follow):
    *projections, channel = follow(steps("host.md"))
    assert len(projections) == 3
    for printed in projections:
        before, after = numbers(printed.splitlines()[-1])
        assert before > 50 and after < 1e-10 * before
    _, drag, _ = numbers(channel.splitlines()[-1])
    assert f"the drag settles at {drag:.2f}," in steps("host.md") and drag == pytest.approx(5.5795, rel=0.01)


def test_a_measurement_gets_from_an_export_to_a_clean_field(follow, tmp_path):
    text = steps("measurement.md")
    printed = follow(text)

    (_, report), = blocks(text, "text")
    lines = {line.split()[0]: line for line in printed[1].splitlines()}
    for shown in report.splitlines():
        assert numbers(lines[shown.split()[0]]) == pytest.approx(numbers(shown), rel=0.03, abs=1e-10)

    truth, returned = (np.loadtxt(tmp_path / name)[:, 2:].reshape(36, 48, 2) for name in ("true.txt", "clean.txt"))
    with h5py.File(tmp_path / "clean.h5") as file:
        clean = file["velocity"][()]
    assert rms(clean - truth) < 0.025 and np.abs(returned - clean).max() < 1e-6 and is_picture(tmp_path / "clean.png")
    assert numbers(printed[-1])[-1] == pytest.approx(rms(clean - truth), rel=1e-3)
    assert f"It is {rms(clean - truth):.3f} m/s" in text

    inside = np.loadtxt(tmp_path / "cylinder.txt")[:, 4].reshape(36, 48) == 1
    with h5py.File(tmp_path / "cylinder.h5") as file:
        assert (file["velocity"][()].any(-1) == ~inside).all()

    frames = json.loads((tmp_path / "series.json").read_text())["series"]
    assert [frame["smooth_length"] for frame in frames] == [1, 1, 1] and (tmp_path / "clean_series.xdmf").exists()


def test_a_study_gets_from_a_list_of_solvers_to_a_plot(follow, tmp_path):
    def iterations(name):
        rows = list(csv.DictReader((tmp_path / name).read_text().splitlines()))
        assert {row["status"] for row in rows} == {"ok"}
        return {solver: [int(row["iterations"]) for row in rows if row["solver"] == solver]
                for solver in {row["solver"] for row in rows}}

    text = steps("study.md")
    assert "type: jacobi" in follow(text)[2] and is_picture(tmp_path / "mine.png")
    shown = {solver: numbers(counts) for solver, counts in re.findall(r"^\| `(\w+)` \|.*?\|(.*)", text, re.MULTILINE)}
    found = iterations("study.csv")
    assert set(found) == set(shown)
    for solver in set(shown) - {"gamg"}:  # whose counts change with PETSc's version
        assert found[solver] == pytest.approx(shown[solver], rel=0.05, abs=1), solver
    assert max(iterations("mine.csv")["jacobi"]) < 30
    assert max(iterations("sphere.csv")["stencilmg"]) < min(found["stencilmg"])


def anchors(page):
    """Those that GitHub makes of a page's headings."""
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_of_the_manual_leads_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)\s]+)\)", FENCED.sub("", page.read_text()))
             if "://" not in link]
    broken = []
    for page, link in links:
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or anchor and anchor not in anchors(target):
            broken.append(f"{page.name}: {link}")
    assert len(links) > 100 and not broken, "\n".join(broken)
