#!/usr/bin/python3
"""Draws a study: time against size, and, given its histories, residual against iteration on one grid.

    run/plot_study.py study.csv --histories histories.csv --output study.png"""
import argparse
import csv
import sys
from collections import defaultdict
from itertools import cycle
from pathlib import Path

from matplotlib.axes import Axes

import drawing

COLORS = [f"C{i}" for i in range(10)] + ["black", "navy", "gold", "lime"]
Row = dict[str, str]


def read(path: Path, columns: set[str]) -> list[Row]:
    try:
        with path.open(newline="", encoding="utf-8-sig", errors="replace") as file:
            table = csv.DictReader(file)
            if not columns <= set(table.fieldnames or []):
                sys.exit(f"{path} is not from solenoid study: it needs the columns {', '.join(sorted(columns))}")
            return list(table)
    except OSError as error:
        sys.exit(f"cannot read {path}: {error.strerror}")


def by_solver(rows: list[Row]) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row["solver"].removeprefix("'").replace("$", r"\$")].append(row)
    return groups


def draw_times(axes: Axes, rows: list[Row], colors: dict[str, str]) -> None:
    for solver, runs in by_solver(rows).items():
        runs.sort(key=lambda row: float(row["unknowns"]))
        size = [float(row["unknowns"]) for row in runs]
        solve = [float(row["time_solve"]) for row in runs]
        total = [float(row["time_setup"]) + float(row["time_solve"]) for row in runs]
        axes.loglog(size, solve, "o-", color=colors[solver], markersize=4, label=solver)
        axes.loglog(size, total, "x:", color=colors[solver], markersize=4)
    axes.set(xlabel="unknowns", ylabel="seconds", title="Solve (solid), and with set-up (dotted)")


def draw_histories(axes: Axes, rows: list[Row], grid: str, colors: dict[str, str]) -> None:
    """Each solver's longest solve, relative to its first residual."""
    for solver, steps in by_solver([row for row in rows if row["grid"] == grid]).items():
        longest = max(steps, key=lambda row: int(row["iteration"]))["solve"]
        steps = [row for row in steps if row["solve"] == longest]
        first = float(steps[0]["residual"]) or 1
        axes.semilogy([int(row["iteration"]) for row in steps], [float(row["residual"]) / first for row in steps],
                      ".-" if len(steps) < 100 else "-", color=colors.get(solver, "gray"))
    axes.set_xscale("symlog", linthresh=1, linscale=0.3)
    axes.set(xlabel="iteration", ylabel="relative residual", title=f"Convergence on {grid}", xlim=(0, None))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", type=Path, help="the -output of solenoid study")
    parser.add_argument("--histories", type=Path, help="its -histories")
    parser.add_argument("--grid", help="the grid whose histories to draw (default: the largest that most solvers did)")
    parser.add_argument("--output", type=Path, help="the picture (default: the table's name with .png)")
    arguments = parser.parse_args()

    rows = read(arguments.table, {"solver", "grid", "unknowns", "time_setup", "time_solve", "status"})
    colors = dict(zip(by_solver(rows), cycle(COLORS)))
    rows = [row for row in rows if row["status"] == "ok"]
    if not rows:
        sys.exit(f"{arguments.table} has no row with the status ok")
    figure, axes = drawing.panels(1, 2 if arguments.histories else 1, 5.5, 4.2)
    draw_times(axes[0], rows, colors)
    if arguments.histories:
        grids = [row["grid"] for row in rows]
        best = max(rows, key=lambda row: (grids.count(row["grid"]), float(row["unknowns"])))
        histories = read(arguments.histories, {"solver", "grid", "solve", "iteration", "residual"})
        draw_histories(axes[1], histories, arguments.grid or best["grid"], colors)
    for panel in axes:
        panel.grid(alpha=0.3)
    axes[-1].legend(*axes[0].get_legend_handles_labels(), loc="center left", bbox_to_anchor=(1, 0.5))
    drawing.save(figure, arguments.output or arguments.table.with_suffix(".png"))


if __name__ == "__main__":
    main()
