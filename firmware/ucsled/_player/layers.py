"""Makes looks from layers, which have a board file's keys."""

from .._common.catalogue import EFFECTS, LAYER_KEYS, is_painted
from .._matrix import Matrix, chain_of
from .._pixels.buffer import fraction, whole_number
from .._source import Source
from .sources import Colour, Dimmed, Drawn, Look, Staged

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def report(error: Exception) -> None:
    print(f"ucsled: a layer is skipped: {type(error).__name__}: {error}")


class Stage:
    """A player's pixels, with the names of their zones."""

    def __init__(
        self, target: "Any", zones: "dict[str, Any] | None" = None, on_failure: "Callable[[Exception], None]" = report
    ) -> None:
        self._target, self._chain = target, chain_of(target)
        self._zones, self._on_failure = zones or {}, on_failure
        self._windows: dict[tuple[int, ...], Matrix] = {}  # which are slow to make
        self.readers: Any = None  # of shows, once there is one
        self.moving_shows = 0  # that it has made

    def look(self, layers: "Any", forgiving: bool = False) -> Look:
        """A mistake in a layer is raised, unless it is `forgiving`. A show that cannot be played is only skipped."""
        if isinstance(layers, str):
            raise ValueError(f"there is no look {layers}; only ucsled.board.player() has looks with names")
        sources = []
        for layer in layers if isinstance(layers, (list, tuple)) else [layers]:
            try:
                sources.append(self._source(layer))
            except _Unplayable as error:
                self._on_failure(error.args[0])
            except Exception as error:
                if not forgiving:
                    raise
                self._on_failure(error)
        return Look(self._chain, sources, self._on_failure)

    def _source(self, layer: "Any") -> Source:
        kind, brightness = _kind(layer), fraction("brightness", layer.get("brightness", 1))
        target = self._zone(layer.get("zone"))
        painted = kind == "effect" and is_painted(str(layer[kind]).lower(), "palette" in layer)
        staged = Staged(target) if _needs_one_run(kind, painted, target, "zone" in layer) else None
        pixels = staged.canvas if staged else target
        source: Source
        if kind == "colour":
            source = Colour(chain_of(pixels).lanes, [value * brightness for value in _values(layer[kind])])
            brightness = 1
        elif kind == "effect":
            source = animation = _effect(layer, pixels)
            if not painted and layer[kind].lower() != "rainbow":  # these go on from their last frame
                animation.colour_factor, brightness = brightness, 1
        elif kind == "show":
            source = self._show(layer[kind], pixels)
        elif callable(layer[kind]):
            source = Drawn(pixels if isinstance(pixels, Matrix) else chain_of(pixels).lanes[0], layer[kind])
        else:
            raise TypeError(f"draw takes a function of the pixels and the milliseconds, not {layer[kind]}")
        if staged:
            staged.inner, source = source, staged
        if brightness < 1:
            is_window = "zone" in layer and isinstance(target, Matrix)
            return Dimmed(source, [target] if is_window else chain_of(target).lanes, brightness)
        return source

    def _zone(self, zone: "Any") -> "Any":
        if zone is None:
            return self._target
        if isinstance(zone, str):
            if zone not in self._zones:
                raise ValueError(f"there is no zone {zone}; known: {', '.join(sorted(self._zones)) or 'none'}")
            zone = self._zones[zone]
        if not isinstance(zone, (list, tuple)) or len(zone) not in (2, 4):
            raise TypeError(f"a zone is [start, stop] or [x, y, width, height], not {zone}")
        if len(zone) == 2:
            start = whole_number("a zone's start", zone[0], 0, self._chain.count - 1)
            return self._chain.views(start, whole_number("a zone's stop", zone[1], start + 1, self._chain.count))
        if not isinstance(self._target, Matrix):
            raise ValueError(f"the zone {zone} is a rectangle, and that needs a matrix")
        if (key := tuple(zone)) not in self._windows:
            self._windows[key] = self._target.view(*zone)
        return self._windows[key]

    def _show(self, path: str, pixels: "Any") -> Source:
        from .._show.reader import Readers
        from .._show.show import Show

        self.readers = self.readers or Readers()
        try:
            show = Show(chain_of(pixels), path, self.readers)
            self.moving_shows += show.moves
            return show if show.moves else show.still()
        except (OSError, ValueError) as error:
            raise _Unplayable(error)


class _Unplayable(Exception):
    pass


def load_code(looks: "list[dict[str, Any]]") -> None:
    """For these looks, and for fades. Loaded before the strips are made, it leaves the memory in one piece."""
    for layer in [layer for look in looks for layer in look["layers"]]:
        from . import fade  # noqa: F401

        if "show" in layer:
            from .._show import show  # noqa: F401
        if layer.get("effect") in EFFECTS:
            from .._effects.animation import find_scene

            find_scene(layer["effect"], layer.get("palette"))


def _effect(layer: "dict[str, Any]", target: "Any") -> "Any":
    from .._effects.animation import Animation

    colour: Any = layer.get("colour")
    if colour is not None:
        red, green, blue, white = colour = _values(colour)
        if not (white and all(lane.bpp == 4 for lane in chain_of(target).lanes)):
            colour = red << 16 | green << 8 | blue  # which is right at any depth
    return Animation(target, layer["effect"], layer.get("speed", 1), colour, layer.get("palette"))


def _kind(layer: "Any") -> str:
    if not isinstance(layer, dict):
        raise TypeError(f'a layer is a dict, such as {{"effect": "fire"}}, not {layer}')
    for kind in ("effect", "show", "draw", "colour"):
        if kind in layer:
            for key in layer:
                if key not in LAYER_KEYS[kind]:
                    raise ValueError(f"a layer with {kind} takes {', '.join(LAYER_KEYS[kind])}, and no {key}")
            return kind
    raise ValueError("a layer needs one of colour, effect, show and draw")


def _needs_one_run(kind: str, painted: bool, target: "Any", has_zone: bool) -> bool:
    """Without a zone, an effect plays on each lane by itself, as it does without a player."""
    if isinstance(target, Matrix):
        return has_zone and not painted and kind != "draw"
    chain = chain_of(target)
    if len(chain.lanes) > 1 and kind == "effect":
        alike = all(each.depth == chain.buffers[0].depth for each in chain.buffers)
        return has_zone and alike and not any(hasattr(output, "run_fades") for output in chain.outputs)
    return len(chain.lanes) > 1 and kind == "draw"


def _values(colour: "Any") -> "list[int]":
    """Red, green, blue and white."""
    if isinstance(colour, int):
        colour = list(whole_number("a colour", colour, 0, 0xFFFFFF).to_bytes(3, "big"))
    if not isinstance(colour, (list, tuple)) or len(colour) not in (3, 4):
        raise TypeError(f"a colour is 3 or 4 whole numbers, or 0xRRGGBB; not {colour}")
    return [whole_number("a colour's value", value, 0, 255) for value in (list(colour) + [0])[:4]]
