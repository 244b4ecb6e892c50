"""Calls from the library back into Python, which lose no exception.

Python runs the handler of a signal in the first code that it meets. In a plain ctypes callback that is before any
`try` has begun, so ctypes would print the KeyboardInterrupt and go on. A generator instead resumes inside its `try`.
"""
from __future__ import annotations

import ctypes
from contextlib import contextmanager
from typing import Callable, Iterator

from .library import Error

SUCCEEDED, RAISED, INTERRUPTED = range(3)


class Call(ctypes.Structure):
    """SolPythonCall of glue.h."""
    _fields_ = [("resume", ctypes.c_void_p), ("failure", ctypes.c_int), ("given", ctypes.c_double * 3),
                ("returned", ctypes.c_double * 3), ("pause", ctypes.c_double), ("due", ctypes.c_double)]


def serve(work: Callable[[Call], None], call: Call, raised: list[BaseException]) -> Iterator[None]:
    while True:
        try:
            while True:
                yield
                work(call)
                call.failure = SUCCEEDED
        except GeneratorExit:
            return
        except BaseException as exception:
            raised[:] = [exception]
            call.failure = INTERRUPTED if isinstance(exception, KeyboardInterrupt) else RAISED


class Callback:
    """ctypes takes it for the context of SolPythonVelocity or SolPythonMonitor. The library only borrows it."""

    def __init__(self, work: Callable[[Call], None], raised: list[BaseException]) -> None:
        self.call = Call()
        server = serve(work, self.call, raised)
        next(server)
        if raised:  # a signal came just then
            raise raised.pop()
        self.resume = ctypes.CFUNCTYPE(None)(server.__next__)
        self.call.resume = ctypes.c_void_p.from_address(ctypes.addressof(self.resume)).value  # `cast` makes a cycle
        self._as_parameter_ = ctypes.c_void_p(ctypes.addressof(self.call))


@contextmanager
def raising(raised: list[BaseException]) -> Iterator[None]:
    """An exception in a callback ends the library's call, and is then raised in place of the library's error."""
    try:
        yield
    except Error:
        if raised:
            raise raised.pop() from None
        raise
