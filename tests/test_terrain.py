"""The ground: against potential flow, from each kind of file, and where it does not fit."""
import h5py
import numpy as np
import pytest

import flows
import general
import meshes
import model
from hosts import case, run
from model import Grid, flat
from support import refusal, solenoid, summary

LEVEL = 0.2


def stream_function(x, y):
    """Of a unit stream over a doublet that lies under the box. The ground is its level line."""
    return y - 0.08 * (y + 0.3) / (x * x + (y + 0.3) ** 2)


def height(x):
    y = np.full_like(x, LEVEL)
    for _ in range(100):
        y += LEVEL - stream_function(x, y)
    return y


def hill(n, staggered, options):
    grid = Grid([np.linspace(-1, 1, n + 1), np.linspace(0, 1, n // 2 + 1)], "fixed", staggered)
    means, clear = [], []
    for c in range(2):
        a, b = general.extents(grid, c, 1 - c)
        own, *ends = (np.broadcast_to(v, grid.shape(c))
                      for v in (grid.positions(c)[c], *((a[:, None], b[:, None]) if c == 0 else (a, b))))
        psi = [stream_function(*((own, end) if c == 0 else (end, own))) - LEVEL for end in ends]
        means.append((1 - 2 * c) * np.diff(np.maximum(psi, 0), axis=0)[0] / (ends[1] - ends[0]))
        clear.append(np.minimum(*psi))
    held = model.constrain(grid, means)[1]
    inflow = [np.where(held[c], means[c], 1.0 - c) for c in range(2)]
    rim = [np.abs(clear[c]) < 4 / n for c in range(2)]  # the fluid's own velocity serves a face that the ground cuts
    x, y = grid.positions(0)
    inflow[0] = np.where(held[0] & rim[0] & (clear[0] < 0),
                         (stream_function(x, y + 1e-6) - stream_function(x, y)) / 1e-6, inflow[0])
    one = case(grid, inflow, f"-surface cut -least_squares {options}")
    one.truth, one.clear = flat(means), flat(clear)
    return one


@pytest.mark.parametrize("staggered", [False, True])
def test_a_hill_is_within_three_times_the_shapes_error_and_converges_as_it_does(staggered, tmp_path):
    x = np.linspace(-1.2, 1.2, 8001)
    np.savetxt(tmp_path / "profile.txt", np.c_[x, height(x)])
    np.savetxt(tmp_path / "outline.txt", np.r_[np.c_[x, height(x)], [[1.2, -1], [-1.2, -1]]])
    errors = np.zeros((2, 2, 3))
    for kind, options in enumerate([f"-body_file {tmp_path}/outline.txt", f"-terrain {tmp_path}/profile.txt"]):
        for size, one in enumerate(run([hill(n, staggered, options) for n in (64, 128, 256)])):
            errors[kind, :, size] = [np.abs(flat(one.result) - one.truth)[one.clear > gap].max() for gap in (0, 0.15)]
    assert (errors[1] < 3 * errors[0]).all(), errors
    orders = np.log2(errors[..., 0] / errors[..., -1]) / 2
    assert (orders[1] > orders[0] - 0.25).all() and orders[1, 1] > 1.7, errors


X, Y = np.arange(25, 1200, 50.0), np.arange(25, 800, 50.0)
FLOW = "-flow uniform -flow_velocity 10,0,0 -layout staggered -grid_size 24,16,12 -domain 0,1200,0,800,0,400 " \
       "-bc open -surface cut"


def relief(x, y):
    return 60 + 0.02 * x + 100 * np.exp(-((x - 500) ** 2 + (y - 300) ** 2) / 250 ** 2)


HEIGHTS = relief(X, Y[:, None])


def esri(heights=HEIGHTS, corner=0):
    rows = "\n".join(" ".join(map(repr, row)) for row in heights[::-1].tolist())
    return f"NCOLS 24\nNROWS 16\nXLLCORNER {corner}\nYLLCORNER 0\nCELLSIZE 50\nNODATA_VALUE -9999\n{rows}\n"


def wind(folder, options, **how):
    summary(*options.split(), "-output", "out.h5", cwd=folder, **how)
    with h5py.File(folder / "out.h5") as file:
        return file["u"][...], file["mask"][...]


@pytest.mark.parametrize("ranks, variant", [(1, ""), (3, "sanitize")])
def test_every_source_of_heights_gives_the_same_wind(ranks, variant, tmp_path):
    stream = np.full((12, 16, 25), 10.0), np.zeros((12, 17, 24)), np.zeros((13, 16, 24))
    expected = flows.solenoid.project(stream, (50, 50, 400 / 12), "open", surface="cut", terrain=HEIGHTS).velocity[0]
    assert expected[0].max() == 0 and expected.max() > 12
    rng = np.random.default_rng(0)
    points = rng.permutation(np.c_[[a.ravel() for a in np.meshgrid(Y, X, indexing="ij")] + [HEIGHTS.ravel()]].T)
    scattered = rng.uniform([-50, -50], [1250, 850], (20000, 2))
    (tmp_path / "dem.asc").write_text(esri())
    (tmp_path / "commas.asc").write_text(esri().replace(".", ",").replace("\n", "\r\n"), "utf-16")
    (tmp_path / "ground.stl").write_text(meshes.text(meshes.ground(X, Y, HEIGHTS)))
    np.savetxt(tmp_path / "points.csv", points[:, [2, 0, 1]], delimiter=",", header="z,y,x", comments="")
    np.savetxt(tmp_path / "survey.xyz", np.c_[scattered, relief(*scattered.T)])
    np.save(tmp_path / "heights.npy", HEIGHTS)
    with h5py.File(tmp_path / "map.h5", "w") as file:
        file.update(x=np.r_[-25, X], y=Y[::-1], elevation=np.c_[HEIGHTS[:, :1], HEIGHTS][::-1])
    with h5py.File(tmp_path / "field.h5", "w") as file:
        file.update(dict(zip("uvw", stream)), x=np.arange(25) * 50.0, y=np.arange(17) * 50.0, z=np.linspace(0, 400, 13),
                    topo=HEIGHTS)
    for source, tolerance in [("dem.asc", 1e-9), ("commas.asc", 1e-9), ("ground.stl", 1e-5), ("points.csv", 1e-9),
                              ("survey.xyz", 0.05), ("heights.npy", 1e-9), ("map.h5:elevation", 1e-9), ("topo", 1e-9)]:
        field = "-input field.h5 -bc open -surface cut" if source == "topo" else FLOW
        u, mask = wind(tmp_path, f"{field} -terrain {source}", ranks=ranks, variant=variant)
        assert np.abs(u - expected).max() < tolerance, source
        assert (mask != (((np.arange(12) + 0.5) * 400 / 12)[:, None, None] <= HEIGHTS)).sum() <= 2 * (tolerance > 1e-3)
    again = summary(*"-input out.h5 -bc open -surface cut -terrain dem.asc -blend false".split(), cwd=tmp_path)
    assert again["largest_change"] < 1e-8


@pytest.mark.parametrize("ranks", [1, 2])
def test_heights_that_do_not_fit_are_refused_with_their_place(ranks, tmp_path):
    holed = HEIGHTS.copy()
    holed[3, 5] = -9999
    for text, words in [(esri(holed), "no height at x = 275, y = 175"),
                        (esri(corner=5e5), "no height at x = 25, y = 25"),
                        (esri(HEIGHTS + 1000), "miss the box"), (esri(HEIGHTS - 1000), "miss the box"),
                        (esri()[:-40], "cut off"), (esri() + "1 2 3", "goes on"),
                        (esri().replace("CELLSIZE 50\n", ""), "cellsize"),
                        (esri().replace("\n6", "\nx6", 1), "expected a number"), ("a map\n", "no ESRI"),
                        ("0 0 1\n0 0 2\n1 0 1\n", "two heights"),
                        (meshes.text(meshes.ground(X[1:], Y, HEIGHTS[:, 1:])), "no height at x = 25")]:
        (tmp_path / "ground").write_text(text)
        assert words in refusal(*FLOW.split(), "-terrain", tmp_path / "ground", ranks=ranks)
    (tmp_path / "ground").write_text(esri())
    assert "periodic" in refusal(*FLOW.split(), "-bc_z", "periodic", "-terrain", tmp_path / "ground", ranks=ranks)
    assert "grid is 2D" in refusal(*"-flow uniform -bc open -terrain".split(), tmp_path / "ground", ranks=ranks)
    assert "nonesuch" in refusal(*FLOW.split(), "-terrain", "nonesuch", ranks=ranks)


def test_the_ground_given_as_a_body_is_called_a_sheet(tmp_path):
    (tmp_path / "ground.stl").write_bytes(meshes.binary(meshes.ground(X, Y, HEIGHTS)))
    done = solenoid(*FLOW.split(), "-body_file", tmp_path / "ground.stl")
    assert "a sheet; a staircase" in done.stdout and "give its file to -terrain" in done.stdout


def test_the_advised_layer_suits_flat_cells():
    job = ("-flow uniform -flow_velocity 10,0 -layout staggered -grid_size 100,100 -domain 0,100000,0,1000 -bc_x open "
           "-bc_y slip -body_shape ellipsoid -body_radius 15000,100 -body_center 50000,0").split()
    assert "-layer 40 " in summary(*job)["notes"][0]
    thick, advised = summary(*job, "-layer_cells", 4), summary(*job, "-layer", 40)
    assert "fills much of the fluid" in thick["warnings"][0] and "-layer 40" in thick["warnings"][0]
    assert not advised["warnings"] and advised["change"] < 0.25


def test_the_shipped_hill_speeds_the_wind_up(tmp_path):
    u, mask = wind(tmp_path, "-case hill -grid_size 48,32,24")
    assert u.sum((0, 1)) == pytest.approx(u[..., 0].sum()) and mask[5, 16, 24] and not mask[6].any()
    assert 13 < u[6, 16, 24] < 17
