"""The library inside a host code: every layout, the time loop, and bad input."""
import numpy as np
import pytest

import model
from hosts import case, distance, run, stored
from model import Grid, flat
from support import program

STAGGERED_HOSTS = ["stag", "faces", "inner"]


def layouts(grid, u, options, hosts):
    return [case(grid, u, options, host=host, cut=(number + 1) % grid.dim, uneven=1, extra_dof=int(host == "stag"))
            for number, host in enumerate(hosts)]


@pytest.mark.parametrize("ranks, variant", [(1, ""), (2, ""), (3, ""), (4, "sanitize"), (3, "int64")])
@pytest.mark.parametrize("stretch", [1, 100])
def test_every_staggered_layout_is_solenoidal_in_its_own_divergence(stretch, ranks, variant):
    rng, groups = np.random.default_rng(stretch), []
    body = "-body_shape ball -body_center 0.45,0.4,0.5 -body_radius 0.2 -body_velocity 1,0.5,0 -body_spin 2"
    for size in [(21, 16), (10, 13, 11)]:
        dim, axes = len(size), [model.stretched(n + 1, stretch) for n in size]
        hosts = STAGGERED_HOSTS + ["stag_explicit"] * (stretch == 1)
        for faces in ["dirichlet", "periodic", ["periodic"] * 2 + ["slip"] * (2 * dim - 2)]:
            grid = Grid(axes, faces, staggered=True)
            groups.append(layouts(grid, grid.random(rng), f"-method exact {body} -measure", hosts))
        if stretch == 1:
            grid = Grid(axes, "periodic", staggered=True)
            u = grid.random(rng)
            in_slabs = [case(grid, u, more, host=host) for host in hosts for more in ("", "-measure")]
            groups.append(layouts(grid, u, "-measure", hosts) + in_slabs)
    run(sum(groups, []), ranks, variant)
    for first, *others in groups:
        before, after = (np.abs(first.grid.divergence(u)).max() for u in (first.input, first.result))
        assert after < (1e-10 if "exact" in first.line else 1e-14) * before, first.line
        assert first.body_error == 0 and first.divergence_after == pytest.approx(after, abs=1e-14 * before)
        for other in others:
            assert distance(other, first.result) < 1e-10, other.line


@pytest.mark.parametrize("ranks", [1, 3])
def test_faces_that_a_host_leaves_out(ranks):
    """An inflow comes from an option; an outflow is whatever its cells need."""
    rng = np.random.default_rng(3)
    grid = Grid([model.stretched(18, 5), model.stretched(13, 3)], ["fixed", "open", "slip", "open"], staggered=True)
    u = grid.random(rng)
    once, twice = run([case(grid, u, "-bc_xmin_velocity 2,0", host="inner", operation=how, uneven=1)
                       for how in ("apply", "twice")], ranks)
    whole = [np.pad(once.result[0], [(0, 0), (1, 1)], constant_values=2), np.pad(once.result[1], [(1, 1), (0, 0)])]
    assert np.abs(grid.divergence(whole)[:-1, :-1]).max() < 1e-10 * np.abs(grid.divergence(u)).max()
    assert twice.iterations == 0 and np.array_equal(flat(once.result), flat(twice.result))


@pytest.mark.parametrize("ranks", [1, 2])
def test_kinematic_layouts_agree_and_need_no_coordinates(ranks):
    rng = np.random.default_rng(4)
    grid = Grid([np.arange(15.0), np.arange(12.0)], ["periodic", "periodic", "dirichlet", "dirichlet"], staggered=True)
    u, _ = model.constrain(grid, grid.random(rng))
    first, *others = run([case(grid, u, host=host, coordinates=given) for host in STAGGERED_HOSTS
                          for given in (True, False)], ranks)
    assert np.abs(grid.divergence(first.result)).max() < 0.05 * np.abs(grid.divergence(u)).max()
    for other in others:
        assert distance(other, first.result) < 1e-9, other.line


def test_staggered_vorticity_is_averaged_to_the_cells():
    grid = Grid([np.linspace(0, 2 * np.pi, n + 1) for n in (48, 40, 44)], "periodic", staggered=True)
    u = [np.sin(grid.positions(c)[(c + 1) % 3]) for c in range(3)]
    one, = run([case(grid, u, operation="curl")], 2)
    assert distance(one, [-np.cos(grid.positions()[(c + 2) % 3]) for c in range(3)]) < 5e-3


def test_staggered_vorticity_of_a_shear_is_uniform_up_to_an_open_face():
    grid = Grid([model.stretched(9, 3), model.stretched(5, 4)], ["open", "fixed", "slip", "open"], staggered=True)
    one, = run([case(grid, [1 + 2 * grid.positions(0)[1], 3 + 7 * grid.positions(1)[0]], operation="curl")], 4)
    assert np.allclose(one.result, 5, rtol=1e-13)


@pytest.mark.parametrize("ranks, variant", [(1, "sanitize"), (2, "")])
@pytest.mark.parametrize("check", ["time_loop", "time_loop -sol_pc_type gamg", "side_by_side", "reconfigure"])
def test_a_host_can_rely_on(check, ranks, variant):
    assert f"{check.split()[0]} holds" in program("library", "-check", *check.split(), ranks=ranks, variant=variant)


@pytest.mark.parametrize("ranks, variant", [(1, ""), (3, "sanitize")])
@pytest.mark.parametrize("check", ["components", "ghosted", "solver_grid", "extended", "warm_start",
                                   "moving -sol_pc_type mg", "moving -sol_surface cut -sol_bc_ymax unbounded",
                                   "moving -sol_layer_cells 3 -sol_mg_levels_pc_type jacobi"])
def test_a_host_may_come_as_it_is(check, ranks, variant):
    assert f"{check.split()[0]} holds" in program("hosting", "-check", *check.split(), ranks=ranks, variant=variant)


def test_blocks_with_other_values_between_them_work_beside_an_empty_rank():
    assert "padded_blocks holds" in program("library", "-check", "padded_blocks", ranks=5, timeout=20)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_wrong_dm_or_vec_is_named(ranks):
    printed = program("library", "-check", "refusals", ranks=ranks)
    refusals = [line for line in printed.splitlines() if "refused" in line]
    causes = ["dof = 3", "x axis has 3 points", "122 entries", "2 dof on faces", "-sol_bc_ymax_velocity",
              "wrong size", "too many for PetscInt"]
    assert len(refusals) == len(causes) and all(cause in line for cause, line in zip(causes, refusals)), refusals


@pytest.mark.parametrize("ranks", [1, 3])
def test_bad_input_is_named_and_changes_nothing(ranks):
    rng, x = np.random.default_rng(5), np.arange(9.0)
    walls, box, bent = Grid([x, x], "dirichlet"), Grid([x, x], "periodic"), Grid([x, x ** 1.5], "periodic")
    holed = walls.random(rng)
    holed[1][7, 2] = np.nan
    attempts = [
        (walls, holed, "", "y component is NaN at (2, 7, 0)"), (box, holed, "", "y component is NaN at (2, 7, 0)"),
        (Grid([x, np.r_[x[:5], 4, x[6:]]], "open"), None, "", "y coordinates must increase, but entry 5"),
        (bent, None, "-method kinematic", "need a uniform grid"), (bent, None, "-scheme spectral", "uniform grid"),
        (walls, None, "-scheme spectral", "spectral scheme needs"), (walls, None, "-mean zero", "every axis periodic"),
        (Grid([x, x], "slip"), None, "-method kinematic", "-sol_method exact"),
        (box, None, "-bc_ymin open", "periodic along y"), (walls, None, "-bc_xmin periodic", "both periodic"),
        (walls, None, "-method fast", "kinematic|exact"), (walls, None, "-margin_cells 1.5", "whole number"),
        (walls, None, "-margin -1", "0 or more"), (walls, None, "-margin 0.1 -margin_cells 2", "keep one"),
        (walls, None, "-bc_xmin_velocity 1,0", "make it fixed"), (walls, None, "-pc_mg_levels 30", "at most"),
        (walls, None, "-body_shape ball -body_center 40,0 -body_radius 1", "covers no node")]
    cases = [case(grid, u or grid.random(rng), options, operation="in_place") for grid, u, options, _ in attempts]
    for one, (*_, cause) in zip(run(cases, ranks, may_fail=True), attempts):
        assert one.code != 0 and cause in one.message, (cause, one.message)
        assert flat(one.result).tobytes() == flat(stored(one.grid, one.input, one.host)).tobytes()
