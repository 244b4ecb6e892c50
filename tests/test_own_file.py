"""-output_layout input, through the command."""
import h5py
import numpy as np
import pytest

import native
from conversion import load, save
from support import refusal, solenoid, summary

OWN = ("-bc", "open", "-output_layout", "input")
AXES = {"x": np.arange(6.), "y": np.arange(5.)}


def projected(velocity):
    """The nearest field with no divergence, in the trapezoidal rule's norm, by a dense solve."""
    basis = np.eye(60).reshape(60, 5, 6, 2)
    matrix = np.array([native.divergence({**AXES, "velocity": unit}).ravel() for unit in basis]).T
    x, y = native.mesh([np.r_[0.5, np.ones(n - 2), 0.5] for n in (6, 5)])
    scale = np.repeat(np.sqrt(x * y).ravel(), 2)
    return velocity - (np.linalg.pinv(matrix / scale) @ matrix @ velocity.ravel() / scale).reshape(velocity.shape)


def noise(*frames):
    return np.random.default_rng(0).normal(size=(*frames, 5, 6, 2))


def test_a_table_keeps_its_rows_and_without_the_option_the_summary_says_so(tmp_path):
    x, y = native.mesh(list(AXES.values()))

    def rows(velocity):
        return np.dstack([velocity[..., 1], y, x, x * y + 7, velocity[..., 0]])[::-1].transpose(1, 0, 2).reshape(30, 5)

    np.savetxt(tmp_path / "in.dat", rows(noise()), header="v y x temperature u")
    notes = summary("-input", "in.dat", "-bc", "open", "-output", "a.csv", cwd=tmp_path)["notes"]
    assert "-output_layout input" in " ".join(notes)
    assert summary("-input", "a.csv", "-bc", "open", "-output", "b.csv", cwd=tmp_path)["notes"] == []
    summary("-input", "in.dat", *OWN, "-output", "in.dat", cwd=tmp_path, ranks=2)
    assert np.allclose(np.loadtxt(tmp_path / "in.dat"), rows(projected(noise())), atol=1e-9)


def test_the_zones_of_a_table_go_back_into_one_file(tmp_path):
    x, y = native.mesh(list(AXES.values()))
    with open(tmp_path / "in.dat", "w") as file:
        file.write("VARIABLES = x, y, u, v\n")
        for time, velocity in enumerate(noise(3)):
            np.savetxt(file, np.dstack([x, y, velocity]).reshape(30, 4), comments="",
                       header=f"ZONE I=6 J=5 DATAPACKING=POINT SOLUTIONTIME={time}")
    report = summary("-input", "in.dat", *OWN, "-output", "out.dat", cwd=tmp_path)
    assert [field["output"] for field in report["series"]] == 3 * ["out.dat"]
    found = np.loadtxt(tmp_path / "out.dat", comments=["V", "Z"])[:, 2:].reshape(3, 5, 6, 2)
    assert np.allclose(found, [projected(velocity) for velocity in noise(3)], atol=1e-9)


def test_components_in_files_of_their_own(tmp_path):
    for c, name in enumerate("uv"):
        np.save(tmp_path / f"{name}.npy", noise()[..., c].T.astype("f4"))
    options = ("-input", "u.npy,v.npy", "-axis_order", "xy")
    assert "differs" in " ".join(summary(*options, "-bc", "open", "-output", "a.npy", cwd=tmp_path)["notes"])
    assert "2 names" in refusal(*options, *OWN, "-output", "a.npy", cwd=tmp_path)
    summary(*options, *OWN, "-output", "a.npy,b.npy", cwd=tmp_path, ranks=2)
    found = np.stack([np.load(tmp_path / name).T for name in ("a.npy", "b.npy")], -1)
    assert found.dtype == "f4" and np.allclose(found, projected(noise()), atol=1e-6)


def test_frames_that_are_not_projected_are_never_silent(tmp_path):
    old = noise(4)
    old[2, 1, 1] = np.nan
    path = save(tmp_path / "in.h5", velocity=np.moveaxis(old, -1, 1), **AXES, time=np.arange(4.), other=[1, 2])
    assert "other frames" in summary("-input", path, *OWN, "-frame", 1, "-output", tmp_path / "one.h5")["warnings"][0]
    done = solenoid("-input", path, *OWN, "-output", path, "-malloc_dump", ranks=2)
    assert done.returncode == 2 and "frames that failed" in done.stdout and " bytes " not in done.stdout
    for name, frames in ("one.h5", [1]), ("in.h5", [0, 1, 3]):
        expected = [projected(velocity) if frame in frames else velocity for frame, velocity in enumerate(old)]
        assert np.allclose(np.moveaxis(load(tmp_path / name)["velocity"], 1, -1), expected, atol=1e-9, equal_nan=True)
    with h5py.File(path) as file:
        assert set(file) == {"velocity", "x", "y", "time", "other"}
    assert sorted(file.name for file in tmp_path.iterdir()) == ["in.h5", "one.h5"]


@pytest.mark.parametrize("options, words", [
    ("-flow random", "built-in flow"), ("-input in.h5 -regrid_size 9", "input's grid"),
    ("-input in.h5 -output_vorticity", "-output_vorticity")])
def test_what_the_input_cannot_hold_is_refused_before_the_solve(options, words, tmp_path):
    save(tmp_path / "in.h5", velocity=noise(), **AXES)
    done = solenoid(*options.split(), *OWN, "-output", "out.h5", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "") and words in done.stderr
    assert [file.name for file in tmp_path.iterdir()] == ["in.h5"]
