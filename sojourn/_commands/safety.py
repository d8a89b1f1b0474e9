"""Model a safety function from its data sheet, and print its PFDavg, PFH and SIL band."""

from argparse import ArgumentParser, Namespace

import sojourn
from graph.model.safety import SHEET
from sojourn._commands import options as common
from sojourn._commands.output import print_models, print_table
from solver.studies.safety import NO_CLAIM, safety_table

EXAMPLES = (
    '--voting 2oo3 --dangerous 5e-6 --diagnostic-coverage 0.6 --beta 0.1 --test-interval "1 year" --repair-time "8 h"',
)
_REQUIRED = ("dangerous", "test_interval", "repair_time")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--voting", required=True, metavar="MooN")
    for name, (symbol, meaning, _) in SHEET.items():
        parser.add_argument(
            f"--{name.replace('_', '-')}",
            required=name in _REQUIRED,
            metavar=symbol,
            help=meaning.lower(),
        )
    parser.add_argument("--mission", metavar="TIME", help="take the means over it, from new")
    parser.add_argument("--staggered", action="store_true", help="test the channels in turn")
    parser.add_argument("-o", "--output", metavar="FILE", help="save the model")
    common.add_time_unit(parser)
    common.add_json(parser)


def run(options: Namespace) -> None:
    names = (*SHEET, "mission", "staggered", "time_unit")
    found = sojourn.safety(
        options.voting,
        **{name: value for name in names if (value := getattr(options, name)) is not None},
    )
    if options.output:
        sojourn.save(found.project, options.output)
    if options.json:
        print_models(found.project, {found.project.model_names[0]: found.as_dict()})
        return
    headings, rows = safety_table(found)
    print_table([headings, *rows])
    print(found.basis, NO_CLAIM)
