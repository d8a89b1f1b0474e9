"""One module a command: its docstring, EXAMPLES, add_arguments(parser) and run(options)."""

from importlib import import_module
from types import ModuleType

COMMANDS = (
    "solve", "simulate", "sweep", "root", "best", "sensitivity", "causes", "uncertainty", "formula",
    "build", "safety", "design", "export", "templates", "self-test",
)  # fmt: skip


def command_named(name: str) -> ModuleType:
    """Loaded only now, since the editor needs none of them."""
    return import_module(f"{__name__}.{name.replace('-', '_')}")
