"""VTK files, both ways against VTK's own library."""
import numpy as np
import pytest

from conversion import RUNS, Cases, as_plane, convert, random_field, save
from support import sample

vtk_files = pytest.importorskip("vtk_files", reason="no VTK for Python")
grid, write = vtk_files.grid, vtk_files.write


def even(field):
    steps = {"x": 0.5, "y": 0.25, "z": 3}
    return {name: steps[name] * np.arange(len(a)) - 1 if name in steps else a for name, a in field.items()}


def lines(field):
    return [field[name] for name in "xyz" if name in field]


# Legacy text keeps six digits of a float, so the values are whole.
BOX, STEREO = ({**field, "velocity": field["velocity"] * 64}
               for field in (random_field(6, 5, 4), random_field(5, 6, components=3)))
VELOCITY, PRESSURE = BOX["velocity"], np.arange(120, dtype="i2").reshape(4, 5, 6)
WAYS = [(".vti", True, {}), (".vtr", False, {}),
        *[(".vtk", image, dict(FileType=kind)) for image in (True, False) for kind in (1, 2)]]


def encodings(cases):
    for i, settings in enumerate(vtk_files.ENCODINGS):
        for suffix, field in (".vti", even(BOX)), (".vtr", BOX):
            arrays = {"pressure": PRESSURE, "velocity": VELOCITY.astype(("f8", "f4", "i4")[i % 3])}
            path = write(cases.path(suffix), grid(lines(field), arrays, image=suffix == ".vti"), **settings)
            cases.reads(path, field, {"time": "1.5", "fields": "point/velocity"})


def layouts(cases):
    for suffix, image, settings in WAYS:
        def file(axes, points=None, cells=None):
            return write(cases.path(suffix), grid(axes, points, cells, image), **settings)

        box, stereo = (even(field) if image else field for field in (BOX, STEREO))
        path = file(lines(box), {"pressure": PRESSURE, "velocity": VELOCITY.astype("f4"), "in body": PRESSURE % 2})
        cases.reads(path, box, {"time": "1.5", "notes": ""})
        cases.reads(path, {**box, "mask": PRESSURE % 2}, mask="in body")
        cases.reads(file(lines(box), {name: VELOCITY[..., c] for c, name in enumerate("uvw")}), box)
        path = file([box["x"], box["y"][::-1], box["z"]], {"flow": VELOCITY[:, ::-1]})
        cases.reads(path, box, {"notes": "only vector"})

        plane = stereo["velocity"][None]
        flat = {**stereo, "velocity": plane[0, ..., :2]}
        cases.reads(file(lines(stereo), {"velocity": plane}), as_plane(stereo))
        cases.reads(file(lines(stereo), {"velocity": plane * [1, 1, 0]}), flat)
        cases.reads(file(lines(stereo), {"U": plane[..., :2]}), flat)
        cases.reads(file([np.ones(1), *lines(stereo)], {"velocity": plane[..., [2, 0, 1]]}), as_plane(stereo))

        edges = lines(even(random_field(7, 6, 5)) if image else random_field(7, 6, 5))
        centres = {"velocity": VELOCITY, **{name: (x[1:] + x[:-1]) / 2 for name, x in zip("xyz", edges)}}
        path = file(edges, {"velocity": np.zeros((5, 6, 7, 3))}, {"velocity": VELOCITY})
        cases.reads(path, centres, {"notes": "cell centres"}, fields="cell/velocity")
        cases.refuses(path, "point/velocity", "cell/velocity", "-input_fields")
        cases.refuses(file(lines(box), {"a": VELOCITY, "b": VELOCITY}), "point/a (4, 5, 6, 3)", "-input_fields")

    shifted = grid(lines(even(BOX)), {"velocity": VELOCITY}, image=True)
    shifted.SetExtent(2, 7, 0, 4, -1, 2)
    cases.reads(write(cases.path(".vti"), shifted), {**even(BOX), "x": even(BOX)["x"] + 1, "z": even(BOX)["z"] - 3})


def structured_grids(cases):
    def points(field):
        return np.stack(np.meshgrid(field["z"], field["y"], field["x"], indexing="ij")[::-1], -1)

    for suffix, settings in (".vts", {}), (".vtk", dict(FileType=1)), (".vtk", dict(FileType=2)):
        def file(*arguments):
            return write(cases.path(suffix), vtk_files.structured(*arguments), **settings)

        for order in "zyx", "xzy":
            path = file(*(np.einsum(f"zyxc->{order}c", a) for a in (points(BOX), VELOCITY)))
            cases.reads(path, BOX, {"axis_order": order})
        edges = random_field(7, 6, 5)
        centres = {name: (edges[name][1:] + edges[name][:-1]) / 2 for name in "xyz"}
        cases.reads(file(points(edges), VELOCITY, True), {"velocity": VELOCITY, **centres})
        bent = points(BOX)
        bent[2, 3, 4, 0] += 0.1
        cases.refuses(file(bent, VELOCITY), "curvilinear")


def flags(cases):
    good = PRESSURE % 11 > 0
    holed = {**BOX, "velocity": np.where(good[..., None], VELOCITY, np.nan), "gaps": ~good}
    for name, values in ("vtkValidPointMask", good), ("vtkGhostType", 2 * ~good + PRESSURE % 2):
        path = write(cases.path(".vtr"), grid(lines(BOX), {"velocity": VELOCITY, name: values.astype("u1")}))
        cases.reads(path, holed, {"notes": name})


def bad_files(cases):
    def damaged(suffix, change, **settings):
        path = write(cases.path(suffix), image, **settings)
        path.write_bytes(change(path.read_bytes()))
        return path

    def edited(old, new, **settings):
        return damaged(".vti", lambda data: data.replace(old, new), **settings)

    image = grid(lines(even(BOX)), {"velocity": VELOCITY}, image=True)
    for settings in vtk_files.ENCODINGS[::3]:
        cases.refuses(damaged(".vti", lambda data: data[:-200], **settings), "cut off")
        for extent in b"0 4 0 4 0 3", b"0 599 0 599 0 599":
            cases.refuses(edited(b"0 5 0 4 0 3", extent, **settings), "'velocity'")
    for kind in 1, 2:
        cases.refuses(damaged(".vtk", lambda data: data[:-400], FileType=kind), "cut off")
    cases.refuses(damaged(".vtk", lambda data: data.replace(b"6 5 4", b"6 5 5")), "DIMENSIONS")
    cases.refuses(damaged(".vtk", lambda data: data.replace(b"STRUCTURED_POINTS", b"POLYDATA")), "POLYDATA")
    cases.refuses(damaged(".vtk", lambda data: data.replace(b"\nSPACING", b" SPACING")), "on its line")
    cases.refuses(edited(b'type="ImageData"', b'type="PImageData"'), "PImageData")
    cases.refuses(edited(b"1 0 0 0 1 0", b"0 1 0 -1 0 0"), "Direction")
    cases.refuses(edited(b"</Piece>", b'</Piece><Piece Extent="0 5 0 4 3 6"/>'), "several pieces")
    cases.refuses(write(cases.path(".vti"), image), "frame 1", frame=1)
    cases.refuses(write(cases.path(".vti"), image, CompressorType=2), "zlib")
    (cases.folder / "entity.txt").write_text("velocity")
    for entity in b'SYSTEM "entity.txt"', b'"&b;&b;&b;"':
        cases.refuses(edited(b"<VTKFile", b"<!DOCTYPE VTKFile [<!ENTITY a " + entity + b">]><VTKFile"), "DOCTYPE")


@pytest.mark.parametrize("ranks, variant", RUNS[:2])
def test_files_are_read_exactly_or_refused(ranks, variant, tmp_path):
    cases = Cases(tmp_path)
    for add in encodings, layouts, structured_grids, flags, bad_files:
        add(cases)
    cases.check(ranks, variant)


@pytest.mark.parametrize("ranks, variant", RUNS[::2])
def test_vtk_reads_our_output(ranks, variant, tmp_path):
    plane = random_field(4, 7)
    fields = {"a.vtr": BOX, "b.vti": even(BOX), "c.vtr": plane, "d.vti": even(STEREO)}
    masks = {name: field["velocity"][..., 0] > 0 for name, field in fields.items()}
    convert([dict(input=save(tmp_path / f"{name}.h5", **field, mask=masks[name]), mask="mask", output=tmp_path / name,
                  divergence=1, vorticity=1) for name, field in fields.items()], ranks=ranks, variant=variant)
    for name, field in fields.items():
        positions, arrays = vtk_files.read(tmp_path / name)
        z, y, x = np.meshgrid(field.get("z", [0]), field["y"], field["x"], indexing="ij")
        np.testing.assert_array_equal(positions, np.stack([x, y, z], -1).reshape(-1, 3))
        velocity = field["velocity"].reshape(x.size, -1)
        np.testing.assert_array_equal(arrays["velocity"], np.pad(velocity, [(0, 0), (0, 3 - velocity.shape[1])]))
        np.testing.assert_array_equal(arrays["mask"], masks[name].ravel())
        np.testing.assert_array_equal(arrays["divergence"], np.arange(x.size))
        np.testing.assert_array_equal(arrays["vorticity"].ravel(), np.arange(x.size * (3 if "z" in field else 1)))


def test_sample(tmp_path):
    path, cases = sample("celldata_raw_uint64.vti"), Cases(tmp_path)
    data = path.read_bytes()
    start = data.index(b"_", data.index(b"<AppendedData")) + 9
    velocity = np.frombuffer(data, "<f4", 30000, start).reshape(100, 100, 3)
    assert not velocity[..., 2].any()
    cases.reads(path, {"velocity": velocity[..., :2], "x": np.arange(100) + 0.5, "y": np.arange(100) + 0.5})
    cases.check()
