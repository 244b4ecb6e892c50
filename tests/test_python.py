"""The Python package, against the command and against NumPy's own differences."""
import contextlib
import ctypes
import gc
import importlib
import json
import re
import os
import sys
from concurrent.futures import ThreadPoolExecutor

import h5py
import numpy as np
import pytest

from support import BUILD, launch, summary

solenoid = importlib.import_module("solenoid")

pytestmark = pytest.mark.filterwarnings("ignore::solenoid.ProjectionWarning")

OF_FILES = {"input", "output", "format", "time_read", "time_write"}
BALL = {"shape": "ball", "radius": 2.2, "center": (6, 5), "velocity": (1, 0)}


def random(*shape):
    return np.random.default_rng(sum(shape)).uniform(-1, 1, shape)


def faces(ny, nx):
    return random(ny, nx + 1), random(ny + 1, nx)


def by_command(folder, datasets, options, output="out.h5"):
    with h5py.File(folder / "in.h5", "w") as file:
        file.update(datasets)
    report = summary("-input", folder / "in.h5", "-output", folder / "out.h5", *options.split())
    with h5py.File(folder / output) as file:
        return {name: item[...] for name, item in file.items() if isinstance(item, h5py.Dataset)}, report


def assert_same_summary(ours, theirs):
    assert {"layout", "method", "divergence_after", "iterations", "time_apply"} <= set(json.loads(json.dumps(ours)))
    for key in set(ours) & set(theirs) - {"time_setup", "time_apply", "notes", "warnings", "fields", "axis_order"}:
        expected = np.array(theirs[key]) if theirs[key] and re.search("impulse|displaced", key) else theirs[key]
        assert pytest.approx(expected, rel=1e-9, abs=1e-10) == ours[key], key
    assert set(theirs) ^ set(ours) == OF_FILES


def test_nodes_in_3d_give_what_the_command_gives(tmp_path):
    velocity, mask = random(6, 8, 10, 3), random(6, 8, 10) > 0.9
    axes = {"x": np.arange(10.0), "y": np.arange(8.0)**1.2, "z": 1 + np.arange(6) / 2}
    file, report = by_command(tmp_path, {"velocity": velocity, "mask": mask, **axes},
                              "-bc dirichlet -bc_x periodic -margin_cells 0,2,3 -solver multigrid -ksp_rtol 1e-9 "
                              "-mask_velocity 1,2,3 -output_divergence -output_vorticity")
    result = solenoid.project(velocity, coordinates=list(axes.values()), mask=mask, mask_velocity=np.arange(1, 4),
                              bc="dirichlet", bc_x="periodic", margin_cells=(0, 2, 3), solver="multigrid",
                              ksp_rtol=1e-9, output_divergence=True, output_vorticity=True, output_mask=True)
    for name in ("velocity", "divergence", "vorticity", "mask"):
        np.testing.assert_allclose(getattr(result, name), file[name], rtol=0, atol=1e-11)
    assert result.potential is None
    assert_same_summary(result.summary, report)


def test_a_staggered_field_with_bodies_gives_what_the_command_gives(tmp_path):
    (u, v), outline = faces(12, 16), tmp_path / "wedge.body"
    outline.write_text("3\n9 3\n13 4\n10 7\n")
    file, report = by_command(tmp_path, {"u": u, "v": v, "x": np.arange(17) - 1.0, "y": 0.8 * np.arange(13)},
                              "-bc_x open -bc_y slip -surface cut -bodies a,b -body_a_shape ball -body_a_radius 2.2 "
                              f"-body_a_center 6,5 -body_a_velocity 1,0 -body_b_file {outline}")
    result = solenoid.project([u, v], spacing=(1, 0.8), origin=(-1, 0), bc={"x": "open", "y": "slip"}, surface="cut",
                              bodies=[BALL, {"file": outline}])
    for ours, name in zip(result.velocity, "uv", strict=True):
        np.testing.assert_allclose(ours, file[name], rtol=0, atol=1e-11)
    assert_same_summary(result.summary, report)


def test_weight_source_and_potential():
    (u, v), weight, source = faces(9, 11), 2 + random(9, 11), random(9, 11)
    result = solenoid.project((u, v), 0.5, "open", weight=weight.T.copy().T, source=source, output_potential=True)
    assert np.diff(result.velocity[0], axis=1) + np.diff(result.velocity[1], axis=0) == pytest.approx(0.5 * source)
    change = -np.diff(result.potential, axis=1) / 0.5 / ((weight[:, 1:] + weight[:, :-1]) / 2)
    assert (result.velocity[0] - u)[:, 1:-1] == pytest.approx(change)


def test_a_slight_flux_is_balanced_unless_that_is_declined():
    u, v = np.ones((8, 9)), np.zeros((9, 8))
    u[:, -1] = 1.001
    assert solenoid.project((u, v), bc="fixed").summary["balanced_values"] > 0
    with pytest.raises(solenoid.ConvergenceError, match="flux"):
        solenoid.project((u, v), bc="fixed", balance=False)


@pytest.mark.parametrize("bc", ["periodic", "open"])
def test_any_memory_order_and_type_gives_one_result_and_keeps_the_input(bc):
    whole = np.rint(100 * random(4, 6, 8, 3))
    projector = solenoid.Projector(whole.shape, bc=bc)
    expected = projector(whole).velocity
    assert abs(expected - whole).max() > 1

    def shifted(bytes):
        array = np.ndarray(whole.shape, float, bytearray(whole.nbytes + bytes), bytes)
        array[...] = whole
        return array

    for given in (whole, np.asfortranarray(whole), np.repeat(whole, 2, axis=1)[:, ::2], whole[::-1].copy()[::-1],
                  whole.astype(">f8"), whole.astype("f4"), whole.astype("i2"), shifted(8), shifted(3)):
        given.flags.writeable = False
        np.testing.assert_allclose(projector(given).velocity, expected, rtol=0, atol=1e-11)
        assert (given == whole).all()
    assert projector(whole.tolist()).velocity == pytest.approx(expected)
    assert np.stack(solenoid.project(tuple(np.moveaxis(whole, -1, 0)), bc=bc).velocity, -1) == pytest.approx(expected)


def test_a_view_of_a_result_outlives_later_calls():
    projector, velocity = solenoid.Projector(bc="periodic"), random(8, 8, 2)
    view = projector(velocity).velocity[1:, :, 0].T
    kept = view.copy()
    addresses = {projector(factor * velocity).velocity.ctypes.data for factor in (2, 3, 4)}
    assert (view == kept).all() and len(addresses) == 1


def test_a_projector_keeps_its_set_up_while_a_body_moves():
    velocity, mask = faces(12, 16), random(12, 16) > 0.95
    projector = solenoid.Projector(velocity, bc="open", body=BALL, ksp_max_it=500)
    first = projector(velocity).summary
    assert first["divergence_after"] is None and first["iterations"] > 0
    projector.update(body_center=(9, 6), mask=mask, measure=True)
    with pytest.raises(solenoid.Error, match="body_centre"):
        solenoid.Projector(velocity, bc="open", body=BALL).update(body_centre=(1, 1))
    moved = projector(velocity)
    fresh = solenoid.project(velocity, bc="open", body={**BALL, "center": (9, 6)}, mask=mask)
    assert moved.summary["time_setup"] == first["time_setup"] and moved.summary["divergence_unlocked"] < 1e-9
    assert moved.summary["findings"] == fresh.summary["findings"] and moved.summary["notes"] == fresh.summary["notes"]
    assert moved.velocity[0] == pytest.approx(fresh.velocity[0], abs=1e-9)

    projector.update(body=None, body_center=None, mask=None, bc="slip")
    with pytest.raises(solenoid.Error):
        projector.update(body=BALL, method="kinematic")
    assert projector(velocity).velocity[0] == pytest.approx(solenoid.project(velocity, bc="slip").velocity[0])


def test_options_stay_with_their_projector_in_any_thread():
    velocity = faces(16, 16)
    loose = solenoid.Projector(velocity, bc="open", body=BALL, ksp_rtol=1e-2, pc_type="jacobi")
    tight = solenoid.Projector(velocity, bc="open", body=BALL)
    with ThreadPoolExecutor(4) as pool:
        residuals = list(pool.map(lambda one: one(velocity).summary["residual"], [loose, tight] * 8))
    assert min(residuals[::2]) > 1e-5 and max(residuals[1::2]) < 1e-9
    assert "ksp_rtol" in " ".join(solenoid.project(random(8, 8, 2), bc="periodic", ksp_rtol=1e-3).summary["notes"])


@pytest.mark.parametrize("velocity, keywords, cause", [
    (None, {"bc": None}, "face xmin has no type"),
    (None, {"bc": "opne"}, "takes one of"),
    (None, {"metod": "exact"}, "metod is unknown"),
    (None, {"bc_z": "open"}, "bc_z"),
    (None, {"ksp_rtoll": 1e-3}, "ksp_rtoll is misspelt"),
    (None, {"pc_type": "nonesuch"}, "nonesuch"),
    (None, {"solver": "nonesuch"}, "multigrid"),
    (None, {"options_file": "nonesuch"}, "nonesuch"),
    (None, {"body_file": "nonesuch.stl"}, "nonesuch.stl"),
    (None, {"body_angle": 3}, "no shape"),
    (None, {"method": ""}, "give it a value"),
    (None, {"components": (1, 0)}, "for a DM"),
    (None, {"spacing": 0}, "positive"),
    (None, {"spacing": (1, 2, 3)}, "spacing has the shape"),
    (None, {"coordinates": (np.arange(6), np.arange(8))}, "8 nodes, but 6"),
    (None, {"coordinates": (np.arange(8), -np.arange(6))}, "must increase"),
    (None, {"coordinates": np.meshgrid(range(8), range(6))}, "vectors"),
    (None, {"mask": np.ones((8, 6))}, r"\(6, 8\)"),
    (None, {"mask_velocity": (1, 0)}, "without a mask"),
    (None, {"weight": np.zeros((6, 8))}, "weight"),
    (None, {"bc": "dirichlet", "method": "kinematic", "output_potential": True}, "no potential"),
    (None, {"ksp_max_it": 1, "pc_type": "none"}, "converge"),
    (np.full((6, 8, 2), np.nan), {}, "NaN"),
    (np.ma.masked_greater(random(6, 8, 2), 0.9), {}, "NaN"),
    (np.zeros((2, 6, 8)), {}, "shape"),
    (np.zeros((0, 8, 2)), {}, "y"),
    (np.zeros((3, 8, 2)), {}, "at least 4"),
    (np.zeros((1, 6, 8, 3)), {}, "at least 4"),
    (np.zeros((6, 8, 2), complex), {}, "real numbers"),
    ((np.zeros((6, 8)), np.zeros((9, 5))), {}, "entries"),
    ("field.h5", {}, "real numbers"),
])
def test_an_error_is_one_line_and_prints_nothing(velocity, keywords, cause, capfd):
    with pytest.raises(solenoid.Error, match=cause) as caught:
        solenoid.project(random(6, 8, 2) if velocity is None else velocity, **{"bc": "open", **keywords})
    assert "\n" not in str(caught.value) and capfd.readouterr() == ("", "")


class Heap(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in "arena a b c mapped d e used free f".split()]


def test_a_thousand_calls_leave_memory_flat():
    """It counts what is allocated: resident memory also follows which free pages the earlier tests have touched."""
    mallinfo = getattr(ctypes.CDLL(None), "mallinfo2", None) or pytest.skip("the C library has no mallinfo2")
    mallinfo.restype = Heap
    velocity = random(8, 8, 2)
    kept = solenoid.Projector(bc="open", body=BALL, output_potential=True)

    def held_after(calls):
        for call in range(calls):
            kept.update(body_velocity=(call, 0))
            kept(velocity)
            if call % 4 == 0:
                solenoid.project(velocity, bc="periodic", mask=velocity[..., 0] > 0.9)
                with contextlib.suppress(solenoid.Error):
                    solenoid.project(velocity, bc="open", metod=1)
        garbage, heap = gc.collect(), mallinfo()  # collecting also empties the interpreter's free lists
        return garbage, np.array([heap.used + heap.mapped, sys.getallocatedblocks()])

    gc.disable()  # nothing may wait for the collector either
    try:
        (_, start), (garbage, end) = held_after(100), held_after(1000)
    finally:
        gc.enable()
    assert garbage == 0 and (end - start < [2**16, 1000]).all(), end - start


def test_the_interpreter_keeps_its_signals_environment_and_status():
    """It has none of the settings with which the tests start MPI."""
    bare = ["-i", f"PATH={os.environ['PATH']}", f"PYTHONPATH={BUILD}/python"]
    done = launch("env", *bare, sys.executable, "-c", """if True:
        import atexit, os, signal, subprocess, sys, numpy
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
        import solenoid
        atexit.register(lambda: print(solenoid.project(velocity, bc="open").summary["method"]))
        before, velocity = subprocess.check_output("env"), numpy.ones((8, 8, 2))
        alive = solenoid.Projector(velocity, bc="open")
        assert subprocess.check_output("env") == before
        if not os.fork():
            sys.exit(alive(velocity).summary["ranks"])
        assert os.waitstatus_to_exitcode(os.wait()[1]) == 1
        os.kill(os.getpid(), signal.SIGPIPE)
        try:
            os.kill(os.getpid(), signal.SIGINT)
        except KeyboardInterrupt:
            sys.exit(7)
        """)
    assert (done.returncode, done.stdout, done.stderr) == (7, "exact\nexact\n", "")
