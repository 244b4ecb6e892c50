"""Runs tests/programs/convert.c on many files at once, and checks what it reads against known fields."""
from dataclasses import dataclass, field
from pathlib import Path

import h5py
import numpy as np

from native import SCALES
from support import program

# Ranks and builds. Five ranks leave some without a plane on the smallest grids.
RUNS = [(1, "sanitize"), (3, ""), (5, "int64")]
INPUT_ERRORS = {56, 60, 62, 63, 65, 66, 67, 79, 95}  # the PETSc codes that the command turns into status 2


def convert(jobs, **how):
    """Runs jobs such as dict(input=..., output=...), and returns a dictionary of strings for each."""
    words = [f"{key}={value}" for job in jobs for key, value in {"input": job["input"], **job}.items()]
    lines = program("convert", *words, **how).splitlines()
    assert len(lines) == len(jobs), lines
    return [dict(pair.split("=", 1) for pair in line.split("\t")) for line in lines]


def save(path, attributes=None, **datasets):
    """Writes an HDF5 file; a double underscore in a name stands for a slash."""
    with h5py.File(path, "w") as file:
        file.attrs.update(attributes or {})
        for name, values in datasets.items():
            file[name.replace("__", "/")] = values
    return path


def load(path):
    """Every dataset of an HDF5 file, by its path, but for those that an output has for xarray and ParaView."""
    with h5py.File(path) as file:
        names = []
        file.visit(names.append)
        scales = SCALES + (("x", "y", "z") if "solenoid" in file else ())
        names = [name for name in names if not name.startswith("xdmf") and name.removeprefix("extended/") not in scales]
        return {name: file[name][()] for name in names if isinstance(file[name], h5py.Dataset)}


def random_field(*n, components=None, seed=0):
    """The datasets of format 1 on a stretched grid of nx, ny[, nz] nodes, all exact in single precision."""
    random = np.random.default_rng([seed, *n])
    axes = {name: np.cumsum(random.permutation(size) + 1.0) / 4 - 3 for name, size in zip("xyz", n)}
    return {"velocity": random.integers(-9999, 9999, (*n[::-1], components or len(n))) / 64, **axes}


def unit_spaced(datasets):
    return {name: np.arange(len(values), dtype=float) if name in "xyz" else values for name, values in datasets.items()}


def as_plane(datasets):
    """Moves the third component to where format 1 keeps it."""
    return {**datasets, "velocity": datasets["velocity"][..., :2], "carried": datasets["velocity"][..., 2]}


@dataclass
class Cases:
    """Files with what each must give. `check` reads them all in one launch."""
    folder: Path
    cases: list = field(default_factory=list)

    def path(self, suffix=".h5"):
        return self.folder / f"input{len(self.cases)}{suffix}"

    def reads(self, path, datasets, says=None, **options):
        """The file gives exactly these datasets, and each key of `says` holds its text."""
        self.cases.append(({"input": path, **options}, datasets, says or {}))

    def refuses(self, path, *words, **options):
        self.cases.append(({"input": path, **options}, None, words))

    def advises(self, path, words, advice, datasets, says=None, **options):
        """The file is refused with these words and names each option of `advice`, with which it gives the datasets."""
        names = {"fields": "input_fields", "coordinates": "input_coordinates"}
        self.refuses(path, *words, *(f"-{names.get(key, key)}" for key in advice), **options)
        self.reads(path, datasets, says, **{**options, **advice})

    def check(self, ranks=1, variant=""):
        jobs = [{"output": self.folder / f"output{i}.h5", **job} for i, (job, _, _) in enumerate(self.cases)]
        for job, (_, datasets, says), result in zip(jobs, self.cases, convert(jobs, ranks=ranks, variant=variant)):
            where = f"{job}: {result}"
            if datasets is None:
                assert int(result.get("code", 0)) in INPUT_ERRORS, where
                assert all(word in result["error"] for word in says), where
                continue
            assert "error" not in result, where
            assert all(text in result[key] if text else not result[key] for key, text in says.items()), where
            found = load(job["output"])
            assert found.keys() == datasets.keys(), where
            for name, values in datasets.items():
                assert found[name].shape == np.shape(values), f"{name} of {where}"
                rounding = 1e-12 if found[name].ndim == 1 else 0  # coordinates may be recomputed, values never
                np.testing.assert_allclose(found[name], values, rtol=0, atol=rounding, err_msg=where)
        assert not list(self.folder.glob(".solenoid*"))
