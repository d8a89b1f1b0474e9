"""Draws what the exports need Qt for."""

import base64
import html
import os

from PySide6.QtWidgets import QApplication

from exchange.reports.blocks import Report
from exchange.reports.html import report_html
from exchange.reports.plots import Plot
from graph.model.project import Model
from gui.canvas.shading import Shading
from gui.printing.drawings import picture_of
from gui.printing.pages import report_pdf
from gui.theme import load_fonts, text_font
from resources import VERSION
from solver.studies.kinds import pane_title


class QtArtist:
    def __init__(self, shading: Shading | None = None) -> None:
        """`shading` is for a diagram on its own, as the canvas shows it."""
        self._shading = shading

    def picture(self, subject: Model | Plot, extension: str) -> bytes:
        return picture_of(subject, self._shading).file(extension)

    def report(self, report: Report, extension: str) -> bytes:
        return (
            report_pdf(report)
            if extension == ".pdf"
            else report_html(report, _embedded).encode("utf-8", "replace")
        )


def windowless_artist() -> QtArtist:
    if QApplication.instance() is None:
        # Other systems need no display either, and have their fonts only on their own platform.
        QApplication(
            ["sojourn", *(["-platform", "offscreen"] if os.name == "posix" else [])]
        ).setApplicationVersion(VERSION)
        load_fonts()
        QApplication.setFont(text_font())
    load_fonts()
    return QtArtist()


def _embedded(subject: Model | Plot) -> str:
    picture = picture_of(subject)
    caption = (
        f"The diagram of {subject.name}" if isinstance(subject, Model) else pane_title(subject.pane)
    )
    data = base64.b64encode(picture.file(".svg")).decode()
    return f'<img alt="{html.escape(caption)}" width={picture.size.width()} src="data:image/svg+xml;base64,{data}">'
