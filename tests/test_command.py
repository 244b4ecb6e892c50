"""The command's flows, reports, warnings and extra outputs."""
import json
import os
import re

import h5py
import numpy as np
import pytest

import native
from support import ROOT, refusal, solenoid, summary

BALL = ("-body_shape", "ball", "-body_center", "0.5,0.5", "-body_radius", 0.2)


def flow(tmp_path, *options, **how):
    summary("check", *options, "-output", tmp_path / "flow.h5", **how)
    return native.read(tmp_path / "flow.h5")


def test_taylor_green_leaves_out_the_last_node_of_periodic_axes(tmp_path):
    data = flow(tmp_path, "-flow", "taylor_green", "-grid_size", "8,7,6", "-bc", "periodic", "-bc_y", "open", ranks=2)
    axes = [np.linspace(0, 2 * np.pi, n, endpoint=n == 7) for n in (8, 7, 6)]
    x, y, z = native.mesh(axes)
    exact = np.stack([np.sin(x) * np.cos(y) * np.cos(z), -np.cos(x) * np.sin(y) * np.cos(z), 0 * x], -1)
    assert all(np.allclose(data[name], axis, atol=1e-14) for name, axis in zip("xyz", axes))
    assert np.allclose(data["velocity"], exact, atol=1e-14)


def test_uniform_flow_by_spacing_and_origin(tmp_path):
    data = flow(tmp_path, "-flow", "uniform", "-flow_velocity", "2,-3", "-grid_size", "5,4", "-layout", "staggered",
                "-spacing", "0.5,2", "-origin", "-1,10")
    assert np.allclose(data["x"], -1 + 0.5 * np.arange(6)) and np.allclose(data["y"], 10 + 2 * np.arange(5))
    assert np.array_equal(data["u"], np.full((4, 6), 2)) and np.array_equal(data["v"], np.full((5, 5), -3))
    assert "mask" not in data


def test_random_flow_depends_on_the_seed_alone(tmp_path):
    options = ("-flow", "random", "-grid_size", "31,29,5", "-layout", "staggered", "-bc", "periodic")
    one, three = (flow(tmp_path, *options, ranks=ranks) for ranks in (1, 3))
    other = flow(tmp_path, *options, "-flow_seed", 1)
    assert all(np.array_equal(one[name], three[name]) for name in "uvw")
    assert np.array_equal(one["w"][0], one["w"][-1])
    assert abs(one["u"].mean()) < 0.05 and abs(one["u"].var() - 1 / 3) < 0.03
    assert abs(np.corrcoef(one["u"].ravel(), other["u"].ravel())[0, 1]) < 0.1


@pytest.mark.parametrize("ranks", [1, 3])
def test_check_measures_what_numpy_does(ranks, tmp_path):
    native.noise(tmp_path / "in.h5", (9, 7, 5))
    divergence = native.divergence(native.read(tmp_path / "in.h5"))
    result = summary("check", "-input", tmp_path / "in.h5", ranks=ranks)
    assert result["divergence_before"] == pytest.approx(np.abs(divergence).max(), rel=1e-13)
    assert result["divergence_rms"] == pytest.approx(np.sqrt(np.mean(divergence ** 2)), rel=1e-13)
    assert result["divergence_at"][::-1] == list(np.unravel_index(np.abs(divergence).argmax(), divergence.shape))
    assert result["divergence_after"] is None and result["margin_cells"] == [0] * 6
    assert any("taken as open" in note for note in result["notes"])


def test_check_imposes_bodies_and_has_a_margin_only_if_asked():
    assert summary("check", "-case", "square_dirichlet")["divergence_before"] == pytest.approx(255 / (4 * np.pi))
    options = ("check", "-flow", "uniform", "-spacing", 1, "-grid_size", 8, "-bc", "dirichlet")
    assert summary(*options)["margin_cells"] == [0] * 4
    assert summary(*options, "-margin_cells", 2)["divergence_before"] == 0.5


@pytest.mark.parametrize("variant, ranks", [("sanitize", 2), ("int64", 1)])
def test_extra_outputs(variant, ranks, tmp_path):
    done = solenoid("-flow", "random", "-grid_size", "13,10", "-spacing", "0.5,0.25", "-bc", "dirichlet",
                    "-margin_cells", 3, "-output", tmp_path / "out.h5", "-output_vorticity", "-output_divergence",
                    "-output_extended", "-malloc_dump", variant=variant, ranks=ranks)
    assert done.returncode == 0 and " bytes " not in done.stdout, done.stdout + done.stderr
    data, extended = native.read(tmp_path / "out.h5"), native.read(tmp_path / "out.h5", "extended")
    assert np.allclose(extended["x"], 0.5 * np.arange(-3, 16)) and np.allclose(extended["y"], np.arange(-3, 13) / 4)
    assert np.array_equal(extended["velocity"][3:-3, 3:-3], data["velocity"])
    assert np.allclose(native.divergence(extended)[3:-3, 3:-3], data["divergence"], atol=1e-12)
    u, v = np.moveaxis(data["velocity"], -1, 0)
    curl = np.gradient(v, 0.5, axis=1) - np.gradient(u, 0.25, axis=0)
    assert np.allclose(curl[1:-1, 1:-1], data["vorticity"].reshape(curl.shape)[1:-1, 1:-1], atol=1e-12)


def test_the_options_in_an_output_make_it_again(tmp_path):
    summary("-case", "spinning_ellipse", "-grid_size", 20, "-output", "a b.h5", cwd=tmp_path)
    first = native.read(tmp_path / "a b.h5")
    with h5py.File(tmp_path / "a b.h5") as file:
        (tmp_path / "again.opts").write_bytes(np.bytes_(file.attrs["options"]))
    (tmp_path / "a b.h5").unlink()
    summary("-options_file", "again.opts", cwd=tmp_path)
    assert np.array_equal(native.read(tmp_path / "a b.h5")["u"], first["u"])


def test_summary_escapes_any_name(tmp_path):
    name = os.fsdecode(b'q"\\\t\x1b \xc3\xa9 \xe9.h5')
    native.noise(tmp_path / name)
    done = solenoid("-input", name, "-bc", "open", "-summary", "s.json", cwd=tmp_path)
    result = json.loads((tmp_path / "s.json").read_bytes(), parse_constant=pytest.fail)
    assert result["input"] == 'q"\\\t\x1b \u00e9 \u00e9.h5' and result["time"] is None
    assert "\x1b" not in done.stdout and len(done.stdout.splitlines()) < 15
    manual = (ROOT / "docs" / "command.md").read_text()
    assert [key for key in result if f"`{key}`" not in manual] == []


@pytest.mark.parametrize("options, words", [
    (["-flow", "rest", "-bc", "dirichlet", *BALL, "-body_velocity", "1,0"], "-method exact keeps it"),
    (["-flow", "taylor_green", "-domain", "0,1", "-bc", "periodic", *BALL], "of the flow's speed"),
    (["-flow", "uniform", "-bc", "dirichlet"], "-method exact does"),
    (["-flow", "uniform", "-bc", "periodic", "-margin_cells", 2], "-bc open lets it through"),
    (["-flow", "uniform", "-bc", "slip", "-bc_xmin", "fixed", "-least_squares"], "net flux"),
    (["-flow", "random", "-bc", "fixed", "-least_squares"], "4 points are locked"),
])
def test_warnings(options, words):
    assert words in " ".join(summary(*options, "-grid_size", 16)["warnings"])


def test_capped_holes_are_reported(tmp_path):
    corners = np.array([[0.5, 0.5, 1], [0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
    facets = "".join("facet normal 0 0 0\nouter loop\n" + "".join(f"vertex {x} {y} {z}\n" for x, y, z in corners[face])
                     + "endloop\nendfacet\n" for face in ([0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 1]))
    (tmp_path / "open.stl").write_text(f"solid s\n{facets}endsolid s\n")
    result = summary("check", "-flow", "rest", "-grid_size", "12,12,12", "-domain", "-0.5,1.5", "-body_file",
                     tmp_path / "open.stl")
    assert "1 hole was capped" in result["warnings"][0]


@pytest.mark.parametrize("dim, order, signs, words", [
    (2, [0, 1], [1, 1], None), (2, [1, 0], [1, 1], "x and y swapped"), (2, [0, 1], [1, -1], "v flipped"),
    (3, [0, 1, 2], [1, 1, 1], None), (3, [2, 1, 0], [1, 1, 1], "x and z swapped")])
def test_a_wrong_orientation_is_noticed(dim, order, signs, words, tmp_path):
    axes = [np.linspace(0, 3, n) for n in (24, 300 if dim == 2 else 20, 22)[:dim]]
    position, rng = np.stack(native.mesh(axes), -1), np.random.default_rng(1)
    velocity = 0.002 * rng.normal(size=position.shape)
    for k, amplitude in rng.normal(size=(8, 2, dim)):
        velocity += np.sin(position @ k + 1)[..., None] * (amplitude - k * (k @ amplitude) / (k @ k))
    native.write(tmp_path / "in.h5", axes, velocity=velocity[..., order] * signs)
    warnings = summary("check", "-input", tmp_path / "in.h5", ranks=dim - 1)["warnings"]
    assert words in warnings[0] if words else warnings == []


def test_gaps(tmp_path):
    velocity = native.noise(tmp_path / "in.h5")
    velocity[4, 5, 1] = np.nan
    native.write(tmp_path / "in.h5", [np.arange(12.), np.arange(9.)], velocity=velocity)
    x, y = native.mesh([np.arange(12), np.arange(9)])
    np.savetxt(tmp_path / "in.csv", np.c_[x.ravel(), y.ravel(), velocity.reshape(-1, 2)], header="x y u v")
    options = ("-bc", "open", "-output", tmp_path / "out.h5")

    assert "-gaps" in refusal("-input", tmp_path / "in.h5", *options, ranks=2)
    assert "-gaps" in refusal("-input", tmp_path / "in.csv", "-gaps", "error", *options)
    result = summary("-input", tmp_path / "in.csv", *options)
    data = native.read(tmp_path / "out.h5")
    assert (result["gaps"], result["gap_treatment"]) == (1, "fill")
    assert data["gaps"][4, 5] and data["velocity"][4, 5].all() and "mask" not in data

    summary("-input", tmp_path / "in.h5", "-gaps", "solid", *options, ranks=2)
    data = native.read(tmp_path / "out.h5")
    assert np.argwhere(data["mask"]).tolist() == [[4, 5]] and not data["velocity"][4, 5].any()
    assert np.abs(native.divergence(data)).max() < 1e-9


def test_progress_shows_on_request():
    options = ("-flow", "random", "-bc", "dirichlet")
    assert solenoid(*options).stderr == ""
    assert re.search(r"solve 1, iteration 0, residual \d", solenoid(*options, "-progress").stderr)
