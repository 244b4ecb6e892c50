"""A result goes back into a copy of an array file, which its own library then reads. Nothing else changes."""
import shutil
import zipfile

import h5py
import netCDF4
import numpy as np
import pytest

from array_files import classic, matlab, netcdf, npz
from conversion import INPUT_ERRORS, RUNS, convert, load, random_field, save
from support import need_format, summary
from test_staggered_files import ALL, HIGH, INNER, faces, variables

BOX = random_field(6, 5, 4)
PARTS = {name: BOX["velocity"][..., c] for c, name in enumerate("uvw")}
AXES = {name: BOX[name] for name in "xyz"}


def contents(path):
    """The arrays as they are stored, and whatever else must stay."""
    if path.suffix == ".npy":
        return {"u": np.load(path)}, path.read_bytes()[:128]
    if path.suffix == ".npz":
        with np.load(path) as file, zipfile.ZipFile(path) as archive:
            return dict(file), [(member.filename, member.compress_type) for member in archive.infolist()]
    if path.suffix == ".nc":
        with netCDF4.Dataset(path) as file:
            file.set_auto_maskandscale(False)
            return {name: a[:] for name, a in file.variables.items()}, [str(a) for a in file.variables.values()]
    with h5py.File(path) as file:
        properties = [(dict(a.attrs), a.compression) for a in file.values()]
        return load(path), [path.read_bytes()[:file.userblock_size], properties]


def inputs(folder):
    """The files, the options, and the part of u, v, w or velocity that is replaced."""
    def npy(name, values):
        np.save(folder / name, values)
        return folder / name

    series = np.stack([BOX["velocity"], 2 * BOX["velocity"]])
    yield [npy("a.npy", np.asfortranarray(series.T.astype(">f4")))], dict(axis_order="cxyzt", frame=1), np.s_[..., 1]
    kinds = dict(u="<f2", v=">i4", w="f8")
    yield [npy(f"{name}.npy", (64 * a).astype(kinds[name])) for name, a in PARTS.items()], {}, ...
    yield [npz(folder / "b.npz", **{name: a[::-1].T for name, a in {**PARTS, "z": BOX["z"]}.items()},
               x=BOX["x"], y=BOX["y"], note="kept")], {}, ...
    yield [save(folder / "c.h5", {"format_version": 1}, **BOX, mask=PARTS["u"] > 0)], {}, ...
    yield [save(folder / "d.h5", velocity=np.dstack([PARTS[name][0] for name in "uvwu"]))], \
        dict(fields="velocity:1,velocity:2"), np.s_[..., 1:3]
    with h5py.File(folder / "e.mat", "w", userblock_size=512) as file:
        for name, a in PARTS.items():
            file.create_dataset(name, data=a.transpose(0, 2, 1), dtype="f4", compression="gzip")
            file[name].attrs["MATLAB_class"] = "single"
    with open(folder / "e.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    yield [folder / "e.mat"], {}, ...
    packed = {name: ("time z y x", np.int16([a, 64 * a])) for name, a in PARTS.items()}
    packing = {name: {"scale_factor": 1 / 64, "_FillValue": -32767} for name in PARTS}
    for write in netcdf, classic:
        path = write(folder / f"{write.__name__}.nc", attributes=packing, unlimited=["time"], **packed, **AXES)
        yield [path], dict(frame=1), 1
    kept = HIGH, ALL, INNER
    yield [netcdf(folder / "f.nc", **variables(faces(kept), kept, step=-1))], {}, ...


def rewrite(paths, **options):
    copies = [shutil.copy(path, path.with_stem(f"copy-{path.stem}")) for path in paths]
    return dict(input=",".join(map(str, paths)), rewrite=",".join(map(str, copies)), **options)


@pytest.mark.parametrize("ranks, variant", RUNS[:2])
def test_only_the_velocity_changes(ranks, variant, tmp_path):
    need_format("netcdf")
    need_format("zip")
    cases = list(inputs(tmp_path))
    results = convert([rewrite(paths, **options) for paths, options, _ in cases], ranks=ranks, variant=variant)
    for (paths, _, part), result in zip(cases, results):
        assert "error" not in result and "round" not in result["warnings"], result
        for path in paths:
            (expected, old), (found, new) = contents(path), contents(path.with_stem(f"copy-{path.stem}"))
            for name in expected.keys() & {"u", "v", "w", "velocity"}:
                expected[name][part] *= -1
            assert new == old and [a.dtype for a in found.values()] == [a.dtype for a in expected.values()]
            np.testing.assert_equal(found, expected, err_msg=str(path))


def test_losses_are_told_and_other_files_are_safe(tmp_path):
    need_format("matio")
    values = np.int8(np.arange(20).reshape(4, 5) * 6)
    packing = {name: {"scale_factor": 0.5, "add_offset": 1.0, "_FillValue": 127} for name in "uv"}
    packed = netcdf(tmp_path / "packed.nc", attributes=packing, u=("y x", values), v=("y x", values))
    np.save(half := tmp_path / "half.npy", np.float16(BOX["velocity"] * np.logspace(-9, 0, 6)[:, None]))
    with h5py.File(linked := save(tmp_path / "linked.h5", **AXES), "a") as file:
        file["velocity"] = h5py.ExternalLink(str(save(tmp_path / "source.h5", **BOX)), "velocity")
    jobs = [rewrite([packed], factor=1.3), rewrite([half], factor=0.7), rewrite([linked]),
            rewrite([matlab(tmp_path / "old.mat", **PARTS)])]
    clipped, rounded, *refused = convert(jobs, variant="sanitize")

    assert "clipped" in clipped["warnings"] and "8-bit integers" in clipped["warnings"]
    exact = (1.3 * (0.5 * values + 1) - 1) / 0.5
    assert np.abs(contents(tmp_path / "copy-packed.nc")[0]["u"] - np.minimum(exact, 126)).max() <= 0.5 + 1e-12
    assert "16-bit floats" in rounded["warnings"]
    np.testing.assert_array_equal(np.load(tmp_path / "copy-half.npy"), np.float16(0.7 * np.load(half).astype(float)))
    for result, words in zip(refused, ("another file", "MATLAB 5 to 7")):
        assert int(result["code"]) in INPUT_ERRORS and words in result["error"]
    np.testing.assert_equal(load(tmp_path / "source.h5"), BOX)


def test_a_flow_through_faces_that_the_file_lacks_gets_a_warning(tmp_path):
    u, v = np.random.default_rng(0).normal(size=(2, 5, 4))
    path = netcdf(tmp_path / "roms.nc", u=("eta_u xi_u", u), v=("eta_v xi_v", v.T))
    for faces_type, ranks in ("slip", 1), ("open", 2):
        report = summary("-input", path, "-bc", faces_type, "-output_layout", "input", "-output", tmp_path / "back.nc",
                         ranks=ranks)
        assert any("lacks end faces" in line for line in report["warnings"]) == (faces_type == "open")
