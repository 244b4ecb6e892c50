"""The forms of a velocity in Python: other orders of the indices, batches, and xarray."""
import itertools
import sys

import numpy as np
import pytest

from support import BUILD, launch
from test_python import OF_FILES, by_command, faces, random, solenoid

pytestmark = pytest.mark.filterwarnings("ignore::solenoid.ProjectionWarning")

OUTPUTS = {"output_potential": True, "output_vorticity": True, "output_mask": True}


@pytest.fixture
def xr():
    return pytest.importorskip("xarray")


def assert_close(ours, theirs):
    assert np.shape(ours) == np.shape(theirs)
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-8)


@pytest.mark.parametrize("order", [*map("".join, itertools.permutations("xyz")), "czyx", "xcyz"])
def test_every_array_follows_the_axis_order(order):
    def turn(array):
        letters = "zyx" if array.ndim == 3 else "zyxc"
        return np.einsum(f"{letters}->{''.join(one for one in dict.fromkeys(order + 'c') if one in letters)}", array)

    velocity, points = random(5, 6, 7, 3), {"mask": random(5, 6, 7) > 0.9, "weight": 2 + random(5, 6, 7)}
    heights, keywords = 1 + random(6, 7), {"spacing": (1, 2, 3), "bc": "open", "bc_x": "slip", **OUTPUTS}
    plain = solenoid.project(velocity, terrain=heights, **points, **keywords)
    turned = solenoid.project(turn(velocity), axis_order=order, **{name: turn(points[name]) for name in points},
                              terrain=heights.T if order.index("x") < order.index("y") else heights, **keywords)
    for name in ("velocity", "potential", "vorticity", "mask"):
        assert_close(getattr(turned, name), turn(getattr(plain, name)))
    assert turned.summary["grid_size"] == [7, 6, 5]


def test_a_staggered_field_with_x_first_and_a_profile_for_its_weight():
    (u, v), profile = faces(6, 8), 2 + random(6)
    result = solenoid.project((u.T, v.T), bc="open", axis_order="xyz", weight=profile, output_potential=True)
    assert abs(np.diff(result.velocity[0], axis=0) + np.diff(result.velocity[1], axis=1)).max() < 1e-8
    assert_close((result.velocity[0] - u.T)[1:-1], -np.diff(result.potential, axis=0) / profile)
    assert_close(solenoid.project((u, v), bc="open", weight=profile[:, None]).velocity[1], result.velocity[1].T)


def test_a_batch_is_the_commands_series(tmp_path):
    velocity, masks = random(2, 3, 6, 8, 2), random(3, 6, 8) > 0.9
    batch = solenoid.project(velocity, bc="open", mask=masks, **OUTPUTS)
    pairs = [(field[..., 0], field[..., 1]) for field in velocity[1]]
    listed = solenoid.project(pairs, bc="open", mask=masks, **OUTPUTS)
    for i, j in np.ndindex(2, 3):
        single = solenoid.project(velocity[i, j], bc="open", mask=masks[j], **OUTPUTS)
        assert_close(batch.velocity[i, j], single.velocity)
        assert_close(batch.potential[i, j], single.potential)
        assert batch.summary["series"][3 * i + j]["change"] == pytest.approx(single.summary["change"])
    assert_close([np.stack(field, -1) for field in listed.velocity], batch.velocity[1])
    assert isinstance(listed.mask, list) and (listed.mask == masks).all()
    assert_close(solenoid.project(list(velocity[0, :2]), bc="open", mask=masks[:2]).velocity, batch.velocity[0, :2])

    ours = solenoid.project(tuple(np.moveaxis(velocity[0], -1, 0)), bc="open").summary
    _, theirs = by_command(tmp_path, {"velocity": velocity[0], "time": np.arange(3.0)}, "-bc open", "out_0000.h5")
    assert set(ours) == set(theirs) and set(ours["series"][2]) ^ set(theirs["series"][2]) == OF_FILES
    for key in ("failed", "setups", "change", "divergence_before"):
        assert ours[key] == pytest.approx(theirs[key])


def test_a_list_of_layers_is_one_3d_field():
    velocity = random(5, 6, 8, 3)
    for order in (None, "yx"):
        assert_close(*(solenoid.project(given, bc="open", axis_order=order).velocity
                       for given in (list(velocity), velocity)))


def test_a_variable_of_netcdf4_keeps_its_hidden_values(tmp_path):
    with pytest.importorskip("netCDF4").Dataset(tmp_path / "in.nc", "w") as file:
        dims = [file.createDimension(name, n) for name, n in zip("yxc", (6, 8, 2))]
        variable = file.createVariable("velocity", float, dims)
        variable[1:] = 1
        assert_close(solenoid.project(variable, bc="open", gaps="fill").velocity, np.ones((6, 8, 2)))


def test_a_bad_field_leaves_the_rest_of_its_batch():
    velocity = random(3, 6, 8, 2)
    velocity[1, 2, 3] = np.nan
    with pytest.raises(solenoid.Error, match=r"frame 1: .*NaN.*\(1 of 3") as caught:
        solenoid.project(velocity, bc="open", output_potential=True)
    result = caught.value.result
    assert [one["status"] for one in result.summary["series"]] == [0, 2, 0] and result.summary["failed"] == 1
    assert np.isnan(result.velocity[1]).all() and np.isnan(result.potential[1]).all()
    assert_close(result.velocity[2], solenoid.project(velocity[2], bc="open").velocity)


def test_the_potential_selects_the_exact_method():
    velocity = random(8, 8, 2)
    projector = solenoid.Projector(velocity, bc="periodic")
    for wanted, method in ((True, "exact"), (False, "kinematic")):
        projector.update(output_potential=wanted)
        assert projector(velocity).summary["method"] == method


def dataset(xr):
    """Its y falls, its x is in single precision, and v has its indices in another order."""
    u, v = random(3, 6, 8), random(8, 3, 6)[::-1]
    coords = {"x": ("x", np.float32(0.1) * np.arange(8, dtype="f4"), {"units": "m"}), "y": -0.5 * np.arange(6),
              "time": [0.5, 1, 2], "height": 3}
    return xr.Dataset({"U": (("time", "y", "x"), u, {"units": "m/s"}), "V": (("x", "time", "y"), v),
                       "solid": (("x", "y"), random(8, 6) > 0.9), "rho": (("time", "y"), 2 + random(3, 6))},
                      coords, {"title": "a test"})


def test_a_dataset_comes_back_with_its_labels(xr):
    given = dataset(xr)
    kept = given.copy(deep=True)
    result = solenoid.project(given, bc="open", mask="solid", weight=given.rho.sortby("y"), **OUTPUTS)
    plain = given.sortby("y").transpose("time", "y", "x")
    expected = solenoid.project((plain.U.values, plain.V.values), (0.1, 0.5), "open", mask=plain.solid.values,
                                weight=plain.rho.values[..., None], **OUTPUTS)
    assert given.identical(kept) and result.velocity.assign(U=given.U, V=given.V).identical(given)
    assert result.velocity.V.dims == given.V.dims and result.velocity.U.attrs == {"units": "m/s"}
    for ours, theirs in ((result.velocity.U, expected.velocity[0]), (result.velocity.V, expected.velocity[1]),
                         (result.potential, expected.potential), (result.vorticity, expected.vorticity)):
        assert ours.y.equals(given.y) and ours.time.equals(given.time)
        assert ours.sortby("y").transpose("time", "y", "x").values == pytest.approx(theirs, abs=1e-5)
    last = result.summary["series"][2]
    assert [last[key] for key in ("fields", "time", "length_unit", "velocity_unit")] == ["U,V", 2, "m", "m/s"]
    assert last["spacing"] == pytest.approx([0.1, 0.5])


def test_data_arrays_and_other_names(xr):
    given = dataset(xr).isel(time=0)
    expected = solenoid.project(given, bc="open").velocity
    xr.testing.assert_allclose(solenoid.project(given, (1, 5), "open").velocity, expected, atol=1e-5)
    stacked = given[["U", "V"]].to_array("component", "wind")
    result = solenoid.project(stacked, bc="open").velocity
    assert result.name == "wind" and result.dims == stacked.dims
    xr.testing.assert_allclose(result.to_dataset("component"), expected[["U", "V"]].transpose("y", "x"))
    xr.testing.assert_allclose(solenoid.project((given.U, given.V), bc="open").velocity[1], expected.V)
    xr.testing.assert_allclose(solenoid.project([given, given], bc="open").velocity[1], expected)
    names = {"U": "east", "V": "north", "x": "i", "y": "j"}
    renamed = solenoid.project(given.rename(names), bc="open", input_fields=("east", "north"), input_coordinates="i,j")
    xr.testing.assert_allclose(renamed.velocity, expected.rename(names))
    upright = solenoid.project(given.rename(V="W", y="z"), bc="open")
    xr.testing.assert_allclose(upright.velocity.W, expected.V.rename(y="z"))
    unnamed = xr.DataArray(random(6, 8, 2))
    assert_close(solenoid.project(unnamed, 2, "open").velocity, solenoid.project(unnamed.values, 2, "open").velocity)


@pytest.mark.parametrize("dims", map(str.split, ["depth y x", "level lat lon", "lat lon", "z r", "eta xi"]))
def test_data_arrays_with_a_spacing_are_cartesian_arrays(xr, dims):
    arrays = tuple(random(len(dims), 5, 6, 8)[(slice(None), *[0] * (3 - len(dims)))])
    given, weight = tuple(xr.DataArray(array, dims=dims) for array in arrays), 2 + arrays[0]
    expected = solenoid.project(arrays, 2, "open", weight=weight).velocity
    for geometry in ("cartesian", None):
        result = solenoid.project(given, 2, "open", weight=xr.DataArray(weight), geometry=geometry)
        assert_close(result.velocity, expected)
    assert any("read as Cartesian" in text for text in result.summary["warnings"]) == (dims[-1] in ("lon", "r"))


def test_a_globe_in_xarray(xr):
    lon, lat, (u, v) = np.arange(0, 360, 30), np.linspace(90, -90, 7), random(2, 7, 12)
    given = xr.Dataset({"u": (("lat", "lon"), u), "v": (("lat", "lon"), v)}, {"lon": lon, "lat": lat})
    expected = solenoid.project((u[::-1], v[::-1]), coordinates=(lon, lat[::-1]), geometry="lonlat").velocity[0][::-1]
    for keywords in ({}, {"input_coordinates": "lon,lat"}, {"axis_order": "yx"}):
        assert_close(solenoid.project(given, bc="open", **keywords).velocity.u, expected)
    assert_close(solenoid.project(given.roll(lon=3, roll_coords=True)).velocity.u.sortby("lon"), expected)
    assert_close(solenoid.project(given[["v", "u"]].rename(u="uo", v="vo").to_array()).velocity[1], expected)
    on_faces = solenoid.project(given, regrid_layout="staggered").velocity
    xr.testing.assert_allclose(solenoid.project(on_faces).velocity, on_faces, atol=1e-8)
    turned = given.assign_coords(lon=given.lon.assign_attrs(units="degrees")).rename(lon="x", lat="y")
    with pytest.warns(solenoid.ProjectionWarning, match="x, y are read as Cartesian"):
        solenoid.project(turned, bc="open")


def test_the_swirl_is_known_by_its_name(xr):
    (radial, swirl, axial), names = random(3, 6, 8), ["u_r", "u_theta", "u_z"]
    given = xr.Dataset({name: (("z", "r"), values) for name, values in zip(names, (radial, swirl, axial))})
    expected = np.array(solenoid.project((radial, axial, swirl), bc="open", geometry="rz").velocity)[[0, 2, 1]]
    for keywords in ({}, {"input_fields": names}):
        assert_close(solenoid.project(given, bc="open", **keywords).velocity.to_array(), expected)
    for velocity in ([given[name] for name in names], given.to_array("c").assign_coords(c=["r", "theta", "z"])):
        assert_close(solenoid.project(velocity, bc="open").velocity, expected)


@pytest.mark.parametrize("part, bc", [(slice(None), "open"), (slice(1, -1), "slip"), (slice(-1), "periodic"),
                                      (slice(1, None), "periodic")])
def test_staggered_dimensions(xr, part, bc):
    x, y = np.arange(9.0)**1.2, np.arange(7.0)
    u, v = faces(6, 8)
    given = xr.Dataset({"u": (("y", "xu"), u[:, part]), "v": (("yv", "x"), v[part])},
                       {"xu": x[part], "yv": y[part], "x": (x[1:] + x[:-1]) / 2, "y": y[1:] - 0.5})
    result = solenoid.project(given.isel(y=slice(None, None, -1), yv=slice(None, None, -1)), bc=bc, **OUTPUTS,
                              output_streamfunction=True)
    xr.testing.assert_allclose(solenoid.project(given, coordinates=(x, y), bc=bc, method="exact").velocity,
                               result.velocity.sortby(["y", "yv"]), atol=1e-8)
    u[...], v[...] = 0, 0
    u[:, part], v[part] = result.velocity.u[::-1], result.velocity.v[::-1]
    if bc == "periodic":
        u[:, 0] = u[:, -1] = u[:, 0] + u[:, -1]
        v[0] = v[-1] = v[0] + v[-1]
    assert abs(np.diff(u, axis=1) / np.diff(x) + np.diff(v, axis=0)).max() < 1e-8 and abs(u).max() > 0.3
    assert result.potential.dims == ("y", "x")
    psi = result.streamfunction
    assert_close(np.diff(psi[::-1], axis=0), u)
    assert_close(psi[psi.dims[1]], x)
    assert_close(result.coordinates[0], x)


@pytest.mark.parametrize("change, keywords, cause", [
    (lambda d: d.rename(U="a"), {}, "no velocity among a, V.*input_fields"),
    (lambda d: d.assign(uo=d.U, vo=d.V), {}, "several velocities"),
    (lambda d: d, {"input_fields": "U,W"}, "'W', which the Dataset lacks"),
    (lambda d: d, {"mask": "land"}, "'land', which the Dataset lacks"),
    (lambda d: d, {"origin": 1}, "give spacing too"),
    (lambda d: d.rename(y="j"), {}, "input_coordinates"),
    (lambda d: d, {"input_coordinates": "x,j"}, "input_coordinates names"),
    (lambda d: d.drop_vars("y"), {}, "y has no coordinate"),
    (lambda d: d.assign(V=d.V.isel(time=0, drop=True)), {}, "V has the dimensions"),
    (lambda d: d.assign(m=d.solid.rename(x="i")), {"mask": "m"}, "mask has the dimensions"),
    (lambda d: d.assign_coords(lon=d.x + d.y).drop_vars(["x", "y"]), {}, "curvilinear"),
    (lambda d: d.U.isel(time=0), {}, "component"),
    (lambda d: [d.isel(time=0), d.isel(time=0).assign_coords(x=np.arange(8))], {}, "another grid"),
    (lambda d: [d, d], {}, "itself a batch"),
    (lambda d: d.isel(time=slice(0)), {}, "at least one field"),
    (lambda d: d, {"mask": np.zeros((2, 6, 8))}, r"mask is a batch of the shape \(2,\)"),
    (lambda d: d.assign(W=d.U).rename(time="depth"), {}, "input_coordinates, or only two for planes"),
    (lambda d: d.rename(time="theta", x="r", y="z"), {}, "cylindrical"),
    (lambda d: d.assign(W=d.V.assign_attrs(standard_name="upward_air_velocity")).drop_vars("V").assign_coords(
        y=d.y.assign_attrs(positive="down")).rename(y="z"), {}, "z grows downward, and W points upward"),
    (lambda d: d, {"weight": lambda d: d.rho[::-1]}, "weight has other values of time"),
    (lambda d: [d.isel(time=0), (d.U.values[0], d.U.values[1])], {}, "another grid"),
    (lambda d: list(random(3, 6, 8, 3)), {}, 'axis_order="yx"'),
    (lambda d: random(6, 6, 2), {"weight": np.ones(6)}, r"\(6, 1\) or \(1, 6\)"),
    (lambda d: random(6, 8, 2), {"axis_order": "xx"}, "each once"),
    (lambda d: random(6, 8, 2), {"mask": "solid"}, "give an array"),
    (lambda d: random(6, 8, 2), {"input_fields": "u,v"}, "xarray"),
])
def test_an_input_that_cannot_be_read_gets_one_line(xr, change, keywords, cause):
    keywords = {name: value(dataset(xr)) if callable(value) else value for name, value in keywords.items()}
    with pytest.raises(solenoid.Error, match=cause) as caught:
        solenoid.project(change(dataset(xr)), bc="open", **keywords)
    assert "\n" not in str(caught.value)


def test_a_kept_projector_refuses_other_coordinates(xr):
    given = dataset(xr)
    projector = solenoid.Projector(given, bc="open", mask="solid")
    assert projector(given.assign(solid=given.solid & False)).summary["setups"] == 0
    with pytest.raises(solenoid.Error, match="other coordinates"):
        projector(given.assign_coords(y=2 * given.y))
    with pytest.raises(solenoid.Error, match="falling coordinates"):
        projector((given.U.values, given.U.values))
    with pytest.raises(solenoid.Error, match="other values of y"):
        projector.update(mask=given.solid.assign_coords(y=2 * given.y))


def test_xarray_is_not_imported():
    done = launch("env", f"PYTHONPATH={BUILD}/python", sys.executable, "-c", """if True:
        import sys, numpy, solenoid
        solenoid.project([numpy.ones((8, 8, 2))], bc="open", mask=numpy.zeros((8, 8)))
        print("xarray" in sys.modules)""")
    assert done.stdout == "False\n", done.stderr
