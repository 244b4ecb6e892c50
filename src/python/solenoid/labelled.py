"""A velocity in xarray: a Dataset, a DataArray with a dimension for the components, or a tuple of DataArrays."""
from __future__ import annotations

import sys
from contextlib import suppress
from typing import Any, Sequence

import numpy as np
from numpy.typing import NDArray

from . import labels
from .forms import ArrayForm, Parts, Reading
from .indices import real
from .labelled_grid import LabelledGrid
from .labels import Axis, is_xarray
from .library import Error


def is_labelled(velocity: Any) -> bool:
    if isinstance(velocity, (list, tuple)):
        return len(velocity) in (2, 3) and all(is_xarray(part, "DataArray") for part in velocity)
    return is_xarray(velocity, "Dataset", "DataArray")


class LabelledForm(ArrayForm):
    """given: the DataArrays that hold the velocity. components: one for each, in the caller's order.
    picked: their places in that order, from the library's u on.
    is_plain: whether these are DataArrays that the caller has placed on a Cartesian grid, as one would arrays."""

    def __init__(self, velocity: Any, reading: Reading) -> None:
        self.whole, self.several, self.component_dim = velocity, True, None
        self.is_plain = not (reading.placed or reading.is_curved or reading.input_coordinates
                             or is_xarray(velocity, "Dataset"))
        self.picked: list[int] = []
        self.names: Sequence[str] = "uvw"  # for the components of one DataArray, should they have to part
        directions = self.find_variables(reading.input_fields)
        self.components = self.split(self.given[0]) if len(self.given) == 1 else self.given
        axes = [self.find_axes(component, reading) for component in self.components]
        geometry, letters = labels.geometry_of(axes[0])
        keys = self.pick(letters, directions or self.find_directions(letters), geometry)
        if reading.placed and all(axis.coordinate is None for axis in axes[0].values()):
            labels.check_flat(self.components[0])
        self.grid = self.find_grid([axes[at] for at in self.picked], keys, reading)
        self.order = self.grid.order
        self.check_vertical()
        if not geometry and any(axis.is_curved() for axis in self.grid.points_at):
            self.curved = ", ".join(str(axis.name or axis.dim) for axis in self.grid.points_at)
        self.take([self.unlabel(c, self.components[at]) for c, at in enumerate(self.picked)], self.grid)
        self.place, location = self.grid.place()
        self.keywords = {name: value for name, value in (("geometry", geometry), ("location", location)) if value}

    def find_variables(self, input_fields: Any) -> list[str] | None:
        """Returns the directions of the components, where their names show them."""
        if not is_xarray(self.whole, "Dataset"):
            if input_fields is not None:
                raise Error("input_fields names the variables of an xarray Dataset: leave it out")
            self.given = [self.whole] if is_xarray(self.whole, "DataArray") else list(self.whole)
            return None
        found = labels.find_components(self.whole) if input_fields is None else {}
        names = list(found.values()) or labels.names_in(input_fields)
        if not 1 <= len(names) <= 3:
            raise Error(f"the velocity would be {', '.join(map(str, names))}: name two or three with input_fields")
        self.given = [labels.variable(self.whole, "input_fields", name) for name in names]
        return list(found) if len(found) > 1 else None

    def split(self, array: Any) -> list[Any]:
        short = [dim for dim in array.dims[::-1]
                 if array.sizes[dim] in (2, 3) and not any(map(labels.meaning, labels.candidates(array, dim)))]
        dim = self.component_dim = labels.component_dimension(array) or next(iter(short), None)
        if dim is None or array.sizes[dim] not in (2, 3):
            raise Error(f"the velocity has the dimensions {', '.join(map(str, array.dims))}, and none for two or three "
                        'components: add one named "component", or give a Dataset')
        names = "".join(map(str, array[dim].values)).lower()
        if (set(names) <= set("uvw") or set(names) <= set("xyz")) and list(names) != sorted(names):
            raise Error(f"the components are in the order {', '.join(names)}: use sortby('{dim}')")
        return [array.isel({dim: c}, drop=True) for c in range(array.sizes[dim])]

    def find_axes(self, component: Any, reading: Reading) -> dict[str, Axis]:
        """By axis_order where it is given, or where no name tells. Only Cartesian names count for plain DataArrays."""
        named = labels.names_in(reading.input_coordinates or ())
        if len(named) > 3:
            raise Error(f"input_coordinates has {len(named)} names: give those of x, y and in 3D z")
        axes = labels.find_axes(component, named)
        if not set(named) <= {name for one in self.components for name in (*one.dims, *one.coords)}:
            raise Error(f"input_coordinates names {', '.join(map(str, named))}, but the velocity has the dimensions "
                        f"{', '.join(map(str, component.dims))}: give those, or coordinates along them")
        geometry, letters = labels.geometry_of(axes)
        unknown = [] if named else labels.unknown_dimensions(component, axes)
        may_be_3d = len(self.components) == 3 and len(letters) == 2 and not geometry and unknown
        if reading.axis_order is None and len(letters) > 1 and not may_be_3d and not (geometry and self.is_plain):
            if geometry and {"theta", "phi"} & set(unknown):
                raise Error(f"the dimensions {', '.join(map(str, component.dims))} are cylindrical or spherical: "
                            "project one plane of an axisymmetric field, or resample it on a Cartesian grid")
            return labels.with_geometry(axes) if len(named) == 2 else axes
        if reading.axis_order is None and axes and not self.is_plain:
            raise Error(f"the dimensions {', '.join(map(str, component.dims))} do not show the axes: name them in the "
                        "order x, y, z with input_coordinates" + ", or only two for planes" * bool(may_be_3d))
        order = self.find_order([component.shape] * len(self.components), reading.axis_order)
        axes = {letter: labels.candidates(component, dim)[0] for letter, dim in zip(order[::-1], component.dims[::-1])}
        return axes if self.is_plain or "z" in axes else labels.with_geometry(axes)

    def find_directions(self, letters: dict[str, str]) -> list[str]:
        """By the components' names, if they fit the axes. The caller's own order yields only to a radial one."""
        dim = self.component_dim
        names = [one.name for one in self.components] if dim is None else self.given[0][dim].values
        found = labels.directions_of(names)
        along = {letters.get(direction, direction) for direction in found} & set(letters.values())
        if len(along) < min(len(letters), len(found)):
            return []
        self.names = [f"u_{one}" if set(found) - set("xyz") else "uvw"["xyz".index(one)] for one in found] or "uvw"
        return found if dim is not None or "r" in found or len(found) == 2 and found == sorted(found) else []

    def check_vertical(self) -> None:
        z, w = self.grid.points_at[-1], self.components[self.picked[len(self.order) - 1]]
        if self.grid.directed and z.grows_downward() and "upward" in str(w.attrs.get("standard_name")):
            raise Error(f"{z.name} grows downward, and {w.name} points upward: use assign_coords({z.name}="
                        f"-data.{z.name}.values), and name the axes with input_coordinates")

    def pick(self, letters: dict[str, str], directions: list[str] | None, geometry: str | None) -> list[str]:
        """Pairs the components with the axes, whose keys it returns. An axis without a component joins the batch, and
        a component without an axis is carried."""
        present, count = sorted(letters.values()), len(self.components)
        if directions:
            directions = [letters.get(direction, direction) for direction in directions]
            if geometry == "rz" and "z" not in directions:  # u and v alone are radial and axial
                directions = [direction.replace("y", "z") for direction in directions]
        else:
            directions = list("xyz") if count == 3 and not geometry else [*present, "across"][:count]
        keys = [key for key in sorted(letters, key=letters.__getitem__) if letters[key] in directions]
        if len(keys) < 2:
            raise Error(f"the components do not lie along the axes {', '.join(letters)}: name them with input_fields")
        self.picked = [directions.index(letters[key]) for key in keys]
        if geometry != "lonlat" or self.component_dim is not None:
            self.picked += [at for at in range(count) if at not in self.picked]
        return keys

    def find_grid(self, axes: list[dict[str, Axis]], keys: list[str], reading: Reading) -> LabelledGrid:
        first = self.components[self.picked[0]]
        if any(key not in own for own in axes for key in keys):
            raise Error("the components do not have the same axes: name those of one field with input_fields")
        points = [axes[c == 0][key] for c, key in enumerate(keys)]
        faces = [axes[c][key] for c, key in enumerate(keys)]
        letters = {axes[0][key].dim: letter for letter, key in zip("xyz", keys)}
        return LabelledGrid("".join(letters[dim] for dim in first.dims if dim in letters), points, faces,
                            [dim for dim in first.dims if dim not in letters], reading.placed, not self.is_plain)

    def unlabel(self, c: int, component: Any) -> NDArray[Any]:
        dims = self.grid.dims_of(c)
        if set(dims) != set(component.dims):
            raise Error(f"{component.name or 'a component'} has the dimensions {', '.join(map(str, component.dims))}, "
                        f"and not {', '.join(map(str, dims))}: name the components of one field with input_fields")
        return real(component.variable.transpose(*dims).values, "the velocity")

    def has(self, name: Any) -> bool:
        return is_xarray(self.whole, "Dataset") and isinstance(name, str) and name in self.whole.variables

    def look_up(self, keyword: str, name: str) -> Any:
        return labels.variable(self.whole, keyword, name) if is_xarray(self.whole, "Dataset") \
            else super().look_up(keyword, name)

    def check_batch(self, keyword: str, values: Any) -> None:
        ours = self.components[self.picked[0]]
        for dim in self.grid.batch if is_xarray(values, "DataArray") else ():
            if dim in values.indexes and dim in ours.indexes and not values.indexes[dim].equals(ours.indexes[dim]):
                raise Error(f"{keyword} has other values of {dim} than the velocity: select those, in the same order")

    def describe(self, frame: int) -> dict[str, Any]:
        first, x = self.components[self.picked[0]], self.grid.points_at[0].coordinate
        time = first.coords.variables.get("time")
        if time is not None and time.dtype.kind in "fiu" and set(time.dims) <= set(self.grid.batch):
            index = dict(zip(self.grid.batch, np.unravel_index(frame, self.batch))) if self.batch else {}
            time = float(time.isel(index, missing_dims="ignore"))
        return {"fields": ",".join(str(array.name) for array in self.given if array.name is not None) or None,
                "axis_order": self.order, "length_unit": None if x is None else x.attrs.get("units"),
                "velocity_unit": first.attrs.get("units"), "time": time if isinstance(time, float) else None}

    def stale(self, labelled: Any, grid: Any) -> list[Any]:
        """Its variables and coordinates that lie on the input's grid, if the result has another."""
        dims = {axis.dim for axis in self.grid.points_at + self.grid.faces_at if grid.is_new}
        named = labelled.variables if is_xarray(labelled, "Dataset") else labelled.coords
        return [name for name, values in named.items() if dims & set(values.dims)]

    def label(self, values: NDArray[Any], c: int | None, like: Any, grid: Any, at_corners: bool = False) -> Any:
        """A DataArray of component c, the points or the corners, with those coordinates of `like` that hold for it."""
        target, stale = self.grid.moved(grid) if grid.is_new else self.grid, self.stale(like, grid)
        if at_corners:
            target = target.corners(grid)
        is_vector = values.ndim > len(self.batch) + self.dim
        dims = target.dims_of(c) + [self.component_dim or "component"] * is_vector
        coords = {name: coordinate.variable for name, coordinate in like.coords.items()
                  if set(coordinate.dims) <= set(dims) and name not in stale}
        coords.update((axis.name, axis.coordinate) for axis in target.axes_of(c) if axis.coordinate is not None)
        array = sys.modules["xarray"].DataArray(target.outward(values, target.order + "c" * is_vector), coords, dims)
        return array.transpose(*like.dims) if set(like.dims) == set(dims) else array

    def velocity(self, parts: Parts, grid: Any) -> Any:
        """Staggered components cannot share one DataArray, so they become u, v and w."""
        if self.component_dim is not None and not grid.staggered:
            stacked = np.stack([parts[self.picked.index(at)] for at in range(len(parts))], -1)
            new = {0: self.label(stacked, None, self.given[0], grid).rename(self.given[0].name)}
        else:
            names = [part.name for part in self.components] if self.component_dim is None else self.names
            new = {at: self.label(parts[c], c, self.components[at], grid).rename(names[at])
                   for c, at in enumerate(self.picked)}
        for at, array in new.items():
            array.attrs = self.components[at].attrs
        if is_xarray(self.whole, "Dataset"):
            return self.whole.drop_vars(self.stale(self.whole, grid)).assign({one.name: one for one in new.values()})
        return new[0] if len(new) == 1 else tuple(new.get(at, old) for at, old in enumerate(self.components))

    def values(self, name: str, array: NDArray[Any], grid: Any) -> Any:
        at_corners = name == "streamfunction" and grid.staggered
        return self.label(array, None, self.given[0], grid, at_corners).rename(name)


def grid_of(target: Any, reading: Reading) -> LabelledGrid:
    """That of the velocity in an xarray object, or else of its coordinates alone."""
    with suppress(Error):
        return LabelledForm(target, reading._replace(placed=True)).grid
    axes = labels.find_axes(target, labels.names_in(reading.input_coordinates or ()))
    letters = labels.geometry_of(axes)[1]
    points = [axes[key] for key in sorted(letters, key=letters.__getitem__)]
    return LabelledGrid("xyz"[:len(points)][::-1], points, points, [], True)
