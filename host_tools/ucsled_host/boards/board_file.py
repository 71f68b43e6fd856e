"""Reads and checks board files, so that a mistake shows before any device is touched."""

import dataclasses
import logging
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ..chips.wiring import FADE_CHIP, FADE_LINES, Wiring, chip_and_mode
from ..common import layout
from ..errors import UcsledError, within
from ..files.limits import BOARD_BYTES, MAP_SIDE
from ..files.nesting import check_toml
from ..files.text import read_text
from . import looks
from .board import Board, Output
from .effects import EFFECT_KEYS, EFFECTS, effect_options
from .maps import read_map
from .matrix import PANEL_KEYS, WIRING_KEYS, Matrix
from .picos import PIO_PINS, Pico, find_pico
from .strips import MOST_PIXELS, SEGMENT_KEYS, STRIP_KEYS, read_strip
from .table import Table, choose, file_beside

FORMAT = 1
DEFAULT_PIN = 2
_TOP_KEYS = ("format", "board", "serial", "power_on", "data_port", "rgb", "idle_seconds")
_MATRIX_KEYS = ("width", "height", "map", *WIRING_KEYS)
_HOMES = {
    **dict.fromkeys(looks.LAYER_KEYS, "to a look; move it below a [[look]] or a [[look.layer]] line"),
    **dict.fromkeys(looks.LOOK_KEYS, "to a look; move it below its [[look]] line, and above its layers"),
    **dict.fromkeys(looks.BUTTON_KEYS, "to a button; move it below a [[button]] line"),
    "layer": "to a look; write [[look.layer]] below that look's keys",
    **dict.fromkeys(_TOP_KEYS, "above the first table; move it to the top of the file"),
    **dict.fromkeys(SEGMENT_KEYS, "to a segment; move it below a [[strip.segment]] line"),
    **dict.fromkeys(STRIP_KEYS, "to a strip; move it below that strip's [[strip]] line"),
    **dict.fromkeys(_MATRIX_KEYS, "to the matrix; move it below a [matrix] line"),
    **dict.fromkeys(EFFECT_KEYS, "to the effect; move it below an [effect] line"),
    "segment": "to a strip; write [[strip.segment]] below that strip's keys",
    "speed": "below an [effect] line, or as a UCS3906's pin below its [[strip]] line",
}

_log = logging.getLogger("ucsled")


def read_board(path: str | Path) -> Board:
    text = read_text(path, BOARD_BYTES, ascii_syntax=True)
    with within(str(path)):
        check_toml(text)
        try:
            values = tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            hint = '; use plain " quotes' if any(quote in text for quote in "\u201c\u201d\u2018\u2019") else ""
            raise UcsledError(f"this is not TOML: {error}{hint}") from None
        return _board(values, Path(path).parent)


def one_strip(chip: str, count: int, pin: int | None = None, **settings: Any) -> Board:
    """A Pico with one strip. A UCS3906 takes `pin` and the next three, unless `settings` name its lines."""
    pins = _pins_from(chip, DEFAULT_PIN if pin is None else pin)
    given = {key: list(value) if isinstance(value, tuple) else value for key, value in settings.items()}
    strip = {"chip": chip, "count": count} | pins | {key: value for key, value in given.items() if value is not None}
    pico, output = find_pico("pico"), read_strip(strip)
    _check_outputs(pico, [output])
    return Board(pico, (output,))


def board_from_settings(settings: Mapping[str, Any], read: Callable[[str], bytes] = lambda _: b"") -> Board:
    """The board that `deploy` stored on a Pico. `read` gives the files that the settings name."""
    return Board(
        find_pico(settings.get("board", "pico")),
        tuple(dataclasses.replace(read_strip(each), rgb=settings.get("rgb", False)) for each in settings["strips"]),
        Matrix.from_settings(settings["matrix"], read) if settings["matrix"] else None,
        settings["power_on"],
        data_port=settings.get("data_port", False),
        effect=effect_options(settings.get("effect", {})),
        still_show=settings.get("still_show", False),
        programme=looks.stored_programme(settings),
    )


def amended(board: Board, changes: Mapping[str, Any]) -> Board:
    """The board with some keys of one strip changed. Among several strips, `pin` picks it."""
    changes, first_pins = dict(changes), [output.wirings[0].pins[0] for output in board.outputs]
    pin = changes.pop("pin", None)
    if len(first_pins) > 1 and pin not in first_pins:
        pins = ", ".join(map(str, first_pins))
        raise UcsledError(f"the Pico has strips on pins {pins}; pick the one to change with --pin")
    at = first_pins.index(pin) if len(first_pins) > 1 else 0
    strip = _with_chip(board.outputs[at], changes["chip"]) if "chip" in changes else board.outputs[at].settings()
    if pin not in (None, first_pins[at]):
        strip |= _pins_from(strip["chip"], pin)
    segments = strip.get("segment", [])
    if segments and changes.get("count", strip["count"]) != strip["count"]:
        raise UcsledError(f"the deployed segments make a count of {strip['count']}; to change it, give --board FILE")
    if "order" in changes and any("order" in each for each in segments):
        _log.warning("Segments with an order of their own keep it; to change those, give --board FILE.")
    changed = dataclasses.replace(read_strip(strip | changes), rgb=board.outputs[at].rgb)
    outputs = [*board.outputs[:at], changed, *board.outputs[at + 1 :]]
    _check_outputs(board.pico, outputs)
    if board.matrix and board.matrix.pixels > sum(output.pixels for output in outputs):
        raise UcsledError(f"the deployed matrix needs {board.matrix.pixels} pixels; to change it, give --board FILE")
    return dataclasses.replace(board, outputs=tuple(outputs))


def _with_chip(output: Output, chip: str) -> dict[str, Any]:
    """The strip's keys for another chip, less those that only suit the old one."""
    old, strip = output.wirings[0], output.settings()
    new = Wiring.of(chip, old.pins)
    if new.chip == old.chip:
        return strip
    if new.fades or old.fades:
        kept = {key: strip[key] for key in ("channel", "segment", "invert") if key in strip}
        return {"chip": chip, "count": output.pixels} | _pins_from(chip, old.pins[0]) | kept
    unsuited = {"mode", "timing_ns"}
    if new.facts.depth != output.depth:
        unsuited.add("depth")
    if new.facts.reset_ns > 1000 * (old.reset_us or 0):  # too short for the new chip
        unsuited.add("reset_us")
    if len(new.order) != len(old.order):
        unsuited |= {"order", "extract_white"}
        if isinstance(strip.get("channel_ma"), list):
            strip["channel_ma"] = max(strip["channel_ma"])
        for segment in strip.get("segment", ()):
            segment.pop("order", None)
    if len(strip.get("balance", ())) > len(new.order):
        strip["balance"] = strip["balance"][: len(new.order)]
    return {key: value for key, value in strip.items() if key not in unsuited} | {"chip": chip}


def _pins_from(chip: str, pin: int) -> dict[str, int]:
    fades = chip_and_mode(chip)[0] == FADE_CHIP
    return {line: pin + at for at, line in enumerate(FADE_LINES)} if fades else {"pin": pin}


def power_on_action(name: str) -> str:
    return choose("power_on", name, ("nothing", "stream", "show", "looks", *EFFECTS))


def _board(values: Mapping[str, Any], folder: Path) -> Board:
    # Before the keys, as a later format may have others.
    for key, value in values.items():
        if key.lower() == "format" and isinstance(value, int) and value > FORMAT:
            raise UcsledError(f"format {value} is from a newer ucsled; this one reads format {FORMAT}")
    table = Table(values, (*_TOP_KEYS, "strip", "matrix", "effect", *looks.TABLES), _HOMES)
    if "format" not in table.values:
        raise UcsledError(f"format is missing; begin the file with `format = {FORMAT}`")
    table.whole("format", FORMAT, FORMAT)
    pico = find_pico(table.text("board", "pico"))

    strips = table.values.get("strip") or []
    outputs, rgb = [], table.flag("rgb", False)
    for number, strip in enumerate(strips if isinstance(strips, list) else [strips], 1):
        with within(f"strip {number}"):
            outputs.append(dataclasses.replace(read_strip(strip, _HOMES), rgb=rgb))
    if not outputs:
        raise UcsledError("there is no [[strip]]")
    _check_outputs(pico, outputs)

    matrix = None
    if "matrix" in table.values:
        with within("matrix"):
            matrix = _matrix(table.values["matrix"], sum(output.pixels for output in outputs), folder)
    with within("effect"):
        effect = _effect(table.values.get("effect", {}))
    programme = looks.read_programme(table, folder, _HOMES)
    power_on = power_on_action(table.text("power_on", "looks" if programme.looks else "nothing"))
    serial = table.text("serial", None)
    if serial is not None and not serial.strip():
        raise UcsledError("serial is empty; `ucsled list` shows each Pico's")
    data_port = table.flag("data_port", False)
    serial = serial and serial.strip()
    board = Board(pico, tuple(outputs), matrix, power_on, serial, data_port, effect, programme=programme)
    looks.check_programme(board)
    return board


def _effect(values: Any) -> dict[str, Any]:
    if isinstance(values, str) or (isinstance(values, Mapping) and "name" in values):
        raise UcsledError('name it at the top of the file, as power_on = "fire"; [effect] holds only its options')
    return effect_options(values, _HOMES)


def _check_outputs(pico: Pico, outputs: list[Output]) -> None:
    users: dict[int, int] = {}
    for number, output in enumerate(outputs, 1):
        for pin in (pin for wiring in output.wirings for pin in wiring.pins):
            with within(f"strip {number}"):
                pico.check_pin(pin)
                if pin >= PIO_PINS and not output.wirings[0].fades:
                    raise UcsledError(f"a single-wire strip takes GPIO 0 to {PIO_PINS - 1}, and not pin {pin}")
            if pin in users:
                raise UcsledError(f"pin {pin} is used twice: by strip {users[pin]} and strip {number}")
            users[pin] = number
    if (machines := sum(not output.wirings[0].fades for output in outputs)) > pico.machines:
        raise UcsledError(
            f"too many strips: {machines} need a state machine each and a {pico.title} has {pico.machines} free; "
            "put strips of one kind on consecutive pins and give them `lanes`"
        )


def _matrix(values: Any, pixels: int, folder: Path) -> Matrix:
    table = Table(values, _MATRIX_KEYS, _HOMES)
    wiring = _wiring(table)
    if (name := table.text("map", None)) is not None:
        size = table.whole("width", 1, MAP_SIDE.most, None), table.whole("height", 1, MAP_SIDE.most, None)
        return read_map(file_beside(folder, "map", name), size, wiring, pixels)
    matrix = Matrix(table.whole("width", 1, MOST_PIXELS), table.whole("height", 1, MOST_PIXELS), **wiring)
    if matrix.width * matrix.height > pixels:
        raise UcsledError(f"{matrix.width} x {matrix.height} is more than the strips' {pixels} pixels")
    return matrix


def _wiring(table: Table) -> dict[str, Any]:
    """Those keys of the matrix's wiring that are given."""
    wiring: dict[str, Any] = {}
    for key in (key for key in WIRING_KEYS if key in table.values):
        if key == "panels":
            if not isinstance(table.values[key], list) or len(table.values[key]) != 2:
                raise UcsledError(f"panels must be [across, down], such as [2, 1], not {table.values[key]!r}")
            wiring[key] = tuple(table.wholes(key, 1, MOST_PIXELS))
        elif key in PANEL_KEYS and "panels" not in wiring:
            raise UcsledError(f"{key} needs panels = [across, down]")
        elif key in ("start", "panel_start"):
            wiring[key] = choose(key, table.text(key), layout.CORNERS)
        else:
            wiring[key] = table.flag(key)
    return wiring
