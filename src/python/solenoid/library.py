"""The C library through ctypes. Its header gives the types of the arguments and the names of the enumerators."""
from __future__ import annotations

import ctypes
import weakref
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Iterator

import numpy as np
from numpy.typing import NDArray

from .header import Header, Variable
from .processes import LOCK, is_child
from .wording import as_keywords

Array = NDArray[np.float64]

FOLDER = Path(__file__).parent
if FOLDER.parent.name == "editable" and FOLDER.is_symlink():  # pip install -e: these are the sources, linked in a build
    FOLDER = FOLDER.parent.parent / "python" / FOLDER.name
HEADER = Header((FOLDER / "solenoid.h").read_text() + (FOLDER / "glue.h").read_text())
VERSION = HEADER.version
LIBRARY = ctypes.CDLL(str(FOLDER / "libglue.so"))
DEPTH = ctypes.c_int.in_dll(LIBRARY, "SolPythonDepth")


class Error(ValueError):
    """A refusal or a failure, with its cause in one line. If only some fields of a batch failed, `result` is the
    batch's, with NaN in their place."""
    result: Any = None


class ConvergenceError(Error):
    """The solver did not converge, or no solenoidal field has the given values."""


def constant(name: str) -> int:
    return ctypes.c_int.in_dll(LIBRARY, name).value


Int: Any = ctypes.c_int64 if constant("SolPythonIntSize") == 8 else ctypes.c_int32
# A PetscBool is an int or one byte, so flags that come back are read by their truth.
NUMBERS = {"PetscInt": Int, "PetscReal": ctypes.c_double, **dict.fromkeys(["PetscBool", *HEADER.enums], ctypes.c_int)}


def ctype(parameter: Variable) -> Any:
    return NUMBERS.get(parameter.type, ctypes.c_void_p) if not parameter.pointer and parameter.extent is None \
        else ctypes.c_void_p


class Block(ctypes.Structure):
    _fields_ = [(member.name, Int * int(member.extent) if member.extent else Int)
                for member in HEADER.structs["SolBlock"]]


def call(name: str, *arguments: Any) -> None:
    """Calls a function of Solenoid or PETSc, inside `entered`, and raises its error."""
    code = getattr(LIBRARY, name)(*arguments)
    if code:
        cause = in_our_words(LIBRARY.SolPythonCause())
        raise (ConvergenceError if code == constant("SolPythonNotConverged") else Error)(cause)


def get(name: str, *arguments: Any) -> Any:
    """Calls a function whose last parameter receives a number, and returns that."""
    value = NUMBERS[HEADER.functions[name][-1].type]()
    call(name, *arguments, ctypes.byref(value))
    return value.value


@cache
def words(enum: str) -> list[str]:
    """The enumerators as options and summaries spell them: SOL_BC_OPEN is "open"."""
    names = HEADER.enums[enum]
    shared = min(at for at, parts in enumerate(zip(*(name.split("_") for name in names))) if len(set(parts)) > 1)
    return [name.split("_", shared)[-1].lower() for name in names]


@lru_cache(maxsize=32)  # a time loop meets the same notes at every step
def in_our_words(sentence: bytes) -> str:
    """One line, with keywords for options."""
    choices = {"staggered", *(word for enum in HEADER.enums if enum not in ("SolStatistic", "SolFinding")
                              for word in words(enum))}
    return as_keywords(" ".join(sentence.decode(errors="replace").split()), choices)


@contextmanager
def entered(options: Owned | None = None) -> Iterator[None]:
    """Inside, PETSc runs, keeps its errors for `call`, and sees these options alone."""
    is_nested = LOCK._is_owned()  # type: ignore[attr-defined]
    with LOCK:
        depth = DEPTH.value if is_nested else 0  # a signal may have kept an earlier call from leaving
        try:
            call("SolPythonEnter", options, is_child())
            yield
        finally:
            call("SolPythonLeave", depth)


def destroy(kind: str, pointer: ctypes.c_void_p) -> None:
    with suppress(Error), entered():  # PETSc's owner may have ended it
        call(kind + "Destroy", ctypes.byref(pointer))


class Owned:
    """A PETSc object that lives until `close`, or as long as this one. ctypes takes it for its pointer."""

    def __init__(self, kind: str, create: str, *arguments: Any, keeps: Any = None) -> None:
        self._as_parameter_ = ctypes.c_void_p()
        self.keeps = keeps
        self.close = weakref.finalize(self, destroy, kind, self._as_parameter_)
        call(create, *arguments, ctypes.byref(self._as_parameter_))


def wrap(projector: Owned, values: Array) -> Owned:
    """A Vec in the memory of a contiguous array."""
    return Owned("Vec", "SolPythonWrap", projector, values.size, values.ctypes.data, keeps=values)


def bodies_of(projector: Owned) -> list[ctypes.c_void_p]:
    count, bodies = Int(), ctypes.POINTER(ctypes.c_void_p)()
    call("SolProjectorGetBodies", projector, ctypes.byref(count), ctypes.byref(bodies))
    return [ctypes.c_void_p(body) for body in bodies[:count.value]]


for function, parameters in HEADER.functions.items():
    getattr(LIBRARY, function).argtypes = [ctype(parameter) for parameter in parameters]
LIBRARY.SolPythonCause.restype = ctypes.c_char_p
# After every atexit handler and destructor, any of which may still need PETSc.
ctypes.pythonapi.Py_AtExit(LIBRARY.SolPythonStop)
