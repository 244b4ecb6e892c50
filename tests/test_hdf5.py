"""HDF5 files of format 1 and of other writers, each read on several rank counts."""
import itertools

import h5py
import numpy as np
import pytest

from conversion import RUNS, Cases, as_plane, load, random_field, save, unit_spaced
from support import sample

PLANE, BOX, STEREO = random_field(7, 4), random_field(6, 5, 4), random_field(5, 6, components=3)


def axes(field):
    return {name: field[name] for name in "xyz" if name in field}


def split(velocity, names="uvw"):
    return {name: velocity[..., c] for c, name in zip(range(velocity.shape[-1]), names)}


def staggered(*n):
    random = np.random.default_rng(n)
    faces = {name: random.random([size + (axis == c) for axis, size in enumerate(n)][::-1])
             for c, name in enumerate("uvw"[:len(n)])}
    return {**faces, **axes(random_field(*[size + 1 for size in n]))}


def format_one(cases):
    for field in PLANE, BOX, as_plane(STEREO), staggered(5, 4), staggered(4, 4), staggered(5, 6, 4):
        cells = [len(x) - ("u" in field) for x in axes(field).values()][::-1]
        mask = np.random.default_rng(1).integers(-1, 2, cells)
        says = {"format": "format 1", "notes": "carried" if "carried" in field else ""}
        cases.reads(save(cases.path(), **field), field, says)
        path = save(cases.path(), {"format_version": 1}, **field, mask=mask)
        cases.reads(path, {**field, "mask": mask != 0})
        cases.reads(path, field, mask="none")
    cases.reads(save(cases.path(), {"format_version": 1, "options": "-axis_order xyz"}, **BOX), BOX, axis_order="xyz")
    cases.refuses(save(cases.path(), {"format_version": 2}, **PLANE), "format_version 2")


def staggered_variants(cases):
    faces = staggered(5, 6, 4)
    cases.reads(save(cases.path(), **{name: values.T for name, values in faces.items()}), faces, axis_order="xyz")
    cases.reads(save(cases.path(), **{**faces, **{name: faces[name][::-1] for name in "uvwz"}}), faces)
    cases.refuses(save(cases.path(), **{**faces, "w": faces["w"][:-1]}), "w has (4, 6, 5)")
    cases.refuses(save(cases.path(), **{**faces, "x": faces["x"][:-1]}), "coordinates x")
    faces = staggered(5, 6, 4)
    faces["v"][3, 6, 1] = np.inf
    cases.refuses(save(cases.path(), **faces), "v is NaN or Inf at (i, j, k) = (1, 6, 3)", gaps="error")


def names(cases):
    for trio in ["U", "V", "W"], ["u_x", "u_y", "u_z"], ["Vx", "Vy", "Vz"], ["u1", "u2", "u3"]:
        cases.reads(save(cases.path(), **split(BOX["velocity"], trio), **axes(BOX)), BOX, {"fields": ",".join(trio)})
    jhtdb = {f"{name}coor": x for name, x in axes(BOX).items()}
    cases.reads(save(cases.path(), Velocity_0001=BOX["velocity"].astype(">f4"), **jhtdb), BOX)
    cases.reads(save(cases.path(), fields__vel=PLANE["velocity"], grid__X=PLANE["x"], grid__Y=PLANE["y"]), PLANE)

    steps = {f"{group}__{name}": factor * values
             for group, factor in (("a", 1), ("b", 2)) for name, values in PLANE.items()}
    path = save(cases.path(), **steps)
    cases.refuses(path, "-input_fields a/velocity or b/velocity")
    cases.refuses(path, "a/velocity, b/velocity", fields="velocity")
    cases.reads(path, {name: 2 * values for name, values in PLANE.items()}, fields="/b/velocity")

    path = save(cases.path(), **split(PLANE["velocity"], ["east", "north"]), i=PLANE["x"], j=PLANE["y"], note="text")
    cases.refuses(path, "-input_fields", "east (4, 7)")
    cases.refuses(path, "'up'", "north (4, 7)", fields="east,up")
    cases.refuses(path, "real numbers", fields="note")
    cases.refuses(path, "components", fields="east")
    cases.refuses(path, "more than 3", fields="east,north,east,north")
    cases.reads(path, PLANE, fields="east,north", coordinates="i,j")
    cases.refuses(save(cases.path(), **PLANE, grid__q=[1], X=PLANE["x"]), "-input_coordinates")


def index_orders(cases):
    for order in map("".join, itertools.permutations("xyz")):
        stored = np.einsum(f"zyxc->c{order}", BOX["velocity"])
        cases.reads(save(cases.path(), vel=stored), unit_spaced(BOX), {"axis_order": order}, axis_order=order)
        cases.reads(save(cases.path(), **dict(zip("uvw", stored)), **axes(BOX)), BOX, {"axis_order": order})
    path = save(cases.path(), velocity=PLANE["velocity"].swapaxes(0, 1))
    for order in "xy", "xyz", "xyc":
        cases.reads(path, unit_spaced(PLANE), axis_order=order)
    cases.refuses(path, "-axis_order takes", axis_order="xxy")
    cases.refuses(path, "a letter for every index", axis_order="txyc")
    cases.reads(save(cases.path(), u=BOX["velocity"]), unit_spaced(BOX), {"notes": "assumed the index order zyx"})
    square = random_field(5, 5, 4)
    cases.refuses(save(cases.path(), vel=square["velocity"].T, **axes(square)), "-axis_order xyz or yxz")
    cases.refuses(save(cases.path(), vel=np.ones((2, 5, 6, 7))), "-axis_order")


def time_axes(cases):
    for field, frames in itertools.product((PLANE, BOX), (1, 2, 5)):
        series = np.stack([field["velocity"] + t for t in range(frames)])
        last = {**field, "velocity": series[-1]}
        for datasets in {"velocity": series}, {"vel": np.moveaxis(series, -1, 1)}, split(series):
            path = save(cases.path(), **datasets, **axes(field), t=0.5 + np.arange(frames))
            cases.reads(path, last, {"frames": str(frames), "time": f"{frames - 0.5}"}, frame=frames - 1)
        cases.refuses(path, f"{frames} frames", frame=frames)
    series = np.stack([STEREO["velocity"] * t for t in range(4)])
    cases.reads(save(cases.path(), velocity=series, **axes(STEREO), time=range(4)), as_plane(STEREO), frame=1)
    cases.reads(save(cases.path(), **split(series), **axes(STEREO)), as_plane(STEREO), frame=1, axis_order="yx")
    cases.reads(save(cases.path(), vel=series.T, **axes(STEREO)), as_plane(STEREO), frame=1, axis_order="cxyt")
    cases.refuses(save(cases.path(), **split(BOX["velocity"], "uv"), **axes(BOX), t=BOX["z"]), "two components")
    cases.refuses(save(cases.path(), **split(BOX["velocity"], "uv"), w=h5py.SoftLink("/lost")), "w is a broken link")


def planes(cases):
    velocity, plane = STEREO["velocity"], as_plane(STEREO)
    cases.reads(save(cases.path(), velocity=velocity[None], **axes(STEREO), z=[2.0]), plane, {"notes": "carried"})
    cases.reads(save(cases.path(), **split(velocity), **axes(STEREO)), plane)
    upright = velocity[:, None, :, [0, 2, 1]]
    cases.reads(save(cases.path(), velocity=upright, x=plane["x"], y=[0], z=plane["y"]), plane, {"notes": "x-z plane"})
    cases.reads(save(cases.path(), velocity=upright), {**plane, "x": np.arange(5), "y": 3 * np.arange(6)},
                spacing="1,2,3")
    cases.reads(save(cases.path(), velocity=PLANE["velocity"], x=PLANE["x"], z=PLANE["y"]), PLANE)


def coordinates(cases):
    for flipped in itertools.product((1, -1), repeat=3):
        velocity = BOX["velocity"][::flipped[2], ::flipped[1], ::flipped[0]]
        cases.reads(save(cases.path(), velocity=velocity, **{a: BOX[a][::s] for a, s in zip("xyz", flipped)}), BOX)
    square = random_field(5, 5, 5)
    for indexing, order in ("ij", "xyz"), ("xy", "yxz"):
        grids = dict(zip("XYZ", np.meshgrid(*axes(square).values(), indexing=indexing)))
        stored = split(np.einsum(f"zyxc->{order}c", square["velocity"]))
        cases.reads(save(cases.path(), **stored, **grids), square, {"axis_order": order})
    grids["X"] = grids["X"] + 0.01 * grids["Y"]
    cases.refuses(save(cases.path(), **stored, **grids), "rectilinear")
    for x in [0, 1, 1, 2, 3, 4, 5], [0, 1, 2, np.nan, 4, 5, 6], [0, 2, 1, 3, 4, 5, 6]:
        cases.refuses(save(cases.path(), **{**PLANE, "x": x}), "x coordinates", "strictly")
    path = save(cases.path(), **{**PLANE, "x": np.arange(8)})
    cases.refuses(path, "coordinates x, of shape (8)")
    cases.reads(path, unit_spaced(PLANE), {"notes": "unit spacing"}, coordinates="none")

    spaced = {**PLANE, "x": 1 + 0.5 * np.arange(7), "y": 0.25 * np.arange(4) - 2}
    cases.reads(save(cases.path(), {"spacing": [0.5, 0.25], "origin": [1, -2]}, vel=PLANE["velocity"]), spaced)
    cases.reads(save(cases.path(), vel=PLANE["velocity"], dx=0.5, dy=[0.25]), spaced, origin="1,-2")
    path = save(cases.path(), **PLANE)
    cases.reads(path, spaced, {"notes": "-spacing replaces"}, spacing="0.5,0.25", origin="1,-2")
    cases.reads(path, {**PLANE, **{a: PLANE[a] - PLANE[a][0] + 9 for a in "xy"}}, origin=9)
    cases.refuses(path, "positive", spacing=0)
    cases.refuses(save(cases.path(), **BOX), "one number or three", spacing="1,2")


def rounding(cases):
    field, exact = random_field(200, 4), 10 + np.arange(200) / 70
    jitter = np.random.default_rng(2).uniform(-5e-4, 5e-4, 200) / 70
    for x in exact.astype("f4"), (exact + 1000).astype("f4"), exact.round(4), exact + jitter:
        even = np.linspace(float(x[0]), float(x[-1]), 200)
        cases.reads(save(cases.path(), **{**field, "x": x}), {**field, "x": even}, {"notes": "rounding"})
    for x in np.cumsum(1.000000123 ** np.arange(200)), np.cumsum(1.001 ** np.arange(200)).astype("f4"):
        cases.reads(save(cases.path(), **{**field, "x": x}), {**field, "x": x}, {"notes": ""})


def masks(cases):
    fraction = np.random.default_rng(3).integers(0, 5, (4, 5, 6)) / 4
    path = save(cases.path(), **split(BOX["velocity"].swapaxes(0, 2)[None]), mask=fraction.T[None],
                solid=fraction.T > 0, short=fraction.T[1:], **axes(BOX))
    cases.reads(path, BOX, {"notes": "mask is not used"})
    cases.reads(path, {**BOX, "mask": fraction > 0}, mask="solid")
    cases.reads(path, {**BOX, "mask": fraction >= 0.5}, mask="mask", mask_threshold=0.5)
    cases.reads(path, {**BOX, "mask": fraction < 0.5}, mask="mask", mask_threshold=0.5, mask_invert=1)
    cases.refuses(path, "short has the shape (5, 5, 4)", mask="short")
    cases.refuses(path, "need a mask", mask_invert=1)
    moving = np.stack([fraction, 1 - fraction])
    cases.reads(save(cases.path(), vel=[BOX["velocity"]] * 2, solid=moving, **axes(BOX)),
                {**BOX, "mask": fraction < 1}, mask="solid", frame=1)


def labels(cases):
    cube = random_field(4, 4, 4)
    with h5py.File(path := cases.path(), "w") as file:  # as Dedalus writes, with its axes in the order y, z, x
        file.attrs["handler_name"] = "snapshots"
        data = file.create_dataset("tasks/u", data=[np.einsum("zyxc->cyzx", cube["velocity"][..., [1, 2, 0]])] * 3)
        scales = {"t": ("sim_time", [0, 0.25, 0.5]), **{a: (f"{a}_hash_1f", cube[a]) for a in "xyz"}}
        for index, label in (0, "t"), (2, "y"), (3, "z"), (4, "x"):
            scale = file.create_dataset(f"scales/{scales[label][0]}", data=scales[label][1])
            scale.make_scale(label)
            data.dims[index].label = label
            data.dims[index].attach_scale(scale)
    cases.reads(path, cube, {"format": "Dedalus", "time": "0.25", "axis_order": "yzx"}, frame=1)

    square = random_field(5, 5)
    square["velocity"][1, 2] = np.nan
    with h5py.File(path := cases.path(), "w") as file:  # as netCDF-4 writes: scales, and packed integers
        for name in "xy":
            file.create_dataset(name, data=square[name]).make_scale(name)
            file[name].attrs["units"] = np.bytes_("km")
        for name, values in split(square["velocity"].swapaxes(0, 1)).items():
            data = file.create_dataset(name, data=np.nan_to_num(64 * (values - 2), nan=-32768).astype("i2"))
            data.attrs.update(scale_factor=1 / 64, add_offset=2, _FillValue=-32768, units="m/s")
            for index, axis in enumerate("xy"):
                data.dims[index].attach_scale(file[axis])
    cases.reads(path, {**square, "gaps": np.isnan(square["velocity"][..., 0])},
                {"length_unit": "km", "velocity_unit": "m/s", "gaps": "1"})

    with h5py.File(path := save(cases.path(), u=np.ones((2, 4, 4))), "a") as file:
        file["u"].dims[1].label = "kx"
    cases.refuses(path, "'kx'")
    for partial in ["x", "", ""], ["level", "y", "x"]:
        with h5py.File(path := save(cases.path(), vel=cube["velocity"]), "a") as file:
            for index, label in enumerate(partial):
                file["vel"].dims[index].label = label
        cases.refuses(path, "-axis_order")
        cases.reads(path, unit_spaced(cube), axis_order="zyx")

    with h5py.File(path := cases.path(".mat"), "w", userblock_size=512) as file:
        grids = dict(zip("XY", np.meshgrid(PLANE["x"], PLANE["y"])))
        for name, values in {**split(PLANE["velocity"], "UV"), **grids}.items():
            file.create_dataset(name, data=values.T, compression="gzip").attrs["MATLAB_class"] = np.bytes_("double")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    cases.reads(path, PLANE, {"format": "MATLAB 7.3"})


def virtual(cases):
    def assemble(parts):
        layout = h5py.VirtualLayout((2, *BOX["velocity"].shape), float)
        for (frame, rows), name in parts.items():
            layout[frame, rows:rows + 2] = h5py.VirtualSource(name, "part", (2, 5, 6, 3))
        with h5py.File(path := save(cases.path(), **axes(BOX)), "a") as file:
            file.create_virtual_dataset("vel", layout, fillvalue=0)
        return path

    for name, rows in ("low.h5", 0), ("high.h5", 2):
        save(cases.folder / name, part=BOX["velocity"][rows:rows + 2])
    path = assemble({(0, 0): "low.h5", (0, 2): "high.h5", (1, 0): "low.h5", (1, 2): "lost.h5"})
    cases.reads(path, BOX)
    cases.refuses(path, "virtual dataset vel", "lost.h5", frame=1)
    cases.refuses(assemble({(0, 0): "low.h5"}), "180 values")


def bad_files(cases):
    whole = save(cases.folder / "whole.h5", **random_field(20, 20, 20)).read_bytes()
    for size in 0, 6, 30, 1000, len(whole) - 1:
        (path := cases.path()).write_bytes(whole[:size])
        cases.refuses(path, path.name)
    cases.refuses(cases.path(), "No such file")
    cases.refuses(cases.folder, "directory")
    cases.refuses(save(cases.path(), velocity=np.ones((3, 9, 2)), x=range(9), y=range(3)), "3 points along y")
    cases.refuses(save(cases.path(), velocity=np.ones((5, 5, 4))), "velocity (5, 5, 4)")
    cases.refuses(save(cases.path(), velocity=np.ones((0, 5, 2))), "0 points")
    cases.refuses(save(cases.path(), u=np.ones((5, 6)), v=np.ones((5, 9))), "v has (5, 9)")
    for shape in (10 ** 5, 10 ** 5, 10 ** 5, 3), (10 ** 15, 1000, 4, 3):
        with h5py.File(path := cases.path(), "w") as file:
            file.create_dataset("velocity", shape, "f8", chunks=(4, 4, 4, 3))
        cases.refuses(path, "use a smaller grid")

    with h5py.File(path := cases.path(), "w") as file:  # only the last rank meets the damage
        data = file.create_dataset("velocity", data=BOX["velocity"], chunks=(1, 5, 6, 3), compression="gzip")
        data.id.write_direct_chunk((3, 0, 0, 0), b"not deflated")
    cases.refuses(path, "cannot read velocity")
    with h5py.File(path := cases.path(), "w") as file:
        file.create_dataset("velocity", (4, 4, 2), "f8", chunks=(2, 4, 2))[:2] = 0
    cases.reads(path, {"velocity": np.zeros((4, 4, 2)), "x": range(4), "y": range(4)}, {"notes": "never written"})

    velocity = BOX["velocity"].copy()
    velocity[3, 1, 2, 1], velocity[3, 4, 5, 2] = np.nan, -np.inf
    gaps = ~np.isfinite(velocity).all(axis=-1)
    path = save(cases.path(), **{**BOX, "velocity": velocity})
    cases.refuses(path, "2 invalid vectors", f"(2, 1, 3), x = {BOX['x'][2]:g}", "-gaps", gaps="error")
    cases.reads(path, {**BOX, "velocity": np.where(gaps[..., None], np.nan, velocity), "gaps": gaps})


def several_buffers(cases):
    field = random_field(131, 67, 47)
    with h5py.File(path := save(cases.path(), **{**axes(field), "x": field["x"][::-1]}), "a") as file:
        file.create_dataset("vel", data=field["velocity"].T[:, ::-1], dtype="f4", chunks=(1, 10, 32, 47))
    cases.reads(path, field)


@pytest.mark.parametrize("ranks, variant", RUNS)
def test_files_are_read_exactly_or_refused(ranks, variant, tmp_path):
    cases = Cases(tmp_path)
    for add in (format_one, staggered_variants, names, index_orders, time_axes, planes, coordinates, rounding, masks,
                labels, virtual, bad_files, several_buffers):
        add(cases)
    cases.check(ranks, variant)


def test_samples(tmp_path):
    path = sample("mri_4dflow_mask.h5")
    raw, cases = load(path), Cases(tmp_path)
    expected = {"velocity": np.stack([raw[name][0].T for name in "uvw"], -1), "mask": raw["mask"][0].T < 0.5,
                **{name: 1.1875 * np.arange(n) for name, n in zip("xyz", (42, 38, 36))}}
    cases.reads(path, expected, axis_order="xyz", mask="mask", mask_threshold=0.5, mask_invert=1)
    cases.refuses(sample("matlab73_arrays.mat"), "a2x2x2 (2, 2, 2)")
    cases.check(ranks=2)
