"""The projector, and the function that uses one once."""
from __future__ import annotations

import re
from contextlib import contextmanager, nullcontext
from typing import Any, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .engine import FIELDS, OWN, STEPPING, Engine
from .findings import of_axes
from .forms import ArrayForm, Reading, VecForm
from .grids import DMGrid, is_petsc
from .inputs import form_of, own_copy, stand_in
from .library import Error, entered
from .regrid import given_grid
from .results import Result
from .series import Series
from .site import Site

GIVEN = re.compile("|".join([r"body.*|bodies|\w+_velocity", *STEPPING]))  # they change at no cost in set-up


class Projector:
    """Projects many fields on one grid with one set-up.

    grid: a velocity, or its shape, or a petsc4py DM. By default the first velocity that it is given.
    spacing, origin: one number, or one per axis from x on. By default 1 and 0.
    coordinates: instead of those, (x, y[, z]): the nodes, or the cell edges of a staggered grid.
    axis_order: the indices of the arrays, slowest first. By default "zyx", and then the component.
    input_fields, input_coordinates: the names of the components and of the axes in xarray, from x on.
    geometry: "cartesian", "rz", "zr" or "lonlat". By default what the names in xarray show, or else Cartesian.
    mask, level_set, weight, anelastic, source: one value per node or cell, or the name of a variable in an xarray
        Dataset. A level set is not positive in the solid. With anelastic=a, div (a u) is what becomes zero. That
        density and a weight may be profiles along one axis.
    terrain: a file, or heights (ny, nx) or (nx,) with one for each column of nodes or cells.
    gaps: what becomes of NaN and of hidden values: "fill", "solid" or "error". By default they are an error, unless
        smooth or outliers is on.
    smooth: True, or a length: first fits a smooth solenoidal field to a measurement.
    outliers: True finds stray vectors, and fills them as gaps.
    regrid_size, regrid_layout, regrid_to, regrid_method: interpolate first, to so many points, to "nodes" or
        "staggered", or to coordinate vectors, an xarray object's grid or a DM; "linear" or "solenoidal".
    measure: fills in the summary's divergences, change and energy, which can take as long as the projection.
    output_potential, output_streamfunction, output_divergence, output_vorticity, output_mask: add these to the result.
    progress: True shows a long solve's iterations. A function gets the solve, the iteration and the residual.

    Every other keyword is an option of the command for the faces, method, bodies or solver, as `solenoid -help`
    lists them: bc="open", bc_xmin="fixed", method="exact", body_shape="ball", body_center=(0, 0), ksp_rtol=1e-8.
    Nested keys join, so body={"shape": "ball"} is body_shape="ball"; `bodies` takes a list of such bodies.
    The velocity of a body or a face may be a function f(x, y[, z]) that returns (u, v[, w]).
    """

    def __init__(self, grid: Any = None, *, spacing: ArrayLike | None = None, origin: ArrayLike | None = None,
                 coordinates: Sequence[ArrayLike] | None = None, axis_order: str | None = None,
                 input_fields: str | Sequence[str] | None = None, input_coordinates: str | Sequence[str] | None = None,
                 **options: Any) -> None:
        self._place = (spacing, origin, coordinates)
        self._reading = Reading(axis_order, input_fields, input_coordinates, all(one is None for one in self._place),
                                options.get("geometry") not in (None, "cartesian"))
        self._keywords: dict[str, Any] = {}
        self._site: Site | None = None
        self._engine: Engine | None = None
        self.update(**options)
        if grid is not None:
            with entered():
                self._meet(stand_in(grid))

    def update(self, **options: Any) -> None:
        """Changes keywords; None takes one back. Only bodies, given velocities, time_step, viscosity, blend, mask,
        level_set, weight, anelastic, source, progress and the outputs that leave the method as it is keep the set-up.
        After an error the earlier keywords hold."""
        options.update({name: own_copy(name, options[name]) for name in (*FIELDS, "terrain") if name in options})
        with entered() if self._site else nullcontext():
            earlier = self._keywords
            self._keywords = {**{name: value for name, value in earlier.items() if name not in options}, **options}
            if self._site is None:
                return
            is_light = all(name in OWN or GIVEN.fullmatch(name) and value is not None
                           for name, value in options.items())
            try:
                if not is_light or self._engine and not self._engine.keeps_method(self._keywords):
                    self.close()
                self._configure(self._site, options)
            except BaseException:
                self._keywords = earlier
                raise

    def apply(self, velocity: Any, out: Any = None) -> Result:
        """Projects a field, or each of a batch, and leaves `velocity` as it is. On a DM, `out` is the Vec for the
        result, and may be `velocity`."""
        with entered():
            had_engine = self._engine is not None
            form, site, engine = self._meet(velocity)
            series = Series(form.batch, of_axes(form.curved, self._keywords.get("geometry")))
            targets, parts = engine.grid.outputs(form, out)
            with self._running(engine):
                for frame, (field, points, target) in enumerate(zip(form.fields(), site.varying(form), targets)):
                    try:
                        summary, outputs, findings = engine.project(field, points, target)
                    except Error as error:
                        if not form.batch or engine.raised:
                            raise
                        series.fail(error)
                        target[...] = np.nan
                    else:
                        series.add({"status": 0, **form.describe(frame), "frame": frame, "frames": series.count,
                                    "level": 0, "levels": 1, **summary}, outputs, findings)
            return series.result(form, parts, engine.grid, setups=int(not had_engine))

    __call__ = apply

    def friction(self, like: Any) -> tuple[Any, Any]:
        """For a solver with implicit viscosity: the viscous surface's lambda and the wall's velocity, each in the form
        of the velocity `like`. lambda is 0 away from the bodies, and in them too large to tell from infinity."""
        with entered():
            form, site, engine = self._meet(like)
            if form.batch or len(form.shapes) > form.dim:
                raise Error("friction takes one field, with one component per axis")
            (rate,), rates = engine.grid.outputs(form, None)
            (wall,), walls = engine.grid.outputs(form, None)
            with self._running(engine):
                engine.friction(next(site.varying(form)), rate, wall)
            return form.velocity(rates, engine.grid), form.velocity(walls, engine.grid)

    def close(self) -> None:
        """Frees the set-up now, instead of when the projector goes. Collective on a DM."""
        engine, self._engine = self._engine, None
        if engine:
            engine.close()

    def __enter__(self) -> Projector:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> Any:
        raise TypeError("a Projector cannot be copied or pickled: make one in each process")

    def _meet(self, velocity: Any) -> tuple[ArrayForm, Site, Engine]:
        """The first field decides the grid, unless the keywords fail on it."""
        site = self._site
        if site is None and is_petsc(velocity, "Object"):
            site = Site.of_dm(velocity, self._place)
        form = VecForm(velocity, self._reading, site.grid.dim) if site and isinstance(site.grid, DMGrid) \
            else form_of(velocity, self._reading)
        site = site or Site.of_arrays(form, self._place, self._keywords)
        site.grid.check_form(form)
        if not form.indices.fits(site.indices):
            raise Error("the projector's first field had falling coordinates or another order of the indices, and this "
                        "one does not show its own: give it as that one was given")
        engine = self._engine or self._configure(site, {})
        self._site = site
        return form, site, engine

    def _configure(self, site: Site, changed: dict[str, Any]) -> Engine:
        """Tells the library what has changed. A failure leaves no engine, so the next call starts afresh."""
        engine, self._engine = self._engine, None
        keywords = site.complete(self._keywords)
        is_new = engine is None
        engine = engine or Engine(site.grid, given_grid(site.grid, keywords, self._reading))
        with engine.running():
            if is_new:
                engine.start(keywords, site.fixed({**dict.fromkeys(FIELDS), **keywords}))
            else:
                engine.update(keywords, changed, site.fixed(changed))
            if not site.per_field and not engine.needs_field():
                engine.set_up()
        self._engine = engine
        return engine

    @contextmanager
    def _running(self, engine: Engine) -> Iterator[None]:
        """PETSc does not tidy up after a solve that was stopped, so the next call sets up anew."""
        try:
            with engine.running():
                yield
        finally:
            if engine.monitor.has_stopped:
                self.close()


def project(velocity: Any, spacing: ArrayLike | None = None, bc: str | dict[str, Any] | None = None,
            **options: Any) -> Result:
    """Projects one field, and measures it. The keywords are those of Projector.

    velocity: an array (ny, nx, 2) or (nz, ny, nx, 3) of values at the nodes, or a tuple (u, v[, w]). If each of
        those is one longer along its own axis, the grid is staggered. Leading indices, or a list of fields, make a
        batch. An xarray Dataset or DataArray brings its coordinates, and comes back as one.
    bc: the type of the faces: "open", "dirichlet", "periodic", "slip", "fixed" or "unbounded".
    """
    options.setdefault("measure", True)
    with Projector(spacing=spacing, bc=bc, **options) as projector:
        return projector.apply(velocity)
