"""The view and the form of each kind of pane."""

from graph.model.panes import Pane, PaneKind
from gui.panes import curves, heat_map, sensitivity, uncertainty
from gui.panes.kind import ViewKind
from gui.panes.plotting.plot_view import PlotView
from gui.theme import Theme

VIEW_KINDS: dict[PaneKind, ViewKind] = {
    "curves": curves.KIND,
    "sensitivity": sensitivity.KIND,
    "heatmap": heat_map.KIND,
    "uncertainty": uncertainty.KIND,
}


def make_view(pane: Pane, colours: Theme, *, interactive: bool = True) -> PlotView:
    return VIEW_KINDS[pane.kind].view(colours, interactive)
