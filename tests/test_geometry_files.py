"""Files in r and z or on a sphere, 2D fields on levels, profiles, and what outputs record of them."""
import shutil

import h5py
import netCDF4
import numpy as np
import pytest

from array_files import classic, netcdf, npz, undimensioned
from conversion import RUNS, Cases, as_plane, convert, load, random_field, save, unit_spaced
from support import need_format
from tabulation import rows_of, text_of
from test_output import FACES, described
from test_petibm import write_case

STEREO, BOX = random_field(7, 4, components=3), random_field(6, 5, 4)
U, V, W = np.moveaxis(STEREO["velocity"], -1, 0)
X, Y = STEREO["x"], STEREO["y"]
PLANE = {**STEREO, "velocity": STEREO["velocity"][..., :2]}
TURNED = {"x": Y, "y": X, "velocity": np.dstack([V.T, U.T])}
PARTS = {name: BOX["velocity"][..., c] for c, name in enumerate("uvw")}
DEGREES = {"lon": {"units": "degrees_east"}, "lat": {"units": "degrees_north"}}
RZ, ZR, LONLAT = ({"geometry": name, "warnings": ""} for name in ("rz", "zr", "lonlat"))
FLAT = {"geometry": "cartesian", "warnings": "add -geometry"}


def table(cases, names, field=PLANE):
    (path := cases.path(".csv")).write_text(text_of(rows_of(field)[::-1], names))
    return path


def axisymmetric(cases):
    for names, says in ("r,z,ur,uz", RZ), ("z,r,uz,ur", None), ("x,r,u,v", ZR), ("r,z,u,w", RZ), ("r,z,Br,Bz", RZ), \
            ("r,z,u,v", RZ), ("z,r,u,v", ZR), ("x-coordinate,y-coordinate,axial-velocity,radial-velocity", ZR):
        cases.reads(table(cases, names), PLANE, says or ZR)
    cases.reads(table(cases, "r,z,uz,ur"), {**PLANE, "velocity": np.dstack([V, U])}, RZ)
    cases.reads(table(cases, "r,z,ur,uz"), TURNED, ZR, geometry="zr")
    cases.reads(table(cases, "r,z,ur,uz"), PLANE, RZ, fields="uz,ur")
    cases.reads(table(cases, "r,z,ur,uz"), PLANE, {"geometry": "cartesian", "warnings": "not Cartesian"},
                geometry="cartesian")
    cases.reads(table(cases, "x,y,u,v"), PLANE, RZ, geometry="rz")
    cases.advises(table(cases, "x,y,ur,uz"), ["which axis is the radius"], dict(geometry="rz"), PLANE, RZ)
    swirling = as_plane({**STEREO, "velocity": np.dstack([U, W, V])})
    for names in "r,z,u_r,u_theta,u_z", "r,z,u,v,w":
        cases.reads(table(cases, names, STEREO), swirling, RZ)

    for names in "u v w", "u_r u_theta u_z", "Br Bphi Bz":
        parts = dict(zip(names.split(), (U, V, W)))
        cases.reads(classic(cases.path(".nc"), **{n: ("z r", a) for n, a in parts.items()}, r=X, z=Y), swirling, RZ)
        cases.reads(netcdf(cases.path(".nc"), **{n: ("r z", a.T) for n, a in parts.items()}, r=X, z=Y), swirling, RZ)
        cases.reads(npz(cases.path(".npz"), **parts, r=X, z=Y), swirling, RZ)
    path = netcdf(cases.path(".nc"), u=("z r", U), w=("z r", V), r=X, z=Y)
    cases.reads(path, PLANE, RZ)
    cases.reads(path, TURNED, ZR, geometry="zr")
    solid = netcdf(cases.path("-solid.nc"), solid=("r z", np.int8(U.T > 0)))
    cases.reads(path, {**PLANE, "mask": U > 0}, mask_file=solid)
    cases.reads(path, PLANE, FLAT, coordinates="r,z")
    cases.reads(path, PLANE, RZ, coordinates="r,z", geometry="rz")
    eddy = netcdf(cases.path(".nc"), u=("depth r", U), w=("depth r", V), r=X, depth=10 + Y,
                  attributes={"depth": {"positive": "down"}, "w": {"standard_name": "upward_sea_water_velocity"}})
    cases.reads(eddy, {**PLANE, "velocity": PLANE["velocity"][::-1], "y": -(10 + Y)[::-1]}, RZ)
    cases.reads(netcdf(cases.path(".nc"), u=("z r", U), v=("z r", V), r=X, z=Y), PLANE, {"warnings": "-geometry zr"})
    for path in undimensioned(cases, u=U, v=V, x=X, r=Y):
        cases.reads(path, PLANE, ZR)
    cases.reads(save(cases.path(), B__r=U, B__z=V, r=X, z=Y), PLANE, RZ, fields="B")
    cases.advises(npz(cases.path(".npz"), u_r=U, u_z=V), ["u_r"], dict(geometry="rz"), unit_spaced(PLANE), RZ)
    cases.reads(save(cases.path(), u=U, v=V, theta=U, r=Y, x=X, y=Y), PLANE, {"geometry": "default", "warnings": ""})
    centres = {name: (FACES[axis][1:] + FACES[axis][:-1]) / 2 for name, axis in (("rc", "x"), ("zc", "y"))}
    path = netcdf(cases.path(".nc"), ur=("zc rf", FACES["u"]), uz=("zf rc", FACES["v"]), rf=FACES["x"], zf=FACES["y"],
                  **centres)
    cases.reads(path, FACES, RZ)
    path = netcdf(cases.path(".nc"), **{name: ("z theta r", a) for name, a in PARTS.items()},
                  r=BOX["x"], theta=BOX["y"], z=BOX["z"])
    cases.refuses(path, "cylindrical", "theta")
    cases.refuses(path, "cylindrical", geometry="rz")


def globe(cases):
    def write(lon=X, lat=Y, writer=netcdf, attributes=DEGREES):
        return writer(cases.path(".nc"), attributes=attributes, u=("lat lon", U[::-1]), v=("lat lon", V[::-1]),
                      lon=lon, lat=lat[::-1])

    for writer in netcdf, classic:
        cases.reads(write(writer=writer), PLANE, {**LONLAT, "length_unit": "degrees"})
    for path, choice in (write(), {"coordinates": "lon,lat"}), (write(), {"axis_order": "yx"}), \
            (table(cases, "lon,lat,u,v"), {"coordinates": "lon,lat"}):
        cases.reads(path, PLANE, FLAT, **choice)
        cases.reads(path, PLANE, LONLAT, **choice, geometry="lonlat")
    land = [netcdf(cases.path(f"{west}.nc"), land=("lat lon", np.int8(U > 0)), lon=X + west) for west in (360, -180)]
    cases.reads(write(), {**PLANE, "mask": U > 0}, mask_file=land[0])
    cases.refuses(write(), "starts at the longitude", mask_file=land[1])
    cases.reads(write(), PLANE, {"geometry": "cartesian", "warnings": "not Cartesian"}, geometry="cartesian")
    cases.reads(write(), unit_spaced(PLANE), {"warnings": "not Cartesian"}, coordinates="none")
    cases.refuses(write(attributes={"lon": {"units": "radians"}}), "radians", geometry="lonlat")
    named = {"a": {"standard_name": "longitude"}, "b": {"units": "degree_N"}}
    cases.reads(netcdf(cases.path(".nc"), attributes=named, u=("a b", U.T), v=("a b", V.T), a=X, b=Y), PLANE, LONLAT)
    for names in "Longitude,Latitude,uo,vo", "x [degrees_east],y [degrees_north],u,v":
        cases.reads(table(cases, names), PLANE, LONLAT)
    cases.reads(table(cases, "lat,lon,v,u"), TURNED, LONLAT)

    for first, lon in (357, [357, 358, 359, 0, 1, 2, 3]), (178, [178, 179, 180, -179, -178, -177, -176]):
        expected = {**PLANE, "x": first + np.arange(7)}
        cases.reads(write(np.float64(lon)), expected, LONLAT)
        cases.reads(table(cases, "lon,lat,u,v", {**PLANE, "x": np.float64(lon)}), expected, LONLAT)
    cases.reads(write(np.arange(7.) * 60), {**PLANE, "x": np.arange(7) * 60}, LONLAT)
    cases.reads(write(np.float32(np.arange(7) * 360 / 7)), {**PLANE, "x": np.arange(7) * 360 / 7}, LONLAT)
    short = {**PLANE, "x": np.arange(7) * 59.}
    cases.reads(table(cases, "lon,lat,u,v", short), short, {**LONLAT, "notes": ""})
    gaussian = np.float32(np.degrees(np.arcsin(np.polynomial.legendre.leggauss(64)[0])))[50:54]
    cases.reads(write(lat=gaussian), {**PLANE, "y": gaussian}, LONLAT)
    rounded = np.float32(80 + 0.001 * np.arange(4))
    cases.reads(write(lat=rounded), {**PLANE, "y": np.linspace(*np.float64(rounded[[0, -1]]), 4)}, LONLAT)

    east, north = {"units": "degrees_east"}, {"units": "degrees_north"}
    path = netcdf(cases.path(".nc"), attributes=dict(xq=east, xh=east, yq=north, yh=north), uo=("yh xq", U),
                  vo=("yq xh", V), xq=np.arange(1., 8), xh=np.arange(7) + 0.5, yq=np.arange(1., 5),
                  yh=np.arange(4) + 0.5)
    staggered = dict(u=np.c_[U[:, -1], U], v=np.r_[0 * V[:1], V], x=np.arange(8), y=np.arange(5))
    cases.reads(path, staggered, {**LONLAT, "periodic": "100"})
    files, together, attributes = [], {}, {}
    for name, values, dx, dy in ("uo", U, 1, 0.5), ("vo", V, 0.5, 1):
        lon, lat = (("y x", grid) for grid in np.meshgrid(np.arange(7.) + dx, np.arange(4.) + dy))
        files.append(netcdf(cases.path(f"{name}.nc"), **{name: ("y x", values)}, nav_lon=lon, nav_lat=lat))
        together |= {name: ("y x", values), f"east_{name}": lon, f"north_{name}": lat}
        attributes |= {name: {"coordinates": f"east_{name} north_{name}"}, f"east_{name}": east, f"north_{name}": north}
    cases.reads("{},{}".format(*files), staggered, LONLAT, fields="uo,vo")
    cases.reads(netcdf(cases.path(".nc"), attributes=attributes, **together), staggered, LONLAT)

    lon, lat = np.meshgrid(X, Y)
    wind = dict(u=("y x", U), v=("y x", V))
    cases.reads(netcdf(cases.path(".nc"), **wind, nav_lon=("y x", lon), nav_lat=("y x", lat)), PLANE, LONLAT)
    cases.reads(npz(cases.path(".npz"), u=U, v=V, lon=X, lat=Y), PLANE, LONLAT)
    bent = dict(lon=("y x", lon + lat / 4), lat=("y x", lat))
    cases.advises(netcdf(cases.path(".nc"), **wind, **bent), ["curvilinear"], dict(geometry="cartesian", spacing=1),
                  unit_spaced(PLANE), {"warnings": "not Cartesian"})
    cases.reads(netcdf(cases.path(".nc"), **wind, **bent, x=X, y=Y), PLANE, {"geometry": "default", "warnings": ""})


def levels(cases):
    u, v = (np.stack([a, 2 * a]) for a in (PARTS["u"], PARTS["v"]))
    xy, land = {name: BOX[name] for name in "xy"}, PARTS["w"] > 0

    def field(time, level):
        return {**xy, "velocity": np.dstack([u[time, level], v[time, level]])}

    for name in "depth", "z", "level", "other":
        path = netcdf(cases.path(".nc"), u=(f"time {name} y x", u), v=(f"time {name} y x", v), time=[3., 4], **xy,
                      land=(f"{name} y x", np.int8(land)), rho=(name, BOX["z"] + 9))
        cases.reads(path, field(1, 2), {"frames": "8", "level": "2 of 4", "time": "4"}, frame=6)
        cases.reads(path, {**field(1, 3), "mask": land[3]}, {"frames": "2"}, frame=1, level=3, mask="land")
    cases.reads(path, {**field(0, 1), "carried": np.full((5, 6), BOX["z"][1] + 9)}, level=1, anelastic="rho")
    cases.reads(path, {**field(0, 2), "mask": land[2]}, level=2, mask_file=f"{path}:land")
    lon, lat = np.meshgrid(*xy.values())
    cases.reads(netcdf(cases.path(".nc"), u=("time depth j i", u), v=("time depth j i", v), lon=("j i", lon),
                       lat=("j i", lat)), field(1, 1), LONLAT, frame=5)
    cases.reads(netcdf(cases.path(".nc"), u=("height width", U), v=("height width", V)), unit_spaced(PLANE))
    cases.refuses(path, "from 0 to 3", level=4)
    cases.refuses(path, "8 frames", frame=8)
    cases.reads(save(cases.path(), u=u[0], v=v[0], z=BOX["z"], **xy), field(0, 1), {"level": "1 of 4"}, frame=1)
    cases.advises(save(cases.path(), u=u, v=v), [], dict(axis_order="tzyx"), unit_spaced(field(1, 0)), frame=4)
    cases.advises(save(cases.path(), **PARTS, z=BOX["z"], **xy), ["no 2D fields"], dict(fields="u,v"), field(0, 1),
                  level=1)

    def volume(dimensions, attributes, **axes):
        parts = {name: (dimensions, values) for name, values in PARTS.items()}
        return netcdf(cases.path(f"{dimensions[0]}.nc"), attributes=attributes, **parts, **axes)

    sigma = {"k": {"standard_name": "atmosphere_hybrid_sigma_pressure_coordinate"}}
    for path, word in (volume("level lat lon", DEGREES, lon=BOX["x"], lat=BOX["y"]), "3D spherical"), \
            (volume("z y x", {"w": {"units": "Pa s**-1"}}, **xy), "Pa/s"), \
            (volume("s_rho y x", {}, **xy), "terrain-following"), \
            (volume("k y x", sigma, k=BOX["z"], **xy), "terrain-following"):
        cases.advises(path, [word], dict(fields="u,v"), field(0, 3), frame=3)


def profiles(cases):
    density = np.arange(1., 5)
    along_y = {**PLANE, "carried": np.tile(density[:, None], 7)}
    path = netcdf(cases.path(".nc"), u=("y x", U[::-1]), v=("y x", V[::-1]), x=X, y=Y[::-1], rho=("y", density[::-1]),
                  p=("y x", W[::-1]), odd=("n", X[1:]))
    for option in "weight", "anelastic":
        cases.reads(path, along_y, {"notes": "profile along y"}, **{option: "rho"})
        cases.reads(path, as_plane(STEREO), **{option: "p"})
        cases.refuses(path, f"-{option} has 6 values", **{option: "odd"})
    cases.reads(npz(cases.path(".npz"), u=U, v=V, x=X, y=Y, rho=density), along_y, anelastic="rho")
    cases.reads(table(cases, "x,y,u,v,rho", STEREO), as_plane(STEREO), anelastic="rho")
    square = {"u": U[:, :4], "v": V[:, :4]}
    cases.refuses(npz(cases.path(".npz"), **square, rho=density), "more than one axis", anelastic="rho")
    path = classic(cases.path(".nc"), **{name: ("j i", a) for name, a in square.items()}, rho=("i", density))
    cases.reads(path, unit_spaced({"velocity": PLANE["velocity"][:, :4], "x": Y, "y": Y, "carried": [density] * 4}),
                anelastic="rho")


@pytest.mark.parametrize("ranks, variant", RUNS[:2])
def test_files_are_read_in_their_geometry_or_refused(ranks, variant, tmp_path):
    for library in "netcdf", "matio", "zip":
        need_format(library)
    cases = Cases(tmp_path)
    for add in axisymmetric, globe, levels, profiles:
        add(cases)
    cases.check(ranks, variant)


def test_outputs_record_the_geometry_and_keep_outliers_apart_from_gaps(tmp_path):
    holed = save(tmp_path / "in.h5", **{**PLANE, "velocity": np.where(U[..., None] > 50, np.nan, PLANE["velocity"])})
    outputs = [(name, tmp_path / f"{name}{suffix}") for name in ("rz", "zr", "lonlat", "cartesian")
               for suffix in (".h5", ".vtr", ".csv")]
    jobs = [dict(input=holed, geometry=name, sphere_radius=6371.25, gaps="fill", outliers=1, streamfunction=1,
                 output=path, options="-bc open") for name, path in outputs]
    again = [dict(input=path, weight="gaps", output=f"{path}.h5") for _, path in outputs]
    for (name, path), result in zip(outputs, convert(jobs + again)[len(jobs):], strict=True):
        assert result["geometry"] == ("default" if path.name == "cartesian.csv" else name), result
        assert float(result["sphere_radius"]) == 6371.25 * (name == "lonlat") and not result["warnings"], result
        np.testing.assert_array_equal(load(f"{path}.h5")["carried"], 2 * (U > 50))
    count = np.arange(28).reshape(4, 7)
    np.testing.assert_array_equal(load(tmp_path / "rz.h5")["streamfunction"], count)
    np.testing.assert_array_equal(np.loadtxt(tmp_path / "rz.csv", delimiter=",", skiprows=2)[:, -1], count.ravel())
    with h5py.File(tmp_path / "lonlat.h5") as file:
        assert (file.attrs["geometry"], file["y"].attrs["units"]) == ("lonlat", "degrees_north")


def test_a_staggered_streamfunction_is_on_the_corners_and_a_level_goes_back(tmp_path):
    solution, _ = write_case(tmp_path / "case", (5, 4), (0, 1))
    u = np.stack([PARTS["u"], -PARTS["u"]])
    wind = netcdf(tmp_path / "wind.nc", attributes=DEGREES, u=("time level lat lon", u), v=("time level lat lon", u),
                  lon=BOX["x"], lat=BOX["y"][::-1])
    jobs = [dict(input=save(tmp_path / "in.h5", **FACES), output=tmp_path / "faces.h5", streamfunction=1),
            dict(input=solution, output=tmp_path / "petibm.h5", streamfunction=1),
            dict(input=wind, rewrite=shutil.copy(wind, tmp_path / "back.nc"), frame=6)]
    assert not any("error" in result for result in convert(jobs, ranks=3))
    grid = load(solution.with_name("grid.h5"))
    for name, edges in ("faces", FACES), ("petibm", {axis: grid[f"vertex/{axis}"] for axis in "xy"}):
        np.testing.assert_equal(described(tmp_path / f"{name}.xdmf")["streamfunction"],
                                [edges["x"], edges["y"], [0], np.arange(30).reshape(1, 5, 6)])
    u[1, 2] *= -1
    with netCDF4.Dataset(tmp_path / "back.nc") as file:
        np.testing.assert_array_equal(file["v"][:], u)
