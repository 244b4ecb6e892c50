"""The order of the indices in the caller's arrays. The library's is z, y, x, and then the component."""
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .library import Error

PROFILES = ("weight", "anelastic")  # these may vary along some of the axes only


def real(values: Any, name: str) -> NDArray[Any]:
    """No copy of an array. The hidden values of a masked one become NaN, which marks a gap."""
    if isinstance(values, (list, tuple)) and len({np.shape(entry) for entry in values}) > 1:
        raise Error(f"{name} holds arrays of several shapes: give them one")
    if isinstance(values, (list, tuple)) and any(map(np.ma.is_masked, values)):
        values = np.ma.stack(values)
    values = np.asanyarray(values)  # a variable of netCDF4 gives a masked array
    array = np.asarray(values)
    if array.dtype.kind not in "fiub":
        raise Error(f"{name} has the type {array.dtype}: give real numbers")
    return np.where(np.ma.getmaskarray(values), np.nan, array) if np.ma.is_masked(values) else array


def reorder(array: NDArray[Any], old: str, new: str) -> NDArray[Any]:
    """A view whose last indices, which were in the order `old`, are in the order `new`."""
    leading = array.ndim - len(old)
    return array if old == new else array.transpose(*range(leading), *(leading + old.index(letter) for letter in new))


def library_order(order: str) -> str:
    return "".join(sorted(order, key="zyxc".index))


class Indices:
    """`order` has the letters of the axes, slowest first. Along those in `falling`, the coordinate decreases.
    Any indices before these count the fields of a batch. `directed` is whether coordinates have shown which fall."""
    directed = False

    def __init__(self, order: str, falling: str = "") -> None:
        self.order, self.falling = order, falling

    def fits(self, other: Indices) -> bool:
        """Whether these arrays can be laid on the other's grid. Without labels they must run the same way."""
        return (self.order, self.falling) == (other.order, other.falling)

    def turn(self, array: NDArray[Any], order: str) -> NDArray[Any]:
        axes = [order.index(letter) - len(order) for letter in self.falling if letter in order]
        return np.flip(array, tuple(axes)) if axes else array

    def inward(self, array: NDArray[Any], order: str = "") -> NDArray[Any]:
        """A view in the library's order. `order` is for an array with an index more or less."""
        order = order or self.order
        return reorder(self.turn(array, order), order, library_order(order))

    def outward(self, array: NDArray[Any], order: str = "") -> NDArray[Any]:
        order = order or self.order
        return self.turn(reorder(array, library_order(order), order), order)

    def heights(self, values: Any) -> NDArray[Any]:
        """A terrain has one height per column, and so lacks the last axis."""
        array, order = real(values, "terrain"), self.order.replace("xyz"[len(self.order) - 1], "")
        if array.ndim > 2:
            raise Error(f"terrain has the shape {array.shape}: give one height per column, or use level_set")
        return self.inward(array, order) if array.ndim >= len(order) else array

    def points(self, name: str, values: Any, size: list[int], unit: str) -> NDArray[Any]:
        """A mask or its like in the library's order. `size` counts the nodes or cells, as `unit` says, from x on."""
        array, shape = real(values, name), tuple(size["xyz".index(letter)] for letter in self.order)
        if name in PROFILES and array.ndim == 1 and array.size in shape:
            shapes = [tuple(n if at == axis else 1 for at, n in enumerate(shape))
                      for axis in range(len(shape)) if shape[axis] == array.size]
            if len(shapes) > 1:
                raise Error(f"{name} has {array.size} values, as several axes have: give it the shape "
                            + " or ".join(map(str, shapes)))
            array = array.reshape(shapes[0])
        if name in PROFILES and array.ndim and all(n in (1, m) for n, m in zip(array.shape[::-1], shape[::-1])):
            array = np.broadcast_to(array, array.shape[:-len(shape)] + shape)
        if array.shape[-len(shape):] != shape:
            raise Error(f"{name} has the shape {array.shape}: give one value per {unit}, {shape}")
        return self.inward(array)
