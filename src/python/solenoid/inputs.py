"""Tells which form the caller's velocity has."""
from __future__ import annotations

import os
from typing import Any

import numpy as np

from .forms import ArrayForm, ListForm, Reading
from .grids import is_petsc
from .indices import real
from .labelled import LabelledForm, is_labelled
from .labels import component_dimension, is_xarray
from .library import Error


def is_field(thing: Any, reading: Reading) -> bool:
    """Whether the entry of a list is a whole field, and not a component. No axis is as short as the components'."""
    if isinstance(thing, (list, tuple)):
        return len(thing) in (2, 3) and all(getattr(part, "ndim", 0) >= 2 for part in thing)
    if is_xarray(thing, "Dataset") or is_xarray(thing, "DataArray") and component_dimension(thing):
        return True
    order = str(reading.axis_order)
    index = order.index("c") - len(order) if "c" in order else -1
    return getattr(thing, "ndim", 0) >= max(3, -index) and thing.shape[index] in (2, 3)


def is_layer(thing: Any, reading: Reading) -> bool:
    """Whether the entry of a list is one z of a 3D field, as it would be in an array."""
    return isinstance(thing, np.ndarray) and thing.ndim == 3 and thing.shape[-1] == 3 and reading.axis_order is None


def form_of(velocity: Any, reading: Reading) -> ArrayForm:
    entries = velocity if isinstance(velocity, (list, tuple)) else []
    if entries and all(is_layer(entry, reading) for entry in entries):
        if len(entries) < 4:
            raise Error('a list of arrays (ny, nx, 3) is one 3D field, and needs at least 4: for a batch of planes, '
                        'add axis_order="yx"')
    elif entries and all(is_field(entry, reading) for entry in entries):
        return ListForm([form_of(entry, reading) for entry in entries])
    return LabelledForm(velocity, reading) if is_labelled(velocity) else ArrayForm(velocity, reading)


def stand_in(grid: Any) -> Any:
    """A field for a shape."""
    is_shape = isinstance(grid, tuple) and all(isinstance(n, (int, np.integer)) and n >= 0 for n in grid)
    return np.broadcast_to(np.nan, grid) if is_shape else grid


def own_copy(name: str, values: Any) -> Any:
    """Of a mask or its like, so that the caller may change the array."""
    if values is None or isinstance(values, (str, bytes, os.PathLike)) or is_petsc(values, "Vec"):
        return values
    if isinstance(values, list) and all(is_xarray(one, "DataArray") for one in values):
        return [one.copy() for one in values]
    return values.copy() if is_xarray(values, "DataArray") else np.array(real(values, name), float)
