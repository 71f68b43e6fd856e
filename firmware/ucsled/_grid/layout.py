"""Where a rectangle's pixels lie in its chain. The host tools use this too."""

CORNERS = ("top-left", "top-right", "bottom-left", "bottom-right")


def matrix_index(x: int, y: int, width: int, height: int, serpentine: bool, start: str, vertical: bool) -> int:
    """The place in the chain of the pixel `x` from the left and `y` from the top."""
    if start.endswith("right"):
        x = width - 1 - x
    if start.startswith("bottom"):
        y = height - 1 - y
    line, along, length = (x, y, height) if vertical else (y, x, width)
    return line * length + (length - 1 - along if serpentine and line & 1 else along)
