"""-regrid_method solenoidal, against fields that are made from their potentials."""
import re

import numpy as np
import pytest

import native
import turbulence
from support import built, launch, summary
from test_command_regrid import components, regrid, write_petibm, with_faces

SOLENOIDAL = ("-regrid_method", "solenoidal")


def curl(edges, potential):
    """Face means of the curl of a streamfunction at the corners, or of three edge means in 3D."""
    def d(values, axis):
        return np.diff(values, axis=-1 - axis) / np.diff(edges[axis]).reshape((-1,) + (1,) * axis)

    if len(edges) == 2:
        return {"u": d(potential, 1), "v": -d(potential, 0)}
    return {name: d(potential[c - 1], (c + 1) % 3) - d(potential[c - 2], (c + 2) % 3) for c, name in enumerate("uvw")}


def random_axis(rng, cells):
    x = np.r_[0, np.cumsum(rng.uniform(1, 2, cells))]
    return x / x[-1]


def random_solenoidal(rng, edges, periodic=(), solid=None):
    """Its potential is zero on the edges of solid cells, which puts those at rest."""
    dim, parts = len(edges), []
    for c in range(3) if dim == 3 else [2]:
        part = rng.normal(size=[len(x) - (axis == c) for axis, x in enumerate(edges)][::-1])
        for axis in set(periodic) - {c}:
            np.moveaxis(part, -1 - axis, 0)[-1] = np.moveaxis(part, -1 - axis, 0)[0]
        for cell in np.argwhere(solid) if solid is not None else []:
            part[tuple(slice(i, i + 1 + (dim - 1 - a != c)) for a, i in enumerate(cell))] = 0
        parts.append(part)
    return curl(edges, parts if dim == 3 else parts[0])


def write_grid(path, edges):
    shapes = [[len(x) for x in native.face_axes(edges, c)][::-1] for c in range(len(edges))]
    native.write(path, edges, **{name: np.zeros(shape) for name, shape in zip("uvw", shapes)})


def test_a_host_refines_a_stretched_dmstag_on_three_ranks():
    done = launch(built("run/examples/refine", "sanitize"), "-malloc_dump", ranks=3)
    coarse, fine, speed = map(float, re.findall(r"\d\.\d+(?:e.\d+)?", done.stdout))
    assert done.returncode == 0 and max(coarse, fine) < 1e-11 and speed > 0.5, done.stdout + done.stderr


@pytest.mark.parametrize("seed", range(4))
def test_zero_divergence_stays_zero_between_any_two_grids(seed, tmp_path):
    rng, dim = np.random.default_rng(seed), 2 + seed % 2
    old, new = ([random_axis(rng, n) for n in rng.integers(4, 19, dim)] for _ in range(2))
    periodic = [axis for axis in range(dim) if (seed + axis) % 3 == 0]
    for axis in periodic:
        new[axis] = new[axis] + rng.uniform(-2, 2)
    field = random_solenoidal(rng, old, periodic)
    native.write(tmp_path / "in.h5", old, **field)
    write_grid(tmp_path / "to.h5", new)
    faces = [word for axis in periodic for word in (f"-bc_{'xyz'[axis]}", "periodic")]
    result = regrid(tmp_path, "-regrid_to", "to.h5", *SOLENOIDAL, *faces, ranks=1 + seed,
                    variant={1: "sanitize", 2: "int64"}.get(seed, ""))
    assert np.abs(native.divergence(result)).max() < 1e-12 * np.abs(field["u"]).max() / np.diff(new[0]).min()
    flux = [(data["v"][..., 0, :] * np.diff(data["x"])).sum(-1) @ np.diff(data["z"]) if dim == 3 else
            data["v"][0] @ np.diff(data["x"]) for data in (native.read(tmp_path / "in.h5"), result)]
    assert result["u"].std() > 0.1 * field["u"].std() and (1 in periodic or flux[1] == pytest.approx(flux[0]))


@pytest.mark.parametrize("dim", [2, 3])
def test_a_mask_at_rest_stays_so_and_nothing_rings_beside_it(dim, tmp_path):
    rng = np.random.default_rng(dim)
    edges = [np.linspace(0, 1, 15)] * dim
    solid = sum((x - 0.5)**2 for x in native.mesh([native.centres(x) for x in edges])) < 0.05
    native.write(tmp_path / "in.h5", edges, **random_solenoidal(rng, edges, solid=solid), mask=solid)
    result = regrid(tmp_path, "-regrid_size", 28, *SOLENOIDAL, ranks=dim - 1, variant="sanitize")
    fine = np.kron(solid, np.ones((2,) * dim)) != 0
    assert np.array_equal(result["mask"] != 0, fine) and np.abs(native.divergence(result)).max() < 1e-10
    assert np.abs(result["u"][..., 1:][fine]).max() < 1e-12

    wall = native.mesh([native.centres(x) for x in edges])[1] < 0.3
    plug = {name: np.zeros_like(values) for name, values in random_solenoidal(rng, edges).items()}
    plug["u"][...] = ~wall[..., :1]
    native.write(tmp_path / "in.h5", edges, **plug, mask=wall)
    assert set(np.round(regrid(tmp_path, "-regrid_size", 28, *SOLENOIDAL)["u"], 12).ravel()) == {0, 1}


def test_nodes_take_polynomials_of_degree_five(tmp_path):
    rng = np.random.default_rng(0)
    axes = [random_axis(rng, 8), random_axis(rng, 6)]
    x, y = native.mesh(axes)
    native.write(tmp_path / "in.h5", axes, velocity=np.stack([x**5 * y**5 - y] * 2, -1))
    for layout in ("nodes", "staggered"):
        for new, values in components(regrid(tmp_path, "-regrid_size", "13,17", "-regrid_layout", layout, *SOLENOIDAL)):
            x, y = native.mesh(new)
            assert np.abs(values - (x**5 * y**5 - y)).max() < 1e-12


def test_the_wall_row_of_a_refined_channel(tmp_path):
    def channel(nx, ny):
        edges = [np.linspace(0, 2 * np.pi, nx + 1), np.tanh(2 * np.linspace(-1, 1, ny + 1)) / np.tanh(2)]
        x, y = native.mesh(edges)
        return edges, curl(edges, y - y**3 / 3 + 0.1 * (1 - y**2)**2 * np.sin(x))

    (coarse, field), (fine, exact) = channel(32, 32), channel(96, 96)
    native.write(tmp_path / "in.h5", coarse, **field)
    write_grid(tmp_path / "to.h5", fine)
    job = ("-input", "in.h5", "-regrid_to", "to.h5", "-bc", "dirichlet", "-bc_x", "periodic", "-method", "exact")
    report = summary(*job, *SOLENOIDAL, "-output", "out.h5", cwd=tmp_path)
    assert np.abs(native.read(tmp_path / "out.h5")["u"][0] / exact["u"][0] - 1).max() < 3e-6
    assert report["divergence_before"] < 1e-11 and report["findings"] == []
    linear = summary(*job, cwd=tmp_path)
    assert linear["divergence_before"] > 1e-3 and linear["findings"] == ["linear_loss"]


@pytest.mark.parametrize("staggered", [False, True])
def test_doubling_a_turbulent_box_keeps_its_energy(staggered, tmp_path):
    """The true field has no waves that are too short for the coarse grid."""
    truth = turbulence.box(np.random.default_rng(0), 48, 3, 0.13, 7 if staggered else 5, staggered)
    modes = np.fft.fftn(truth, axes=(0, 1, 2))
    modes[np.abs(native.mesh([np.fft.fftfreq(48)] * 3)).max(0) >= 0.25] = 0
    truth = np.fft.ifftn(modes, axes=(0, 1, 2)).real
    if staggered:
        faces = [truth[..., c].reshape(24, 2, 24, 2, 24, 2).take([0], 5 - 2 * c).mean((1, 3, 5)) for c in range(3)]
        native.write(tmp_path / "in.h5", [np.arange(0., 49, 2)] * 3, **{
            name: np.pad(faces[c], [(0, int(2 - a == c)) for a in range(3)], "wrap") for c, name in enumerate("uvw")})
    else:
        native.write(tmp_path / "in.h5", [np.arange(0., 48, 2)] * 3, velocity=truth[::2, ::2, ::2])
    job = ("-input", tmp_path / "in.h5", "-bc", "periodic", "-regrid_size", 48)
    linear, best = summary(*job), summary(*job, *SOLENOIDAL)
    kept = [report["kinetic_energy"] / ((truth**2).sum() / 2) for report in (linear, best)]
    assert kept[0] < 0.955 and 0.996 < kept[1] < 1.001
    assert "-regrid_method solenoidal" in linear["warnings"][0] and not best["warnings"]


def test_a_petibm_solution_stays_solenoidal_up_to_the_faces_that_it_lacks(tmp_path):
    edges = [np.sinh(np.linspace(-2, 2, 13)), np.linspace(-2, 2, 10)]
    source = write_petibm(tmp_path, edges)
    job = ("-bc_x", "fixed", "-bc_xmin_velocity", "1,0", "-bc_xmax_velocity", "1,0", "-bc_y", "slip")
    summary("-input", source, *job, "-output", tmp_path / "in.h5")
    (tmp_path / "new").mkdir()
    finer = [np.sinh(np.linspace(-2, 2, 31)), np.linspace(-2, 2, 20)]
    write_petibm(tmp_path / "new", finer)
    result = regrid(tmp_path, "-regrid_to", "new/grid.h5", *SOLENOIDAL, *job, ranks=2)
    assert np.abs(native.divergence(with_faces(result, finer, 1))).max() < 1e-10 and result["v"].std() > 0.01
