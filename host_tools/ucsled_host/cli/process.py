"""What every command does as a process: its exit status, its notes, and text that its terminal can take."""

import codecs
import contextlib
import io
import logging
import os
import sys
from collections.abc import Iterator

import click

from ..errors import UcsledError, printable

_INTERRUPTED, _PIPE_CLOSED = 130, 141  # as shells report SIGINT and SIGPIPE
_STAND_INS = {"\u25cf": "o", "\u00b5": "u", "\u2026": ".", "\u03a9": "ohm", "\u00d7": "x"}

# With no handler at the root, the PIO emulator's logging adds one, and each note is printed twice.
_SILENCE = logging.NullHandler()


class _Failure(click.ClickException):
    exit_code = 2

    def format_message(self) -> str:
        return printable(self.message)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(printable(record.getMessage()), file=sys.stderr, flush=True)


@contextlib.contextmanager
def printing_notes() -> Iterator[None]:
    """What the library logs as `ucsled` is for the user, and goes to stderr."""
    log, handler = logging.getLogger("ucsled"), _Notes()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    logging.getLogger().addHandler(_SILENCE)
    try:
        yield
    finally:
        log.removeHandler(handler)


@contextlib.contextmanager
def exit_statuses() -> Iterator[None]:
    """Keeps 1 for a violation or a failed script. click and rich would use it for Ctrl-C and a closed pipe."""
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except (KeyboardInterrupt, click.Abort):
        raise click.exceptions.Exit(_INTERRUPTED) from None
    except (BrokenPipeError, SystemExit) as error:
        if isinstance(error, SystemExit) and not isinstance(error.__context__, BrokenPipeError):
            raise
        _drop_unwritten_output()
        raise click.exceptions.Exit(_PIPE_CLOSED) from None
    except UcsledError as error:
        raise _Failure(str(error)) from None
    except MemoryError:
        raise _Failure("this computer ran out of memory; close other programs, or give a smaller input") from None
    except OSError as error:
        raise _Failure(f"{error.filename}: {error.strerror}" if error.filename else str(error)) from None


def print_any_text() -> None:
    """Characters that the terminal's or the pipe's encoding lacks become stand-ins or escapes."""
    codecs.register_error("ucsled", _stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="ucsled")


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    return _STAND_INS.get(character) or character.encode("ascii", "backslashreplace").decode(), error.start + 1


def _drop_unwritten_output() -> None:
    """Python would try it again as it exits, and complain."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
