"""The grid of an xarray object: the dimensions and coordinates of its points, and of its faces if it is staggered."""
from __future__ import annotations

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .indices import Indices
from .labels import Axis, is_xarray
from .library import Array, Error


class LabelledGrid(Indices):
    """points, faces: an Axis for x, y and z. On nodes the two are the same. `batch` has the other dimensions.
    Without `placed`, the coordinates are only labels, which with `directed` still show the way that each axis runs."""

    def __init__(self, order: str, points: list[Axis], faces: list[Axis], batch: list[Any], placed: bool,
                 directed: bool = False) -> None:
        self.points_at, self.faces_at, self.batch = points, faces, batch
        self.staggered = any(point.dim != face.dim for point, face in zip(points, faces))
        bare = [axis.dim for axis in points + faces if axis.coordinate is None]
        self.placed = placed and len(bare) < len(points + faces)
        if self.placed and bare:
            raise Error(f"the dimension {bare[0]} has no coordinate, as others have: give it one, or give spacing")
        self.directed = (placed or directed) and len(bare) < len(points + faces)
        falling = [letter for letter, axis in zip("xyz", points) if self.directed and axis.falls()]
        super().__init__(order, "".join(falling))

    def fits(self, other: Indices) -> bool:
        return self.directed or not other.falling

    def axes_of(self, component: int | None) -> list[Axis]:
        """Those of a component, or of the points, in the order of the indices."""
        return [(self.faces_at if axis == component else self.points_at)[axis] for axis in map("xyz".index, self.order)]

    def dims_of(self, component: int | None) -> list[Any]:
        return self.batch + [axis.dim for axis in self.axes_of(component)]

    def rising(self, axes: list[Axis]) -> list[Array]:
        return [axis.vector()[::-1 if letter in self.falling else 1] for letter, axis in zip("xyz", axes)]

    def place(self) -> tuple[list[Array] | None, str | None]:
        """The nodes or cell edges, and the location. An edge that is left out lies as far beyond the last centre as the
        edge before it lies within."""
        if not self.staggered:
            return self.rising(self.points_at) if self.placed else None, None
        if not self.directed or any(axis.coordinate is None for axis in self.points_at + self.faces_at):
            return None, "faces"
        pairs = list(zip(self.rising(self.points_at), self.rising(self.faces_at)))
        edges = [np.concatenate([[2 * centers[0] - faces[0]] if faces[0] > centers[0] else [], faces,
                                 [2 * centers[-1] - faces[-1]] if faces[-1] < centers[-1] else []])
                 for centers, faces in pairs]
        inner = {bool(faces[0] > centers[0]) for centers, faces in pairs}
        if len(inner) > 1:
            raise Error("one axis begins with a face and another with a cell's centre: give every face of the box")
        return edges if self.placed else None, "inner_faces" if inner.pop() else "faces"

    def anew(self, axes: list[Axis], places: list[Array], suffix: str = "") -> list[Axis]:
        """These axes at other places, which rise. They keep their directions."""
        return [Axis(f"{axis.dim}{suffix}", f"{axis.name or axis.dim}{suffix}", sys.modules["xarray"].Variable(
            f"{axis.dim}{suffix}", x[::-1 if letter in self.falling else 1],
            {} if axis.coordinate is None else axis.coordinate.attrs)) for axis, x, letter in zip(axes, places, "xyz")]

    def moved(self, grid: Any) -> LabelledGrid:
        """On the ArrayGrid that a field was regridded to: with its labels, or else these names and directions."""
        if grid.labels:
            return LabelledGrid(self.order, grid.labels.points_at, grid.labels.faces_at, self.batch, True)
        points = self.anew(self.points_at, grid.centers())
        faces = self.anew(self.faces_at, grid.faces(), "" if self.staggered else "_face")
        return LabelledGrid(self.order, points, faces if grid.staggered else points, self.batch, True)

    def corners(self, grid: Any) -> LabelledGrid:
        """Its points are the corners of the cells. They have the faces' dimensions if no face is left out."""
        is_whole = all(x.size == faces.size for x, faces in zip(grid.axes, grid.faces()))
        axes = self.faces_at if is_whole else self.anew(self.points_at, grid.axes, "_corner")
        return LabelledGrid(self.order, axes, axes, self.batch, self.placed, self.directed)

    def unlabel(self, name: str, values: Any, axes: list[Axis], batch: list[Any]) -> NDArray[Any]:
        """A DataArray's values in the order of these axes, with an index of length 1 for each that it lacks."""
        dims = [dim for dim in batch if set(batch) & set(values.dims)] + [axis.dim for axis in axes]
        if not set(values.dims) <= set(dims):
            raise Error(f"{name} has the dimensions {', '.join(map(str, values.dims))}: give it those of the "
                        f"velocity's points, {', '.join(map(str, batch + dims[-len(axes):]))}")
        for axis in axes:
            if axis.coordinate is not None and axis.name in values.coords:
                theirs = Axis(axis.dim, axis.name, values[axis.name].variable)
                if theirs.falls() != axis.falls():
                    values = values.isel({axis.dim: slice(None, None, -1)})
                if not np.array_equal(values[axis.name].values, axis.coordinate.values):
                    raise Error(f"{name} has other values of {axis.name} than the velocity: interpolate it to those")
        return np.asarray(values.variable.set_dims(dims).values)

    def heights(self, values: Any) -> NDArray[Any]:
        if is_xarray(values, "DataArray"):
            values = self.unlabel("terrain", values, [axis for axis in self.axes_of(None)
                                                      if axis is not self.points_at[-1]], [])
        return super().heights(values)

    def is_foreign(self, values: Any) -> bool:
        """Whether a DataArray counts as a plain array: no coordinate and no name ties it to this grid."""
        return not self.directed and values.ndim == len(self.order) and not set(values.dims) & set(self.dims_of(None))

    def points(self, name: str, values: Any, size: list[int], unit: str) -> NDArray[Any]:
        if isinstance(values, list) and all(is_xarray(one, "DataArray") for one in values):
            return np.stack([self.points(name, one, size, unit) for one in values])
        if is_xarray(values, "DataArray") and not self.is_foreign(values):
            values = self.unlabel(name, values, self.axes_of(None), self.batch)
            shape = [size[axis] if n == 1 else n
                     for axis, n in zip(map("xyz".index, self.order), values.shape[-len(size):])]
            values = np.broadcast_to(values, (*values.shape[:-len(size)], *shape))
        return super().points(name, values, size, unit)
