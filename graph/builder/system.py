"""Explores the states that a described system can reach."""

from collections.abc import Iterator
from functools import lru_cache

from graph.builder import subsystem
from graph.builder.subsystem import WORKING, Condition, Move
from graph.errors import SojournError
from graph.expressions.build import number_node, product_of, sum_of
from graph.expressions.parser import parse, symbols_in
from graph.expressions.tree import Number, Sum, Symbol
from graph.expressions.typeset import plain_text
from graph.layout.arrange import arranged
from graph.limits import EDITOR_STATES
from graph.model.diagram import Diagram, State, Transition
from graph.model.parameters import Parameters, Role, default_role, starting_value
from graph.model.project import Model, Project
from graph.model.recipe import System, check_system, recipe_of, subsystem_names
from graph.progress import checkpoint

SystemState = tuple[Condition, ...]
_Terms = dict[tuple[str, ...], int]
_VALUES = {
    "failure": "0.01", "repair": "0.2", "dormant": "0.001", "coverage": "0.99", "recovery": "12",
    "activation": "6", "common_cause": "0.05", "maintenance": "0.001", "maintenance_end": "0.5",
}  # fmt: skip
_ROLES: dict[str, Role] = {"failure": "failure", "dormant": "failure", "repair": "repair"}


def _working(system: System, now: SystemState) -> list[int]:
    return [i for i, part in enumerate(system.subsystems) if subsystem.is_up(part, now[i])]


def _needed(system: System) -> int:
    return system.needed or len(system.subsystems)


def _moves(system: System, now: SystemState) -> Iterator[tuple[int, Move]]:
    working, needed, free = _working(system, now), _needed(system), system.shared_crews
    is_up = len(working) >= needed
    for index, (part, condition) in enumerate(zip(system.subsystems, now, strict=True)):
        if condition.mode != WORKING:
            moves = list(subsystem.resumptions(part, condition))
        else:
            switched_off = is_up and system.spare_subsystems_cold and index not in working[:needed]
            wearing = not switched_off and (is_up or system.fail_while_down)
            moves = (
                [*subsystem.failures(part, condition), *subsystem.maintenance(part, condition)]
                if wearing
                else []
            )
            moves += subsystem.repairs(part, condition, part.crews if free is None else free)
            free = free and max(0, free - condition.failed)
        yield from ((index, move) for move in moves)


def explore(system: System) -> dict[SystemState, dict[SystemState, _Terms]]:
    """Breadth first, and no further than the editor's limit."""
    check_system(system)
    found = [tuple(map(subsystem.new_condition, system.subsystems))]
    onward: dict[SystemState, dict[SystemState, _Terms]] = {found[0]: {}}
    for now in found:
        checkpoint()
        for index, (condition, multiple, factors) in _moves(system, now):
            target = (*now[:index], condition, *now[index + 1 :])
            terms = onward[now].setdefault(target, {})
            terms[factors] = terms.get(factors, 0) + multiple
            if target not in onward:
                onward[target] = {}
                found.append(target)
        if len(found) > EDITOR_STATES:
            raise SojournError(
                f"This system has more than the limit of {EDITOR_STATES:,} states. "
                "Use fewer units, subsystems or stages."
            )
    return onward


@lru_cache(maxsize=4096)
def _rate(terms: tuple[tuple[tuple[str, ...], int], ...]) -> str:
    products = []
    for texts, multiple in terms:
        nodes = [parse(text) for text in texts]
        if len(nodes) == 1 and isinstance(only := nodes[0], Number):
            nodes, multiple = [number_node(multiple * only.value)], 1
        products.append(product_of([number_node(multiple), *nodes]))
    return plain_text(
        sum_of(
            term
            for node in products
            for term in (node.terms if isinstance(node, Sum) else [(False, node)])
        )
    )


def _name(names: list[str], now: SystemState) -> str:
    if len(now) == 1:
        mode = now[0].mode
        name = f"{now[0].failed} failed{subsystem.stage_suffix(now[0])}"
        return mode if mode == subsystem.MAINTENANCE else f"{name}, {mode}" if mode else name
    parts = []
    for name, condition in zip(names, now, strict=True):
        extra = (
            subsystem.stage_suffix(condition) + (f", {condition.mode}" if condition.mode else "")
        )[2:]
        if condition.failed or extra:
            parts.append(
                name
                + (f"×{condition.failed}" if condition.failed != 1 else "")
                + (f" ({extra})" if extra else "")
            )
    return " ".join(parts) or "all up"


def _title(system: System) -> str:
    parts = [f"{part.needed}-out-of-{part.units}" for part in system.subsystems]
    if len(parts) == 1:
        return parts[0]
    needed = _needed(system)
    how = (
        "in series"
        if needed == len(parts)
        else "in parallel"
        if needed == 1
        else f"of which {needed} are needed"
    )
    return f"{len(parts)} subsystems {how}"


def _parameters(system: System, diagram: Diagram) -> Parameters:
    used = {name for text in diagram.labels for name in symbols_in(text)}
    definitions: dict[str, str] = {}
    roles: dict[str, Role] = {}
    for field, value in _VALUES.items():
        for text in (getattr(part, field) for part in system.subsystems):
            for name in (
                name for name in symbols_in(text) if name in used and name not in definitions
            ):
                bare = isinstance(parse(text), Symbol)
                definitions[name] = value if bare else starting_value(name)
                if bare and _ROLES.get(field, default_role(name)) != default_role(name):
                    roles[name] = _ROLES[field]
    return Parameters(definitions, roles)


def build_diagram(system: System) -> Diagram:
    onward, names = explore(system), subsystem_names(system)
    place = {now: index for index, now in enumerate(onward)}
    labels = [_name(names, now) for now in onward]
    if len(set(labels)) < len(labels):
        raise SojournError(
            "With these names for the subsystems, two states would be called the same."
        )
    states: list[State] = []
    for label, now in zip(labels, onward, strict=True):
        parts = [
            subsystem.describe(part, condition)
            for part, condition in zip(system.subsystems, now, strict=True)
        ]
        note = (
            parts[0]
            if len(parts) == 1
            else ". ".join(map(": ".join, zip(names, parts, strict=True)))
        )
        states.append(
            State(
                label, len(_working(system, now)) >= _needed(system), float(not states), f"{note}."
            )
        )
    transitions = [
        Transition(place[now], place[target], _rate(tuple(terms.items())))
        for now, targets in onward.items()
        for target, terms in targets.items()
    ]
    return Diagram.numbered(states, transitions)


def build_project(system: System, name: str = "") -> Project:
    diagram = build_diagram(system)
    recipe = recipe_of(system)
    return Project(
        (arranged(Model(name or _title(system), diagram, recipe=recipe)),),
        _parameters(system, diagram),
    )
