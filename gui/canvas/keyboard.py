"""The canvas's own keys: arrows, Enter, Space and Esc. Letters are the window's actions."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from graph.edits import placement
from graph.layout.geometry import GRID
from graph.model.drawing import NOTHING, Point, of_states
from gui.canvas.connecting import Connect
from gui.canvas.gestures import Gesture
from gui.canvas.pointer import Pointer
from gui.canvas.surface import Surface

_DIRECTIONS: dict[int, Point] = {
    Qt.Key.Key_Left: -1,
    Qt.Key.Key_Right: 1,
    Qt.Key.Key_Up: -1j,
    Qt.Key.Key_Down: 1j,
}


def take_key(canvas: Surface, pointer: Pointer, event: QKeyEvent) -> bool:
    key, document = event.key(), canvas.document
    if key == Qt.Key.Key_Escape:
        if not pointer.cancel():
            document.select(NOTHING)
            canvas.escaped.emit()
    elif key == Qt.Key.Key_Space:
        pointer.space_held = True
        pointer.show_hover(None)
    elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
        if pointer.gesture:
            pointer.finish()
        elif len(document.selection) == 1:
            canvas.text_wanted.emit(document.selection)
    elif key in _DIRECTIONS:
        _arrow(canvas, pointer.gesture, _DIRECTIONS[key], event.modifiers())
    else:
        return False
    return True


def current_state(canvas: Surface) -> int | None:
    """The state that the keyboard goes on from: the selected one, or where a selected arrow ends."""
    selection = canvas.document.selection
    if selection.states:
        return max(selection.states)
    transitions = canvas.scene.model.diagram.transitions
    return transitions[max(selection.transitions)].target if selection.transitions else None


def _arrow(
    canvas: Surface, gesture: Gesture | None, direction: Point, modifiers: Qt.KeyboardModifier
) -> None:
    document = canvas.document
    selection = document.selection
    if isinstance(gesture, Connect):
        target = _neighbour(
            canvas, gesture.fixed if gesture.over is None else gesture.over, direction
        )
        gesture.aim_at(target)
        canvas.reveal(of_states(target), gently=True)
        canvas.update()
    elif gesture or not (canvas.scene.states or selection):
        return
    elif modifiers & Qt.KeyboardModifier.AltModifier or not (selection.states or selection.notes):
        here = current_state(canvas)
        chosen = of_states(
            min(canvas.scene.states, default=0)
            if here is None
            else _neighbour(canvas, here, direction)
        )
        if canvas.scene.states:
            document.select(
                selection | chosen if modifiers & Qt.KeyboardModifier.ShiftModifier else chosen
            )
            canvas.reveal(chosen, gently=True)
    else:
        step = direction * (1 if modifiers & Qt.KeyboardModifier.ShiftModifier else GRID)
        document.edit_model(
            "Move",
            lambda model: placement.move(model, selection, step),
            gesture=("nudge", selection),
        )


def _neighbour(canvas: Surface, state: int, direction: Point) -> int:
    """The nearest state that way, favouring those straight ahead; `state` if there is none."""
    positions = canvas.scene.model.drawing.positions
    ahead = {key: (at - positions[state]) / direction for key, at in positions.items()}
    costs = {
        key: offset.real + 2.5 * abs(offset.imag)
        for key, offset in ahead.items()
        if offset.real > 0
    }
    return min(costs, key=costs.__getitem__, default=state)
