"""A batch of fields: as in the command's series, one that fails does not stop the others."""
from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .findings import Finding, warn
from .forms import ArrayForm
from .grids import Grid
from .library import VERSION, ConvergenceError, Error
from .results import STATISTICS, Result


def status_of(error: Error) -> int:
    """The command's exit status."""
    return 3 if isinstance(error, ConvergenceError) else 2


class Series:
    """Gathers the summaries and the extra outputs. Those of a field that failed are NaN, or zero."""

    def __init__(self, batch: tuple[int, ...], of_input: list[Finding]) -> None:
        """`of_input` are the warnings about how the batch was read."""
        self.batch, self.count = batch, math.prod(batch)
        self.summaries: list[dict[str, Any]] = []
        self.arrays: dict[str, NDArray[Any]] = {}
        self.of_input, self.warnings = [one.text for one in of_input], list(of_input)
        self.errors: list[tuple[int, Error]] = []

    def add(self, summary: dict[str, Any], outputs: dict[str, NDArray[Any]], findings: list[Finding]) -> None:
        """A kind of warning that an earlier field has had is only in the summary."""
        said = {one.kind for one in self.warnings}
        self.warnings += [one for one in findings if one.is_warning and one.kind not in said]
        for name, values in outputs.items():
            if self.count == 1:
                self.arrays[name] = values[np.newaxis]
                continue
            if name not in self.arrays:
                blank = np.nan if values.dtype == float else 0
                self.arrays[name] = np.full((self.count, *values.shape), blank, values.dtype)
            self.arrays[name][len(self.summaries)] = values
        self.summaries.append({**summary, "warnings": self.of_input + summary["warnings"]})

    def fail(self, error: Error) -> None:
        """If the first two fields fail in the same way, the keywords are at fault."""
        frame = len(self.summaries)
        if frame == 1 and self.errors and str(self.errors[0][1]) == str(error):
            raise error
        self.errors.append((frame, type(error)(*error.args)))  # without the frames of its traceback
        self.summaries.append({"status": status_of(error), "frame": frame, "error": str(error)})

    def summary(self, setups: int) -> dict[str, Any]:
        if not self.batch:
            return self.summaries[0]
        done = [one for one in self.summaries if not one["status"]]
        largest = {name: max((one[name] for one in done if one[name] is not None), default=None)
                   for name in STATISTICS if name != "gaps"}
        return {"series": self.summaries, "failed": len(self.errors), "setups": setups, **largest}

    def result(self, form: ArrayForm, parts: Any, grid: Grid, setups: int) -> Result:
        """In the caller's form. If a field has failed, its error is raised, and holds the result."""
        outputs = {name: form.values(name, array.reshape(self.batch + array.shape[1:]), grid)
                   for name, array in self.arrays.items()}
        summary = {"version": VERSION, "verb": "project", "ranks": grid.ranks, **self.summary(setups)}
        result = Result(form.velocity(parts, grid), summary, coordinates=grid.vertices(), **outputs)
        warn(self.warnings)
        if self.errors:
            frame, cause = self.errors[0]
            raise with_result(type(cause)(f"frame {frame}: {cause} ({len(self.errors)} of {self.count} fields failed; "
                                          "the others are in this error's result)"), result)
        return result


def with_result(error: Error, result: Result) -> Error:
    error.result = result
    return error
