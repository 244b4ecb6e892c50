"""The grid that regrid_size, regrid_layout and regrid_to ask for."""
from __future__ import annotations

import ctypes
from typing import Any

import numpy as np

from .forms import Reading
from .grids import ArrayGrid, DMGrid, Grid, is_petsc, take_axes
from .labelled import grid_of
from .labels import is_xarray
from .library import Array, Error, Int, Owned, call

REGRIDDING = ("regrid_size", "regrid_layout", "regrid_to")


def is_staggered(layout: Any, otherwise: bool) -> bool:
    if layout not in (None, "nodes", "staggered"):
        raise Error(f"regrid_layout takes one of nodes|staggered, not {layout!r}")
    return otherwise if layout is None else bool(layout == "staggered")


def grid_on(axes: list[Array], staggered: bool, like: ArrayGrid) -> ArrayGrid:
    """On these nodes or cell edges, with the faces and the form of `like` as far as they fit."""
    size = [x.size - staggered for x in axes]
    extra = like.extra if staggered and like.staggered else [int(staggered)] * like.dim
    location = "nodes" if not staggered else "inner_faces" if like.is_inner else "faces"
    return grid_with(size, extra, axes, location, like)


def grid_with(size: list[int], extra: list[int], axes: list[Array], location: str, like: ArrayGrid) -> ArrayGrid:
    if min(size) < 1:
        raise Error("the new grid has an axis without points: give at least 4")
    if len(like.shapes) == 1 and location == "nodes":
        shapes = [(*size[::-1], like.dim)]
    else:
        shapes = [tuple(n + extra[axis] * (axis == c) for axis, n in enumerate(size))[::-1]
                  for c in range(max(like.dim, len(like.shapes)))]
    grid = ArrayGrid(shapes, None, None, axes, location)
    grid.is_new = True
    return grid


def reshaped(old: ArrayGrid, size: Any, layout: Any, projector: Owned) -> ArrayGrid:
    """The same box, by the command's rule. The projector knows the faces."""
    sizes = np.asarray(0 if size is None else size)
    if size is not None and (sizes.dtype.kind not in "iu" or sizes.shape not in ((), (1,), (old.dim,))
                             or sizes.min() < 4 or sizes.max() > 1e7):
        raise Error(f"regrid_size is {size!r}: give one whole number from 4 to 1e7, or {old.dim} in the order x, y, z")
    staggered, axes = is_staggered(layout, old.staggered), []
    for axis, (x, n) in enumerate(zip(old.axes, np.broadcast_to(sizes, old.dim).tolist())):
        new, length = np.empty(max(x.size, n) + 1), Int()
        call("SolPythonReshapeAxis", projector, axis, x.size, x.ctypes.data, old.staggered, staggered, n,
             ctypes.byref(length), new.ctypes.data)
        axes.append(new[:length.value])
    return grid_on(axes, staggered, old)


def like_xarray(old: ArrayGrid, target: Any, layout: Any, reading: Reading) -> ArrayGrid:
    labels = grid_of(target, reading)
    axes, location = labels.place()
    if axes is None or len(axes) != old.dim:
        raise Error(f"regrid_to does not show the coordinates of {old.dim} axes: give them as vectors, from x on")
    if is_staggered(layout, labels.staggered) != labels.staggered:
        raise Error("regrid_to has a layout of its own: leave out regrid_layout")
    size = [axis.coordinate.size for axis in labels.points_at]
    extra = [axis.coordinate.size - n for axis, n in zip(labels.faces_at, size)]
    grid = grid_with(size, extra, axes, location or "nodes", old)
    grid.labels = labels
    return grid


def given_grid(old: Grid, keywords: dict[str, Any], reading: Reading) -> Grid | None:
    """That of regrid_to."""
    size, layout, target = map(keywords.get, REGRIDDING)
    if isinstance(old, DMGrid):
        if size is not None or layout is not None or not (target is None or is_petsc(target, "DM")):
            raise Error("the field of a DM can only go to another DM: give that as regrid_to")
        return None if target is None else old.sibling(target)
    if target is None:
        return None
    if size is not None:
        raise Error("regrid_to and regrid_size both give the new grid: keep one")
    if is_xarray(target, "Dataset", "DataArray"):
        return like_xarray(old, target, layout, reading)
    if isinstance(target, (str, bytes)) or not np.iterable(target):
        raise Error("regrid_to must be coordinate vectors from x on, or an xarray object")
    return grid_on(take_axes(target, old.dim, "regrid_to"), is_staggered(layout, old.staggered), old)
