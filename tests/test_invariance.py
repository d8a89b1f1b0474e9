"""An edit that should not change the meaning changes no result."""

import json
import random
from contextlib import suppress
from dataclasses import replace

import pytest
from msgspec.structs import replace as replace_record

import sojourn
from exchange.project.reader import project_from_text
from graph.builder.system import build_project
from graph.edits import elements, measures, models, parameters, placement
from graph.edits.fragments import copy_fragment, paste_fragment
from graph.edits.merging import adapted_to, add_with_own_values
from graph.edits.new_symbols import update_parameters
from graph.edits.rebuilding import rebuild_model
from graph.edits.renaming import rename_state
from graph.edits.time_unit import change_time_unit
from graph.expressions.units import HOURS
from graph.layout.arrange import arranged, with_positions
from graph.model.panes import Axis, Family, FrozenCurve, Pane, Reference
from graph.model.project import OwnMeasure
from graph.model.recipe import system_from
from solver.studies.curves import compute_curves
from solver.studies.findings import compare_references
from solver.studies.scales import frozen_curves
from tests.support import close


def study(rng):
    """A drawn and a built model, with a parameter in every kind of place."""

    def value():
        return f"{rng.randint(1, 99)}e{rng.randint(-5, -1)}"

    drawn = {
        "name": "Drawn",
        "states": [
            {"name": "ok", "rewards": {"cost": "C1"}},
            {"name": "worn", "rewards": {"busy": "1"}},
            {"name": "out", "up": False, "rewards": {"busy": "1", "cost": "3 C1"}},
        ],
        "transitions": [
            {"from": "ok", "to": "worn", "rate": "2cλ"},
            {"from": "ok", "to": "out", "rate": "2(1-c)λ + 1e-4"},
            {"from": "worn", "to": "out", "rate": "lambda", "rewards": {"cost": "C2"}},
            {"from": "worn", "to": "ok", "rate": "μ", "rewards": {"visits": "1"}},
            {"from": "out", "to": "ok", "rate": "1/T"},
        ],
        "measures": [
            {"name": "busy", "kind": "share"},
            {"name": "visits", "kind": "frequency"},
            {"name": "cost", "kind": "reward"},
            {
                "name": "profit",
                "kind": "expression",
                "expression": "C0 availability - cost - 3 visits",
            },
        ],
    }
    values = {
        "λ": value(),
        "μ": "4/T",
        "T": "1/" + value(),
        "c": "0.9",
        "C0": "50",
        "C1": "2",
        "C2": "30",
    }
    if rng.random() < 0.5:
        values |= {"λ": f"{rng.randint(1, 99)}/year", "T": f"{rng.randint(1, 99)} h"}
        drawn["transitions"][-1]["rate"] = "2T + 30 min"
    values |= {"low": "40", "goal": "0.9", "slow": value()}
    body = {"format": "sojourn", "version": 2, "parameters": values, "models": [drawn]}
    project = project_from_text(json.dumps(body))
    part = sojourn.Subsystem(units=3, warm=1, coverage="c", common_cause="β")
    project = with_positions(models.add_models_from(project, sojourn.build(part, name="Built")))
    lost = OwnMeasure("lost", "reward")
    project = measures.set_measure(project, 1, None, lost, ({1: "C1", 2: "7"}, {0: "C2"}))
    panes = (
        Pane(x=Axis("ρ", 1, 1e3, log=True), models=("Drawn", "Built"), target="goal"),
        Pane(
            measure="profit",
            models=("Drawn",),
            x=Axis("λ", 1e-4, 1),
            family=Family("C0", ("low", "60")),
        ),
        Pane(
            measure="P(2 failed)",
            models=("Built",),
            x=Axis("time", 0, 50),
            frozen=(FrozenCurve("old", "time", "P(2 failed)", (1.0,), (0.5,)),),
            fixed={"λ": "slow"},
        ),
        Pane(measure="mttf", models=("Drawn",), x=Axis("c", 0.1, 0.9), target="1/slow"),
    )
    reference = Reference(
        "Table", "availability", "ρ", "low", "goal", models=("Drawn",), values={"λ": "slow"}
    )
    return replace(project, panes=panes, references=(reference,))


def model_results(project, model):
    """In hours. Apart from shares, the measures here are sums per unit of time."""
    solution, hours = sojourn.solve(project, model.name, at="7 h"), float(HOURS[project.time_unit])
    kinds = [measure.kind for measure in model.measures]
    return [
        solution.unavailability,
        solution.mttf * hours,
        solution.failure_frequency / hours,
        solution.at[0].unreliability,
        *solution.states.values(),
        *(
            v if kind == "share" else v / hours
            for kind, v in zip(kinds, solution.measures.values(), strict=True)
        ),
    ]


def results(project):
    found = [value for model in project.models[:2] for value in model_results(project, model)]
    hours = float(HOURS[project.time_unit])
    for pane, scale in zip(project.panes, (1, 1 / hours, 1, hours), strict=True):
        curves = compute_curves(project, pane)
        assert curves.faults == []
        found += [scale * value for curve in curves.curves for value in curve.y[1::57]]
        found += [scale * (curves.level or 0), *(y[0] for _, _, y in frozen_curves(pane))]
        found += [each.difference for each in compare_references(project, pane)]
    return found


def fresh_name(rng):
    return rng.choice(["x", "λ", "μ", "rate_", "β", "e", "MTT", "h"]) + str(rng.randrange(10**6))


def rename_a_parameter(project, rng, _):
    old = rng.choice(list(project.parameters.definitions))
    return parameters.rename_parameter(project, old, fresh_name(rng))


def rename_a_state(project, rng, _):
    index = rng.randrange(2)
    key = rng.choice(list(project.models[index].diagram.states))
    return rename_state(project, index, key, fresh_name(rng))


def rename_a_measure(project, rng, _):
    index = rng.randrange(2)
    old = rng.choice(project.models[index].measures)
    rewards = measures.rewards_of(project.models[index], old.name)
    return measures.set_measure(
        project, index, old.name, replace_record(old, name=fresh_name(rng)), rewards
    )


def rename_a_model(project, rng, _):
    return models.rename_model(project, rng.randrange(2), fresh_name(rng))


def move_and_arrange(project, rng, _):
    drawn, built = project.models[:2]
    moved = placement.move(drawn, elements.everything(drawn), complex(rng.randrange(99), 20))
    return project.with_model(0, moved).with_model(1, arranged(built))


def rebuild_unchanged(project, _rng, _):
    return rebuild_model(project, 1, build_project(system_from(project.models[1].recipe)))


def duplicate_and_delete(project, rng, _):
    index = rng.randrange(2)
    project = models.duplicate_model(project, index)
    assert model_results(project, project.models[2]) == model_results(
        project, project.models[index]
    )
    return models.delete_model(project, 2)


def remove_what_seems_unused(project, _rng, _):
    for name in project.parameters.definitions:
        with suppress(sojourn.SojournError):
            project = parameters.remove_parameter(project, name)
    return project


def change_the_unit(project, rng, _):
    return change_time_unit(project, rng.choice(list(HOURS)))


def save_and_reopen(project, _rng, folder):
    sojourn.save(project, folder / "saved.sojourn")
    return sojourn.load(folder / "saved.sojourn")


EDITS = [
    rename_a_parameter,
    rename_a_state,
    rename_a_measure,
    rename_a_model,
    move_and_arrange,
    rebuild_unchanged,
    duplicate_and_delete,
    remove_what_seems_unused,
    change_the_unit,
    change_the_unit,
    save_and_reopen,
]


def edited(seed, folder):
    """Yields the project after each of a run of edits, made as the editor makes them."""
    rng = random.Random(seed)
    project = study(rng)
    yield "nothing", project
    for edit in rng.sample(EDITS + [rename_a_parameter] * 7 + [rebuild_unchanged], len(EDITS) + 8):
        project = update_parameters(project, edit(project, rng, folder))
        yield edit.__name__, project


@pytest.mark.parametrize("seed", range(6))
def test_a_run_of_edits_changes_no_result(seed, tmp_path):
    expected = None
    for name, project in edited(seed, tmp_path):
        expected = expected or results(project)
        assert results(project) == close(expected, 1e-11), name


@pytest.mark.parametrize("seed", range(6))
def test_a_model_means_the_same_in_another_project(seed, tmp_path):
    *_, (_, project) = edited(seed, tmp_path)
    # The same names with other values, and a measure that bears a parameter's name.
    host = models.add_empty_model(study(random.Random(-seed - 1)))
    host = parameters.define(
        host,
        {
            name: "0.5"
            for name in list(project.parameters.definitions)[::2]
            if name not in host.parameters.definitions
        }
        | {"d": "3", "s": "2"},
    )
    before = results(host)
    for model in project.models:
        fragment, _ = adapted_to(host, copy_fragment(project, model, elements.everything(model)))
        pasted, _ = paste_fragment(host, 2, fragment, 0j)
        added = add_with_own_values(host, replace(project, models=(model,)))
        for merged, index in ((pasted, 2), (added, 3)):
            assert model_results(merged, merged.models[index]) == close(
                model_results(project, model), 1e-12
            )
            assert merged.parameters.rho_pair == host.parameters.rho_pair
            assert results(merged) == close(before, 1e-12)


@pytest.mark.parametrize(
    "extension", [".csv", ".xlsx", ".graphml", ".dot", ".tra", ".drn", ".mmd", ".m", ".py"]
)
@pytest.mark.parametrize("seed", range(2))
def test_a_model_means_the_same_after_export_and_import(seed, extension, tmp_path):
    *_, (_, project) = edited(seed, tmp_path)
    for model in project.models:
        sojourn.export(project, path := tmp_path / f"model{extension}", model=model.name)
        back, chain_only = sojourn.load(path), 4 + len(model.diagram.states)
        assert model_results(back, back.models[0])[:chain_only] == close(
            model_results(project, model)[:chain_only], 1e-12
        )
