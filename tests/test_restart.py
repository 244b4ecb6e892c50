"""What PetIBM 0.5.4 reads at a restart, and where each part of it comes from."""
import h5py
import numpy as np
import pytest

import native
from conversion import load
from support import refusal, summary
from test_petibm import write_case

FACES = ("-bc", "slip", "-bc_xmin", "fixed", "-bc_xmin_velocity", "1,0", "-bc_xmax", "open")
HISTORY = ("convection/0", "convection/1", "diffusion/0")


def solution(folder, cells, points):
    """A solution with history, with force at so many body points, and with the pressure x + 2 y."""
    path, edges = write_case(folder, cells, (0, 0))
    with h5py.File(path, "a") as file:
        del file["convection"], file["force"]
        for name in HISTORY:
            file[name] = np.ones(file["u"].size + file["v"].size)
        file["force"] = np.ones(2 * points)
        file["p"][...] = pressure(edges)
    return path


def pressure(data):
    x, y = native.mesh([native.centres(data[f"solenoid/{name}"]) for name in "xy"])
    return x + 2 * y


def restart(folder, *options, time, points, **how):
    """The report and the datasets of an output, which must hold all that the solvers read."""
    report = summary(*FACES, *options, "-output", "out.h5", cwd=folder, **how)
    data = load(folder / "out.h5")
    assert all(data[name].shape == (data["u"].size + data["v"].size,) for name in HISTORY)
    assert data["p"].shape == (len(data["u"]), data["v"].shape[1])
    assert np.shape(data.get("force", [])) == (2 * points,)
    with h5py.File(folder / "out.h5") as file:
        assert file["p"].attrs["time"] == time
    return report, data


def circle(path, points, x):
    angle = 2 * np.pi * np.arange(points) / points
    np.savetxt(path, np.c_[x + 3 * np.cos(angle), 8 + 3 * np.sin(angle)], header=str(points), comments="")
    return path


def test_a_body_is_added_and_then_changed(tmp_path):
    path = solution(tmp_path / "case", (16, 14), 5)
    _, first = restart(tmp_path, "-input", path, "-body_file", circle(tmp_path / "a.body", 9, 6), time=2.5, points=9)
    assert not first["force"].any() and all(first[name].all() for name in HISTORY)
    bodies = ("-bodies", "b,c", "-body_b_file", circle(tmp_path / "b.body", 7, 16),
              "-body_c_file", circle(tmp_path / "c.body", 12, 25))
    _, second = restart(tmp_path, "-input", "out.h5", *bodies, time=2.5, points=19, ranks=2)
    old = first["solenoid/mask"] != 0
    assert old.any() and not second["solenoid/mask"][old].any() and second["u"][old[:, 1:]].all()
    assert np.array_equal(second["p"], pressure(second))
    _, third = restart(tmp_path, "-input", path, time=2.5, points=5)
    assert third["force"].all()


def test_a_start_from_the_grid_alone_or_from_step_zero(tmp_path):
    path = solution(tmp_path / "case", (16, 14), 5)
    ball = ("-body_shape", "ball", "-body_center", "12,8", "-body_radius", 3)
    grid = ("-flow", "uniform", "-regrid_to", path.with_name("grid.h5"), *ball)
    report, _ = restart(tmp_path, *grid, time=0, points=0)
    assert "-petibm_points" in report["warnings"][0]
    report, data = restart(tmp_path, *grid, "-petibm_points", 11, time=0, points=11)
    assert not report["warnings"] and not any(data[name].any() for name in ("p", "force", *HISTORY))

    with h5py.File(path, "a") as file:
        del file["convection"], file["diffusion"], file["force"]
    restart(tmp_path, "-input", path, *ball, "-petibm_points", circle(tmp_path / "a.body", 9, 12), time=2.5, points=9)
    assert "startStep: 1" in summary("-input", path, *FACES, "-output", tmp_path / "0000000.h5")["warnings"][0]
    assert "-petibm_points" in refusal(*grid, *FACES, "-petibm_points", 2.5, "-output", tmp_path / "out.h5")


@pytest.mark.parametrize("target, points, ranks", [("0000100.h5", 8, 3), ("grid.h5", 5, 1)])
def test_another_grid_gives_nothing_but_itself(target, points, ranks, tmp_path):
    path, other = solution(tmp_path / "case", (16, 14), 5), solution(tmp_path / "other", (9, 11), 8)
    with h5py.File(other, "a") as file:
        file["p"][...], file["p"].attrs["time"] = 7, 99
    _, data = restart(tmp_path, "-input", path, "-regrid_to", other.with_name(target), time=2.5, points=points,
                      ranks=ranks)
    assert np.allclose(data["p"], pressure(data)) and not any(data[name].any() for name in ("force", *HISTORY))


def test_a_cavity_is_told_the_exact_method_and_boundary_values_are_not_balanced(tmp_path):
    path = solution(tmp_path / "case", (9, 8), 5)
    warnings = summary("-input", path, "-bc", "dirichlet")["warnings"]
    assert len(warnings) == 1 and "-method exact" in warnings[0] and "crosses" not in warnings[0]
    assert "CONVECTIVE" in refusal("-input", path)
    stream = ("-input", path, "-bc", "slip", "-bc_x", "fixed", "-bc_xmin_velocity", "1,0",
              "-bc_xmax_velocity", "1.01,0")
    assert "net flux" in refusal(*stream, status=3)
    assert summary(*stream, "-balance")["balanced_values"] == 16
