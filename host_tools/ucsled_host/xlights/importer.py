"""From a show folder to a checked board file."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from ..boards.board import Board
from ..boards.board_file import read_board
from ..boards.picos import Pico
from ..chips.wiring import Wiring
from ..errors import UcsledError
from ..files.limits import BOARD_BYTES, CONTROLLER_SEGMENTS, Limit
from ..plan import capacity
from .board_text import board_text, comments
from .chains import Chain, make_chains
from .controllers import Controller, described, pick, stand_in
from .folder import read_folder
from .live import bridge_options
from .notes import Notes, refusal_text
from .pins import Strip, arrangements
from .ports import note_strays, strings_by_port

_SLOWEST_SEQUENCE_FPS = 20  # xLights offers 20 and 40
_WITHOUT_CONTROLLER = (
    "its models are taken at their start channels; for live frames, add a controller in xLights and import again"
)
_BOARD_BYTES = Limit(BOARD_BYTES.most, BOARD_BYTES.what, CONTROLLER_SEGMENTS.remedy)


@dataclass(frozen=True)
class Imported:
    controller: Controller
    strips: list[Strip]
    text: str
    notes: list[str]
    bridge_options: list[str] | None
    """None where the bridge cannot take the controller's place. A note says why."""


def import_folder(
    folder: Path, name: str | None, like: Wiring, pico: Pico, first_pin: int | None, *, rgb: bool = False
) -> Imported:
    """`name` picks the controller, and `like` gives the chip. With `rgb`, the show has no channels for its white."""
    if like.fades:
        raise UcsledError(f"xLights' ports are single wires, and a {like.chip} has four lines; write its file by hand")
    controllers, models = read_folder(folder)
    notes, width = Notes(), len("RGB" if rgb else like.order)
    if lone := name is None and not any(each.channels for each in controllers):
        controllers = [stand_in(max((model.channels.stop - 1 for model in models if model.strings), default=1))]
        notes.add("The show has no controller", _WITHOUT_CONTROLLER)
    controller = pick(controllers, name)
    chains = make_chains(strings_by_port(controller, models, notes), controller, like, width, notes)
    note_strays(controllers, models, notes)
    if not chains:
        lack = f"no model that a {like.chip} can show" if notes.lines() else "no model; give it one in xLights"
        raise UcsledError(refusal_text(f"{described(controller)} has {lack}", notes.lines()))

    choices = [
        (strips, _checked(board_text(strips, pico, like, width))) for strips in arrangements(chains, pico, first_pin)
    ]
    # The first that leaves room for a show, or else the one that comes nearest.
    strips, board = max(choices, key=lambda choice: min(0, capacity.spare_for_show(choice[1])))
    _note_capacity(board, controller, notes)
    options = None if lone else _live(controller, chains, width, notes)
    title, body = f"From xLights: {described(controller)}", board_text(strips, pico, like, width)
    text = f"{comments([title, *notes.lines()])}\n{body}"
    if len(text.encode()) > BOARD_BYTES.most:
        text = f"{comments([title, 'Its notes are too long for a board file.'])}\n{body}"
    _checked(text)
    return Imported(controller, strips, text, notes.lines(), options)


def _checked(text: str) -> Board:
    _BOARD_BYTES.check(len(text.encode()), "the board file cannot be written")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "board.toml")
        path.write_text(text, encoding="utf-8", newline="\n")
        try:
            return read_board(path)
        except UcsledError as error:
            raise UcsledError(str(error).replace(str(path), "the board file would be refused")) from None


def _note_capacity(board: Board, controller: Controller, notes: Notes) -> None:
    needed, free = capacity.needed_bytes(board), capacity.free_bytes(board.pico)
    if needed > free:
        room = f"it needs {needed:,} bytes, and a {board.pico.title} has about {free:,} free"
        notes.add(controller.name, f"this will not fit: {room}; try another --pico, or share it among controllers")
    elif capacity.spare_for_show(board) < 0:
        notes.add(controller.name, f"a {board.pico.title} may lack the memory to play a show alone; try another --pico")
    fps = min(output.wirings[0].highest_fps(output.count) for output in board.outputs)
    if fps < _SLOWEST_SEQUENCE_FPS:
        notes.add(controller.name, f"its longest port allows {fps:.1f} frames a second, so a sequence will skip some")


def _live(controller: Controller, chains: list[Chain], pixel_channels: int, notes: Notes) -> list[str] | None:
    runs = [(part.segment.channel or 1, part.segment.count) for chain in chains for part in chain.lit]
    used = range(min(first for first, _ in runs), max(first + count * pixel_channels for first, count in runs))
    try:
        options = bridge_options(controller, used)
    except UcsledError as error:
        notes.add(controller.name, f"sequences play, but there is no bridge command, as {error}")
        return None
    if not controller.active:
        notes.add(controller.name, "it is not active, so xLights sends it nothing")
    return options
