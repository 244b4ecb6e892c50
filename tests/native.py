"""Solenoid's own HDF5 layout, written and read with h5py, and divergences taken with NumPy."""
import h5py
import numpy as np

SCALES = ("component", "xc", "yc", "zc")  # an output has these only to name its indices


def write(path, axes, **datasets):
    with h5py.File(path, "w") as file:
        for name, values in {**dict(zip("xyz", axes)), **datasets}.items():
            file[name] = values
    return path


def read(path, group="/"):
    with h5py.File(path) as file:
        return {name: item[()] for name, item in file[group].items()
                if isinstance(item, h5py.Dataset) and name not in SCALES}


def mesh(axes):
    """x, y[, z] at every point, indexed [z,] y, x."""
    return np.meshgrid(*axes[::-1], indexing="ij")[::-1]


def centres(edges):
    return (edges[1:] + edges[:-1]) / 2


def face_axes(edges, component):
    return [x if axis == component else centres(x) for axis, x in enumerate(edges)]


def noise(path, size=(12, 9), seed=0, frames=None):
    """Writes a random field with unit spacing, and returns its velocity."""
    shape = (*([frames] if frames else []), *size[::-1], len(size))
    velocity = np.random.default_rng(seed).normal(size=shape)
    write(path, [np.arange(float(n)) for n in size], velocity=velocity)
    return velocity


def divergence(data):
    """On evenly spaced nodes, or on any staggered grid."""
    if "velocity" in data:
        velocity = data["velocity"]
        return sum(np.gradient(velocity[..., c], data["xyz"[c]], axis=-1 - c) for c in range(velocity.ndim - 1))
    dim = data["u"].ndim
    widths = mesh([np.diff(data[name]) for name in "xyz"[:dim]])
    return sum(np.diff(data["uvw"[c]], axis=-1 - c) / widths[c] for c in range(dim))
