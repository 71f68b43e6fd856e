"""Reads back the board that `deploy` stored on a Pico."""

import json
from collections.abc import Mapping

from ..boards.board import SETTINGS_FILE, SETTINGS_FORMAT, Board
from ..boards.board_file import board_from_settings
from ..errors import UcsledError
from .repl import Repl
from .session import Target, session
from .staging import ACCEPTED

_AGAIN = "run `ucsled deploy` with --board FILE, or --chip and --count"


def stored_board(repl: Repl) -> Board | None:
    """None if there is none. Needs no firmware."""
    if not _located(repl, SETTINGS_FILE):
        return None
    try:
        settings = json.loads(_read(repl, SETTINGS_FILE))
        if settings["format"] > SETTINGS_FORMAT:
            raise UcsledError(f"the Pico's {SETTINGS_FILE} is from a newer ucsled; upgrade this one, or {_AGAIN}")
        return board_from_settings(settings, lambda name: _read(repl, name))
    except (ValueError, LookupError, TypeError):
        raise UcsledError(f"the Pico's {SETTINGS_FILE} is damaged; {_AGAIN}") from None


def deployed_board(port: str, otherwise: str) -> Board:
    """Connects just for this. `otherwise` says what to give in its place, where there is none."""
    if Target(port).virtual:
        raise UcsledError(otherwise)
    try:
        with session(Target(port)) as repl:
            board = stored_board(repl)
    except UcsledError as error:
        raise UcsledError(f"{otherwise}, unless a deployed Pico has the rest: {error}") from None
    if not board:
        raise UcsledError(f"{otherwise}, as no settings are deployed on the Pico")
    return board


def holds_files(repl: Repl, files: Mapping[str, bytes]) -> bool:
    try:
        return all(_read(repl, name) == data for name, data in files.items())
    except LookupError:
        return False


def _located(repl: Repl, name: str) -> str | None:
    """Where the firmware would find it."""
    names = repl.value("__import__('os').listdir()")
    if ACCEPTED in names and name in repl.value(f"__import__('os').listdir({ACCEPTED!r})"):
        return f"{ACCEPTED}/{name}"
    return name if name in names else None


def _read(repl: Repl, name: str) -> bytes:
    if not (path := _located(repl, name)):
        raise LookupError(name)
    return bytes.fromhex(
        repl.run(f"with open({path!r}, 'rb') as file:\n while data := file.read(512): print(data.hex())")
    )
