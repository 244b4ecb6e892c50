"""The smooth fit and the search for outliers, on fields with a known answer."""
import re

import numpy as np
import pytest

import native
import turbulence
from support import refusal, sample, solenoid as command, summary
from test_python import solenoid

pytestmark = pytest.mark.filterwarnings("ignore::solenoid.ProjectionWarning")

CLEAN = {"bc": "open", "smooth": True, "outliers": True}
# The errors of the same fit in NumPy, with a dense margin and tight tolerances.
REFERENCE = {2: {"white": 0.023, "overlap": 0.040, "holes": 0.028, "outliers": 0.024},
             3: {"white": 0.022, "overlap": 0.041, "holes": 0.044, "outliers": 0.023}}


def error(ours, truth):
    return np.sqrt(np.mean(np.concatenate([(a - b).ravel()**2 for a, b in zip(ours, truth)])))


def measurement(seed, dim, kind, staggered=False, noise=0.1, n=None):
    rng = np.random.default_rng(seed)
    truth = turbulence.window(rng, n or {2: 96, 3: 32}[dim], dim, staggered)
    measured, stray = turbulence.spoil(rng, truth, kind, noise)
    return (*(turbulence.faces(field) if staggered else field for field in (truth, measured)), stray)


@pytest.mark.parametrize("kind", REFERENCE[2])
@pytest.mark.parametrize("dim, staggered", [(2, False), (2, True), (3, False)])
def test_errors_are_those_of_the_reference(dim, staggered, kind):
    errors = []
    for seed in range(3):
        truth, measured, _ = measurement(seed, dim, kind, staggered)
        result = solenoid.project(measured, **CLEAN)
        errors.append(error(result.velocity, truth))
        assert result.summary["noise"] == pytest.approx(0.1, rel=0.05) and result.summary["divergence_after"] < 1e-12
    assert np.median(errors) < 1.25 * REFERENCE[dim][kind]


@pytest.mark.parametrize("dim, staggered", [(2, False), (2, True), (3, True)])
def test_a_field_without_noise_is_only_projected(dim, staggered):
    truth, _, _ = measurement(1, dim, "white", staggered)
    result, plain = solenoid.project(truth, **CLEAN), solenoid.project(truth, bc="open")
    assert error(result.velocity, plain.velocity) < 1e-12 and result.summary["smooth_length"] == 0
    assert plain.summary["findings"] == []


def test_in_a_periodic_box_the_fit_is_a_filter():
    velocity = np.random.default_rng(0).normal(size=(9, 15, 2))
    k = np.stack(native.mesh([2 * np.pi * np.fft.fftfreq(n, h) for n, h in ((15, 0.5), (9, 0.8))]), -1)
    modes = np.fft.fftn(velocity, axes=(0, 1)) / (1 + (0.7**2 * (k**2).sum(-1, keepdims=True))**3)
    for d in (k, np.sin(k * (0.5, 0.8)) / (0.5, 0.8)):  # the fit's derivative, and then the projection's
        modes -= d * (d * modes).sum(-1, keepdims=True) / np.maximum((d**2).sum(-1, keepdims=True), 1e-99)
    result = solenoid.project(velocity, spacing=(0.5, 0.8), bc="periodic", smooth=0.7)
    assert np.abs(result.velocity - np.fft.ifftn(modes, axes=(0, 1)).real).max() < 1e-11


def test_a_noisy_pipe_keeps_its_flux_and_its_peak():
    _, y, z = native.mesh([np.arange(40.), np.arange(32) - 15.5, np.arange(32) - 15.5])
    u = np.maximum(1 - (y**2 + z**2) / 12**2, 0)
    measured = u[..., None] * (1, 0, 0) + 0.1 * np.random.default_rng(0).normal(size=(*u.shape, 3))
    result = solenoid.project(measured, mask=u == 0, mask_velocity=(0, 0, 0), **CLEAN).velocity
    assert result[..., 0].sum((0, 1)) == pytest.approx(u.sum((0, 1)), rel=0.02)
    assert result.max() == pytest.approx(u.max(), rel=0.02) and not result[u == 0].any()


def test_walls_fixed_faces_and_bodies_keep_their_values():
    _, (u, v), _ = measurement(0, 2, "white", staggered=True, n=40)
    result = solenoid.project((u, v), bc="open", bc_xmin="fixed", bc_ymin="dirichlet", smooth=True,
                              body={"shape": "box", "center": (20, 20), "radius": 3, "velocity": (2, 0)})
    assert (result.velocity[0][:, 0] == u[:, 0]).all() and not result.velocity[1][0].any()
    assert (result.velocity[0][18:22, 18:23] == 2).all() and result.summary["divergence_after"] < 1e-10


def test_weights_let_the_better_half_keep_its_detail():
    truth, _, _ = measurement(0, 2, "white")
    weight = np.where(np.indices((96, 96))[1] < 48, 100., 1.)
    measured = truth + 0.3 * np.random.default_rng(1).normal(size=truth.shape) / np.sqrt(weight)[..., None]
    plain, weighted = (solenoid.project(measured, bc="open", smooth=True, weight=w).velocity for w in (None, weight))
    assert error(weighted[:, :48], truth[:, :48]) < 0.6 * error(plain[:, :48], truth[:, :48])
    assert error(weighted[:, 48:], truth[:, 48:]) < 0.07


@pytest.mark.parametrize("smooth", [False, True])
def test_outliers_are_found_marked_and_replaced_in_all_three_components(smooth, tmp_path):
    truth, measured, stray = measurement(0, 2, "outliers")
    measured[3, 4] = np.nan
    stray[3, 4] = False
    native.write(tmp_path / "in.h5", [np.arange(96.)] * 2, velocity=measured, carried=1 + 50. * stray)
    report = summary("-input", "in.h5", "-bc", "open", "-outliers", *["-smooth"] * smooth, "-output", "out.h5",
                     cwd=tmp_path)
    result = native.read(tmp_path / "out.h5")
    found = result["gaps"] == 2
    assert (report["outliers"], report["gaps"], result["gaps"][3, 4]) == (found.sum(), 1, 1)
    assert (found & stray).sum() > 0.95 * stray.sum()
    assert (found & ~stray).sum() < (0.02 if smooth else 0.1) * stray.sum()
    assert error(result["velocity"], truth) < (0.03 if smooth else 0.08) and np.median(result["carried"][found]) < 1.1


@pytest.mark.parametrize("dim, staggered, ranks, variant", [(2, False, 4, "sanitize"), (3, True, 3, "sanitize"),
                                                            (3, False, 2, "int64")])
def test_any_ranks_give_the_same_fit(dim, staggered, ranks, variant, tmp_path):
    rng = np.random.default_rng(dim)
    measured = turbulence.spoil(rng, turbulence.window(rng, 22, dim, staggered), "outliers")[0][:15, 3:]
    measured[2:5, 3:6] = np.nan
    axes = [h * np.arange(n) for h, n in zip((1, 1.3, 0.8), measured.shape[-2::-1])]
    field = dict(zip("uvw", turbulence.faces(measured))) if staggered else {"velocity": measured}
    native.write(tmp_path / "in.h5", axes, **field)
    job = ("-input", "in.h5", "-bc", "open", "-smooth", "-outliers", "-smooth_ksp_atol", 1e-3, "-malloc_dump",
           "-output")
    one, many = summary(*job, "1.h5", cwd=tmp_path), summary(*job, "n.h5", cwd=tmp_path, ranks=ranks, variant=variant)
    assert (many["outliers"], many["smooth_length"]) == (one["outliers"], pytest.approx(one["smooth_length"]))
    for name in field:
        assert np.abs(native.read(tmp_path / "1.h5")[name] - native.read(tmp_path / "n.h5")[name]).max() < 5e-3


def test_a_wide_gap_stays_within_the_speeds_that_were_measured():
    x, _ = native.mesh([np.arange(60.), np.arange(30.)])
    measured = np.stack([0 * x, np.where(x < 30, x / 29, np.nan)], -1)
    measured += 0.01 * np.random.default_rng(0).normal(size=(30, 60, 2))
    with pytest.warns(solenoid.ProjectionWarning, match="50% of the field is gaps"):
        assert np.abs(solenoid.project(measured, **CLEAN).velocity).max() < 1.3


def test_advice_names_the_options_and_a_slice_gets_a_warning():
    _, measured, _ = measurement(0, 2, "holes")
    notes = solenoid.project(measured, bc="open", gaps="fill").summary
    assert notes["findings"] == ["noise", "gaps"]
    assert "smooth=True" in notes["notes"][0] and "outliers=True" in notes["notes"][0]
    assert solenoid.project(measured, **CLEAN).summary["findings"] == []
    with pytest.warns(solenoid.ProjectionWarning, match="slice of a 3D flow"):
        solenoid.project(measurement(0, 3, "white")[1][5, :, :, :2], **CLEAN)


def test_a_series_is_fitted_frame_by_frame_and_shows_its_progress(tmp_path):
    frames = np.stack([measurement(0, 2, "white", noise=noise, n=40)[1] for noise in (0.03, 0.3)])
    native.write(tmp_path / "in.h5", [np.arange(40.)] * 2, velocity=frames)
    job = ("-input", tmp_path / "in.h5", "-bc", "open", "-smooth")
    first, second = (frame["smooth_length"] for frame in summary(*job)["series"])
    assert second > 1.2 * first and [frame["smooth_length"] for frame in summary(*job, 1)["series"]] == [1, 1]
    assert "solve 1, iteration 0" in command(*job, "-progress").stderr


@pytest.mark.parametrize("name, options, words, status", [
    ("in.h5", "-smooth 0", "positive length", 2),
    ("in.h5", "-smooth -1", "positive length", 2),
    ("in.h5", "-smooth 1e5", "too long", 2),
    ("in.h5", "-smooth -method kinematic -bc dirichlet", "-method exact", 2),
    ("in.h5", "-smooth -margin 0.1", "leave out -margin", 2),
    ("in.h5", "-smooth -source ones", "no source", 2),
    ("in.h5", "-smooth -smooth_ksp_max_it 1", "did not converge", 3),
    ("stretched.h5", "-smooth", "-regrid_size", 2),
    ("empty.h5", "-smooth", "has 3 valid vectors", 2),
])
def test_what_cannot_be_fitted_is_refused(name, options, words, status, tmp_path):
    velocity, x = np.random.default_rng(0).normal(size=(12, 12, 2)), np.arange(12.)
    native.write(tmp_path / "in.h5", [x, x], velocity=velocity, ones=np.ones((12, 12)))
    native.write(tmp_path / "stretched.h5", [x**1.1, x], velocity=velocity)
    velocity.reshape(-1, 2)[3:] = np.nan
    native.write(tmp_path / "empty.h5", [x, x], velocity=velocity)
    assert words in refusal("-input", name, "-bc", "open", *options.split(), status=status, cwd=tmp_path)
    if "regrid" in words:
        assert summary("-input", name, "-bc", "open", "-smooth", "-regrid_size", 12, cwd=tmp_path)["noise"] > 0


@pytest.mark.parametrize("name", ["davis8_decimal_comma.txt", "insight_mm.vec", "openpiv_vortex.txt"])
def test_real_piv_files_are_cleaned(name):
    report = summary("-input", sample(name), "-bc", "open", "-smooth", "-outliers")
    assert report["outliers"] > 0 and report["smooth_length"] > 0 and report["change"] < 0.7


def test_gaps_that_block_the_flow_or_lie_in_the_mask_are_named():
    x, y = native.mesh([np.arange(30.), np.arange(20.)])
    stream = np.stack([1 + 0 * x, 0 * x], -1) + 0.02 * np.random.default_rng(0).normal(size=(20, 30, 2))
    walls, frame = abs(y - 9.5) > 7, (abs(y - 9.5) > 7) | (abs(x - 14.5) > 12)

    def said(lost, **options):
        report = solenoid.project(np.where(lost[..., None], np.nan, stream), **CLEAN, **options).summary
        return " ".join(report["warnings"] + report["notes"])

    with pytest.warns(solenoid.ProjectionWarning):
        assert "block the flow" in said(frame, gaps="solid") and "block" not in said(walls, gaps="solid")
        assert "mask_velocity" in said(walls, mask=walls)
        assert not re.search("mask_velocity|layer", said(walls, mask=walls, mask_velocity=(0, 0)))
