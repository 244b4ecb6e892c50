"""What `make install` and `make dist` give, and the examples built against the install with pkg-config alone."""
import functools
import importlib.util
import os
import re
import shutil
import subprocess
import sys
import tarfile

import numpy as np
import pytest

from support import BUILD, ROOT, built, launch, need_petsc

HEADER = (ROOT / "include" / "solenoid.h").read_text()
VERSION = ".".join(re.findall(r"define SOL_VERSION_\w+ (\d+)", HEADER))
SONAME = "libsolenoid.so." + VERSION.split(".")[0]
# Under `make test`, the outer make's flags and job server are none of an inner one's business.
CLEAN = {name: value for name, value in os.environ.items() if not name.startswith(("MAKE", "MFLAGS"))}
WITH_THE_COMMAND = {
    "bin/solenoid", "bin/solenoid-plot", "bin/solenoid-plot-study",
    *(f"share/solenoid/plot/{name}.py" for name in ("plot", "plot_study", "drawing", "fields")),
    *(f"share/solenoid/examples/{path.name}" for path in (ROOT / "run" / "examples").iterdir()
      if path.suffix or path.name == "makefile")}


def run(*command, cwd=ROOT, **environment):
    done = subprocess.run(list(map(str, command)), cwd=cwd, env={**CLEAN, **environment}, capture_output=True,
                          text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def as_built():
    """The settings under which make finds the build's own PETSc and formats."""
    absent = {"NETCDF", "MATIO", "ZIP"} - set(built("formats").read_text().split())
    return [f"PETSC_PC={built('petsc').read_text().strip()}", *(f"{name}=no" for name in absent)]


def install(*settings):
    return run("make", "install", f"BUILD={os.path.relpath(BUILD, ROOT)}", *as_built(), *settings)


def flags(prefix, *what):
    return run("pkg-config", *what, "solenoid", PKG_CONFIG_PATH=str(prefix / "lib" / "pkgconfig")).split()


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


@functools.cache
def installed(base):
    """One installed copy under pytest's base folder, for every module that only reads it."""
    install(f"PREFIX={base}/installed")
    return base / "installed"


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    return installed(tmp_path_factory.getbasetemp())


@pytest.fixture(scope="module")
def examples(prefix, tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    for name in ("host.c", "flow.c", "makefile"):
        shutil.copy(prefix / "share" / "solenoid" / "examples" / name, folder)
    run("make", f"PKG_CONFIG_PATH={prefix}/lib/pkgconfig", "CFLAGS=-O1 -Wall -Werror", cwd=folder)
    return folder


def example(folder, name, *arguments, ranks=1):
    """Runs it, with nothing left for -malloc_dump to list, and returns its lines."""
    done = launch(folder / name, *arguments, "-malloc_dump", "-options_left", 0, ranks=ranks, cwd=folder)
    assert done.returncode == 0 and not done.stderr, done.stdout + done.stderr
    assert not re.search(r"^\[", done.stdout, re.MULTILINE), done.stdout
    return done.stdout.splitlines()


def test_destdir_stages_the_installed_names(tmp_path):
    install(f"DESTDIR={tmp_path}/a stage", "PREFIX=/opt/solenoid")
    staged = tmp_path / "a stage" / "opt" / "solenoid"
    options = {f"share/solenoid/{path.relative_to(ROOT)}" for path in (ROOT / "options").rglob("*.*")}
    assert options
    package, = staged.glob("lib/python*/site-packages/solenoid")
    bindings = {f"{package.relative_to(staged)}/{name}" for name in files_in(BUILD / "python" / "solenoid")
                if not name.endswith(".pyc")}
    if built("libsolenoid_fortran.a").exists():
        bindings |= {"include/solenoid/solenoid.mod", "include/solenoid/finclude/solenoid.h",
                     "lib/libsolenoid_fortran.a", "lib/pkgconfig/solenoid-fortran.pc"}
    assert {str(path.relative_to(staged)) for path in tmp_path.rglob("*") if path.is_file()} == {
        *options, *bindings, *WITH_THE_COMMAND,
        "lib/cmake/Solenoid/SolenoidConfig.cmake", "lib/cmake/Solenoid/SolenoidConfigVersion.cmake",
        "include/solenoid.h", "lib/libsolenoid.a", "lib/libsolenoid.so", f"lib/{SONAME}",
        f"lib/libsolenoid.so.{VERSION}", "lib/pkgconfig/solenoid.pc"}
    described = (staged / "lib" / "pkgconfig" / "solenoid.pc").read_text()
    assert "prefix=/opt/solenoid\n" in described and str(tmp_path) not in described and str(ROOT) not in described


def test_without_hdf5_the_library_alone_is_installed(prefix, tmp_path):
    """A header that stops the compiler stands for the missing HDF5."""
    (tmp_path / "H5pubconf.h").write_text("#error\n")
    missing = [f"HDF5_CFLAGS=-I{tmp_path}", "HDF5_LIBS=-lnonesuch"]
    assert "the library alone" in install(f"PREFIX={tmp_path}/alone", *missing)
    assert files_in(tmp_path / "alone") == files_in(prefix) - WITH_THE_COMMAND
    commands = run("make", "-n", "library", f"BUILD={tmp_path}/build", *as_built(), *missing)
    assert "src/bodies/shapes/mark.c" in commands and not re.search("src/(io|app)|nonesuch|SOL_HAVE", commands)


def test_the_library_links_no_file_format(prefix):
    assert not re.search("hdf5|netcdf|matio|libzip|expat", run("readelf", "-d", prefix / "lib" / "libsolenoid.so"))


def test_a_format_can_be_switched_off(tmp_path):
    commands = run("make", "-n", f"BUILD={tmp_path}", *as_built(), "NETCDF=no", "ZIP=no")
    assert "src/io/" in commands and not re.search("HAVE_NETCDF|-lnetcdf|HAVE_ZIP|-lzip", commands)


def test_a_self_built_petsc_gives_its_compiler_mpi_and_lapack(tmp_path):
    """The files by which PETSc describes itself, for one with everything in folders of its own."""
    lib, compiler = tmp_path / "arch" / "lib", tmp_path / "owncc"
    for folder in ("pkgconfig", "petsc/conf"):
        (lib / folder).mkdir(parents=True)
    compiler.write_text("#!/bin/sh\necho gcc -I/own/mpi/include -L/own/mpi/lib -lownmpi\n")
    compiler.chmod(0o755)
    lapack = "-Wl,-rpath,/own/blas -L/own/blas -lflame -lblis"
    (lib / "petsc" / "conf" / "petscvariables").write_text(f"BLASLAPACK_LIB = {lapack}\n")
    (lib / "pkgconfig" / "PETSc.pc").write_text(
        f"libdir={lib}\nccompiler={compiler}\nName: PETSc\nDescription: PETSc\nVersion: 3.25.0\n"
        f"Libs: -L{lib} -lpetsc\nLibs.private: -L/own/fftw -lfftw3 {lapack} -lX11\n")
    settings = [f"PETSC_DIR={tmp_path}", "PETSC_ARCH=arch", f"BUILD={tmp_path}/lib/pkgconfig"]
    run("make", f"{tmp_path}/lib/pkgconfig/solenoid.pc", *settings)
    assert flags(tmp_path, "--variable=ccompiler") == [str(compiler)]
    given = flags(tmp_path, "--cflags", "--libs", "--static")
    assert {"-I/own/mpi/include", "-lownmpi", "-L/own/fftw", *lapack.split()} <= set(given)
    assert not {"-lmpi", "-llapack", "-lX11"} & set(given)
    assert re.search(rf"-shared .*\n.*{lapack}", run("make", "-n", "library", *settings))
    assert run("make", "-nB", "host", f"PKG_CONFIG_PATH={tmp_path}/lib/pkgconfig", "--no-print-directory",
               cwd=ROOT / "run" / "examples").startswith(str(compiler))


def test_the_installed_command_finds_its_options_files(prefix, tmp_path):
    done = launch(prefix / "bin" / "solenoid", "-case", "square_periodic", "-output", "square.h5", cwd=tmp_path)
    assert done.returncode == 0 and (tmp_path / "square.h5").exists(), done.stderr


def test_the_library_has_a_soname_and_exports_the_header_alone(prefix):
    library = prefix / "lib" / "libsolenoid.so"
    assert f"soname: [{SONAME}]" in run("readelf", "-d", library, LC_ALL="C")
    assert flags(prefix, "--modversion") == [VERSION]
    exported = {line.split()[-1] for line in run("nm", "-D", "--defined-only", library).splitlines()}
    assert exported == set(re.findall(r"^SOL_EXTERN [^(\[]*?(\w+)[(\[]", HEADER, re.MULTILINE))


def test_the_header_compiles_and_links_as_cxx(prefix, tmp_path):
    need_petsc("cxx")
    (tmp_path / "host.cxx").write_text("""#include <solenoid.h>
        #include <cstdio>
        int main() {
          PetscInt major, minor, patch;
          if (SolGetVersion(&major, &minor, &patch)) return 1;
          std::printf("%d.%d.%d %s", int(major), int(minor), int(patch), SolShapes[SOL_SHAPE_BALL]);
        }""")
    run(*flags(prefix, "--variable=cxxcompiler"), "-Wall", "-Werror", "host.cxx", *flags(prefix, "--cflags", "--libs"),
        "-o", "host", cwd=tmp_path)
    assert launch(tmp_path / "host").stdout == f"{VERSION} ball"


def test_the_tarball_holds_all_that_the_build_needs(tmp_path):
    """The tarball is made in a copy, to leave the source tree alone, and then asked for a dry run."""
    copy = tmp_path / "source"
    shutil.copytree(ROOT, copy, ignore=lambda folder, names: [
        name for name in names if folder == str(ROOT) and (name.startswith((".git", "build")) or name == BUILD.name)])
    run("make", "dist", cwd=copy)
    with tarfile.open(copy / f"solenoid-{VERSION}.tar.gz") as archive:
        packed = {name.partition("/")[2] for name in archive.getnames()}
    run("tar", "-xzf", copy / f"solenoid-{VERSION}.tar.gz", cwd=tmp_path)
    assert "src/bodies/shapes/mark.c" in run("make", "-n", "install", "programs", *as_built(),
                                             cwd=tmp_path / f"solenoid-{VERSION}")

    # The compiler has listed every source and header that it read.
    used = {name for path in BUILD.glob("src/**/*.d") for name in re.findall(r"\S+\.[ch]\b", path.read_text())}
    used = {name for name in used if not os.path.isabs(name) and BUILD not in (ROOT / name).parents}
    assert used and {name for name in used if (ROOT / name).exists()} <= packed
    if (ROOT / ".git").exists():
        assert set(run("git", "ls-files").splitlines()) - packed <= {".gitignore"}


@pytest.mark.skipif(not importlib.util.find_spec("pip"), reason="no pip")
def test_an_editable_install_runs_the_sources_where_they_lie(tmp_path):
    run(sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--no-cache-dir", "--target", tmp_path, "-e",
        ROOT, SOLENOID_BUILD=os.path.relpath(BUILD, ROOT), MAKEFLAGS=" ".join(as_built()))
    done = launch(sys.executable, "-B", "-c", f"""if True:
        import os, site, numpy
        site.addsitedir({str(tmp_path)!r})
        import solenoid
        result = solenoid.project(numpy.ones((8, 8, 2)), bc="slip", solver="multigrid")
        print(os.path.realpath(solenoid.__file__), abs(result.velocity[:, 0, 0]).max())
        """, cwd=tmp_path)
    assert done.stdout.split() == [str(ROOT / "src" / "python" / "solenoid" / "__init__.py"), "0.0"], done.stderr


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_host_example(examples, ranks):
    _, before, _, after = example(examples, "host", ranks=ranks)[-1].split()
    assert float(before) > 1 and float(after) < 1e-10 * float(before)


def test_the_taylor_green_vortex_decays_at_second_order(examples):
    errors = [float(example(examples, "flow", "-n", n, "-steps", n, "-nu", 0.1, ranks=ranks)[-1].split()[1])
              for n, ranks in ((16, 1), (32, 2), (64, 1))]
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx(2, abs=0.05)
    # The five-point Laplacian decays the mode at 2 nu (1 - h^2 / 12).
    assert errors[-1] == pytest.approx(0.2 * (2 * np.pi / 64)**2 / 12 * np.exp(-0.2), rel=0.02)


def test_a_cylinder_moves_for_200_steps_in_flat_memory(examples):
    """It crosses the periodic face on the way."""
    energies = []
    for ranks in (1, 2):
        lines = example(examples, "flow", "-cylinder", "-n", 48, "-steps", 200, ranks=ranks)
        step, energy, divergence, resident, allocated = np.array([line.split()[1::2] for line in lines], float).T
        assert step[-1] == 200 and divergence.max() < 1e-9
        # The list of covered rows grows once, when the body first wraps.
        assert allocated[1] > 0 and len(set(allocated[1:])) <= 2 and allocated[-1] - allocated[1] < 4096
        assert resident[-1] - resident[1] < 2**19
        energies.append(energy)
    assert energies[0] == pytest.approx(energies[1], rel=1e-7)
    assert energies[0][0] == pytest.approx(np.pi * 0.6**2 / 2, rel=0.3)  # the potential flow, on a coarse grid
    assert energies[0][0] < energies[0][-1] < 10 * energies[0][0]  # towing works on the fluid, and stays stable
