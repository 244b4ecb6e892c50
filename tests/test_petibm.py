"""PetIBM's grids and solutions, read and written."""
import shutil

import h5py
import numpy as np
import pytest

from conversion import RUNS, Cases, convert, load, random_field, save
from support import sample


def write_case(folder, cells, wraps):
    """A stretched grid.h5 and a solution with all that a restart reads. Returns its path and the cell edges."""
    folder.mkdir()
    random, dim = np.random.default_rng(cells), len(cells)
    edges = [random_field(*[n + 1 for n in cells])[name] for name in "xyz"[:dim]]
    centres = [(x[1:] + x[:-1]) / 2 for x in edges]
    lines = {"vertex": edges, "p": centres, "w": []}
    for c in range(dim):
        lines["uvw"[c]] = centres[:c] + [edges[c][1:None if wraps[c] else -1]] + centres[c + 1:]
    save(folder / "grid.h5", **{f"{group}__{name}": x for group, own in lines.items()
                                for name, x in zip("xyz", own + [[0.0]] * 3)})
    fields = {name: random.random([len(x) for x in lines[name]][::-1]) for name in "uvw"[:dim] + "p"}
    path = save(folder / "0000100.h5", {"solver": "decoupled"}, **fields, convection__0=random.random(9), force=[1, 2])
    with h5py.File(path, "a") as file:
        file["p"].attrs["time"] = 2.5
        file["u"].attrs["history"] = ["made", "kept"]
        file["convection"].attrs["order"] = np.int16(2)
        file["pressure"] = h5py.SoftLink("/p")
    return path, {f"solenoid/{name}": x for name, x in zip("xyz", edges)}


def no_history(fields):
    """What an output has in place of the terms that its source lacks."""
    return dict.fromkeys(["convection/0", "convection/1", "diffusion/0"],
                         np.zeros(sum(np.size(fields[name]) for name in "uvw" if name in fields)))


@pytest.mark.parametrize("ranks, variant", RUNS)
def test_a_copy_keeps_everything_and_reads_back_anywhere(ranks, variant, tmp_path):
    grids = [((5, 4), (0, 0)), ((4, 6), (1, 0)), ((5, 5), (1, 1)), ((4, 5, 4), (0, 1, 0)), ((6, 4, 5), (1, 1, 1))]
    cases, jobs = [write_case(tmp_path / str(i), *grid) for i, grid in enumerate(grids)], []
    for i, (path, _) in enumerate(cases):
        copy = tmp_path / f"copy{i}.h5"
        jobs += [dict(input=path, source=path, output=copy, divergence=1),
                 dict(input=copy, source=copy, output=copy),
                 dict(input=path.with_name("grid.h5"), grid_only=1, output=tmp_path / f"zero{i}.h5"),
                 dict(input=tmp_path / f"zero{i}.h5")]
    results = convert(jobs, ranks=ranks, variant=variant)

    for i, ((path, edges), (_, wraps)) in enumerate(zip(cases, grids)):
        for result, time in zip(results[4 * i:], ("2.5", "2.5", "nan", "0")):
            assert (result["location"], result["time"]) == ("inner_faces", time)
            assert result["wraps"] == "".join(map(str, wraps)).ljust(3, "0")
        original = load(path)
        np.testing.assert_equal(load(tmp_path / f"copy{i}.h5"), {**no_history(original), **original, **edges})
        np.testing.assert_equal(load(tmp_path / f"zero{i}.h5"),
                                {**{name: 0 * original[name] for name in original if name in "uvwp"},
                                 **no_history(original), **edges})
        with h5py.File(tmp_path / f"copy{i}.h5") as file:
            assert dict(file.attrs) == {"solver": "decoupled"} and list(file["u"].attrs["history"]) == ["made", "kept"]
            assert file["convection"].attrs["order"] == 2 and file.get("pressure", getlink=True).path == "/p"


def test_the_copy_takes_the_new_velocity(tmp_path):
    path, edges = write_case(tmp_path / "case", (5, 4), (0, 0))
    old = load(path)
    new = {"u": old["u"] + 1, "v": -old["v"]}
    convert([dict(input=save(path.with_name("new.h5"), **new), source=path, output=path)], ranks=2)
    np.testing.assert_equal(load(path), {**no_history(old), **old, **new, **edges})


def test_a_missing_or_wrong_grid_is_refused(tmp_path):
    path, edges = write_case(tmp_path / "case", (5, 4), (0, 0))
    other, _ = write_case(tmp_path / "other", (6, 4), (1, 1))
    lonely, periodic = shutil.copy(path, tmp_path / "lonely.h5"), shutil.copy(other, tmp_path / "periodic.h5")
    cases = Cases(tmp_path)
    cases.refuses(lonely, "-input_grid")
    cases.refuses(periodic, "-input_grid")
    cases.refuses(lonely, "(4, 4)", "(4, 6) cells", grid=other.with_name("grid.h5"))
    cases.refuses(lonely, "not a PetIBM grid", grid=other)
    cases.refuses(path.with_name("grid.h5"), "no velocity")
    cases.refuses(path, "another grid", source=other)
    cases.reads(lonely, {**no_history(load(path)), **load(path), **edges}, grid=path.with_name("grid.h5"),
                source=lonely)
    cases.check(ranks=2, variant="sanitize")


def test_sample_grid(tmp_path):
    grid, cases = sample("petibm_grid2d.h5"), Cases(tmp_path)
    random = np.random.default_rng(0)
    fields = {"u": random.random((32, 31)), "v": random.random((31, 32)), "p": np.zeros((32, 32))}
    edges = {f"solenoid/{name}": load(grid)[f"vertex/{name}"] for name in "xy"}
    cases.reads(save(cases.path(), **fields), {**fields, **no_history(fields), **edges}, grid=grid)
    cases.check()
