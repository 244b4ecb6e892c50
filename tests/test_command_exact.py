"""The exact method's weights, sources, potential, balance and thin bodies, as the command offers them."""
import numpy as np
import pytest

import native
from conversion import Cases
from support import refusal, sample, summary

INLET = "-flow random -grid_size 16,16 -bc_xmin fixed -bc_xmax open -bc_y dirichlet"
CLOSED = "-flow taylor_green -domain 0,1,0,2 -bc fixed -layout staggered"


def result(folder, options, *more, **how):
    return summary(*options.split(), *more, "-output", "out.h5", cwd=folder, **how), native.read(folder / "out.h5")


def edge_values(data):
    if "u" in data:
        return np.r_[data["u"][:, 0], data["u"][:, -1], data["v"][0], data["v"][-1]]
    return data["velocity"][1:-1, 0].ravel()


@pytest.mark.parametrize("options, ranks", [(INLET, 1), (CLOSED, 2)])
def test_a_slight_net_flux_is_balanced_and_told(options, ranks, tmp_path):
    _, before = result(tmp_path, f"check {options}")
    report, after = result(tmp_path, options, ranks=ranks)
    assert np.abs(native.divergence(after)).max() < 1e-11
    change = np.abs(edge_values(after) - edge_values(before))
    assert report["balanced_values"] == np.count_nonzero(change) > 0
    assert report["balance_change"] == pytest.approx(change.max())
    assert f"changed {report['balanced_values']} of them" in " ".join(report["notes"] + report["warnings"])
    assert "-balance" in refusal(*options.split(), "-balance", "false", status=3)


def test_a_noisy_mask_is_balanced(tmp_path):
    report, data = result(tmp_path, "-axis_order xyz -bc open -mask mask -mask_threshold 0.5 -mask_invert",
                          "-input", sample("mri_4dflow_mask.h5"))
    assert np.abs(native.divergence(data)).max() < 1e-10
    assert "-mask_velocity 0,0,0" in report["warnings"][0] and "-layer" not in " ".join(report["notes"])


def test_a_sealed_inflow_is_refused_and_least_squares_changes_no_given_value(tmp_path):
    assert "net flux of 1 " in refusal(*"-flow uniform -bc slip -bc_xmin fixed -grid_size 16".split(), status=3)
    report, data = result(tmp_path, f"{CLOSED} -least_squares")
    assert report["balanced_values"] == 0 and report["net_flux"] != 0
    assert np.allclose(np.abs(native.divergence(data)), abs(report["net_flux"]) / 2, rtol=1e-5, atol=0)


def test_nothing_passes_a_thin_plate(tmp_path):
    _, data = result(tmp_path, "-flow uniform -grid_size 97,65 -domain -3,3,0,4 -bc_xmin fixed -bc_xmax open -bc_y slip"
                               " -body_shape box -body_center 0,0 -body_radius 0.05,1")
    u = data["velocity"][data["y"] < 1, 47:50, 0]
    assert not u[:, 1].any() and not (u[:, 0] * u[:, 2]).any()  # each of the two chains of nodes is stopped
    assert np.abs(native.divergence(data)).max() < 1e-10
    _, data = result(tmp_path, "-flow uniform -layout staggered -grid_size 17,17 -bc slip -bc_x open"
                               " -body_shape box -body_center 0.5,0.5 -body_radius 0.025,1")
    assert np.abs(data["u"]).max() < 1e-12


def test_weight_source_and_potential_split_the_field(tmp_path):
    """u = u* - grad(potential) / weight and div u = source determine the result."""
    random = np.random.default_rng(0)
    x, y = np.cumsum(random.uniform(1, 2, 10)), np.cumsum(random.uniform(1, 2, 8))
    old = dict(u=random.normal(size=(7, 10)), v=random.normal(size=(8, 9)), rho=random.uniform(1, 9, (7, 9)),
               s=random.normal(size=(7, 9)))
    native.write(tmp_path / "in.h5", [x, y], **old)
    options = "-input in.h5 -bc open -weight rho -source s"
    report, new = result(tmp_path, f"{options} -weight_axes 1,3 -output_potential -pc_mg_cycle_type w", ranks=2)
    assert np.allclose(native.divergence(new), old["s"], atol=1e-10) and report["divergence_after"] < 1e-10
    gradient = np.diff(new["potential"], axis=0) / np.diff(native.centres(y))[:, None]
    assert np.allclose((old["v"] - new["v"])[1:-1] * 3 * native.centres(old["rho"]), gradient, atol=1e-9)
    assert not any("without effect" in note for note in report["notes"])
    assert summary("check", *options.split(), cwd=tmp_path)["divergence_before"] == pytest.approx(
        np.abs(native.divergence({**old, "x": x, "y": y}) - old["s"]).max())


def test_weight_and_source_follow_the_field_to_another_grid_and_over_gaps(tmp_path):
    x, y = (axis.ravel() for axis in native.mesh([np.arange(8.), np.arange(6.)]))
    rows = np.c_[x, y, 0 * x, 0 * x, 1 + x, 2 * x - 3 * y]
    np.savetxt(tmp_path / "in.csv", rows, header="x y u v rho s")
    options = "-input in.csv -bc open -weight rho -source s -output_potential"
    _, data = result(tmp_path, f"{options} -regrid_size 11,9 -regrid_layout staggered")
    xc, yc = native.mesh([native.centres(data[name]) for name in "xy"])
    assert np.allclose(native.divergence(data), 2 * xc - 3 * yc, atol=1e-10)
    assert np.allclose(-data["v"][1:-1] * (1 + xc[1:]), np.diff(data["potential"], axis=0) * 9 / 5, atol=1e-9)

    np.savetxt(tmp_path / "in.csv", np.delete(rows, 19, 0), header="x y u v rho s")
    _, data = result(tmp_path, options)
    assert np.allclose(native.divergence(data).ravel(), rows[:, 5], atol=1e-10)  # it is zero at that point

    rows[19, 4] = 0
    np.savetxt(tmp_path / "in.csv", rows, header="x y u v rho s")
    assert "weight" in refusal(*options.split(), "-regrid_size", 11, "-output", "out.h5", cwd=tmp_path)


def test_the_potential_selects_the_exact_method_and_reads_back_from_every_format(tmp_path):
    options, cases = "-flow random -grid_size 7,5 -bc periodic -output_potential", Cases(tmp_path)
    report, data = result(tmp_path, options)
    assert report["method"] == "exact" and data["potential"].shape == (5, 7)
    for suffix in ".h5", ".vti", ".csv":
        summary(*options.split(), "-output", path := cases.path(suffix))
        level = np.median(data["potential"]) + 1e-9
        cases.reads(path, {**{name: data[name] for name in ("x", "y", "velocity")}, "mask": data["potential"] > level},
                    mask="potential", mask_threshold=level)
    cases.check()


@pytest.mark.parametrize("options, words", [
    ("-weight rho", "goes with -input"),
    ("-output_potential -method kinematic -output out.h5", "-method exact"),
    ("-output_potential -output out.npy", "only the velocity")])
def test_what_does_not_combine_is_refused(options, words, tmp_path):
    assert words in refusal("-flow", "random", "-bc", "periodic", *options.split(), cwd=tmp_path)


def test_a_layer_in_cells_overrides_a_files_thickness(tmp_path):
    (tmp_path / "a.opts").write_text("-case spinning_ellipse -grid_size 16,20 -bc unbounded -layer 0.1")
    report = summary("-options_file", tmp_path / "a.opts", "-layer_cells", 2)
    assert (report["surface"], report["layer"], report["boundaries"]["ymax"]) == ("cut", 0.5, "unbounded")
