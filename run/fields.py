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
EXTRAS = ("mask", "divergence", "vorticity", "potential", "streamfunction", "gaps")
GAP, OUTLIER = 1, 2


@dataclass
class Field:
    """Values at nodes or cell centres, indexed [z,] y, x[, component]."""
    axes: list[Array]
    velocity: Array
    mask: Optional[Array] = None
    divergence: Optional[Array] = None
    vorticity: Optional[Array] = None
    potential: Optional[Array] = None
    streamfunction: Optional[Array] = None
    gaps: Optional[Array] = None  # GAP or OUTLIER where the input's vector was replaced

    def extras(self) -> dict[str, Array]:
        return {name: values for name in EXTRAS if (values := getattr(self, name)) is not None}

    def plane(self, normal: int = 2, index: Optional[int] = None) -> "Field":
        """A 2D section of a 3D field, by default through its middle, with the two components that lie in it."""
        if len(self.axes) == 2:
            return self
        at = len(self.axes[normal]) // 2 if index is None else index
        kept = [axis for axis in range(3) if axis != normal]
        extras = {name: np.take(values[..., normal] if name == "vorticity" else values, at, axis=2 - normal)
                  for name, values in self.extras().items()}
        velocity = np.take(self.velocity, at, axis=2 - normal)[..., kept]
        return Field([self.axes[axis] for axis in kept], velocity, **extras)

    def nearest_plane(self, other: "Field", normal: int, index: Optional[int]) -> Optional[int]:
        """The index of the other field's plane that is nearest to this one's."""
        if len(self.axes) == 2:
            return None
        own = self.axes[normal]
        return int(abs(other.axes[normal] - own[len(own) // 2 if index is None else index]).argmin())

    def middle(self, fraction: float) -> "Field":
        """The central part of a 2D field."""
        x, y = (slice(int(len(axis) * (1 - fraction) / 2), round(len(axis) * (1 + fraction) / 2)) for axis in self.axes)
        extras = {name: values[y, x] for name, values in self.extras().items()}
        return Field([self.axes[0][x], self.axes[1][y]], self.velocity[y, x], **extras)

    def velocity_at(self, x: Array, y: Array) -> Array:
        """That of a 2D field on other axes, by linear interpolation."""
        def resample(values: Array) -> Array:
            rows = np.array([np.interp(x, self.axes[0], row) for row in values])
            return np.array([np.interp(y, self.axes[1], column) for column in rows.T]).T

        return np.stack([resample(self.velocity[..., c]) for c in range(2)], -1)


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
        extras = {name: data[name][()] for name in EXTRAS if name in data}
    if "streamfunction" in extras and extras["streamfunction"].shape != velocity.shape[:-1]:  # it is at the corners
        extras["streamfunction"] = midpoints(midpoints(extras["streamfunction"], 0), 1)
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
            "nodes", "-gaps", "fill", *options)
        return read_hdf5(copy)
