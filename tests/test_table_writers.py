"""The exports of Tecplot and the PIV programs: files made here in their manner, and real ones."""
import numpy as np
import pytest

from conversion import as_plane, convert, load, random_field
from support import sample, summary
from tabulation import Tables, rows_of, text_of, with_gaps

PLANE, STEREO, VOLUME = random_field(6, 5), random_field(6, 5, components=3), random_field(5, 4, 6)
ROWS = rows_of(PLANE)
BAD = np.arange(30) % 7 == 3
GAPPY = with_gaps(PLANE, BAD)
SI = {"length_unit": "mm", "velocity_unit": "m/s"}


def test_piv_programs(tmp_path):
    tables = Tables(tmp_path)
    insight = ('TITLE="C:\\ZONE I=9\\" VARIABLES="X mm", "Y mm", "U m/s", "V m/s", "CHC", '
               'DATASETAUXDATA Application="PIV" ZONE I=6, J=5, F=POINT')
    tables.gives(text_of(np.c_[ROWS, np.where(BAD, -3, 2)][::-1], insight, ", "), GAPPY, SI)
    resaved = ";".join('"' + cell.replace('"', '""') + '"' for cell in insight.split(","))
    tables.gives(text_of(np.c_[ROWS, ~BAD], resaved, ";").replace(".", ","), GAPPY, SI)
    tables.rejects(text_of(np.c_[ROWS, ~BAD][:-2], insight, ", "), "line 29", "promises 30", "after 28")

    davis = '#DaVis 8.1.6 2D-vector 32 5 6 "position" "mm" "position" "mm" "velocity" "m/s"'
    zeroed = np.c_[ROWS[:, :2], ROWS[:, 2:] * ~BAD[:, None]]
    tables.gives(text_of(zeroed, davis, "\t").replace(".", ","), GAPPY, {**SI, "format": "DaVis"})
    tables.gives(text_of(np.insert(rows_of(STEREO), 2, 0, axis=1), davis.replace("2D", "3D"), "\t"), as_plane(STEREO))
    tables.gives(text_of(np.c_[~BAD, ROWS], davis + "\nisValid;x;y;Vx;Vy", ";"), GAPPY, SI)
    tables.rejects(text_of(zeroed[:24], davis, "\t"), "promises 30", "after 24")
    davis = 'TITLE = "B1"\nVARIABLES = "x [mm]", "y [mm]", "Vx [m/s]", "Vy [m/s]", "isValid"\nZONE T="0", I=6, J=5'
    tables.gives(text_of(np.c_[ROWS, ~BAD], davis, " "), GAPPY, SI)

    flags = np.c_[ROWS, BAD & (np.arange(30) < 9), BAD & (np.arange(30) >= 9)]
    tables.gives(text_of(flags, "# x\ty\tu\tv\tflags\tmask", "\t"), GAPPY)
    tables.gives(text_of(np.c_[ROWS, ROWS[:, 2], BAD], "# x y u v s2n mask", "\t"), GAPPY)

    title = "PIVlab, ASCII chart output - 02-Jan-2020\nFRAME: 1, filenames: A: 1 & B: 2, xy (px -> m): 0.5, uv: 15\n"
    names = ["x [mm]", "y [mm]", "u [m/s]", "v [m/s]", "Vector type [-]", "shear rate (magnitude) [1/s]"]
    typed = np.c_[ROWS, ~BAD * (1 + np.arange(30) % 2), ROWS[:, 3]].reshape(5, 6, -1).swapaxes(0, 1).reshape(30, -1)
    for separator in ",\t ":
        for header in ["", separator.join(names), title.rstrip(), title + separator.join(names)]:
            tables.gives(text_of(typed, header, separator), GAPPY, SI if "[-]" in header else {})
    pivlab = '# x [mm] y [mm] u [m/s] v [m/s] isNaN?\nVARIABLES = "x", "y", "u", "v", "isNaN"\nZONE I=6, J=5, K=1'
    tables.gives(text_of(np.c_[ROWS, BAD], pivlab, " "), GAPPY, SI)

    dantec = ">>*HEADER*<<\nFileID:DSExport.CSV\nGridSize:{Width=6, Height=5}\nTimeStamp:#3, 0.25 s\n\n>>*DATA*<<\n"
    names = ("x,y,x (pix)[pix],y (pix)[pix],x (mm)[mm],y (mm)[mm],U pix[px],V pix[px],U[m/s],V[m/s],"
             "Std dev (U)[m/s],Status")
    status = np.where(BAD, 1 + 3 * (np.arange(30) % 2), 16 * (np.arange(30) % 2))
    position, velocity = ROWS[:, :2], ROWS[:, 2:]
    rows = np.c_[np.arange(30) % 6, np.arange(30) // 6, 9 * position, position, 9 * velocity, velocity, BAD, status]
    tables.gives(text_of(rows, dantec + names), GAPPY, {**SI, "fields": "U[m/s],V[m/s]", "time": "0.25"})
    worded = [(*row, "Rejected" if bad else '"Valid"') for row, bad in zip(rows[:, :-1], BAD)]
    tables.gives(text_of(worded, dantec + names), GAPPY)
    tables.rejects(text_of(rows[:-1], dantec + names), "promises 30")
    tables.check(variant="sanitize")


def test_tecplot(tmp_path):
    tables, rows = Tables(tmp_path), rows_of(VOLUME)
    names = 'title = "a"\nvariables = X, Y\n"Z"\n"U" "V" "W"\n'
    zone = names + 'ZONE T="I=2"\n I=5, J=4, K=6, ZONETYPE=Ordered\n DATAPACKING={}\n DT=(DOUBLE)\n AUXDATA N="x"'
    tables.gives(text_of(rows, zone.format("POINT"), " "), VOLUME, {"format": "Tecplot"})
    for width in [1, 5, 6, 120]:
        tables.gives(text_of(rows.reshape(-1, width), zone.format("POINT"), " "), VOLUME)
        tables.gives(text_of(rows.T.reshape(-1, width), zone.format("BLOCK"), ", "), VOLUME)
    block = text_of(rows.T, zone.format("BLOCK"), " ")
    tables.gives(block.replace(f"{rows[0, 2]} " * 20, f"20*{rows[0, 2]} "), VOLUME)
    tables.rejects(block[:-200], "promises 720", "cut off")
    tables.rejects(block + "1\n", "line 16", "more than")
    tables.rejects(block.replace("I=5", "I=2000000000"), "promises 48000000000")
    tables.rejects(block.replace("I=5", "I=-5"), "line 6", "positive integer")
    tables.rejects(block.replace("DT=", "VARLOCATION=([4-6]=CELLCENTERED) DT="), "cell-centred")
    tables.rejects(names + "ZONE I=5\n", "cut off")
    tables.gives(text_of(rows, names + "ZONE N=120, E=1, F=FEPOINT, ET=BRICK", " ") + "1 2 7 6 21 22 27 26\n", VOLUME)

    planes = "".join(text_of(plane, "ZONE I=5 J=4", " ") for plane in rows.reshape(6, 20, 6))
    tables.gives(names + planes, VOLUME, {"frames": "1", "notes": "6 zones"})
    series = names + "".join(text_of(rows * [1, 1, 1, t, t, t], f"ZONE SOLUTIONTIME={t / 4}", " ") for t in (1, 2, 3))
    tables.gives(series, VOLUME, {"frames": "3", "time": "0.25"})
    tables.gives(series, {**VOLUME, "velocity": 2 * VOLUME["velocity"]}, {"time": "0.5"}, frame=1)
    tables.rejects(series, "frame 3", frame=3)
    tables.rejects(series + "ZONE VARSHARELIST=([1-3]=1)\n1 2 3\n", "shared")
    tables.check(variant="sanitize")


# The lines to skip, the rows that are gaps, and how many they are.
SAMPLES = {
    "insight_mm.vec": (1, lambda rows: rows[:, 4] <= 0, 353),
    "davis8_decimal_comma.txt": (1, lambda rows: ~rows[:, 2:].any(axis=1), 2530),
    "openpiv_nan_flags.txt": (1, lambda rows: rows[:, 4:].any(axis=1) | np.isnan(rows[:, 2]), 715),
    "openpiv_vortex.txt": (1, lambda rows: rows[:, 4:].any(axis=1), 0),
    "openpiv_headerless.vec": (0, lambda rows: np.isnan(rows[:, 2]), 0),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_real_files_match_numpy(tmp_path, name):
    skip, is_gap, count = SAMPLES[name]
    lines = sample(name).read_text().replace(", ", " ").replace(",", ".").splitlines()
    rows = np.loadtxt(lines[skip:])
    rows = rows[np.lexsort(rows[:, :2].T)]
    x, y, gaps = np.unique(rows[:, 0]), np.unique(rows[:, 1]), is_gap(rows)
    [result] = convert([{"input": sample(name), "output": tmp_path / "read.h5"}])
    found = load(tmp_path / "read.h5")
    assert int(result["gaps"]) == gaps.sum() == count
    velocity = np.where(gaps[:, None], np.nan, rows[:, 2:4])
    np.testing.assert_array_equal(found["velocity"], velocity.reshape(len(y), len(x), 2))
    for axis, printed in [(found["x"], x), (found["y"], y)]:
        np.testing.assert_allclose(axis, np.linspace(printed[0], printed[-1], len(printed)), rtol=0, atol=1e-12)


@pytest.mark.parametrize("name", SAMPLES)
def test_real_files_project_to_zero_divergence(tmp_path, name):
    before = summary("-input", sample(name), "-bc", "open", "-output", tmp_path / "clean.h5")["divergence_before"]
    clean = load(tmp_path / "clean.h5")
    u, v = np.moveaxis(clean["velocity"], -1, 0)
    divergence = np.gradient(u, clean["x"], axis=1) + np.gradient(v, clean["y"], axis=0)
    assert np.abs(divergence).max() < 1e-9 * before
