"""Reads the declarations of solenoid.h, for this package and for the generator of the Fortran module."""
from __future__ import annotations

import re
from typing import NamedTuple


class Variable(NamedTuple):
    """A parameter or a member. `extent` is None for a scalar, and "" for an array of any length."""
    type: str
    name: str
    pointer: bool
    extent: str | None


def variable(declaration: str) -> Variable:
    match = re.fullmatch(r"\s*(?:const )?(\w+)\s+(\*?)(\w+)(?:\[(\d*)\])?\s*", declaration)
    if not match:
        raise ValueError(f"cannot read the declaration '{declaration}'")
    return Variable(match[1], match[3], bool(match[2]), match[4])


def members(body: str) -> list[Variable]:
    lines = re.findall(r"(\w+) ([^;]+);", body)
    return [variable(f"{kind} {name}") for kind, names in lines for name in names.split(",")]


class Header:
    """Enumerators count from 0, and functions return a PetscErrorCode."""

    def __init__(self, text: str) -> None:
        text = re.sub(r"/\*.*?\*/", "", text, flags=re.DOTALL)
        self.version = ".".join(re.findall(r"define SOL_VERSION_\w+ (\d+)", text))
        self.objects: list[str] = re.findall(r"typedef struct \w+ +\*(\w+);", text)
        self.enums: dict[str, list[str]] = {
            name: re.findall(r"\w+", body) for body, name in re.findall(r"typedef enum {([^}=]*)} (\w+);", text)}
        self.structs = {name: members(body) for body, name in re.findall(r"typedef struct {([^}(]*)} (\w+);", text)}
        self.functions = {name: [variable(parameter) for parameter in parameters.split(",")]
                          for name, parameters in re.findall(r"SOL_EXTERN PetscErrorCode (\w+)\(([^)]*)\);", text)}
