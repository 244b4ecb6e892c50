"""The Python package among signals, threads, process pools and ranks."""
import contextlib
import re
import signal
import sys
import threading
import time

import numpy as np
import pytest

from support import BUILD, launch
from test_bindings import need_petsc4py
from test_python import BALL, faces, solenoid

pytestmark = pytest.mark.filterwarnings("ignore::solenoid.ProjectionWarning")

# It would take many minutes: one sweep of this iteration removes next to nothing.
ENDLESS = {"ksp_type": "richardson", "pc_type": "jacobi", "ksp_richardson_scale": 1e-9, "ksp_max_it": 10**8}


class Alarm(Exception):
    pass


@pytest.fixture
def alarm():
    """A function that makes a handler raise after so many seconds."""
    def ring(number, frame):
        raise Alarm

    if threading.current_thread() is not threading.main_thread():
        pytest.skip("only the main thread handles signals")
    earlier = signal.signal(signal.SIGALRM, ring)
    yield lambda seconds: signal.setitimer(signal.ITIMER_REAL, seconds)
    signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, earlier)


def divergence(velocity):
    return abs(np.diff(velocity[0], axis=1) + np.diff(velocity[1], axis=0)).max()


def run_script(folder, text, ranks):
    (folder / "script.py").write_text(text)
    done = launch("env", f"PYTHONPATH={BUILD}/python", sys.executable, "script.py", ranks=ranks, cwd=folder, timeout=60)
    assert done.returncode == 0 and not done.stderr, done.stdout + done.stderr
    return done.stdout


def test_a_signal_stops_a_solve_and_the_projector_goes_on(alarm, capfd):
    velocity = faces(32, 32)
    projector = solenoid.Projector(velocity, bc="open", **ENDLESS)
    start = time.monotonic()
    with pytest.raises(Alarm):
        alarm(0.05)
        projector(velocity)
    assert time.monotonic() - start < 10 and capfd.readouterr() == ("", "")
    projector.update(**dict.fromkeys(ENDLESS))
    assert divergence(projector(velocity).velocity) < 1e-8

    def slow(x, y):
        alarm(1e-5)  # it rings in here, or in the library before the next call
        return 1, 0

    for _ in range(20):
        with pytest.raises(Alarm):
            solenoid.project(velocity, bc="open", body={**BALL, "velocity": slow}, **ENDLESS)
        alarm(0)
    assert capfd.readouterr() == ("", "")


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")  # a destructor may meet the signal
def test_a_signal_at_any_moment_leaves_the_projector_sound(alarm):
    velocity = faces(8, 8)
    projector = solenoid.Projector(velocity, bc="open", body=BALL, pc_type="jacobi")
    expected = projector(velocity).velocity[0]
    for delay in np.linspace(1e-5, 2e-3, 200):
        with contextlib.suppress(Alarm):
            alarm(delay)
            projector.update(body_radius=BALL["radius"])
            projector(velocity)
            alarm(0)
        assert projector(velocity).velocity[0] == pytest.approx(expected, abs=1e-8)
    assert solenoid.library.DEPTH.value == 0


def test_progress_shows_each_iteration_and_may_stop_the_solve(capfd):
    velocity, steps = faces(16, 16), []
    projector = solenoid.Projector(bc="open", pc_type="jacobi", progress=lambda *step: steps.append(step))
    summary = projector(velocity).summary
    assert [step[:2] for step in steps] == [(0, i) for i in range(summary["iterations"] + 1)]
    assert steps[-1][2] / steps[0][2] == pytest.approx(summary["residual"], rel=0.01)

    projector.update(progress=lambda solve, iteration, residual: 1 / (3 - iteration))
    with pytest.raises(ZeroDivisionError):
        projector([velocity, velocity])
    projector.update(progress=True)
    assert divergence(projector(velocity).velocity) < 1e-8
    assert re.fullmatch(r"(\rsolve 1, iteration \d+, residual \S+, \d+ s *)+\r +\r", capfd.readouterr().err)


def test_an_interrupt_on_one_rank_stops_both(tmp_path):
    """First in a solve, and then before one, where the other rank is on its way to a collective call."""
    need_petsc4py()
    run_script(tmp_path, f"""if True:
        import os, signal, numpy as np, solenoid
        from petsc4py import PETSc
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        dm = PETSc.DMDA().create((16, 16), dof=2)
        velocity, is_second = dm.createGlobalVec(), dm.comm.rank == 1
        velocity.setRandom()
        projector = solenoid.Projector(dm, bc="open", **{ENDLESS})

        def inflow(x, y):
            if is_second:
                os.kill(os.getpid(), signal.SIGALRM)
            return 1, 0

        for keywords in ({{}}, dict(bc_xmin_velocity=inflow)):
            projector.update(**keywords)
            signal.setitimer(signal.ITIMER_REAL, 0.2 * (is_second and not keywords))
            try:
                projector(velocity)
                raise AssertionError("the solve went on")
            except KeyboardInterrupt:
                assert signal.getsignal(signal.SIGALRM) is signal.default_int_handler
        projector.update(bc_xmin_velocity=None, measure=True, **dict.fromkeys({list(ENDLESS)}))
        summary = projector(velocity).summary
        assert summary["divergence_after"] < 1e-7 * summary["divergence_before"]
        """, ranks=2)


POOLS = """
import multiprocessing, threading, time, numpy as np, solenoid

def energy(seed=0, **keywords):
    velocity = np.random.default_rng(seed).random((8, 8, 2))
    return solenoid.project(velocity, bc="open", **keywords).summary["kinetic_energy"]

def in_pool(method):
    with multiprocessing.get_context(method).Pool(1) as pool:
        return pool.apply(energy)

if __name__ == "__main__":
"""


def test_a_pool_forks_while_another_thread_projects(tmp_path):
    run_script(tmp_path, POOLS + """
    solving = threading.Event()
    thread = threading.Thread(target=lambda: energy(progress=lambda *step: (solving.set(), time.sleep(0.1))))
    thread.start()
    solving.wait()
    assert in_pool("fork") == energy() > 0
    """, ranks=1)


def test_pools_under_mpiexec_work_or_name_the_remedy(tmp_path):
    assert "get_context('spawn')" in run_script(tmp_path, POOLS + """
    import os
    is_first = os.environ.get("OMPI_COMM_WORLD_RANK", os.environ.get("PMI_RANK")) == "0"
    before = is_first and in_pool("fork")
    own = energy()
    if is_first:
        assert before == in_pool("spawn") == in_pool("forkserver") == own > 0
        try:
            in_pool("fork")
        except solenoid.Error as error:
            print(error)
    """, ranks=2)
