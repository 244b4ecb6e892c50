"""The rules that all array formats share, and the formats that optional libraries read."""
import gzip
import struct
import zipfile

import h5py
import numpy as np
import pytest
import scipy.io

from array_files import classic, matlab, netcdf, npz, undimensioned
from conversion import RUNS, Cases, as_plane, random_field, save, unit_spaced
from support import need_format

PLANE, BOX, STEREO = random_field(7, 4), random_field(6, 5, 4), random_field(5, 6, components=3)
U, V = np.moveaxis(PLANE["velocity"], -1, 0)
XY, XYZ = ({name: field[name] for name in "xyz" if name in field} for field in (PLANE, BOX))
GOOD = np.arange(28).reshape(4, 7) % 9 != 4


def holed(good):
    return {**PLANE, "velocity": np.where(good[..., None], PLANE["velocity"], np.nan), "gaps": ~good}


def each_format(cases, **arrays):
    """Arrays on the plane, with its coordinates."""
    yield from undimensioned(cases, **arrays, **XY)
    for write in netcdf, classic:
        yield write(cases.path(".nc"), **{name: ("y x", values) for name, values in arrays.items()}, **XY)


def stems(cases):
    for names in ("Bx", "By"), ("UMean_x", "UMean_y"), ("U0", "U1"), ("u10", "v10"), ("u_mean", "v_mean"):
        for path in each_format(cases, **dict(zip(names, (U, V))), p=U):
            cases.reads(path, PLANE, {"fields": ",".join(names), "warnings": ""})
    cases.reads(save(cases.path(), u=U, v=V, u_mean=V, v_mean=U, **XY), PLANE)
    path = save(cases.path(), B__x=U, B__y=V, E__x=V, E__y=U, **XY)
    cases.refuses(path, "-input_fields B/x,B/y or E/x,E/y")
    cases.reads(save(cases.path(), B__x=U, B__y=V, **XY), PLANE, {"notes": "only vector"})
    cases.refuses(save(cases.path(), Rxx=U, Rxy=V, Ryy=U, **XY), "no velocity")
    cases.reads(save(cases.path(), state=np.dstack([V, U, U, V]), **XY), PLANE, fields="state:2,state:0")


def time_last(cases):
    def series(values, frames):
        return np.stack([values + t for t in range(frames)], -1)

    grids = dict(zip("xy", np.meshgrid(*XY.values())))
    later = {**PLANE, "velocity": PLANE["velocity"] + 2}
    for frames, axes in (3, XY), (5, XY), (4, grids), (7, grids):
        cases.reads(npz(cases.path(".npz"), u=series(U, frames), v=series(V, frames), **axes), later,
                    {"frames": str(frames), "reordered": "0"}, frame=2)
    cases.refuses(npz(cases.path(".npz"), u=series(U, 4), v=series(V, 4), **XY), "-axis_order", "yxt")
    cases.reads(save(cases.path(), vel=series(PLANE["velocity"], 5), **XY), later, frame=2)
    cases.reads(netcdf(cases.path(".nc"), u=("y x n", series(U, 4)), v=("y x n", series(V, 4)), **XY), later, frame=2)
    for field, shown in (STEREO, as_plane(STEREO)), (BOX, BOX):
        parts = {name: series(field["velocity"][..., c] - 1, 9) for c, name in enumerate("uvw")}
        axes = {name: field[name] for name in "xyz" if name in field}
        cases.reads(save(cases.path(), **parts, **axes, t=np.arange(9) / 2), shown, {"time": "0.5"}, frame=1)
    scipy.io.savemat(path := cases.path(".mat"), {"u": series(U, 4), "v": series(V, 4), **grids})
    cases.reads(path, later, frame=2)


def flags(cases):
    for name, values in ("chc", 2.0 * GOOD - 1), ("isValid", GOOD.astype("i1")), ("isNaN", (~GOOD).astype("i2")):
        for path in each_format(cases, u=U, v=V, **{name: values}):
            cases.reads(path, holed(GOOD), {"notes": name, "warnings": ""})
        cases.reads(path, PLANE, valid="none")
    for name, values in ("mask", 3.0 * GOOD), ("ok", 1.0 * GOOD):
        for path in each_format(cases, u=U, v=V, **{name: values}):
            cases.reads(path, PLANE, {"warnings": f"-valid {name}"})
        cases.reads(path, holed(GOOD), {"warnings": ""}, valid=name)
        cases.reads(path, holed(~GOOD), invalid=name)
        cases.reads(path, {**PLANE, "mask": GOOD}, {"warnings": ""}, mask=name)
    cases.refuses(path, "'lost' for -valid", valid="lost")
    legend = {"quality": {"flag_values": np.int8([1, 2, 4]), "flag_meanings": "good interpolated bad"}}
    quality = np.where(GOOD, 1 + (U > 0), 4).astype("i1")
    path = classic(cases.path(".nc"), attributes=legend, u=("y x", U), v=("y x", V), quality=("x y", quality.T), **XY)
    cases.reads(path, holed(GOOD))
    for sentinel in 9.99e9, -9999, 9.969209968386869e36:
        for path in each_format(cases, u=U, v=np.where(GOOD, V, sentinel).astype("f4")):
            fill = sentinel > 1e36 and path.suffix == ".nc"  # netCDF's own, which needs no guess
            cases.reads(path, holed(GOOD), {} if fill else {"notes": "sentinel"})


def weights(cases):
    weighted = {**PLANE, "carried": U * V}
    for path in each_format(cases, u=U, v=V, trust=U * V):
        cases.reads(path, weighted, weight="trust")
    np.save(beside := cases.path("-beside.npy"), U * V)
    cases.reads(path, weighted, source_array=beside)
    cases.refuses(npz(cases.path(".npz"), u=U, v=V, trust=U[1:], **XY), "the weight trust has the shape (3, 7)",
                  weight="trust")
    rows = np.dstack([*np.meshgrid(*XY.values()), U, V, U * V]).reshape(-1, 5)[::-1]
    np.savetxt(path := cases.path(".csv"), rows, header="x y u v trust")
    cases.reads(path, weighted, weight="trust")


def several_files(cases):
    def pair(first, second):
        return f"{first},{second}"

    first = netcdf(cases.path("u.nc"), u=("y x", U), p=("y x", V), **XY)
    second = classic(cases.path("v.nc"), v=("x y", V.T), **XY)
    cases.reads(pair(first, second), PLANE)
    cases.refuses(pair(second, first), "order of the axes")
    cases.refuses(pair(first, cases.path("lost.nc")), "lost.nc", "No such file")
    cases.reads(pair(first, first), PLANE, fields="u,p")
    cases.reads(pair(save(cases.path("a.h5"), data=U, **XY), npz(cases.path("b.npz"), data=V, **XY)), PLANE)
    moved = save(cases.path("moved.h5"), v=V, x=PLANE["x"] + 0.1, y=PLANE["y"])
    cases.refuses(pair(first, moved), "different points")


def containers(cases):
    parts = {name: BOX["velocity"][..., c] for c, name in enumerate("uvw")}
    packing = {name: {"scale_factor": 1 / 64, "add_offset": 2.0, "units": "m s-1"} for name in parts}
    for form in "NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA":
        packed = {name: ("time z y x", np.int16([0 * a, 64 * (a - 2)])) for name, a in parts.items()}
        path = netcdf(cases.path(".nc"), form, packing, ["time"], **packed, **XYZ, time=[0.0, 2.5])
        cases.reads(path, BOX, {"format": "classic netCDF", "time": "2.5", "velocity_unit": "m s-1"}, frame=1)
        (cut := cases.path(".nc")).write_bytes(path.read_bytes()[:-8])
        cases.refuses(cut, "cut off")

    meshgrid = {name: a.transpose(1, 2, 0) for name, a in parts.items()}
    for compressed in False, True:
        scipy.io.savemat(path := cases.path(".mat"), {"title": "text", "run": {**meshgrid, "cells": [[], [1]][1:]}},
                         do_compression=compressed)
        cases.reads(path, unit_spaced(BOX), {"fields": "run/u,run/v,run/w", "notes": "order zxy", "reordered": "1"})
        (cut := cases.path(".mat")).write_bytes(path.read_bytes()[:-20])
        cases.refuses(cut, "cut off")
    cases.refuses(matlab(cases.path(".mat"), u=U + 1j, v=V), "u is", "real numbers")
    cases.reads(matlab(cases.path(".mat"), u=np.int16(64 * U.T), v=np.float32(64 * V.T)),
                unit_spaced({**PLANE, "velocity": 64 * PLANE["velocity"]}))

    np.savez(path := cases.path(".npz"), np.asfortranarray(BOX["velocity"]), note="text", other={"a": 1}, **XYZ)
    cases.reads(path, BOX, {"fields": "arr_0"})
    damaged = bytearray(path.read_bytes())
    damaged[1000] ^= 1
    for data in damaged, damaged[:-30]:
        (path := cases.path(".npz")).write_bytes(data)
        cases.refuses(path, "damaged")


def openpmd(cases):
    def write(order="C", **changes):
        step = -1 if order == "F" else 1
        mesh = dict(axisLabels=np.bytes_(["x", "z", "y"][::step]), gridSpacing=[0.5, 2, 0.25][::step], dataOrder=order,
                    gridGlobalOffset=[-1, 3, 0][::step], geometry="cartesian")
        with h5py.File(path := cases.path(), "w") as file:
            file.attrs["openPMD"] = np.bytes_("1.1.0")
            for record, factor in ("B", 1), ("E", 2):
                for c, name in enumerate("xyz"):
                    file[f"data/10/meshes/{record}/{name}"] = factor * BOX["velocity"][..., c].transpose(2, 0, 1)
                    file[f"data/10/meshes/{record}/{name}"].attrs["position"] = [0.5, 0, 0][::step]
                file[f"data/10/meshes/{record}"].attrs.update({**mesh, **changes})
            file["data/10"].attrs["time"] = 1.5
        return path

    placed = {**BOX, "x": np.arange(6) / 2 - 0.75, "y": np.arange(5) / 4, "z": 3 + 2 * np.arange(4)}
    for order in "CF":
        cases.reads(write(order), placed, {"format": "openPMD", "time": "1.5"}, fields="B")
    cases.refuses(write(), "meshes/B/z or data/10/meshes/E/x")
    cases.refuses(write(geometry="thetaMode"), "not Cartesian", "thetaMode", fields="B")


def foreign(cases):
    nifti = struct.pack("<i340x4s", 348, b"n+1")
    files = [(".nii", nifti, "NIfTI", "nibabel"), (".nii.gz", gzip.compress(nifti), "NIfTI", "nibabel"),
             (".plt", b"#!TDV112\1\0\0\0", "binary Tecplot", "ASCII"), (".VC7", bytes(range(256)), "DaVis", "export"),
             ("", b"/* banner */\nFoamFile\n{\n format ascii;\n}\n", "OpenFOAM", "raw or csv"),
             (".foam", b"", "OpenFOAM"), (".csv.gz", gzip.compress(b"x,y,u,v\n"), "gzip")]
    for suffix, data, *words in files:
        (path := cases.path(suffix)).write_bytes(data)
        cases.refuses(path, *words)
    with zipfile.ZipFile(path := cases.path(".xlsx"), "w") as file:
        file.writestr("sheet.xml", "<a/>")
    cases.refuses(path, "export CSV")
    cases.refuses(save(cases.path(), u=U[:, 1:], v=V[1:], p=U), "u has the shape (4, 6) and v has (3, 7)")


@pytest.mark.parametrize("ranks, variant", RUNS[:2])
def test_files_are_read_exactly_or_refused(ranks, variant, tmp_path):
    for library in "netcdf", "matio", "zip":
        need_format(library)
    cases = Cases(tmp_path)
    for add in stems, time_last, flags, weights, several_files, containers, openpmd, foreign:
        add(cases)
    cases.check(ranks, variant)
