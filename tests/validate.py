"""The long runs of `make validate`: the flows of Schaefer and Turek (1996), other flows, and the solver's sweep."""
import numpy as np
import pytest

from sweep import check
from test_forces import channel, couette, stokes_drag

HOUR = 3600


@pytest.mark.parametrize("cells, tolerance", [(20, 0.0035), (40, 0.001)])
def test_the_steady_drag_at_any_step_and_on_any_ranks(cells, tolerance):
    usual = ["-cells", cells, "-end_time", 9]
    drags = [channel(*usual, *more, ranks=ranks, timeout=HOUR)[1][-1]
             for more, ranks in [([], 1), ([], 3), (["-dt", 0.11 * (0.1 / cells) ** 2 / 1e-3 / 4], 1)]]
    print(f"2D-1, {cells} cells: drag {drags}")
    assert drags == pytest.approx([5.57954] * 3, rel=tolerance) and np.ptp(drags) < 1e-4


@pytest.mark.parametrize("cells, drag, lift", [(20, 3.255, 0.945), (40, 3.235, 0.977)])
def test_the_vortex_street(cells, drag, lift):
    """Against a NumPy solver with the same surface. The benchmark has 3.22-3.24, 0.99-1.01 and 0.295-0.305."""
    times, drags, lifts = channel("-cells", cells, "-speed", 1, "-end_time", 8, "-print_every", 1, timeout=HOUR)
    late = times > 7
    rises = times[1:][late[1:] & (lifts[:-1] < 0) & (lifts[1:] >= 0)]
    strouhal = 0.1 / np.diff(rises).mean()
    print(f"2D-2, {cells} cells: drag {drags[late].max():.4f}, lift {lifts[late].max():.4f}, Strouhal {strouhal:.4f}")
    assert drags[late].max() == pytest.approx(drag, rel=0.005) and lifts[late].max() == pytest.approx(lift, rel=0.01)
    assert 0.295 <= strouhal <= 0.305


def test_the_couette_torque_on_a_fine_grid(tmp_path):
    print(f"Couette, 128: {(torques := couette(128, tmp_path))}")
    assert torques == pytest.approx([1, -1], rel=0.003)


@pytest.mark.parametrize("fraction, drag", [(0.064, 2.810), (0.216, 7.442)])
def test_the_stokes_drag_of_other_arrays(fraction, drag):
    print(f"spheres, {fraction}: {(found := stokes_drag(40, fraction, 150))}")
    assert found == pytest.approx(drag, rel=0.01)


@pytest.mark.parametrize("first", range(0, 2000, 500))
def test_the_default_solver_converges_in_every_job_of_the_sweep(first):
    print(f"jobs from {first}: at most {check(range(first, first + 500))} iterations")
