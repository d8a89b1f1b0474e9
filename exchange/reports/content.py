"""What a report says, as blocks that the HTML and LaTeX writers both set."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from exchange.reports.plots import Plot, gather_plot
from graph.errors import SojournError
from graph.expressions.evaluate import as_float
from graph.expressions.parser import parse, reading_error
from graph.expressions.tree import Node, Symbol, walk
from graph.model.explicit import as_shown
from graph.model.panes import RHO, Pane
from graph.model.parameters import Parameters
from graph.model.project import Model, Project
from graph.model.scope import Scope
from graph.numbers import rounded
from graph.progress import in_steps
from resources import VERSION
from solver.formulas.derivation import Equation, set_up_equations
from solver.formulas.formula import Options, derive, measure_symbol, tree_of
from solver.formulas.process import Limits
from solver.measures import LONG_RUN_KEYS, label_of
from solver.point import long_run_snapshot
from solver.slips import cautions
from solver.studies.kinds import pane_conditions, pane_title, study_kind

Content = str | float | Node
_FORMULA_LIMITS = Limits(seconds=10)
_LARGEST_FORMULA = 4000
"""In symbols and operators: about two pages."""
_LARGEST_MATRIX = 13
"""What fits the width of a page."""
_METHOD = (
    "The model is a continuous-time Markov chain. Long-run probabilities and the mean time to failure come from "
    "subtraction-free state elimination (Grassmann, Taksar and Heyman), values over time from uniformization, and "
    "formulas from the same elimination in exact arithmetic. A year is 8,760 hours."
)


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1


@dataclass(frozen=True)
class Grid:
    headings: Sequence[Content]
    rows: Sequence[Sequence[Content]]


@dataclass(frozen=True)
class Equations:
    equations: list[Equation]
    relation: str = "="


Block = Heading | str | Grid | Equations | Model | Plot
"""A string is a paragraph, and a model stands for its diagram."""


@dataclass(frozen=True)
class Report:
    title: str
    blocks: list[Block] = field(default_factory=list)


def gather_report(project: Project, models: Sequence[Model], in_view: Model) -> Report:
    blocks: list[Block] = [text for text in (project.summary, project.citation) if text]
    if project.parameters.definitions:
        blocks += [
            Heading("Parameters"),
            _parameters(project),
            f"Rates are per {project.time_unit}.",
        ]

    def section(part: Model | Pane) -> list[Block]:
        return _model(project, part) if isinstance(part, Model) else _pane(project, part, in_view)

    parts: list[Model | Pane] = [*models, *project.panes]
    for found in in_steps(section, parts):
        blocks += found
    if project.notes.strip():
        blocks += [Heading("Notes"), *filter(str.strip, project.notes.splitlines())]
    blocks += [Heading("Method"), _METHOD, f"Computed by Sojourn {VERSION}."]
    return Report(project.title or ", ".join(model.name for model in models), blocks)


def _parameters(project: Project) -> Grid:
    parameters, rows = project.parameters, list[list[Content]]()
    pair = {RHO: parameters.rho_formula} if parameters.rho_pair else {}
    for name, text in {**parameters.definitions, **pair, **parameters.definitions}.items():
        try:
            value = parameters.own_unit(name).shown(as_float(Scope(parameters).value(name)))
        except SojournError:
            value = "none"
        is_made_up = name in parameters.placeholders
        rows.append(
            [
                Symbol(name),
                text if reading_error(text, parameters.hidden) else parse(text, parameters.hidden),
                value,
                parameters.descriptions.get(name, ""),
                "Placeholder: made up, not data"
                if is_made_up
                else parameters.sources.get(name, ""),
            ]
        )
    return Grid(["Parameter", "Definition", "Value", "Description", "Source"], rows)


def _model(project: Project, model: Model) -> list[Block]:
    snapshot, diagram = long_run_snapshot(model, Scope(project.parameters)), model.diagram
    states: list[list[Content]] = [
        [
            Symbol(f"P{index}"),
            state.name,
            ("up" if state.up else "down")
            + (", initial" if key in diagram.initial_weights else ""),
            p,
            state.note,
        ]
        for index, ((key, state), p) in enumerate(
            zip(diagram.states.items(), snapshot.probabilities.tolist(), strict=True)
        )
    ]
    results: list[list[Content]] = [
        [label_of(key, project.time_unit), snapshot.built_in[key]] for key in LONG_RUN_KEYS
    ]
    results += [[key, snapshot.faults.get(key, value)] for key, value in snapshot.own.items()]
    return [
        Heading(model.name), *cautions(project, model), as_shown(model, project.parameters),
        Heading("States", 2), Grid(["", "State", "System", "Long run", "Description"], states),
        Heading("Equations", 2), *derivation_blocks(model, project.parameters),
        Heading("Formulas", 2), *_formulas(project, model),
        Heading("Results", 2), Grid(["Measure", "Long run"], results),
    ]  # fmt: skip


def derivation_blocks(
    model: Model, parameters: Parameters, largest_matrix: int = _LARGEST_MATRIX
) -> list[Block]:
    try:
        steps = set_up_equations(model, parameters)
    except SojournError as error:
        return [str(error)]
    names = [name for _, name in steps.legend]
    rows: list[list[Content]] = [
        [name, *row] for name, row in zip(names, steps.generator, strict=True)
    ]
    generator: list[Block] = [
        "The generator, with the rates out of a state in its row:",
        Grid(["", *names], rows),
    ]
    return [
        *(generator if len(names) <= largest_matrix else []),
        "The Kolmogorov equations:", Equations(steps.kolmogorov),
        "The balance equations:", Equations(steps.balance),
    ]  # fmt: skip


def _formulas(project: Project, model: Model) -> list[Block]:
    wanted = [("availability", False), ("mttf", False)]
    wanted += [(measure.name, False) for measure in model.measures if measure.kind == "expression"]
    if project.parameters.has_rho:
        wanted += [("availability", True), ("unavailability", True)]
    blocks: list[Block] = []
    for key, in_rho in wanted:
        subject = f"{label_of(key)} in ρ" if in_rho else label_of(key)
        try:
            formula = derive(
                model, project.parameters, key, Options(in_rho=in_rho, limits=_FORMULA_LIMITS)
            )
        except SojournError as error:
            blocks.append(f"{subject}: {error}")
            continue
        name, tree = measure_symbol(model, key), tree_of(formula)
        if key == "unavailability":
            if formula.for_large_rho:
                blocks += [
                    "The unavailability for large ρ:",
                    Equations([(name, tree_of(formula.for_large_rho))], "≈"),
                ]
        elif (size := sum(1 for _ in walk(tree))) > _LARGEST_FORMULA:
            blocks.append(
                f"{subject}: the formula is too long to print ({rounded(size, 2)} symbols)."
            )
        else:
            blocks += [f"{subject}. {formula.assumptions}", Equations([(name, tree)])]
    return blocks


def _pane(project: Project, pane: Pane, model: Model) -> list[Block]:
    blocks: list[Block] = [
        Heading(pane_title(pane)),
        *filter(None, [pane_conditions(project, pane)]),
    ]
    try:
        plot = gather_plot(project, pane, model)
    except SojournError as error:
        return [*blocks, str(error)]
    about = (
        []
        if study_kind(pane).compares_models
        else [f"Of {pane.models[0] if pane.models else model.name}."]
    )
    return [
        *blocks,
        *about,
        plot,
        *plot.result.faults,
        *(Grid(*table) for table in plot.lists.values()),
    ]
