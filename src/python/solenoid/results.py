"""What a projection gives beside the velocity."""
from __future__ import annotations

import ctypes
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .library import Array, Block, Owned, bodies_of, call, get, words, wrap

OUTPUTS = {"output_potential": "SolProjectorGetPotential", "output_divergence": "SolProjectorGetDivergence",
           "output_vorticity": "SolProjectorCurl", "output_mask": "SolProjectorGetMask",
           "output_streamfunction": "SolProjectorGetStreamfunction"}
LOADS = {"impulse": (3,), "angular_impulse": (3,), "displaced_mass": (), "displaced_centroid": (3,),
         "displaced_inertia": (3, 3)}
LAYOUTS = {"nodes": "nodes", "faces": "staggered", "inner_faces": "petibm"}
STATISTICS = words("SolStatistic")
MEASURED = STATISTICS[STATISTICS.index("divergence_before"):STATISTICS.index("edge_flow") + 1]


@dataclass(frozen=True, eq=False)
class Result:
    """`velocity` has the form of the input: an array, a tuple of arrays, an xarray object, a list of such fields, or a
    Vec. `summary` has the keys of the command's. The next have a value per point of this rank, and are None unless
    output_potential=True, ... asked. `gaps` is 1 at gaps and 2 at replaced outliers, or None if there were none.
    `coordinates` has the result's nodes or cell edges, from x on; on a DM it is None. On a staggered grid
    `streamfunction` has a value at each of their corners."""
    velocity: Any
    summary: dict[str, Any]
    potential: Any = None
    divergence: Any = None
    vorticity: Any = None
    mask: Any = None
    gaps: Any = None
    coordinates: tuple[Array, ...] | None = None
    streamfunction: Any = None


def points(projector: Owned) -> tuple[list[int], list[int]]:
    """The sizes of the grid and of this rank's part, from x on."""
    block = Block()
    call("SolProjectorCreatePointVec", projector, 1, None, ctypes.byref(block))
    dim = 2 if block.size[2] == 1 else 3
    return block.size[:dim], block.count[:dim]


def output(projector: Owned, name: str, velocity: Any) -> NDArray[Any]:
    shape = points(projector)[1][::-1]
    if name == "output_streamfunction":
        corners = Block()
        call("SolProjectorCreateCornerVec", projector, None, ctypes.byref(corners))
        shape = corners.count[1::-1]
    is_curl = name == "output_vorticity"
    values = np.empty([*shape, 3] if is_curl and len(shape) == 3 else shape)
    call(OUTPUTS[name], projector, *([velocity] if is_curl else []), wrap(projector, values))
    return values != 0 if name == "output_mask" else values


def gaps(projector: Owned) -> NDArray[np.uint8]:
    values = np.empty(points(projector)[1][::-1])
    call("SolProjectorGetGaps", projector, wrap(projector, values))
    return values.astype(np.uint8)


def setting(projector: Owned, name: str, enum: str) -> str:
    return words(enum)[get(f"SolProjectorGet{name}", projector)]


def describe_grid(projector: Owned, size: list[int]) -> dict[str, Any]:
    ends = np.empty((len(size), 2))
    steps = [get("SolPythonGetAxis", projector, axis, ends[axis].ctypes.data) for axis in range(len(size))]
    geometry, radius = ctypes.c_int(), ctypes.c_double()
    call("SolProjectorGetGeometry", projector, ctypes.byref(geometry), ctypes.byref(radius))
    return {"geometry": words("SolGeometry")[geometry.value],
            "sphere_radius": radius.value if words("SolGeometry")[geometry.value] == "lonlat" else None,
            "layout": LAYOUTS[words("SolLocation")[get("SolPythonGetLocation", projector)]],
            "grid_size": size,
            "spacing": [None if math.isnan(step) else step for step in steps],
            "domain": ends.ravel().tolist()}


def describe(projector: Owned) -> dict[str, Any]:
    """The part of the summary that set-up decides."""
    size = points(projector)[0]
    faces = list(enumerate(words("SolFace")[:2 * len(size)]))
    types = words("SolBoundary")
    return {**describe_grid(projector, size),
            "boundaries": {name: types[get("SolProjectorGetBoundary", projector, face)] for face, name in faces},
            "margin_cells": [get("SolProjectorGetMarginCells", projector, face) for face, _ in faces],
            "method": setting(projector, "Method", "SolMethod"),
            "scheme": setting(projector, "Scheme", "SolScheme"),
            "surface": setting(projector, "Surface", "SolSurfaceType"),
            "body_forms": [words("SolForm")[get("SolBodyGetForm", body)] for body in bodies_of(projector)],
            "gap_treatment": setting(projector, "GapTreatment", "SolGaps"),
            "layer": get("SolProjectorGetLayer", projector)}


def loads(projector: Owned, exact: bool) -> dict[str, Any]:
    """One entry per body under each key. The kinematic method has none of these figures."""
    bodies = bodies_of(projector)
    arrays = {name: np.empty((len(bodies), *shape)) for name, shape in LOADS.items()}
    for b, body in enumerate(bodies if exact else []):
        outputs = [array[b:].ctypes.data for array in arrays.values()]
        call("SolProjectorGetImpulse", projector, body, *outputs[:2])
        call("SolProjectorGetDisplacedFluid", projector, body, *outputs[2:])
    return {name: array.tolist() if exact else None for name, array in arrays.items()}


def statistics(projector: Owned, measured: bool) -> dict[str, float | None]:
    """As JSON would give them: counts are ints, and what was not measured or is not finite is None."""
    values = {name: get("SolProjectorGetStatistic", projector, at) if measured or name not in MEASURED else math.nan
              for at, name in enumerate(STATISTICS)}
    return {name: int(value) if value.is_integer() else value if math.isfinite(value) else None
            for name, value in values.items()}
