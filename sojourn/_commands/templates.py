"""List the templates."""

from argparse import ArgumentParser, Namespace

import sojourn
from sojourn._commands import options as common
from sojourn._commands.output import print_json

EXAMPLES = ("", "--json")


def add_arguments(parser: ArgumentParser) -> None:
    common.add_json(parser)


def run(options: Namespace) -> None:
    templates = sojourn.templates()
    if options.json:
        models = [{"name": name, "template": t.id} for t in templates for name in t.models]
        print_json(models=models, templates=[vars(template) for template in templates])
        return
    for template in templates:
        print(f"template:{template.id}\n  {template.title}\n  Models: {', '.join(template.models)}")
