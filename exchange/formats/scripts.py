"""A model as a program, with its parameters as symbols: PRISM's language, MATLAB and Python."""

import json
from collections.abc import Iterable
from dataclasses import replace

import networkx as nx

from graph.expressions.code import MATLAB, PRISM, PYTHON, Language, ascii_name, unreserved
from graph.expressions.parser import parse, symbols_in
from graph.model.parameters import Parameters
from graph.model.project import Model
from graph.model.uses import model_expressions
from graph.numbers import shortest

_METHOD = (
    "The long run, by squaring the matrix of one short step. Nothing is subtracted from a small",
    "number, so tiny probabilities keep their digits, and the chain may have any structure.",
)


def _comment(text: str) -> str:
    """On one line and in ASCII, so that it cannot end the comment or upset an old parser."""
    return json.dumps(text)[1:-1]


def needed_definitions(parameters: Parameters, texts: Iterable[str]) -> dict[str, str]:
    """Those that the texts depend on, each after those that it uses."""
    definitions = dict(parameters.definitions)
    if parameters.rho_pair:
        definitions.setdefault("ρ", parameters.rho_formula)
    uses: nx.DiGraph[str] = nx.DiGraph()
    uses.add_edges_from(("", name) for text in texts for name in symbols_in(text))
    uses.add_edges_from(
        (name, used) for name, text in definitions.items() for used in symbols_in(text)
    )
    uses.add_node("")
    return {
        name: definitions[name] for name in nx.dfs_postorder_nodes(uses, "") if name in definitions
    }


def _avoiding(language: Language, taken: str) -> Language:
    """The script's own variables must not be overwritten by a parameter of the same name."""
    names = frozenset(taken.split())
    return replace(language, name=lambda name: unreserved(language.name(name), names))


def _edges(model: Model, language: Language) -> list[tuple[int, int, str]]:
    place = {key: index for index, key in enumerate(model.diagram.states)}
    transitions = model.diagram.transitions.values()
    return [(place[t.source], place[t.target], language.write(parse(t.rate))) for t in transitions]


def _assignments(
    model: Model, parameters: Parameters, language: Language, texts: Iterable[str] = ()
) -> list[str]:
    rates = [transition.rate for transition in model.diagram.transitions.values()]
    definitions = needed_definitions(parameters, [*rates, *texts])
    return [
        f"{language.name(name)} = {language.write(parse(text))}"
        for name, text in definitions.items()
    ]


def prism_program(model: Model, parameters: Parameters) -> str:
    diagram, language = model.diagram, _avoiding(PRISM, "s chain")
    states, transitions = list(diagram.states.values()), list(diagram.transitions.values())
    starts = [index for index, key in enumerate(diagram.states) if key in diagram.initial_weights]

    def among(places: Iterable[int]) -> str:
        return " | ".join(f"s={place}" for place in places) or "false"

    lines = [f"// {_comment(model.name)}", "ctmc", ""]
    lines += [
        f"const double {line};"
        for line in _assignments(
            model, parameters, language, model_expressions(replace(model, measures=()))
        )
    ]
    lines += [
        "",
        "module chain",
        *(f"  // {index}: {_comment(state.name)}" for index, state in enumerate(states)),
    ]
    lines.append(
        f"  s : [0..{max(len(states) - 1, 1)}]{f' init {starts[0]}' if len(starts) == 1 else ''};"
    )
    for index, (source, target, rate) in enumerate(_edges(model, language)):
        lines.append(
            f"  [{f't{index}' if transitions[index].rewards else ''}] s={source} -> {rate} : (s'={target});"
        )
    lines += ["endmodule", *([f"init {among(starts)} endinit"] if len(starts) > 1 else []), ""]
    for label, up in (("up", True), ("down", False)):
        lines.append(
            f'label "{label}" = {among(i for i, state in enumerate(states) if state.up == up)};'
        )
    for name in (measure.name for measure in model.measures):
        earners = [(f"s={i}", s.rewards.get(name)) for i, s in enumerate(states)]
        earners += [(f"[t{i}] true", t.rewards.get(name)) for i, t in enumerate(transitions)]
        if items := [
            f"  {guard} : {language.write(parse(reward))};" for guard, reward in earners if reward
        ]:
            lines += ["", f'rewards "{ascii_name(name)}"', *items, "endrewards"]
    return "\n".join(lines) + "\n"


def _weights(model: Model) -> str:
    return ", ".join(
        shortest(model.diagram.initial_weights.get(key, 0)) for key in model.diagram.states
    )


def matlab_script(model: Model, parameters: Parameters) -> str:
    language = _avoiding(MATLAB, "zeros eye diag sum fprintf")
    states = list(model.diagram.states.values())
    edges = [f"  {a + 1}, {b + 1}, ({rate})" for a, b, rate in _edges(model, language) if a != b]
    lines = [
        f"% {_comment(model.name)}",
        *(f"% {index}: {_comment(state.name)}" for index, state in enumerate(states, 1)),
        *(f"{line};" for line in _assignments(model, parameters, language)),
        "",
        "transitions = [  % from, to, rate",
        *edges,
        "];",
        f"up = [{', '.join(str(state.up).lower() for state in states)}];",
        f"initial = [{_weights(model)}];",
        "",
        "Q = zeros(numel(up));",
        "for t = transitions'",
        "  Q(t(1), t(2)) = Q(t(1), t(2)) + t(3);",
        "end",
        "Q = Q - diag(sum(Q, 2));",
        "",
        *(f"% {line}" for line in _METHOD),
        "P = eye(numel(up)) + Q / (2 * max(abs(Q(:))) + realmin);",
        "for k = 1:1000",
        "  P = P * P;",
        "  P = P ./ sum(P, 2);",
        "end",
        "p = initial / sum(initial) * P;",
        r"fprintf('availability %.15g\nunavailability %.15g\n', sum(p(up)), sum(p(~up)));",
    ]
    return "\n".join(lines) + "\n"


def python_script(model: Model, parameters: Parameters) -> str:
    language = _avoiding(PYTHON, "np len range print min max")
    states = list(model.diagram.states.values())
    lines = [
        f"# {_comment(model.name)}",
        "from math import exp, log, sqrt",
        "",
        "import numpy as np",
        "",
        *_assignments(model, parameters, language),
        "",
        "transitions = [  # from, to, rate",
        *(f"    ({a}, {b}, {rate})," for a, b, rate in _edges(model, language) if a != b),
        "]",
        f"names = {[state.name for state in states]!r}",
        f"up = np.array({[state.up for state in states]!r})",
        f"initial = np.array([{_weights(model)}])",
        "",
        "Q = np.zeros((len(names), len(names)))",
        "for source, target, rate in transitions:",
        "    Q[source, target] += rate",
        "Q -= np.diag(Q.sum(axis=1))",
        "",
        *(f"# {line}" for line in _METHOD),
        "P = np.eye(len(names)) + Q / (2 * np.abs(Q).max() or 1)",
        "for _ in range(1000):",
        "    P = P @ P",
        "    P /= P.sum(axis=1, keepdims=True)",
        "p = initial / initial.sum() @ P",
        'print("availability", p[up].sum())',
        'print("unavailability", p[~up].sum())',
    ]
    return "\n".join(lines) + "\n"
