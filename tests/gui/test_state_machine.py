"""Random edits, undo, redo, save and load, with every view checked against the model throughout."""

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from PySide6.QtCore import Qt

from exchange.project.writer import project_to_bytes
from graph.edits import elements, parameters
from graph.model.drawing import Note, Selection
from graph.model.project import Project
from gui.canvas.scene import Scene

RATES = st.sampled_from(["λ", "2mu", "c lambda", "1/MTTR", "", "3+", "-1", "0"])
NAMES = st.sampled_from(["S0", "S1", "<b>", "ü ß", " ", "=1+1"])
COMMANDS = st.sampled_from(
    [
        "undo",
        "undo",
        "redo",
        "new_state",
        "extend",
        "add_return",
        "toggle_up",
        "make_initial",
        "reverse",
        "delete",
        "cut",
        "copy",
        "paste",
        "duplicate",
        "arrange",
        "route",
        "align_row",
        "spread_down",
        "add_model",
        "duplicate_model",
        "delete_model",
        "next_model",
        "select_all",
        "time_pane",
    ]
)


def test_views_agree_with_the_model_and_undo_restores_the_start(user, tmp_path):
    document, workspace = user.document, user.workspace

    class Editing(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            user.window.file.adopt(Project())
            self.start = project_to_bytes(document.project)
            for name in ("new_state", "extend", "extend", "copy"):
                self.command(name)

        @rule(name=COMMANDS)
        def command(self, name):
            if len(user.diagram.states) < 30 or name not in ("paste", "duplicate"):
                user.window.commands[name].trigger()

        @rule(rng=st.randoms(use_true_random=False))
        def select(self, rng):
            parts = user.diagram.states, user.diagram.transitions, user.drawing.notes
            document.select(
                Selection(*(frozenset(k for k in keys if rng.random() < 0.5) for keys in parts))
            )

        @precondition(lambda _: user.diagram.states)
        @rule(first=st.integers(0, 50), second=st.integers(0, 50), rate=RATES)
        def connect(self, first, second, rate):
            keys = list(user.diagram.states)
            user.canvas.connect_states(keys[first % len(keys)], keys[second % len(keys)])
            user.canvas.editor.widget.setText(rate)
            user.canvas.editor.commit()

        @precondition(lambda _: user.diagram.states)
        @rule(row=st.integers(0, 50), name=NAMES)
        def rename_in_the_table(self, row, name):
            model = workspace.states.model()
            model.setData(model.index(row % model.rowCount(), 0), name)

        @precondition(lambda _: document.project.parameters.definitions)
        @rule(new=st.sampled_from(["x", "β", "μ", "e"]), rho=st.sampled_from(["3", "1e4"]))
        def change_parameters(self, new, rho):
            old = next(iter(document.project.parameters.definitions))
            document.edit("Rename", lambda project: parameters.rename_parameter(project, old, new))
            document.edit("Set", lambda project: parameters.set_value(project, "ρ", rho))

        @rule(text=NAMES)
        def write_a_note(self, text):
            document.edit_model("Note", lambda model: elements.set_note(model, 0, Note(text, 40j)))

        @rule()
        def save_and_load(self):
            path = tmp_path / "machine.sojourn"
            assert user.window.file.write(path)
            saved = project_to_bytes(document.project)
            self.undo_everything()
            document.history.setClean()
            user.window.file.open(str(path))
            self.start = project_to_bytes(document.project)
            assert self.start == saved

        @rule()
        def undo_everything(self):
            document.flush()
            history, latest = document.history, project_to_bytes(document.project)
            index = history.index()
            history.setIndex(0)
            assert project_to_bytes(document.project) == self.start
            history.setIndex(index)
            assert project_to_bytes(document.project) == latest

        @invariant()
        def views_agree(self):
            user.qtbot.wait(0)
            diagram, scene, fresh = user.diagram, user.canvas.scene, Scene(document.model)
            names = [state.name for state in diagram.states.values()]
            assert [shape.state for shape in scene.states.values()] == [
                s for _, s in diagram.graph.nodes(data="state")
            ]
            assert scene.states == fresh.states
            assert {k: e.inputs for k, e in scene.edges.items()} == {
                k: e.inputs for k, e in fresh.edges.items()
            }
            assert len(scene.edges) == diagram.graph.number_of_edges()
            states, transitions = workspace.states.model(), workspace.transitions.model()
            assert [states.index(row, 0).data() for row in range(states.rowCount())] == names
            assert [
                [transitions.index(row, c).data() for c in range(3)]
                for row in range(transitions.rowCount())
            ] == [
                [diagram.states[a].name, diagram.states[b].name, rate] for a, b, rate in user.edges
            ]
            matrix = workspace.matrix.matrix
            assert [
                matrix.headerData(i, Qt.Orientation.Vertical) for i in range(matrix.rowCount())
            ] == names
            assert workspace.states.selected_keys == document.selection.states
            assert workspace.transitions.selected_keys == document.selection.transitions
            assert list(workspace.parameters.rows) == list(document.project.parameters.definitions)
            assert workspace.tabs.currentIndex() == document.model_index

        def teardown(self):
            self.undo_everything()

    run_state_machine_as_test(Editing, settings=settings(max_examples=15, stateful_step_count=30))
