"""PETSc's options for the command's DMDA, and the same answer on every process grid."""
import re

import numpy as np
import pytest

from conversion import Cases, as_plane, convert, load, random_field, save
from support import program, refusal, solenoid, summary

FLOW = ("-flow", "random", "-bc", "open")


def same_files(one, other, tolerance):
    one, other = load(one), load(other)
    assert one.keys() == other.keys()
    for name in one:
        np.testing.assert_allclose(other[name], one[name], rtol=0, atol=tolerance, err_msg=name)


def petibm(folder, n):
    """A solution on stretched cells that is periodic along y alone."""
    random = np.random.default_rng(0)
    save(folder / "grid.h5", vertex__x=1.1**np.arange(n[0] + 1), vertex__y=np.arange(n[1] + 1.0))
    return save(folder / "0.h5", u=random.random((n[1], n[0] - 1)), v=random.random(n[::-1]), p=np.zeros(n[::-1]))


@pytest.mark.parametrize("options, size", [
    ("-da_grid_x 9", [9, 64]),
    ("-grid_size 6 -da_grid_z 5", [6, 6, 5]),
    ("-da_grid_x 5 -da_grid_y 6 -da_refine 2 -bc_y periodic", [17, 24]),
    ("-grid_size 5,4 -layout staggered -da_refine 1 -da_refine_y 3", [10, 12])])
def test_options_size_a_flow(options, size):
    assert summary("check", *FLOW, *options.split())["grid_size"] == size


def test_dm_view_shows_the_one_dmda_of_a_series(tmp_path):
    for name in "ab":
        save(tmp_path / f"{name}.h5", **random_field(7, 5))
    done = solenoid("project", "-input", "[ab].h5", "-bc", "open", "-da_grid_x", 7, "-da_processors_x", 2, "-dm_view",
                    "-output", "out_%d.h5", "-output_divergence", ranks=2, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert re.findall(r"M 7 N 5 m (\d) n (\d) w (\d)", done.stdout) == [("2", "1", "2")] * 2
    assert re.findall(r"X range of indices: (\d+ \d+)", done.stdout) == ["0 4", "4 7"]


@pytest.mark.parametrize("options, words, ranks", [
    ("-input in.h5 -da_grid_y 6", "contradicts the 7 x 5 grid", 1),
    ("-input in.h5 -da_refine 1", "-regrid_size", 1),
    ("-input in.h5 -da_processors_z 2", "lower -da_processors_z", 1),
    ("-flow random -da_grid_x 4.5", "whole number", 1),
    ("-flow random -da_grid_x", "-da_grid_x", 1),
    ("-flow random -da_refine 30", "too large", 1),
    ("-flow random -da_processors_x 2", "No process grid of 3 ranks", 3)])
def test_impossible_grids_are_refused(tmp_path, options, words, ranks):
    save(tmp_path / "in.h5", **random_field(7, 5))
    assert words in refusal("check", *options.split(), ranks=ranks, cwd=tmp_path)


def test_a_study_has_one_source_of_sizes(tmp_path):
    assert "not both" in refusal("study", *FLOW, "-sizes", "8,16", "-da_grid_x", 8, cwd=tmp_path)


def test_files_on_any_process_grid(tmp_path):
    cases = Cases(tmp_path)
    for n, grids in ((7, 5), ("4,1", "2,2")), ((5, 4, 6), ("4,1,1", "2,2,1", "2,1,2", "1,2,2")):
        field = random_field(*n, components=3)
        plain = as_plane(field) if len(n) == 2 else field
        masked = {**plain, "mask": (field["velocity"][..., 0] > 0).astype(np.uint8)}
        axes = {name: field[name] for name in "xyz"[:len(n)]}
        turned = {name: np.flip(field["velocity"][..., c], -1).T for c, name in enumerate("uvw")}
        for ranks in grids:
            cases.reads(save(cases.path(), {"format_version": 1}, **masked), masked, ranks=ranks)
            cases.reads(save(cases.path(), **turned, **{**axes, "x": axes["x"][::-1]}), plain, ranks=ranks,
                        axis_order="xyz"[:len(n)])
    cases.check(ranks=4)

    source = cases.cases[-2][0]["input"]
    jobs = [dict(input=source, output=tmp_path / "a.vtr", ranks="2,2,1"),
            dict(input=tmp_path / "a.vtr", output=tmp_path / "b.h5", ranks="4,1,1")]
    convert(jobs, ranks=4)
    same_files(source, tmp_path / "b.h5", 0)


def test_staggered_gaps_with_x_cut():
    errors = [float(line) for line in program("gaps", "-da_processors_x", 2, ranks=4).split()]
    assert len(errors) == 6 and max(errors) < 1e-11


@pytest.mark.parametrize("options, ranks, cuts", [
    ("-input in.h5 -gaps fill -regrid_size 9,7,8 -bc open -bc_x periodic -output_vorticity", 4,
     "-da_processors_x 2 -da_processors_y 2"),
    ("-input 0.h5 -bc_x open -output_layout nodes", 4, "-da_processors_x 4"),
    ("-flow random -grid_size 6,5 -layout staggered -bc dirichlet -output_extended", 2, "-da_processors_x 2"),
    ("-flow random -grid_size 4 -bc open -regrid_layout staggered -regrid_size 4", 5, "")])
def test_same_result_on_any_process_grid(tmp_path, options, ranks, cuts):
    """The second leaves a rank without faces, and the last has no process grid for all its ranks."""
    field = random_field(6, 5, 4)
    field["velocity"][1:3, 1:4, 2:4] = np.nan
    save(tmp_path / "in.h5", {"format_version": 1}, mask=field["velocity"][..., 0] > 140, **field)
    petibm(tmp_path, (5, 6))
    words = ("project", *options.split(), "-output_divergence", "-output")
    summary(*words, "one.h5", cwd=tmp_path)
    summary(*words, "many.h5", *cuts.split(), ranks=ranks, cwd=tmp_path)
    same_files(tmp_path / "one.h5", tmp_path / "many.h5", 1e-7)


def test_peak_is_placed_with_x_cut(tmp_path):
    velocity = np.zeros((6, 8, 2))
    velocity[2, 5:, 0] = 1, 3, 3
    save(tmp_path / "in.h5", velocity=velocity, x=np.arange(8.0), y=np.arange(6.0))
    assert summary("check", "-input", "in.h5", "-da_processors_x", 2, ranks=2, cwd=tmp_path)["divergence_at"] == [5, 2]


def test_a_stretched_period_closes_with_the_mean_of_its_end_steps(tmp_path):
    save(tmp_path / "in.h5", velocity=np.ones((5, 4, 2)), x=[0.0, 1, 2, 6], y=np.arange(5.0))
    found = summary("check", "-input", "in.h5", "-bc", "periodic", "-regrid_layout", "staggered", cwd=tmp_path)
    assert found["domain"] == [0, 6 + (1 + 4) / 2, 0, 5]


def test_any_path_on_two_ranks(tmp_path):
    field = random_field(5, 4)
    source = save(tmp_path / "in.h5", **field)
    outputs = [tmp_path / folder / "out.h5" for folder in ("f" * 255, "12:30", "nfs:/" + "deep/" * 100)]
    for output in outputs:
        output.parent.mkdir(parents=True)
    convert([dict(input=source, output=output.relative_to(tmp_path)) for output in outputs], ranks=2, cwd=tmp_path)
    for output in outputs:
        same_files(source, output, 0)
