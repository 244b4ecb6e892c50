"""What an output holds, that it reads back, and that a failed write harms nothing."""
import os
import stat
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest

from conversion import RUNS, Cases, as_plane, convert, load, random_field, save

PLANE, BOX = random_field(7, 4), random_field(6, 5, 4)
FACES = {"u": np.ones((4, 6)), "v": np.zeros((5, 5)), "x": np.arange(6.0) ** 2, "y": np.arange(5.0)}


@pytest.mark.parametrize("ranks, variant", RUNS)
def test_random_fields_read_back_from_every_format(ranks, variant, tmp_path):
    random, jobs, cases = np.random.default_rng(ranks), [], Cases(tmp_path)
    for i, suffix in enumerate(3 * [".h5", ".vti", ".vtr", ".csv"]):
        dim, components = [(2, 2), (2, 3), (3, 3)][i // 4]
        n = random.integers(4, 12, dim)
        field = {"velocity": random.normal(size=(*n[::-1], components)), "mask": random.random(n[::-1]) < 0.3}
        for name, size in zip("xyz", n):
            steps = random.uniform(0.1, 2, 1 if suffix == ".vti" else size)
            field[name] = random.normal() + np.cumsum(np.broadcast_to(steps, size))
        field = as_plane(field) if components > dim else field
        path = save(tmp_path / f"{i}.hdf5", **field)
        jobs.append(dict(input=path, output=cases.path(suffix), divergence=1, vorticity=1))
        cases.reads(jobs[-1]["output"], field)
    convert(jobs, ranks=ranks, variant=variant)
    cases.check()


def test_format_one_holds_what_was_asked_for(tmp_path):
    with h5py.File(path := save(tmp_path / "in.h5", {"time": 0.75}, **BOX), "a") as file:
        file["velocity"].attrs["units"], file["x"].attrs["units"] = "m/s", "mm"
    options = "-bc open " * 9000
    _, again = convert([dict(input=path, output=path, options=options, divergence=1, vorticity=1, extended=1),
                        dict(input=path)], ranks=2)
    assert (again["time"], again["length_unit"], again["velocity_unit"]) == ("0.75", "mm", "m/s")
    np.testing.assert_equal(load(path), {**BOX, **{f"extended/{name}": values for name, values in BOX.items()},
                                         "divergence": np.arange(120).reshape(4, 5, 6),
                                         "vorticity": np.arange(360).reshape(4, 5, 6, 3)})
    with h5py.File(path) as file:
        assert dict(file.attrs) == {"format_version": 1, "options": options, "time": 0.75}


def evaluate(item, folder):
    """The array that an XDMF DataItem stands for. ParaView's Xdmf3 reader drops any that is made of others."""
    assert len(item) == 0 and "ItemType" not in item.attrib
    if item.get("Format") == "HDF":
        name, dataset = item.text.rsplit(":/", 1)
        with h5py.File(folder / name) as file:
            values = file[dataset][()]
        assert values.itemsize == int(item.get("Precision"))
    else:
        values = np.array(item.text.split(), float)
    return values.reshape([int(n) for n in item.get("Dimensions").split()])


def described(path):
    """The x, y, z and values of each attribute of an XDMF file."""
    found = {}
    for grid in ElementTree.parse(path).iterfind(".//Grid[@GridType='Uniform']"):
        axes = [evaluate(item, path.parent) for item in grid.find("Geometry")]
        shape = tuple(map(int, grid.find("Topology").get("Dimensions").split()))
        assert shape == tuple(map(len, axes[::-1]))
        for attribute in grid.iter("Attribute"):
            values = evaluate(attribute[0], path.parent)
            assert values.shape == shape + (3,) * (attribute.get("AttributeType") == "Vector")
            found[attribute.get("Name")] = [*axes, values]
    return found


def test_xdmf_describes_the_file(tmp_path):
    stereo, odd = random_field(4, 5, components=3), "a<b> & \"c\"'s: é"
    fields = {odd: BOX, "plane": PLANE, "stereo": stereo, "faces": {**FACES, "mask": np.eye(4, 5)}}
    convert([dict(input=save(tmp_path / f"{name}.h5", **field), output=tmp_path / f"{name}.h5")
             for name, field in fields.items()], ranks=2)
    found = {name: described(tmp_path / f"{name}.xdmf") for name in fields}
    np.testing.assert_equal(found[odd], {"velocity": [BOX["x"], BOX["y"], BOX["z"], BOX["velocity"]]})
    padded = np.pad(PLANE["velocity"], [(0, 0), (0, 0), (0, 1)])
    np.testing.assert_equal(found["plane"], {"velocity": [PLANE["x"], PLANE["y"], [0], [padded]]})
    np.testing.assert_equal(found["stereo"]["velocity"][3], [stereo["velocity"]])
    x, y = ((FACES[name][1:] + FACES[name][:-1]) / 2 for name in "xy")
    np.testing.assert_equal(found["faces"], {"u": [FACES["x"], y, [0], [FACES["u"]]],
                                             "v": [x, FACES["y"], [0], [FACES["v"]]],
                                             "mask": [x, y, [0], [np.eye(4, 5)]],
                                             "velocity": [x, y, [0], np.broadcast_to([1., 0, 0], (1, 4, 5, 3))]})


@pytest.mark.parametrize("ranks, variant", RUNS[:2])
def test_a_failed_write_leaves_the_old_file(ranks, variant, tmp_path):
    cases = Cases(tmp_path)
    path, faces = save(tmp_path / "in.h5", **random_field(30, 30, 30)), save(tmp_path / "faces.h5", **FACES)
    old = [tmp_path / f"old{suffix}" for suffix in (".h5", ".vtr", ".npy", ".csv")]
    for output in old:
        output.write_text("precious")
        cases.refuses(path, output.name, "File too large", output=output, file_limit=100000)
        cases.refuses(path, "No such file", output=tmp_path / "lost" / output.name)
        (folder := tmp_path / f"folder{output.suffix}").mkdir()
        cases.refuses(path, "directory", output=folder)
    cases.refuses(path, ".h5, .vti", output=tmp_path / "out.txt")
    cases.refuses(path, "stretched", ".vtr", output=tmp_path / "out.vti")
    cases.refuses(faces, "staggered", output=old[1])
    cases.refuses(path, "extended", output=old[1], extended=1)
    cases.refuses(path, "only the velocity", output=old[2], vorticity=1)
    cases.refuses(path, "each of the 3", output=f"{old[2]},{tmp_path / 'v.npy'}")
    cases.refuses(path, "twice", output=",".join(3 * [str(old[2])]))
    cases.check(ranks, variant)
    assert all(output.read_text() == "precious" for output in old)


def test_links_permissions_and_streams_are_respected(tmp_path):
    path, target = save(tmp_path / "in.h5", **PLANE), tmp_path / "store" / "kept.h5"
    target.parent.mkdir()
    target.write_text("old")
    target.chmod(0o640)
    (tmp_path / "link.h5").symlink_to("store/kept.h5")
    (tmp_path / "dangling.npy").symlink_to("store/new.npy")
    pipes = [tmp_path / "pipe.csv", tmp_path / "pipe.h5"]
    for pipe in pipes:
        os.mkfifo(pipe)
    with open(os.open(pipes[0], os.O_RDONLY | os.O_NONBLOCK)) as reader:
        results = convert([dict(input=path, output=tmp_path / name) for name in ("link.h5", "dangling.npy", *pipes)])
        assert len(reader.readlines()) > PLANE["velocity"][..., 0].size
    assert "not a regular file" in results[3]["error"] and all(pipe.is_fifo() for pipe in pipes)
    assert (tmp_path / "link.h5").is_symlink() and stat.S_IMODE(target.stat().st_mode) == 0o640
    np.testing.assert_equal(load(target), PLANE)
    np.testing.assert_equal(np.load(target.with_name("new.npy")), PLANE["velocity"])
