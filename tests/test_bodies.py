"""Bodies in a projection, through the command: the velocities they keep, and the flow they leave."""
import h5py
import numpy as np
import pytest

import meshes
from support import refusal, summary

PLANE = "-flow rest -grid_size 41,41 -domain -1,1,-1,1 -method exact"
SPACE = "-flow rest -grid_size 21,21,21 -domain -1,1,-1,1,-1,1 -method exact"


def project(folder, options, **how):
    """The summary, and the result's points, velocity and mask, indexed [i, j, (k,) axis]."""
    report = summary(*options.split(), "-output", "out.h5", cwd=folder, **how)
    with h5py.File(folder / "out.h5") as file:
        mask = file["mask"][:].T != 0
        x = np.stack(np.meshgrid(*(file[name][:] for name in "xyz"[:mask.ndim]), indexing="ij"), -1)
        return report, x, np.moveaxis(file["velocity"][:].T, 0, -1), mask


def divergence(x, u):
    h = x[(1,) * u.shape[-1]] - x[(0,) * u.shape[-1]]
    return np.abs(sum(np.gradient(u[..., axis], h[axis], axis=axis) for axis in range(len(h)))).max()


@pytest.mark.parametrize("method", ["kinematic", "exact"])
def test_a_spinning_body_across_periodic_faces_is_the_same_body_shifted(tmp_path, method):
    options = (f"-flow rest -grid_size 40,32 -domain 0,1,0,1 -bc periodic -method {method} -body_shape ellipsoid "
               "-body_radius 0.26,0.11 -body_angle 25 -body_velocity 1,0.5 -body_spin 3 -body_center ")
    _, _, u, mask = project(tmp_path, options + "0.5,0.5")
    _, _, wrapped_u, wrapped_mask = project(tmp_path, options + "-7,300", ranks=3)
    assert wrapped_mask[0, 0] and wrapped_mask[-1, -1]
    assert np.array_equal(np.roll(wrapped_mask, (20, 16), (0, 1)), mask)
    assert np.roll(wrapped_u, (20, 16), (0, 1)) == pytest.approx(u, abs=1e-8)


def test_a_spinning_body_keeps_its_rigid_motion(tmp_path):
    _, x, u, mask = project(tmp_path, SPACE + " -bc open -body_shape box -body_radius 0.5,0.3,0.2 -body_angle 40 "
                            "-body_axis 1,1,0 -body_center 0.1,0,-0.1 -body_velocity 1,2,3 -body_spin 3,-2,1", ranks=2)
    assert u[mask] == pytest.approx([1, 2, 3] + np.cross([3, -2, 1], x[mask] - [0.1, 0, -0.1]), abs=1e-14)
    assert divergence(x, u) < 1e-8


def test_a_spinning_ellipse_has_its_added_inertia():
    """The fluid's energy is pi (a^2 - b^2)^2 spin^2 / 16. Its field falls so fast that the walls hardly count."""
    report = summary(*"-flow rest -layout staggered -grid_size 384,384 -domain -3,3,-3,3 -bc slip -ksp_rtol 1e-6 "
                      "-body_shape ellipsoid -body_radius 1,0.4 -body_angle 30 -body_spin 2".split())
    assert report["kinetic_energy"] == pytest.approx(np.pi * (1 - 0.16)**2 * 4 / 16, rel=0.05)


def test_named_bodies_have_their_own_motion_and_the_later_holds(tmp_path):
    _, x, u, mask = project(tmp_path, PLANE + " -bc open -bodies slab,disc,dot -body_slab_shape box "
                            "-body_slab_radius 0.5,0.3 -body_slab_velocity 1 -body_disc_shape ball "
                            "-body_disc_radius 0.22 -body_disc_center 0,0.3 -body_disc_velocity 0,2 "
                            "-body_dot_shape ball -body_dot_radius 0.12 -body_dot_center 0.7,-0.7 -least_squares",
                            ranks=2)
    slab = (np.abs(x) < [0.51, 0.31]).all(-1)
    disc, dot = np.linalg.norm(x - [0, 0.3], axis=-1) < 0.22, np.linalg.norm(x - [0.7, -0.7], axis=-1) < 0.12
    assert np.array_equal(mask, slab | disc | dot)
    assert (u[disc] == [0, 2]).all() and (u[slab & ~disc] == [1, 0]).all() and (u[dot] == 0).all()


@pytest.mark.parametrize("layout", ["nodes", "staggered"])
def test_bodies_that_touch_each_other_and_a_wall(layout):
    """Two discs slide along the floor together, and trap a corner of fluid between them."""
    report = summary(*(PLANE + f" -layout {layout} -bc slip -bodies a,b").split(),
                     *(word for name, x in (("a", -0.3), ("b", 0.3)) for word in (
                         f"-body_{name}_shape ball -body_{name}_radius 0.31 -body_{name}_center {x},-0.7 "
                         f"-body_{name}_velocity 1").split()), ranks=2)
    assert report["body_error"] == 0 and report["kinetic_energy"] > 0.05
    assert report["divergence_after"] < 1e-10 * report["divergence_before"]


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_pocket_of_a_hollow_body_moves_with_it(tmp_path, ranks):
    (tmp_path / "hollow.stl").write_text(meshes.text(meshes.box(-0.7, 0.7), meshes.box(-0.4, 0.4)[:, ::-1]))
    report, x, u, mask = project(tmp_path, SPACE + " -bc dirichlet -body_file hollow.stl -body_velocity 1,0,-2",
                                 ranks=ranks)
    pocket = np.abs(x).max(-1) < 0.35
    assert mask.sum() == 15**3 - 7**3 and not mask[pocket].any() and not report["warnings"]
    assert np.abs(u[pocket] - [1, 0, -2]).max() < 1e-8
    assert divergence(x, u) < 1e-10 * report["divergence_before"]


def test_a_surface_with_holes_gets_a_warning(tmp_path):
    (tmp_path / "tube.stl").write_bytes(meshes.binary(meshes.box(-0.5, 0.5)[:8]))
    report, _, _, mask = project(tmp_path, SPACE + " -bc open -body_file tube.stl -body_velocity 1", ranks=2)
    assert mask.sum() == 11**3 and any("2 holes were capped" in warning for warning in report["warnings"])


@pytest.mark.parametrize("ranks, body, words", [
    (1, "-body_shape ball -body_radius 0.01 -body_center 0.025,0.025", "covers no node"),
    (2, "-bodies in,out -body_in_shape box -body_in_radius 0.2 -body_out_shape box -body_out_radius 1 "
        "-body_out_center 5,0", "out at (5"),
    (1, "-body_velocity 1,0", "give -body_shape"),
    (2, "-body_file absent.stl", "absent.stl")])
def test_a_body_that_is_not_there_is_an_error(tmp_path, ranks, body, words):
    assert words in refusal(*f"{PLANE} -bc open {body} -output out.h5".split(), ranks=ranks, cwd=tmp_path)
    assert not (tmp_path / "out.h5").exists()
