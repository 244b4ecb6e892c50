"""Small files in the style of other programs, where ../shared has them, against the right results in its RIGHT.tsv."""
import re
import shutil

import netCDF4
import numpy as np
import pytest

from conversion import INPUT_ERRORS, convert, load
from support import SAMPLES, need_format, summary

INPUTS = SAMPLES.parent / "inputs"
pytestmark = pytest.mark.skipif(not INPUTS.exists(), reason="the shared inputs are absent")

UNIT, PETSC, SIX = [(0, 1, 6), (0, 1, 5)], [(0, 0.2, 6), (0, 0.5, 5)], [(0, 1, 6)] * 2
SMALL, TORUS = [(0, 1, 5), (0, 1, 4)], [(0, np.pi / 12, 24), (0, np.pi / 8, 16)]
# The options, each axis as first point, step and length, and the gaps.
SOLENOIDAL = {
    **{name: ({}, UNIT, 0) for name in "f.npz f_classic.nc f_v7.mat f.vts f_structured_grid.vtk uv73.mat".split()},
    **{name: ({}, PETSC, 0) for name in ("petsc.h5", "petsc.vtr", "petsc.vts")},
    **{name: ({}, SMALL, 0) for name in "comsol_t.txt comsol_t.csv fluent.csv openfoam_UMean.raw magnetic.csv".split()},
    **{name: ({}, SMALL, 1) for name in ("openpiv_mask.txt", "pivview_flags.dat", "jpiv.jvc", "sentinel.csv")},
    **{name: ({}, SIX, 0) for name in ("standard_names.nc", "pivlab_cells.mat", "point_list.npz")},
    **{name: ({}, [(0, 1, 9)] * 2, 9) for name in ("paraview_resampled.vti", "paraview_resampled.csv")},
    "davis10.txt": ({}, [(1, 1, 5), (1, 1, 4)], 1),
    "petsc.bin": (dict(grid_size="6,5", spacing="0.2,0.5"), PETSC, 0),
    "pair_u.nc,pair_v.nc": ({}, UNIT, 0),
    "pivpy.nc": (dict(frame=3), UNIT, 1),
    "openpmd.h5": ({}, [(-1, 0.5, 6), (0, 0.25, 5), (3, 2, 4)], 0),
    "depth_down.nc": ({}, [*SIX, (-5, 1, 6)], 0),
    "scalar_beside_grid.mat": ({}, UNIT, 0),
    "bit_array.vtk": ({}, [(0, 1, 4)] * 2, 0),
}
# The gaps of each file that holds u = sin x cos y and v = -cos x sin y, and the size of its unit.
VORTICES = {"unsigned.nc": (0, 1), "default_fill.nc": (6, 1), "valid_range.nc": (6, 1), "two_missing_values.nc": (6, 1),
            "mixed_units.nc": (0, 0.01), "openpmd_units.h5": (0, 0.01), "odd_member.npz": (0, 1)}
REFUSED = {"f.nii.gz": "NIfTI.*nibabel", "pressure_velocity.nc": "Pa/s.*level by level.*-input_fields u,v",
           "xz_plane_uv.nc": "v is normal.*-input_fields", "vds_overlap.h5": "48 values", "vds_short.h5": "too small",
           "cut_short.nc": "last 900 bytes", "complex.h5": "is complex"}
# What the reader says, and the shapes of what it reads.
DESCRIBED = {
    "axisymmetric.csv": (dict(geometry="rz"), dict(velocity=(5, 6, 2))),
    "lonlat.nc": (dict(geometry="lonlat"), dict(velocity=(5, 6, 2))),
    "levels.nc": (dict(frames="12", level="0 of 6"), dict(velocity=(6, 6, 2))),
    "wrf.nc": (dict(location="faces", geometry="default"), dict(u=(6, 7), v=(7, 6))),
    "roms.nc": (dict(location="faces"), dict(u=(7, 7), v=(8, 6))),
    "openpmd_constant_2d.h5": ({}, dict(velocity=(16, 24, 2), carried=(16, 24))),
    "openpmd_constant_3d.h5": ({}, dict(velocity=(8, 16, 24, 3)))}
GIVEN_BACK = ["tight_range.nc", "lossy_filter.h5", "compressed.nc"]
PROJECTED = ["palm.nc", "microhh.nc", "staggered_land.h5", "nan_walls.h5", "thin_mask.h5", "resting_mask.h5"]


@pytest.fixture(autouse=True)
def every_format():
    for library in "netcdf", "matio", "zip":
        need_format(library)


def read(names, folder, options=lambda name: {}):
    """What the reader says of each file, and the datasets that it gives."""
    jobs = [dict(input=name, output=folder / f"{i}.h5", **options(name)) for i, name in enumerate(names)]
    results = convert(jobs, cwd=INPUTS)
    assert not any("error" in result for result in results), results
    return {job["input"]: (result, load(job["output"])) for job, result in zip(jobs, results)}


def test_every_row_has_a_test_here():
    rows = (INPUTS / "RIGHT.tsv").read_text().splitlines()[1:]
    names = {name for row in rows for name in re.findall(r"\w+\.[\w.]+", re.sub(r"\(.*\)", "", row.split("\t")[0]))}
    tested = ",".join([*SOLENOIDAL, *VORTICES, *REFUSED, *DESCRIBED, *GIVEN_BACK, *PROJECTED]).split(",")
    assert names and names <= set(tested)


def test_solenoidal_fields_on_nodes(tmp_path):
    fields = read(SOLENOIDAL, tmp_path, lambda name: dict(gaps="fill", **SOLENOIDAL[name][0]))
    for name, (result, found) in fields.items():
        (_, axes, gaps), divergence = SOLENOIDAL[name], 0
        assert result["gaps"] == str(gaps) and not result["warnings"], result
        for c, (first, step, n) in enumerate(axes):
            np.testing.assert_allclose(found["xyz"[c]], first + step * np.arange(n), atol=1e-14, err_msg=name)
            divergence += np.gradient(found["velocity"][..., c], step, axis=len(axes) - 1 - c)
        assert np.abs(divergence).max() < 1e-12 < np.abs(found["velocity"]).max(), name
    for name in "openpiv_mask.txt", "pivview_flags.dat", "jpiv.jvc", "sentinel.csv", "davis10.txt":
        assert fields[name][1]["gaps"][2 if name == "davis10.txt" else 1, 2], name


def test_packed_and_missing_values(tmp_path):
    x, y = np.meshgrid(*(first + step * np.arange(n) for first, step, n in TORUS))
    for name, (result, found) in read(VORTICES, tmp_path).items():
        gaps, unit = VORTICES[name]
        error = unit * found["velocity"] - np.dstack([np.sin(x) * np.cos(y), -np.cos(x) * np.sin(y)])
        assert result["gaps"] == str(gaps) and np.isnan(error).sum() == 2 * gaps, name
        assert np.nanmax(np.abs(error)) < 1e-4, name


def test_refusals():
    for (name, pattern), result in zip(REFUSED.items(), convert([dict(input=name) for name in REFUSED], cwd=INPUTS)):
        assert int(result.get("code", 0)) in INPUT_ERRORS and re.search(pattern, result["error"]), (name, result)


def test_geometries_levels_and_constants(tmp_path):
    fields = read(DESCRIBED, tmp_path)
    for name, (result, found) in fields.items():
        says, shapes = DESCRIBED[name]
        assert says.items() <= result.items() and shapes == {key: found[key].shape for key in shapes}, (name, result)
    with netCDF4.Dataset(INPUTS / "lonlat.nc") as file:
        np.testing.assert_array_equal(fields["lonlat.nc"][1]["velocity"][..., 1], file["v"][::-1])
    np.testing.assert_array_equal(fields["wrf.nc"][1]["y"], 10000 * np.arange(7))
    assert not fields["openpmd_constant_2d.h5"][1]["velocity"][..., 1].any()
    assert (fields["openpmd_constant_3d.h5"][1]["velocity"][..., 2] == 1).all()


def test_files_given_back(tmp_path):
    jobs = [dict(input=name, rewrite=shutil.copyfile(INPUTS / name, tmp_path / name), factor=1.37, file_limit=102400)
            for name in GIVEN_BACK]
    tight, lossy, full = convert(jobs, cwd=INPUTS)
    with netCDF4.Dataset(tmp_path / "tight_range.nc") as file:
        assert "clipped" in tight["warnings"] and not any(np.ma.is_masked(file[name][:]) for name in "uv")
    assert "lossy filter" in lossy["warnings"] and "File too large" in full["error"]


@pytest.mark.parametrize("name", ["palm.nc", "microhh.nc"])
def test_periodic_staggered_fields_stay(name):
    result = summary("-input", INPUTS / name)
    assert result["grid_size"] == [16] * 3 and result["divergence_before"] < 1e-13 and result["change"] < 1e-14


def test_land_walls_and_masks(tmp_path):
    def project(name, *options):
        return summary("-input", INPUTS / name, *options, "-output", tmp_path / name), load(tmp_path / name)

    def divergence(field):
        return np.abs(np.diff(field["u"], axis=1) + np.diff(field["v"], axis=0)).max()

    old, (_, new) = load(INPUTS / "staggered_land.h5"), project("staggered_land.h5", "-gaps", "solid", "-bc", "open")
    assert not any(new[name][np.isnan(old[name])].any() for name in "uv") and new["mask"].sum() == 4
    assert divergence(new) < 1e-12
    result, new = project("nan_walls.h5", "-gaps", "solid", "-bc", "slip")
    assert result["change"] < 1e-14 and not np.any(new.get("mask", 0))
    _, new = project("thin_mask.h5", "-bc", "periodic", "-method", "exact")
    assert abs(new["velocity"][..., 0].mean()) < 1e-10
    _, new = project("resting_mask.h5", "-bc", "open", "-regrid_layout", "staggered")
    disc = new["mask"] > 0
    assert disc.any() and not new["u"][:, 1:][disc].any() and not new["v"][1:][disc].any() and divergence(new) < 1e-10
