"""Large imported chains: the workstation cluster beside Storm, and how reading grows with a file."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import sojourn
from benchmarks.cluster import cluster
from benchmarks.measuring import print_heading, print_row, seconds, span, within
from benchmarks.memory import peak_megabytes

_AVAILABILITY = 0.9979378911
"""As published for N = 128."""


def _export_cluster(folder: Path) -> None:
    for extension in ("tra", "drn"):
        sojourn.export(cluster(128), folder / f"cluster.{extension}")


def _solve_cluster(folder: Path) -> tuple[float, float, float]:
    project, found = sojourn.load(folder / "cluster.tra"), []
    spent = seconds(lambda: found.append(sojourn.solve(project).availability))
    return spent, found[0], peak_megabytes()


def _read_and_solve(path: Path) -> list[str]:
    before, loaded = peak_megabytes(), list[sojourn.Project]()
    reading = seconds(lambda: loaded.append(sojourn.load(path, down="down")))
    memory = peak_megabytes() - before
    solving = seconds(lambda: sojourn.solve(loaded[0]))
    bare = seconds(partial(np.loadtxt, path, skiprows=1))
    return [span(reading), f"{memory:.0f} MB", span(bare), span(solving)]


def _write_grid(path: Path, side: int) -> None:
    with path.open("w") as file:
        file.write(f"{side**2} {4 * side * (side - 1)}\n")
        for state in range(side**2):
            x, y = divmod(state, side)
            moves = (
                (-side, x, 1),
                (-1, y, 0.001),
                (1, side - 1 - y, 0.0004),
                (side, side - 1 - x, 0.3),
            )
            file.writelines(
                f"{state} {state + step} {rate}\n" for step, room, rate in moves if room
            )
    down = "".join(f"{state}: 1\n" for state in range(10 * side, 11 * side))
    path.with_suffix(".lab").write_text(f'0="init" 1="down"\n0: 0\n{down}')


def run() -> None:
    from benchmarks import storm  # Here, so that our own process stays free of it.

    with tempfile.TemporaryDirectory() as folder:
        print_heading(
            "The cluster at N = 128: 597,012 states",
            "Solver",
            "Long run",
            "Relative error",
            "Peak memory",
        )
        within(900, _export_cluster, Path(folder))
        ours, value, memory = within(900, _solve_cluster, Path(folder))
        print_row(
            [
                "Sojourn, with MTTF",
                span(ours),
                f"{abs(value / _AVAILABILITY - 1):.0e}",
                f"{memory:.0f} MB",
            ]
        )
        spent, down = within(900, storm.of_file, Path(folder) / "cluster.drn")
        print_row(
            [
                "Storm",
                f"{span(spent)} ({spent / ours:.1f}×)",
                f"{abs((1 - down) / _AVAILABILITY - 1):.0e}",
                "",
            ]
        )
        print_heading(
            "Reading a .tra file", "States", "File", "Reading", "Memory", "numpy.loadtxt", "Solving"
        )
        for side in (250, 500, 1000):
            _write_grid(path := Path(folder) / "grid.tra", side)
            print_row(
                [
                    f"{side**2:,}",
                    f"{path.stat().st_size / 2**20:.0f} MB",
                    *within(900, _read_and_solve, path),
                ]
            )
