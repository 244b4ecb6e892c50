"""Files mean what CF, openPMD, HDF5 and their writers say, and the advice in a refusal leads to a reading."""
import re
import shutil
import struct
import zipfile
from xml.etree import ElementTree

import h5py
import netCDF4
import numpy as np
import pytest
import scipy.io
from vtkmodules.vtkCommonCore import vtkBitArray, vtkVariant, vtkVariantArray

import vtk_files
from array_files import classic, matlab, netcdf, npz, undimensioned
from conversion import INPUT_ERRORS, RUNS, Cases, as_plane, convert, load, random_field, save, unit_spaced
from support import need_format
from tabulation import rows_of, text_of, with_gaps
from test_output import FACES, described
from test_petibm import write_case

STEREO, BOX = random_field(7, 4, components=3), random_field(6, 5, 4)
PLANE = {**STEREO, "velocity": STEREO["velocity"][..., :2]}
U, V, W = np.moveaxis(STEREO["velocity"], -1, 0)
XY, XYZ = ({name: field[name] for name in "xyz" if name in field} for field in (PLANE, BOX))
PARTS = {name: BOX["velocity"][..., c] for c, name in enumerate("uvw")}
BAD = np.arange(28).reshape(4, 7) % 9 == 4
HOLED = with_gaps(PLANE, BAD)


@pytest.fixture(autouse=True)
def every_format():
    for library in "netcdf", "matio", "zip":
        need_format(library)


def plane(path, u, v, attributes, write=netcdf):
    return write(path, attributes={"u": attributes, "v": attributes}, u=("y x", u), v=("y x", v), **XY)


def missing_and_packed(cases):
    packed, scale = [np.int16(64 * a) for a in (U, V)], {"scale_factor": 1 / 64}
    odd = np.arange(28).reshape(4, 7) % 2
    for write in netcdf, classic:
        for values, attributes in [
                (np.float32(np.where(BAD, -200 - odd, U)), {"missing_value": np.float32([-200, -201])}),
                (np.float32(np.where(BAD, -200.1, U)), {"missing_value": np.float64(-200.1)}),
                (np.where(BAD, 400 * odd - 200, U), {"valid_range": [-160., 160]}),
                (np.where(BAD, -200, U), {"valid_min": -160.}), (np.where(BAD, 200, U), {"valid_max": 160.})]:
            cases.reads(plane(cases.path(".nc"), values, V, attributes, write), HOLED)
        for marker, attributes in [(netCDF4.default_fillvals["i2"], {}), (12000, {"valid_max": np.int16(10000)}),
                                   (12000, {"valid_range": np.float32([-160, 160])})]:
            u = np.where(BAD, marker, packed[0]).astype("i2")
            cases.reads(plane(cases.path(".nc"), u, packed[1], {**scale, **attributes}, write), HOLED)
        u, v = (np.uint16(64 * a + 32768).view("i2") for a in (U, V))
        unsigned = {**scale, "add_offset": -512., "_Unsigned": "true", "_FillValue": np.int16(-1)}
        cases.reads(plane(cases.path(".nc"), np.where(BAD, np.int16(-1), u), v, unsigned, write), HOLED)


def vertical(cases):
    def ocean(positive, name):
        attributes = {"depth": {"positive": positive}, "w": {"standard_name": name}}
        parts = {name: ("depth y x", values) for name, values in PARTS.items()}
        return netcdf(cases.path(".nc"), attributes=attributes, **parts, x=BOX["x"], y=BOX["y"], depth=10 + BOX["z"],
                      land=("depth y x", 2.0 * (PARTS["u"] > 0)))

    upright = {**BOX, "velocity": BOX["velocity"][::-1], "z": -(10 + BOX["z"])[::-1]}
    path = ocean("down", "upward_sea_water_velocity")
    cases.reads(path, upright, {"notes": "minus depth", "warnings": ""})
    cases.reads(path, {**upright, "mask": PARTS["u"][::-1] > 0}, mask_file=f"{path}:land")
    cases.reads(ocean("up", "downward_air_velocity"), upright)
    cases.reads(ocean("down", "downward_sea_water_velocity"), {**BOX, "z": 10 + BOX["z"]}, {"warnings": ""})
    cases.reads(ocean("down", ""), {**BOX, "z": 10 + BOX["z"]}, {"warnings": "grows downward"})
    cases.reads(netcdf(cases.path(".nc"), attributes={"b": {"positive": "right"}}, u=("y b", U), v=("y b", V),
                       y=XY["y"], b=XY["x"]), PLANE, {"warnings": "", "notes": "assumed"})


def mesh(path, labels, **components):
    """An openPMD file; a component is its values, or one constant, and its unitSI."""
    shape = next(np.shape(values) for values, _ in components.values())
    with h5py.File(path, "w") as file:
        file.attrs["openPMD"] = np.bytes_("1.1.0")
        record = file.create_group("data/0/meshes/B")
        record.attrs.update(axisLabels=np.bytes_(list(labels)), gridSpacing=[1.] * len(shape), geometry="cartesian")
        for name, (values, unit) in components.items():
            if np.ndim(values):
                record[name] = values
            else:
                record.create_group(name).attrs.update(value=values, shape=np.uint64(shape))
            record[name].attrs["unitSI"] = unit
    return path


def components(cases):
    def measured(first, second):
        return netcdf(cases.path(".nc"), attributes={"u": {"units": first}, "v": {"units": second}},
                      u=("y x", U), v=("y x", V), **XY)

    for other in "m s-1", "m s**-1", "ms^-1", "meters per second", "metre second-1", "M/Sec":
        cases.reads(measured("m/s", other), PLANE, {"notes": "", "warnings": ""})
    cases.reads(measured("m/s", "km s-1"), {**PLANE, "velocity": np.dstack([U, 1000 * V])},
                {"notes": "multiplied by 1000", "velocity_unit": "m/s"})
    cases.advises(measured("T", "tesla"), ["in T", "in tesla"], dict(fields="u,v"), PLANE, {"warnings": "tesla"})
    cases.reads(mesh(cases.path(), "yx", x=(U, 0.25), y=(V / 4, 1.0)), unit_spaced(PLANE))

    section = dict(u=("z x", U), x=XY["x"], z=XY["y"])
    cases.reads(netcdf(cases.path(".nc"), **section, w=("z x", V)), PLANE)
    cases.advises(netcdf(cases.path(".nc"), **section, v=("z x", V)), ["v is normal"], dict(fields="u,v"), PLANE)
    cases.refuses(save(cases.path(), Bx=U, Bz=V, **XY), "Bz is normal")

    constant = as_plane(unit_spaced({**PLANE, "velocity": np.dstack([U, 0 * U + 2, V])}))
    cases.reads(mesh(cases.path(), "zx", x=(U, 1), y=(V, 1), z=(2., 1)), constant)
    cases.reads(mesh(cases.path(), "zyx", x=(PARTS["u"], 1), y=(PARTS["v"], 1), z=(3., 1)),
                unit_spaced({**BOX, "velocity": BOX["velocity"] * [1, 1, 0] + [0, 0, 3]}), fields="B")


def missing_parts(cases):
    save(cases.folder / "source.h5", u=U, short=np.hstack([U, U])[:3])
    for parts, words in ([(0, 3, "u"), (2, 4, "u")], None), ([(0, 2, "u"), (1, 3, "u")], "7 values"), \
            ([(0, 2, "u"), (2, 4, "short")], "too small"):
        layout = h5py.VirtualLayout(U.shape, float)
        for first, end, name in parts:
            layout[first:end] = h5py.VirtualSource("source.h5", name, U.shape)[first:end]
        with h5py.File(path := save(cases.path(), v=V, **XY), "a") as file:
            file.create_virtual_dataset("u", layout)
        cases.refuses(path, words) if words else cases.reads(path, PLANE)

    # Taking an attribute away leaves room in the header, so that the values start later than it ends.
    for form in "NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA":
        for unlimited in [], ["time"]:
            path = netcdf(cases.path(".nc"), form, {"u": {"history": 500 * "a"}}, unlimited, **XY,
                          odd=("time x", np.ones((2, 7), "i1")), u=("time y x", [V, U]), v=("time y x", [U, V]))
            with netCDF4.Dataset(path, "a") as file:
                file["u"].delncattr("history")
            cases.reads(path, PLANE, frame=1)
            (cut := cases.path(".nc")).write_bytes(path.read_bytes()[:-3])
            cases.refuses(cut, "lacks the last 3 bytes")

    # Values that are never written take no room on the disk.
    with netCDF4.Dataset(path := netcdf(cases.path(".nc"), form, u=("y x", U), v=("y x", V), **XY), "a") as file:
        file.set_fill_off()
        file.createVariable("large", "f8", file.createDimension("n", 2**31 + 1))
    assert path.stat().st_size > 2**34
    cases.reads(path, PLANE)


def unused_arrays(cases):
    np.savez(path := cases.path(".npz"), u=U, v=V, **XY, deep=np.ones([1] * 7), z=1j, w="text")
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("broken.npy", b"\x93NUMPY\x01\x00" + struct.pack("<H", 500) + b"{'descr'")
    cases.reads(path, PLANE, {"warnings": "broken is damaged"})
    for path in undimensioned(cases, u=U, v=V, **XY, x_grid=[[7]], y_grid=np.ones(20), w=[[1]], vx=[[1]], vy=[[2]]):
        cases.reads(path, PLANE)
    for path in undimensioned(cases, u=U + 1j, v=V + 1j):
        cases.refuses(path, "u is complex")

    data, bits, variants = vtk_files.grid([XY["x"], XY["y"]], {"velocity": STEREO["velocity"][None]}), \
        vtkBitArray(), vtkVariantArray()
    for i in range(28):
        bits.InsertNextValue(i % 3 == 0)
        variants.InsertNextValue(vtkVariant(i))
    for name, array in ("pressure", bits), ("other", variants):
        array.SetName(name)
        data.GetPointData().AddArray(array)
    data.GetPointData().SetActiveScalars("pressure")
    for kind in 1, 2:
        cases.reads(vtk_files.write(cases.path(".vtk"), data, FileType=kind), as_plane(STEREO))


def writers(cases):
    def cells(*values):
        array = np.empty((len(values), 1), object)
        for i, value in enumerate(values):
            array[i, 0] = value
        return array

    none, (x, y) = np.zeros((0, 0)), np.meshgrid(*XY.values())
    scipy.io.savemat(path := cases.path(".mat"), dict(
        x=cells(x, x, none), y=cells(y, y, none), u_original=cells(V, U, none), v_original=cells(U, V, none),
        u_filtered=cells(U, none, none), v_filtered=cells(V, none, none), u_component=cells(none, none, none),
        v_component=cells(none, none, none), typevector_original=cells(0 * U, 1. * ~BAD, none),
        typevector_filtered=cells(1. + BAD, none, none)), do_compression=True)
    cases.reads(path, PLANE, {"fields": "u_filtered", "frames": "3", "warnings": ""})
    cases.reads(path, HOLED, {"fields": "u_original", "warnings": ""}, frame=1)
    cases.refuses(path, "frame 2 is empty", frame=2)

    def standard(**arrays):
        return netcdf(cases.path(".nc"), attributes={name: {"standard_name": a[0]} for name, a in arrays.items()},
                      **{name: ("y x", a[1]) for name, a in arrays.items()}, **XY)

    cases.reads(standard(b=("y_wind", V), a=("x_wind", U), taux=("", V), tauy=("", U)), PLANE, {"fields": "a,b"})
    cases.reads(standard(east=("eastward_sea_water_velocity", U), north=("northward_sea_water_velocity", V),
                         up=("upward_sea_water_velocity", W), shear=("eastward_wind_shear", W)), as_plane(STEREO))
    cases.refuses(standard(x_10m=("x_wind", U), y_50m=("y_wind", U), y_10m=("y_wind", V), x_50m=("x_wind", V)),
                  "x_10m,y_10m or x_50m,y_50m")

    rows = np.random.default_rng(0).permutation(np.c_[rows_of(PLANE), ~BAD.ravel()])
    for path in undimensioned(cases, **dict(zip("xyuv", rows.T))):
        cases.reads(path, PLANE, {"format": "list of points"})
    cases.reads(netcdf(cases.path(".nc"), **{name: ("n", a) for name, a in zip([*"xyuv", "chc"], rows.T)}), HOLED)
    cases.reads(npz(cases.path(".npz"), points=rows[:, :2], velocity=rows[:, 2:4].T), PLANE)
    cases.reads(save(cases.path(), points=rows[:, :2], E=rows[:, :2], B=rows[:, 2:4]), PLANE, fields="B")
    cases.refuses(npz(cases.path(".npz"), **dict(zip("xyuv", np.random.default_rng(0).random((4, 99))))), "scattered")

    u, v = np.arange(24.).reshape(4, 6), np.arange(25.).reshape(5, 5)
    path = netcdf(cases.path(".nc"), U=("Time bottom_top south_north west_east_stag", [[-u, u]]),
                  V=("Time bottom_top south_north_stag west_east", [[-v, v]]),
                  W=("Time bottom_top_stag south_north west_east", np.ones((1, 3, 4, 5))),
                  XLAT=("Time south_north west_east", [u[:, 1:]]), XLONG=("Time south_north west_east", [v[1:]]))
    with netCDF4.Dataset(path, "a") as file:
        file.setncatts({"DX": 1e4, "DY": 2e4})
    cases.advises(path, ["terrain-following"], dict(fields="U,V"),
                  dict(u=u, v=v, x=1e4 * np.arange(6), y=2e4 * np.arange(5)), {"geometry": "default"}, frame=1)
    inner = dict(u=("eta_u xi_u", u[:, 1:-1]), v=("eta_v xi_v", v[1:-1]))
    walled = dict(u=np.pad(u[:, 1:-1], [(0, 0), (1, 1)]), v=np.pad(v[1:-1], [(1, 1), (0, 0)]),
                  x=np.arange(6.), y=np.arange(5.))
    cases.reads(netcdf(cases.path(".nc"), **inner), walled, {"warnings": "neither end face"})
    for name, x, y in ("u", np.arange(1., 5), np.arange(4) + 0.5), ("v", np.arange(5) + 0.5, np.arange(1., 4)):
        inner |= {f"{axis}_{name}": (f"eta_{name} xi_{name}", a) for axis, a in zip(["lon", "lat"], np.meshgrid(x, y))}
    cases.reads(netcdf(cases.path(".nc"), **inner), walled, {"geometry": "lonlat"})


@pytest.mark.parametrize("ranks, variant", RUNS[:2])
def test_files_are_read_exactly_or_refused(ranks, variant, tmp_path):
    cases = Cases(tmp_path)
    for add in missing_and_packed, vertical, components, missing_parts, unused_arrays, writers:
        add(cases)
    cases.check(ranks, variant)


def test_a_file_given_back_is_valid_or_says_what_it_lost(tmp_path):
    def back(path, **options):
        return dict(input=path, rewrite=shutil.copy(path, path.with_stem(f"{path.stem}-back")), **options)

    def reread(name):
        with netCDF4.Dataset(tmp_path / f"{name}-back.nc") as file:
            assert not np.ma.is_masked(file["v"][:])
            return file["v"][:].data

    unsigned = {"scale_factor": 1 / 64, "add_offset": -512., "_Unsigned": "true"}
    tight_range = {"valid_range": np.float32([-160.1, 160.1])}
    shifted = [np.uint16(64 * a + 32768).view("i2") for a in (U, V)]
    with h5py.File(lossy := save(tmp_path / "lossy.h5", **XY), "a") as file:
        for name, values in ("u", U), ("v", V):
            file.create_dataset(name, data=values, scaleoffset=1)
    with h5py.File(packed := tmp_path / "packed.h5", "w") as file:
        file.create_dataset("velocity", data=np.ones((200, 200, 2)), compression="gzip")
    points = npz(tmp_path / "points.npz", **dict(zip("xyuv", rows_of(PLANE).T)))
    tight, wide, mixed, filtered, carried, *refused = convert([
        back(plane(tmp_path / "tight.nc", np.float32(U), np.float32(V), tight_range), factor=2),
        back(plane(tmp_path / "unsigned.nc", *shifted, unsigned, classic)),
        back(netcdf(tmp_path / "mixed.nc", attributes={"u": {"units": "m/s"}, "v": {"units": "cm/s"}},
                    u=("y x", U), v=("y x", V))),
        back(lossy, factor=0.37), back(mesh(tmp_path / "normal.h5", "yx", x=(U, 1), y=(V, 1), z=(2., 1))),
        back(mesh(tmp_path / "constant.h5", "yx", x=(U, 1), y=(2., 1))), back(packed, file_limit=100000), back(points)],
        variant="sanitize")

    assert "clipped" in tight["warnings"] and not wide["warnings"] + mixed["warnings"] + carried["warnings"]
    np.testing.assert_array_equal(reread("tight"), np.clip(2 * V, np.float32(-160.1), np.float32(160.1)))
    np.testing.assert_array_equal(reread("unsigned"), -V)
    np.testing.assert_allclose(reread("mixed"), -V, rtol=1e-15)
    lost = max(np.abs(load(tmp_path / "lossy-back.h5")[name] - 0.37 * load(lossy)[name]).max() for name in "uv")
    assert f"lossy filter changes the result by up to e = {lost:.2g}" in filtered["warnings"]
    for result, words in zip(refused, ("one constant", "File too large", "list of points"), strict=True):
        assert int(result["code"]) in INPUT_ERRORS and words in result["error"]


def test_a_single_description_shows_the_time_and_a_copied_pressure(tmp_path):
    solution, _ = write_case(tmp_path / "case", (5, 4), (0, 1))
    convert([dict(input=save(tmp_path / "in.h5", {"time": 1.5}, **PLANE), output=tmp_path / "nodes.h5"),
             dict(input=solution, source=solution, output=tmp_path / "petibm.h5")])
    for name, time in ("nodes", 1.5), ("petibm", 2.5):
        (series,) = ElementTree.parse(tmp_path / f"{name}.xdmf").find("Domain")
        assert series.get("CollectionType") == "Temporal"
        assert [float(step.find("Time").get("Value")) for step in series] == [time]
    np.testing.assert_array_equal(described(tmp_path / "petibm.xdmf")["p"][3], [load(solution)["p"]])


def refused_inputs(folder):
    """Inputs and options that are refused, each with the values to try where the message gives none."""
    paths = (folder / f"{i}" for i in range(1000))

    def h5(attributes=None, **arrays):
        return save(next(paths), attributes, **arrays)

    def nc(**variables):
        return netcdf(next(paths), **variables)

    def csv(header, *columns):
        (path := next(paths)).write_text(text_of(np.column_stack([rows_of(PLANE), *columns]), header))
        return path

    wind, cube = dict(u=("y x", U), v=("y x", V)), random_field(5, 5, 4)
    volume = {name: ("z y x", values) for name, values in PARTS.items()}
    x, y = np.meshgrid(*XY.values())
    solution, _ = write_case(folder / "case", (5, 4), (0, 0))
    np.save(bare := folder / "bare.npy", PLANE["velocity"])
    np.array([1211214, U.size * 2], ">i4").tofile(vec := folder / "vec.bin")
    vec.write_bytes(vec.read_bytes() + PLANE["velocity"].astype(">f8").tobytes())

    yield dict(input=h5(a=U, b=V, **XY)), dict(fields="a,b")
    yield dict(input=h5(B__x=U, B__y=V, E__x=V, E__y=U)), {}
    yield dict(input=h5(a=np.dstack([U, V, U, V])), fields="a"), {}
    yield dict(input=h5(u=U, v=V, x_grid=XY["x"], **XY)), dict(coordinates="x,y")
    yield dict(input=h5(u=U, v=V, x=XY["x"][1:], y=XY["y"])), dict(coordinates="none")
    yield dict(input=h5(u=U, v=V, x=x + y / 4, y=y)), dict(spacing=1)
    yield dict(input=h5(vel=cube["velocity"].T, x=cube["x"], y=cube["y"], z=cube["z"])), {}
    yield dict(input=h5(u=np.dstack([U] * 4), v=np.dstack([V] * 4), **XY)), dict(axis_order="yxt")
    yield dict(input=h5(u=[PARTS["u"]] * 2, v=[PARTS["v"]] * 2)), dict(axis_order="tzyx")
    yield dict(input=h5(u=PARTS["u"], v=PARTS["v"], t=BOX["z"], **XYZ)), dict(axis_order="tyx")
    yield dict(input=h5({"format_version": 2}, **PLANE)), dict(fields="velocity")
    yield dict(input=h5(**{**PLANE, "velocity": HOLED["velocity"]}), gaps="error"), {}
    yield dict(input=h5(u=U, v=V, solid=BAD), mask_invert=1), dict(mask="solid")
    yield dict(input=h5(u_r=U, u_z=V)), {}
    yield dict(input=h5(u_r=U, u_theta=V)), dict(fields="u_r,u_theta")
    yield dict(input=h5(**PARTS), level=1), dict(fields="u,v")
    yield dict(input=h5(**FACES), output=folder / "faces.h5", level=1), dict(level=0)
    yield dict(input=nc(u=("z x", U), v=("z x", V))), {}
    yield dict(input=nc(u=("ky kx", U), v=("ky kx", V))), dict(axis_order="yx")
    yield dict(input=nc(u=("y a", U), v=("b x", V))), dict(coordinates="none")
    yield dict(input=nc(u=("theta r", U), v=("theta r", V), r=XY["x"], theta=XY["y"])), {}
    yield dict(input=nc(u=("lat lon", U), v=("lat lon", V))), dict(spacing=2, origin=0)
    yield dict(input=nc(**wind, lon=("y x", x + y / 4), lat=("y x", y))), dict(spacing=1)
    yield dict(input=nc(**wind, **XY, attributes={"x": {"units": "m"}, "y": {"units": "km"}})), dict(spacing=1)
    yield dict(input=nc(**volume, attributes={"w": {"units": "Pa/s"}})), {}
    yield dict(input=nc(**{name: ("sigma y x", a) for name, a in PARTS.items()})), {}
    yield dict(input=nc(**{name: ("lev lat lon", a) for name, a in PARTS.items()}, lon=BOX["x"], lat=BOX["y"])), {}
    yield dict(input=nc(u=volume["u"], v=volume["v"]), level=9), dict(level=3)
    yield dict(input=f"{h5(v=V)},{h5(u=U)}"), dict(fields="v,u")
    yield dict(input=f"{h5(a=U, b=V)},{h5(v=V)}"), dict(fields="a,v")
    yield dict(input=matlab(folder / "a.mat", u=U, v=V, vx=V, vy=U)), {}
    yield dict(input=shutil.copy(solution, folder)), dict(grid=solution.with_name("grid.h5"))
    yield dict(input=bare, fields="u"), dict(fields=None)
    yield dict(input=vec), dict(grid_size="7,4", spacing=1)
    yield dict(input=csv("a,b,u,v")), dict(coordinates="a,b")
    yield dict(input=csv("x,y,a,c")), dict(fields="a,c")
    yield dict(input=csv("x,y,Bx,By,Ex,Ey", U.ravel(), V.ravel())), dict(fields="Bx,By")
    yield dict(input=csv("x,y,u,v,x", x.ravel() + 1)), dict(coordinates="1,2")
    yield dict(input=csv("x,z,u,v")), dict(fields="u,v")
    yield dict(input=csv("", np.arange(28) % 2)), dict(valid=5)
    yield dict(input=csv("r,theta,u,v")), dict(coordinates="1,2", fields="3,4")
    yield dict(input=csv("x,y [rad],u,v")), {}
    yield dict(input=csv("x,y,ur,uz")), {}
    yield dict(input=csv("x,y,ur,utheta")), dict(fields="3,4")


def test_the_option_that_a_refusal_names_gets_the_file_read(tmp_path):
    spelt = {"fields": "input_fields", "coordinates": "input_coordinates", "grid": "input_grid"}
    literal = r"-(?:input_)?(fields|coordinates|axis_order|geometry|gaps) " \
        r"(\S+,[^\s,]+|none|cartesian|rz|fill|[xyz]{3})\b"
    cases, followed = list(refused_inputs(tmp_path)), []
    for (job, values), result in zip(cases, convert([job for job, _ in cases])):
        message = result.get("error", "")
        advice = {**dict(re.findall(literal, message)[::-1]), **values}
        assert advice and all(f"-{spelt.get(key, key)}" in message for key in advice), (job, result)
        followed.append({key: value for key, value in {**job, **advice}.items() if value is not None})
    for job, result in zip(followed, convert(followed)):
        assert "error" not in result, (job, result)
