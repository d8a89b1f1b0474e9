"""Users' text in the formats that are XML: workbooks, GraphML and SVG."""

import re

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def xml_safe(text: str) -> str:
    """One such character, even escaped, would make the whole file unreadable."""
    return _NOT_IN_XML.sub("\ufffd", text)
