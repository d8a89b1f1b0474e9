"""Turns rates that are plain numbers into parameters, so that they can be swept and ranked."""

from dataclasses import replace
from itertools import count

import networkx as nx

from graph.edits.elements import replace_elements
from graph.edits.parameters import define
from graph.errors import SojournError
from graph.expressions.parser import parse
from graph.expressions.tree import Node, symbols
from graph.expressions.typeset import plain_text
from graph.model.parameters import Parameters
from graph.model.project import Model, Project
from graph.model.uses import used_symbols

MOST_NUMBERS = 60
"""More sliders than this would help nobody."""


def numeric_rates(model: Model, parameters: Parameters) -> dict[int, tuple[str, Node]]:
    """For each such transition, λ or μ and its number. A move towards the start is a repair."""
    diagram = model.diagram
    layers = nx.bfs_layers(diagram.graph, list(diagram.initial_weights))
    depth = {state: index for index, layer in enumerate(layers) for state in layer}
    found = {}
    for key, transition in diagram.transitions.items():
        try:
            rate = parameters.rate_node(transition.rate)
        except SojournError:
            continue
        if not symbols(rate):
            ends = transition.source, transition.target
            source, target = (
                (not diagram.states[end].up, depth.get(end, len(depth))) for end in ends
            )
            found[key] = "μ" if target < source else "λ", rate
    return found


def symbolize(project: Project, index: int) -> Project:
    """Equal numbers share a parameter. No rate changes its value."""
    model = project.models[index]
    numbers = numeric_rates(model, project.parameters)
    if not 0 < len(set(numbers.values())) <= MOST_NUMBERS:
        raise SojournError(f"This works for 1 to {MOST_NUMBERS} different numbers as rates.")
    taken = {*project.parameters.definitions, *used_symbols(project), *model.measures_by_symbol}
    names: dict[tuple[str, Node], str] = {}
    definitions, changed = {}, {}
    for key, number in numbers.items():
        transition = model.diagram.transitions[key]
        if number not in names:
            names[number] = next(name for n in count(1) if (name := f"{number[0]}{n}") not in taken)
            taken.add(names[number])
            is_as_typed = parse(transition.rate) == number[1]
            definitions[names[number]] = transition.rate if is_as_typed else plain_text(number[1])
        changed[key] = replace(transition, rate=names[number])
    return define(
        project.with_model(index, replace_elements(model, {}, changed)),
        dict(sorted(definitions.items())),
    )
