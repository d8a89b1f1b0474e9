"""Draws what the exports need Qt for."""

import base64
import html
import os

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QSizeF, Qt, QUrl
from PySide6.QtGui import (
    QImage,
    QPageLayout,
    QPageSize,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
)
from PySide6.QtWidgets import QApplication

from graph.project import Model
from gui.canvas.shading import Shading
from gui.exports.drawings import Picture, diagram_picture, pdf_writer, plot_picture
from gui.theme import load_fonts, text_font
from resources import VERSION
from solver.exports.html import report_html
from solver.exports.plots import Plot
from solver.exports.report import Report
from solver.studies.tables import pane_title


class QtArtist:
    def __init__(self, shading: Shading | None = None) -> None:
        """`shading` is for a diagram on its own, as the canvas shows it."""
        self._shading = shading

    def picture(self, subject: Model | Plot, extension: str) -> bytes:
        return _picture(subject, self._shading).file(extension)

    def report(self, report: Report, extension: str) -> bytes:
        return (
            _pdf(report)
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


def _picture(subject: Model | Plot, shading: Shading | None = None) -> Picture:
    return (
        diagram_picture(subject, shading) if isinstance(subject, Model) else plot_picture(subject)
    )


def _embedded(subject: Model | Plot) -> str:
    picture = _picture(subject)
    caption = (
        f"The diagram of {subject.name}" if isinstance(subject, Model) else pane_title(subject.pane)
    )
    data = base64.b64encode(picture.file(".svg")).decode()
    return f'<img alt="{html.escape(caption)}" width={picture.size.width()} src="data:image/svg+xml;base64,{data}">'


def _pdf(report: Report) -> bytes:
    buffer, document = QBuffer(), QTextDocument()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = pdf_writer(buffer)
    writer.setTitle(report.title)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(20, 18, 20, 18), QPageLayout.Unit.Millimeter)
    page = QSizeF(writer.width(), writer.height())
    images: dict[str, QImage] = {}

    def illustrate(subject: Model | Plot) -> str:
        picture, name = _picture(subject), f"picture{len(images)}"
        room = QSizeF(page.width() - 10, 0.7 * page.height()).boundedTo(QSizeF(picture.size))
        size = QSizeF(picture.size).scaled(room, Qt.AspectRatioMode.KeepAspectRatio)
        images[name] = picture.image()
        return f"<img src={name} width={size.width():.0f} height={size.height():.0f}>"

    document.documentLayout().setPaintDevice(writer)
    document.setDefaultFont(text_font(12))
    document.setHtml(report_html(report, illustrate, for_print=True))
    for name, image in images.items():
        document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), image)
    document.setPageSize(page)
    _keep_headings_with_what_follows(document, page.height())
    document.print_(writer)
    return bytes(buffer.data().data())


def _keep_headings_with_what_follows(document: QTextDocument, page: float) -> None:
    def page_of(block: QTextBlock) -> float:
        return document.documentLayout().blockBoundingRect(block).bottom() // page

    block = document.begin()
    while block.isValid():
        style = block.blockFormat()
        if style.headingLevel() and page_of(block.next().next()) > page_of(block):
            style.setPageBreakPolicy(QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
            QTextCursor(block).setBlockFormat(style)
        block = block.next()
