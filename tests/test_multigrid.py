"""The exact method's default solver: its iteration counts, and every other way to the same field."""
import numpy as np
import pytest

import model
from hosts import case, run
from model import Grid
from support import ROOT, need_petsc, package_in

BALL = "-body_shape ball -body_center 0.5,0.5,0.5 -body_radius 0.125 -body_velocity 1,0,0"
PLATE = "-body_shape box -body_center 0.51,0.5,0.5 -body_radius 0.004,0.3,0.3 -body_angle 20"


def unit_box(size, faces, staggered):
    return Grid([np.linspace(0, 1, n + staggered) for n in size], faces, staggered)


def stream(grid, speed=1.0):
    return [np.full(grid.shape(c), speed * (c == 0)) for c in range(grid.dim)]


def pores(size, rng):
    """Overlapping grains of radius 4 that leave 35% open."""
    solid, index = np.zeros(size[::-1], bool), np.ogrid[tuple(slice(n) for n in size[::-1])]
    while solid.mean() < 0.65:
        solid |= sum((i - rng.uniform(0, i.size)) ** 2 for i in index) < 16
    return solid


def problems(size, staggered):
    dim, rng = len(size), np.random.default_rng(size)
    walls, window = unit_box(size, "dirichlet", staggered), unit_box(size, "open", staggered)
    channel = unit_box(size, ["fixed", "open"] + ["slip"] * (2 * dim - 2), staggered)
    x = walls.positions()
    ball = sum((a - 0.5) ** 2 for a in x) < 0.04
    vessel = (x[1] - 0.5 - 0.2 * np.sin(6 * x[0])) ** 2 + (dim == 3) * (x[-1] - 0.5 - 0.1 * np.cos(5 * x[0])) ** 2
    found = {"sphere": case(walls, stream(walls, 0), f"-method exact {BALL}"),
             "cut sphere": case(walls, stream(walls, 0), f"{BALL} -surface cut"),
             "layer": case(walls, stream(walls, 0), f"{BALL} -layer_cells 4"),
             "plate": case(channel, stream(channel), PLATE),
             "vessel": case(window, stream(window), "-mask_velocity 0,0,0", mask=vessel > 0.12 ** 2),
             "drop": case(walls, walls.random(rng), weight=np.where(ball, 1000.0, 1)),
             "bubble": case(walls, walls.random(rng), weight=np.where(ball, 1, 1000.0))}
    if dim == 3:
        found["pores"] = case(window, stream(window), "-mask_velocity 0,0,0", mask=pores(size, rng))
    return found


@pytest.mark.parametrize("ranks, sizes", [(1, [(64, 64, 64), (129, 200)]), (2, [(47, 48, 45), (256, 256)]),
                                          (3, [(33, 41, 38), (97, 64)]), (4, [(32, 32, 32), (35, 37, 29)])])
@pytest.mark.parametrize("staggered", [False, True])
def test_the_default_takes_13_iterations_on_faces_16_on_nodes_and_25_in_pores(staggered, ranks, sizes):
    named = [pair for size in sizes for pair in problems(size, staggered).items()]
    run([one for _, one in named], ranks)
    for name, one in named:
        assert 0 < one.iterations <= (25 if name == "pores" else 13 if staggered else 16), (name, one.line)
        assert one.residual <= 1e-11, (name, one.line)


def test_the_default_is_a_transform_in_an_empty_box_and_multigrid_with_a_body():
    grid = unit_box((24, 20), "slip", True)
    empty, = run([case(grid, grid.random(np.random.default_rng(0)), "-ksp_view")])
    assert "type: fft" in empty.printed and empty.iterations == 1
    body, = run([case(grid, stream(grid, 0), f"{BALL} -ksp_view")])
    assert "type: stencilmg" in body.printed


def hard_cases(options):
    """A thick body on nodes with seams, and a thin one, which needs graphs, on faces."""
    nodes, faces = unit_box((27, 23), ["open", "open", "periodic", "periodic"], False), unit_box((40, 36), "open", True)
    return [case(nodes, stream(nodes, 0), f"{BALL} -surface cut {options}"),
            case(faces, stream(faces), f"{PLATE} {options}")]


def agree(variants, ranks, variant=""):
    cases = run(sum(map(hard_cases, ["-pc_type fft", *variants]), []), ranks, variant)
    for number, one in enumerate(cases):
        assert np.abs(model.flat(one.result) - model.flat(cases[number % 2].result)).max() < 1e-8, one.line


@pytest.mark.parametrize("package", [None, "hypre", "mumps"])
@pytest.mark.parametrize("ranks", [1, 3])
def test_every_shipped_solver_serves_the_exact_method(ranks, package):
    need_petsc(package)
    files = [" ".join(line.split("#")[0] for line in path.read_text().splitlines())
             for path in sorted((ROOT / "options" / "solvers").glob("*.opts"))]
    solvers = [options for options in files if package_in(options) == package]
    assert solvers
    agree(solvers, ranks)


@pytest.mark.parametrize("ranks, variant", [(1, ""), (2, "sanitize")])
def test_multigrid_options_work_with_the_exact_method(ranks, variant):
    agree(["", "-pc_mg_levels 1", "-pc_mg_levels 2", "-pc_mg_cycle_type w", "-pc_mg_galerkin both",
           "-pc_mg_type additive", "-pc_mg_type kaskade -ksp_type fgmres", "-mg_levels_pc_type jacobi",
           "-mg_levels_ksp_max_it 1", "-mg_levels_pc_redblack_omega 1", "-ksp_type gmres", "-ksp_type pipecg",
           "-pc_mg_distinct_smoothup -mg_levels_up_ksp_max_it 3 -ksp_type fcg", "-pc_type redblack"], ranks, variant)


@pytest.mark.parametrize("options, most", [("", 30), ("-pc_type gamg", 30)])
def test_a_long_stretched_grid_takes_few_iterations(options, most):
    for staggered in (False, True):
        grid = Grid([model.stretched(n + staggered, 100) for n in (1100, 20)], "slip", staggered)
        one, = run([case(grid, grid.random(np.random.default_rng(6)), options)])
        assert one.iterations <= most
        assert np.abs(grid.divergence(one.result)).max() < 1e-11 * np.abs(grid.divergence(one.input)).max()
