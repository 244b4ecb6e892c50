"""The forms that a velocity may have. Each gives its fields as the library wants them, and gives the results back."""
from __future__ import annotations

import itertools
from typing import Any, Iterator, NamedTuple, Sequence

import numpy as np
from numpy.typing import NDArray

from .indices import Indices, real
from .library import Error

Parts = Sequence[NDArray[Any]]  # the components, or the one array that holds them all


class Reading(NamedTuple):
    """The keywords that say how to read a velocity. `placed` is whether its own coordinates count, and `is_curved`
    whether the caller has asked for a curved geometry."""
    axis_order: Any
    input_fields: Any
    input_coordinates: Any
    placed: bool
    is_curved: bool


def check_order(axis_order: Any) -> str:
    if not isinstance(axis_order, str) or "".join(sorted(axis_order)) not in ("xy", "xyz", "cxy", "cxyz"):
        raise Error(f"axis_order is {axis_order!r}: give x, y and in 3D z, each once and the slowest index first, such "
                    'as "xyz". A "c" places the components.')
    return axis_order


class ArrayForm:
    """One NumPy array, or one per component. Indices before those of the axes count the fields of a batch.

    parts: views in the library's order. On a plane they may end with a third component, which is carried.
    keywords, place: what the input says of the options and of the coordinates.
    curved: the names of axes that are read as lengths, though they seem to be none."""
    curved = ""

    def __init__(self, velocity: Any, reading: Reading) -> None:
        if reading.input_fields is not None or reading.input_coordinates is not None:
            raise Error("input_fields and input_coordinates are names in an xarray object: for arrays use axis_order")
        self.several = isinstance(velocity, (list, tuple)) and len(velocity) in (2, 3)
        arrays = [real(part, "the velocity") for part in (velocity if self.several else [velocity])]
        self.order = self.find_order([array.shape for array in arrays], reading.axis_order)
        self.take(arrays, Indices(self.order.replace("c", "")))

    def find_order(self, shapes: list[tuple[int, ...]], axis_order: Any) -> str:
        """The letters of the last indices, with a "c" for the components if one array has them all."""
        order = "zyx" if axis_order is None else check_order(axis_order)
        is_placed = "c" in order and not self.several
        order = order.replace("c", "") if self.several else order if is_placed else order + "c"
        rank, count = len(shapes[0]), len(shapes)
        if not self.several and rank >= len(order) - order.index("c"):
            count = shapes[0][order.index("c") - len(order)]
        if not is_placed and (count == 2 or rank < len(order)):
            order = order.replace("z", "")
        if rank < len(order) or count not in ((3,) if "z" in order else (2, 3)) \
                or any(len(shape) != rank or shape[:-len(order)] != shapes[0][:-len(order)] for shape in shapes):
            raise Error(f"the velocity has the shape {', '.join(map(str, shapes))}: give (ny, nx, 2) or "
                        "(nz, ny, nx, 3), or a tuple with one array per axis, or another order as axis_order")
        return order

    def take(self, arrays: Parts, indices: Indices) -> None:
        self.indices = indices
        self.dim = len(indices.order)
        self.batch = arrays[0].shape[:-len(self.order)]
        if 0 in self.batch:
            raise Error(f"the batch has the shape {self.batch}: give at least one field")
        self.parts = [indices.inward(array, self.order) for array in arrays]
        if not self.several and self.parts[0].shape[-1] > self.dim:
            self.parts = list(np.moveaxis(self.parts[0], -1, 0))
        self.shapes = [part.shape[len(self.batch):] for part in self.parts]
        self.keywords: dict[str, Any] = {}
        self.place: list[NDArray[Any]] | None = None

    def fields(self) -> Iterator[Any]:
        """The parts of each field."""
        return ([part[index] for part in self.parts] for index in itertools.product(*map(range, self.batch)))

    def has(self, name: Any) -> bool:
        """Whether the input has a variable of this name."""
        return False

    def look_up(self, keyword: str, name: str) -> Any:
        raise Error(f"{keyword} is '{name}': give an array, since only an xarray Dataset has variables with names")

    def check_batch(self, keyword: str, values: Any) -> None:
        """Only labels can show that a mask or its like is for other fields."""

    def describe(self, frame: int) -> dict[str, Any]:
        """What the summary says of the input."""
        return {"fields": None, "axis_order": self.order, "length_unit": None, "velocity_unit": None, "time": None}

    def velocity(self, parts: Parts, grid: Any) -> Any:
        """From the library's order. `grid` is the result's."""
        if self.several or grid.staggered:
            return tuple(self.indices.outward(part) for part in parts)
        return self.indices.outward(parts[0] if len(parts) == 1 else np.stack(parts, -1), self.order)

    def values(self, name: str, array: NDArray[Any], grid: Any) -> Any:
        """Likewise for one value per point, or the three of a vorticity."""
        if array.ndim == len(self.batch) + self.dim:
            return self.indices.outward(array)
        return self.indices.outward(array, self.order + "c" * self.several)


class ListForm(ArrayForm):
    """A list of fields on one grid. The results are lists too."""

    def __init__(self, forms: list[ArrayForm]) -> None:
        first = forms[0]
        for at, form in enumerate(forms):
            if form.batch:
                raise Error(f"entry {at} of the list is itself a batch: give single fields, or join the batches")
            if form.shapes != first.shapes or not same_place(form.place, first.place) \
                    or not form.indices.fits(first.indices) or not first.indices.fits(form.indices):
                raise Error(f"entry {at} of the list has another grid than the first: project it by itself")
        self.forms, self.batch = forms, (len(forms),)
        self.indices, self.dim, self.shapes = first.indices, first.dim, first.shapes
        self.keywords, self.place, self.curved = first.keywords, first.place, first.curved

    def fields(self) -> Iterator[Any]:
        return (field for form in self.forms for field in form.fields())

    def look_up(self, keyword: str, name: str) -> Any:
        return [form.look_up(keyword, name) for form in self.forms]

    def describe(self, frame: int) -> dict[str, Any]:
        return self.forms[frame].describe(0)

    def velocity(self, parts: Parts, grid: Any) -> Any:
        return [form.velocity(own, grid) for form, *own in zip(self.forms, *parts)]

    def values(self, name: str, array: NDArray[Any], grid: Any) -> Any:
        return [form.values(name, own, grid) for form, own in zip(self.forms, array)]


class VecForm(ArrayForm):
    """A Vec of a DM, which the library takes as it is."""

    def __init__(self, velocity: Any, reading: Reading, dim: int) -> None:
        if any(keyword is not None for keyword in reading[:3]):
            raise Error("axis_order, input_fields and input_coordinates are for arrays: a DM has its own order")
        self.vec, self.batch, self.dim, self.order = velocity, (), dim, "zyx"[-dim:]
        self.shapes = []
        self.indices, self.keywords, self.place = Indices(self.order), {}, None

    def fields(self) -> Iterator[Any]:
        yield self.vec

    def describe(self, frame: int) -> dict[str, Any]:
        return {**super().describe(frame), "axis_order": None}

    def velocity(self, parts: Any, grid: Any) -> Any:
        return parts

    def values(self, name: str, array: NDArray[Any], grid: Any) -> Any:
        return array


def same_place(ours: Sequence[Any] | None, theirs: Sequence[Any] | None) -> bool:
    """An input without coordinates lies wherever the other does."""
    return ours is None or theirs is None or all(map(np.array_equal, ours, theirs))
