"""One projector of the library, with its options. It sees one field at a time, in the library's order."""
from __future__ import annotations

from contextlib import contextmanager
from typing import Any, Iterator

import numpy as np

from . import results
from .callbacks import raising
from .grids import Grid
from .library import Array, Error, Owned, bodies_of, call, entered, words
from .monitor import Monitor
from .options import Options
from .results import OUTPUTS

FIELDS = {"mask": "SolProjectorSetMask", "level_set": "SolProjectorSetLevelSet", "weight": "SolProjectorSetWeight",
          "source": "SolProjectorSetSource"}
OWN = (*FIELDS, *OUTPUTS, "measure", "progress")  # the keywords that are no options of the library
SOLIDS = ("mask", "level_set")
STEPPING = ("time_step", "viscosity", "blend")  # options that change without a new reading of the bodies
OF_EXACT = ("output_potential",)  # they select the exact method


class Engine:
    """Make it and call it inside `entered`."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.projector = grid.create()
        self.options = Options(self.projector, {}, None)
        self.raised: list[BaseException] = []  # by a function of the caller's, or the handler of a signal
        self.monitor = Monitor(self.projector, grid.rank, grid.ranks, self.raised)
        self.vectors: dict[str, Any] = {}  # the library only borrows their memory
        self.keywords: dict[str, Any] = {}
        self.is_new, self.is_checked, self.chose_exact = True, False, False

    def close(self) -> None:
        self.projector.close()
        self.options.close()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Around every call below. Each enters the options by itself, since PETSc cannot push them twice."""
        with raising(self.raised), self.monitor.watching(self.keywords.get("progress")):
            yield

    def configure(self, keywords: dict[str, Any], changed: dict[str, Any], points: dict[str, Any]) -> None:
        """`changed` are the keywords that are new, and `points` the masks and their like among them."""
        is_new = self.is_new
        self.keywords, self.is_new, self.is_checked = keywords, False, False
        options = {name: value for name, value in keywords.items() if name not in OWN}
        if np.ndim(options.get("terrain", 0)):
            heights = options.pop("terrain")
            if is_new:
                set_terrain(self.projector, heights)
        if is_new and prefers_exact(keywords):
            call("SolProjectorSetMethod", self.projector, words("SolMethod").index("exact"))
            self.chose_exact = True
        if is_new or any(name not in OWN + STEPPING for name in changed):
            self.options = Options(self.projector, options, self.options)
            self.read_options()
        elif stepping := {name: changed[name] for name in STEPPING if name in changed}:
            with entered(Options(self.projector, stepping, None)):
                call("SolProjectorSetFromOptions", self.projector)
        if "mask_velocity" in self.options.given and all(keywords.get(name) is None for name in SOLIDS):
            raise Error("mask_velocity has no effect without a mask: give one")
        self.set_points(points)

    def keeps_method(self, keywords: dict[str, Any]) -> bool:
        """Whether the outputs that these keywords ask for leave the method as it is."""
        if not prefers_exact(keywords):
            return not self.chose_exact
        with entered():
            return results.setting(self.projector, "Method", "SolMethod") == "exact"

    def read_options(self) -> None:
        """The options describe all the bodies, so the earlier ones go."""
        with entered(self.options):
            for body in bodies_of(self.projector):
                call("SolProjectorRemoveBody", self.projector, body)
            call("SolProjectorSetBalance", self.projector, words("SolBalance").index("slight"))
            call("SolProjectorSetFromOptions", self.projector)
            self.options.check_projector()
            self.options.functions.attach(self.projector, self.grid.dim, self.raised)
            self.grid.check(self.projector, self.options)

    def set_points(self, points: dict[str, Any]) -> None:
        for name, values in points.items():
            vector = None if values is None else self.grid.point_vector(self.projector, name, values)
            call(FIELDS[name], self.projector, vector)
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

    def project(self, field: Any, points: dict[str, Any], out: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """Fills `out`, and returns the summary and the extra outputs. `points` are this field's own mask and so on."""
        projector = self.projector
        measure = bool(self.keywords.get("measure") or self.keywords.get("output_divergence"))
        source, target = self.grid.vectors(projector, field, out)
        self.set_points(points)
        call("SolProjectorSetMeasure", projector, measure)
        self.set_up()
        with entered(self.options):
            call("SolProjectorApply", projector, source, target)
            summary = {**results.describe(projector), **results.statistics(projector, measure)}
            summary.update(results.loads(projector, summary["method"] == "exact"))
            summary.update(notes=self.options.notes(), warnings=[], gaps=0, gap_treatment="error")
            return summary, {name[len("output_"):]: results.output(projector, name, target)
                             for name in OUTPUTS if self.keywords.get(name)}

    def friction(self, points: dict[str, Any], rate: Any, wall: Any) -> None:
        with entered(self.options):
            self.set_points(points)
            call("SolProjectorGetFriction", self.projector, *(self.grid.vector(self.projector, out)
                                                              for out in (rate, wall)))


def prefers_exact(keywords: dict[str, Any]) -> bool:
    return any(keywords.get(name) for name in OF_EXACT)


def set_terrain(projector: Owned, heights: Array) -> None:
    heights = np.ascontiguousarray(np.atleast_2d(heights), float)
    call("SolProjectorSetTerrain", projector, *heights.shape[::-1], None, None, heights.ctypes.data)
