"""What is said about a state or transition under the pointer."""

from graph.expressions.evaluate import as_float
from graph.model.drawing import Selection
from graph.model.project import Project
from graph.model.scope import Scope
from graph.numbers import rounded
from gui.document.document import Document
from gui.document.live_results import LiveResults
from solver.problems import rate_problem


def rate_summary(rate: str, project: Project) -> tuple[str, bool]:
    """The rate's value or what is wrong with it, and whether it can be used."""
    scope = Scope(project.parameters)
    if problem := rate_problem(rate, scope):
        return problem, False
    return f"{rounded(as_float(scope.evaluate(rate)))} per {project.time_unit}", True


def describe(part: Selection, document: Document, results: LiveResults) -> str:
    diagram, snapshot = document.model.diagram, results.matching(document.model)
    lines = []
    for key in part.states:
        state = diagram.states[key]
        lines += [f"{state.name} ({'up' if state.up else 'down'})", state.note]
        if snapshot:
            probability = snapshot.probabilities[list(diagram.states).index(key)]
            lines.append(f"Long-run probability {rounded(probability)}")
    for key in part.transitions:
        text, _ = rate_summary(diagram.transitions[key].rate, document.project)
        lines.append(f"{diagram.describe(key)}: {text}")
    return "\n".join(filter(None, lines))
