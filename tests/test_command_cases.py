"""The shipped cases, against values from an independent NumPy computation, to the digits it gave."""
import h5py
import numpy as np
import pytest

import native
from support import ROOT, sample, summary

MRI = ("-input_fields", "u,v,w", "-axis_order", "xyz", "-spacing", 1.1875)

# A string is a value to the digits shown, and a number an upper bound. "centre" is u at the middle node.
REFERENCES = {
    "chandrasekhar_reid_dirichlet": dict(divergence_before="9.7316e-3", divergence_after="6.5618e-6",
                                         divergence_extended="1.6385e-5"),
    "chandrasekhar_reid_periodic": dict(divergence_before="3.7558e-3", divergence_after=1e-11,
                                        largest_change="4.4423e-5"),
    "square_dirichlet": dict(body_points="400", divergence_before="20.292", divergence_after="5.6170e-3",
                             centre="0.500792", body_error="0.70451"),
    "square_periodic": dict(body_points="441", divergence_before="29.166", divergence_after=1e-12,
                            centre="0.499466", body_error="0.63550"),
    "cube_dirichlet": dict(body_points="1000", divergence_before="10.106", divergence_after="1.2405e-3",
                           centre="0.676267", body_error="0.67405"),
    "cube_periodic": dict(body_points="1331", divergence_before="14.980", divergence_after=1e-12,
                          centre="0.682626", body_error="0.53811"),
}


def assert_figures(result, **expected):
    for key, value in expected.items():
        if isinstance(value, str):
            digits = len(value.split("e")[0].replace(".", "").lstrip("0"))
            assert float(f"{result[key]:.{digits - 1}e}") == float(value), key
        else:
            assert result[key] < value, key


@pytest.mark.parametrize("ranks", [1, 2, 3])
@pytest.mark.parametrize("case", REFERENCES)
def test_the_papers_experiments(case, ranks, tmp_path):
    output = tmp_path / "out.h5"
    result = summary("-options_file", ROOT / "options" / "cases" / f"{case}.opts", "-output", output, ranks=ranks)
    with h5py.File(output) as file:
        result["centre"] = file["velocity"][(*(n // 2 for n in result["grid_size"]), 0)]
        assert (np.count_nonzero(file["mask"]) if "mask" in file else 0) == result["body_points"]
    output.unlink()
    assert (result["method"], result["ranks"]) == ("kinematic", ranks)
    assert result["scheme"] == ("spectral" if case.endswith("periodic") else "central2")
    assert_figures(result, **REFERENCES[case])


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_mri_sample_with_walls(ranks):
    result = summary("-input", sample("mri_4dflow_mask.h5"), *MRI, "-bc", "dirichlet", "-margin_cells", 8, ranks=ranks)
    assert_figures(result, divergence_before="3.4346", divergence_after="4.2496e-3")


def test_mri_sample_in_a_periodic_box():
    result = summary("-input", sample("mri_4dflow_mask.h5"), *MRI, "-bc", "periodic", "-margin_cells", 8)
    assert_figures(result, divergence_before="8.7691", divergence_after=1e-12)


@pytest.mark.parametrize("ranks", [1, 3])
def test_mri_sample_inside_its_vessel(ranks):
    result = summary("-input", sample("mri_4dflow_mask.h5"), *MRI, "-bc", "open", "-mask", "mask", "-mask_threshold",
                     0.5, "-mask_invert", "-mask_velocity", "0,0,0", ranks=ranks)
    assert_figures(result, change="0.206036", divergence_after=1e-10 * result["divergence_before"])


@pytest.mark.parametrize("ranks", [1, 2])
def test_piv_sample_with_open_faces(ranks):
    result = summary("-input", sample("openpiv_vortex.txt"), "-bc", "open", ranks=ranks)
    assert_figures(result, divergence_before="0.44937", change="0.268757", divergence_after=1e-10)


@pytest.mark.parametrize("case, options", [("square_exact", []), ("cube_exact", ["-grid_size", "40,40,40"]),
                                           ("channel_cylinder", []), ("spinning_ellipse", [])])
def test_exact_cases_are_solenoidal_and_keep_their_bodies(case, options, tmp_path):
    result = summary("-case", case, *options, "-output", tmp_path / "out.h5")
    data = native.read(tmp_path / "out.h5")
    assert np.abs(native.divergence(data)).max() < 1e-10 * result["divergence_before"]
    assert (result["method"], result["body_error"], result["warnings"]) == ("exact", 0, [])
    assert data["mask"].any() and result["kinetic_energy"] > 0
    if case == "channel_cylinder":
        assert (data["u"][:, 0] == 1).all() and np.allclose(data["u"].mean(axis=0), 1, atol=1e-8)
