"""The manual, read from the files that ship with the program."""

import re

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QColor, QImage, QTextCursor, QTextDocument, QTextFrameFormat, QTextTable
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from gui.theme import text_font, theme
from gui.widgets.basics import named, row
from resources import MANUAL

_PICTURE_WIDTH = 760
"""That of the page, so that it never scrolls sideways."""


def manual_pages() -> dict[str, str]:
    """File name → title, in the order of the table of contents."""
    contents = (MANUAL / "index.md").read_text("utf-8")
    return {name: title for title, name in re.findall(r"\[([^\]]+)\]\((\w[\w-]*\.md)\)", contents)}


class _Page(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> object:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return None
        image, ratio = QImage(str(MANUAL / QUrl(name).path())), self.devicePixelRatioF()
        if image.width() > _PICTURE_WIDTH:
            image = image.scaledToWidth(
                round(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation
            )
            image.setDevicePixelRatio(ratio)
        return image

    def show_file(self, name: str) -> None:
        document = self.document()
        document.setDefaultFont(text_font(14))
        document.setDocumentMargin(20)
        self.setMarkdown((MANUAL / name).read_text("utf-8"))
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                style = table.format()
                style.setCellPadding(5)
                style.setBorderCollapse(True)
                style.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                style.setBorderBrush(QColor(theme().border))
                style.setBottomMargin(12)
                table.setFormat(style)
        self._space_out()
        self.moveCursor(QTextCursor.MoveOperation.Start)

    def _space_out(self) -> None:
        block = self.document().begin()
        while block.isValid():
            cursor, style = QTextCursor(block), block.blockFormat()
            if not cursor.currentTable():
                is_code = style.nonBreakableLines()
                style.setNonBreakableLines(False)
                style.setTopMargin(18 if style.headingLevel() > 1 else 0 if is_code else 7)
                style.setBottomMargin(0 if is_code else 7)
                if is_code:
                    style.setBackground(QColor(theme().window))
                cursor.setBlockFormat(style)
            block = block.next()


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Sojourn Manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        pages = manual_pages()
        self._files = list(pages)
        self.contents, self.page = named(QListWidget(), "Contents"), named(_Page(), "Page")
        self.contents.addItems(list(pages.values()))
        self.contents.setFixedWidth(210)
        self.contents.setSpacing(3)
        self.page.setOpenLinks(False)
        self.page.anchorClicked.connect(self._follow_link)
        self.contents.currentRowChanged.connect(
            lambda index: self.page.show_file(self._files[index])
        )
        self.setLayout(row(self.contents, self.page, spacing=0))
        self.resize(1050, 680)
        self.contents.setCurrentRow(0)

    def _follow_link(self, link: QUrl) -> None:
        if link.path() in self._files:
            self.contents.setCurrentRow(self._files.index(link.path()))
