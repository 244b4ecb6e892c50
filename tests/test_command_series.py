"""Many files, or the time axis of one."""
import json

import numpy as np
import pytest

import native
from support import refusal, solenoid, summary


def periodic_projection(velocity):
    """On odd sizes with unit spacing."""
    k = np.stack(native.mesh([np.fft.fftfreq(n) for n in velocity.shape[1::-1]]), -1)
    modes = np.fft.fft2(velocity, axes=(0, 1))
    along = (k * modes).sum(-1) / np.maximum((k * k).sum(-1), 1e-300)
    return np.fft.ifft2(modes - k * along[..., None], axes=(0, 1)).real


def assert_projected(path, velocity):
    assert np.allclose(native.read(path)["velocity"], periodic_projection(velocity), atol=1e-13)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_time_axis_is_projected_with_one_set_up(ranks, tmp_path):
    frames = native.noise(tmp_path / "in.h5", (11, 9), frames=3)
    result = summary("-input", "in.h5", "-bc", "periodic", "-output", "out.h5", cwd=tmp_path, ranks=ranks)
    assert (result["setups"], result["failed"], [entry["frame"] for entry in result["series"]]) == (1, 0, [0, 1, 2])
    assert result["change"] == max(entry["change"] for entry in result["series"])
    for i, velocity in enumerate(frames):
        assert_projected(tmp_path / f"out_{i:04}.h5", velocity)


def test_frame_picks_one(tmp_path):
    frames = native.noise(tmp_path / "in.h5", (11, 9), frames=3)
    options = ("-input", "in.h5", "-bc", "periodic", "-frame")
    assert "series" not in summary(*options, 2, "-output", "out.h5", cwd=tmp_path)
    assert_projected(tmp_path / "out.h5", frames[2])
    assert "frame" in refusal(*options, 3, cwd=tmp_path)
    assert "replace the input" in refusal(*options, 1, "-output", "in.h5", cwd=tmp_path)


@pytest.mark.parametrize("variant, ranks", [("sanitize", 1), ("", 3)])
def test_bad_files_do_not_lose_the_others(variant, ranks, tmp_path):
    sizes = {2: (11, 9), 3: (11, 9), 9: (11, 9), 10: (11, 9), 11: (7, 13)}
    fields = {i: native.noise(tmp_path / f"f{i}.h5", size, seed=i) for i, size in sizes.items()}
    (tmp_path / "f1.h5").write_bytes((tmp_path / "f2.h5").read_bytes()[:900])
    native.noise(tmp_path / "f3.h5", frames=2)
    done = solenoid("-input", "f*.h5", "-bc", "periodic", "-output", "{index}_{name}.h5", "-summary", "s.json",
                    "-malloc_dump", cwd=tmp_path, variant=variant, ranks=ranks)
    first, second = done.stderr.splitlines()
    assert done.returncode == 2 and "f1.h5" in first and "f3.h5" in second and "-frame" in second
    assert "[6/6] f11.h5" in done.stdout and " bytes " not in done.stdout
    for index, i in ((1, 2), (3, 9), (4, 10), (5, 11)):
        assert_projected(tmp_path / f"{index:04}_f{i}.h5", fields[i])
    result = json.loads((tmp_path / "s.json").read_text())
    assert [entry["status"] for entry in result["series"]] == [2, 0, 2, 0, 0, 0] and result["setups"] == 2


def test_each_field_has_its_own_mask(tmp_path):
    velocity, axes = native.noise(tmp_path / "b.h5"), [np.arange(12.), np.arange(9.)]
    mask = np.zeros((9, 12))
    mask[4, 5] = 1
    native.write(tmp_path / "a.h5", axes, velocity=velocity, mask=mask)
    native.write(tmp_path / "c.h5", axes, velocity=velocity, mask=np.roll(mask, 2, 1))
    assert summary("-input", "a.h5", "b.h5", "c.h5", "-bc", "open", "-output", "out.h5", cwd=tmp_path)["setups"] == 1
    kept = [np.argwhere((native.read(tmp_path / f"out_{i:04}.h5")["velocity"] == velocity).all(-1)).tolist()
            for i in range(3)]
    assert kept == [[[4, 5]], [], [[4, 7]]]


def test_patterns_pair_the_files_of_components(tmp_path):
    frames = np.random.default_rng(0).normal(size=(2, 9, 11, 2))
    for i, c in np.ndindex(2, 2):
        np.save(tmp_path / f"{'uv'[c]}{i}.npy", frames[i, ..., c])
    summary("-input", "u?.npy,v?.npy", "-bc", "periodic", "-output", "a.npy,b.npy", cwd=tmp_path)
    for i, c in np.ndindex(2, 2):
        assert np.allclose(np.load(tmp_path / f"{'ab'[c]}_{i:04}.npy"), periodic_projection(frames[i])[..., c])


@pytest.mark.parametrize("options, words", [
    (["a.h5", "old/a.h5", "-output", "new_{name}.h5"], "put {index}"),
    (["a.h5", "b.h5", "-output", "old/../{name}.h5"], "replace the input"),
    (["a.h5", "a_0000.h5", "-output", "a.h5"], "replace the input"),
    (["a.h5", "-summary", "a.h5"], "replace the input"),
    (["z*.h5"], "no file matches"),
    (["a.h5", "b.h5", "-body_centre", "1,1"], "-body_center"),
])
def test_what_would_spoil_a_whole_series_is_refused_once(options, words, tmp_path):
    (tmp_path / "old").mkdir()
    for name in ("a.h5", "b.h5", "a_0000.h5", "old/a.h5"):
        native.noise(tmp_path / name)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    assert words in refusal("-bc", "open", "-input", *options, cwd=tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_a_first_file_that_does_not_suit_the_options_is_one_bad_file(tmp_path):
    native.noise(tmp_path / "a.h5", (5, 5))
    native.noise(tmp_path / "b.h5", (12, 9))
    assert "a.h5" in refusal("-input", "a.h5", "b.h5", "-bc", "open", "-body_shape", "ball", "-body_center", "8,4",
                             "-body_radius", 2, "-output", "out.h5", cwd=tmp_path)
    assert [path.name for path in tmp_path.glob("out*.h5")] == ["out_0001.h5"]


def test_one_kind_of_error_is_reported_once(tmp_path):
    velocity = np.ones((6, 7, 8, 2))
    for frame in 1, 2, 4:
        velocity[frame, frame, 2] = np.nan
        native.write(tmp_path / f"run{'abcde'[frame]}.h5", [np.arange(8.), np.arange(7.)], velocity=velocity[frame])
    native.write(tmp_path / "movie.h5", [np.arange(8.), np.arange(7.)], velocity=velocity)
    for series in "movie.h5", "run*.h5":
        done = solenoid("-input", series, "-bc", "open", "-summary", "s.json", cwd=tmp_path)
        assert done.returncode == 2 and len(done.stderr.splitlines()) == 1 and done.stdout.count("failed") == 2
        assert sum("error" in entry for entry in json.loads((tmp_path / "s.json").read_text())["series"]) == 3
