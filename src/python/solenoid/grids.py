"""The two kinds of host: NumPy arrays on one rank, and petsc4py's Vecs on a DM."""
from __future__ import annotations

import ctypes
import math
import sys
import weakref
from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .library import LIBRARY, Array, Block, Error, Int, Owned, call, get, words, wrap
from .options import Options


def is_petsc(thing: Any, kind: str) -> bool:
    module = sys.modules.get("petsc4py.PETSc")
    return module is not None and isinstance(thing, getattr(module, kind))


def handle(thing: Any, kind: str, name: str) -> int:
    if not is_petsc(thing, kind) or not thing.handle:
        raise Error(f"{name} must be a petsc4py {kind} that has been created, and not destroyed")
    return int(thing.handle)


def real(values: Any, name: str) -> NDArray[Any]:
    """No copy of an array. The hidden values of a masked one become NaN, which the library refuses."""
    array = np.asarray(values)
    if array.dtype.kind not in "fiub":
        raise Error(f"{name} has the type {array.dtype}: give real numbers")
    return np.where(np.ma.getmaskarray(values), np.nan, array) if np.ma.is_masked(values) else array


def parts(velocity: Any) -> list[NDArray[Any]]:
    """The components of a sequence, or the one array that holds them all."""
    several = isinstance(velocity, (list, tuple)) and len(velocity) in (2, 3)
    return [real(part, "the velocity") for part in (velocity if several else [velocity])]


def per_axis(values: Any, dim: int, name: str) -> NDArray[Any]:
    array = real(values, name)
    if array.shape not in ((), (1,), (dim,)):
        raise Error(f"{name} has the shape {array.shape}: give one number, or {dim} in the order x, y, z")
    return np.broadcast_to(array.astype(float), dim)


def take_axes(coordinates: Any, dim: int) -> list[Array]:
    axes = [real(x, "a coordinate").astype(float) for x in coordinates] if np.iterable(coordinates) else []
    if len(axes) != dim or any(x.ndim != 1 for x in axes):
        raise Error(f"coordinates must be {dim} vectors, in the order x, y, z")
    return axes


def set_axes(projector: Owned, axes: list[Array]) -> None:
    for axis, x in enumerate(axes):
        call("SolProjectorSetCoordinates", projector, axis, x.size, x.ctypes.data)


class ArrayGrid:
    """The library's Vec is the one array, or the components end to end."""

    def __init__(self, velocity: Any, spacing: Any, origin: Any, coordinates: Any, location: Any) -> None:
        is_shape = isinstance(velocity, tuple) and all(isinstance(n, (int, np.integer)) for n in velocity)
        self.shapes = [tuple(map(int, velocity))] if is_shape else [part.shape for part in parts(velocity)]
        sizes = self.component_sizes()
        self.dim = len(sizes)
        self.size = [sizes[axis == 0][axis] for axis in range(self.dim)]
        self.extra = [sizes[axis][axis] - self.size[axis] for axis in range(self.dim)]
        self.staggered = any(self.extra) or str(location).lower().endswith("faces")
        self.starts = [sum(map(math.prod, self.shapes[:part])) for part in range(len(self.shapes) + 1)]
        if Int(self.starts[-1]).value != self.starts[-1]:
            raise Error(f"the velocity has {self.starts[-1]} values: that needs a PETSc with 64-bit indices")
        self.blocks = (Block * self.dim)()
        for c, size in enumerate(sizes):
            whole = (*size, 1)[:3]
            offset, stride = (c, self.dim) if len(self.shapes) == 1 else (self.starts[c], 1)
            self.blocks[c] = Block(size=whole, count=whole, offset=offset, stride=stride)
        self.axes = self.find_axes(spacing, origin, coordinates)
        self.spare: deque[Array] = deque(maxlen=1)

    def component_sizes(self) -> list[tuple[int, ...]]:
        """Each from x on."""
        first = self.shapes[0]
        if len(self.shapes) == 1 and len(first) in (3, 4) and first[-1] == len(first) - 1:
            return [first[-2::-1]] * first[-1]
        if len(self.shapes) > 1 and all(len(shape) == len(self.shapes) for shape in self.shapes):
            return [shape[::-1] for shape in self.shapes]
        raise Error(f"the velocity has the shape {', '.join(map(str, self.shapes))}: give (ny, nx, 2) or "
                    "(nz, ny, nx, 3), or a tuple with one array per axis")

    def find_axes(self, spacing: Any, origin: Any, coordinates: Any) -> list[Array]:
        if coordinates is not None:
            if spacing is not None or origin is not None:
                raise Error("coordinates place the grid: leave out spacing and origin")
            return take_axes(coordinates, self.dim)
        steps = per_axis(1 if spacing is None else spacing, self.dim, "spacing")
        firsts = per_axis(0 if origin is None else origin, self.dim, "origin")
        if not (np.isfinite([steps, firsts]).all() and (steps > 0).all()):
            raise Error("spacing must be positive and finite, and origin finite")
        return [first + step * np.arange(n + self.staggered) for first, step, n in zip(firsts, steps, self.size)]

    def create(self) -> Owned:
        projector = Owned("SolProjector", "SolPythonCreate", None)
        call("SolProjectorSetBlocks", projector, self.dim, self.blocks)
        set_axes(projector, self.axes)
        return projector

    def check(self, projector: Owned, options: Options) -> None:
        """Every face needs a type, as in the command: a wall that nobody asked for would ruin a measured field."""
        if "components" in options.given:
            raise Error("components is for a DM: index the array instead")
        for face, name in enumerate(words("SolFace")[:2 * self.dim]):
            wraps = self.staggered and not self.extra[face // 2]
            if not wraps and not get("SolProjectorGetBoundary", projector, face):
                raise Error(f"face {name} has no type: give bc, bc_{name[0]} or bc_{name} one of "
                            + ", ".join(words("SolBoundary")[1:]))

    def point_vector(self, projector: Owned, name: str, values: Any) -> Any:
        if np.shape(values) != tuple(self.size[::-1]):
            raise Error(f"{name} has the shape {np.shape(values)}: give one value per "
                        f"{'cell' if self.staggered else 'node'}, {tuple(self.size[::-1])}")
        return wrap(projector, values)

    def allocate(self) -> Array:
        """Fresh pages cost up to a fifth of a projection, so the memory of a result that is gone serves again."""
        memory = self.spare.pop() if self.spare else np.empty(self.starts[-1])
        array = np.frombuffer(memory.data)  # every view keeps this one alive, not only `memory`
        weakref.finalize(array, self.spare.append, memory)
        return array

    def vectors(self, projector: Owned, velocity: Any, out: Any) -> tuple[Any, Any, Any]:
        """The arguments of Apply, and the result that it will fill."""
        given = parts(velocity)
        if out is not None:
            raise Error("out is for petsc4py's Vecs: take the result's velocity")
        if [part.shape for part in given] != self.shapes:
            raise Error(f"the velocity has the shape {', '.join(str(part.shape) for part in given)}, but the "
                        f"projector is for {', '.join(map(str, self.shapes))}: make another")
        flat = self.allocate()
        views = [flat[start:end].reshape(shape) for start, end, shape in zip(self.starts, self.starts[1:], self.shapes)]
        source = target = wrap(projector, flat)
        if len(given) == 1 and given[0].dtype == float and given[0].flags.c_contiguous and given[0].flags.aligned:
            source = wrap(projector, given[0])
        else:
            for view, part in zip(views, given):
                view[...] = part
        return source, target, views[0] if len(views) == 1 else tuple(views)

    def summary(self) -> dict[str, Any]:
        steps = [float(x[-1] - x[0]) / (x.size - 1) for x in self.axes]
        even = [np.allclose(np.diff(x), step, rtol=1e-9, atol=0) for x, step in zip(self.axes, steps)]
        return {"ranks": 1,
                "layout": "petibm" if min(self.extra) < 0 else "staggered" if self.staggered else "nodes",
                "spacing": [step if uniform else None for step, uniform in zip(steps, even)],
                "domain": [float(end) for x in self.axes for end in x[[0, -1]]]}


class DMGrid:
    """The DM decides all that it does for a C host."""

    def __init__(self, dm: Any, spacing: Any, origin: Any, coordinates: Any) -> None:
        if not is_petsc(dm, "DM"):
            raise Error("a Vec needs its grid: use Projector(dm).apply(vec)")
        theirs = ctypes.CDLL(sys.modules["petsc4py.PETSc"].__file__)
        if len({ctypes.cast(one.PetscInitialize, ctypes.c_void_p).value for one in (theirs, LIBRARY)}) > 1:
            raise Error("petsc4py runs on another PETSc than solenoid: install both with the same PETSC_DIR")
        if spacing is not None or origin is not None:
            raise Error("a DM takes no spacing or origin: give it coordinates")
        handle(dm, "DM", "the grid")
        self.dm = dm
        self.dim = (dm.getEntries()[0] if dm.getType() == "composite" else dm).getDimension()
        self.coordinates = coordinates

    def create(self) -> Owned:
        projector = Owned("SolProjector", "SolPythonCreate", handle(self.dm, "DM", "the grid"))
        if self.coordinates is not None:
            set_axes(projector, take_axes(self.coordinates, self.dim))
        return projector

    def check(self, projector: Owned, options: Options) -> None:
        """A face without a type is a wall."""

    def point_vector(self, projector: Owned, name: str, values: Any) -> Any:
        return handle(values, "Vec", f"on a DM, {name}")

    def vectors(self, projector: Owned, velocity: Any, out: Any) -> tuple[Any, Any, Any]:
        source = handle(velocity, "Vec", "on a DM, the velocity")
        out = velocity.duplicate() if out is None else out
        return source, handle(out, "Vec", "out"), out

    def summary(self) -> dict[str, Any]:
        return {"ranks": self.dm.getComm().getSize()}
