"""Where a rectangle's pixels lie in its chain.

The host tools pass whole arrays as `x` and `y`, so nothing branches on those.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

CORNERS = ("top-left", "top-right", "bottom-left", "bottom-right")


class Route:
    """The way of a chain through a rectangle of pixels, or of panels."""

    def __init__(self, width: int, height: int, serpentine: bool, start: str, vertical: bool) -> None:
        if (corner := str(start).lower()) not in CORNERS:
            raise ValueError(f"unknown corner {start}; known: {', '.join(CORNERS)}")
        self.width, self.height, self.vertical = width, height, bool(vertical)
        self.length = height if vertical else width  # of a line
        self._serpentine = bool(serpentine)
        self._from_right, self._from_bottom = corner.endswith("right"), corner.startswith("bottom")

    def index(self, x: int, y: int) -> int:
        """The place in the chain of what lies `x` from the left and `y` from the top."""
        if self._from_right:
            x = self.width - 1 - x
        if self._from_bottom:
            y = self.height - 1 - y
        line, along = (x, y) if self.vertical else (y, x)
        return line * self.length + _mirrored(along, self.length, line & self._serpentine)


class Panels:
    """Equal panels, whose lines are `length` long. With `turn`, every second line of panels is upside down."""

    def __init__(self, panel: Route, order: Route, turn: bool) -> None:
        self.width, self.height = panel.width * order.width, panel.height * order.height
        self.vertical, self.length = panel.vertical, panel.length
        self._panel, self._order, self._turn = panel, order, bool(turn)

    def index(self, x: int, y: int) -> int:
        width, height = self._panel.width, self._panel.height
        number = self._order.index(x // width, y // height)
        turned = number // self._order.length & self._turn
        within = self._panel.index(_mirrored(x % width, width, turned), _mirrored(y % height, height, turned))
        return number * width * height + within


def layout_of(
    width: int,
    height: int,
    serpentine: bool,
    start: str,
    vertical: bool,
    panels: "Any",
    panel_serpentine: bool,
    panel_start: str,
    panel_vertical: bool,
    panel_turn: bool,
) -> "Route | Panels":
    """From the arguments of `Matrix`."""
    if panels is None:
        for name, given in (
            ("serpentine", panel_serpentine),
            ("start", str(panel_start).lower() != CORNERS[0]),
            ("vertical", panel_vertical),
            ("turn", panel_turn),
        ):
            if given:
                raise ValueError(f"panel_{name} needs panels=(across, down)")
        return Route(width, height, serpentine, start, vertical)
    across, down = panels if isinstance(panels, (tuple, list)) and len(panels) == 2 else (None, None)
    if not (isinstance(across, int) and isinstance(down, int)):
        raise TypeError(f"panels must be two whole numbers, across and down, not {panels}")
    if across < 1 or down < 1 or width % across or height % down:
        raise ValueError(f"a matrix of {width} x {height} pixels does not divide into {across} x {down} panels")
    panel = Route(width // across, height // down, serpentine, start, vertical)
    return Panels(panel, Route(across, down, panel_serpentine, panel_start, panel_vertical), panel_turn)


def _mirrored(place: int, length: int, mirror: int) -> int:
    """Counted from the other end, if `mirror` is 1."""
    return place + mirror * (length - 1 - 2 * place)
