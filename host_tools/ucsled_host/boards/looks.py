"""Reads a board file's zones, looks, buttons and knob."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common import catalogue
from ..errors import UcsledError, one_line, within
from ..files.limits import SEQUENCE_CHANNELS
from .board import Board, Programme
from .colours import read_colour
from .effects import EFFECTS, FADE_EFFECTS, effect_options, follows_matrix
from .matrix import GAP
from .table import Table, choose, file_beside, plain_name

TABLES = ("zones", "look", "button", "knob")
_KINDS = ("effect", "show", "colour")  # an effect may have a colour too
_KEYS_OF_KIND = {kind: catalogue.LAYER_KEYS[kind] + ("start_channel",) * (kind == "show") for kind in _KINDS}
LAYER_KEYS = tuple(dict.fromkeys(key for keys in _KEYS_OF_KIND.values() for key in keys))
LOOK_KEYS = ("name", "fade", "seconds", "layer")
BUTTON_KEYS = ("pin", "press", "hold")
_LEAST_S, _MOST_S = 0.1, 86_400
_MOST_GPIO = 47

_Homes = Mapping[str, str]


def read_programme(top: Table, folder: Path, homes: _Homes) -> Programme:
    with within("zones"):
        zones = _zones(top.values.get("zones", {}))
    looks: list[dict[str, Any]] = []
    for number, values in enumerate(_tables(top.values.get("look", [])), 1):
        with within(f"look {number}"):
            looks.append(_look(Table(values, LOOK_KEYS + LAYER_KEYS, homes), zones, folder, homes))
            _check_name(looks[-1].setdefault("name", f"Look {number}"), [look["name"] for look in looks[:-1]])
    buttons = []
    for number, values in enumerate(_tables(top.values.get("button", [])), 1):
        with within(f"button {number}"):
            buttons.append(_button(Table(values, BUTTON_KEYS, homes), [look["name"] for look in looks]))
    knob = None
    if "knob" in top.values:
        with within("knob"):
            knob = Table(top.values["knob"], ["pin"], homes).whole("pin", 0, _MOST_GPIO)
    return Programme(zones, looks, buttons, knob, top.number("idle_seconds", _LEAST_S, _MOST_S, None))


def stored_programme(settings: Mapping[str, Any]) -> Programme:
    return Programme(**{each.name: settings[each.name] for each in fields(Programme) if each.name in settings})


def check_programme(board: Board) -> None:
    """Against the strips, which a deploy may have changed since it was read."""
    programme = board.programme
    users = {pin: "a strip" for wiring in board.wirings for pin in wiring.pins}
    controls = {f"button {number}": button["pin"] for number, button in enumerate(programme.buttons, 1)}
    for name, pin in (controls | ({} if programme.knob is None else {"the knob": programme.knob})).items():
        with within(name):
            board.pico.check_pin(pin)
        if users.setdefault(pin, name) != name:
            raise UcsledError(f"pin {pin} is used twice: by {users[pin]} and {name}")
    if programme.knob not in (None, *(pins := board.pico.adc_pins)):
        raise UcsledError(f"the knob needs a pin with an ADC, {pins[0]} to {pins[-1]}, and not pin {programme.knob}")
    for name, zone in programme.zones.items():
        with within(one_line(f"zone {name}")):
            zone_pixels(zone, board)
    for look in programme.looks:
        with within(one_line(f"look {look['name']}")):
            for layer in look["layers"]:
                _check_layer(layer, programme.zone_of(layer), board)
    if board.power_on == "looks" and not programme.looks:
        raise UcsledError("there is no [[look]] to play at power-on")


def zone_pixels(zone: list[int] | None, board: Board) -> NDArray[np.int64]:
    """The numbers of its pixels, as a run or as rows. Refuses a zone that reaches beyond the board."""
    if zone is None or len(zone) == 2:
        start, stop = zone or (0, board.pixels)
        if not start < stop <= board.pixels:
            raise UcsledError(f"{zone} must be [start, stop], with start < stop <= the {board.pixels} pixels")
        return np.arange(start, stop, dtype=np.int64)
    x, y, width, height = zone
    if not (matrix := board.matrix):
        raise UcsledError(f"{zone} is a rectangle, and that needs a [matrix]")
    if not (width and height and x + width <= matrix.width and y + height <= matrix.height):
        raise UcsledError(f"{zone} must be [x, y, width, height] within the {matrix.width} x {matrix.height} matrix")
    return matrix.indices()[y : y + height, x : x + width]


def _tables(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _zones(values: Any) -> dict[str, list[int]]:
    if not isinstance(values, Mapping):
        raise UcsledError("write [zones], and below it lines such as porch = [0, 100]")
    if len(set(map(_folded, values))) < len(values):
        raise UcsledError("two of them have the same name")
    return {name: _numbers(one_line(name), zone) for name, zone in values.items()}


def _numbers(name: str, zone: Any) -> list[int]:
    if not (isinstance(zone, list) and len(zone) in (2, 4) and all(type(each) is int and each >= 0 for each in zone)):
        raise UcsledError(f"{name} must be [start, stop] or [x, y, width, height], counted from 0, not {zone!r}")
    return zone


def _look(table: Table, zones: Mapping[str, list[int]], folder: Path, homes: _Homes) -> dict[str, Any]:
    own = {key: value for key, value in table.values.items() if key in LAYER_KEYS}
    if own and "layer" in table.values:
        raise UcsledError(f"it has layers, so move {' and '.join(own)} below a [[look.layer]] line")
    layers = []
    for number, values in enumerate(_tables(table.values.get("layer") or own), 1):
        with within(f"layer {number}") if "layer" in table.values else nullcontext():
            layers.append(_layer(Table(values, LAYER_KEYS, homes), zones, folder))
    keys = {
        "name": table.text("name", None),
        "fade": table.number("fade", 0, catalogue.MOST_FADE_S, None),
        "seconds": table.number("seconds", _LEAST_S, _MOST_S, None),
    }
    return {key: value for key, value in keys.items() if value is not None} | {"layers": layers}


def _layer(table: Table, zones: Mapping[str, list[int]], folder: Path) -> dict[str, Any]:
    values = table.values
    if not (kind := next((kind for kind in _KINDS if kind in values), None)):
        raise UcsledError("it needs a colour, an effect or a show")
    for key in values.keys() - set(_KEYS_OF_KIND[kind]):
        raise UcsledError(f"{kind} and {key} do not go together; give each its own [[look.layer]], or leave one out")
    layer = effect_options({key: values[key] for key in ("speed", "palette") if key in values})
    if kind == "effect":
        layer["effect"] = choose("effect", table.text("effect"), EFFECTS)
    if kind == "show":
        layer["show"] = file_beside(folder, "show", table.text("show"))
        if not layer["show"].is_file():
            raise UcsledError(f"there is no file {layer['show']}; a show's path starts at the board file's folder")
    if "start_channel" in values:
        layer["start_channel"] = table.whole("start_channel", 1, SEQUENCE_CHANNELS.most)
    if "colour" in values:
        if "palette" in values:
            raise UcsledError("give either a colour or a palette, not both")
        layer["colour"] = read_colour(values["colour"])
    if "brightness" in values:
        layer["brightness"] = table.number("brightness", 0, 1)
    if isinstance(zone := values.get("zone"), str):
        layer["zone"] = _named("zone", zone, list(zones))
    elif zone is not None:
        layer["zone"] = _numbers("zone", zone)
    return layer


def _check_layer(layer: Mapping[str, Any], zone: list[int] | None, board: Board) -> None:
    pixels = zone_pixels(zone, board)
    if not (pixels := pixels[pixels != GAP]).size:
        raise UcsledError(f"the zone {zone} has only gaps")
    if len(layer.get("colour", ())) > board.colours()[pixels].max():
        raise UcsledError("its colour has a white value, but no chip there has a white output")
    if zone and len(zone) > 2 and np.ptp(board.depths()):
        raise UcsledError("a rectangle needs the same depth on all strips")
    first = 0
    for output in board.outputs if zone and "effect" in layer else ():
        covered = np.isin(np.arange(first, first := first + output.pixels), pixels)
        possible = layer["effect"] in FADE_EFFECTS and not follows_matrix(layer["effect"], layer)
        if output.wirings[0].fades and covered.any() and not (possible and covered.all() and len(zone or ()) == 2):
            raise UcsledError(f"a UCS3906 can show {', '.join(FADE_EFFECTS)}, and only on a range with its whole strip")


def _check_name(name: str, earlier: list[str]) -> None:
    if not name.strip() or name != one_line(name):
        raise UcsledError("its name must be a line of text")
    if _folded(name) in map(_folded, earlier):
        raise UcsledError(f"there is already a look {name}")
    if _folded(name) in catalogue.BUTTON_ACTIONS:
        raise UcsledError(f"{name} is what a button can do, so give the look another name")


def _button(table: Table, looks: list[str]) -> dict[str, Any]:
    if not looks:
        raise UcsledError("there is no [[look]] for it to pick")
    known = [*catalogue.BUTTON_ACTIONS, *looks]
    actions = {key: _named(key, table.text(key), known) for key in ("press", "hold") if key in table.values}
    if not actions:
        raise UcsledError('it needs press or hold, such as press = "next"')
    return {"pin": table.whole("pin", 0, _MOST_GPIO)} | actions


def _named(what: str, name: str, known: list[str]) -> str:
    if not known:
        raise UcsledError(one_line(f"unknown {what} {name}; name it below a [zones] line"))
    return name if name in known else choose(what, name, known)


def _folded(name: str) -> str:
    return plain_name(name) or name
