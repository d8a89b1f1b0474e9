"""The search for the cheapest design, beside building and solving each candidate."""

from functools import partial

import sojourn
from benchmarks.measuring import median_seconds, print_heading, print_row, seconds, span


def run() -> None:
    units = [(size, 10 + size**0.9) for size in range(20, 260, 10)]
    search = partial(sojourn.designs, demand=1000, units=units, crew_cost=25, target=0.99999)
    candidates = search().candidates
    sample = candidates[::20]
    one_by_one = (
        seconds(lambda: [sojourn.solve(design.project()) for design in sample])
        * len(candidates)
        / len(sample)
    )
    print_heading("Design search", "Candidates", "Sojourn", "Building and solving each")
    print_row([len(candidates), span(median_seconds(search)), span(one_by_one)])
