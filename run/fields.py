"""Runs the solenoid command, and reads the fields that it writes."""
import json
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass
class Field:
    """Values at nodes or cell centres, indexed [z,] y, x[, component]."""
    axes: list[Array]
    velocity: Array
    mask: Optional[Array] = None
    divergence: Optional[Array] = None
    vorticity: Optional[Array] = None

    def plane(self, normal: int = 2, index: Optional[int] = None) -> "Field":
        """A 2D section of a 3D field, by default through its middle, with the two components that lie in it."""
        if len(self.axes) == 2:
            return self
        at = len(self.axes[normal]) // 2 if index is None else index
        kept = [axis for axis in range(3) if axis != normal]

        def cut(values: Optional[Array]) -> Optional[Array]:
            return None if values is None else np.take(values, at, axis=2 - normal)

        return Field([self.axes[axis] for axis in kept], np.take(self.velocity, at, axis=2 - normal)[..., kept],
                     cut(self.mask), cut(self.divergence),
                     None if self.vorticity is None else cut(self.vorticity[..., normal]))

    def middle(self, fraction: float) -> "Field":
        """The central part of a 2D field."""
        x, y = (slice(int(len(axis) * (1 - fraction) / 2), round(len(axis) * (1 + fraction) / 2)) for axis in self.axes)
        extras = (None if values is None else values[y, x] for values in (self.mask, self.divergence, self.vorticity))
        return Field([self.axes[0][x], self.axes[1][y]], self.velocity[y, x], *extras)


def default_command() -> str:
    built = Path(__file__).resolve().parent.parent / "build" / "solenoid"
    return str(built) if built.exists() else shutil.which("solenoid") or "solenoid"


def run(command: str, *arguments: object) -> dict[str, Any]:
    """Runs the command and returns its summary. If it fails, so does the script, with the same line."""
    with tempfile.TemporaryDirectory() as folder:
        summary = Path(folder) / "summary.json"
        try:
            done = subprocess.run([command, *map(str, arguments), "-summary", str(summary)], stdout=subprocess.DEVNULL)
        except OSError as error:
            sys.exit(f"cannot run {command}: {error.strerror}; build it with make, or name it with --solenoid")
        if done.returncode:
            sys.exit(done.returncode)
        return dict(json.loads(summary.read_text()))


def midpoints(values: Array, axis: int = 0) -> Array:
    return (np.delete(values, 0, axis) + np.delete(values, -1, axis)) / 2


def read_hdf5(path: Path, group: str = "/") -> Field:
    """Reads Solenoid's own layout. Staggered components are averaged to the cell centres."""
    with h5py.File(path) as file:
        data = file[group]
        axes = [data[name][()] for name in "xyz" if name in data]
        if "velocity" in data:
            velocity = data["velocity"][()]
        else:
            velocity = np.stack([midpoints(data[name][()], -1 - c) for c, name in enumerate("uvw"[:len(axes)])], -1)
            axes = [midpoints(edges) for edges in axes]
        extras = {name: data[name][()] for name in ("mask", "divergence", "vorticity") if name in data}
    dim = velocity.ndim - 1
    return Field(axes[:dim], velocity[..., :dim], **extras)


def is_native(path: Path) -> bool:
    if not h5py.is_hdf5(path):
        return False
    with h5py.File(path) as file:
        return "format_version" in file.attrs and "x" in file


def read(path: Path, command: str, options: list[str]) -> Field:
    """Reads any file that the command reads; formats other than its own go through `solenoid check`."""
    if is_native(path) and not options:
        return read_hdf5(path)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "field.h5"
        run(command, "check", "-input", path, "-frame", 0, "-output", copy, "-output_divergence", "-output_layout",
            "nodes", *options)
        return read_hdf5(copy)
