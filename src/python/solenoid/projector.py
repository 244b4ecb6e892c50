"""The projector, and the function that uses one once."""
from __future__ import annotations

import re
from typing import Any, Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import results
from .grids import ArrayGrid, DMGrid, is_petsc, real
from .library import Array, Error, Owned, bodies_of, call, entered, words
from .options import Options
from .results import OUTPUTS, Result

FIELDS = {"mask": "SolProjectorSetMask", "level_set": "SolProjectorSetLevelSet", "weight": "SolProjectorSetWeight",
          "source": "SolProjectorSetSource"}
OWN = (*FIELDS, *OUTPUTS, "measure")  # the keywords that are no options of the library
SOLIDS = ("mask", "level_set")
STEPPING = ("time_step", "viscosity", "blend")  # options that change without a new reading of the bodies
GIVEN = re.compile("|".join([r"body.*|bodies|\w+_velocity", *STEPPING]))  # they change at no cost in set-up


class Projector:
    """Projects many fields on one grid with one set-up.

    grid: a velocity, or its shape, or a petsc4py DM. By default the first velocity that it is given.
    spacing, origin: one number, or one per axis from x on. By default 1 and 0.
    coordinates: instead of those, (x, y[, z]): the nodes, or the cell edges of a staggered grid.
    mask, level_set, weight, source: one value per node or cell. A level set is not positive in the solid.
    terrain: a file, or heights (ny, nx) or (nx,) with one for each column of nodes or cells.
    measure: fills in the summary's divergences, change and energy, which can take as long as the projection.
    output_potential, output_divergence, output_vorticity, output_mask: add these to the result.

    Every other keyword is an option of the command for the faces, method, bodies or solver, as `solenoid -help`
    lists them: bc="open", bc_xmin="fixed", method="exact", body_shape="ball", body_center=(0, 0), ksp_rtol=1e-8.
    Nested keys join, so body={"shape": "ball"} is body_shape="ball"; `bodies` takes a list of such bodies.
    The velocity of a body or a face may be a function f(x, y[, z]) that returns (u, v[, w]).
    """

    def __init__(self, grid: Any = None, *, spacing: ArrayLike | None = None, origin: ArrayLike | None = None,
                 coordinates: Sequence[ArrayLike] | None = None, **options: Any) -> None:
        self._place = (spacing, origin, coordinates)
        self._grid: ArrayGrid | DMGrid | None = None
        self._keywords: dict[str, Any] = {}
        self._state: tuple[Owned, Options] | None = None
        self.update(**options)
        if grid is not None:
            self._set_up(grid)

    def update(self, **options: Any) -> None:
        """Changes keywords; None takes one back. Only bodies, given velocities, time_step, viscosity, blend, mask,
        level_set, weight, source and outputs keep the set-up. After an error the earlier keywords hold."""
        for name in FIELDS:
            if options.get(name) is not None and not is_petsc(options[name], "Vec"):
                options[name] = np.array(real(options[name], name), float, order="C")
        if np.ndim(options.get("terrain", 0)):
            options["terrain"] = np.array(real(options["terrain"], "terrain"), float, order="C")
        earlier = self._keywords
        self._keywords = {**{name: value for name, value in earlier.items() if name not in options}, **options}
        if self._grid is None:
            return
        if not all(name in OWN or GIVEN.fullmatch(name) and value is not None for name, value in options.items()):
            self.close()
        try:
            self._configure(self._grid, options if self._state else self._keywords)
        except BaseException:
            self._keywords = earlier
            raise

    def apply(self, velocity: Any, out: Any = None) -> Result:
        """Leaves `velocity` as it is. On a DM, `out` is the Vec for the result, and may be `velocity`."""
        with entered():
            grid, projector, options = self._set_up(velocity)
            measure = bool(self._keywords.get("measure") or self._keywords.get("output_divergence"))
            with entered(options), options.functions.raising():
                source, target, projected = grid.vectors(projector, velocity, out)
                call("SolProjectorSetMeasure", projector, measure)
                call("SolProjectorApply", projector, source, target)
                summary = results.describe(projector)
                summary.update(grid.summary(), **results.statistics(projector, measure), notes=options.notes())
                summary.update(results.loads(projector, summary["method"] == "exact"))
                return Result(projected, summary, **{name[len("output_"):]: results.output(projector, name, target)
                                                     for name in OUTPUTS if self._keywords.get(name)})

    __call__ = apply

    def friction(self, like: Any) -> tuple[Any, Any]:
        """For a solver with implicit viscosity: the viscous surface's lambda and the wall's velocity, each in the form
        of the velocity `like`. lambda is 0 away from the bodies, and in them too large to tell from infinity."""
        with entered():
            grid, projector, options = self._set_up(like)
            with entered(options), options.functions.raising():
                (_, rate, rates), (_, wall, walls) = (grid.vectors(projector, like, None) for _ in range(2))
                call("SolProjectorGetFriction", projector, rate, wall)
                return rates, walls

    def close(self) -> None:
        """Frees the set-up now, instead of when the projector goes. Collective on a DM."""
        state, self._state = self._state, None
        for owned in state or ():
            owned.close()

    def __enter__(self) -> Projector:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> Any:
        raise TypeError("a Projector cannot be copied or pickled: make one in each process")

    def _set_up(self, like: Any) -> tuple[ArrayGrid | DMGrid, Owned, Options]:
        grid = self._grid
        if grid is None and is_petsc(like, "Object"):
            grid = DMGrid(like, *self._place)
        elif grid is None:
            grid = ArrayGrid(like, *self._place, self._keywords.get("location"))
        state = self._state or self._configure(grid, self._keywords)
        self._grid = grid
        return (grid, *state)

    def _configure(self, grid: ArrayGrid | DMGrid, changed: dict[str, Any]) -> tuple[Owned, Options]:
        """Tells the library what has changed. A failure leaves no state, so the next call starts afresh."""
        with entered():
            state, self._state = self._state, None
            projector = state[0] if state else grid.create()
            reads = not state or any(name not in OWN + STEPPING for name in changed)
            keywords = {name: value for name, value in self._keywords.items() if name not in OWN}
            if np.ndim(keywords.get("terrain", 0)):
                heights = keywords.pop("terrain")
                if not state:
                    set_terrain(projector, heights)
            earlier = state[1] if state else None
            options = earlier if earlier and not reads else Options(projector, keywords, earlier)
            with entered(options), options.functions.raising():
                if reads:
                    read_options(projector, options)
                    options.functions.attach(projector, grid.dim)
                    grid.check(projector, options)
                elif stepping := {name: changed[name] for name in STEPPING if name in changed}:
                    with entered(Options(projector, stepping, None)):
                        call("SolProjectorSetFromOptions", projector)
                for name, setter in FIELDS.items():
                    if changed.get(name) is not None:
                        call(setter, projector, grid.point_vector(projector, name, changed[name]))
                    elif name in changed:
                        call(setter, projector, None)
                if "mask_velocity" in options.given and all(self._keywords.get(name) is None for name in SOLIDS):
                    raise Error("mask_velocity has no effect without a mask: give one")
                call("SolProjectorSetUp", projector)
                options.check_solver(projector)
            self._state = projector, options
            return self._state


def set_terrain(projector: Owned, heights: Array) -> None:
    if heights.ndim > 2:
        raise Error(f"terrain has the shape {heights.shape}: give one height per column, or use level_set")
    call("SolProjectorSetTerrain", projector, *np.atleast_2d(heights).shape[::-1], None, None, heights.ctypes.data)


def read_options(projector: Owned, options: Options) -> None:
    """The options describe all the bodies, so the earlier ones go."""
    for body in bodies_of(projector):
        call("SolProjectorRemoveBody", projector, body)
    call("SolProjectorSetBalance", projector, words("SolBalance").index("slight"))
    call("SolProjectorSetFromOptions", projector)
    options.check_projector()


def project(velocity: Any, spacing: ArrayLike | None = None, bc: str | dict[str, Any] | None = None,
            **options: Any) -> Result:
    """Projects one field, and measures it. The keywords are those of Projector.

    velocity: an array (ny, nx, 2) or (nz, ny, nx, 3) of values at the nodes, or a tuple (u, v[, w]). If each of
        those is one longer along its own axis, the grid is staggered.
    bc: the type of the faces: "open", "dirichlet", "periodic", "slip", "fixed" or "unbounded".
    """
    options.setdefault("measure", True)
    with Projector(spacing=spacing, bc=bc, **options) as projector:
        return projector.apply(velocity)
