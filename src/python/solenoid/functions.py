"""Python functions as the velocities of bodies and faces."""
from __future__ import annotations

import ctypes
from contextlib import contextmanager
from typing import Any, Callable, Iterator

from .library import Error, Owned, bodies_of, call, words

Point = ctypes.POINTER(ctypes.c_double)
VelocityFn = ctypes.CFUNCTYPE(ctypes.c_int, Point, Point, ctypes.c_void_p)


class VelocityFunctions:
    """The keywords whose values are functions f(x, y[, z]) -> (u, v[, w])."""

    def __init__(self, functions: dict[str, Callable[..., Any]]) -> None:
        self.functions = functions
        self.callbacks: list[Any] = []  # the library only borrows them
        self.raised: list[BaseException] = []

    def attach(self, projector: Owned, dim: int) -> None:
        """After the options have made the bodies."""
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
            self.callbacks.append(callback(name, function, dim, self.raised))
            call(*setters[name], self.callbacks[-1], None)

    @contextmanager
    def raising(self) -> Iterator[None]:
        """An exception in a function ends the library's call, and is then raised in place of the library's error."""
        try:
            yield
        except Error:
            if self.raised:
                raise self.raised.pop() from None
            raise


def callback(name: str, function: Callable[..., Any], dim: int, raised: list[BaseException]) -> Any:
    def evaluate(x: Any, velocity: Any, context: Any) -> int:
        try:
            values = function(*x[:dim])
            if not hasattr(values, "__len__") or not dim <= len(values) <= 3:
                raise Error(f"{name} returned {values!r}: it must return {dim} numbers")
            for c in range(dim):
                velocity[c] = values[c]
        except BaseException as exception:
            raised[:] = [exception]
            return 1
        return 0

    return VelocityFn(evaluate)
