"""How much memory a bank takes. The host tools use this too."""

_HEADER_BYTES = 4
_BATCH_WORDS = 1024
_OVERHANG_WORDS, _OVERHANG_BIT_TIMES = 8, 16  # that the transposition reads and writes beyond the last row


def batch_rows(pixel_bits: int, lanes: int, count: int) -> int:
    """How many pixels of each lane a bank encodes at a time."""
    return min(count, _BATCH_WORDS // lanes // _words(pixel_bits))


def bank_bytes(pixel_bits: int, lanes: int, count: int) -> "tuple[int, int]":
    """The sizes of a bank's wire buffer and its batch of rows, for a longest lane of `count`."""
    width_bytes = 1 if lanes <= 8 else 2
    batch_words = _words(pixel_bits) * (lanes * batch_rows(pixel_bits, lanes, count) + _OVERHANG_WORDS)
    return _HEADER_BYTES + width_bytes * (pixel_bits * count + _OVERHANG_BIT_TIMES), 4 * batch_words


def _words(pixel_bits: int) -> int:
    return -(-pixel_bits // 32)
