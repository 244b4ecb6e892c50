"""Flags, sentinels, stems and geometry in tables, and the exports of simulation programs."""
import numpy as np
import pytest

from conversion import load, random_field
from support import summary
from tabulation import Parses, rows_of, text_of, with_gaps

PLANE, STEREO, VOLUME = random_field(6, 5), random_field(6, 5, components=3), random_field(5, 4, 6)
ROWS = rows_of(PLANE)
BAD = np.arange(30) % 7 == 3
GAPPY = with_gaps(PLANE, BAD)


@pytest.fixture
def tables(tmp_path):
    return Parses(tmp_path)


def flagged(header, *columns, **how):
    return text_of(np.column_stack([ROWS, *columns]), header, **how)


def test_flags_of_known_writers(tables):
    tables.gives(flagged('"Points:0","Points:1","U:0","U:1","vtkValidPointMask"', ~BAD), GAPPY)
    for header in ["# x\ty\tu\tv\tmask", "# OpenPIV 0.21\n# window 32\n# x y u v mask"]:
        tables.gives(flagged(header, BAD, separator="\t"), GAPPY)
    tables.gives(flagged("# x y u v mask", ~BAD, separator=" "), with_gaps(PLANE, ~BAD), {"warnings": "-valid mask"})
    tables.gives(flagged("# x y u v mask", ~BAD, separator=" "), GAPPY, valid="mask")

    legend = "# var 5: '{0}' - status: 0=Disabled, 1=NoResult, 2=Outlier, 3=ValidData, 4=OtherPeak, 5={1}\n"
    header = legend + 'VARIABLES = "x", "y", "u", "v", "{0}"\nZONE I=6, J=5, F=POINT'
    codes = np.arange(30) % 3 + 3 * ~BAD
    for name in ["flag", "flags"]:
        tables.gives(flagged(header.format(name, "Interpolated"), codes, separator=" "), GAPPY, {"notes": "legend"})
    tables.gives(flagged(header.format("flag", "Odd"), codes, separator=" "), PLANE, {"warnings": "-valid flag"})
    tables.gives(flagged("# status: 0 = good; -1 = masked\nx,y,u,v,status", -1 * BAD), GAPPY)
    tables.gives(flagged("# flag: 0=valid, 1=masked\nx,y,u,v,flag,mask", BAD, ~BAD), GAPPY, {"warnings": "-valid mask"})
    tables.gives(flagged("# x y u v mask p", BAD, ROWS[:, 2], separator=" "), GAPPY)

    peak, rounded = np.linspace(0.3, 0.9, 30), {**PLANE, "velocity": PLANE["velocity"].round(1)}
    for mark in [-1, 0, -0.4]:
        jpiv = text_of(np.c_[rows_of(rounded), np.where(BAD, mark, peak)], separator=" ", form="{:+.4E}")
        tables.gives(jpiv, with_gaps(rounded, BAD))
    tables.gives(flagged("", np.where(BAD, -1, peak)), GAPPY)
    tables.gives(flagged("", np.where(BAD, 0, peak)), PLANE, {"warnings": "-valid 5"})
    tables.gives(flagged("", peak - 0.4), PLANE)
    tables.check()


def test_valid_and_invalid_options(tables):
    early = np.arange(30) < 12
    tables.gives(flagged("x,y,u,v,Peak ratio", np.where(BAD, -0.5, 0.5)), GAPPY, valid="peak_ratio")
    tables.gives(flagged("x,y,u,v,q", -3 * BAD), GAPPY, invalid="5")
    tables.gives(flagged("x,y,u,v,a,b", ~(BAD & early), BAD & ~early), GAPPY, valid="a", invalid="b")
    tables.gives(flagged("x,y,u,v,isValid", BAD), GAPPY, invalid="isValid")
    tables.gives(flagged("x,y,u,v,isValid,mask", BAD, BAD), PLANE, valid="none")
    tables.gives(flagged("", early), with_gaps(PLANE, early), invalid="5")
    tables.gives(flagged("", ROWS[:, 2], ROWS[:, 3], ~BAD), GAPPY, valid="7")
    worded = text_of([(*row, not bad) for row, bad in zip(ROWS, BAD)], "x,y,u,v,keep")
    tables.gives(worded, GAPPY, valid="keep")
    tables.gives(worded, PLANE, {"warnings": "-valid keep"})
    for name, values in [("mask", BAD), ("Status", 7 * BAD), ("outlier_code", 0 * BAD), ("ok", 1 - 2 * BAD)]:
        tables.gives(flagged(f"x,y,u,v,{name}", values), PLANE, {"warnings": f"or -invalid {name} "})
    tables.gives(flagged("", BAD), PLANE, {"warnings": "-valid 5"}, fields="3,4")
    tables.gives(flagged("x,y,u,v,gaps,p,zone,c [K]", BAD, ROWS[:, 2], 0 * BAD, BAD), PLANE)
    tables.rejects(flagged("x,y,u,v"), '"good"', "-valid", valid="good")
    tables.rejects(flagged("x,y,u,v"), "-invalid", "second role", invalid="u")
    tables.rejects(flagged("x,y,u,v,a", BAD), "second role", valid="a", invalid="a")
    tables.check()


def test_sentinels_are_gaps_but_data_never(tables):
    def having(value, scale=1):
        velocity = PLANE["velocity"] * scale
        velocity[BAD.reshape(5, 6), 1] = value
        return {**PLANE, "velocity": velocity}

    for value in [9.99e9, -9999, 1e30, float(np.float32(1e20)), 9.969209968386869e36, 9.96921e36, -3.40282e38]:
        tables.gives(text_of(rows_of(having(value)), "x,y,u,v"), GAPPY, {"notes": "sentinel"})
    for datasets, warning in [(having(-9999, 100), ""), (having(1e30, 1e29), ""), (having(123456), ""),
                              (having(-9999, 20), "9999"), (having(999, 0), "999"),
                              ({**PLANE, "velocity": np.full((5, 6, 2), 1e30)}, "1e+30")]:
        tables.gives(text_of(rows_of(datasets), "x,y,u,v"), datasets, {"warnings": warning})
    tables.gives(text_of(rows_of(having(1e30)), "x,y,u,v"), having(1e30), valid="none")
    tables.check()


def test_components_with_a_common_stem(tables):
    for names in ["Bx,By", "UMean_x,UMean_y", "U0,U1", "U_1,U_2", "B/x,B/y", "flux:0,flux:1", "mf.Bx (T),mf.By (T)",
                  "u2,v2", "dx,dy", "flux_x,flux_y", "Velocity1,Velocity2", "B[i],B[j]"]:
        tables.gives(flagged("x,y," + names), PLANE, {"fields": names})
    for names in ["Bx,By,Bz", "U1,U2,U3", "U_0,U_1,U_2", "Velocity_1,Velocity_2,Velocity_3", "uo,vo,wo"]:
        tables.gives(text_of(rows_of(VOLUME), "x,y,z," + names), VOLUME, {"fields": names})
    tables.gives(flagged("x,z,Bx,Bz"), PLANE)
    spare = [ROWS[:, 2] + 1] * 3
    for names in ["Bx,By,Rxx,Rxy,Ryy", "Bx,By,area_x,area_y,p", "U_0,U_1,B_0,B_1,p", "u,v,Bx,By,p", "Bx,By,uu,uv,vv"]:
        tables.gives(flagged("x,y," + names, *spare), PLANE)
    tables.rejects(flagged("x,y,Bx,By,Ex,Ey,p", *spare), '3 "Bx"', '6 "Ey"', "-input_fields")
    tables.rejects(flagged("x,y,c0,c1,c2,c3,c4", *spare), "-input_fields")
    tables.check()


def test_polar_and_spherical_tables_are_refused_unless_forced(tables):
    for names in "r,theta,u,v", "x [m],y [rad],u,v", "x,y,ur,utheta":
        text = text_of(ROWS[::-1], names)
        tables.rejects(text, "polar", "not Cartesian", "force the reading")
        tables.gives(text, PLANE, {"warnings": "polar"}, coordinates="1,2", fields="3,4")
    tables.rejects(text_of(rows_of(VOLUME), "lon,lat,z,u,v,w"), "3D spherical")
    tables.rejects(text_of(rows_of(VOLUME), "r,theta,z,ur,utheta,uz"), "cylindrical")
    tables.gives(flagged("x,y,u,v,theta,r,lon,radial-velocity", *[ROWS[:, 2]] * 4), PLANE)
    tables.check()


def test_simulation_programs_and_davis_10(tables):
    for datasets, axes, parts in [(PLANE, "xy", "uv"), (VOLUME, "xyz", "uvw")]:
        rows, dim = rows_of(datasets), len(axes)
        position, velocity, pressure = rows[:, :dim], rows[:, dim:], rows[:, -1:] + 1
        series = np.hstack([position, *(np.c_[k * velocity, pressure] for k in (1, 2, 4))])
        for colon, separator, when in [(":   ", "   ", "t={}"), (",", ",", "t={}"), (": ", " ", "t={} s, a=2"),
                                       (",", ",", "a=2, t={}"), (": ", " ", "1: a=2, t={}")]:
            facts = {"Model": "a.mph", "Version": "COMSOL 6.2", "Nodes": len(rows), "Length unit": "mm"}
            columns = [f"{c} (m/s)" for c in parts] + ["p (Pa)"]
            names = [*axes, *(f"{name} @ {when.format(t)}" for t in (0, 0.5, "1E-4") for name in columns)]
            header = "".join(f"% {key}{colon}{value}\n" for key, value in facts.items()) + "% " + separator.join(names)
            text, doubled = text_of(series, header, separator), {**datasets, "velocity": 2 * datasets["velocity"]}
            tables.gives(text, datasets, {"format": "COMSOL", "frames": "3", "units": "mm,m/s"})
            tables.gives(text, doubled, {"time": "0.5", "frames": "3"}, frame=1, fields=",".join(parts))
            numbers = ",".join(str(2 * dim + 2 + c) for c in range(dim))
            tables.gives(text, doubled, {"time": "0.5", "frames": "1"}, fields=numbers)
        tables.rejects(text, "frame 3", frame=3)
        tables.rejects(text_of(series[:-1], header, separator), "promises")

        places = [f"{axis}-coordinate" for axis in axes]
        names = ["cellnumber", *places, *(f"{axis}-velocity" for axis in axes[::-1]), *places]
        fluent = np.c_[1 + np.arange(len(rows)), position, velocity[:, ::-1], position]
        for separator in ", ":
            header = separator.join(f"{name:>16}" for name in names)
            tables.gives(text_of(fluent, header, separator, "{:16.9E}"), datasets)
        fluent[7, -1] += 1
        tables.rejects(text_of(fluent, header, " "), "line 9", "differ", "-input_coordinates")

        names = [f'"{axis} [mm]"' for axis in axes] + [f'"V{axis} [m/s]"' for axis in axes]
        sizes = " ".join(str(len(datasets[axis])) for axis in axes)
        header = f"#DaVis 10.x {dim}C vector field 4 {sizes} " + ";".join(names)
        gaps = np.arange(len(rows)) == 9
        davis = text_of(np.c_[position, velocity * ~gaps[:, None]], header, ";")
        tables.gives(davis, with_gaps(datasets, gaps), {"units": "mm,m/s", "fields": "Vx [m/s],Vy"})
        tables.rejects(davis[:davis.rindex("\n", 0, -1) + 1], "promises")
    header = '#DaVis 10.x 3C vector field 4 5 6 "x [mm]";"y [mm]";"Vx [m/s]";"Vy [m/s]";"Vz [m/s]"'
    tables.gives(text_of(rows_of(STEREO), header, ";"), STEREO)

    foam = "# UMean  FACE_DATA 120\n#  x  y  z  UMean_x  UMean_y  UMean_z  area_x area_y area_z"
    tables.gives(text_of(np.c_[rows, position], foam, " "), VOLUME, {"format": "OpenFOAM"})
    tables.rejects(text_of(np.c_[rows, position][:-1], foam, " "), "promises 120")
    tables.rejects("% Model: a.mph\n% Grid\n0 1 2\n0 1 2\n% Data\n% u (m/s)\n1 2 3\n", "COMSOL", "Spreadsheet")
    tables.check()


def test_a_further_column_is_placed_on_the_grid(tables):
    weight, gaps = np.arange(30.0) % 2, np.arange(30) == 8
    rows = np.c_[ROWS, weight][~gaps][::-1]
    expected = {**with_gaps(PLANE, gaps), "extra": np.where(gaps, np.nan, weight)}
    tables.gives(text_of(rows, "x,y,u,v,Weight"), expected, extra="weight")
    tables.gives(text_of(rows), expected, extra="5")
    tables.rejects(flagged("x,y,u,v"), '"rho"', "-weight", extra="rho")
    tables.check()


def test_warnings_reach_the_summary(tmp_path):
    (tmp_path / "a.csv").write_text(flagged("x,y,u,v,mask,good", BAD, ~BAD))
    warnings = summary("-input", tmp_path / "a.csv", "-valid", "good", "-bc", "open",
                       "-output", tmp_path / "a.h5")["warnings"]
    assert sum("-valid mask" in line and "-invalid mask" in line for line in warnings) == 1
    assert np.array_equal(load(tmp_path / "a.h5")["gaps"].ravel(), BAD)


def test_thousands_separators_and_quoted_line_breaks(tables):
    large = {**PLANE, "velocity": 16384 * PLANE["velocity"] + 0.5}
    for separator, group, decimal in (",", ",", "."), (";", ".", ","), ("\t", " ", ","), (";", "'", "."), \
            (";", "\u202f", ","):
        rows = [[f"{value:,}".translate(str.maketrans({",": group, ".": decimal})) for value in row]
                for row in rows_of(large)]
        tables.gives(text_of(rows, separator.join("xyuv"), separator, '"{}"' if group == separator else "{}"), large)
    tables.rejects(text_of(rows_of(large), "x,y,u,v", form="{:,}"), "thousands separator")
    tables.gives(text_of([[*row, "probe 3 ok"] for row in ROWS], "x\ty\tu\tv\tremark", "\t", "{}"), PLANE)

    def noted(rows):
        lines = ["{:.6f},{:.6f},{:.6f},{:.6f},".format(*row) + '"two\r\nlines, ""1,2,3"""' * (i % 4 > 0)
                 for i, row in enumerate(rows)]
        return "\r\n".join(['"x\r\n[mm]","y\r\n[mm]",u,v,remark', *lines, ""])

    tables.gives(noted(ROWS), PLANE, {"units": "mm,"})
    tables.rewrites(noted(ROWS), -PLANE["velocity"], noted(ROWS * [1, 1, -1, -1]))
    tables.rejects(noted([*ROWS[:2], [1, 2, 777, 4], *ROWS[3:]]).replace("777.000000", "oops"), "line 7", "oops")
    tables.gives('"a stray quote\n' + flagged("x,y,u,v"), PLANE)
    tables.check()
