"""Large imported chains: the workstation cluster beside Storm, and how reading grows with a file."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import sojourn
from benchmarks.measuring import print_heading, print_row, seconds, span, within
from benchmarks.memory import peak_megabytes

CLUSTER = Path(__file__).parents[2] / "shared" / "outside" / "files" / "cluster64.tra.gz"
_UNAVAILABILITY = 1.29721929e-3


def _solve_cluster(exported: Path) -> list[str]:
    project = sojourn.load(CLUSTER, up="premium")
    sojourn.solve(
        sojourn.load(CLUSTER.with_name("cluster16.tra.gz"), up="premium")
    )  # Imports SciPy.
    found: list[sojourn.Solution] = []
    spent = seconds(lambda: found.append(sojourn.solve(project)))
    cells = [
        f"{spent}",
        f"{abs(found[0].unavailability / _UNAVAILABILITY - 1):.0e}",
        f"{peak_megabytes():.0f} MB",
    ]
    cells += [
        span(seconds(partial(sojourn.sweep, project, "t", [t], "unreliability")))
        for t in (20, 2000)
    ]
    sojourn.export(project, exported)
    return cells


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
        if CLUSTER.exists():
            print_heading(
                "cluster64, 151,060 states", "Solver", "Long run", "Relative error", "Peak memory", "R(20)", "R(2000)",
            )  # fmt: skip
            ours, *cells = within(900, _solve_cluster, exported := Path(folder) / "cluster.drn")
            print_row(["Sojourn (with MTTF)", span(float(ours)), *cells])
            spent, value = within(900, storm.of_file, exported)
            print_row(
                [
                    "Storm",
                    f"{span(spent)} ({spent / float(ours):.1f}×)",
                    f"{abs(value / _UNAVAILABILITY - 1):.0e}",
                    "",
                    "",
                    "",
                ]
            )
        else:
            print(
                f"\nSkipped the workstation cluster: {CLUSTER.name} is not in ../shared/outside/files."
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
