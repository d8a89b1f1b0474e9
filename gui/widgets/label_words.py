"""How a label was read, in words."""

from graph.errors import sentence
from graph.expressions.evaluate import as_float
from graph.expressions.tree import MEAN, Call
from graph.expressions.units import time_word
from graph.model.parameters import Parameters
from graph.model.scope import Scope
from graph.numbers import rounded
from solver.problems import rate_problem


def label_in_words(text: str, parameters: Parameters) -> tuple[str, bool]:
    """Its value or what is wrong with it, and whether it can be used."""
    scope = Scope(parameters)
    if problem := rate_problem(text, scope):
        return sentence(problem), False
    label, unit = parameters.label(text), parameters.time_unit
    rate = float(as_float(scope.rate(text)))
    per = f"{rounded(rate, 5)} per {unit}"
    if rate and isinstance(label.shown, Call) and label.shown.function == MEAN:
        return (
            f"An exponential time with mean {rounded(1 / rate, 5)} {time_word(unit)}: {per}",
            True,
        )
    return per, True
