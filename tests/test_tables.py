"""Tables as people save them give the clean file's field, and damaged ones an error that says where."""
import itertools

import numpy as np
import pytest

from conversion import RUNS, as_plane, convert, load, random_field, save
from tabulation import Tables, rows_of, text_of, with_gaps

PLANE, STEREO, VOLUME = random_field(6, 5), random_field(6, 5, components=3), random_field(5, 4, 6)
EVEN = {**PLANE, "x": np.arange(6) * 0.25 - 1, "y": np.arange(5) * 2.0}
ROWS = rows_of(PLANE)
CLEAN = text_of(ROWS, "x,y,u,v")
LINES = CLEAN.splitlines(keepends=True)


@pytest.fixture
def tables(tmp_path):
    return Tables(tmp_path)


def replacing(number, line):
    return "".join(LINES[:number - 1] + [line] + LINES[number:])


def test_every_dialect_in_any_row_order(tables):
    random = np.random.default_rng(1)
    forms = ["{}", "{:.18e}", '"{}"', " {:+14.8f} "]
    for separator, decimal, form, named in itertools.product(",;\t| ", ".,", forms, [True, False]):
        if separator == decimal and '"' not in form:
            continue
        datasets, names = (VOLUME, "xyzuvw") if random.integers(2) else (PLANE, "xyuv")
        text = text_of(random.permutation(rows_of(datasets)), separator.join(names) * named, separator, form)
        tables.gives(text.replace(".", decimal), datasets, {"table": "1", "gaps": "0"})
    tables.gives(text_of(ROWS, "x\t\ty\t\tu\t\tv", "\t\t"), PLANE)
    tables.gives(text_of(ROWS, form="{:.10E}").replace("E", "D").replace("-", "\N{MINUS SIGN}"), PLANE)
    tables.check(variant="sanitize")


def test_encodings_and_line_ends(tables):
    text = "Température\n" + text_of(ROWS, "X [µm],Y [µm],U [µm/s],V [µm/s]")
    encodings = ["utf-8", "utf-8-sig", "latin-1", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]
    for encoding, end in itertools.product(encodings, ["\n", "\r\n", "\r", "\r\r\n"]):
        tables.gives(text.replace("\n", end).encode(encoding), PLANE, {"length_unit": "µm", "velocity_unit": "µm/s"})
    tables.gives(("\ufeff\N{WATER WAVE}\n" + CLEAN).encode("utf-16-be"), PLANE)
    tables.gives(CLEAN.rstrip(), PLANE)
    tables.gives(CLEAN + "\x1a", PLANE)
    tables.rejects(CLEAN.encode("utf-16")[:-1], "UTF-16", "cut off")
    tables.rejects(bytes(range(256)), "neither text")
    tables.check(variant="sanitize")


def test_numbers_are_rounded_correctly(tables):
    random = np.random.default_rng(2)
    values = random.normal(size=800) * 10.0 ** random.choice([0, 0, 0, -9, 25, -200, 300, -315], 800)
    words = [form.format(value) for value in values for form in ("{}", "{:.18e}", "{:.6g}", "{:.30e}", "{:.22f}")]
    # Midpoints between doubles, and their nearest neighbours.
    words += [f"{(2 ** 53 + 2 * k + 1) * 10 ** digits + nudge}e-{digits}"
              for k in range(100) for digits, nudge in [(0, 0), (3, 1), (3, -1), (900, 1)]]
    datasets = {"x": np.arange(55.0), "y": np.arange(40.0), "velocity": np.reshape([*map(float, words)], (40, 55, 2))}
    rows = [(*row[:2], *words[2 * r:2 * r + 2]) for r, row in enumerate(rows_of(datasets))]
    tables.gives(text_of(rows), datasets)
    tables.check()


def test_titles_comments_and_spare_cells(tables):
    bare = text_of(ROWS, separator=" ")
    for title in ["Wake\n\n", "Run 12 at 20 Hz, 64 x 64 vectors\n", "sep=,\n", "Size,6,5,1\nDate,2020-01-02\n,,,\n",
                  "Velocity u, v over x, y\n", "position,position,velocity,velocity\n", "6 5\n"]:
        tables.gives(title + CLEAN, PLANE, {"fields": "u,v"})
    for title in ["Wake\n", "6 5\n", "My own wake data\n\n", "# x, y, u, v\n", "% x y u v\n% by hand\n"]:
        tables.gives(title + bare, PLANE)
    tables.gives("```csv\n" + CLEAN + "```\nEnd of data\n", PLANE)
    tables.gives(replacing(3, "\n  \n,,,\n# a remark\n" + LINES[2]) + ",,,\n\n", PLANE)
    tables.gives(CLEAN.replace("\n", ",\n"), PLANE)
    tables.gives(bare.replace("\n", " # fine\n"), PLANE)
    tables.gives(text_of([(r, '"a, ""b"""', *row[::-1], "") for r, row in enumerate(ROWS)], ",Note,V,U,Y,X,p"), PLANE)
    tables.gives(replacing(1, "x,y,u,v\n[mm],[mm],[m/s],[m/s]\n"), PLANE, {"length_unit": "mm", "velocity_unit": "m/s"})
    tables.check(variant="sanitize")


def test_a_lone_decimal_comma_is_found(tables):
    datasets = {"x": np.arange(100.0), "y": np.arange(50.0), "velocity": np.ones((50, 100, 2))}
    datasets["velocity"][33, 17, 1] = 1.5
    tables.gives(text_of(rows_of(datasets), "x;y;u;v", ";", "{:g}").replace(".", ","), datasets)
    tables.check()


def test_names_and_units(tables):
    for names, unit in [("x-coordinate,y-coordinate,x-velocity,y-velocity", ""), ("Points:0,Points:1,U:0,U:1", ""),
                        ("X (m),Y (m),Velocity[i] (m/s),Velocity[j] (m/s)", "m"), ("x_mm,y_mm,Ux,Uy", "mm"),
                        ("X [ m ], Y [ m ], Velocity u [ m s^-1 ], Velocity v [ m s^-1 ]", "m"),
                        ("'pos x','pos y','vel_x','vel_y'", ""), ("x/mm,y/mm,U mean,V mean", "mm")]:
        tables.gives(text_of(ROWS, names), PLANE, {"length_unit": unit})
    for names in ["x (cm) y (cm) u (m/s) v (m/s)", "X cm Y cm U m/s V m/s", '"x cm" "y cm" "u m/s" "v m/s"']:
        tables.gives(text_of(ROWS, names, " "), PLANE, {"length_unit": "cm", "velocity_unit": "m/s"})
    wide = np.c_[ROWS, ROWS[:, 2:] + 1]
    tables.gives(text_of(wide, "x,y,Vx,Vy,V,|V|"), PLANE, {"fields": "Vx,Vy"})
    tables.gives(text_of(wide, "x,y,u,v,u',v'"), PLANE)
    tables.gives(text_of(wide, "x,y,u [m/s],v [m/s],u [px],v [px]"), PLANE)
    tables.rejects(text_of(wide, "x,y,u,v,ux,uy"), '3 "u", 5 "ux"', "-input_fields")
    tables.rejects(text_of(wide, "x [m],y [m],u,v,x [mm],y [mm]"), '1 "x [m]", 5 "x [mm]"', "-input_coordinates")
    tables.rejects(text_of(ROWS, "r theta ur ut", " "), '2 "theta"', "-input_coordinates")
    tables.rejects(text_of(ROWS[:, :3], "x,y,u"), "line 1", "-input_fields")
    tables.rejects(text_of(ROWS, "x [m],y [mm],u,v"), "one unit")
    tables.check(variant="sanitize")


def test_options_choose_columns(tables):
    level = np.arange(30) % 4 / 4
    text = text_of(np.c_[ROWS[:, ::-1], level], "B,b,Far [m],near side,level")
    chosen = {"coordinates": "NEAR_SIDE,far", "fields": "b,B"}
    tables.gives(text, PLANE, {"fields": "b,B"}, **chosen)
    tables.gives(text, {**PLANE, "mask": level.reshape(5, 6) > 0}, coordinates="4,3", fields="2,1", mask="5")
    tables.gives(text, {**PLANE, "mask": level.reshape(5, 6) >= 0.5}, **chosen, mask="level", mask_threshold=0.5)
    tables.gives(text_of(np.c_[level, ROWS]), PLANE, coordinates="2,3")
    tables.gives(text_of(np.c_[ROWS[:, :2], level, ROWS[:, 2:]]), PLANE, fields="4,5")
    tables.gives(text_of(np.c_[ROWS, level > 0], "x,y,u,v,mask"), PLANE, {"notes": '"mask" is not used'})
    tables.rejects(CLEAN, '"p"', '4 "v"', fields="u,p")
    tables.rejects(CLEAN, '"9"', "-mask", mask="9")
    tables.rejects(CLEAN, "two or three", fields="u")
    tables.rejects(CLEAN, "second role", fields="u,u")
    tables.rejects(text_of(rows_of(VOLUME), "x,y,z,u,v,w"), "z varies", fields="u,v")
    tables.rejects(text_of(rows_of(STEREO), "x,z,u,v,w"), "-input_fields", coordinates="x,z")
    tables.check(variant="sanitize")


def test_columns_without_names(tables):
    bad, level = np.arange(30) % 7 == 3, np.linspace(28, 88, 30)
    tables.gives(text_of(np.c_[ROWS, level]), PLANE, {"notes": "no names"})
    for extra in [[bad], [~bad], [1 - 2 * bad], [level, bad], [bad, 0 * bad], [0 * bad, bad]]:
        tables.gives(text_of(np.column_stack([ROWS, *extra])), with_gaps(PLANE, bad), {"notes": "gap where column"})
    halves = text_of(np.c_[ROWS, np.arange(30) % 2])
    tables.rejects(halves, "column 5", "isValid", "-input_fields")
    tables.gives(halves, PLANE, fields="3,4")
    tables.gives(text_of(np.insert(rows_of(STEREO), 2, 7, axis=1)), as_plane(STEREO))
    tables.rejects(text_of(np.insert(ROWS, 2, 7, axis=1)), "z or u", "-input_coordinates")
    tables.rejects(text_of(np.c_[np.arange(30) % 6, np.arange(30) // 6, ROWS]), "1,2 or 3,4")
    tables.rejects(text_of(ROWS[:, :3]), "too few")
    tables.check(variant="sanitize")


def test_planes(tables):
    x, y, u, v, w = rows_of(STEREO).T
    tables.gives(text_of(zip(x, y, u, v, w), "x,y,u,v,w"), as_plane(STEREO))
    tables.gives(text_of(zip(x, y, 1e-9 * u, u, v, w), "x,y,z,u,v,w"), as_plane(STEREO))
    tables.gives(text_of(np.insert(ROWS, 2, 0.5, axis=1), "x,y,z,u,v"), PLANE)
    tables.gives(text_of(zip(x, 0 * x, y, u, w, v), "x,y,z,u,v,w"), as_plane(STEREO), {"notes": "x-z plane"})
    tables.gives(text_of(zip(0 * x, x, y, w, u, v), "x,y,z,u,v,w"), as_plane(STEREO), {"fields": "v,w,u"})
    tables.gives(text_of(ROWS, "x,z,u,w"), PLANE)
    tables.rejects(text_of(ROWS, "x,z,u,v"), "z varies")
    tables.rejects("".join(LINES[:7]), "one line")
    tables.check(variant="sanitize")


def test_missing_rows_and_values_are_gaps(tables):
    random = np.random.default_rng(3)
    for n in [(4, 4), (7, 9), (13, 5), (5, 7, 4)]:
        datasets = random_field(*n)
        rows, gaps = rows_of(datasets), np.arange(np.prod(n)) % 11 == 5
        tables.gives(text_of(random.permutation(rows[~gaps])), with_gaps(datasets, gaps), {"gaps": str(gaps.sum())})
    line = rows_of(EVEN)[:, 0] == EVEN["x"][2]
    tables.gives(text_of(rows_of(EVEN)[~line]), with_gaps(EVEN, line), {"notes": "no rows on 1 of its grid lines"})
    for word, separator in itertools.product(["NaN", "-inf", "", "n/a", "#N/A", "-1.#IND", "-nan(ind)"], ",\t"):
        rows = [(*ROWS[0, :2], word, word), *ROWS[1:]]
        tables.gives(text_of(rows, separator.join("xyuv"), separator), with_gaps(PLANE, np.arange(30) == 0))
    for ranks, variant in RUNS:
        tables.check(ranks, variant)


def test_stretched_axes_are_kept(tables):
    for x in [10.0 ** np.arange(-5, 1), np.arange(6.0) ** 2, np.array([0, 1, 2, 4, 6, 8.0]), 1.01 ** np.arange(6)]:
        datasets, gaps = {**PLANE, "x": x}, np.arange(30) == 8
        tables.gives(text_of(rows_of(datasets)), datasets)
        tables.gives(text_of(rows_of(datasets)[~gaps]), with_gaps(datasets, gaps))
    tables.check()


@pytest.mark.parametrize("n", [(9, 7), (40, 33), (6, 5, 7)])
def test_jitter_leaves_exactly_uniform_axes(tables, n):
    random, steps = np.random.default_rng(n), np.array([0.621, 1.88, 1e-3])[:len(n)]
    datasets = {**random_field(*n), **{name: step * (np.arange(size) - 3) for name, step, size in zip("xyz", steps, n)}}
    rows = random.permutation(rows_of(datasets))
    rows[:, :len(n)] += 5e-4 * steps * random.uniform(-1, 1, (len(rows), len(n)))
    convert([{"input": tables.write(text_of(rows)), "output": tables.folder / "even.h5"}])
    found = load(tables.folder / "even.h5")
    assert np.array_equal(found["velocity"], datasets["velocity"])
    for name, step in zip("xyz", steps):
        assert np.ptp(np.diff(found[name])) < 1e-13 * step
        assert np.abs(found[name] - datasets[name]).max() < 5e-4 * step


def test_damage_is_reported_with_its_line(tables):
    random = np.random.default_rng(4)
    angle, radius = (grid.ravel() for grid in np.meshgrid(np.arange(8) * np.pi / 4, 1 + np.arange(4)))
    tables.rejects(text_of(random.random((200, 4)), "x,y,u,v"), "line 2", "scattered")
    tables.rejects(text_of(np.c_[radius * np.cos(angle), radius * np.sin(angle), radius, angle].round(6)), "scattered")
    tables.rejects(text_of(rows_of(EVEN), "x,y,u,v") + "-0.9,2,1,1\n", "line 32", "scattered")
    tables.rejects(CLEAN + LINES[4], "line 32", "duplicate", "line 5")
    tables.rejects(CLEAN + CLEAN, "line 32", "not a number")
    for cut in [LINES[-1].rpartition(",")[0], "2", "-"]:
        tables.rejects(replacing(31, cut), "line 31", "cut off")
    for form, lost in [("{:.8f}", 3), ("{:.8e}", 2), ("{:.8e}", 5)]:
        tables.rejects(text_of(ROWS, "x,y,u,v", form=form)[:-lost], "line 31", "cut off")
        tables.gives(text_of(ROWS, "x,y,u,v", form=form)[:-1], PLANE)
    for number in [2, 3, 4, 20]:
        tables.rejects(replacing(number, "1,2\n"), f"line {number}:", "2 cells")
        tables.rejects(replacing(number, "1,2,3,4,5\n"), f"line {number}:", "5 cells")
        tables.rejects(replacing(number, "1,2,about 3,4\n"), f"line {number}:", '"about 3"', "column 3")
        tables.rejects(replacing(number, '1,2,"3,000",4\n'), f"line {number}:", '"3,000"', "thousands")
        tables.rejects(replacing(number, "nan,2,3,4\n"), f"line {number}:", "x coordinate")
    tables.rejects("".join(LINES[1:2] + ["oops\n"] + LINES[2:]), "line 2:")
    tables.rejects(text_of(ROWS, "x,y,z,u,v,w"), "line 2", "names 6")
    tables.rejects("x,y,u,v\n", "without rows")
    tables.rejects("\n \n", "empty")
    for ranks, variant in RUNS[:2]:
        tables.check(ranks, variant)


def test_limits(tables):
    tables.rejects(replacing(9, "1," * 40000 + "\n"), "line 9", "65536")
    tables.rejects(text_of(np.ones((9, 300))), "line 1", "256")
    tables.rejects("prose\n" * 1001 + CLEAN, "line 1001", "1000")
    tables.rejects(text_of(np.repeat(np.arange(3000), 6).reshape(-1, 6), "x,y,z,u,v,w"), "3000 x 3000 x 3000")
    with tables.path(".txt").open("w") as file:
        file.write(CLEAN)
        file.truncate(2 ** 31 + 1)
    tables.refuses(tables.path(".txt"), "limit", str(2 ** 31))
    tables.check()


@pytest.mark.parametrize("ranks, variant", RUNS[:2])
def test_csv_output_reads_back_bit_for_bit(tmp_path, ranks, variant):
    random = np.random.default_rng(5)
    fields = [EVEN, as_plane(STEREO), VOLUME, {**PLANE, "x": np.array([0, 1, 2, 4, 5, 6.0]), "y": np.arange(5) * 0.1}]
    jobs = []
    for f, datasets in enumerate(fields):
        shape = datasets["velocity"].shape
        datasets = {**datasets, "velocity": random.normal(size=shape) / 3e7, "mask": random.random(shape[:-1]) < 0.3}
        datasets["velocity"][1, 2] = np.nan
        source = {"input": save(tmp_path / f"{f}.h5", **{k: 1.0 * v for k, v in datasets.items()}), "gaps": "fill"}
        jobs += [{**source, "output": tmp_path / f"{f}-direct.h5"},
                 {**source, "output": tmp_path / f"{f}.csv", "divergence": 1, "vorticity": 1},
                 {"input": tmp_path / f"{f}.csv", "output": tmp_path / f"{f}-back.h5"}]
    assert all(result["gaps"] == "0" for result in convert(jobs, ranks=ranks, variant=variant)[2::3])
    for f in range(len(fields)):
        direct, back = load(tmp_path / f"{f}-direct.h5"), load(tmp_path / f"{f}-back.h5")
        assert direct.keys() - back.keys() == {"gaps"} and "mask" in back
        assert all(back[name].tobytes() == direct[name].tobytes() for name in back)
    table, direct = np.genfromtxt(tmp_path / "2.csv", delimiter=",", names=True), load(tmp_path / "2-direct.h5")
    assert np.array_equal(np.column_stack([table[name] for name in "xyzuvw"]), rows_of(direct))
    assert np.array_equal(table["gaps"], direct["gaps"].ravel())
    assert np.array_equal(table["divergence"], np.arange(120))
    assert np.array_equal(table["vorticity_z"], 3 * np.arange(120) + 2)
