import threading
from dataclasses import replace

from PySide6.QtCore import QObject

import sojourn
from graph.edits.measures import set_measure
from graph.edits.parameters import set_value
from graph.model.panes import Axis, Pane
from graph.model.parameters import Parameters
from graph.model.project import OwnMeasure, Project
from graph.progress import checkpoint
from gui.document.worker import Job, Priority, Worker
from tests.support import with_expression


def test_a_study_gives_way_to_live_work_and_then_starts_again(qtbot):
    owner, order, started, live_ran = QObject(), [], threading.Event(), threading.Event()
    worker = Worker(owner)
    study, live = Job(worker, owner), Job(worker, owner)

    def long_study():
        order.append("study")
        started.set()
        while not live_ran.wait(0.001):
            checkpoint()

    def quick():
        order.append("live")
        live_ran.set()

    try:
        study.start(long_study, Priority.STUDY)
        qtbot.waitUntil(started.is_set)
        with qtbot.waitSignals([live.done, study.done], order="strict"):
            live.start(quick)
    finally:
        worker.stop()
    assert order == ["study", "live", "study"]


def test_a_changed_measure_is_solved_again(user):
    user.window.file.adopt(
        replace(with_expression("2x"), panes=(Pane(measure="f", x=Axis("x", 0, 1)),))
    )
    user.settle()
    tripled = OwnMeasure("f", "expression", "3x")
    user.document.edit("Measure", lambda p: set_measure(p, 0, "f", tripled, ({}, {})))
    user.settle()
    assert user.workspace.results.snapshot.own == {"f": 3}
    assert user.card.study.result.curves[0].y[-1] == 3


def test_what_is_pasted_from_another_project_keeps_its_values(user):
    user.window.file.open("template:one-unit")
    user.document.edit("Set", lambda project: set_value(project, "λ", "0.25"))
    user.press("Ctrl+A", "Ctrl+C")
    user.window.file.adopt(replace(Project(), parameters=Parameters({"λ": "0.01"})))
    user.press("Ctrl+V")
    assert sojourn.solve(user.document.project).mttf == 4
    assert "λ as λ2" in user.dialog.text()
    user.dialog.accept()
