"""A table rewritten with another velocity is the file that its writer would have made of that velocity."""
import itertools
import re

import numpy as np
import pytest

from conversion import random_field
from support import sample
from tabulation import Parses, rows_of, tabulate, text_of

RANDOM = np.random.default_rng(7)
GRID, BOX = rows_of(random_field(6, 5))[:, :2], rows_of(random_field(5, 4, 6))[:, :3]
OLD, NEW = RANDOM.normal(size=(2, 30, 2)) * 10.0 ** RANDOM.integers(-1, 2, (2, 30, 2))
ORDER = RANDOM.permutation(30)
BAD = np.arange(30) % 7 == 3


@pytest.fixture
def tables(tmp_path):
    return Parses(tmp_path)


def table(velocity, form="{:.4f}", separator=",", header="x,y,u,v,p", number=lambda text: text):
    rows = [[number(form.format(value)) for value in row] for row in np.c_[GRID, velocity, 5 + GRID[:, 0]][ORDER]]
    return text_of(rows, header.replace(",", separator), separator)


def test_number_formats_and_separators(tables):
    forms = ["{:.4f}", "{:.3e}", "{:+.4E}", "{:.18e}", "{:g}", "{:.4g}", "{:.15g}", "{:12.5f}", "{: .6e}", '"{:.3f}"']
    for form, separator in itertools.product(forms, [",", ";", "\t", " ", ", "]):
        tables.rewrites(table(OLD, form, separator), NEW, table(NEW, form, separator))
    for how in [dict(form="{:<14.6g}", separator=" "), dict(header=""),
                dict(separator=";", number=lambda text: text.replace(".", ",")),
                dict(form='"{:.3f}"', number=lambda text: text.replace(".", ",")),
                dict(form="{:.5E}", number=lambda text: text.replace("E", "D")),
                dict(form="{:.5e}", number=lambda text: re.sub("(e.)", r"\g<1>0", text)),
                dict(form="{:.3f}", number=lambda text: text.rstrip("0").rstrip("."))]:
        tables.rewrites(table(OLD, **how), NEW, table(NEW, **how))
    tables.check()


def test_unrounded_columns_get_every_digit(tables):
    for text in [table(OLD, "{}"), table(OLD.round(), "{:g}"), table(OLD.clip(-4, 4).round(), "{}")]:
        NEW.tofile(tables.folder / "new")
        output = tables.folder / "output"
        tabulate([{"input": tables.write(text), "result": tables.folder / "new", "output": output}])
        assert np.array_equal(np.loadtxt(output, delimiter=",", skiprows=1)[:, 2:4], NEW[ORDER])


def test_everything_else_is_kept_byte_for_byte(tables):
    def dressed(velocity):
        lines = table(velocity, header="x [µm],y [µm],u,v,p,é").splitlines()
        return "\n".join(["Température", lines[0], *(line + ",° à" for line in lines[1:9]), "", "# reprise ½",
                          *(line + ',"a, b"' for line in lines[9:]), "Fin"])

    encodings = ["utf-8", "utf-8-sig", "latin-1", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]
    for encoding, end in itertools.product(encodings, ["\n", "\r\n", "\r", "\r\r\n"]):
        old, new = (dressed(velocity).replace("\n", end).encode(encoding) for velocity in (OLD, NEW))
        tables.rewrites(old, NEW, new)
    for encoding in ["utf-8-sig", "utf-16"]:
        tables.rewrites(table(OLD, header="").encode(encoding), NEW, table(NEW, header="").encode(encoding))
    tables.rewrites(table(OLD).replace("\n", "\r\n", 9) + "\x1a", NEW, table(NEW).replace("\n", "\r\n", 9) + "\x1a")
    typographic = text_of([(*at, f"\xa0\N{MINUS SIGN}{abs(u):.4f}", f"{v:.4f}") for at, (u, v) in zip(GRID, OLD)])
    tables.rewrites(typographic, NEW, text_of([(*at, f"{u:.4f}", f"{v:.4f}") for at, (u, v) in zip(GRID, NEW)]))
    tables.check()


def test_gaps_rounding_and_other_grids(tables):
    for word in ["nan", "", "9.99e+009"]:
        gappy = table(np.where(BAD[:, None], np.nan, OLD)).replace("nan", word)
        tables.rewrites(gappy, NEW, table(NEW), {"notes": "4 rows that were gaps"})
    old, new = (text_of(np.c_[GRID, velocity, ~BAD][1:], "x,y,u,v,CHC", form="{:.4f}") for velocity in (OLD, NEW))
    tables.rewrites(old, NEW, new, {"notes": "1 grid points have no row"})
    rounding = np.abs(NEW.round(4) - NEW).max()
    tables.rewrites(table(OLD), NEW, table(NEW), {"notes": f"by up to {rounding:.1e}"})
    tables.rewrites(table(OLD), OLD.round(4) + 4e-5, table(OLD), {"warnings": "too few digits"})
    NEW[:25].tofile(tables.folder / "small")
    tables.rejects(table(OLD), "-output_layout input", result=tables.folder / "small", output=tables.folder / "none")
    tables.check()


def test_planes_zones_and_frames(tables):
    old, new = RANDOM.normal(size=(2, 120, 3))
    upright = [text_of(np.c_[GRID[:, 0], np.ones(30), GRID[:, 1], field[:30, [0, 2, 1]]], "x,y,z,u,v,w", form="{:.5f}")
               for field in (old, new)]
    tables.rewrites(upright[0], new[:30], upright[1])

    def zone(velocity, packing, width, first=0, count=120, more=""):
        rows = np.c_[BOX, velocity][first:first + count]
        values = (rows.T if packing == "BLOCK" else rows).reshape(-1, width)
        return text_of(values, f"ZONE I=5 J=4 K={count // 20} DATAPACKING={packing} {more}", "", "{:16.8E}")

    names = 'TITLE="a"\nVARIABLES="x" "y" "z" "u" "v" "w"\n'
    for how in [("POINT", 6), ("POINT", 5), ("BLOCK", 5)]:
        tables.rewrites(names + zone(old, *how), new, names + zone(new, *how))
        parts = [names + zone(velocity, *how, 60, 60) + zone(velocity, *how, 0, 60) for velocity in (old, new)]
        tables.rewrites(parts[0], new, parts[1])
        frames = [names + "".join(zone(velocity, *how, more=f"SOLUTIONTIME={t}") for t, velocity in enumerate(series))
                  for series in [(old, 2 * old, old), (old, new, old)]]
        tables.rewrites(frames[0], new, frames[1], frame=1)
    comsol = [text_of(np.c_[GRID, OLD, velocity], "% x y u @ t=0 v @ t=0 u @ t=1 v @ t=1", " ", "{:.6f}")
              for velocity in (OLD, NEW)]
    tables.rewrites(comsol[0], NEW, comsol[1], frame=1)
    tables.check()


def test_tecplot_repeats_are_taken_apart(tables):
    header = "VARIABLES=x y z u v p\nZONE I=6 J=5 F=BLOCK\n" + text_of(GRID.T, separator=" ")
    new = np.where(BAD[:, None], 0, NEW)
    new.tofile(tables.folder / "new")
    job = {"result": tables.folder / "new", "output": tables.folder / "output"}
    tabulate([{"input": tables.write(header + "89*0 31*2.5\n"), **job}])
    words = job["output"].read_text()[len(header):].split()
    values = [float(value) for count, _, value in (word.rpartition("*") for word in words)
              for _ in range(int(count or 1))]
    assert values == [0] * 30 + [*new.T.ravel()] + [2.5] * 30


@pytest.mark.parametrize("name, form", [("insight_mm.vec", "{:.6f}"), ("davis8_decimal_comma.txt", "{:g}"),
                                        ("openpiv_nan_flags.txt", "{:.4e}")])
def test_real_files_change_in_the_velocity_alone(tmp_path, name, form):
    old = [re.split(r"([,\s]\s+|\s+)", line) for line in sample(name).read_text().splitlines()]
    rows = np.array([[float(word.replace(",", ".")) for word in line[::2] if word] for line in old[1:]])
    new = RANDOM.normal(size=(len(rows), 2))
    new[np.lexsort(rows[:, :2].T)].tofile(tmp_path / "new")
    tabulate([{"input": sample(name), "result": tmp_path / "new", "output": tmp_path / "output"}])
    for line, vector in zip(old[1:], new):
        line[4], line[6] = (form.format(value).replace(".", "," if "comma" in name else ".") for value in vector)
    assert (tmp_path / "output").read_text().splitlines() == ["".join(line) for line in old]
