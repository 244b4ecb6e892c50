"""Runs the command and the test programs, on any number of ranks and from any of the builds."""
import functools
import json
import os
import re
import subprocess
import tempfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / os.environ.get("SOLENOID_BUILD", "build")
VARIANTS = bool(os.environ.get("SOLENOID_VARIANTS"))  # set by `make test-sanitize`
SAMPLES = ROOT.parent / "shared" / "samples"

ENVIRONMENT = {
    **os.environ,
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    # One machine: no search for network fabrics, no daemon for a single rank, no wait after a failure.
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    # Nor any launcher for other machines, shared store of job data, or survey of the hardware.
    "OMPI_MCA_plm": "isolated",
    "PMIX_MCA_gds": "hash",
    "HWLOC_COMPONENTS": "-x86,-linuxio,-pci",
    "OPENBLAS_NUM_THREADS": "1",
    # MPI never frees some of its memory; -malloc_dump finds our own leaks.
    "ASAN_OPTIONS": "detect_leaks=0:quarantine_size_mb=16:malloc_context_size=5",
}


def sample(name):
    """The path of a real file; skips the test where the samples are absent."""
    if not (SAMPLES / name).exists():
        pytest.skip(f"sample {name} is absent")
    return SAMPLES / name


def launch(path, *arguments, ranks=1, cwd=None, timeout=120):
    launcher = ["mpiexec", "--quiet", "-n", str(ranks)] if ranks > 1 else []
    # Open MPI jobs that start together race for one scratch folder unless each has its own.
    with tempfile.TemporaryDirectory() as scratch:
        return subprocess.run([*launcher, str(path), *map(str, arguments)], cwd=cwd, timeout=timeout,
                              env={**ENVIRONMENT, "OMPI_MCA_orte_tmpdir_base": scratch}, stdin=subprocess.DEVNULL,
                              capture_output=True, encoding="utf-8", errors="replace")


def built(name, variant=""):
    """A built file of the default, "sanitize" or "int64" build. `make test` has only the default one."""
    variant = variant if VARIANTS else ""
    if variant == "int64" and not (BUILD / variant).exists():
        pytest.skip("no PETSc with 64-bit indices")
    return BUILD / variant / name


@functools.cache
def petsc_has(feature):
    """Whether the default build's PETSc has a package or a language, such as "hypre", "mumps" or "cxx"."""
    folder = subprocess.check_output(["pkg-config", "--variable=includedir", built("petsc").read_text().strip()],
                                     text=True).strip()
    return bool(re.search(rf"define PETSC_HAVE_{feature.upper()} ", Path(folder, "petscconf.h").read_text()))


def need_petsc(feature):
    """Skips the test if PETSc lacks this feature. None asks for nothing."""
    if feature and not petsc_has(feature):
        pytest.skip(f"PETSc has no {feature}")


def package_in(options):
    """The optional package of PETSc that these solver options select, or None."""
    return next((word for word in options.split() if word in ("hypre", "mumps")), None)


def need_format(library):
    """Skips the test if the command was built without "netcdf", "matio" or "zip"."""
    if library.upper() not in built("formats").read_text().split():
        pytest.skip(f"built without {library}")


def program(name, *arguments, variant="", **how):
    """Runs tests/programs/NAME.c, which must succeed and leak nothing, and returns what it prints."""
    done = launch(built(f"tests/programs/{name}", variant), *arguments, "-malloc_dump", **how)
    assert done.returncode == 0, done.stdout + done.stderr
    assert " bytes " not in "".join(line for line in done.stdout.splitlines() if line.startswith("[")), done.stdout
    return done.stdout


def solenoid(*arguments, variant="", **how):
    return launch(built("solenoid", variant), *arguments, **how)


def summary(*arguments, **how):
    """Runs the command, which must succeed, and returns its JSON summary."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "summary.json"
        done = solenoid(*arguments, "-summary", path, **how)
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(path.read_text())


def refusal(*arguments, status=2, **how):
    """Runs the command, which must fail with this status and one line, and returns the line."""
    done = solenoid(*arguments, **how)
    assert done.returncode == status, done.stdout + done.stderr
    assert len(done.stderr.splitlines()) == 1, done.stderr
    return done.stderr
