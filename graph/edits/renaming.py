"""Carries a new name to every place that uses the old one."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

from msgspec.structs import replace as replace_record

from graph.edits.elements import replace_elements
from graph.panes import Pane, Reference, state_key, state_of
from graph.project import Model, Project

T = TypeVar("T")
Rewrite = Callable[[str], str]


def rekeyed(items: Mapping[str, T], old: str, new: str) -> dict[str, T]:
    return {new if key == old else key: item for key, item in items.items()}


def rewrite_expressions(model: Model, rewrite: Rewrite) -> Model:
    def rewritten(rewards: Mapping[str, str]) -> dict[str, str]:
        return {name: rewrite(text) for name, text in rewards.items()}

    diagram = model.diagram
    model = replace_elements(
        model,
        {key: replace(s, rewards=rewritten(s.rewards)) for key, s in diagram.states.items()},
        {
            key: replace(t, rate=rewrite(t.rate), rewards=rewritten(t.rewards))
            for key, t in diagram.transitions.items()
        },
    )
    measures = (replace_record(m, expression=rewrite(m.expression)) for m in model.measures)
    return replace(model, measures=tuple(measures))


def rename_in_studies(project: Project, old: str, new: str, rewrite: Rewrite) -> Project:
    """A parameter's new name, in panes and reference values."""

    def name(found: str) -> str:
        return new if found == old else found

    def values(given: Mapping[str, str]) -> dict[str, str]:
        return {name(key): rewrite(text) for key, text in given.items()}

    def pane(p: Pane) -> Pane:
        family = p.family and replace_record(
            p.family, name=name(p.family.name), values=tuple(map(rewrite, p.family.values))
        )
        return replace_record(
            p,
            x=replace_record(p.x, name=name(p.x.name)),
            y=p.y and replace_record(p.y, name=name(p.y.name)),
            fixed=values(p.fixed),
            family=family,
            target=rewrite(p.target),
            frozen=tuple(replace_record(curve, over=name(curve.over)) for curve in p.frozen),
        )

    def reference(r: Reference) -> Reference:
        return replace_record(
            r, over=name(r.over), values=values(r.values), x=rewrite(r.x), y=rewrite(r.y)
        )

    return replace(
        project,
        panes=tuple(map(pane, project.panes)),
        references=tuple(map(reference, project.references)),
    )


def rename_plotted_measure(project: Project, old: str, new: str) -> Project:
    """A measure's new key, in panes, their frozen curves and reference values."""

    def renamed(record: T) -> T:
        return replace_record(record, measure=new) if record.measure == old else record  # type: ignore[attr-defined,type-var]

    panes = (
        replace_record(renamed(p), frozen=tuple(map(renamed, p.frozen))) for p in project.panes
    )
    return replace(project, panes=tuple(panes), references=tuple(map(renamed, project.references)))


def follow_state_names(before: Project, after: Project) -> Project:
    """A pane that plots a state's probability keeps to that state when it is renamed."""
    plotted = {pane.measure for pane in after.panes}
    if len(before.models) != len(after.models) or not any(map(state_of, plotted)):
        return after
    for old, new in zip(before.models, after.models, strict=True):
        for key, state in old.diagram.states.items():
            gone = not any(state.name in model.diagram.ids_by_name for model in after.models)
            if gone and state_key(state.name) in plotted and key in new.diagram.states:
                after = rename_plotted_measure(
                    after, state_key(state.name), state_key(new.diagram.states[key].name)
                )
    return after
