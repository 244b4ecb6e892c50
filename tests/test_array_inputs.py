"""Small files in the style of other programs, where ../shared has them, against their right results."""
import numpy as np
import pytest

from conversion import convert, load
from support import SAMPLES, need_format, summary

INPUTS = SAMPLES.parent / "inputs"
pytestmark = pytest.mark.skipif(not INPUTS.exists(), reason="the shared inputs are absent")

UNIT, PETSC = [(0, 1, 6), (0, 1, 5)], [(0, 0.2, 6), (0, 0.5, 5)]
# The options, each axis as first point, step and length, and the gaps.
SOLENOIDAL = {
    **{name: ({}, UNIT, 0) for name in "f.npz f_classic.nc f_v7.mat f.vts f_structured_grid.vtk uv73.mat".split()},
    **{name: ({}, PETSC, 0) for name in ("petsc.h5", "petsc.vtr", "petsc.vts")},
    "petsc.bin": (dict(grid_size="6,5", spacing="0.2,0.5"), PETSC, 0),
    "pair_u.nc,pair_v.nc": ({}, UNIT, 0),
    "pivpy.nc": (dict(frame=3), UNIT, 1),
    "paraview_resampled.vti": ({}, [(0, 1, 9), (0, 1, 9)], 9),
    "openpmd.h5": ({}, [(-1, 0.5, 6), (0, 0.25, 5), (3, 2, 4)], 0),
}


def test_fields_on_nodes(tmp_path):
    for library in "netcdf", "matio", "zip":
        need_format(library)
    jobs = [dict(input=name, output=tmp_path / f"{i}.h5", gaps="fill", **options)
            for i, (name, (options, _, _)) in enumerate(SOLENOIDAL.items())]
    for job, result, (_, axes, gaps) in zip(jobs, convert(jobs, cwd=INPUTS), SOLENOIDAL.values()):
        assert result.get("gaps") == str(gaps) and not result["warnings"], result
        found, divergence = load(job["output"]), 0
        for c, (first, step, n) in enumerate(axes):
            np.testing.assert_allclose(found["xyz"[c]], first + step * np.arange(n), atol=1e-14)
            divergence += np.gradient(found["velocity"][..., c], step, axis=len(axes) - 1 - c)
        assert np.abs(divergence).max() < 1e-12 < np.abs(found["velocity"]).max(), job


def test_refusals():
    lonlat, forced, nifti = convert([dict(input="lonlat.nc"), dict(input="lonlat.nc", geometry="cartesian"),
                                     dict(input="f.nii.gz")], cwd=INPUTS)
    assert lonlat["geometry"] == "lonlat" and "NIfTI" in nifti["error"]
    assert "not Cartesian" in forced["warnings"] and "y descends" in forced["notes"]


@pytest.mark.parametrize("name", ["palm.nc", "microhh.nc"])
def test_periodic_staggered_fields_stay(name):
    result = summary("-input", INPUTS / name)
    assert result["grid_size"] == [16] * 3 and result["divergence_before"] < 1e-13 and result["change"] < 1e-14


def test_land_is_held_at_rest(tmp_path):
    summary("-input", INPUTS / "staggered_land.h5", "-gaps", "solid", "-bc", "open", "-output", tmp_path / "out.h5")
    old, new = load(INPUTS / "staggered_land.h5"), load(tmp_path / "out.h5")
    assert not any(new[name][np.isnan(old[name])].any() for name in "uv") and new["mask"].sum() == 4
    assert np.abs(np.diff(new["u"], axis=1) + np.diff(new["v"], axis=0)).max() < 1e-12
