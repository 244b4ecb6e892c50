"""NumPy's .npy files, as NumPy writes and reads them."""
import numpy as np
import pytest

from conversion import RUNS, Cases, as_plane, convert, random_field, save, unit_spaced

PLANE, BOX, STEREO = random_field(7, 4), random_field(6, 5, 4), random_field(5, 6, components=3)


def store(cases, *arrays, version=None):
    paths = [cases.path(f"-{len(list(cases.folder.iterdir()))}-{i}.npy") for i in range(len(arrays))]
    for path, array in zip(paths, arrays):
        with open(path, "wb") as file:
            np.lib.format.write_array(file, array, version)
    return ",".join(map(str, paths))


def types_and_orders(cases):
    small = np.random.default_rng(0).integers(-100, 100, (4, 5, 2))
    for kind in "<f2", ">f2", "<f4", ">f4", ">f8", "i1", "u1", ">i2", "<u2", "<i4", ">u4", "<i8", ">u8", "?":
        values = (small / 2 ** 20 if "f" in kind else small).astype(kind)
        cases.reads(store(cases, values), {"velocity": values.astype(float), "x": range(5), "y": range(4)})
    for field in PLANE, BOX:
        velocity, expected = field["velocity"], unit_spaced(field)
        cases.reads(store(cases, velocity, version=(2, 0)), expected, {"notes": "assumed the index order"})
        cases.reads(store(cases, np.asfortranarray(velocity), version=(3, 0)), expected, {"notes": "unit spacing"})
        cases.reads(store(cases, np.moveaxis(velocity, -1, 0).copy()), expected)
        cases.reads(store(cases, velocity.T), expected, axis_order="xyz")
        cases.reads(store(cases, *velocity.T), expected, axis_order="xyz")
        cases.reads(store(cases, np.stack([0 * velocity, velocity])), expected, {"frames": "2"}, frame=1)
    cases.reads(store(cases, STEREO["velocity"]), as_plane(unit_spaced(STEREO)))


def companions(cases):
    mask = PLANE["velocity"][..., 0] > 0
    path = store(cases, PLANE["velocity"][::-1])
    cases.reads(path, {**PLANE, "mask": mask}, mask=store(cases, mask[::-1]),
                coordinates=store(cases, PLANE["x"], PLANE["y"][::-1]))
    cases.refuses(path, "mask", "(7, 4)", mask=store(cases, mask.T))
    cases.refuses(path, "7 coordinates along x", coordinates=store(cases, PLANE["y"], PLANE["x"]))
    cases.refuses(path, "-input_fields", fields="u")


def bad_files(cases):
    good = PLANE["velocity"]
    for array in good.astype(complex), good.astype(object), np.zeros((4, 4), "f8,f8"):
        cases.refuses(store(cases, array), "type")
    cases.refuses(store(cases, good[..., 0]), "components")
    cases.refuses(store(cases, good[..., 0], good[1:, :, 1]), "(4, 7)", "(3, 7)")
    cases.refuses(store(cases, good[..., 0]) + ",lost.npy", "lost.npy")
    with open(store(cases, good), "rb") as file:
        whole = file.read()
    boastful = whole.replace(b"(4, 7, 2), }".ljust(32), b"(9999999999, 99999999999, 2), }".ljust(32))
    for damaged in whole[:8], whole[:60], whole[:-1], boastful:
        (path := cases.path(".npy")).write_bytes(damaged)
        cases.refuses(path, "cut off")


@pytest.mark.parametrize("ranks, variant", RUNS)
def test_files_are_read_exactly_or_refused(ranks, variant, tmp_path):
    cases = Cases(tmp_path)
    for add in types_and_orders, companions, bad_files:
        add(cases)
    cases.check(ranks, variant)


def test_numpy_loads_our_output(tmp_path):
    jobs = []
    for i, field in enumerate((PLANE, BOX, STEREO)):
        path, parts = save(tmp_path / f"{i}.h5", **field), "uvw"[:field["velocity"].shape[-1]]
        jobs += [dict(input=path, output=f"{i}.npy"), dict(input=path, output=",".join(f"{i}{c}.npy" for c in parts))]
    convert(jobs, ranks=3, variant="sanitize", cwd=tmp_path)
    for job, field in zip(jobs, (PLANE, PLANE, BOX, BOX, STEREO, STEREO)):
        arrays = [np.load(tmp_path / name) for name in job["output"].split(",")]
        np.testing.assert_array_equal(np.stack(arrays, -1) if len(arrays) > 1 else arrays[0], field["velocity"])
