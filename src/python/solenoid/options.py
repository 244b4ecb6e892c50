"""Keywords become the command's options, in a database that belongs to one projector."""
from __future__ import annotations

import ctypes
import os
import re
from typing import Any, Iterator, Mapping

import numpy as np

from .functions import VelocityFunctions
from .library import FOLDER, Error, Owned, call, get

OF_SOLVERS = re.compile("(ksp|pc|mg|sub|mat|dm_mat|redundant|telescope|balance_ksp|balance_pc)_")
READ_LATE = re.compile("(^|_)(sub|mat|redundant|telescope|balance)_|converged_reason$")  # only once a solve runs


def spell(name: str, value: Any) -> str:
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, (list, tuple)) or np.ndim(value):
        return ",".join(spell(name, entry) for entry in value)
    if isinstance(value, (float, np.floating)):
        return repr(float(value))
    text = os.fsdecode(value) if isinstance(value, (bytes, os.PathLike)) else str(value)
    if not text or "\0" in text:
        raise Error(f"{name} is {value!r}: give it a value, or None")
    return text


def flatten(keywords: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested keys join with "_", and `bodies` may hold the bodies' own options. Values are text, or functions."""
    for key, value in keywords.items():
        name = f"{prefix}{key}"
        if name == "bodies" and isinstance(value, (list, tuple)) and all(isinstance(one, Mapping) for one in value):
            value = {str(number): body for number, body in enumerate(value)}
        if name == "bodies" and isinstance(value, Mapping):
            yield from flatten({"bodies": list(value) or None, "body": value})
        elif isinstance(value, Mapping):
            yield from flatten(value, name + "_")
        elif value is not None:
            yield name, value if callable(value) else spell(name, value)


def solver_file(name: str) -> str:
    shipped = {path.stem: str(path) for path in sorted((FOLDER / "solvers").glob("*.opts"))}
    if name not in shipped and not os.path.isfile(name):
        raise Error(f"there is no solver '{name}': give a file, or one of {', '.join(shipped)}")
    return shipped.get(name, name)


class Options(Owned):
    """Keywords override the files that `options_file` and `solver` name."""

    def __init__(self, projector: Owned, keywords: Mapping[str, Any], earlier: Options | None) -> None:
        super().__init__("PetscOptions", "PetscOptionsCreate")
        self.given = dict(flatten(keywords))
        self.functions = VelocityFunctions({name: self.given.pop(name) for name, value in list(self.given.items())
                                            if callable(value)})
        self.settled: set[str] = set()  # a solver that is set up does not read its options again
        if earlier:
            self.settled = set(filter(OF_SOLVERS.match, earlier.given)) - set(earlier.unread())
        if "options_file" in self.given:
            call("SolPythonReadOptions", projector, self, os.fsencode(self.given.pop("options_file")))
        if "solver" in self.given:
            call("SolPythonReadOptions", projector, self, os.fsencode(solver_file(self.given.pop("solver"))))
        for name, value in self.given.items():
            call("PetscOptionsSetValue", self, os.fsencode("-" + name), os.fsencode(value))

    def unread(self) -> Iterator[str]:
        for name in self.given:
            used = ctypes.c_int()
            call("PetscOptionsUsed", self, os.fsencode(name), ctypes.byref(used))
            if not used.value and name not in self.settled:
                yield name

    def check_projector(self) -> None:
        """Refuses the keywords that SetFromOptions has left, but for the solver's."""
        for name in self.unread():
            if name.startswith("body_"):
                raise Error(f"the keyword {name} is misspelt, or its body has no shape, file or place in bodies")
            if not OF_SOLVERS.match(name):
                raise Error(f"the keyword {name} is unknown, or not for this grid: see help(solenoid.Projector)")

    def check_solver(self, projector: Owned) -> None:
        """Refuses those that SetUp has left, if there is a solver."""
        for name in self.unread():
            if not READ_LATE.search(name) and get("SolProjectorUsesKSP", projector):
                raise Error(f"the keyword {name} is misspelt, or belongs to another solver: leave it out")

    def notes(self) -> list[str]:
        idle = ", ".join(self.unread())
        return [f"without effect on this run: {idle}"] if idle else []
