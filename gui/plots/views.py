"""The view for each kind of pane."""

from graph.panes import Pane
from gui.plots.bars_view import BarsView
from gui.plots.curves_view import CurvesView
from gui.plots.heat_view import HeatView
from gui.plots.plot_view import PlotView
from gui.theme import Theme


def make_view(pane: Pane, colours: Theme, *, interactive: bool = True) -> PlotView:
    if pane.kind == "curves":
        return CurvesView(colours, interactive=interactive)
    return BarsView(colours) if pane.kind == "sensitivity" else HeatView(colours)
