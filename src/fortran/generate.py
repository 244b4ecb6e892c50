"""Prints one file of the Fortran interface: generate.py include/solenoid.h solenoid.F90|solenoid.h|stubs.c

As in PETSc, an include file has macros for the types, a module declares the calls, and stubs in C make them.
PETSc 3.23 turned enumerators from integers into types, and derived its objects from one type; the module follows.
"""
from __future__ import annotations

import sys
from pathlib import Path
from typing import Iterator

from header import Header, Variable

NUMBERS = ("PetscInt", "PetscReal", "PetscScalar")
PETSC_OBJECTS = ("DM", "Vec", "KSP")


def include_file(header: Header) -> Iterator[str]:
    yield "#if !defined(SOLENOID_FINCLUDE_H)\n#define SOLENOID_FINCLUDE_H"
    yield "#include <petsc/finclude/petscdm.h>\n#include <petsc/finclude/petscksp.h>"
    for part, number in zip(("MAJOR", "MINOR", "PATCH"), header.version.split(".")):
        yield f"#define SOL_VERSION_{part} {number}"
    yield from (f"#define {name} type(t{name})" for name in header.objects)
    yield from (f"#define {name} type(s{name})" for name in header.structs)
    yield from by_version([f"#define {name} PetscEnum" for name in header.enums],
                          [f"#define {name} type(e{name})" for name in header.enums])
    yield "#endif"


def by_version(before: list[str], since: list[str]) -> list[str]:
    return ["#if PETSC_VERSION_LT(3,23,0)", *before, "#else", *since, "#endif"]


def declare(variable: Variable) -> str:
    kind, name = variable.type, variable.name
    if kind.endswith("Fn"):
        return f"external :: {name}"
    if kind == "void":  # a context: anything, even an array
        return f"!GCC$ ATTRIBUTES NO_ARG_CHECK :: {name}\n!DEC$ ATTRIBUTES NO_ARG_CHECK :: {name}\ntype(*) :: {name}"
    if kind == "char":
        return f"character(*) :: {name}"
    if variable.pointer and variable.extent is not None:
        return f"{kind}, pointer :: {name}(:)"
    return f"{'MPIU_Comm' if kind == 'MPI_Comm' else kind} :: {name}{'' if variable.extent is None else '(*)'}"


def types(header: Header) -> Iterator[str]:
    for name in header.objects:
        yield from by_version([f"type t{name}", "PetscFortranAddr :: v PETSC_FORTRAN_TYPE_INITIALIZE"],
                              [f"type, extends(tPetscObject) :: t{name}"])
        yield f"end type\n{name}, parameter :: SOL_NULL_{name[3:].upper()} = t{name}(0)"
    for name, members in header.structs.items():
        yield f"type s{name}\nsequence"
        yield from (f"{one.type} :: {one.name}{f'({one.extent})' if one.extent else ''}" for one in members)
        yield "end type"
    for name, values in header.enums.items():
        yield from by_version([f"{name}, parameter :: {value} = {at}" for at, value in enumerate(values)],
                              [f"type e{name}\nPetscEnum :: v = -2\nend type",
                               *(f"{name}, parameter :: {value} = e{name}({at})" for at, value in enumerate(values))])


def comparisons(names: list[str], bodies: bool) -> list[str]:
    return [f"elemental logical function {name}{word}(a, b)\n{name}, intent(in) :: a, b\n"
            f"{name}{word} = a%v {sign} b%v\nend function" if bodies else
            f"interface operator({sign})\nmodule procedure {name}{word}\nend interface"
            for name in names for word, sign in (("Equals", "=="), ("Differs", "/="))]


def module(header: Header) -> Iterator[str]:
    yield "#include <solenoid/finclude/solenoid.h>\n#if !defined(MPIU_Comm)\n#define MPIU_Comm MPI_Comm\n#endif"
    yield "module solenoid\nuse petscdm\nuse petscksp\nimplicit none"
    yield from types(header)
    yield "interface"
    for name, parameters in header.functions.items():
        yield f"subroutine {name}({', '.join(one.name for one in parameters)}, ierr)\nimport"
        yield from map(declare, parameters)
        yield "PetscErrorCode :: ierr\nend subroutine"
    yield "end interface"
    for bodies in (False, True):
        yield from comparisons(header.objects, bodies) + by_version([], comparisons(list(header.enums), bodies))
        yield "end module" if bodies else "contains"


def argument(header: Header, variable: Variable) -> str:
    """The C argument, from the address that Fortran passed."""
    kind, name = variable.type, variable.name
    if kind == "char":
        return "text"
    if kind == "Vec" and variable.pointer:
        return f"*{name} ? {name} : NULL"
    if variable.pointer or variable.extent is not None:
        return f"SolStubPointer({name})" if kind in NUMBERS else name
    if kind in PETSC_OBJECTS or kind in header.objects:
        return f"SolStubObject({name})"
    return {"MPI_Comm": f"MPI_Comm_f2c(*(MPI_Fint *){name})", "PetscViewer": f"SolStubViewer({name})",
            "PetscBool": f"*{name} ? PETSC_TRUE : PETSC_FALSE"}.get(kind, f"*{name}")


def stub(header: Header, name: str, parameters: list[Variable]) -> Iterator[str]:
    first, text = parameters[0], next((one.name for one in parameters if one.type == "char"), None)
    call = f"{name}({', '.join(argument(header, one) for one in parameters)})"
    yield (f"SOL_STUB({name.lower()})({', '.join(f'{one.type} *{one.name}' for one in parameters)}, "
           f"PetscErrorCode *ierr{', PETSC_FORTRAN_CHARLEN_T length' if text else ''})\n{{")
    if first.type in header.objects and not first.pointer:
        yield f"  SolStubNeed({first.name});"
    if name.endswith("Destroy"):
        yield f"  *ierr = PETSC_SUCCESS;\n  if (!SolStubObject({first.name})) return;\n  *ierr = {call};"
        yield f"  PETSC_FORTRAN_OBJECT_C_NULL_TO_F_DESTROYED({first.name});"
    elif text:
        yield f"  char *text;\n  FIXCHAR({text}, length, text);\n  const PetscErrorCode code = {call};"
        yield f"  FREECHAR({text}, text);\n  *ierr = code;"
    else:
        yield f"  *ierr = {call};"
    yield "}\n"


def stubs(header: Header) -> Iterator[str]:
    """All but those of callbacks.c."""
    yield '#include "fortran/stubs.h"\n'
    for name, parameters in header.functions.items():
        by_hand = any(one.type.endswith("Fn") or one.pointer and one.extent is not None for one in parameters)
        if not by_hand and not name.endswith("Text"):
            yield from stub(header, name, parameters)


if __name__ == "__main__":
    write = {"solenoid.h": include_file, "solenoid.F90": module, "stubs.c": stubs}[sys.argv[2]]
    print("\n".join(write(Header(Path(sys.argv[1]).read_text()))))
