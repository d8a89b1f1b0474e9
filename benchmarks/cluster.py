"""The workstation cluster of Haverkort, Hermanns and Katoen (2000), as in the PRISM benchmark suite.

Two groups of N workstations, a switch for each, and a backbone share one repairer, who must first
inspect a kind of part. The service is premium while N connected workstations work.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

import sojourn
from graph.model.project import Project

_FAILURE = (1 / 500, 1 / 500, 1 / 5000, 1 / 4000, 1 / 4000)
_REPAIR = (2.0, 2.0, 0.125, 0.25, 0.25)
_INSPECTION = 10.0


def cluster(workstations: int) -> Project:
    """A state counts the failed parts of each kind, and says which kind is under repair, if any."""
    counts = (workstations, workstations, 1, 1, 1)
    shape = (*(count + 1 for count in counts), len(counts) + 1)
    *failed, busy = np.indices(shape).reshape(len(shape), -1)
    states, moves = np.arange(len(busy)), []
    for kind, count in enumerate(counts):
        stride = int(np.prod(shape[kind + 1 :]))
        for rates, step in (
            ((count - failed[kind]) * _FAILURE[kind], stride),
            (((busy == 0) & (failed[kind] > 0)) * _INSPECTION, kind + 1),
            (((busy == kind + 1) & (failed[kind] > 0)) * _REPAIR[kind], -stride - kind - 1),
        ):
            moves.append((rates[rates > 0], states[rates > 0], states[rates > 0] + step))
    rates, sources, targets = map(np.concatenate, zip(*moves, strict=True))
    matrix = csr_array((rates, (sources, targets)), shape=(len(states),) * 2)
    reached = np.sort(breadth_first_order(matrix, 0)[0])
    left, right, line, left_switch, right_switch = (each[reached] for each in failed)
    up = ((left == 0) & (left_switch == 0)) | ((right == 0) & (right_switch == 0))
    up |= (left + right <= workstations) & (line + left_switch + right_switch == 0)
    return sojourn.from_matrix(
        matrix[reached][:, reached],
        down=np.flatnonzero(~up).tolist(),
        initial=[0],
        time_unit="hour",
    )
