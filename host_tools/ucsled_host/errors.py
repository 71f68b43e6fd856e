"""The one exception that the host tools raise for anything a user can mend, and its safe spelling."""

import contextlib
import re
from collections.abc import Iterator

# C0 without tab and newline, DEL, C1, the marks that reorder or break a line, and a file name's undecodable bytes.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """`text` with escapes such as `\\x1b` for the characters that a terminal would obey."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def one_line(text: str) -> str:
    """As `printable`, with escapes for tabs and newlines too."""
    return printable(text).replace("\t", r"\t").replace("\n", r"\n")


class UcsledError(Exception):
    """Names the cause and, where there is one, the remedy. The command prints it without a traceback."""


class ScriptError(UcsledError):
    """A user's script raised an exception. The message is its traceback from the Pico."""


@contextlib.contextmanager
def within(place: str) -> Iterator[None]:
    """Says where an error of the block lies."""
    try:
        yield
    except UcsledError as error:
        raise UcsledError(f"{place}: {error}") from None
