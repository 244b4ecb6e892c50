"""Outputs as xarray opens them, and a series as ParaView needs it described."""
from xml.etree import ElementTree

import numpy as np
import pytest

import native
from conversion import convert, load, random_field, save
from support import summary
from test_output import FACES, evaluate
from test_petibm import write_case


def test_xarray_selects_by_position_in_every_kind_of_output(tmp_path):
    xarray = pytest.importorskip("xarray")
    pytest.importorskip("netCDF4")
    solution, _ = write_case(tmp_path / "case", (5, 4), (0, 1))
    inputs = {"plane": save(tmp_path / "a.h5", **random_field(4, 5, components=3)),
              "box": save(tmp_path / "b.h5", **random_field(6, 5, 4)),
              "faces": save(tmp_path / "c.h5", **{**FACES, "u": np.arange(24.).reshape(4, 6)})}
    convert([*(dict(input=path, output=tmp_path / f"{name}.h5", vorticity=1, extended=1)
               for name, path in inputs.items()),
             dict(input=solution, source=solution, output=tmp_path / "once.h5"),
             dict(input=tmp_path / "once.h5", source=tmp_path / "once.h5", output=tmp_path / "twice.h5")])

    def opened(name, group=None):
        return xarray.load_dataset(tmp_path / f"{name}.h5", engine="netcdf4", group=group)

    for group in None, "extended":
        for name in "plane", "box":
            old = load(inputs[name])
            found = opened(name, group).velocity.sel(x=old["x"][3], y=old["y"][1]).isel(component=1)
            assert np.array_equal(found, old["velocity"][..., 1, 3, 1])
        assert opened("faces", group).u.sel(x=4, yc=1.5) == 8
    assert opened("box").vorticity.dims == ("z", "y", "x", "component")
    assert opened("faces").vorticity.sel(xc=2.5, yc=0.5) == 1
    grid, old = load(solution.with_name("grid.h5")), load(solution)
    for name, (x, y) in {"u": ("x", "yc"), "v": ("xc", "y"), "p": ("xc", "yc")}.items():
        assert opened("twice")[name].sel({x: grid[f"{name}/x"][3], y: grid[f"{name}/y"][-1]}) == old[name][-1, 3]


@pytest.mark.parametrize("times, shown, layout, output, description", [
    ([0.5, 1, 4], [0.5, 1, 4], "nodes", "out.h5", "out_series.xdmf"),
    ([2, 2, 1], [0, 1, 2], "staggered", "{name}/{index}.h5", "series.xdmf")])
def test_a_series_is_one_temporal_collection(times, shown, layout, output, description, tmp_path):
    native.write(tmp_path / "in.h5", [np.arange(6.), np.arange(5.)], time=times,
                 velocity=np.random.default_rng(0).normal(size=(3, 5, 6, 2)))
    (tmp_path / "in").mkdir()
    report = summary("-input", "in.h5", "-bc", "open", "-regrid_layout", layout, "-output", output, cwd=tmp_path,
                     ranks=2)
    (series,) = ElementTree.parse(tmp_path / description).find("Domain")
    assert series.get("CollectionType") == "Temporal"
    assert [float(step.find("Time").get("Value")) for step in series] == shown
    for step, field in zip(series, report["series"], strict=True):
        data = native.read(tmp_path / field["output"])
        if layout == "staggered":
            data["velocity"] = np.stack([native.centres(data["u"].T).T, native.centres(data["v"])], -1)
        vectors = evaluate(step.find(".//Attribute[@Name='velocity'][@AttributeType='Vector']")[0], tmp_path)[0]
        assert np.allclose(vectors[..., :2], data["velocity"], rtol=0, atol=1e-15) and not vectors[..., 2].any()
