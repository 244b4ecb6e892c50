"""Components on coordinates of their own are a staggered field or an error, and such a field may have gaps."""
import h5py
import numpy as np
import pytest

from array_files import netcdf, npz
from conversion import RUNS, Cases, load, save
from support import need_format, summary

EDGES = {"x": np.arange(7) / 2, "y": np.arange(6) / 4 - 1, "z": np.array([0, 1, 2.5, 4.5, 7])}
NAMES = {"PALM": ("xu yv zw_3d", "x y zu_3d"), "MicroHH": ("xh yh zh", "x y z"), "other": ("a b d", "e f g"),
         "Oceananigans": ("xF yF zF", "xC yC zC"), "Oceananigans, later": ("x_faa y_afa z_aaf", "x_caa y_aca z_aac")}
ALL, LOW, HIGH, INNER = slice(None), slice(-1), slice(1, None), slice(1, -1)


def middles(x):
    return (x[1:] + x[:-1]) / 2


def faces(kept):
    """Format 1, with the faces that a file leaves out as they must be made up."""
    random, field = np.random.default_rng(0), dict(EDGES)
    for c, name in enumerate("uvw"):
        field[name] = random.random([len(x) - (axis != c) for axis, x in enumerate(EDGES.values())][::-1])
        along = np.moveaxis(field[name], 2 - c, 0)
        if kept[c] != ALL:
            along[0] = along[-1] = 0 if kept[c] == INNER else along[0]
    return field


def variables(field, kept, writer="MicroHH", step=1):
    """The variables of a netCDF file with only these faces along each axis; `step` -1 reverses every axis."""
    on_faces, on_centres = (names.split() for names in NAMES[writer])
    found = {}
    for c, (name, x) in enumerate(zip("uvw", EDGES.values())):
        found[on_faces[c]], found[on_centres[c]] = x[kept[c]][::step], middles(x)[::step]
        values = field[name][tuple(kept[c] if axis == c else ALL for axis in (2, 1, 0))]
        dimensions = [(on_faces if axis == c else on_centres)[axis] for axis in (2, 1, 0)]
        found[name] = " ".join(["time", *dimensions]), values[None, ::step, ::step, ::step]
    return found


def writers(cases):
    kinds = [((LOW, LOW, LOW), "111"), ((LOW, ALL, ALL), "100"), ((HIGH, INNER, LOW), "101"),
             ((ALL, HIGH, INNER), "010")]
    for i, writer in enumerate(NAMES):
        for j, (kept, periodic) in enumerate(kinds):
            path = netcdf(cases.path(".nc"), ("NETCDF4", "NETCDF3_CLASSIC")[(i + j) % 2],
                          **variables(faces(kept), kept, writer, -1 if i == j else 1))
            cases.reads(path, faces(kept), {"location": "faces", "periodic": periodic,
                                            "warnings": "walls" if INNER in kept else ""})

    kept = LOW, LOW, LOW
    field = faces(kept)
    found = variables(field, kept)
    cases.reads(npz(cases.path(".npz"), **{name: a[1][0] if name in "uvw" else a for name, a in found.items()}), field)
    files = [netcdf(cases.path(f"{name}.nc"), **{key: found[key] for key in [name, *found[name][0].split()[1:]]})
             for name in "uvw"]
    cases.reads(",".join(map(str, files)), field)
    field = faces(kept)
    field["w"][[0, -1]] = 0
    cases.reads(netcdf(cases.path(".nc"), **variables(field, kept)), field, {"periodic": "110", "notes": "at rest"})

    kept = LOW, LOW, ALL
    field, solid = faces(kept), np.arange(150).reshape(5, 5, 6) % 7 == 0
    for ground in 0, -0.5:  # PALM's first level
        found = variables(field, kept, "PALM")
        found.update({name: (found[name][0], np.insert(found[name][1], 0, 9, axis=1)) for name in "uv"},
                     zu_3d=np.insert(found["zu_3d"], 0, ground), solid=("zu_3d y x", solid.astype("i1")))
        path = netcdf(cases.path(".nc"), **found)
        cases.reads(path, {**field, "mask": solid[1:]}, {"notes": "left out"}, mask="solid")


def yee_grid(cases):
    field = {**faces((LOW, LOW, LOW)), "z": np.arange(5.0)}
    with h5py.File(path := cases.path(), "w") as file:
        file.attrs["openPMD"] = "1.1.0"
        for c, name in enumerate("uvw"):
            file[f"data/0/fields/B/{'xyz'[c]}"] = field[name][:4, :5, :6]
            file[f"data/0/fields/B/{'xyz'[c]}"].attrs["position"] = [0.5 * (axis != c) for axis in (2, 1, 0)]
        file["data/0/fields/B"].attrs.update(axisLabels=list("zyx"), gridSpacing=[1, 0.25, 0.5],
                                             gridGlobalOffset=[0, -1, 0])
    cases.reads(path, field, {"periodic": "111"})


def never_nodes(cases):
    kept = LOW, LOW, LOW
    found = variables(faces(kept), kept)
    cases.refuses(netcdf(cases.path(".nc"), **{name: found[name] for name in "uvw"}), "xh", "faces from centres")
    cases.refuses(netcdf(cases.path(".nc"), **{**found, "xh": found["x"]}), "dimension xh")
    cases.refuses(netcdf(cases.path(".nc"), **{**found, "yh": found["yh"] + 1}), "along y those of v are not the faces")
    cases.refuses(netcdf(cases.path(".nc"), **{**found, "w": ("time z y x", found["w"][1])}), "along z those of w")
    cases.refuses(netcdf(cases.path(".nc"), **{**found, "w": ("time zh yh x", found["w"][1])}), "at different y")


def gaps(cases):
    field, cells = faces((ALL, ALL, ALL)), np.zeros((4, 5, 6), bool)
    cells[1, 2:4, 3] = True
    field["u"][1, 2:4, 3:5] = field["v"][1, 2:5, 3] = field["w"][1:3, 2:4, 3] = np.nan
    holed = {**field, "gaps": cells.copy()}
    cases.reads(save(cases.path(), **faces((ALL, ALL, ALL)), wet=~cells), holed, {"gaps": "11"}, valid="wet")
    field = {name: values.copy() for name, values in field.items()}
    field["v"][1, 2, 3] = 0  # a coast at rest
    field["w"][3, 0, 0] = np.nan  # a face alone
    cells[2:4, 0, 0] = True
    cases.reads(path := save(cases.path(), **field), {**field, "gaps": cells})
    cases.refuses(path, "u is NaN or Inf at (i, j, k) = (3, 2, 1)", "-gaps solid", gaps="error")


@pytest.mark.parametrize("ranks, variant", RUNS[::2])
def test_files_are_read_exactly_or_refused(ranks, variant, tmp_path):
    need_format("netcdf")
    need_format("zip")
    cases = Cases(tmp_path)
    for add in writers, yee_grid, never_nodes, gaps:
        add(cases)
    cases.check(ranks, variant)


@pytest.mark.parametrize("gaps, ranks", [("solid", 2), ("fill", 1)])
def test_a_periodic_channel_with_land_is_projected(gaps, ranks, tmp_path):
    u, v = np.ones((6, 8)), np.zeros((7, 8))
    u[2:4, [0, 1]] = v[2:5, 0] = np.nan  # land on the seam
    path = netcdf(tmp_path / "in.nc", u=("y xh", u), v=("yh x", v), xh=np.arange(8.0), x=np.arange(8) + 0.5,
                  yh=np.arange(7.0), y=np.arange(6) + 0.5)
    summary("-input", path, "-gaps", gaps, "-bc_y", "slip", "-output", tmp_path / "out.h5", ranks=ranks)
    found = load(tmp_path / "out.h5")
    assert np.abs(np.diff(found["u"], axis=1) + np.diff(found["v"], axis=0)).max() < 1e-9
    np.testing.assert_allclose(found["u"][:, 0], found["u"][:, -1], atol=1e-12)
    np.testing.assert_allclose(found["u"][:, :-1][np.isnan(u)], gaps == "fill", atol=1e-12)
    np.testing.assert_allclose(found["v"][np.isnan(v)], 0, atol=1e-12)
    assert found["u"][0, 0] > 0.9


def test_a_copied_face_on_an_open_axis_is_a_warning(tmp_path):
    path = netcdf(tmp_path / "in.nc", **variables(faces((LOW, ALL, ALL)), (LOW, ALL, ALL)))
    assert any("-bc_x periodic" in text for text in summary("check", "-input", path, "-bc", "open")["warnings"])
