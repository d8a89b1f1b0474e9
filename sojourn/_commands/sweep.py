"""Print a measure against ρ, a parameter or time, as CSV."""

import sys
from argparse import ArgumentParser, Namespace
from itertools import chain

import sojourn
from exchange.files.spreadsheet import write_rows
from sojourn._commands import options as common
from sojourn._commands.output import print_models
from solver.function import axis_name

EXAMPLES = (
    "template:grida-cold-standby --over rho=1:1000:400:log --measure availability",
    "template:grida-cold-standby --over lambda=0.1,0.2,0.5 --measure mttf",
    "template:grida-cold-standby --over t=0:500:11 --measure reliability",
)


def add_arguments(parser: ArgumentParser) -> None:
    common.add_search(parser, "NAME=FROM:TO:POINTS[:log]|NAME=A,B,C")


def run(options: Namespace) -> None:
    project, values, at = common.load(options), common.settings(options), common.time(options)
    over, x = common.points(options)
    heading = axis_name(project, over)
    curves = common.for_each_model(
        project,
        options,
        lambda name: sojourn.sweep(project, over, x, options.measure, name, values, at=at),
    )
    if options.json:
        print_models({name: {"x": x.tolist(), "values": y.tolist()} for name, y in curves.items()})
    else:
        write_rows(chain([[heading, *curves]], zip(x, *curves.values(), strict=True)), sys.stdout)
