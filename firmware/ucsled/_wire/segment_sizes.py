"""How much memory the encoding of segments takes. The host tools use this too."""

PIECE_PIXELS = 256  # that are coloured at a time
_WIDE_PIECE_BYTES = 4096  # as a 16-bit pixel's second word may lie half a bank's batch behind its first
_MOST_TABLES = 4


def piece_bytes(pixel_words: int) -> int:
    return 4 * PIECE_PIXELS if pixel_words == 1 else _WIDE_PIECE_BYTES


def tables_bytes(tints: int, table_bytes: int) -> int:
    """The first tints get a table each. The others take arithmetic, which is slower."""
    return min(tints, _MOST_TABLES) * table_bytes
