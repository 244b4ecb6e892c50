"""The library's findings about a projection, as notes and warnings."""
from __future__ import annotations

import ctypes
import sys
import warnings
from typing import Iterable, NamedTuple

from .library import Owned, call, get, in_our_words, words

Text = ctypes.c_char * 512


class ProjectionWarning(UserWarning):
    """A result was reached, but may not be what was meant. The text names the remedy."""


class Finding(NamedTuple):
    kind: str
    is_warning: bool
    text: str


def find(projector: Owned) -> list[Finding]:
    findings = []
    for i in range(get("SolProjectorCountFindings", projector)):
        kind, is_warning, text = ctypes.c_int(), ctypes.c_int(), Text()
        call("SolProjectorGetFinding", projector, i, ctypes.byref(kind), ctypes.byref(is_warning), None)
        call("SolProjectorGetFindingText", projector, i, len(text), text)
        findings.append(Finding(words("SolFinding")[kind.value], bool(is_warning.value), in_our_words(text.value)))
    return findings


def of_axes(curved: str, geometry: object) -> list[Finding]:
    """`curved` names the axes that do not seem to be lengths."""
    text = (f"the axes {curved} are read as Cartesian, so their true divergence will not be zero: give geometry one "
            "of lonlat, rz, zr or cartesian")
    return [Finding("geometry", True, text)] if curved and geometry is None else []


def summarize(findings: list[Finding], other_notes: list[str]) -> dict[str, list[str]]:
    return {"findings": [one.kind for one in findings],
            "notes": [one.text for one in findings if not one.is_warning] + other_notes,
            "warnings": [one.text for one in findings if one.is_warning]}


def warn(findings: Iterable[Finding]) -> None:
    """From the line that called this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for finding in findings:
        warnings.warn(finding.text, ProjectionWarning, stacklevel=level)
