"""What the names in an xarray object say: which variables are the components, and which dimensions the axes."""
from __future__ import annotations

import re
import sys
from typing import Any, NamedTuple, Sequence

import numpy as np

from .indices import real
from .library import Array, Error

# Each pattern's group is the direction of a component.
COMPONENTS = [r"([uvw])" + ending for ending in ("", "o", "a", "10", "wnd", "vel", "gos")] + [
    stem + r"_?([xyzr]|theta|phi)" for stem in ("u", "v", "b", "vel", "velocity")]
COMPONENT_DIMENSION = re.compile("c|comp|components?", re.IGNORECASE)
AXES = {"lon": r"(lon|long|longitude)(_?[uv]|_faces?)?", "lat": r"(lat|latitude)(_?[uv]|_faces?)?",
        "r": r"(r|radius)(_.*)?",
        **{letter: letter + r"([a-qs-w]|_.*|faces?|edges?|cent(er|re)s?|coord.*)?" for letter in "xyz"}}
UNITS = {"lon": r"degrees?_?e(ast)?", "lat": r"degrees?_?n(orth)?"}
CURVED = (("lon", "lat"), ("r", "z"), ("x", "r"))
COUNTERS = r"t|.*time.*|(frame|step|snapshot|sample|member|realization|run|case)s?"  # dimensions that are no axes


def is_xarray(thing: Any, *kinds: str) -> bool:
    """Whoever holds such an object has imported xarray."""
    module = sys.modules.get("xarray")
    return module is not None and isinstance(thing, tuple(getattr(module, kind) for kind in kinds))


def names_in(keyword: Any) -> list[Any]:
    return keyword.split(",") if isinstance(keyword, str) else list(keyword)


def variable(dataset: Any, keyword: str, name: Any) -> Any:
    if name not in dataset.variables:
        raise Error(f"{keyword} names '{name}', which the Dataset lacks: it has {', '.join(map(str, dataset))}")
    return dataset[name]


def direction(pattern: str, name: Any) -> str | None:
    match = re.fullmatch(pattern, str(name).lower())
    return match[1].translate(str.maketrans("uvw", "xyz")) if match else None


def directions_of(names: Sequence[Any]) -> list[str]:
    """Those of these components, if each name shows another."""
    patterns = [*COMPONENTS, r"([xyzr]|theta|phi)"]
    found = [one for name in names for pattern in patterns if (one := direction(pattern, name))]
    return found if len(set(found)) == len(found) == len(names) else []


def find_components(dataset: Any) -> dict[str, Any]:
    """The names of the components by their directions, or that of one variable which holds them all."""
    sets = [{one: name for name in dataset.data_vars if (one := direction(pattern, name))} for pattern in COMPONENTS]
    found = [one for one in sets if len(one) > 1] or [
        {"": name} for name in dataset.data_vars if name == "velocity" or component_dimension(dataset[name])]
    if len(found) != 1:
        raise Error(f"the Dataset has {'several velocities' if found else 'no velocity'} among "
                    f"{', '.join(map(str, dataset))}: name the components with input_fields")
    return found[0]


def component_dimension(array: Any) -> Any:
    return next((dim for dim in array.dims if COMPONENT_DIMENSION.fullmatch(str(dim))), None)


class Axis(NamedTuple):
    """A dimension, and the name and xarray Variable of its coordinate if it has one."""
    dim: Any
    name: Any = None
    coordinate: Any = None

    def vector(self) -> Array:
        """Single precision would make an even axis look stretched, so its rounding is taken off. Longitudes that
        jump are made to go on."""
        x = real(self.coordinate.values, f"the coordinate {self.name}")
        if meaning(self) == "lon" and (x[1:] > x[:-1]).any() and (x[1:] < x[:-1]).any():
            x = np.unwrap(x.astype(float), period=360).astype(np.result_type(x, np.float32))
        even = np.linspace(float(x[0]), float(x[-1]), x.size)
        is_rounded = x.dtype == np.float32 and abs(x - even).max() <= 2 * np.spacing(abs(x).max())
        return even if is_rounded else x.astype(float)

    def attribute(self, name: str) -> str:
        return "" if self.coordinate is None else str(self.coordinate.attrs.get(name, "")).lower()

    def is_curved(self) -> bool:
        return meaning(self) in ("lon", "lat", "r") or self.attribute("units").startswith(("deg", "rad"))

    def grows_downward(self) -> bool:
        is_depth = self.coordinate is not None and str(self.name).lower().startswith("depth")
        return self.attribute("positive") == "down" or is_depth and self.vector().mean() > 0

    def falls(self) -> bool:
        return self.coordinate is not None and self.coordinate.size > 1 and self.vector()[0] > self.vector()[-1]


def meaning(axis: Axis) -> str | None:
    """One of the keys of AXES, by the units, the name or the attribute "axis"."""
    clues = [(UNITS, axis.attribute("units")), (AXES, axis.name or axis.dim), (AXES, axis.attribute("axis"))]
    return next((key for patterns, text in clues for key, pattern in patterns.items()
                 if re.fullmatch(pattern, str(text).lower())), None)


def candidates(array: Any, dim: Any) -> list[Axis]:
    """The dimension with each coordinate along it, its own first."""
    along = [Axis(dim, name, values.variable) for name, values in array.coords.items() if values.dims == (dim,)]
    return sorted(along + [Axis(dim)] * (dim not in array.coords), key=lambda axis: axis.name != dim)


def find_axes(array: Any, named: Sequence[Any] = ()) -> dict[str, Axis]:
    """The axes of a DataArray or Dataset, by their meanings. `named` are the caller's names for x, y and z."""
    axes: dict[str, Axis] = {}
    for dim in array.dims:
        choices = candidates(array, dim)
        keys = [("xyz"[named.index(name)], axis) for axis in choices if (name := axis.name or dim) in named]
        for key, axis in (keys or [(key, axis) for axis in choices if (key := meaning(axis))])[:1]:
            if keys or key not in axes:
                axes[key] = axis
    return axes


def with_geometry(axes: dict[str, Axis]) -> dict[str, Axis]:
    """An x and a y that the caller has chosen go by their meanings, if those show a geometry."""
    pair = [axes[letter] for letter in "xy" if letter in axes]
    meanings = tuple(str(meaning(axis)) for axis in pair)
    return dict(zip(meanings, pair)) if meanings in CURVED else axes


def unknown_dimensions(array: Any, axes: dict[str, Axis]) -> list[str]:
    """Those that are none of these axes, and do not plainly count the fields of a batch."""
    return [str(dim) for dim in array.dims if array.sizes[dim] > 1 and all(dim != axis.dim for axis in axes.values())
            and array[dim].dtype.kind in "fiu" and not re.fullmatch(COUNTERS, str(dim).lower())]


def check_flat(array: Any) -> None:
    for name, values in array.coords.items():
        if values.ndim > 1 and meaning(Axis(None, name, values.variable)):
            raise Error(f"the coordinate {name} has {values.ndim} dimensions, as on a curvilinear or terrain-following "
                        "grid: interpolate the field to straight axes, or give coordinates")


def geometry_of(axes: dict[str, Axis]) -> tuple[str | None, dict[str, str]]:
    """The geometry that these axes show, and the letter that each stands for."""
    if "lon" in axes and "lat" in axes:
        return "lonlat", {"lon": "x", "lat": "y"}
    if "r" in axes and "z" in axes:
        return "rz", {"r": "x", "z": "z"}
    if "r" in axes and "x" in axes:
        return "zr", {"x": "x", "r": "y"}
    return None, {key: key for key in axes if key in "xyz"}
