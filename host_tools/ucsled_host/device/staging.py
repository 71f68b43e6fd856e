"""Puts new firmware and files beside the old, and changes over so that a cut at any point leaves one of them whole.

The firmware's `_common/files.py` says how it finds a set-up that has yet to move into place.
"""

from collections.abc import Callable, Mapping

from ..common import files as places
from .firmware import FOLDER
from .flash import Flash, digest, folders_of

TRIED, ACCEPTED = places.TRIED, places.ACCEPTED
NEW_FIRMWARE_PATH = "lib/ucsled.new"
NEW_FIRMWARE = f"{NEW_FIRMWARE_PATH}/ucsled"
_FOUND_FIRST = "ucsled"  # Python looks at the top before it looks in lib, so firmware there hides the old
_OF_EARLIER_RELEASES = ("lib/ucsled.old", "ucsled.tmp")  # how the names of their unfinished files begin

OnBytes = Callable[[int], object]


def stage(flash: Flash, folder: str, files: Mapping[str, bytes], on_bytes: OnBytes = lambda _: None) -> None:
    """Make a folder hold just these files. Those that a cut deploy has left there whole are not sent again."""
    found = flash.digests(folder)
    flash.remove(*(f"{folder}/{name}" for name in found if name not in files))
    flash.make_folders(folders_of(placed(files, folder)))
    for name, data in files.items():
        if found.get(name) == digest(data):
            on_bytes(len(data))
        else:
            flash.write(f"{folder}/{name}", data, on_bytes)


def accept_firmware(flash: Flash) -> None:
    flash.rename({NEW_FIRMWARE: _FOUND_FIRST})
    finish(flash)


def accept_files(flash: Flash) -> None:
    flash.rename({TRIED: ACCEPTED})
    finish(flash)


def finish(flash: Flash) -> None:
    """Move what has been accepted into place, also after a cut."""
    if flash.exists(_FOUND_FIRST):
        flash.remove(FOLDER, NEW_FIRMWARE_PATH)
        flash.make_folders(folders_of([FOLDER]))
        flash.rename({_FOUND_FIRST: FOLDER})
    flash.rename({f"{ACCEPTED}/{name}": name for name in flash.names(ACCEPTED)})
    paths = [*flash.names(), *(f"lib/{name}" for name in flash.names("lib"))]
    flash.remove(ACCEPTED, *(path for path in paths if path.startswith(_OF_EARLIER_RELEASES)))


def discard(flash: Flash) -> None:
    flash.remove(TRIED, NEW_FIRMWARE_PATH)


def placed(files: Mapping[str, bytes], folder: str) -> dict[str, bytes]:
    return {f"{folder}/{name}": data for name, data in files.items()}
