"""The names of the effects and the palettes, and of what a look may hold."""

FPS = 30
MOST_SPEED = 100

ALONG_THE_WIRING = ("breathe", "chase", "comet", "rainbow", "sparkle", "wipe")  # every release has these
PAINTED = ("fire", "flow", "plasma", "rain", "twinkle", "waves")
EFFECTS = tuple(sorted(ALONG_THE_WIRING + PAINTED))
FADE_EFFECTS = ("breathe", "chase", "comet", "rainbow", "wipe")  # those that a UCS3906 can show

PALETTES = {
    "candy": (0xFF2060, 0xFFA0C0, 0x20E0C0, 0x9020FF, 0xFF2060),
    "forest": (0x002800, 0x108008, 0x70B000, 0x008040, 0x002800),
    "ice": (0x000000, 0x000860, 0x0060E0, 0x50D0FF, 0xF0FFFF),
    "lava": (0x000000, 0x700000, 0xFF2800, 0xFFA000, 0xFFFFB0),
    "ocean": (0x000830, 0x0030C0, 0x00B0C0, 0x80F0E0, 0x0050A0, 0x000830),
    "rainbow": (0xFF0000, 0xFFFF00, 0x00FF00, 0x00FFFF, 0x0000FF, 0xFF00FF, 0xFF0000),
    "sunset": (0x200060, 0xC00850, 0xFF4000, 0xFFB020, 0xC01030, 0x200060),
}

# For each kind of layer.
LAYER_KEYS = {
    "colour": ("colour", "zone", "brightness"),
    "effect": ("effect", "colour", "palette", "speed", "zone", "brightness"),
    "show": ("show", "zone", "brightness"),
    "draw": ("draw", "zone", "brightness"),
}
BUTTON_ACTIONS = ("next", "previous", "toggle")
USUAL_FADE_S, MOST_FADE_S = 0.5, 500  # a longer one's microseconds would take heap


def is_painted(name: str, has_palette: bool) -> bool:
    """Whether an effect paints a field, and so follows a matrix."""
    return name in PAINTED or (name == "rainbow" and has_palette)
