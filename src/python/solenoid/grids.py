"""The two kinds of host: NumPy arrays on one rank, and petsc4py's Vecs on a DM."""
from __future__ import annotations

import ctypes
import math
import sys
import weakref
from collections import deque
from typing import Any, Iterator, Union

import numpy as np
from numpy.typing import NDArray

from .forms import ArrayForm, Parts, same_place
from .indices import Indices, real
from .library import LIBRARY, Array, Block, Error, Int, Owned, call, get, words, wrap
from .options import Options


def is_petsc(thing: Any, kind: str) -> bool:
    module = sys.modules.get("petsc4py.PETSc")
    return module is not None and isinstance(thing, getattr(module, kind))


def handle(thing: Any, kind: str, name: str) -> int:
    if not is_petsc(thing, kind) or not thing.handle:
        raise Error(f"{name} must be a petsc4py {kind} that has been created, and not destroyed")
    return int(thing.handle)


def per_axis(values: Any, dim: int, name: str) -> NDArray[Any]:
    array = real(values, name)
    if array.shape not in ((), (1,), (dim,)):
        raise Error(f"{name} has the shape {array.shape}: give one number, or {dim} in the order x, y, z")
    return np.broadcast_to(array.astype(float), dim)


def take_axes(coordinates: Any, dim: int, name: str = "coordinates") -> list[Array]:
    axes = [real(x, "a coordinate").astype(float) for x in coordinates] if np.iterable(coordinates) else []
    if len(axes) != dim or any(x.ndim != 1 for x in axes):
        raise Error(f"{name} must be {dim} vectors, in the order x, y, z")
    return axes


def set_axes(projector: Owned, axes: list[Array]) -> None:
    for axis, x in enumerate(axes):
        call("SolProjectorSetCoordinates", projector, axis, x.size, x.ctypes.data)


class ArrayGrid:
    """The library's Vec is the one array, or the components end to end. A plane's third component follows them.

    is_new: whether a field is regridded to it. labels: the xarray names that came with such a grid."""
    rank, ranks = 0, 1

    def __init__(self, shapes: list[tuple[int, ...]], spacing: Any, origin: Any, coordinates: Any,
                 location: Any) -> None:
        self.shapes, self.dim = shapes, len(shapes[0]) - (len(shapes) == 1)
        sizes = [shapes[0][-2::-1]] * self.dim if len(shapes) == 1 else [shape[::-1] for shape in shapes[:self.dim]]
        self.size = [sizes[axis == 0][axis] for axis in range(self.dim)]
        self.extra = [sizes[axis][axis] - self.size[axis] for axis in range(self.dim)]
        self.staggered = any(self.extra) or str(location).lower().endswith("faces")
        self.is_inner = min(self.extra) < 0 or str(location).lower() == "inner_faces"
        self.is_new, self.location = False, location
        self.labels: Any = None
        if shapes[self.dim:] not in ([], [tuple(self.size[::-1])]):
            raise Error("the third component of a plane must have one value per node or cell")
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
        self.describe(projector)
        return projector

    def describe(self, projector: Owned) -> None:
        call("SolProjectorSetBlocks", projector, self.dim, self.blocks)
        set_axes(projector, self.axes)
        if self.is_new:
            call("SolProjectorSetLocation", projector, words("SolLocation").index(self.location))

    def wraps(self, axis: int) -> bool:
        """Whether the sizes show that it is periodic."""
        return self.staggered and not self.extra[axis]

    def centers(self) -> list[Array]:
        """The coordinates of the points."""
        return [(x[1:] + x[:-1]) / 2 if self.staggered else x for x in self.axes]

    def faces(self) -> list[Array]:
        """Those of each component along its own axis."""
        return [x[self.is_inner:][:n + extra] for x, n, extra in zip(self.axes, self.size, self.extra)]

    def check(self, projector: Owned, options: Options) -> None:
        """Every face needs a type, as in the command: a wall that nobody asked for would ruin a measured field."""
        if "components" in options.given:
            raise Error("components is for a DM: index the array instead")
        for face, name in enumerate(words("SolFace")[:2 * self.dim]):
            if not self.wraps(face // 2) and not get("SolProjectorGetBoundary", projector, face):
                raise Error(f"face {name} has no type: give bc, bc_{name[0]} or bc_{name} one of "
                            + ", ".join(words("SolBoundary")[1:]))

    def vertices(self) -> tuple[Array, ...] | None:
        return tuple(x.copy() for x in self.axes)

    def check_form(self, form: ArrayForm) -> None:
        """A later field must lie on this grid too."""
        if form.shapes != self.shapes:
            raise Error(f"the velocity has the shape {', '.join(map(str, form.shapes))}, but the "
                        f"projector is for {', '.join(map(str, self.shapes))}: make another")
        if not same_place(form.place, self.axes):
            raise Error("the velocity has other coordinates than the projector's first field: make another")

    def points(self, indices: Indices, name: str, values: Any) -> Any:
        return indices.points(name, values, self.size, "cell" if self.staggered else "node")

    def point_vector(self, projector: Owned, name: str, values: Any) -> Any:
        return wrap(projector, np.require(values, float, ["C", "A"]))

    def allocate(self, size: int) -> Array:
        """Fresh pages cost up to a fifth of a projection, so the memory of a result that is gone serves again."""
        if size > self.starts[-1]:
            return np.empty(size)
        memory = self.spare.pop() if self.spare else np.empty(size)
        array = np.frombuffer(memory.data)  # every view keeps this one alive, not only `memory`
        weakref.finalize(array, self.spare.append, memory)
        return array

    def parts(self, memory: Array) -> list[Array]:
        """Views of the memory of a field, or of a batch."""
        return [memory[..., start:end].reshape(memory.shape[:-1] + shape)
                for start, end, shape in zip(self.starts, self.starts[1:], self.shapes)]

    def outputs(self, form: ArrayForm, out: Any) -> tuple[Iterator[Any], Any]:
        """The memory for each field's result, and the parts of them all."""
        if out is not None:
            raise Error("out is for petsc4py's Vecs: take the result's velocity")
        memory = self.allocate(math.prod(form.batch) * self.starts[-1]).reshape(-1, self.starts[-1])
        return iter(memory), self.parts(memory.reshape(*form.batch, -1))

    def vector(self, projector: Owned, memory: Array) -> Any:
        return wrap(projector, memory[:self.starts[min(self.dim, len(self.shapes))]])

    def gather(self, field: Parts, spare: Array | None) -> Array:
        """The memory of a field. One that cannot be read where it lies is copied, to `spare` if there is one."""
        if len(field) == 1 and field[0].dtype == float and field[0].flags.c_contiguous and field[0].flags.aligned:
            return field[0].reshape(-1)
        memory = np.empty(self.starts[-1]) if spare is None else spare
        for view, part in zip(self.parts(memory), field):
            view[...] = part
        return memory

    def carried(self, projector: Owned, memory: Array) -> Any:
        """The Vec of a plane's third component, or None."""
        return wrap(projector, memory[self.starts[-2]:]) if len(self.shapes) > self.dim else None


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
        self.rank, self.ranks = dm.getComm().getRank(), dm.getComm().getSize()
        self.coordinates, self.is_new = coordinates, False

    def sibling(self, dm: Any) -> DMGrid:
        """The grid of another DM, to which a field is regridded."""
        grid = DMGrid(dm, None, None, None)
        grid.is_new = True
        return grid

    def wraps(self, axis: int) -> bool:
        """The library asks the DM itself."""
        return False

    def create(self) -> Owned:
        projector = Owned("SolProjector", "SolPythonCreate", handle(self.dm, "DM", "the grid"))
        if self.coordinates is not None:
            set_axes(projector, take_axes(self.coordinates, self.dim))
        return projector

    def check(self, projector: Owned, options: Options) -> None:
        """A face without a type is a wall."""

    def vertices(self) -> tuple[Array, ...] | None:
        """The DM has them."""
        return None

    def check_form(self, form: ArrayForm) -> None:
        """The library checks each Vec."""

    def points(self, indices: Indices, name: str, values: Any) -> Any:
        handle(values, "Vec", f"on a DM, {name}")
        return values

    def point_vector(self, projector: Owned, name: str, values: Any) -> Any:
        return handle(values, "Vec", f"on a DM, {name}")

    def outputs(self, form: Any, out: Any) -> tuple[Iterator[Any], Any]:
        handle(form.vec, "Vec", "on a DM, the velocity")
        out = out if out is not None else self.dm.createGlobalVec() if self.is_new else form.vec.duplicate()
        return iter([out]), out

    def vector(self, projector: Owned, vec: Any) -> Any:
        return handle(vec, "Vec", "out")

    def gather(self, field: Any, spare: Any) -> Any:
        return field

    def carried(self, projector: Owned, vec: Any) -> Any:
        return None


Grid = Union[ArrayGrid, DMGrid]
