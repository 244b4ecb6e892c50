"""What a projector keeps of its first field: the grid, and how the caller's arrays lie on it."""
from __future__ import annotations

import itertools
from typing import Any, Iterator

import numpy as np

from .engine import FIELDS
from .forms import ArrayForm
from .grids import ArrayGrid, DMGrid, Grid
from .indices import Indices
from .library import Error

Place = tuple[Any, Any, Any]  # spacing, origin and coordinates


class Site:
    """implied: the keywords that the field's names stand for. variables: those of its own that keywords name.
    per_field: the masks and their like that come with each field, by a name or with the indices of a batch."""

    def __init__(self, grid: Grid, indices: Indices, implied: dict[str, Any], variables: dict[str, Any]) -> None:
        self.grid, self.indices, self.implied, self.variables = grid, indices, implied, variables
        self.per_field: dict[str, Any] = {}

    @classmethod
    def of_dm(cls, dm: Any, place: Place) -> Site:
        grid = DMGrid(dm, *place)
        return cls(grid, Indices("zyx"[-grid.dim:]), {}, {})

    @classmethod
    def of_arrays(cls, form: ArrayForm, place: Place, keywords: dict[str, Any]) -> Site:
        if form.place is None and form.indices.directed and place[0] is None and place[2] is None:
            raise Error("origin replaces the velocity's coordinates: give spacing too, or shift those instead")
        place = place if form.place is None else (None, None, form.place)
        grid = ArrayGrid(form.shapes, *place, keywords.get("location") or form.keywords.get("location"))
        terrain = keywords.get("terrain", "")
        variables = {terrain: form.look_up("terrain", terrain).copy()} if form.has(terrain) else {}
        return cls(grid, form.indices, form.keywords, variables)

    def complete(self, keywords: dict[str, Any]) -> dict[str, Any]:
        """With those that are implied, and the terrain in the library's order."""
        keywords = {**self.implied, **{name: value for name, value in keywords.items()
                                       if value is not None or name not in self.implied}}
        if {str(keywords.get("geometry")), self.implied.get("geometry")} == {"rz", "zr"}:
            raise Error(f"the names of the dimensions show the geometry {self.implied['geometry']}: leave out geometry")
        terrain = keywords.get("terrain", 0)
        terrain = self.variables.get(terrain, terrain) if isinstance(terrain, str) else terrain
        return {**keywords, "terrain": self.indices.heights(terrain)} if np.ndim(terrain) else keywords

    def fixed(self, changed: dict[str, Any]) -> dict[str, Any]:
        """Of these keywords, the masks and their like that serve every field, in the library's order."""
        points = {}
        for name in filter(changed.__contains__, FIELDS):
            self.per_field.pop(name, None)
            values = changed[name]
            if values is not None and not isinstance(values, str):
                values = self.grid.points(self.indices, name, values)
            if isinstance(values, str) or isinstance(values, np.ndarray) and values.ndim > self.grid.dim:
                self.per_field[name] = changed[name]
            else:
                points[name] = values
        return points

    def varying(self, form: ArrayForm) -> Iterator[dict[str, Any]]:
        """The others, for each field of this batch."""
        arrays = {}
        for name, values in self.per_field.items():
            values = form.look_up(name, values) if isinstance(values, str) else values
            form.check_batch(name, values)
            array = self.grid.points(form.indices, name, values)
            batch = array.shape[:-form.dim]
            if len(batch) > len(form.batch) or any(n not in (1, m) for n, m in zip(batch[::-1], form.batch[::-1])):
                raise Error(f"{name} is a batch of the shape {batch}, and the velocity "
                            f"{f'one of {form.batch}' if form.batch else 'a single field'}: give one {name} for each "
                            "field, or one for all")
            arrays[name] = np.broadcast_to(array, form.batch + array.shape[-form.dim:])
        return ({name: array[index] for name, array in arrays.items()}
                for index in itertools.product(*map(range, form.batch)))
