"""Which symbols a project uses, and where."""

from collections.abc import Container, Iterable, Mapping

from graph.expressions.parser import symbols_in
from graph.model.project import MEASURE_KEYS, Model, Project
from graph.model.traversal import Meaning, Part, Place, Visitor

SOLVED_PARTS = frozenset({Part.DIAGRAM, Part.MEASURES, Part.PARAMETERS})
"""Those that a model's own results come from."""


class _Collector(Visitor):
    def __init__(self) -> None:
        self.expressions: list[tuple[str, Place]] = []
        self.names: list[tuple[str, Place]] = []

    def expression(self, text: str, place: Place) -> str:
        self.expressions.append((text, place))
        return text

    def parameter(self, name: str, place: Place) -> str:
        self.names.append((name, place))
        return name


def model_expressions(model: Model) -> list[str]:
    """The labels, rewards and measures that its results come from."""
    collector = _Collector()
    collector.visit_model(model)
    return [text for text, place in collector.expressions if place.part in SOLVED_PARTS]


def symbol_uses(project: Project) -> list[tuple[str, Place]]:
    """Each use of a symbol that stands for a parameter, ρ or time; those in diagrams come first."""
    collector = _Collector()
    collector.visit(project)
    defined = project.parameters.definitions
    uses = [
        (name, place)
        for text, place in collector.expressions
        for name in symbols_in(text)
        if name in defined or not _is_measure(name, place)
    ]
    order = list(Part)
    return sorted(uses + collector.names, key=lambda use: order.index(use[1].part))


def used_symbols(project: Project, parts: Container[Part] = tuple(Part)) -> dict[str, Part]:
    """In order of first use, each with the part that uses it first."""
    found: dict[str, Part] = {}
    for name, place in symbol_uses(project):
        if place.part in parts:
            found.setdefault(name, place.part)
    return found


def needed_parameters(definitions: Mapping[str, object], texts: Iterable[str]) -> list[str]:
    """The symbols in the texts, and those that their definitions use in turn."""
    needed = list(dict.fromkeys(name for text in texts for name in symbols_in(text)))
    for name in needed:
        if isinstance(definition := definitions.get(name), str):
            needed += [used for used in symbols_in(definition) if used not in needed]
    return needed


def _is_measure(name: str, place: Place) -> bool:
    return place.meaning is Meaning.MEASURE and (
        name in MEASURE_KEYS or name in place.models[0].measures_by_symbol
    )
