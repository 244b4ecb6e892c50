"""One projector of the library, with its options. It sees one field at a time, in the library's order."""
from __future__ import annotations

from contextlib import contextmanager
from typing import Any, Iterator

import numpy as np

from . import findings, results
from .callbacks import raising
from .findings import Finding
from .grids import ArrayGrid, Grid
from .library import Array, Error, Owned, bodies_of, call, entered, words
from .monitor import Monitor
from .options import Options
from .regrid import REGRIDDING, reshaped
from .results import OUTPUTS

# The keywords with one value per point, and their setters.
FIELDS = {name: "SolProjectorSet" + name.title().replace("_", "")
          for name in ("mask", "level_set", "weight", "source", "anelastic")}
OWN = (*FIELDS, *OUTPUTS, "measure", "progress")  # the keywords that are no options of the library, and keep the set-up
SOLIDS = ("mask", "level_set")
STEPPING = ("time_step", "viscosity", "blend")  # options that change without a new reading of the bodies
OF_EXACT = ("output_potential", "output_streamfunction")  # they select the exact method
OF_INPUT = ("location", "components")  # options that describe the input, and not a grid that it is regridded to
PERIODIC = words("SolBoundary").index("periodic")


class Engine:
    """Make it and call it inside `entered`.

    grid, projector: those of the result. input_grid, holder: the input's grid, and the projector that has its mask and
    the like. Without regridding the two pairs are the same."""

    def __init__(self, input_grid: Grid, new_grid: Grid | None) -> None:
        self.input_grid, self.grid = input_grid, new_grid or input_grid
        self.projector = self.holder = self.grid.create()
        self.options = Options(self.projector, {}, None)
        self.raised: list[BaseException] = []  # by a function of the caller's, or the handler of a signal
        self.monitor = Monitor(self.projector, self.grid.rank, self.grid.ranks, self.raised)
        self.vectors: dict[str, Any] = {}  # the library only borrows their memory
        self.keywords: dict[str, Any] = {}
        self.is_checked = self.chose_exact = False

    def close(self) -> None:
        for owned in (self.projector, self.holder, self.options):
            owned.close()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Around every call below. Each enters the options by itself, since PETSc cannot push them twice."""
        with raising(self.raised), self.monitor.watching(self.keywords.get("progress")):
            yield

    def start(self, keywords: dict[str, Any], points: dict[str, Any]) -> None:
        """`points` are the masks and their like among the keywords."""
        size, layout, target = map(keywords.get, REGRIDDING)
        if any(one is not None for one in (size, layout, target)):
            self.holder = self.input_grid.create()
            read_now(self.holder, {name: keywords.get(name) for name in OF_INPUT})
        if np.ndim(keywords.get("terrain", 0)):
            self.set_terrain(keywords["terrain"])
        self.chose_exact = prefers_exact(keywords)
        if self.chose_exact:
            call("SolProjectorSetMethod", self.projector, words("SolMethod").index("exact"))
        call("SolProjectorSetAdvise", self.projector, True)
        self.read_options(keywords)
        if self.regrids and target is None and isinstance(self.input_grid, ArrayGrid):
            self.grid = reshaped(self.input_grid, size, layout, self.projector)
            self.grid.describe(self.projector)
        self.update(keywords, {}, points)

    def update(self, keywords: dict[str, Any], changed: dict[str, Any], points: dict[str, Any]) -> None:
        """`changed` are the keywords that are new."""
        self.keywords, self.is_checked = keywords, False
        if any(name not in OWN + STEPPING for name in changed):
            self.read_options(keywords)
        elif stepping := {name: changed[name] for name in STEPPING if name in changed}:
            read_now(self.projector, stepping)
        if "mask_velocity" in self.options.given and all(keywords.get(name) is None for name in SOLIDS):
            raise Error("mask_velocity has no effect without a mask: give one")
        if "regrid_method" in self.options.given and not self.regrids:
            raise Error("regrid_method has no effect without a new grid: give " + ", ".join(REGRIDDING[:-1])
                        + " or regrid_to")
        self.set_points(points)

    @property
    def regrids(self) -> bool:
        return self.holder is not self.projector

    def needs_field(self) -> bool:
        """Whether the set-up must wait for a field, whose gaps or regridding decide the mask and the weight."""
        return self.regrids or results.setting(self.projector, "GapTreatment", "SolGaps") != "error" \
            or any(self.keywords.get(name) for name in ("smooth", "outliers"))

    def keeps_method(self, keywords: dict[str, Any]) -> bool:
        """Whether the outputs that these keywords ask for leave the method as it is."""
        if not prefers_exact(keywords):
            return not self.chose_exact
        with entered():
            return results.setting(self.projector, "Method", "SolMethod") == "exact"

    def read_options(self, keywords: dict[str, Any]) -> None:
        """The options describe all the bodies, so the earlier ones go."""
        others = OWN + REGRIDDING + OF_INPUT * self.regrids + ("terrain",) * bool(np.ndim(keywords.get("terrain", 0)))
        options = {name: value for name, value in keywords.items() if name not in others}
        self.options = Options(self.projector, options, self.options)
        with entered(self.options):
            for body in bodies_of(self.projector):
                call("SolProjectorRemoveBody", self.projector, body)
            call("SolProjectorSetBalance", self.projector, words("SolBalance").index("slight"))
            call("SolProjectorSetFromOptions", self.projector)
            self.options.check_projector()
            self.options.functions.attach(self.projector, self.grid.dim, self.raised)
            self.input_grid.check(self.projector, self.options)
        for face in range(2 * self.grid.dim * self.regrids):  # the new grid's sizes may not show that it wraps
            if self.input_grid.wraps(face // 2):
                call("SolProjectorSetBoundary", self.projector, face, PERIODIC)

    def set_terrain(self, heights: Array) -> None:
        """One height per column of the input's points."""
        heights = np.ascontiguousarray(np.atleast_2d(heights), float)
        places: list[Array] = []
        if self.regrids and isinstance(self.input_grid, ArrayGrid):
            places = self.input_grid.centers()[:-1]
            if [x.size for x in places] + [1] * (3 - self.grid.dim) != list(heights.shape[::-1]):
                raise Error(f"terrain has {heights.size} heights: give one per column of the input's points")
        x, y = [*(x.ctypes.data for x in places), None, None][:2]
        call("SolProjectorSetTerrain", self.projector, *heights.shape[::-1], x, y, heights.ctypes.data)

    def set_points(self, points: dict[str, Any]) -> None:
        for name, values in points.items():
            vector = None if values is None else self.input_grid.point_vector(self.holder, name, values)
            call(FIELDS[name], self.holder, vector)
            self.vectors[name] = vector

    def set_up(self) -> None:
        """Only a solver that is set up has read its keywords."""
        if self.is_checked:
            return
        with entered(self.options):
            call("SolProjectorSetUp", self.projector)
            self.options.check_solver(self.projector)
        for name in OF_EXACT:
            if self.keywords.get(name) and results.setting(self.projector, "Method", "SolMethod") != "exact":
                raise Error(f'the kinematic method has no {name[len("output_"):]}: use method="exact", or leave out '
                            + name)
        self.is_checked = True

    def project(self, field: Any, points: dict[str, Any],
                out: Any) -> tuple[dict[str, Any], dict[str, Any], list[Finding]]:
        """Fills `out`, and returns what `report` does. `points` are this field's own mask and the like."""
        projector = self.projector
        measure = bool(self.keywords.get("measure") or self.keywords.get("output_divergence"))
        given = self.input_grid.gather(field, None if self.regrids else out)
        target = self.grid.vector(projector, out)
        source = target if given is out else self.input_grid.vector(projector, given)
        self.set_points(points)
        call("SolProjectorSetMeasure", projector, measure)
        if self.regrids or not self.is_checked and self.needs_field():
            with entered(self.options):
                if self.regrids:
                    call("SolProjectorRegrid", projector, self.holder, source, target)
                else:
                    call("SolProjectorPrepare", projector, source, target)
            source = target
        self.set_up()
        with entered(self.options):
            call("SolProjectorApply", projector, source, target)
            if third := self.input_grid.carried(projector, given):
                call("SolProjectorCarry", projector, third, self.grid.carried(projector, out))
            return self.report(target, measure)

    def report(self, result: Any, measured: bool) -> tuple[dict[str, Any], dict[str, Any], list[Finding]]:
        """The summary, the extra outputs and the findings."""
        projector = self.projector
        summary, found = results.describe(projector), findings.find(projector)
        summary.update(results.statistics(projector, measured))
        summary.update(results.loads(projector, summary["method"] == "exact"))
        summary.update(findings.summarize(found, self.options.notes()))
        outputs = {name[len("output_"):]: results.output(projector, name, result)
                   for name in OUTPUTS if self.keywords.get(name)}
        if summary["gaps"] or summary.get("outliers"):
            outputs["gaps"] = results.gaps(projector)
        return summary, outputs, found

    def friction(self, points: dict[str, Any], rate: Any, wall: Any) -> None:
        with entered(self.options):
            self.set_points(points)
            call("SolProjectorGetFriction", self.projector, *(self.grid.vector(self.projector, out)
                                                              for out in (rate, wall)))


def prefers_exact(keywords: dict[str, Any]) -> bool:
    return any(keywords.get(name) for name in OF_EXACT)


def read_now(projector: Owned, keywords: dict[str, Any]) -> None:
    """Gives it these options alone."""
    with entered(Options(projector, keywords, None)):
        call("SolProjectorSetFromOptions", projector)
