"""The mission time."""

from dataclasses import replace

from graph.errors import SojournError
from graph.model.project import Project
from graph.model.scope import Scope


def set_mission(project: Project, text: str) -> Project:
    """Empty text takes it away."""
    if text.strip() and Scope(project.parameters).quantity(text, 1, "The mission time") < 0:
        raise SojournError("The mission time cannot be negative.")
    return replace(project, mission=text.strip())
