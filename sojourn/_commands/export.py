"""Write a diagram, plot, report or model in the format of the file's extension."""

import sys
from argparse import ArgumentParser, Namespace

import sojourn
from sojourn._commands import options as common
from sojourn._commands.output import print_models

EXAMPLES = (
    "template:grida-cold-standby --model 3-out-of-4 -o diagram.svg",
    "template:grida-cold-standby --pane 1 -o figure.pdf",
    "template:grida-cold-standby --report -o report.pdf",
    "template:grida-cold-standby --model 3-out-of-4 -o chain.xlsx",
)
_SUBJECTS = {
    "diagram": "the diagram; for .tex, as a TikZ document",
    "report": "a report; the default for .html and .tex",
    "matrix": "the generator matrix, for .csv, .tsv and .xlsx",
    "flowchart": "a flowchart in place of a state diagram, for .mmd",
    "symbolic": "symbolic rates, for .drn",
}


def add_arguments(parser: ArgumentParser) -> None:
    common.add_source(parser)
    parser.add_argument("-o", "--output", required=True, metavar="FILE")
    what = parser.add_mutually_exclusive_group()
    for name, meaning in _SUBJECTS.items():
        what.add_argument(f"--{name}", dest="what", action="store_const", const=name, help=meaning)
    what.add_argument("--pane", type=int, metavar="N", help="a plot or its data, counting from 1")
    parser.add_argument(
        "--appendices",
        metavar="LIST",
        help="of a report: study, paper, or some of states,matrix,equations,formulas",
    )
    parser.add_argument("--author", metavar="NAME", help="of a report")


def run(options: Namespace) -> None:
    project = common.load(options)
    remarks = sojourn.export(
        project, options.output,
        what=options.what, model=options.model, pane=options.pane, values=common.settings(options),
        appendices=options.appendices, author=options.author,
    )  # fmt: skip
    if options.json:
        names = project.model_names if options.model is None else [options.model]
        print_models(
            project, {name: {"file": options.output, "remarks": remarks} for name in names}
        )
    else:
        for remark in remarks:
            print(remark, file=sys.stderr)
