"""Gaps, regridding and findings in Python, against the command and against fields with a known answer."""
import warnings

import numpy as np
import pytest

from test_bindings import need_petsc4py
from test_python import BALL, assert_same_summary, by_command, faces, random, solenoid
from test_python_forms import assert_close, dataset, xr  # noqa: F401
from test_python_processes import run_script

pytestmark = pytest.mark.filterwarnings("ignore::solenoid.ProjectionWarning")


def vortices(x, y):
    x, y = np.meshgrid(x, y)
    return np.stack([np.sin(x) * np.cos(2 * y), -np.cos(x) * np.sin(2 * y) / 2], -1)


def holed(array):
    array = array.copy()
    array[2:4, 3:5] = np.nan
    return array


X, Y = np.arange(16) * np.pi / 8, np.arange(12) * np.pi / 6
NODES = {"velocity": vortices(X, Y) + 0.02 * random(12, 16, 2), "x": X, "y": Y}
FACES = {**dict(zip("uv", faces(8, 10))), "x": np.arange(11.0)**1.1, "y": np.arange(9.0)}
JOBS = {  # the datasets, the keywords, and a finding that must be among the others
    "gaps filled": ({**NODES, "velocity": holed(NODES["velocity"]), "weight": holed(2 + random(12, 16))},
                    {"bc": "open", "gaps": "fill", "output_potential": True}, None),
    "solid gaps": ({**FACES, "u": holed(FACES["u"])}, {"bc": "open", "gaps": "solid"}, None),
    "walls crossed": ({**NODES, "velocity": NODES["velocity"] + 1}, {"bc": "dirichlet"}, "edge_flow"),
    "v upside down": ({**NODES, "velocity": NODES["velocity"] * [1, -1]}, {"bc": "periodic"}, "orientation"),
    "a body": (FACES, {"bc": "open", **{f"body_{key}": BALL[key] for key in BALL}, "viscosity": 1}, "staircase"),
    "a finer period": (NODES, {"bc": "periodic", "regrid_size": (24, 20)}, "linear_loss"),
    "nodes to cells": ({**NODES, "mask": random(12, 16) > 0.9, "source": random(12, 16)},
                       {"bc": "open", "bc_x": "periodic", "regrid_layout": "staggered"}, None),
    "finer cells": (FACES, {"bc": "open", "regrid_size": 14, "regrid_method": "solenoidal"}, None),
    "a third component": ({**NODES, "velocity": holed(random(12, 16, 3))},
                          {"bc": "open", "gaps": "fill", "regrid_size": (9, 7)}, None),
}


@pytest.mark.parametrize("job", JOBS)
def test_the_command_and_python_agree(job, tmp_path):
    datasets, keywords, finding = JOBS[job]
    points = {name: datasets[name] for name in ("mask", "weight", "source") if name in datasets}
    options = [f"-{name} {','.join(map(str, np.atleast_1d(value)))}".replace(" True", "")
               for name, value in {**keywords, **{name: name for name in points}}.items()]
    file, theirs = by_command(tmp_path, datasets, " ".join(options))
    if "carried" in file:
        file["velocity"] = np.dstack([file["velocity"], file["carried"]])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = solenoid.project(datasets["velocity"] if "velocity" in datasets else (datasets["u"], datasets["v"]),
                                  coordinates=(datasets["x"], datasets["y"]), output_mask=True, **points,
                                  **keywords)

    ours = dict(zip("uv", result.velocity)) if "u" in file else {"velocity": result.velocity}
    ours.update(zip("xy", result.coordinates))
    ours.update((name, getattr(result, name)) for name in ("potential", "mask", "gaps") if name in file)
    for name, values in ours.items():
        assert_close(values.astype(float), file[name].astype(float))
    assert (result.gaps is None) == ("gaps" not in file)
    assert_same_summary(result.summary, theirs)
    assert result.summary["findings"] == theirs["findings"] and finding in [None, *theirs["findings"]]
    assert len(result.summary["warnings"]) == len(theirs["warnings"])
    assert [(str(one.message), one.category, one.filename) for one in caught] == [
        (text, solenoid.ProjectionWarning, __file__) for text in result.summary["warnings"]]


def test_hidden_values_are_gaps_in_each_field_of_a_batch():
    """A linear flow is harmonic, so filling gives it back."""
    x, y = np.meshgrid(np.arange(8.0), np.arange(6.0))
    exact = np.stack([np.stack([x + y, 2 * x - y], -1)] * 3)
    hidden = np.zeros(exact.shape, bool)
    hidden[0, 2, 3] = hidden[2, 3, 4:6] = True
    given = np.ma.array(np.where(hidden, 99, exact), mask=hidden)
    with pytest.raises(solenoid.Error, match='gaps="fill"'):
        solenoid.project(given[0], bc="open")
    for batch in (given, list(given)):
        result = solenoid.project(batch, bc="open", gaps="fill")
        assert_close(result.velocity, exact)
        assert (np.array(result.gaps) == hidden[..., 0]).all()
        assert [one["gaps"] for one in result.summary["series"]] == [1, 0, 2]


def test_a_batch_warns_once_of_a_kind_and_in_keywords():
    with pytest.warns(solenoid.ProjectionWarning, match='method="exact" does') as caught:
        result = solenoid.project(np.ones((3, 8, 8, 2)), bc="dirichlet")
    assert len(caught) == 1 and [one["findings"] for one in result.summary["series"]] == [["edge_flow"]] * 3


@pytest.mark.parametrize("theirs, ours", [
    ("-margin 0 -method exact -bc open lets it", 'margin=0 method="exact" bc="open" lets it'),
    ("-mask_velocity 0,0,-1.5, or -layer 2e-05.", "mask_velocity=(0, 0, -1.5), or layer=2e-05."),
    ("; -balance removes it; add -body_a_invert", "; balance=True removes it; add body_a_invert=True"),
    ("-smooth is -1: give -sol_time_step", "smooth is -1: give time_step"),
    ("-ksp_type cg -pc_type gamg, -blend false", 'ksp_type="cg" pc_type="gamg", blend=False'),
    ("-bc takes one of open|slip, not '-x1'", "bc takes one of open|slip, not '-x1'"),
    ("odd-even -inf in -wing.stl, a/-bc or -grad(p)", "odd-even -inf in -wing.stl, a/-bc or -grad(p)"),
])
def test_options_become_keywords(theirs, ours):
    assert solenoid.library.in_our_words(theirs.encode()) == ours


def test_a_kept_projector_refines_wrapped_faces_without_divergence():
    psi = random(6, 8)
    u, v = np.roll(psi, -1, 0) - psi, psi - np.roll(psi, -1, 1)
    projector = solenoid.Projector((u.T, v.T), axis_order="xy", location="faces", regrid_size=(16, 12), measure=True,
                                   regrid_method="solenoidal")
    for factor in (1, 2):
        result = projector((factor * u.T, factor * v.T))
        assert result.summary["divergence_before"] < 1e-13 and result.velocity[0].shape == (16, 12)
        assert_close(result.velocity[0][::2].reshape(8, 6, 2).mean(-1), factor * u.T)


def test_regridding_to_vectors_takes_the_terrain_along():
    x, y = np.linspace(0, 7, 15), np.linspace(0, 6, 19)
    with pytest.warns(solenoid.ProjectionWarning, match="spans y"):
        result = solenoid.project(np.ones((6, 8, 2)), bc="open", regrid_to=(x, y), terrain=0.55 + np.arange(8) / 4,
                                  output_mask=True)
    assert (result.mask == (y[:, None] < 0.55 + x / 4)).all()
    assert_close(result.coordinates[1], y)


def test_xarray_gets_the_new_coordinates(xr):  # noqa: F811
    x, y = np.arange(8.0), -np.arange(6.0)
    given = xr.Dataset(coords={"x": ("x", x, {"units": "m"}), "y": y, "time": [0, 1]}, attrs={"title": "strain"})
    given = given.assign(u=given.x + 2 * given.y + given.time, v=given.x - given.y + 0 * given.time, p=given.x + 0,
                         note=given.time + 1)
    targets = [xr.Dataset(coords={"x": [6, 4, 2.5, 1], "y": np.linspace(-4, -1, 5)}),
               solenoid.project(given, bc="open", regrid_size=(5, 4), regrid_layout="staggered").velocity]
    assert targets[1].u.dims == ("time", "x_face", "y") and targets[1].x_face.attrs == {"units": "m"}
    assert_close(targets[1].y_face, np.linspace(0, -5, 5))
    for target in targets:
        result = solenoid.project(given, bc="open", regrid_to=target, output_potential=True)
        new = result.velocity
        assert set(new) == {"u", "v", "note"} and new.attrs == given.attrs and new.x.equals(target.x)
        assert abs(new.u - (new.get("x_face", new.x) + 2 * new.y + new.time)).max() < 1e-8
        assert abs(new.v - (new.x - new.get("y_face", new.y))).max() < 1e-8
        assert result.potential.y.equals(target.y)


def test_a_plane_in_xarray_carries_the_component_across_it(xr):  # noqa: F811
    plane = dataset(xr).isel(time=0)
    given = plane.rename(V="W", y="z").assign(V=lambda d: d.U + d.W)
    result = solenoid.project(given, bc="open").velocity
    xr.testing.assert_allclose(result.V, given.V)
    assert_close(result.W, solenoid.project(plane, bc="open").velocity.V)


@pytest.mark.parametrize("keywords, cause", [
    ({"gaps": "skip"}, "gaps takes one of"),
    ({"regrid_size": (8, 8, 8)}, "regrid_size is"),
    ({"regrid_size": 7.5}, "whole number"),
    ({"regrid_layout": "cells"}, "nodes|staggered"),
    ({"regrid_method": "solenoidal"}, "without a new grid"),
    ({"regrid_to": "grid.h5"}, "coordinate vectors"),
    ({"regrid_to": [range(8)]}, "regrid_to must be 2 vectors"),
    ({"regrid_to": [range(8), []]}, "at least 4"),
    ({"regrid_to": [range(8), range(8)], "regrid_size": 8}, "keep one"),
    ({"regrid_to": [range(20, 28), range(8)]}, "check units"),
    ({"regrid_size": 8, "ksp_rtoll": 1}, "misspelt"),
])
def test_a_bad_keyword_gets_one_line(keywords, cause):
    with pytest.raises(solenoid.Error, match=cause):
        solenoid.project(random(6, 8, 2), bc="open", **keywords)


def test_a_field_with_a_gap_goes_from_one_dm_to_another_on_two_ranks(tmp_path):
    need_petsc4py()
    run_script(tmp_path, """if True:
        import numpy as np, solenoid
        from petsc4py import PETSc

        def strain(size):
            dm = PETSc.DMDA().create(size, dof=2)
            dm.setUniformCoordinates(0, 1, 0, 2)
            vec = dm.createGlobalVec()
            vec.array = (dm.getCoordinates().array.reshape(-1, 2) * [1, -1]).ravel()
            return dm, vec

        (coarse, given), (fine, exact) = strain((7, 9)), strain((13, 17))
        given.setValue(2 * (2 * 7 + 3), np.nan)
        given.assemble()
        result = solenoid.Projector(coarse, bc="open", gaps="fill", regrid_to=fine)(given)
        assert abs(result.velocity.array - exact.array).max() < 1e-8 and result.summary["gaps"] == 1
        assert result.summary["domain"] == [0, 1, 0, 2] and result.summary["spacing"] == [1 / 12, 1 / 8]
        """, ranks=2)
