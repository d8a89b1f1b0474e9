"""Rank the parameters by their effect on a measure."""

from argparse import ArgumentParser, Namespace

import sojourn
from graph.numbers import rounded
from sojourn._commands import options as common
from sojourn._commands.output import print_models, print_table

EXAMPLES = ('template:hindi-power-supply --model "Distinct sources" --measure unavailability',)


def add_arguments(parser: ArgumentParser) -> None:
    common.add_source(parser)
    common.add_measure(parser, "unavailability")
    parser.add_argument("--at", metavar="T", help="take the measure at this time")


def run(options: Namespace) -> None:
    project, values = common.load(options), common.settings(options)
    results = common.for_each_model(
        project,
        options,
        lambda name: sojourn.sensitivity(
            project, options.measure, model=name, values=values, at=options.at
        ),
    )
    if options.json:
        print_models(project, {name: vars(found) for name, found in results.items()})
        return
    for name, found in results.items():
        print(f"{name}: {options.measure}")
        rows = [
            (p, rounded(found.derivatives[p], 10), rounded(found.elasticities[p], 10))
            for p in found.ranked()
        ]
        print_table([("Parameter", "Derivative", "Elasticity"), *rows])
