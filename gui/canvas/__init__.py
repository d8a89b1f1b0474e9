"""The diagram: its shapes, their painting, and the gestures on it."""
