"""Python functions as the velocities of bodies and faces."""
from __future__ import annotations

import ctypes
from functools import partial
from typing import Any, Callable

from .callbacks import Call, Callback
from .library import LIBRARY, Error, Owned, bodies_of, call, words


class VelocityFunctions:
    """The keywords whose values are functions f(x, y[, z]) -> (u, v[, w])."""

    def __init__(self, functions: dict[str, Callable[..., Any]]) -> None:
        self.functions = functions
        self.callbacks: list[Callback] = []

    def attach(self, projector: Owned, dim: int, raised: list[BaseException]) -> None:
        """After the options have made the bodies. `raised` receives the functions' exceptions."""
        setters: dict[str, tuple[Any, ...]] = {
            f"bc_{name}_velocity": ("SolProjectorSetFaceFunction", projector, face)
            for face, name in enumerate(words("SolFace")[:2 * dim])}
        for body in bodies_of(projector):
            prefix = ctypes.c_char_p()
            call("PetscObjectGetOptionsPrefix", body, ctypes.byref(prefix))
            setters[(prefix.value or b"").decode() + "velocity"] = ("SolBodySetVelocityFunction", body)
        for name, function in self.functions.items():
            if name not in setters:
                raise Error(f"{name} is a function: only the velocity of a face, or of a body with a shape, can be one")
            self.callbacks.append(Callback(partial(evaluate, name, function, dim), raised))
            call(*setters[name], LIBRARY.SolPythonVelocity, self.callbacks[-1])


def evaluate(name: str, function: Callable[..., Any], dim: int, point: Call) -> None:
    values = function(*point.given[:dim])
    if not hasattr(values, "__len__") or not dim <= len(values) <= 3:
        raise Error(f"{name} returned {values!r}: it must return {dim} numbers")
    for c in range(dim):
        point.returned[c] = values[c]
