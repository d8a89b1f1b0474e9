"""One module a command: its docstring, EXAMPLES, add_arguments(parser) and run(options)."""

from sojourn._commands import best, export, formula, root, sensitivity, solve, sweep, templates

COMMANDS = {
    "solve": solve,
    "sweep": sweep,
    "root": root,
    "best": best,
    "sensitivity": sensitivity,
    "formula": formula,
    "export": export,
    "templates": templates,
}
