"""Python's turn during a solve: the handlers of signals run, and the progress shows."""
from __future__ import annotations

import signal
import sys
import threading
import time
from contextlib import contextmanager
from functools import partial
from typing import Any, Callable, Iterator

from .callbacks import INTERRUPTED, Call, Callback
from .library import LIBRARY, Error, Owned, call

PAUSE = 0.1  # seconds between two turns, unless a function wants every iteration
NO_SOLVE = -1


class HeldSignals:
    """Keeps signals for the next turn. Between two collective calls, a handler that raised would leave the other ranks
    waiting."""

    def __init__(self) -> None:
        self.handlers: dict[int, Any] = {}
        self.caught: list[int] = []

    def hold(self) -> None:
        if threading.current_thread() is threading.main_thread():
            self.handlers = {number: handler for number in signal.valid_signals()
                             if callable(handler := signal.getsignal(number))}
        for number in self.handlers:
            signal.signal(number, lambda caught, frame: self.caught.append(caught))

    def handle(self) -> None:
        while self.caught:
            number = self.caught.pop(0)
            self.handlers[number](number, sys._getframe())

    def release(self) -> None:
        for number, handler in self.handlers.items():
            signal.signal(number, handler)
        try:
            self.handle()
        finally:
            self.handlers = {}


class ProgressLine:
    """progress=True: one line on standard error, which is written over and at last wiped."""

    def __init__(self) -> None:
        self.start = time.monotonic()
        self.width = 0

    def __call__(self, solve: int, iteration: int, residual: float) -> None:
        elapsed = time.monotonic() - self.start
        line = f"solve {solve + 1}, iteration {iteration}, residual {residual:.2e}, {elapsed:.0f} s"
        self.width = max(self.width, len(line))
        print("\r" + line.ljust(self.width), end="", file=sys.stderr, flush=True)

    def wipe(self) -> None:
        if self.width:
            print("\r" + " " * self.width + "\r", end="", file=sys.stderr, flush=True)


def take_turn(signals: HeldSignals, listeners: list[Callable[..., Any]], step: Call) -> None:
    signals.handle()
    solve, iteration, residual = step.given
    for listener in listeners if solve != NO_SOLVE else ():
        listener(int(solve), int(iteration), residual)


class Monitor:
    """Stops a projector's solve on all its ranks, when Python raises an exception on any."""

    def __init__(self, projector: Owned, rank: int, ranks: int, raised: list[BaseException]) -> None:
        self.projector, self.rank, self.ranks, self.raised = projector, rank, ranks, raised
        self.signals = HeldSignals()
        self.listeners: list[Callable[..., Any]] = []
        self.callback = Callback(partial(take_turn, self.signals, self.listeners), raised)
        call("SolProjectorSetMonitor", projector, LIBRARY.SolPythonMonitor, self.callback)

    @property
    def has_stopped(self) -> bool:
        return bool(self.callback.call.failure)

    @contextmanager
    def watching(self, progress: Any) -> Iterator[None]:
        """`progress` is a function of the solve, the iteration and the residual, or else true or false."""
        step, line = self.callback.call, ProgressLine()
        self.listeners[:] = [progress] if callable(progress) else [line] if progress and self.rank == 0 else []
        step.pause, step.due = 0 if callable(progress) else PAUSE, 0
        if self.ranks > 1:
            self.signals.hold()
        try:
            yield
            if self.ranks > 1:  # for a signal that came after the last turn
                step.due = 0
                call("SolPythonMonitor", self.projector, NO_SOLVE, 0, 0, self.callback)
        except Error:
            if step.failure == INTERRUPTED and not self.raised:
                raise KeyboardInterrupt from None
            raise
        finally:
            line.wipe()
            self.signals.release()
