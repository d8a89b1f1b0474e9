"""Estimate every measure from simulated histories, with 95% intervals."""

from argparse import ArgumentParser, Namespace

import sojourn
from sojourn._commands import options as common
from sojourn._commands import solve

EXAMPLES = ("template:two-in-parallel --seed 1 --precision 0.05 --at 100",)


def add_arguments(parser: ArgumentParser) -> None:
    solve.add_arguments(parser)
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    parser.add_argument(
        "--precision",
        default="0.01",
        metavar="X",
        help="the relative half-width sought (default: 0.01)",
    )


def run(options: Namespace) -> None:
    project, values = common.load(options), common.settings(options)
    precision = common.number(options.precision, "--precision")
    solutions = common.for_each_model(
        project,
        options,
        lambda name: sojourn.simulate(
            project, name, values, at=options.at, seed=options.seed, precision=precision
        ),
    )
    solve.print_solutions(project, solutions, options)
