"""A body that starts in still fluid gets the potential flow, whose energy is the added mass times U^2 / 2."""
import numpy as np
import pytest

from support import summary

# The shape, its dimension, its volume at radius 1, and its added over its displaced mass in unbounded fluid.
BODIES = {"circle": ("ball", 2, np.pi, 1), "square": ("box", 2, 4, 1.18844),
          "sphere": ("ball", 3, 4 * np.pi / 3, 0.5), "cube": ("box", 3, 8, 0.63842)}
SPEED = 2


def added_mass(name, layout, n, radius):
    """Over the displaced mass, from a run in the periodic unit box.

    There the body is one of a lattice that fills the fraction c of space, and each feels the others'
    dipoles. Maxwell's formula gives 1 + k = (1 + k') / (1 - c (1 + k') / dim) from the confined k'.
    """
    shape, dim, volume, _ = BODIES[name]
    c = volume * radius**dim
    report = summary("-flow", "rest", "-layout", layout, "-grid_size", ",".join([str(n)] * dim), "-domain",
                     ",".join(["0,1"] * dim), "-bc", "periodic", "-method", "exact", "-body_shape", shape,
                     "-body_radius", radius, "-body_center", ",".join(["0.5"] * dim), "-body_velocity", SPEED,
                     "-ksp_rtol", 1e-6)
    assert report["body_error"] == 0
    confined = 1 + 2 * report["kinetic_energy"] / SPEED**2 / c
    return confined / (1 - c * confined / dim) - 1


@pytest.mark.parametrize("layout", ["nodes", "staggered"])
@pytest.mark.parametrize("name", ["circle", "square"])
def test_added_mass_in_the_plane(name, layout):
    errors = np.abs([added_mass(name, layout, n, 1 / 8) / BODIES[name][3] - 1 for n in (64, 128, 256)])
    assert errors[0] > errors[1] > errors[2] and errors[2] < 0.05


@pytest.mark.parametrize("layout", ["nodes", "staggered"])
@pytest.mark.parametrize("name", ["sphere", "cube"])
def test_added_mass_in_space_extrapolated_in_h(name, layout):
    """A staircase sphere changes by jumps, so a line is fitted through four grids and read at h = 0."""
    sizes = np.array([32, 48, 64, 96])
    errors = np.array([added_mass(name, layout, n, 3 / 16) / BODIES[name][3] - 1 for n in sizes])
    assert (np.abs(errors[2:]) < np.abs(errors[:2])).all()  # on halving h
    assert abs(np.polyfit(1 / sizes, errors, 1)[1]) < 0.05


def test_a_circle_inside_a_concentric_wall(tmp_path):
    """The wall is a ring, drawn as one outline with a seam. The fluid outside it stays at rest."""
    angle = np.linspace(0, 2 * np.pi, 721)
    circle = np.column_stack([np.cos(angle), np.sin(angle)])
    np.savetxt(tmp_path / "ring.txt", np.concatenate([0.95 * circle, 0.8 * circle[::-1]]))
    errors = []
    for n in (128, 256, 512):
        report = summary("-flow", "rest", "-layout", "staggered", "-grid_size", f"{n},{n}", "-domain", "-1,1,-1,1",
                         "-bc", "slip", "-bodies", "wall,circle", "-body_wall_file", tmp_path / "ring.txt", "-ksp_rtol",
                         1e-6, "-body_circle_shape", "ball", "-body_circle_radius", 0.4, "-body_circle_velocity", 1)
        errors.append(abs(2 * report["kinetic_energy"] / (np.pi * 0.4**2) / ((0.64 + 0.16) / (0.64 - 0.16)) - 1))
    assert errors[0] > errors[1] > errors[2] and errors[2] < 0.05
