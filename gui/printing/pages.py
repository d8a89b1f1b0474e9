"""A report on A4 pages. Qt's own pagination would split fractions, so blocks are placed one by one."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSizeF, Qt
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QColor,
    QPageLayout,
    QPageSize,
    QPainter,
    QPalette,
    QPdfWriter,
    QTextDocument,
)  # fmt: skip

from exchange.reports.content import Block, Equations, Heading, Report
from exchange.reports.html import blocks_html
from exchange.reports.plots import Plot
from graph.model.project import Model
from gui.printing.drawings import Picture, pdf_writer, picture_of
from gui.theme import PAPER, text_font

_FOOTER = 28
"""Pixels kept for the page number."""


@dataclass(frozen=True)
class _Piece:
    height: float
    paint: Callable[[QPainter], None]
    leads_on: bool = False
    """A heading or lead-in, which belongs on the page of what follows."""
    space_above: float = 5


def report_pdf(report: Report) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = pdf_writer(buffer)
    writer.setTitle(report.title)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(20, 18, 20, 12), QPageLayout.Unit.Millimeter)
    page = QSizeF(writer.width(), writer.height() - _FOOTER)
    blocks = [Heading(report.title, 0), *report.blocks]
    pieces = [piece for block in blocks for piece in _pieces(block, page, writer)]
    with QPainter(writer) as painter:
        for number, placed in enumerate(_paginated(pieces, page.height()), 1):
            if number > 1:
                writer.newPage()
            for top, piece in placed:
                painter.save()
                painter.translate(0, top)
                piece.paint(painter)
                painter.restore()
            painter.setFont(text_font(10))
            painter.setPen(QColor(PAPER.text))
            footer = QRectF(0, page.height(), page.width(), _FOOTER)
            painter.drawText(
                footer, Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom, str(number)
            )
    return bytes(buffer.data().data())


def _paginated(pieces: list[_Piece], height: float) -> Iterator[list[tuple[float, _Piece]]]:
    needed = [piece.space_above + piece.height for piece in pieces]
    for index in reversed(range(len(pieces) - 1)):
        if pieces[index].leads_on and needed[index] + needed[index + 1] <= height:
            needed[index] += needed[index + 1]
    page: list[tuple[float, _Piece]] = []
    top = 0.0
    for piece, room in zip(pieces, needed, strict=True):
        if page and top + room > height:
            yield page
            page, top = [], 0.0
        top += piece.space_above if page else 0
        page.append((top, piece))
        top += piece.height
    yield page


def _pieces(block: Block, page: QSizeF, writer: QPdfWriter) -> Iterator[_Piece]:
    if isinstance(block, Model | Plot):
        picture = picture_of(block)
        scale = min(
            1, page.width() / picture.size.width(), 0.7 * page.height() / picture.size.height()
        )
        yield _Piece(
            scale * picture.size.height(), partial(_paint_picture, picture, scale, page.width())
        )
    elif isinstance(block, Equations) and len(block.equations) > 1:
        for equation in block.equations:
            yield from _pieces(Equations([equation], block.relation), page, writer)
    else:
        document = QTextDocument()
        document.documentLayout().setPaintDevice(writer)
        document.setDefaultFont(text_font(12))
        document.setDocumentMargin(0)
        document.setHtml(blocks_html([block], lambda _: "", pixels=14))
        document.setPageSize(page)
        count = document.pageCount()
        last = (
            document.documentLayout().frameBoundingRect(document.rootFrame()).height()
            - (count - 1) * page.height()
        )
        heading = isinstance(block, Heading)
        leads_on = heading or (isinstance(block, str) and len(block) < 300)
        space = 16 if heading else 0 if isinstance(block, Equations) else 6
        for index in range(count):
            part = QRectF(
                0, index * page.height(), page.width(), page.height() if index + 1 < count else last
            )
            yield _Piece(part.height(), partial(_paint_text, document, part), leads_on, space)


def _paint_picture(picture: Picture, scale: float, width: float, painter: QPainter) -> None:
    painter.translate((width - scale * picture.size.width()) / 2, 0)
    painter.scale(scale, scale)
    picture.paint(painter)


def _paint_text(document: QTextDocument, part: QRectF, painter: QPainter) -> None:
    context = QAbstractTextDocumentLayout.PaintContext()
    palette = QPalette()
    palette.setColor(QPalette.ColorRole.Text, QColor(PAPER.text))  # Whatever the window's theme.
    context.palette, context.clip = palette, part
    painter.translate(0, -part.top())
    painter.setClipRect(part.adjusted(-2, 0, 2, 1))
    document.documentLayout().draw(painter, context)
