"""Reads text files as editors and spreadsheets save them."""

import codecs
import contextlib
import locale
import logging
import os
import re
import sys
from pathlib import Path

from ..errors import UcsledError
from . import guard
from .limits import SOURCE_BYTES, Limit
from .nesting import parse_python

_CODING = re.compile(rb"(?:[ \t]*(?:#.*)?\r?\n)??[ \t]*#.*?coding[:=][ \t]*([-\w.]+)")


def encoding_of(head: bytes) -> str:
    """The encoding that a file's first bytes show: UTF-16 or UTF-32 by mark or by zeros, else UTF-8."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in head[:2]:
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def read_bytes(path: str | Path, limit: Limit = SOURCE_BYTES) -> bytes:
    """A file of the user's, which the command will then not write over."""
    guard.reads(path)
    try:
        with open(path, "rb") as file:
            limit.check(os.fstat(file.fileno()).st_size, path)
            data = file.read(limit.most + 1)  # a pipe or a device states no size
    except OSError as error:
        raise UcsledError(f"cannot read {path}: {error.strerror}") from None
    limit.check(len(data), path)
    return data


def read_text(path: str | Path, limit: Limit = SOURCE_BYTES, *, ascii_syntax: bool = False) -> str:
    """The file's text, with plain newlines.

    With `ascii_syntax`, other characters can mean something only in comments, so any code page will do.
    """
    data = read_bytes(path, limit)
    try:
        text = data.decode(encoding_of(data), "replace" if ascii_syntax else "strict")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise UcsledError(f"{path}, line {line}: this is not UTF-8 or UTF-16 text; save it as UTF-8") from None
    return _plain(path, text.replace("\u00a0", " ") if ascii_syntax else text)  # as pasted from a web page


def read_python(path: str | Path) -> str:
    """A script's text. One that is not Unicode is in the code page that it declares, or else in Windows' own."""
    source = _python_text(path)
    with contextlib.suppress(SyntaxError, ValueError):  # the Pico will say what is wrong
        parse_python(source, str(path))
    return source


def _python_text(path: str | Path) -> str:
    data = read_bytes(path)
    declared = _CODING.match(data)
    for encoding in (encoding_of(data), *([declared[1].decode()] if declared else [])):
        with contextlib.suppress(UnicodeError, LookupError):
            return _plain(path, data.decode(encoding))
    page = locale.getencoding() if sys.platform == "win32" else "cp1252"
    text = _plain(path, data.decode(page, "replace"))
    for number, line in enumerate(text.split("\n"), 1):
        before_comment = line.partition("#")[0]
        if not (line if "'" in before_comment or '"' in before_comment else before_comment).isascii():
            logging.getLogger("ucsled").warning(
                f"{path}, line {number}: this is not UTF-8, so it is read as {page}. "
                "If that is wrong, save it as UTF-8, or begin it with a line such as `# coding: cp1251`."
            )
            break
    return text


def _plain(path: str | Path, text: str) -> str:
    if "\0" in text:
        raise UcsledError(f"{path} is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n")
