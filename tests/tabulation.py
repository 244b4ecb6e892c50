"""Turns fields into rows and text, for the tests of tables."""
import numpy as np

from conversion import INPUT_ERRORS, Cases
from support import program


def rows_of(datasets):
    """A row of position and velocity for each node, x fastest."""
    axes = [datasets[name] for name in "xyz" if name in datasets]
    positions = np.meshgrid(*axes[::-1], indexing="ij")[::-1]
    velocity = datasets["velocity"]
    return np.column_stack([*(position.ravel() for position in positions), velocity.reshape(-1, velocity.shape[-1])])


def text_of(rows, header="", separator=",", form="{}"):
    lines = [header] * bool(header) + [separator.join(map(form.format, row)) for row in rows]
    return "\n".join(lines) + "\n"


def with_gaps(datasets, gaps):
    gaps = np.reshape(gaps, datasets["velocity"].shape[:-1])
    return {**datasets, "velocity": np.where(gaps[..., None], np.nan, datasets["velocity"]), "gaps": gaps}


class Tables(Cases):
    """Cases whose files are given as text or bytes."""

    def write(self, content):
        path = self.path(".txt")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def gives(self, content, datasets, says=None, **options):
        self.reads(self.write(content), datasets, says, **options)

    def rejects(self, content, *words, **options):
        path = self.write(content)
        self.refuses(path, path.name, *words, **options)


def tabulate(jobs):
    """Runs tests/programs/tabulate.c under the sanitizers, and returns a dictionary of strings for each job."""
    words = ["|".join(f"{key}={value}" for key, value in job.items()) for job in jobs]
    lines = program("tabulate", *words, variant="sanitize").splitlines()
    assert len(lines) == len(jobs), lines
    return [dict(pair.split("=", 1) for pair in line.split("\t")) for line in lines]


class Parses(Tables):
    """The same cases for the parser alone, with its warnings and further columns. It gives no warning unless one is
    expected. `rewrites` also expects the very bytes of the table with another velocity."""

    def rewrites(self, content, velocity, expected, says=None, **options):
        result, output = self.path(".bin"), self.path(".out")
        np.asarray(velocity, float).tofile(result)
        expected = expected if isinstance(expected, bytes) else expected.encode()
        self.gives(content, {"output": expected}, says, result=result, output=output, **options)

    def check(self):
        for (job, datasets, says), result in zip(self.cases, tabulate([job for job, _, _ in self.cases])):
            where = f"{job}: {str(result)[:700]}"
            if datasets is None:
                assert int(result.get("code", 0)) in INPUT_ERRORS, where
                assert all(word in result["error"] for word in says), where
                continue
            assert "error" not in result, where
            for key, text in {"warnings": "", **says}.items():
                assert text in result[key] if text else not result[key], f"{key} of {where}"
            if "output" in datasets:
                assert job["output"].read_bytes() == datasets["output"], where
                continue
            found = {name: np.array(result[name].split(), float) for name in datasets.keys() - {"gaps"}}
            vectors = found["velocity"].reshape(-1, datasets["velocity"].shape[-1])
            vectors[np.isnan(vectors).any(axis=1)] = np.nan
            for name, values in found.items():
                np.testing.assert_array_equal(values, np.ravel(datasets[name]), err_msg=f"{name} of {where}")
