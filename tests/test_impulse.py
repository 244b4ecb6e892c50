"""The viscous surface, the impulses, -blend and deforming bodies, against their definitions."""
import numpy as np
import pytest

import general
import model
import native
from flows import solenoid
from hosts import case, distance, random_axes, random_layout, run
from model import Grid, flat
from support import refusal, summary

USER_INPUT = 95
NU, DT = 0.3, 0.7
VISCOUS = f"-surface viscous -viscosity {NU} -time_step {DT}"


def listed(values):
    return ",".join(map(repr, np.ravel(values)))


def unit_box(n, faces, staggered=True, dim=2):
    return Grid([np.linspace(0, 1, n + staggered)] * dim, faces, staggered)


def rest(grid):
    return [np.zeros(grid.shape(c)) for c in range(grid.dim)]


class Ball:
    """One that moves and spins, clear of the box's faces unless they are periodic."""

    def __init__(self, rng, grid):
        low, high = np.array([(x[0], x[-1]) for x in grid.axes]).T
        self.grid, self.radius = grid, 0.27 * (high - low).min()
        self.center = np.where(grid.periodic, low, (low + high) / 2) + 0.1 * self.radius * rng.uniform(-1, 1, grid.dim)
        self.velocity = rng.uniform(-1, 1, grid.dim)
        self.spin = rng.uniform(-1, 1, 3) * [grid.dim == 3, grid.dim == 3, 1]
        self.options = (f"-body_shape ball -body_radius {self.radius!r} -body_center {listed(self.center)} "
                        f"-body_velocity {listed(self.velocity)} -body_spin {listed(self.spin)}")

    def arms(self, c):
        """From the nearest image's centre, with three components last."""
        arms = [x - center for x, center in zip(self.grid.positions(c), self.center)]
        for d in np.flatnonzero(self.grid.periodic):
            arms[d] -= general.period(self.grid, d) * np.rint(arms[d] / general.period(self.grid, d))
        return np.stack(arms + [0 * arms[0]] * (3 - self.grid.dim), -1)

    def speed(self, c, arms):
        return self.velocity[c] + np.cross(self.spin, arms)[..., c]

    def friction(self, c):
        """lambda; infinite inside."""
        r, total = self.arms(c), 0
        inside = (r ** 2).sum(-1) <= self.radius ** 2
        for d in range(self.grid.dim):
            x, width = self.grid.sites(c, d)
            around = np.r_[x[-1] - general.period(self.grid, d), x, x[0] + general.period(self.grid, d)]
            steps, along = np.diff(around), (-1, *[1] * d)
            half = np.sqrt(np.maximum(self.radius ** 2 - (r ** 2).sum(-1) + r[..., d] ** 2, 0))
            h = np.where(r[..., d] < 0, steps[1:].reshape(along), steps[:-1].reshape(along))
            delta, beyond = np.abs(r[..., d]) - half, np.maximum(h - np.abs(r[..., d]) - half, 0)
            delta = np.where((half > 0) & ~inside & (delta < h), delta, h)
            total = total + (NU + np.abs(self.speed(d, r)) * h) * np.where(
                delta < h, 1 / delta - (1 - beyond / delta) / h, 0) / width.reshape(along)
        return np.where(inside, np.inf, total)


def random_problems(seed, count):
    """Stretched or not, on nodes and faces, with periodic and other axes."""
    rng = np.random.default_rng(seed)
    for number in range(count):
        dim, staggered = 2 + (number % 4 == 3), bool(rng.integers(2))
        axes = random_axes(rng, dim, staggered, *((15, 21) if dim == 2 else (9, 10)))
        axes = [(t := (x - x[0]) / np.ptp(x)) * rng.uniform(1, 1.2) + number % 2 * 0.05 * np.sin(np.pi * t)
                for x in axes]
        faces = sum(([kind] * 2 for kind in rng.choice(["periodic", "slip", "open"][:2 + staggered], dim)), [])
        grid = Grid(axes, faces, staggered)
        layout = random_layout(rng, grid, ["stag", "faces"] if staggered else ["dmda", "split"])
        yield rng, grid, Ball(rng, grid), {**layout, "uneven": 0}


@pytest.mark.parametrize("ranks, variant", [(1, ""), (2, "sanitize"), (3, "int64"), (4, "")])
def test_the_friction_and_the_viscous_projection_follow_their_formulas(ranks, variant):
    problems, cases = list(random_problems(ranks, 8)), []
    for rng, grid, ball, layout in problems:
        u = grid.random(rng)
        cases += [case(grid, u, f"{ball.options} {VISCOUS} -least_squares", operation=operation, **layout)
                  for operation in ("friction", "wall", "apply")]
    run(cases, ranks, variant)
    for (_, grid, ball, _), friction, wall, result in zip(problems, cases[::3], cases[1::3], cases[2::3]):
        given, openness = [], []
        for c, held in enumerate(model.constrain(grid, result.input)[1]):
            rate, own = ball.friction(c), ball.speed(c, ball.arms(c))
            assert np.where(friction.result[c] > 1e300, np.inf, friction.result[c]) == pytest.approx(rate, rel=1e-7)
            assert wall.result[c] == pytest.approx(np.where(rate > 0, own, 0), abs=1e-12)
            openness.append(~held / (1 + rate * DT))
            given.append(~held * (own + openness[c] * (result.input[c] - own)))
        assert 0 < np.isfinite(rate[rate > 0]).sum()
        if grid.dim == 2:
            assert distance(result, general.project(grid, given, openness)) < 1e-7, result.line


@pytest.mark.parametrize("ranks, variant", [(1, ""), (2, "int64"), (3, "sanitize"), (4, "")])
def test_the_impulse_is_the_change_that_the_pressure_did_not_make(ranks, variant):
    surfaces = ["-method exact", "-surface cut", VISCOUS, "-layer 0.1", "-surface cut -layer 0.1",
                "-surface cut -blend false", f"{VISCOUS} -layer 0.05", "-method exact -weight_axes 1,3,2"]
    problems, cases = list(random_problems(10 + ranks, 8)), []
    for (rng, grid, ball, layout), surface in zip(problems, np.roll(surfaces, ranks)):
        u, weight = grid.random(rng), rng.uniform(1, 5, grid.shape())
        cases += [case(grid, u, f"{ball.options} {surface} -least_squares", weight=weight, operation=operation,
                       **layout)
                  for operation in ("apply", "potential")]
    run(cases, ranks, variant)
    for (_, grid, ball, _), one, potential in zip(problems, cases[::2], cases[1::2]):
        linear, angular = np.zeros(3), np.zeros(3)
        for c, held in enumerate(model.constrain(grid, one.input)[1]):
            density = general.on_faces(grid, c, one.files["weight"]) * ((1, 3, 2)[c] if "_axes" in one.line else 1)
            pressure = -grid.along(grid.difference(c).T, c, grid.weights() * potential.result[0])
            momentum = ~held * (grid.weights(c) * density * (one.result[c] - one.input[c]) + pressure)
            linear[c] = momentum.sum()
            angular += np.cross(ball.arms(c), np.eye(3)[c]).reshape(-1, 3).T @ momentum.ravel()
        assert one.impulse[0] == pytest.approx(linear, abs=1e-9), one.line
        assert one.angular_impulse[0] == pytest.approx(angular, abs=1e-9), one.line
        assert np.abs(linear).max() > 1e-3


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("surface", ["-method exact", "-surface cut", VISCOUS, "-layer_cells 2"])
def test_each_body_has_its_own_impulse_and_together_they_give_the_change_of_momentum(surface, ranks):
    grid = unit_box(48, "periodic")
    bodies = {name: f"-body_{name}_shape {shape} -body_{name}_radius {radius} -body_{name}_center {center}"
              for name, shape, radius, center in [("a", "ball", 0.12, "0.03,0.5"), ("b", "box", "0.2,0.002", "0.5,0.2"),
                                                  ("c", "ball", 0.1, "0.6,0.7"), ("d", "box", 0.06, "0.68,0.75")]}
    u = [np.full(grid.shape(c), 1.0 + c) for c in range(2)]
    one, other = run([case(grid, u, f"{surface} -bodies {order} {' '.join(bodies.values())}")
                      for order in ("a,b,c,d", "b,c,d,a")], ranks)
    change = [np.mean(after - before) for after, before in zip(one.result, u)]
    assert one.impulse.sum(axis=0) == pytest.approx([*change, 0], abs=1e-11)
    assert one.impulse == pytest.approx(np.roll(other.impulse, 1, 0), abs=1e-10)
    assert (one.impulse[:2, 1] < -0.05).all()


@pytest.mark.parametrize("layout", ["staggered", "nodes"])
def test_from_rest_the_impulses_give_an_ellipse_its_added_mass_and_inertia(layout):
    a, b = 1.0, 0.5
    report = summary(*f"-flow rest -layout {layout} -grid_size 192,192 -domain -2,2 -bc unbounded -surface cut "
                     f"-body_shape ellipsoid -body_radius {a},{b} -body_velocity 1,2 -body_spin 3".split(), ranks=2)
    (mass,), (inertia,) = report["displaced_mass"], report["displaced_inertia"]
    assert mass == pytest.approx(np.pi * a * b, rel=3e-3)  # the trapezoid rule, over 48 steps
    assert inertia == pytest.approx(mass / 4 * np.diag([b * b, a * a, a * a + b * b]), abs=1e-3)
    added = np.divide(report["impulse"][0], [1, 2, 1])[:2] - mass
    assert added == pytest.approx([np.pi * b * b, np.pi * a * a], rel=5e-3)
    added = report["angular_impulse"][0][2] / 3 - inertia[2][2]
    assert added == pytest.approx(np.pi * (a * a - b * b) ** 2 / 8, rel=1e-2)


def test_the_displaced_fluid_of_a_body_off_its_centre(tmp_path):
    (tmp_path / "block.txt").write_text("0 0\n0.4 0\n0.4 0.2\n0 0.2\n")
    grid = unit_box(40, "periodic", dim=3)
    one, = run([case(grid, rest(grid), f"-surface cut -body_file {tmp_path}/block.txt -body_radius 0.15 "
                     "-body_center 0.8125,0.3125,0.5125", weight=np.full(grid.shape(), 3.0))], 2)
    sides, centroid = np.array([0.4, 0.2, 0.3]), np.array([0.2, 0.1, 0])
    second = 3 * sides.prod() * (np.outer(centroid, centroid) + np.diag(sides ** 2 / 12))
    assert one.mass == pytest.approx(3 * sides.prod()) and one.centroid[0] == pytest.approx(centroid, abs=1e-9)
    assert one.inertia.reshape(3, 3) == pytest.approx(np.trace(second) * np.eye(3) - second, abs=3e-5)


def test_a_body_on_the_floor_feels_the_pressure_on_its_wet_side_alone():
    """Still water under gravity: the pressure is known, and the force is its integral over the cap."""
    grid = unit_box(64, ["slip", "slip", "slip", "open"])
    fall = [np.zeros(grid.shape(0)), np.full(grid.shape(1), -1.0)]
    one, = run([case(grid, fall, "-surface cut -body_shape ball -body_radius 0.2 -body_center 0.503,0")])
    assert np.abs(flat(one.result)).max() < 1e-9
    assert -one.impulse[0] == pytest.approx([0, np.pi * 0.2 ** 2 / 2 - 0.4 - one.mass[0, 0], 0], abs=0.4 / 64)


@pytest.mark.parametrize("ranks", [1, 3])
def test_without_the_blend_a_result_projects_to_itself(ranks):
    surfaces = ["-surface cut", "-layer_cells 3", VISCOUS, "-surface cut -layer_cells 2"]
    inflow = "-bc_xmin_velocity 1,0.2 -body_shape ball -body_radius 0.2 -body_center 0.1,0.5 -body_spin 1 -balance"
    grids = [unit_box(30, ["fixed", "open", "dirichlet", "slip"], staggered) for staggered in (True, False)]
    jobs = [(grid, f"{surface} {inflow}") for grid in grids[:1] for surface in surfaces]
    jobs += [(grids[1], f"{surface} -body_shape ball -body_radius 0.2 -body_center 0.5,0.5") for surface in surfaces]
    first = run([case(grid, [np.full(grid.shape(c), 1.0 - c) for c in range(2)], f"{options} -balance")
                 for grid, options in jobs], ranks)
    for blend, least, most in [("false", 0, 1e-10), ("true", 0.01, np.inf)]:
        for one in run([case(grid, one.result, f"{options} -balance -blend {blend}")
                        for (grid, options), one in zip(jobs, first)], ranks):
            assert least <= distance(one, one.input) < most, one.line


@pytest.mark.parametrize("surface", ["-surface cut", "-layer_cells 4", VISCOUS])
@pytest.mark.parametrize("layout", ["staggered", "nodes"])
def test_the_command_leaves_its_own_output_alone(layout, surface, tmp_path):
    job = f"-bc_x open -bc_y slip -body_shape ball -body_radius 0.2 -body_center 0.5,0.5 {surface}".split()
    first, second = tmp_path / "first.h5", tmp_path / "second.h5"
    summary("-flow", "uniform", "-layout", layout, "-grid_size", "40,40", *job, "-output", first)
    again = summary("-input", first, *job, "-output", second, ranks=2)
    assert again["largest_change"] == 0 and any("-blend true" in note for note in again["notes"])
    assert all(np.array_equal(values, native.read(second)[name]) for name, values in native.read(first).items())
    assert summary("check", "-input", first, *job)["divergence_before"] < 1e-9
    assert summary("check", "-input", first, *job, "-blend", "true")["divergence_before"] > 0.1

    other = [word.replace("0.2", "0.20") for word in job]
    assert any("-blend false" in note for note in summary("check", "-input", first, *other)["notes"])
    assert summary("check", "-input", first, *other, "-blend", "false")["divergence_before"] < 1e-9


def outflow(grid, u):
    return np.sum(grid.weights() * grid.divergence(u))


@pytest.mark.parametrize("staggered", [True, False])
@pytest.mark.parametrize("surface", ["-method exact", "-surface cut", VISCOUS, "-layer_cells 3"])
def test_a_swelling_circle_sends_out_its_change_of_area(surface, staggered):
    grid = Grid([np.linspace(low, low + 1, 128 + staggered) for low in (-0.513, -0.492)], "open", staggered)
    radius, rate = 0.2, 1.5
    circle = f"{surface} -body_shape ball -body_radius {radius}"
    swell, function = run([case(grid, rest(grid), f"{circle} -body_swell {rate}"),
                           case(grid, rest(grid), circle, deform=f"{rate},{rate}")], 3)
    tolerance = 1e-3 if "cut" in surface else 1e-2
    assert outflow(grid, swell.result) == pytest.approx(2 * rate * np.pi * radius ** 2, rel=tolerance)
    assert np.abs(flat(swell.result) - flat(function.result)).max() < 1e-8
    assert np.abs(grid.divergence(swell.result)[np.hypot(*grid.positions()) > radius + 2 / 128]).max() < 1e-8


def test_a_swelling_sphere_in_endless_fluid_is_a_point_source():
    grid = Grid([np.linspace(-1, 1, 41)] * 3, "unbounded", True)
    one, = run([case(grid, rest(grid), "-surface cut -body_shape ball -body_radius 0.4 -body_swell 1")], 2)
    x = grid.positions(0)
    r = np.linalg.norm(x, axis=0)
    assert outflow(grid, one.result) == pytest.approx(4 * np.pi * 0.4 ** 3, rel=0.01)
    assert np.abs(one.result[0] - 0.4 ** 3 * x[0] / r ** 3)[r > 0.5].max() < 0.02 * 0.4  # of the surface's speed


@pytest.mark.parametrize("staggered", [True, False])
@pytest.mark.parametrize("surface", ["-method exact", "-surface cut"])
def test_a_closed_box_takes_bodies_that_keep_their_volume_and_refuses_one_that_grows(surface, staggered):
    grid = unit_box(64, "periodic", staggered)
    pair = (f"{surface} -bodies a,b -body_a_shape ball -body_a_radius 0.2 -body_a_center 0.1,0.3 -body_a_swell 1 "
            "-body_b_shape ball -body_b_radius 0.1 -body_b_center 0.6,0.7 -body_b_swell")
    kept, grown = run([case(grid, rest(grid), f"{pair} {rate} -measure") for rate in (-4, -1)], 2, may_fail=True)
    assert kept.code == 0 and kept.net_flux == 0 and kept.divergence_after < 1e-8
    x, y = grid.positions()
    assert np.sum((grid.weights() * grid.divergence(kept.result))[np.hypot(x - 0.6, y - 0.7) < 0.2]) == pytest.approx(
        -2 * np.pi * 0.2 ** 2, rel=0.06)
    assert grown.code != 0 and "net flux" in grown.message


@pytest.mark.parametrize("ranks, variant", [(1, "sanitize"), (3, "")])
def test_a_function_that_fails_on_one_rank_ends_the_apply_on_all(ranks, variant):
    grid, rng = unit_box(24, "dirichlet"), np.random.default_rng(0)
    cases = [case(grid, grid.random(rng), f"{options} -body_shape ball -body_radius 0.3 -body_center 0.5,0.5",
                  deform=f"1,-1,{height},{code}", operation="in_place")
             for options, heights in [("-method kinematic", [0.7]), ("-method exact", [0.7, 0.8]),
                                      ("-surface cut", [0.7, 0.8]), (VISCOUS, [0.8])]
             for height in heights for code in (0, 77)]
    for one in run(cases, ranks, variant, may_fail=True):
        assert "velocity function" in one.message and distance(one, one.input) == 0, one.line
        assert one.code == (USER_INPUT if "NaN" in one.message else 77)


@pytest.mark.parametrize("options, named", [
    ("-surface viscous", "-viscosity and -time_step"), ("-surface viscous -viscosity 1", "-time_step"),
    ("-surface viscous -time_step 1", "-viscosity"), ("-surface viscous -viscosity 0 -time_step 1", "-viscosity is 0"),
    ("-surface viscous -viscosity 1 -time_step -2", "-time_step is -2"), (f"{VISCOUS} -method kinematic", "viscous"),
    ("-surface viscous -viscosity 1 -time_step nan", "-time_step")])
def test_a_viscous_surface_names_what_it_lacks(options, named):
    assert named in refusal(*f"-flow uniform -bc periodic -body_shape ball -body_radius 0.2 {options}".split(), ranks=2)


def test_the_summary_has_no_impulse_where_there_is_no_pressure():
    job = "-flow uniform -grid_size 16,16 -bc periodic".split()
    assert summary(*job, "-body_shape", "ball", "-body_radius", 0.2)["impulse"] is None
    report = summary(*job, "-method", "exact", "-viscosity", 1)
    assert report["impulse"] == report["angular_impulse"] == [] and "-surface viscous" in report["warnings"][0]


def test_python_changes_the_step_and_takes_functions():
    u = (np.ones((20, 25)), np.zeros((21, 24)))
    options = {"bc": "open", "surface": "viscous", "viscosity": 2, "bc_xmin": "fixed",
               "bc_xmin_velocity": lambda x, y: (y, 0)}
    ball = {"shape": "ball", "radius": 4.1, "center": (11, 9)}
    projector = solenoid.Projector(time_step=1, bodies=[{**ball, "velocity": lambda x, y: (x - 11, y - 9)}], **options)
    first = projector.apply(u)
    projector.update(time_step=0.25)
    second, fresh = projector.apply(u), solenoid.project(u, time_step=0.25, body={**ball, "swell": 1}, **options)
    assert flat(second.velocity) == pytest.approx(flat(fresh.velocity), abs=1e-9)
    assert second.summary["impulse"][0] == pytest.approx(fresh.summary["impulse"][0], rel=1e-9)
    assert np.abs(flat(first.velocity) - flat(second.velocity)).max() > 0.01
    assert second.velocity[0][:, 0] == pytest.approx(np.arange(20) + 0.5)
    assert second.summary["time_setup"] == first.summary["time_setup"]

    for function, error in [(lambda x, y: 1 / 0, ZeroDivisionError), (lambda x, y: (np.nan, 0), solenoid.Error),
                            (lambda x, y: 1.0, solenoid.Error)]:
        with pytest.raises(error):
            solenoid.project(u, time_step=1, body={**ball, "velocity": function}, **options)
    with pytest.raises(solenoid.Error, match="is a function"):
        solenoid.project(u, bc="open", body={**ball, "spin": lambda x, y: 0})
