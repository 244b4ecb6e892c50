"""Axisymmetric and spherical grids, a density, and the streamfunction."""
import netCDF4
import numpy as np
import pytest

import curved
import native
from native import centres, face_axes, mesh
from support import need_format, refusal, summary
from test_python import solenoid

pytestmark = pytest.mark.filterwarnings("ignore::solenoid.ProjectionWarning")

SPHERE = {"geometry": "lonlat", "sphere_radius": 1}
FACES = ("xmin", "xmax", "ymin", "ymax")


def largest(ours, truth):
    return max(np.abs(a - b).max() for a, b in zip(ours, truth))


def uneven(rng, low, high, n):
    steps = np.cumsum([0, *rng.uniform(1, 2, n)])
    return low + (high - low) * steps / steps[-1]


def globe(n, kind="poles"):
    lat = {"poles": np.linspace(-90, 90, n + 1), "centres": centres(np.linspace(-90, 90, n + 1)),
           "gaussian": np.degrees(np.arcsin(np.polynomial.legendre.leggauss(n)[0]))}[kind]
    return [np.arange(2 * n) * 180 / n, lat]


def random_job(rng, geometry):
    nx, ny = rng.integers(7, 14, 2)
    periodic, inner = geometry == "lonlat" and rng.random() < 0.6, rng.choice([0, 0.4])
    box = {"lonlat": ((0, 360 if periodic else 100), rng.choice([-90, -40]) * np.array([1, -1])), "zr":
           ((-1, 1), (inner, 1))}.get(geometry, ((inner, 1), (-1, 1)))
    edges = [uneven(rng, *box[0], nx), uneven(rng, *box[1], ny)]
    if periodic:
        edges[0] = np.linspace(0, 360, nx + 1)
    is_open = rng.random(4) < 0.5
    options = [word for face, opened in zip(FACES, is_open) for word in (f"-bc_{face}", "open" if opened else "slip")]
    for c, area in enumerate(curved.areas(geometry, edges)):
        is_open[2 * c:2 * c + 2] &= np.moveaxis(area, 1 - c, 0)[[0, -1], 0] > 1e-13
    is_open[:2] &= not periodic
    velocity = [rng.normal(size=(ny + c, nx + 1 - c)) for c in range(2)]
    velocity[0][:, -1] = velocity[0][:, 0]
    return edges, velocity, is_open, periodic, options


@pytest.mark.parametrize("geometry, ranks, variant", [("rz", 1, ""), ("zr", 2, "sanitize"), ("lonlat", 3, ""),
                                                      ("lonlat", 1, "sanitize"), ("cartesian", 4, "")])
def test_faces_agree_with_a_dense_solve(tmp_path, geometry, ranks, variant):
    rng = np.random.default_rng(ranks)
    for job in range(4):
        edges, velocity, is_open, periodic, options = random_job(rng, geometry)
        shape = (edges[1].size - 1, edges[0].size - 1)
        density = rng.uniform(0.5, 3, shape) if job % 2 or geometry == "cartesian" else np.ones(shape)
        mask = rng.random(shape) < 0.08 * (job > 1)
        native.write(tmp_path / "in.h5", edges, u=velocity[0], v=velocity[1], rho=density, solid=mask.astype("i1"))
        options += ["-anelastic", "rho"] * int((density != 1).any())
        options += ["-mask", "solid", "-mask_velocity", "0,0"] * int(mask.any())
        report = summary("-input", tmp_path / "in.h5", "-output", tmp_path / f"{job}.h5", "-geometry", geometry,
                         "-method", "exact", "-output_streamfunction", "-ksp_rtol", 1e-12, *options, ranks=ranks,
                         variant=variant, *["-sphere_radius", 1] * (geometry == "lonlat"))
        ours, area = native.read(tmp_path / f"{job}.h5"), curved.areas(geometry, edges)
        truth = curved.project(geometry, edges, velocity, density, mask, is_open, periodic)
        fluxes = [area[c] * curved.on_faces(density, c, periodic and c == 0) * truth[c] for c in range(2)]
        assert largest([ours[name] * (a > 1e-13) for name, a in zip("uv", area)], truth) < 1e-8
        psi = ours["streamfunction"]
        assert largest([np.diff(psi, axis=0), -np.diff(psi, axis=1)], fluxes) < 1e-8
        assert report["divergence_after"] < 1e-8 * report["divergence_before"] and report["geometry"] == geometry


@pytest.mark.parametrize("geometry", ["rz", "zr"])
def test_nodes_in_r_and_z_converge_at_second_order(geometry):
    for n, reference in (32, 1.1e-2), (64, 2.9e-3), (128, 7.5e-4):
        r, z = mesh([np.linspace(0, 1, n)] * 2)
        psi = r**2 * (1 - r**2) * np.sin(np.pi * z)
        truth = np.stack([np.pi * r * (1 - r**2) * np.cos(np.pi * z), (4 * r**2 - 2) * np.sin(np.pi * z), r * z], -1)
        gradient = [np.sin(np.pi * r) * np.cos(np.pi * z), np.cos(np.pi * r) * np.sin(np.pi * z), 0 * r]
        field = truth + np.stack(gradient, -1)
        if geometry == "zr":
            field, truth, psi = field.swapaxes(0, 1)[..., [1, 0, 2]], truth.swapaxes(0, 1)[..., [1, 0, 2]], -psi.T
        result = solenoid.project(tuple(np.moveaxis(field, -1, 0)), spacing=1 / (n - 1), geometry=geometry,
                                  bc="slip", output_streamfunction=True)
        assert largest(result.velocity, np.moveaxis(truth, -1, 0)) < 1.5 * reference
        assert (result.velocity[2] == truth[..., 2]).all() and result.summary["divergence_after"] < 1e-10
        assert np.abs(result.streamfunction - psi).max() < reference / 2


def errors_on_a_globe(n, kind, strain):
    """Of the velocity, the streamfunction and the potential. An end row has the potential of the pole."""
    axes = globe(n, kind)
    (psi, *truth), (phi, *gradient) = curved.rotation(*mesh(axes)), curved.spreading(*mesh(axes), strain)
    result = solenoid.project(np.stack(truth, -1) + np.stack(gradient, -1), coordinates=axes, **SPHERE,
                              output_streamfunction=True, output_potential=True)
    assert result.summary["divergence_after"] < 1e-9 and result.summary["iterations"] <= 2
    return np.array([np.abs(result.velocity - np.stack(truth, -1)).max(), np.ptp(result.streamfunction - psi),
                     np.ptp((result.potential - phi)[1:-1])])


def test_nodes_on_a_globe_have_the_errors_of_the_reference():
    for n, reference in (32, 4.4e-3), (64, 1.5e-3), (128, 5.2e-4):
        assert (errors_on_a_globe(n, "poles", 0) < 1.5 * reference).all()


@pytest.mark.parametrize("kind", ["poles", "centres", "gaussian"])
def test_nodes_on_a_globe_converge_up_to_the_poles(kind):
    errors = np.array([errors_on_a_globe(n, kind, 1) for n in (24, 48, 96)])
    assert (errors[:-1] > 3.2 * errors[1:]).all() and errors[-1].max() < 0.01


@pytest.mark.parametrize("staggered", [False, True])
def test_a_rigid_rotation_of_the_globe_has_twice_its_streamfunction_as_vorticity(staggered):
    """To second order, and to first beside the poles, where the difference of u cos(lat) is divided by cos(lat)."""
    errors = []
    for n in 24, 48:
        axes = [np.linspace(0, 360, 2 * n + 1), np.linspace(-90, 90, n + 1)]
        psi, u, v = (curved.rotation(*mesh(face_axes(axes, c) if staggered else axes))[(c + 1) % 3] for c in (2, 0, 1))
        error = abs(solenoid.project((u, v), coordinates=axes, **SPHERE, output_vorticity=True).vorticity - 2 * psi)
        errors.append((error[n // 4].max(), error.max()))
    assert (np.divide(*errors) > (3.8, 1.9)).all()


def test_hills_vortex_comes_back_with_its_streamfunction():
    edges = [uneven(np.random.default_rng(0), low, 2, n) for low, n in ((0, 31), (-2, 50))]
    psi = curved.hill(*mesh(edges))
    velocity = curved.from_streamfunction("rz", edges, psi)
    result = solenoid.project(velocity, coordinates=edges, geometry="rz", bc="open", output_streamfunction=True)
    assert largest(result.velocity, velocity) < 1e-12 and np.abs(result.streamfunction - psi).max() < 1e-12
    assert result.summary["boundaries"]["xmin"] == "slip"


def test_a_tilted_rotation_comes_back_with_its_streamfunction():
    edges = [np.linspace(-180, 180, 49), uneven(np.random.default_rng(0), -90, 90, 25)]
    psi = curved.rotation(*mesh(edges))[0]
    velocity = curved.from_streamfunction("lonlat", edges, psi, (0, curved.rotation(*mesh(face_axes(edges, 1)))[2]))
    result = solenoid.project(velocity, coordinates=edges, geometry="lonlat", bc="dirichlet", layer=0,
                              output_streamfunction=True)
    assert largest(result.velocity, velocity) < 1e-12
    assert result.summary["boundaries"] == dict(zip(FACES, ["periodic", "periodic", "slip", "slip"]))
    assert np.abs(result.streamfunction / result.summary["sphere_radius"] - psi + psi[0, 0]).max() < 1e-12


@pytest.mark.parametrize("layout, surface, tolerance", [("staggered", "cut", 0.003), ("staggered", "staircase", 0.03),
                                                        ("nodes", "cut", 0.03)])
def test_the_added_mass_of_a_sphere_is_half_the_displaced_mass(layout, surface, tolerance):
    extra = layout == "nodes"
    report = summary("-flow", "rest", "-layout", layout, "-grid_size", f"{144 + extra},{288 + extra}", "-domain",
                     "0,3,-3,3", "-geometry", "rz", "-bc", "unbounded", "-surface", surface, "-body_shape", "ball",
                     "-body_radius", 1, "-body_center", "0,0", "-body_velocity", "0,1")
    (impulse,), (displaced,) = report["impulse"], report["displaced_mass"]
    assert displaced == pytest.approx(4 * np.pi / 3, rel=tolerance) and report["geometry"] == "rz"
    assert impulse[1] / (4 * np.pi / 3) - 1 == pytest.approx(0.5, rel=tolerance) and impulse[0] == 0


def test_stokes_drag_on_a_sphere_in_a_tube():
    """Haberman and Sayre give 1.680 times 6 pi mu a U in a tube of five times the sphere's radius."""
    n, h, dt = 10, 0.1, 0.002
    edges = [np.linspace(0, 5, 5 * n + 1), np.linspace(-8, 8, 16 * n + 1)]
    r, middle = edges[0], centres(edges[0])
    u, v = np.zeros((16 * n, 5 * n + 1)), np.zeros((16 * n + 1, 5 * n))
    ball = {"shape": "ball", "radius": 1, "center": (0, 0), "velocity": (0, 1)}
    with solenoid.Projector(coordinates=edges, geometry="rz", bc="slip", body=ball, surface="viscous", viscosity=1,
                            time_step=dt, warm_start=True, ksp_rtol=1e-4) as projector:
        for _ in range(3000):
            spin = np.zeros((16 * n + 1, 5 * n + 1))
            spin[1:-1] = np.diff(u, axis=0) / h
            spin[:, 1:] -= np.diff(np.column_stack([v, -v[:, -1]]), axis=1) / h
            result = projector((u + dt * np.diff(spin, axis=0) / h, v - dt * np.diff(r * spin, axis=1) / (h * middle)))
            u, v = result.velocity
    assert result.summary["impulse"][0][1] / dt / (6 * np.pi) == pytest.approx(1.680, rel=0.02)


@pytest.mark.parametrize("staggered", [False, True])
def test_land_is_a_streamline_and_takes_few_iterations(staggered):
    axes = [np.linspace(0, 360, 145), np.linspace(-90, 90, 73)]
    where = [mesh(face_axes(axes, c) if staggered else axes) for c in range(3)]
    velocity = tuple(curved.rotation(*where[c])[1 + c] + curved.spreading(*where[c], 1)[1 + c] for c in range(2))
    land = curved.continents(*where[2])
    result = solenoid.project(velocity, coordinates=axes, **SPHERE, mask=land, mask_velocity=(0, 0),
                              output_streamfunction=True)
    assert result.summary["iterations"] <= 30 and result.summary["divergence_after"] < 1e-6
    psi, (lon, lat) = result.streamfunction, mesh(axes)
    island, polar = psi[(lon - 190)**2 + (lat + 20)**2 < 7**2], psi[lat < -75]
    assert np.ptp(island) < 1e-8 and np.ptp(polar) < 1e-8 and abs(island[0] - polar[0]) > 0.05
    assert np.abs(psi[:, 0] - psi[:, -1]).max() < 1e-8 and (result.velocity[0][:, 0] == result.velocity[0][:, -1]).all()


def test_a_repeated_meridian_changes_nothing():
    axes = globe(12)
    velocity = np.random.default_rng(0).normal(size=(13, 24, 2))
    once = solenoid.project(velocity, coordinates=axes, **SPHERE).velocity
    closed = {"coordinates": [np.linspace(0, 360, 25), axes[1]], **SPHERE}
    twice = solenoid.project(velocity[:, [*range(24), 0]], **closed).velocity
    assert np.abs(twice - once[:, [*range(24), 0]]).max() < 1e-12
    assert solenoid.project(twice, **closed, regrid_size=(37, 19)).coordinates[0] == pytest.approx(np.arange(37) * 10)


@pytest.mark.parametrize("ranks, variant", [(3, "sanitize"), (4, "")])
def test_a_file_on_levels_needs_no_option_and_any_ranks_agree(tmp_path, ranks, variant):
    need_format("netcdf")
    lon, lat = globe(14, "gaussian")
    velocity = np.random.default_rng(0).normal(size=(2, 3, 14, 28))
    land = curved.continents(*mesh([lon, lat]))
    with netCDF4.Dataset(tmp_path / "in.nc", "w") as file:
        for name, values, unit in ("level", [850, 500, 200], "hPa"), ("lat", lat[::-1], "degrees_north"), \
                ("lon", lon, "degrees_east"):
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", name)[:] = values
            file[name].units = unit
        for name, values in zip("uv", velocity):
            file.createVariable(name, "f8", ("level", "lat", "lon"))[:] = np.where(land, np.nan, values)[:, ::-1]
    arguments = ["-input", tmp_path / "in.nc", "-gaps", "solid", "-ksp_rtol", 1e-12]
    assert len(summary(*arguments)["series"]) == 3
    report = summary(*arguments, "-level", 1, "-output", tmp_path / "out.h5", "-output_streamfunction", ranks=ranks,
                     variant=variant)
    alone = solenoid.project(tuple(velocity[:, 1]), coordinates=[lon, lat], geometry="lonlat", mask=land,
                             mask_velocity=(0, 0), ksp_rtol=1e-12, output_streamfunction=True)
    ours = native.read(tmp_path / "out.h5")
    assert largest(np.moveaxis(ours["velocity"], -1, 0), alone.velocity) < 1e-8 and report["level"] == 1
    assert np.abs(ours["streamfunction"] - alone.streamfunction).max() < 1e-8 * np.ptp(alone.streamfunction)
    assert summary("check", "-input", tmp_path / "out.h5")["geometry"] == "lonlat"


@pytest.mark.parametrize("bc", ["open", "periodic"])
def test_the_streamfunction_of_nodes_has_the_mean_flow(bc):
    errors = []
    for n in 24, 48:
        x, y = mesh([np.arange(n) * 2 * np.pi / n] * 2)
        velocity = np.stack([2 + np.sin(x) * np.cos(y), 1 - np.cos(x) * np.sin(y)], -1)
        result = solenoid.project(velocity, spacing=2 * np.pi / n, bc=bc, output_streamfunction=True)
        errors.append(np.abs(result.streamfunction - (2 * y - x + np.sin(x) * np.sin(y))).max())
    assert errors[1] < errors[0] / 3.5 < 0.02


@pytest.mark.parametrize("ranks, variant", [(1, ""), (2, "sanitize")])
def test_a_density_profile_balances_the_mass_flux_on_nodes_in_3d(tmp_path, ranks, variant):
    axes = [np.linspace(0, 1, n) for n in (9, 8, 11)]
    density, velocity = np.exp(-2 * axes[2]), np.random.default_rng(0).normal(size=(11, 8, 9, 3))
    source = np.sin(3 * mesh(axes)[0])
    native.write(tmp_path / "in.h5", axes, velocity=velocity, rho=density, s=source)
    summary("-input", tmp_path / "in.h5", "-output", tmp_path / "out.h5", "-anelastic", "rho", "-source", "s", "-bc",
            "slip", "-bc_zmax", "open", "-ksp_rtol", 1e-12, "-output_potential", ranks=ranks, variant=variant)
    ours = native.read(tmp_path / "out.h5")
    flux = {**ours, "velocity": ours["velocity"] * density[:, None, None, None]}
    assert np.abs(native.divergence(flux) - source)[1:-1, 1:-1, 1:-1].max() < 1e-8
    gradient = np.stack(np.gradient(ours["potential"], *axes[::-1])[::-1], -1)
    assert np.abs(velocity - ours["velocity"] - gradient)[1:-1, 1:-1, 1:-1].max() < 1e-8


REFUSED = [("-domain -1,1,0,1 -geometry rz", "cannot be negative"),
           ("-domain 0,90,0,100 -geometry lonlat", "beyond 90"),
           ("-domain 0,400,0,10 -geometry lonlat", "more than a circle"),
           ("-geometry rz -method kinematic", "-method exact"), ("-geometry zr -smooth", "leave out -smooth"),
           ("-geometry rz -bc periodic", "cannot be periodic"), ("-geometry rz -margin 0.2", "no margin"),
           ("-geometry lonlat -bc unbounded", "-bc open"), ("-geometry rz -grid_size 8,8,8 -domain 0,1,0,1,0,1", "2D"),
           ("-geometry rz -body_shape ball -body_radius 0.3 -body_velocity 1,0", "only along the axis"),
           ("-geometry lonlat -sphere_radius 0", "positive"), ("-method kinematic -output_streamfunction", "exact"),
           ("-grid_size 8,8,8 -domain 0,1,0,1,0,1 -output_streamfunction", "3D field")]


def test_what_a_geometry_lacks_is_named(tmp_path):
    for at, (options, words) in enumerate(REFUSED):
        assert words in refusal("-flow", "rest", "-grid_size", "8,8", "-domain", "0,1,0,1", "-bc", "dirichlet",
                                *options.split(), "-output", tmp_path / "out.h5", ranks=1 + (at % 6 == 0)), options
    with pytest.raises(solenoid.Error, match="density is -1 at"):
        solenoid.project(np.ones((6, 7, 2)), bc="open", anelastic=np.where(np.eye(6, 7), -1., 1))
