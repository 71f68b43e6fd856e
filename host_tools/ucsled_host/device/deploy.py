"""Installs the firmware, a board's settings and a show, so that no cut can leave a board worse than unfinished.

Every file is written under another name, read back, and only then renamed. The package is swapped as
one folder, and main.py comes last. Only where the flash cannot hold both does an old one go first.
"""

import contextlib
from collections.abc import Callable, Iterator, Mapping

from ..boards.board import Board
from ..boards.effects import EFFECTS
from ..boards.matrix import MAP_FILE
from ..errors import UcsledError
from ..media.stored import HEAD_BYTES, SHOW_FILE, Packed, check_stored
from .calls import Calls
from .deployed import stored_board
from .firmware import FOLDER, package_files
from .flash import Flash, digest, folders_of
from .repl import Repl

_OLDEST = (1, 23)
_MAIN = "main.py"
# Deploy knows its own main.py by these very bytes, so they stay as the first release wrote them.
_OUR_MAIN = b"""\
# Written by `ucsled deploy`. Once you change this file, deploy leaves it alone.
import micropython

micropython.kbd_intr(-1)  # a stream that is already flowing must not stop the start-up
import ucsled.board

ucsled.board.start()
"""
_NEW_FOLDER, _OLD_FOLDER = f"{FOLDER}.new", f"{FOLDER}.old"
_UNFINISHED = "ucsled.tmp"  # starts the name of a file until it has been read back
_SPARE_BYTES = 32_000  # for littlefs's own needs, and a few small files of the user's
_RENAMES_S = 0.5  # for those that are under way, which must not be stopped between two files

_OnBytes = Callable[[int], object]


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
    files = (board.files() if board else {}) | ({SHOW_FILE: show.data} if show else {})
    if board and board.power_on == "show" and not show:
        check_stored(flash.head(SHOW_FILE, HEAD_BYTES), board)
    room_bytes = _check_room(flash, package, files, show)

    done, total = 0, sum(map(len, (*package.values(), *files.values())))

    def on_bytes(count: int) -> None:
        nonlocal done
        done += count
        progress(done, total)

    with _tidied_after_ctrl_c(repl):
        flash.remove(*_leftovers(flash))
        changed = _install_package(flash, package, on_bytes, may_drop_show=show is not None)
        form = ".mpy" if "__init__.mpy" in package else "source"
        say(f"Firmware {'installed' if changed else 'already current'}, as {form}, on MicroPython {release}.")
        _try_out(repl, board, show)
        if board:
            flash = Flash(repl)
            _replace(flash, files, on_bytes)
            flash.remove(*{MAP_FILE} - files.keys())
            if show:
                share = f"{_kb(len(show.data))} of the {_kb(room_bytes)} that there is room for"
                say(f"Show stored: {show.frames:,} frames and {show.seconds:.1f} s, in {share}.")
            say(_install_main(flash, board.power_on, replace_main))


def starts_data_port(repl: Repl) -> bool:
    """Whether what is deployed is sure to give the Pico a data port at power-on."""
    if Flash(repl).digest(_MAIN) != digest(_OUR_MAIN):
        return False
    try:
        board = stored_board(repl)
    except UcsledError:  # damaged settings, which a deploy of the firmware alone leaves as they are
        return False
    return bool(board and board.data_port and board.power_on == "stream")


def _micropython(repl: Repl) -> tuple[str, int]:
    """Its release, and the tag of the `.mpy` files that it takes."""
    repl.run("import sys")
    platform, version, mpy_tag = repl.value(
        "(sys.platform, tuple(sys.implementation.version[:3]), getattr(sys.implementation, '_mpy', 0))"
    )
    release = ".".join(map(str, version))
    if platform != "rp2":
        raise UcsledError(f"this board is {platform}, not a Pico with MicroPython")
    if version < _OLDEST:
        raise UcsledError(
            f"the Pico runs MicroPython {release} and ucsled needs {_OLDEST[0]}.{_OLDEST[1]} or newer: get one from "
            "micropython.org, hold BOOTSEL while plugging the Pico in, and run `ucsled deploy --image FILE.uf2`"
        )
    return release, mpy_tag


def _check_room(flash: Flash, package: dict[str, bytes], files: dict[str, bytes], show: Packed | None) -> int:
    """Refuses what will not fit. Returns the room for a show."""
    replaced = [FOLDER, _NEW_FOLDER, *_leftovers(flash), *files]
    others = _placed(package, FOLDER) | {name: data for name, data in files.items() if name != SHOW_FILE}
    room_bytes = flash.free_bytes() + flash.taken_bytes(replaced) - flash.needed_bytes(others)
    if room_bytes < 0:
        raise UcsledError(
            f"the Pico's flash is {_kb(-room_bytes)} short of room for the firmware; "
            f"remove some files with mpremote, such as {SHOW_FILE}. Nothing was changed"
        )
    room_bytes = max(0, room_bytes - _SPARE_BYTES)
    if show and len(show.data) > room_bytes:
        seconds = show.seconds_within(room_bytes)
        advice = f"store those with `--seconds {seconds:g}`" if seconds else "remove some files with mpremote"
        raise UcsledError(
            f"the show does not fit: it takes {_kb(len(show.data))}{'' if show.whole else ' and more'}, and the Pico "
            f"has room for {_kb(room_bytes)}. Its first {seconds:g} seconds would fit; {advice}. Nothing was changed"
        )
    return room_bytes


def _leftovers(flash: Flash) -> list[str]:
    """What a cut deploy may have left that is of no more use."""
    return [_OLD_FOLDER, *(name for name in flash.names() if name.startswith(_UNFINISHED))]


@contextlib.contextmanager
def _tidied_after_ctrl_c(repl: Repl) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        with contextlib.suppress(UcsledError):  # the next deploy then does it
            repl.port.sleep(_RENAMES_S)
            repl.enter()  # from the middle of any command; the reset closes its file
            flash = Flash(repl)
            flash.remove(_NEW_FOLDER, *_leftovers(flash))
        raise


def _install_package(flash: Flash, package: dict[str, bytes], on_bytes: _OnBytes, *, may_drop_show: bool) -> bool:
    wanted = {name: digest(data) for name, data in package.items()}
    if flash.digests(FOLDER) == wanted:
        flash.remove(_NEW_FOLDER)
        on_bytes(sum(map(len, package.values())))
        return False
    staged, new_files = flash.digests(_NEW_FOLDER), _placed(package, _NEW_FOLDER)
    flash.remove(*(f"{_NEW_FOLDER}/{name}" for name in staged if staged[name] != wanted.get(name)))
    needed_bytes = flash.needed_bytes(new_files) - flash.taken_bytes([_NEW_FOLDER])
    for old in (FOLDER, *[SHOW_FILE] * may_drop_show):
        if flash.free_bytes() >= needed_bytes + _SPARE_BYTES // 2:
            break
        flash.remove(old)
    flash.make_folders(folders_of(new_files))
    for name, data in package.items():
        if staged.get(name) == wanted[name]:
            on_bytes(len(data))
        else:
            flash.write(f"{_NEW_FOLDER}/{name}", data, on_bytes)
    flash.rename({FOLDER: _OLD_FOLDER, _NEW_FOLDER: FOLDER})
    flash.remove(_OLD_FOLDER)
    return True


def _try_out(repl: Repl, board: Board | None, show: Packed | None) -> None:
    """What cannot start, for want of memory say, must not become what the board does at power-on."""
    repl.enter()  # as the upload has left the memory in pieces
    calls = Calls(repl)
    has_effect = board and board.power_on in EFFECTS
    if show:
        repl.run("import ucsled.show")  # before the strips, as at power-on
    if has_effect:
        repl.run("import ucsled.effects")
    calls.make_strips(board.settings()["strips"] if board else [])
    try:
        if show:
            repl.run(f"import gc\ngc.collect()\n[bytearray(size) for size in {show.buffer_bytes}]")
        if board and has_effect:
            matrix = board.matrix.settings() if board.matrix and not board.matrix.map else None  # no map is stored yet
            calls.start_effect(board.power_on, 0, board.effect, matrix)
            repl.finish()
    except UcsledError as error:
        if "MemoryError" not in str(error):
            raise
        what = "a show" if show else "this effect"
        raise UcsledError(f"the strips leave the Pico too little memory to play {what}; use fewer pixels") from None
    finally:
        calls.end_strips()


def _install_main(flash: Flash, power_on: str, replace_main: Callable[[], bool]) -> str:
    theirs = flash.digest(_MAIN) not in (None, digest(_OUR_MAIN))
    if power_on == "nothing":
        return "At power-on: your own main.py." if theirs else "At power-on: nothing."
    if theirs and not replace_main():
        return (
            f"Your own main.py was kept, so {power_on} does not start at power-on. Have it call "
            "`import ucsled.board; ucsled.board.start()`, or deploy with --replace-main."
        )
    backup = None
    if theirs:
        taken = flash.names()
        backup = next(name for n in range(1, len(taken) + 2) if (name := f"main.py.bak{n}") not in taken)
    _replace(flash, {_MAIN: _OUR_MAIN}, lambda _: None, {_MAIN: backup} if backup else {})
    return f"At power-on: {power_on}." + (f" Your main.py is now {backup}." if backup else "")


def _replace(flash: Flash, files: dict[str, bytes], on_bytes: _OnBytes, backups: Mapping[str, str] = {}) -> None:
    """In their order, and only once all are there. Old files in `backups` stay, under the names that it gives."""
    changed = {name: data for name, data in files.items() if flash.digest(name) != digest(data)}
    on_bytes(sum(len(files[name]) for name in files.keys() - changed.keys()))
    if SHOW_FILE in changed and flash.free_bytes() < flash.needed_bytes(changed) + _SPARE_BYTES // 2:
        flash.remove(SHOW_FILE)
    renames = {f"{_UNFINISHED}.{name}": name for name in changed}
    for unfinished, name in renames.items():
        flash.write(unfinished, changed[name], on_bytes)
    if SHOW_FILE in changed:
        flash.remove(SHOW_FILE)  # the old show must never meet the new layout
    flash.rename({**backups, **renames})


def _placed(files: dict[str, bytes], folder: str) -> dict[str, bytes]:
    return {f"{folder}/{name}": data for name, data in files.items()}


def _kb(size_bytes: int) -> str:
    return f"{-(-size_bytes // 1000):,} kB"
