"""Reading a long chain from DOT and GraphML."""

import tempfile
from pathlib import Path

import networkx as nx

import sojourn
from benchmarks.measuring import print_heading, print_row, seconds, span

STATES = 2000


def run() -> None:
    graph: nx.DiGraph[int] = nx.DiGraph()
    for state in range(STATES - 1):
        graph.add_edge(state, state + 1, rate=f"{STATES - state}λ")
        graph.add_edge(state + 1, state, rate="μ")
    project = sojourn.from_networkx(graph, down=[STATES - 1], values={"λ": 1e-4, "μ": 1})
    print_heading(
        f"Importing {STATES:,} states, first call",
        "Format",
        "Sojourn, to a diagram",
        "networkx, to a graph",
    )
    with tempfile.TemporaryDirectory() as folder:
        dot, graphml = Path(folder, "chain.dot"), Path(folder, "chain.graphml")
        sojourn.export(project, dot)
        sojourn.export(project, graphml)
        print_row(["DOT", span(seconds(lambda: sojourn.load(dot))), ""])
        ours, theirs = (
            seconds(lambda: sojourn.load(graphml)),
            seconds(lambda: nx.read_graphml(graphml)),
        )
        print_row(["GraphML", span(ours), span(theirs)])
