"""Turns fields into rows and text, for the tests of tables."""
import numpy as np

from conversion import Cases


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
