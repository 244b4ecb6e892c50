"""The examples in each language, built and run against an installed copy outside the checkout."""
import importlib.util
import os
import shutil
import sys

import pytest

from support import BUILD, ROOT, built, launch, need_petsc, program
from test_install import VERSION, as_built, example, flags, install, run

FORTRAN = pytest.mark.skipif(not built("libsolenoid_fortran.a").exists(), reason="built without the Fortran module")


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """With a copy of the examples, and the package in a folder of its own."""
    folder = tmp_path_factory.mktemp("prefix")
    install(f"PREFIX={folder}", f"PYTHON_DIR={folder}/python")
    shutil.copytree(ROOT / "run" / "examples", folder / "examples", ignore=lambda _, names: [
        name for name in names if "." not in name and name != "makefile"])
    return folder


def make(prefix, name):
    run("make", name, f"PKG_CONFIG_PATH={prefix}/lib/pkgconfig", "CFLAGS=-O1 -Wall -Werror", cwd=prefix / "examples")
    return prefix / "examples"


def energy(lines):
    (word, value), = map(str.split, lines)
    assert word == "energy"
    return float(value)


def python(package, *arguments, ranks=1):
    done = launch("env", f"PYTHONPATH={package}", sys.executable, *arguments, ranks=ranks, cwd=package)
    assert done.returncode == 0 and not done.stderr, done.stdout + done.stderr
    return done.stdout.splitlines()


def need_petsc4py():
    found = importlib.util.find_spec("petsc4py")
    if not found:
        pytest.skip("no petsc4py")
    ours = run("pkg-config", "--variable=libdir", built("petsc").read_text().strip()).strip()
    if not os.path.realpath(found.origin).startswith(os.path.realpath(ours) + os.sep):
        pytest.skip("petsc4py belongs to another PETSc")


@pytest.fixture(scope="module")
def in_c(prefix):
    value = energy(example(make(prefix, "array"), "array"))
    assert 1e-3 < value < 0.25  # the input has 0.28
    return pytest.approx(value, abs=1e-10)


def test_c_with_a_plain_array_on_three_ranks(prefix, in_c):
    assert energy(example(prefix / "examples", "array", ranks=3)) == in_c


@pytest.mark.parametrize("variant", ["sanitize", "int64"])
def test_the_array_call_keeps_its_set_up_and_refuses_on_every_rank(variant):
    program("array_calls", ranks=2, variant=variant)


@FORTRAN
def test_fortran_on_two_ranks(prefix, in_c):
    assert energy(example(make(prefix, "dmda"), "dmda", ranks=2)) == in_c


@FORTRAN
def test_fortran_passes_every_kind_of_argument(prefix, tmp_path):
    (tmp_path / "triangle.body").write_text("3\n0 0\n1 0\n0 1\n")
    run(*flags(prefix, "--variable=fcompiler"), ROOT / "tests" / "programs" / "calls.F90",
        *flags(prefix, "--cflags", "--libs", "solenoid-fortran"), "-o", "calls", cwd=tmp_path)
    assert example(tmp_path, "calls", "-mine_bc_xmax", "open").count("  center: 6, 5, 0") == 2


@FORTRAN
def test_every_fortran_call_has_its_stub(prefix):
    def defined(library):
        return {line.split()[-1] for line in run("nm", "-g", prefix / "lib" / library).splitlines() if " T " in line}

    assert {name.lower() for name in defined("libsolenoid.so")} <= {
        name.rstrip("_") for name in defined("libsolenoid_fortran.a")}


@pytest.mark.skipif(not shutil.which("cmake"), reason="no cmake")
def test_cmake_with_plain_compilers(prefix, in_c, tmp_path):
    need_petsc("cxx")
    run("cmake", "-S", prefix / "examples", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}", CFLAGS="")
    run("cmake", "--build", tmp_path)
    for name in ["array", "vector"] + ["dmda"] * built("libsolenoid_fortran.a").exists():
        assert energy(example(tmp_path, name)) == in_c


def test_numpy(prefix, in_c):
    assert energy(python(prefix / "python", prefix / "examples" / "ndarray.py")) == in_c


def test_petsc4py_on_two_ranks(prefix, in_c):
    need_petsc4py()
    assert energy(python(prefix / "python", prefix / "examples" / "dmda.py", ranks=2)) == in_c


def test_petsc4py_may_come_after_the_first_projection(prefix):
    """Also a DMComposite, a weight, a result in a new Vec, and an error on both ranks."""
    need_petsc4py()
    python(prefix / "python", "-c", """if True:
        import numpy as np, solenoid
        random = np.random.default_rng(0).random
        u, v, weight = random((8, 7)), random((9, 6)), 1 + random((8, 6))
        alone = solenoid.project((u, v), bc="open", weight=weight, output_potential=True)

        from petsc4py import PETSc
        dm = PETSc.DMComposite().create()
        parts = [PETSc.DMDA().create(one.shape[::-1], proc_sizes=(1, 2)) for one in (u, v, weight)]
        dm.addDM(*parts[:2])
        rows = [slice(*part.getRanges()[1]) for part in parts]
        velocity, weights = dm.createGlobalVec(), parts[2].createGlobalVec()
        velocity.array, weights.array = np.append(u[rows[0]], v[rows[1]]), weight[rows[2]].ravel()
        before = velocity.copy()
        projector = solenoid.Projector(dm, coordinates=(range(7), range(9)), bc="open", weight=weights,
                                       output_potential=True)
        result = projector(velocity)
        assert velocity.equal(before) and result.summary["ranks"] == 2
        expected = np.append(alone.velocity[0][rows[0]], alone.velocity[1][rows[1]])
        assert np.allclose(result.velocity.array, expected, rtol=0, atol=1e-8)
        assert np.allclose(result.potential, alone.potential[rows[2]], rtol=0, atol=1e-8)
        for wrong in (weights, u, PETSc.Vec()):
            np.testing.assert_raises(solenoid.Error, projector, wrong)
        np.testing.assert_raises(solenoid.Error, solenoid.project, velocity)
        """, ranks=2)


@pytest.mark.skipif(not importlib.util.find_spec("pip"), reason="no pip")
def test_pip_installs_the_checkout_offline(in_c, prefix, tmp_path):
    run(sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--no-cache-dir", "--target", tmp_path, ROOT,
        SOLENOID_BUILD=os.path.relpath(BUILD, ROOT), MAKEFLAGS=" ".join(as_built()))
    assert (tmp_path / f"solenoid-{VERSION}.dist-info").is_dir() and (tmp_path / "solenoid" / "py.typed").exists()
    assert energy(python(tmp_path, prefix / "examples" / "ndarray.py")) == in_c


def test_without_python_the_c_parts_are_still_built(tmp_path):
    commands = run("make", "-n", "install", f"BUILD={tmp_path}", *as_built(), "PYTHON=nonesuch")
    assert "src/app/main.c" in commands and not any(word in commands for word in ("nonesuch", "glue", "stubs"))
