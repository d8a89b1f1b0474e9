"""One module a command: its docstring, EXAMPLES, add_arguments(parser) and run(options)."""

from sojourn._commands import (
    best,
    build,
    causes,
    design,
    export,
    formula,
    root,
    safety,
    self_test,
    sensitivity,
    simulate,
    solve,
    sweep,
    templates,
    uncertainty,
)

COMMANDS = {
    "solve": solve,
    "simulate": simulate,
    "sweep": sweep,
    "root": root,
    "best": best,
    "sensitivity": sensitivity,
    "causes": causes,
    "uncertainty": uncertainty,
    "formula": formula,
    "build": build,
    "safety": safety,
    "design": design,
    "export": export,
    "templates": templates,
    "self-test": self_test,
}
