"""Measures every speed and memory target as a ratio to a baseline in the same run. Use an idle machine."""
import argparse
import itertools
import json
import os
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path
from typing import Callable

import h5py
import numpy as np

HERE = Path(__file__).resolve().parent
ENVIRONMENT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", "OPENBLAS_NUM_THREADS": "1",
               **os.environ}
SPHERE = "-method exact -at_rest -body_shape ball -body_center 0.5,0.5,0.5 -body_radius 0.125 -body_velocity 1,0,0"
WALLS = "-margin 0 -ksp_rtol 1e-10"
HOSTS = {"dmda": "nodes", "stag": "faces"}
Figures = dict[str, float]


def launch(*command: object) -> tuple[str, Figures]:
    """What a program prints, and its wall time and peak memory from start to exit."""
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), env=ENVIRONMENT, stdout=subprocess.PIPE, text=True) as child:
        printed = child.stdout.read() if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"{command} failed:\n{printed}")
    return printed, {"time": time.perf_counter() - start, "megabytes": usage.ru_maxrss * 1024 / 1e6}


def fastest(runs: list[Figures]) -> Figures:
    return min(runs, key=lambda figures: figures["time"])


def show(what: str, value: float, bound: str, detail: str = "") -> None:
    relation, limit = bound.split()
    met = value <= float(limit) if relation == "<=" else value >= float(limit)
    print(f"  {what:<58}{value:6.2f}  {bound:<7} {'met' if met else 'MISSED':<7}{detail}", flush=True)


def compare(what: str, top: Figures, bottom: Figures, bound: str, key: str = "time") -> None:
    unit = {"megabytes": "MB", "cost": "ns"}.get(key, "s")
    show(what, top[key] / bottom[key], bound, f"{top[key]:.3g} / {bottom[key]:.3g} {unit}")


class Bench:
    def __init__(self, build: Path, folder: Path, surface: Path) -> None:
        self.build, self.folder, self.surface = build, folder, surface

    def run(self, program: str, options: str, *more: object, ranks: int = 1) -> Figures:
        launcher = ["mpiexec", "-n", ranks] if ranks > 1 else []
        figures = json.loads(launch(*launcher, self.build / "run/bench" / program, *options.split(), *more)[0])
        return {**figures, "total": figures["setup"] + figures["time"]}

    def race(self, *runs: tuple[str, str] | tuple[str, str, int], rounds: int = 3) -> list[Figures]:
        """The best of each (program, options, ranks). They take turns, so a slow spell of the machine hits all."""
        laps = [[self.run(run[0], run[1], ranks=run[-1] if isinstance(run[-1], int) else 1) for run in runs]
                for _ in range(rounds)]
        return [{**fastest(list(figures)), "setup": min(run["setup"] for run in figures)} for figures in zip(*laps)]

    def periodic(self) -> None:
        """Periodic branch, 256^3"""
        one, two, bare = self.race(("apply", "-n 256 -periodic"), ("apply", "-n 256 -periodic", 2),
                                   ("transforms", "-n 256"))
        compare("Apply / six bare FFTW transforms", one, bare, "<= 0.7")
        compare("SciPy / Apply", json.loads(launch(sys.executable, HERE / "peer.py", 256)[0]), one, ">= 2.5")
        compare("one rank / two ranks", one, two, ">= 1.4")

    def files(self) -> None:
        """Periodic branch, 256^3, file to file"""
        source, target, summary = (self.folder / name for name in ("in.h5", "out.h5", "summary.json"))
        with h5py.File(source, "w") as file:
            file["velocity"] = np.random.default_rng(0).random((256, 256, 256, 3))
            file["x"] = file["y"] = file["z"] = np.arange(256.0)
        ours, theirs = [], []
        for _ in range(3):
            printed, figures = launch(sys.executable, HERE / "peer.py", source, target)
            theirs.append(figures)
            target.unlink()
            ours.append(launch(self.build / "solenoid", "-input", source, "-bc", "periodic", "-output", target,
                               "-summary", summary)[1])
            target.unlink()
        for key in ("divergence_before", "change"):
            if not np.isclose(json.loads(printed)[key], json.loads(summary.read_text())[key], rtol=1e-9):
                sys.exit(f"The command and SciPy disagree on {key}")
        compare("h5py and SciPy / the command", fastest(theirs), fastest(ours), ">= 1.8")
        compare("peak memory / (4 fields + 100 MB)", ours[0], {"megabytes": 4 * 24 * 256 ** 3 / 1e6 + 100}, "<= 1",
                "megabytes")

    def dirichlet(self) -> None:
        """Dirichlet branch, to 1e-10"""
        one, two, stock = self.race(("apply", f"-n 129 {WALLS} -repeats 3"), ("apply", f"-n 129 {WALLS} -repeats 3", 2),
                                    ("stock", "-n 129 -pc_mg_levels 6 -repeats 2"))
        compare("three stock PETSc solves / Apply, 129^3", {"time": 3 * stock["time"]}, one, ">= 8")
        compare("peak memory / stock PETSc's", one, stock, "<= 0.5", "megabytes")
        compare("one rank / two ranks, 129^3", one, two, ">= 1.5")
        # Samples of equal work: the best of short ones would favour the small grids on a busy machine.
        batches = {129: 8, 128: 8, 257: 1}
        runs = self.race(*(("apply", f"-n {n} {WALLS} -repeats 1 -batch {b}") for n, b in batches.items()), rounds=2)
        cost = {n: {"cost": figures["time"] / (3 * (n - 2) ** 3) * 1e9} for n, figures in zip(batches, runs)}
        for n in (128, 257):
            compare(f"time per unknown, {n}^3 / 129^3", cost[n], cost[129], "<= 1.4", "cost")
        for n in (129, 128):
            direct, bare = self.race(("apply", f"-n {n} {WALLS} -ksp_type preonly -pc_type fft"),
                                     ("transforms", f"-n {n - 2} -sine -repeats {5 if n % 2 else 1}"))
            compare(f"-pc_type fft / six bare FFTW sine transforms, {n}^3", direct, bare, "<= 1.2")

    def exact(self) -> None:
        """Exact method, a sphere a quarter as wide as its walled box, 128^3"""
        for host, layout in HOSTS.items():
            sphere = f"-n 128 -host {host} {SPHERE}"
            one, two, moving, fft = self.race(("apply", f"{sphere} -repeats 3"), ("apply", f"{sphere} -repeats 3", 2),
                                              ("apply", f"{sphere} -repeats 3 -step 0.005"),
                                              ("apply", f"{sphere} -repeats 1 -pc_type fft"))
            show(f"iterations, {layout}", one["iterations"], "<= 16" if host == "dmda" else "<= 13")
            compare(f"-pc_type fft / default, {layout}", fft, one, ">= 4")
            compare(f"peak memory, default / -pc_type fft, {layout}", one, fft, "<= 1.2", "megabytes")
            compare(f"one rank / two ranks, {layout}", one, two, ">= 1.6")
            compare(f"a moving body / one at rest, {layout}", moving, one, "<= 1.2")
            compare(f"set-up / Apply, {layout}", {"time": one["setup"]}, one, "<= 1")
            unbounded, opened = self.race(*(("apply", f"{sphere} -repeats 2 -bc {bc}") for bc in ("unbounded", "open")))
            compare(f"unbounded faces / open ones, {layout}", unbounded, opened, "<= 3")
        hypre = self.run("apply", f"-n 128 {SPHERE} -repeats 1 -pc_type hypre")
        compare("set-up and solve, -pc_type hypre / default, nodes", hypre,
                self.run("apply", f"-n 128 {SPHERE} -repeats 1"), ">= 3", "total")

    def forces(self) -> None:
        """A viscous, moving body and its impulse / a staircase at rest"""
        viscous = "-surface viscous -viscosity 1e-3 -time_step 1e-3 -impulse"
        circle = "-dim 2 -method exact -body_shape ball -body_center 0.3,0.5 -body_radius 0.125"
        sphere = "-method exact -body_shape ball -body_center 0.5,0.5,0.5 -body_radius 0.125"
        for host, layout in HOSTS.items():
            for size, job in [("128^3", f"-n 128 {sphere} -repeats 4"), ("512^2", f"-n 512 {circle} -repeats 20")]:
                moving, resting = self.race(("apply", f"-host {host} {job} {viscous} -body_velocity 1 -step 1e-3"),
                                            ("apply", f"-host {host} {job}"))
                compare(f"one step, {size} {layout}", moving, resting, "<= 1.2")
        job = f"-n 256 -host stag {circle} {viscous} -body_velocity 1 -step 4e-4"
        compare("peak memory, 1,000 steps / 100, 256^2 faces", self.run("apply", f"{job} -repeats 1000"),
                self.run("apply", f"{job} -repeats 100"), "<= 1.02", "megabytes")

    def pores(self) -> None:
        """Exact method, pores that are 35% open, 64^3"""
        for host, layout in HOSTS.items():
            ours, fft = self.race(*(("apply", f"-n 64 -host {host} -bc open -pores {more}")
                                    for more in ("-repeats 4", "-repeats 2 -pc_type fft")))
            show(f"iterations, {layout}", ours["iterations"], "<= 25")
            compare(f"-pc_type fft / default, {layout}", fft, ours, ">= 3")
            compare(f"peak memory, default / -pc_type fft, {layout}", ours, fft, "<= 1.2", "megabytes")

    def marking(self) -> None:
        """Bodies"""
        bodies = {"sphere": SPHERE}
        if self.surface.exists():
            words = self.surface.read_text().split()
            vertices = np.array([words[i + 1:i + 4] for i, word in enumerate(words) if word == "vertex"], float)
            scale = 0.9 / np.ptp(vertices, axis=0).max()
            center = ",".join(map(str, 0.5 - scale * (vertices.min(axis=0) + vertices.max(axis=0)) / 2))
            placed = f"-surface_scale {scale} -surface_center {center} -surface_file {self.surface}"
            compare(f"load and mark {len(vertices) // 3} triangles / periodic Apply, 256^3",
                    self.run("apply", f"-n 256 -periodic {placed}"), self.run("apply", "-n 256 -periodic"), "<= 1")
            bodies["aircraft"] = f"-at_rest -body_velocity 1,0,0 {placed.replace('-surface_', '-body_')}"
        else:
            print(f"  skipped in part: there is no {self.surface}; name an STL file with --surface")
        for (name, body), (host, layout), how in itertools.product(bodies.items(), HOSTS.items(),
                                                                   ("-surface cut", "-layer_cells 4")):
            options = f"-n 128 -host {host} {body} {how}"
            marks, apply = self.race(("apply", f"{options} -marking -step 1e-3"), ("apply", f"{options} -repeats 2"),
                                     rounds=2)
            compare(f"{name}, {how} / its Apply, 128^3 {layout}", marks, apply, "<= 0.2")
        for host, layout in HOSTS.items():
            options = f"-n 128 -host {host} -at_rest -level_set -surface cut"
            marks, apply = self.race(("apply", f"{options} -marking -step 1"), ("apply", f"{options} -repeats 2"))
            compare(f"a level set, -surface cut / its Apply, 128^3 {layout}", marks, apply, "<= 0.2")

    def regrid(self) -> None:
        """Solenoidal regridding of a DMStag, 64^3 to 128^3"""
        job = "-n 128 -host stag -repeats 4"
        moved, empty = self.race(("apply", f"{job} -method exact -regrid_from 64"), ("apply", f"{job} -method exact"))
        compare("SolRegrid / exact Apply in an empty box", moved, empty, "<= 2")

    def smooth(self) -> None:
        """A smooth fit with its choice of length, 96^3"""
        job = "-n 96 -bc open -measured -smooth -repeats 1"
        fit, stray, periodic = self.race(("apply", job), ("apply", f"{job} -outliers"),
                                         ("apply", "-n 96 -periodic -repeats 30"), rounds=2)
        idle = self.run("apply", "-n 8 -bc open -repeats 1")["megabytes"]
        for name, figures in (("-smooth", fit), ("-smooth -outliers", stray)):
            compare(f"{name} / periodic Apply", figures, periodic, "<= 600")
            compare(f"{name}, peak memory over 8^3's / one field", {"megabytes": figures["megabytes"] - idle},
                    {"megabytes": 24 * 96 ** 3 / 1e6}, "<= 12", "megabytes")

    def globe(self) -> None:
        """A globe of 1440 x 721 nodes"""
        sphere, box, land = self.race(("globe", "-geometry lonlat"), ("globe", "-bc_x periodic -bc_y slip"),
                                      ("globe", "-geometry lonlat -continents -repeats 1"))
        compare("Apply / that of a Cartesian box", sphere, box, "<= 2")
        compare("the same with the set-up", sphere, box, "<= 2", "total")
        show("iterations with continents", land["iterations"], "<= 30", f"{land['time']:.3g} s")

    def python(self) -> None:
        """A kept Projector in Python / the C Apply, 128^3"""
        for name, options in [("periodic", "-periodic -repeats 20"), ("exact", "-method exact -repeats 10")]:
            laps = [(json.loads(launch("env", f"PYTHONPATH={self.build / 'python'}", sys.executable, HERE / "python.py",
                                       "-n", 128, *options.split())[0]), self.run("apply", f"-n 128 {options}"))
                    for _ in range(3)]
            ours, plain = (fastest(list(figures)) for figures in zip(*laps))
            compare(name, ours, plain, "<= 1.1")

    def staggered(self) -> None:
        """Staggered / nodes, one Apply at 128^3"""
        for name, options in [("periodic", "-periodic -repeats 20"), ("dirichlet", f"{WALLS} -repeats 2"),
                              ("exact", f"{SPHERE} -repeats 1")]:
            nodes, *others = self.race(*(("apply", f"-n 128 -host {host} {options}")
                                         for host in ("dmda", "stag", "petibm")))
            for figures, label in zip(others, ("DMStag", "PetIBM's layout")):
                compare(f"{name}, {label}", figures, nodes, "<= 1.3")

    def tables(self) -> None:
        """Tables"""
        path = self.folder / "table.csv"
        for digits in ("%.6g", "%.18e"):
            ours = {}
            for height in (100, 1000):
                y, x = np.indices((height, 1000)).reshape(2, -1) * 0.25
                rows = np.column_stack([x, y, np.random.default_rng(0).standard_normal((len(x), 2))])
                np.savetxt(path, rows, digits, ",", header="x,y,u,v", comments="")
                ours[height] = self.run("table", "-repeats 10 -input", path)
            numpy = min(timeit.repeat(lambda: np.loadtxt(path, delimiter=",", skiprows=1), number=1, repeat=3))
            compare(f"a million rows of {digits} / numpy.loadtxt", ours[1000], {"time": numpy}, "<= 1")
            compare(f"a million rows of {digits} / a tenth of them", ours[1000], ours[100], "<= 12")


def main() -> None:
    groups = ["periodic", "files", "dirichlet", "exact", "forces", "pores", "marking", "staggered", "regrid",
              "smooth", "globe", "python", "tables"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", choices=[*groups, []], help="default: all")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--surface", type=Path, default=HERE.parents[2] / "shared/samples/bwb_aircraft_ascii.stl",
                        help="an ASCII STL file")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments.build, Path(folder), arguments.surface)
        for name in arguments.groups or groups:
            group: Callable[[], None] = getattr(bench, name)
            print(f"{group.__doc__:<60} ratio  target", flush=True)
            group()


if __name__ == "__main__":
    main()
