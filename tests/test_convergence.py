"""The default solver converges on hard jobs, with its safety net if need be; and no other solver is replaced."""
import re

import numpy as np
import pytest

from hosts import case, run
from model import Grid, flat
from support import refusal, solenoid, summary
from sweep import check

SPLIT = "-flow uniform -layout staggered -grid_size 99,99 -bc slip -body_shape box -body_radius 2,.05 " \
        "-body_center .5,.3 -body_angle 45"
FLAT = "-flow uniform -flow_velocity 10,0 -grid_size 129,129 -domain 0,100000,0,1000 -bc_xmin fixed -bc_xmax open " \
       "-bc_y slip -body_shape ellipsoid -body_radius 15000,200 -body_center 40000,450"


@pytest.mark.parametrize("ranks, variant, numbers", [(1, "", range(160)), (2, "", range(160, 200)),
                                                     (3, "sanitize", range(200, 212)), (4, "", range(212, 228)),
                                                     (2, "int64", range(228, 244))])
def test_a_part_of_the_sweep(ranks, variant, numbers):
    check(numbers, ranks, variant)


@pytest.mark.parametrize("options, most", [(SPLIT, 20), (FLAT, 30)])
@pytest.mark.parametrize("ranks", [1, 2])
def test_a_split_box_and_flat_cells_need_no_fallback(options, most, ranks):
    report = summary(*options.split(), ranks=ranks)
    assert report["iterations"] <= most and not report["fallback"]
    assert report["divergence_after"] < 1e-10 * report["divergence_before"]


def rough(options=""):
    """Weights that vary at random over six decades."""
    rng, grid = np.random.default_rng(17), Grid([np.linspace(0, 1, 96)] * 2, "slip", False)
    return case(grid, grid.random(rng), f"-measure {options}", weight=10 ** rng.uniform(0, 6, grid.shape()))


@pytest.mark.parametrize("ranks, variant", [(1, "sanitize"), (3, "")])
def test_a_stalled_default_goes_on_with_algebraic_multigrid(ranks, variant):
    default, direct = run([rough(), rough("-pc_type redundant")], ranks, variant)
    assert default.fallback and default.iterations <= 45 and not direct.fallback
    assert np.abs(flat(default.result) - flat(direct.result)).max() < 1e-6


@pytest.mark.parametrize("chosen", ["-pc_type stencilmg", "-pc_type mg", "-pc_mg_cycle_type v", "-ksp_type fgmres"])
def test_a_chosen_solver_is_never_replaced_and_its_advice_helps(chosen):
    failed, = run([rough(f"{chosen} -ksp_max_it 60")], may_fail=True)
    assert failed.code and re.search("after 60 iterations with (stencil)?mg,", failed.message)
    advice = failed.message.split(" use ")[1].replace("-sol_", "-")
    helped, = run([rough(f"{advice} -ksp_max_it 60")])
    assert helped.residual < 1e-11


def test_the_command_says_that_it_fell_back(tmp_path):
    one = rough()
    np.savez(tmp_path / "in.npz", u=one.input[0], v=one.input[1], rho=one.files["weight"])
    done = solenoid("-input", tmp_path / "in.npz", "-weight", "rho", "-bc", "slip")
    assert done.returncode == 0 and re.search("stalled.*classicalamg", done.stdout + done.stderr)


def test_an_unknown_matrix_type_is_refused():
    assert "takes aij" in refusal(*SPLIT.split(), "-dm_mat_type", "dense")
