"""Say how sure a measure is, and which parameter is worth measuring."""

import math
from argparse import ArgumentParser, Namespace

import sojourn
from graph.numbers import rounded
from sojourn._commands import options as common
from sojourn._commands.output import print_models, print_table

EXAMPLES = ("template:data-centre --model Site --measure unavailability --target 1e-5",)


def add_arguments(parser: ArgumentParser) -> None:
    common.add_source(parser)
    common.add_measure(parser, "unavailability")
    parser.add_argument("--at", metavar="T", help="take the measure at this time")
    parser.add_argument("--target", metavar="X", help="also give the chance of being below it")
    parser.add_argument("--samples", type=int, metavar="N")
    parser.add_argument("--seed", type=int, default=0, metavar="N")


def run(options: Namespace) -> None:
    project, values = common.load(options), common.settings(options)
    given = {name: getattr(options, name) for name in ("at", "target", "samples", "seed")}
    results = common.for_each_model(
        project,
        options,
        lambda name: sojourn.uncertainty(
            project, options.measure, model=name, values=values, **given
        ),
    )
    if options.json:
        print_models(project, {name: found.as_dict() for name, found in results.items()})
        return
    for name, found in results.items():
        print(f"{name}: {options.measure}, from {found.samples:,} samples")
        figures = {
            "mean": found.mean,
            "sd": found.sd,
            **found.percentiles,
            "probability_below": found.probability_below,
        }
        print_table(
            [
                (
                    key + "%" * key.isdigit(),
                    rounded(value, 8),
                    f"± {rounded(found.sampling_error[key], 2)}",
                )
                for key, value in figures.items()
                if not math.isnan(value)
            ]
        )
        shares = [
            (each, f"{found.first_order[each]:.3f}", f"{found.total[each]:.3f}")
            for each in found.ranked()
        ]
        print_table(
            [
                ("Parameter", "First order", f"Total (± {found.sampling_error['indices']:.3f})"),
                *shares,
            ]
        )
