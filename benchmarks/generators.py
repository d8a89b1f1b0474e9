"""Generator matrices for the peers, and exact answers to measure everyone's error against."""

from fractions import Fraction

import flint
import numpy as np

from graph.expressions.evaluate import Floats, exact
from graph.model.chain import Chain, chain_from_graph
from graph.model.project import Project
from graph.model.scope import Scope

ExactEdges = list[tuple[int, int, Fraction]]


def chain_of(project: Project) -> Chain:
    return chain_from_graph(project.models[0].diagram)


def exact_edges(project: Project, rho: float) -> ExactEdges:
    chain, scope = chain_of(project), Scope(project.parameters, {"ρ": exact(rho)})
    rates = [Fraction(scope.evaluate(text)) for text in chain.rates]  # type: ignore[arg-type]
    columns = chain.sources.tolist(), chain.targets.tolist(), chain.rate_ids.tolist()
    return sorted(
        (source, target, rates[rate]) for source, target, rate in zip(*columns, strict=True)
    )


def generator(project: Project, rho: float) -> Floats:
    size = chain_of(project).size
    matrix = np.zeros((size, size))
    for source, target, rate in exact_edges(project, rho):
        matrix[source, target] += float(rate)
        matrix[source, source] -= float(rate)
    return matrix


def exact_unavailability(project: Project, rho: float) -> float:
    """By FLINT's rational linear solver, which shares nothing with ours."""
    chain = chain_of(project)
    balance, first = flint.fmpq_mat(chain.size, chain.size), flint.fmpq_mat(chain.size, 1)
    for source, target, rate in exact_edges(project, rho):
        balance[target, source] += flint.fmpq(rate.numerator, rate.denominator)
        balance[source, source] -= flint.fmpq(rate.numerator, rate.denominator)
    for state in range(chain.size):
        balance[0, state] = 1
    first[0, 0] = 1
    solution = balance.solve(first)
    down = sum((solution[state, 0] for state in np.flatnonzero(~chain.up).tolist()), flint.fmpq(0))
    return int(down.p) / int(down.q)
