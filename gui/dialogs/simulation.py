"""A second opinion: simulated values beside the solver's."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from graph.model.project import Model, Project
from graph.model.scope import Scope
from graph.numbers import Cell
from gui.document.busy_bar import BusyBar
from gui.document.worker import Job, Worker
from gui.widgets.basics import button, column, label, row
from gui.widgets.form import choice, counter
from gui.widgets.tables import Rows, Table
from solver.measures import label_of, mission_time
from solver.simulation.estimates import Effort
from solver.snapshots import long_run_snapshot, simulated_long_run, simulated_times, time_snapshot
from solver.timed.layout import Method, method_of


def _compared(project: Project, model: Model, effort: Effort) -> tuple[list[list[Cell]], str]:
    scope, time = Scope(project.parameters), mission_time(project)
    can_solve = method_of(model, project.parameters) is not Method.SIMULATED
    pairs = [
        (
            "",
            simulated_long_run(model, scope, effort),
            long_run_snapshot(model, scope) if can_solve else None,
        )
    ]
    if time is not None:
        simulated = simulated_times(model, scope, np.array([time]), effort)[0]
        pairs.append(
            (
                f" at {project.mission}",
                simulated,
                time_snapshot(model, scope, time) if can_solve else None,
            )
        )
    rows: list[list[Cell]] = [
        [
            label_of(key, project.time_unit) + when,
            (exact.built_in | exact.own)[key] if exact else "",
            "unknown" if np.isnan(value) else value,
            *found.intervals[key],
        ]
        for when, found, exact in pairs
        for key, value in (found.built_in | found.own).items()
        if key in found.intervals
    ]
    return rows, " ".join(
        dict.fromkeys(remark for _, found, _ in pairs for remark in found.remarks)
    )


class Simulation(QDialog):
    """Of the project as it was when this opened. It starts at once, and again on request."""

    def __init__(self, project: Project, model: Model, worker: Worker, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Simulation of {model.name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._work = partial(_compared, project, model)
        self.seed = counter("Seed", 1, 0, 99_999)
        self.precision = choice("Precision", {"0.05": "5%", "0.01": "1%", "0.002": "0.2%"}, "0.01")
        self.rows, self.remarks, self.job = (
            Rows(digits=6),
            label(tone="warning", wrap=True),
            Job(worker, self),
        )
        self.table = Table("Simulated values", self.rows)
        tools = row(
            label("Seed"),
            self.seed,
            label("Precision"),
            self.precision,
            button("Simulate", self._start),
            None,
        )
        self.setLayout(
            column(
                tools,
                self.table,
                self.remarks,
                BusyBar(self.job),
                row(None, button("Close", self.reject)),
                margin=12,
            )
        )
        self.resize(760, 460)
        self.job.done.connect(lambda found: self._show(*found))
        self.job.failed.connect(partial(self._show, []))
        self.finished.connect(self.job.cancel)
        self._start()

    def _start(self) -> None:
        self._show([], "")
        self.job.start(
            partial(self._work, Effort(self.seed.value(), float(self.precision.currentData())))
        )

    def _show(self, rows: list[list[Cell]], remarks: str) -> None:
        self.rows.fill(["Measure", "Solved", "Simulated", "95% from", "to"], rows)
        self.table.resizeColumnsToContents()
        self.remarks.setText(remarks)
