"""Reads XML within limits, and with the slips that xLights makes in writing it."""

import contextlib
import re
from itertools import islice
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ..errors import UcsledError, within
from .limits import NESTING, XML_ATTRIBUTES, XML_BYTES, XML_ELEMENTS
from .text import encoding_of, read_bytes

_DECLARATION = re.compile(r"\A\s*<\?\s*xml\s[^>]*>", re.IGNORECASE)
_DECLARED_ENCODING = re.compile(rb"""\s*<\?[^>]{0,100}encoding\s*=\s*["']([-\w. ]{1,40})""")
_BARE_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)")
_ATTRIBUTE = re.compile(r"""=\s*["']""")


def read_xml(path: str | Path) -> Element:
    """The root of a user's file. Its errors name the file."""
    text = _decoded(read_bytes(path, XML_BYTES))
    with within(str(path)):
        return parse_xml(text)


def parse_xml(text: str) -> Element:
    """The root's elements and attributes, without the text between them. Prefixes stay part of their names."""
    # Counted beforehand, as the parser takes in all of an element's attributes at once.
    if next(islice(_ATTRIBUTE.finditer(text), XML_ATTRIBUTES.most, None), None):
        raise XML_ATTRIBUTES.refusal()
    tree, parser = _LimitedTree(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = tree.start, tree.end
    parser.EntityDeclHandler = parser.AttlistDeclHandler = _refuse_definition
    # The text is decoded by now, and a declaration may misspell its encoding, as `UTF - 8`.
    text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text)
    try:
        parser.Parse(_BARE_AMPERSAND.sub("&amp;", text), True)
    except expat.ExpatError as error:
        raise UcsledError(f"this is not XML: {error}") from None
    return tree.builder.close()


class _LimitedTree:
    def __init__(self) -> None:
        self.builder = TreeBuilder()
        self._depth = self._elements = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        self._elements += 1
        NESTING.check(self._depth)
        XML_ELEMENTS.check(self._elements)
        self.builder.start(tag, attributes)

    def end(self, tag: str) -> None:
        self._depth -= 1
        self.builder.end(tag)


def _refuse_definition(*_: object) -> None:
    raise UcsledError("its DOCTYPE defines entities or attributes, which can expand without limit; take that out")


def _decoded(data: bytes) -> str:
    """Text that is not Unicode is in the code page that it declares, or else in Windows' western one."""
    declared = _DECLARED_ENCODING.match(data)
    for encoding in (encoding_of(data), *([declared[1].decode().replace(" ", "")] if declared else [])):
        with contextlib.suppress(UnicodeError, LookupError):
            return data.decode(encoding)
    return data.decode("cp1252", "replace")
