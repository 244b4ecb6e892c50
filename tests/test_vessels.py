"""Bodies with the fluid inside them, and what a run says of each body."""
import re

import h5py
import numpy as np
import pytest

import flows
import meshes
from hosts import case, run
from model import Grid, flat
from support import ROOT, refusal, summary
from test_level_sets import RUNS, SURFACES


def poiseuille(cells, path):
    """The steady flux under a unit force and viscosity, over pi R^4 / 8. The flow does not vary along the tube."""
    h, n = 1 / cells, cells + 4
    projector = flows.projector(h, 1, dt := h * h / 6.2, body_file=path, body_invert=True,
                                body_center=(0, 0.563, 0.571))
    y = (np.arange(n) + 0.5) * h
    u = np.maximum(0.25 - (y[:, None] - 0.563) ** 2 - (y[:, None, None] - 0.571) ** 2, 0) / 4.2 * np.ones(4)
    for _ in range(round(0.2 / dt)):
        u = projector.apply((u + dt * (1 + flows.rate([u, 0 * u, 0 * u], h, 1, False)[0]), 0 * u, 0 * u)).velocity[0]
    return u[..., 0].sum() * h * h / (np.pi * 0.5 ** 4 / 8)


def test_one_open_tube_has_poiseuilles_flux(tmp_path):
    """The tube is exactly one period long, so its ends meet."""
    (tmp_path / "tube.stl").write_bytes(meshes.binary(meshes.tube(0.5, (0, 4 / 32))))
    assert poiseuille(32, tmp_path / "tube.stl") == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize("ranks, variant", RUNS)
def test_a_tube_is_a_cylinder_whether_it_ends_at_the_box_or_beyond(ranks, variant, tmp_path):
    for name, ends in [("flush", (0, 6)), ("long", (-3, 9))]:
        (tmp_path / f"{name}.stl").write_bytes(meshes.binary(meshes.tube(3.3, ends, 720)))
    rng, cases = np.random.default_rng(0), []
    for number in range(10):
        staggered = number % 2 == 0
        faces = (["periodic"] * 2 if number % 3 == 0 else ["fixed", "open"]) + ["slip"] * 4
        x = np.linspace(0, 6, 7)[:None if staggered or faces[0] == "fixed" else -1]
        grid = Grid([x, np.linspace(-4, 4.5, 12), np.linspace(-4.4, 4, 11)], faces, staggered)
        u = grid.random(rng)
        cases += [case(grid, u, f"{SURFACES[number % 5]} -method exact -least_squares -body_invert {body}",
                       cut=number % 3)
                  for body in ["-body_shape cylinder -body_radius 3.3 -body_angle 90 -body_axis 0,1,0",
                               f"-body_file {tmp_path}/flush.stl", f"-body_file {tmp_path}/long.stl"]]
    run(cases, ranks, variant)
    for shape, *tubes in zip(cases[::3], cases[1::3], cases[2::3]):
        for tube in tubes:
            assert np.abs(flat(tube.result) - flat(shape.result)).max() < 2e-3, tube.line


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("staggered", [False, True])
def test_a_room_on_the_grids_own_lines_is_a_box_with_walls(dim, staggered, tmp_path):
    """Its surface belongs to the solid, whichever kind of shape it is."""
    (tmp_path / "room.stl").write_bytes(meshes.binary(meshes.box(-3, 3)))
    np.savetxt(tmp_path / "room.txt", [(-3, -3), (3, -3), (3, 3), (-3, 3)])
    grid = Grid([np.arange(-5.0, 6)] * dim, "open", staggered)
    u = grid.random(np.random.default_rng(1))
    shapes = ["-body_shape box -body_radius 3", f"-body_file {tmp_path}/room.stl",
              f"-body_file {tmp_path}/room.txt -body_radius 3"]
    for surface in ["", "-layer 2"] + ["-surface cut"] * staggered:
        small = Grid([np.arange(-3.0, 4)] * dim, "dirichlet", staggered)
        inner = (slice(2, -2),) * dim
        walled, *rooms = run([case(small, [a[inner] for a in u], f"-method exact {surface}")]
                             + [case(grid, u, f"-body_invert {shape} {surface}") for shape in shapes], ranks=2)
        for room in rooms:
            assert np.abs(flat([a[inner] for a in room.result]) - flat(walled.result)).max() < 1e-5, room.line
            assert np.abs(flat(room.result)).sum() == pytest.approx(np.abs(flat(walled.result)).sum(), rel=1e-5)


@pytest.mark.parametrize("staggered", [False, True])
def test_the_flow_in_a_spinning_ellipse_converges(staggered):
    """Its potential is x y (a^2 - b^2) / (a^2 + b^2), whose energy is known."""
    a, b, errors = 0.9, 0.5, []
    for n in (64, 128):
        grid = Grid([np.linspace(-1, 1, n + 1)] * 2, "slip", staggered)
        one, = run([case(grid, [np.zeros(grid.shape(c)) for c in range(2)],
                         f"-body_shape ellipsoid -body_radius {a},{b} -body_angle 20 -body_spin 1 -body_invert "
                         "-surface cut -measure")])
        errors.append(one.kinetic_energy / (np.pi * a * b / 8 * (a * a - b * b) ** 2 / (a * a + b * b)) - 1)
    assert abs(errors[1]) < 3e-3 and abs(errors[0] / errors[1]) > 3, errors


@pytest.mark.parametrize("shape", ["ball -body_radius 0.8", "ellipsoid -body_radius 0.9,0.6 -body_angle 30"])
def test_a_layer_inside_a_shape_is_that_inside_its_outline(shape, tmp_path):
    turn = np.linspace(0, 2 * np.pi, 4000, endpoint=False)
    radii, angle = ((0.8, 0.8), 0) if "ball" in shape else ((0.9, 0.6), 30)
    np.savetxt(tmp_path / "wall.txt", np.c_[np.cos(turn), np.sin(turn)] * radii)
    grid = Grid([np.linspace(-1, 1, 34)] * 2, "slip", True)
    u = grid.random(np.random.default_rng(2))
    one, other = run([case(grid, u, f"-body_invert -layer 0.7 {body}")
                      for body in (f"-body_shape {shape}", f"-body_file {tmp_path}/wall.txt -body_angle {angle}")])
    assert np.abs(flat(one.result) - flat(other.result)).max() < 1e-5 < np.abs(flat(one.result)).max() / 1e4


def test_a_body_inside_a_vessel_has_the_added_mass_of_a_confined_circle():
    report = summary(*"-flow rest -layout staggered -grid_size 128 -domain -1,1 -bc slip -surface cut "
                      "-bodies wall,circle -body_wall_shape ball -body_wall_radius 0.8 -body_wall_invert "
                      "-body_circle_shape ball -body_circle_radius 0.4 -body_circle_velocity 1".split(), ranks=3)
    assert report["body_forms"] == ["vessel", "solid"]
    assert 2 * report["kinetic_energy"] / (np.pi * 0.4 ** 2) == pytest.approx(0.8 / 0.48, rel=2e-3)


def test_the_shipped_pipe_carries_its_inflow_around_the_bend(tmp_path):
    summary("-case", "bent_pipe", "-grid_size", "42,42,15", "-output", "out.h5", cwd=tmp_path)
    with h5py.File(tmp_path / "out.h5") as file:
        area = 12 * 0.25 * np.sin(np.pi / 12)  # of its 24 sides
        assert [file["u"][..., 0].sum() / 144, file["v"][:, -1].sum() / 144] == pytest.approx([area] * 2, rel=1e-4)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_vessel_that_cannot_be_is_refused(ranks, tmp_path):
    (tmp_path / "flat.stl").write_bytes(meshes.binary(meshes.ground([0, 1], [0, 1], np.full((2, 2), 0.5))))
    for options, words in [("-body_shape ball -body_radius 0.2 -body_center 7,0,0", "at (7, 0, 0) leaves no fluid"),
                           ("-body_shape ball -body_radius 0.4 -body_offset 0.1", "-body_offset"),
                           (f"-body_file {tmp_path}/flat.stl", "sheet")]:
        assert words in refusal(*f"-flow uniform -grid_size 8,8,8 -bc open -body_invert {options}".split(), ranks=ranks)


def test_a_tube_that_is_capped_points_to_the_inversion(tmp_path):
    (tmp_path / "tube.stl").write_bytes(meshes.binary(meshes.tube(0.3, (0, 1), 12)))
    report = summary(*"-flow uniform -grid_size 12,12,12 -bc open -bodies pipe -body_pipe_center 0,.5,.5".split(),
                     "-body_pipe_file", tmp_path / "tube.stl")
    assert report["body_forms"] == ["solid"] and "add -body_pipe_invert" in report["warnings"][0]


@pytest.mark.parametrize("n, warns", [(64, True), (128, True), (512, False)])
def test_a_thin_ellipse_that_moves_along_itself_is_right_or_warned_of(n, warns):
    report = summary(*f"-flow rest -layout staggered -grid_size {n} -domain -2,2 -bc unbounded -surface cut "
                      "-body_shape ellipsoid -body_radius 1,0.02 -body_angle 30 -body_velocity 0.8660254,0.5".split())
    assert any("too thin for the grid" in warning for warning in report["warnings"]) == warns
    assert warns or 2 * report["kinetic_energy"] / (np.pi * 0.02 ** 2) == pytest.approx(1, rel=0.3)


@pytest.mark.parametrize("option", ["offset 0.1", "center 0,0", "invert"])
def test_an_option_without_a_bodys_name_points_to_the_first_body(option):
    bodies = "-bodies a,b -body_a_shape ball -body_a_radius 0.2 -body_b_shape box -body_b_radius 0.1"
    assert f"-body_a_{option.split()[0]}" in refusal(*f"-flow uniform -bc open {bodies} -body_{option}".split())


def test_one_size_keeps_a_cases_axes():
    assert summary("-case", "cube_exact", "-grid_size", 16)["grid_size"] == [16] * 3
    assert summary("-case", "square_exact", "-grid_size", 32)["grid_size"] == [32] * 2


def test_the_folders_of_bodies_form_no_circle():
    order = ["bodies", "surfaces", "shapes", "cutting", "levels"]
    for path in (ROOT / "src" / "bodies").rglob("*.[ch]"):
        used = re.findall(r'#include "bodies/(\w+)/', path.read_text())
        assert all(order.index(folder) <= order.index(path.parent.name) for folder in used), path
