"""How much memory a bank and the encoding of segments take."""

_HEADER_BYTES = 4
_BATCH_WORDS = 1024
_OVERHANG_WORDS, _OVERHANG_BIT_TIMES = 8, 16  # that the transposition reads and writes beyond the last row
PIECE_PIXELS = 256  # that are coloured at a time
_WIDE_PIECE_BYTES = 4096  # as a 16-bit pixel's second word may lie half a bank's batch behind its first
_MOST_TABLES = 4


def batch_rows(pixel_bits: int, lanes: int, count: int) -> int:
    """How many pixels of each lane a bank encodes at a time."""
    return min(count, _BATCH_WORDS // lanes // _words(pixel_bits))


def bank_bytes(pixel_bits: int, lanes: int, count: int) -> "tuple[int, int]":
    """The sizes of a bank's wire buffer and its batch of rows, for a longest lane of `count`."""
    width_bytes = 1 if lanes <= 8 else 2
    batch_words = _words(pixel_bits) * (lanes * batch_rows(pixel_bits, lanes, count) + _OVERHANG_WORDS)
    return _HEADER_BYTES + width_bytes * (pixel_bits * count + _OVERHANG_BIT_TIMES), 4 * batch_words


def piece_bytes(pixel_words: int) -> int:
    return 4 * PIECE_PIXELS if pixel_words == 1 else _WIDE_PIECE_BYTES


def tables_bytes(tints: int, table_bytes: int) -> int:
    """The first tints get a table each. The others take arithmetic, which is slower."""
    return min(tints, _MOST_TABLES) * table_bytes


def _words(pixel_bits: int) -> int:
    return -(-pixel_bits // 32)
