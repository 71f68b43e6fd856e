"""Installs the firmware, a board's settings and a show.

The new set-up is written beside the old one, read back and tried. Only where the flash cannot hold both does a part of
the old one go first.
"""

import contextlib
from collections.abc import Callable, Iterable, Iterator

from ..boards.board import STATE_FILE, Board
from ..boards.matrix import MAP_FILE
from ..errors import UcsledError
from ..media.look_shows import check_kept_shows, is_look_show, with_packed_shows
from ..media.stored import HEAD_BYTES, SHOW_FILE, TAIL_BYTES, Packed, check_stored, described, opening
from . import staging
from .deployed import stored_board
from .firmware import FOLDER, package_files
from .flash import Flash, digest
from .repl import Repl
from .staging import NEW_FIRMWARE, NEW_FIRMWARE_PATH, TRIED, OnBytes, placed
from .trial import WouldNotStart, try_power_on

OLDEST = (1, 23)
_MAIN = "main.py"
# Deploy knows its own main.py by these very bytes, so they stay as the first release wrote them.
_OUR_MAIN = b"""\
# Written by `ucsled deploy`. Once you change this file, deploy leaves it alone.
import micropython

micropython.kbd_intr(-1)  # a stream that is already flowing must not stop the start-up
import ucsled.board

ucsled.board.start()
"""
_SPARE_BYTES = 32_000  # for littlefs's own needs, and a few small files of the user's
_RENAMES_S = 0.5  # for those that are under way


def install(
    repl: Repl,
    board: Board | None,
    show: Packed | None = None,
    *,
    replace_main: Callable[[], bool] = lambda: False,
    say: Callable[[str], object] = lambda _: None,
    progress: Callable[[int, int], object] = lambda *_: None,
) -> None:
    """Without a board, the settings and main.py stay as they are. `replace_main` is asked only if need be.

    `progress` is told the bytes that are done, and those in all.
    """
    release, mpy_tag = _micropython(repl)
    flash, package = Flash(repl), package_files(mpy_tag)
    staging.finish(flash)
    board = board and with_packed_shows(board)
    files = (board.files() if board else {}) | ({SHOW_FILE: show.data} if show else {})
    if board:
        check_kept_shows(board, flash.head)
    if board and board.power_on == "show" and not show:
        check_stored(flash.head(SHOW_FILE, HEAD_BYTES), board)
    changed = {name: data for name, data in files.items() if flash.digest(name) != digest(data)}
    old_shows = {name: _described(flash, name) for name in flash.names() if board and _gives_way(name, changed, board)}
    room_bytes = _check_room(flash, package, files, show, old_shows)

    done, total = 0, sum(map(len, (*package.values(), *changed.values())))

    def on_bytes(count: int) -> None:
        nonlocal done
        done += count
        progress(min(done, total), total)  # main.py is not counted

    with _tidied_after_failure(repl):
        # The trial needs only a show's start, so it comes before the long upload, and before the old show may go.
        tried = {name: opening(data) if _is_show(name) else data for name, data in changed.items()}
        is_new = _stage_firmware(flash, package, tried, list(old_shows), on_bytes)
        staging.stage(flash, TRIED, tried)
        flash = _try_out(repl, board, show)
        main, at_power_on = _main_for(flash, board.power_on, replace_main) if board else ({}, "")
        if not _has_room(flash, changed, TRIED):
            staging.accept_firmware(flash)
        if not _has_room(flash, changed, TRIED):
            flash.remove(*old_shows)
        staging.stage(flash, TRIED, changed | main, on_bytes)
        staging.accept_firmware(flash)
        staging.accept_files(flash)
        flash.remove(*{MAP_FILE, STATE_FILE, *old_shows} - files.keys() if board else ())

    form = ".mpy" if "__init__.mpy" in package else "source"
    say(f"Firmware {'installed' if is_new else 'already current'}, as {form}, on MicroPython {release}.")
    if show:
        share = f"{_kb(len(show.data))} of the {_kb(room_bytes)} that there is room for"
        say(f"Show stored: {show.frames:,} frames and {show.seconds:.1f} s, in {share}.")
    if board and (shows := board.programme.shows):
        say(f"The looks' shows take {_kb(sum(map(len, shows.values())))}.")
    for old_show in old_shows.values():
        say(f"It replaces {old_show}.")
    if board:
        say(at_power_on)


def starts_data_port(repl: Repl) -> bool:
    """Whether what is deployed is sure to give the Pico a data port at power-on."""
    board = _started_board(repl)
    return bool(board and board.data_port and board.power_on in ("stream", "looks"))


def _started_board(repl: Repl) -> Board | None:
    """The deployed one, if deploy's own main.py starts it."""
    if Flash(repl).digest(_MAIN) != digest(_OUR_MAIN):
        return None
    try:
        return stored_board(repl)
    except UcsledError:  # damaged settings, which a deploy of the firmware alone leaves as they are
        return None


def _micropython(repl: Repl) -> tuple[str, int]:
    """Its release, and the tag of the `.mpy` files that it takes."""
    repl.run("import sys")
    platform, version, mpy_tag = repl.value(
        "(sys.platform, tuple(sys.implementation.version[:3]), getattr(sys.implementation, '_mpy', 0))"
    )
    release = ".".join(map(str, version))
    if platform != "rp2":
        raise UcsledError(f"this board is {platform}, not a Pico with MicroPython")
    if version < OLDEST:
        raise UcsledError(
            f"the Pico runs MicroPython {release} and ucsled needs {OLDEST[0]}.{OLDEST[1]} or newer: get one from "
            "micropython.org, hold BOOTSEL while plugging the Pico in, and run `ucsled deploy --image FILE.uf2`"
        )
    return release, mpy_tag


def _check_room(
    flash: Flash, package: dict[str, bytes], files: dict[str, bytes], show: Packed | None, old_shows: Iterable[str]
) -> int:
    """Refuses what will not fit. Returns the room for a show."""
    replaced = {FOLDER, NEW_FIRMWARE_PATH, TRIED, *files, *old_shows}
    others = placed(package, FOLDER) | {name: data for name, data in files.items() if name != SHOW_FILE}
    room_bytes = flash.free_bytes() + flash.taken_bytes(replaced) - flash.needed_bytes(others)
    if room_bytes < _SPARE_BYTES and (sizes := [len(data) for name, data in files.items() if is_look_show(name)]):
        raise UcsledError(
            f"the looks' shows take {_kb(sum(sizes))}, which is {_kb(_SPARE_BYTES - room_bytes)} more than there is "
            f"room for; use shorter ones, or remove files with mpremote, such as {SHOW_FILE}. Nothing was changed"
        )
    if room_bytes < 0:
        raise UcsledError(
            f"the Pico's flash is {_kb(-room_bytes)} short of room for the firmware; "
            f"remove some files with mpremote, such as {SHOW_FILE}. Nothing was changed"
        )
    return room_for_show(room_bytes, show, "remove some files with mpremote")


def room_for_show(free_bytes: int, show: Packed | None, remedy: str) -> int:
    """Refuses a show that is larger. `remedy` is for one of which nothing fits."""
    room_bytes = max(0, free_bytes - _SPARE_BYTES)
    if show and len(show.data) > room_bytes:
        seconds = show.seconds_within(room_bytes)
        advice = f"store those with `--seconds {seconds:g}`" if seconds else remedy
        raise UcsledError(
            f"the show does not fit: it takes {_kb(len(show.data))}{'' if show.whole else ' and more'}, and the Pico "
            f"has room for {_kb(room_bytes)}. Its first {seconds:g} seconds would fit; {advice}. Nothing was changed"
        )
    return room_bytes


def _has_room(flash: Flash, files: dict[str, bytes], *staged: str) -> bool:
    """`staged` are the folders that may hold some of them already."""
    return flash.free_bytes() + flash.taken_bytes(staged) >= flash.needed_bytes(files) + _SPARE_BYTES // 2


def _is_show(name: str) -> bool:
    return name == SHOW_FILE or is_look_show(name)


def _gives_way(name: str, changed: dict[str, bytes], board: Board) -> bool:
    """Whether this file on the Pico is a show that the deploy replaces, or that no look names any more."""
    named = [layer.get("show") for layer in board.programme.layers]
    return (_is_show(name) and name in changed) or (is_look_show(name) and name not in named)


def _described(flash: Flash, show: str) -> str:
    return described(flash.head(show, HEAD_BYTES), flash.tail(show, TAIL_BYTES))


@contextlib.contextmanager
def _tidied_after_failure(repl: Repl) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, WouldNotStart):
        with contextlib.suppress(UcsledError):  # the next deploy then does it
            repl.port.sleep(_RENAMES_S)
            repl.enter()  # from the middle of any command; the reset closes its file
            flash = Flash(repl)
            staging.finish(flash)
            staging.discard(flash)
        raise


def _stage_firmware(
    flash: Flash, package: dict[str, bytes], files: dict[str, bytes], old_shows: list[str], on_bytes: OnBytes
) -> bool:
    """Also makes room for `files`. Returns whether the Pico had other firmware, or none."""
    is_new = flash.digests(FOLDER) != {name: digest(data) for name, data in package.items()}
    wanted = files | placed(package if is_new else {}, NEW_FIRMWARE)
    for old in [FOLDER] * is_new + old_shows:
        if not _has_room(flash, wanted, NEW_FIRMWARE_PATH, TRIED):
            flash.remove(old)
    if not is_new:
        flash.remove(NEW_FIRMWARE_PATH)
        on_bytes(sum(map(len, package.values())))
        return False
    staging.stage(flash, NEW_FIRMWARE_PATH, placed(package, "ucsled"), on_bytes)
    if not flash.exists(FOLDER):  # so there is none to keep until the trial has passed
        staging.accept_firmware(flash)
    return True


def _try_out(repl: Repl, board: Board | None, show: Packed | None) -> Flash:
    """New firmware alone is tried with what is deployed. Returns the flash, as the Pico has been reset."""
    if board := board or _started_board(repl):
        try_power_on(repl, board.power_on, kept_show=board.power_on == "show" and not show)
        if show and board.power_on != "show":
            try_power_on(repl, "show")
        repl.enter()
    return Flash(repl)


def _main_for(flash: Flash, power_on: str, replace_main: Callable[[], bool]) -> tuple[dict[str, bytes], str]:
    """The files to store for that action, and what to tell the user."""
    found = flash.digest(_MAIN)
    theirs = found not in (None, digest(_OUR_MAIN))
    if power_on == "nothing":
        return {}, "At power-on: your own main.py." if theirs else "At power-on: nothing."
    if not theirs:
        return {} if found else {_MAIN: _OUR_MAIN}, f"At power-on: {power_on}."
    if not replace_main():
        return {}, (
            f"Your own main.py was kept, so {power_on} does not start at power-on. Have it call "
            "`import ucsled.board; ucsled.board.start()`, or deploy with --replace-main."
        )
    taken = flash.names()
    backup = next(name for n in range(1, len(taken) + 2) if (name := f"main.py.bak{n}") not in taken)
    return {backup: flash.read(_MAIN), _MAIN: _OUR_MAIN}, f"At power-on: {power_on}. Your main.py is now {backup}."


def main_files(power_on: str) -> dict[str, bytes]:
    """What starts that action on a Pico that has no main.py."""
    return {} if power_on == "nothing" else {_MAIN: _OUR_MAIN}


def _kb(size_bytes: int) -> str:
    return f"{-(-size_bytes // 1000):,} kB"
