"""Writes .fseq files."""

import struct
import zlib

import zstandard

_COMPRESSORS = {1: zstandard.compress, 2: zlib.compress}


def fseq(frames, version=2, compression=0, ranges=(), step_ms=25, frames_a_block=2, spare_blocks=1, headers=b""):
    """`frames` hold the stored channels; `ranges` are (first channel from 0, count); `headers` are variable ones."""
    tables, data, blocks = b"", b"".join(frames), 0
    if compression:
        starts = range(0, len(frames), frames_a_block)
        packed = [_COMPRESSORS[compression](b"".join(frames[at : at + frames_a_block])) for at in starts]
        tables = b"".join(struct.pack("<II", at, len(block)) for at, block in zip(starts, packed, strict=True))
        tables, data, blocks = tables + bytes(8 * spare_blocks), b"".join(packed), len(packed) + spare_blocks
    tables += b"".join(number.to_bytes(3, "little") for pair in ranges for number in pair)
    rest = bytes(8) if version == 1 else bytes((blocks >> 8 << 4 | compression, blocks & 255, len(ranges))) + bytes(9)
    fixed = 20 + len(rest) + len(tables)
    head = struct.pack(
        "<4sHBBHIIBB", b"PSEQ", fixed + len(headers), 0, version, fixed, len(frames[0]), len(frames), step_ms, 0
    )
    return head + rest + tables + headers + data
