"""Forces in a time loop, against flows whose forces are known. validate.py has the long runs."""
import sys

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator, cg

import flows
from support import ROOT, built, launch


def channel(*options, ranks=1, timeout=120):
    """Time, drag and lift from run/examples/channel.c."""
    done = launch(built("run/examples/channel"), *options, ranks=ranks, timeout=timeout)
    assert done.returncode == 0 and not done.stderr, done.stdout + done.stderr
    return np.array([line.split()[1::2] for line in done.stdout.splitlines()], float).T


def test_the_channel_has_the_benchmarks_drag_at_any_step_and_on_any_ranks():
    _, drags, lifts = channel("-cells", 10, "-end_time", 8, "-print_every", 100)
    assert drags[-1] == pytest.approx(5.57954, rel=0.007) and lifts[-1] == pytest.approx(0.0106, abs=1e-3)
    assert channel("-cells", 10, "-end_time", 8, "-dt", 0.00125)[1][-1] == pytest.approx(drags[-1], rel=1e-4)
    assert channel("-cells", 10, "-end_time", 1, ranks=3)[1][-1] == pytest.approx(drags[0], rel=1e-5)


def test_the_demo_draws_the_vortex_street(tmp_path):
    done = launch(sys.executable, ROOT / "run/vortex_street.py", "--channel", built("run/examples/channel"),
                  "--cells", 10, "--end-time", 0.2, "--output", tmp_path / "street.png")
    assert done.returncode == 0 and (tmp_path / "street.png").read_bytes().startswith(b"\x89PNG"), done.stderr


def couette(n, folder, surface="viscous"):
    """The torques on a spinning cylinder and on the ring around it, over the exact one."""
    inner, outer, h = 0.2, 0.45, 1 / n
    turn = np.exp(1j * np.linspace(0, 2 * np.pi, 1441))
    ring = np.r_[0.72 * turn, outer * turn[::-1]]
    np.savetxt(folder / "ring.txt", np.c_[ring.real, ring.imag])
    projector = flows.solenoid.Projector(
        spacing=h, bc="slip", surface=surface, viscosity=1, time_step=(dt := h * h / 5), warm_start=True, ksp_rtol=1e-6,
        bodies=[{"shape": "ball", "radius": inner, "center": (0.5, 0.5), "spin": 1},
                {"file": folder / "ring.txt", "center": (0.5, 0.5)}])
    u = np.zeros((n, n + 1)), np.zeros((n + 1, n))
    for _ in range(round(0.06 / dt)):
        result = projector.apply(tuple(a + dt * rate for a, rate in zip(u, flows.rate(u, h, 1, advects=False))))
        u = result.velocity
    return np.array(result.summary["angular_impulse"])[:, 2] / dt * (outer ** 2 - inner ** 2) / (
        4 * np.pi * inner ** 2 * outer ** 2)


@pytest.mark.parametrize("n", [32, 64])
def test_the_couette_torque_on_both_cylinders(n, tmp_path):
    assert couette(n, tmp_path) == pytest.approx([1, -1], rel=0.003)


def stokes_drag(n, fraction, steps=60):
    """F / (6 pi mu a U) in a cubic array of spheres, by a solver with implicit viscosity as host.md describes it."""
    h, radius, dt = 1 / n, (3 * fraction / 4 / np.pi) ** (1 / 3), 0.01
    u, pressure = [np.zeros((n, n, n))] * 3, np.zeros((n, n, n))
    projector = flows.projector(h, 1, dt, body_shape="ball", body_radius=radius, body_center=(0.51, 0.47, 0.5),
                                output_potential=True)
    frictions, _ = projector.friction(tuple(u))
    for _ in range(steps):
        given = []
        for c, friction in enumerate(frictions):
            fluid, push = friction < 1e300, u[c] + dt * ((c == 0) - (pressure - np.roll(pressure, 1, -1 - c)) / h)
            diagonal = 1 + dt * np.where(fluid, friction, 0)

            def viscous(a):
                return dt * sum(np.roll(a, 1, d) - 2 * a + np.roll(a, -1, d) for d in range(3)) / h ** 2

            def implicit(a):
                return (fluid * (diagonal * a.reshape(fluid.shape) - viscous(a.reshape(fluid.shape)))).ravel()

            jacobi = LinearOperator((n ** 3,) * 2, lambda a: a / (diagonal + 6 * dt / h ** 2).ravel())
            solved, _ = cg(LinearOperator((n ** 3,) * 2, implicit), (fluid * push).ravel(), u[c].ravel(), M=jacobi,
                           atol=1e-7 * dt * n ** 1.5, maxiter=15)
            given.append(push + viscous(solved.reshape(fluid.shape)))
        result = projector.apply(tuple(given))
        u, pressure = result.velocity, pressure + result.potential / dt
    force = -result.summary["impulse"][0][0] / dt
    assert force == pytest.approx(1, rel=1e-3)  # all that drives the fluid
    return force / (6 * np.pi * radius * u[0].mean())


def test_the_stokes_drag_of_a_cubic_array_of_spheres():
    """Zick and Homsy (1982), table 2."""
    assert stokes_drag(24, 0.125) == pytest.approx(4.292, rel=0.01)


@pytest.mark.parametrize("reynolds, most", [(40, 0.11), (200, 0.33)])
def test_a_towed_cylinder_has_the_drag_of_one_at_rest_and_little_jitter(reynolds, most):
    (towed, jitter), (resting, _) = (flows.trend_and_jitter(*flows.drag_history(reynolds, tows, 6))
                                     for tows in (True, False))
    assert towed == pytest.approx(resting, rel=0.01) and jitter <= most


def test_a_plate_between_two_rows_of_values_holds_the_flow_where_it_is():
    """Plane Poiseuille flow between the plate and its periodic image."""
    n, h = 16, 1 / 16
    for height in (0.5, 0.5 + 0.3 * h):
        projector = flows.projector(h, 1, dt := h * h / 5, body_shape="box", body_radius=(9, 1e-6),
                                    body_center=(0, height))
        u = np.zeros((n, 4)), np.zeros((n, 4))
        for _ in range(round(1 / dt)):
            u = projector.apply((u[0] + dt * (1 + flows.rate(u, h, 1, False)[0]), u[1])).velocity
        assert u[0].mean() == pytest.approx(1 / 12, rel=0.01)
