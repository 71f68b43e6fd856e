"""Writes the binary examples beside itself. `make generate` runs it."""

import colorsys
import io
import struct
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PIL import Image

SIGN_PIXELS = 256
SAMPLE_MHZ = 20
BIT_NS, HIGH_NS, REST_NS = 1250, {"0": 400, "1": 850}, 50_000
LETTERS = {  # row by row
    "C": ".### #... #... #... #... .###",
    "D": "###. #..# #..# #..# #..# ###.",
    "E": "#### #... ###. #... #... ####",
    "L": "#... #... #... #... #... ####",
    "N": "#..# ##.# ##.# #.## #.## #..#",
    "O": ".##. #..# #..# #..# #..# .##.",
    "P": "###. #..# #..# ###. #... #...",
    "S": ".### #... .##. ...# ...# ###.",
}


def song() -> bytes:
    """A rainbow that travels along sign.toml's wiring, as a plain .fseq of version 1."""
    frames, step_ms, version, minor_version, header_bytes = 10, 100, 1, 0, 28
    hues = (pixel / SIGN_PIXELS + frame / frames for frame in range(frames) for pixel in range(SIGN_PIXELS))
    channels = bytes(round(value) for hue in hues for value in colorsys.hsv_to_rgb(hue % 1, 1, 64))
    header = struct.pack(
        "<4sHBBHIIB", b"PSEQ", header_bytes, minor_version, version, header_bytes, 3 * SIGN_PIXELS, frames, step_ms
    )
    return header.ljust(header_bytes, b"\0") + channels


def capture() -> bytes:
    """A sigrok session of one UCS1904 frame: red, green, blue and white. It is computed, not recorded."""

    def held(level: int, time_ns: int) -> bytes:
        return bytes([level]) * (time_ns * SAMPLE_MHZ // 1000)

    bits = "".join(f"{colour:024b}" for colour in (0xFF0000, 0x00FF00, 0x0000FF, 0xFFFFFF))
    frame = b"".join(held(1, HIGH_NS[bit]) + held(0, BIT_NS - HIGH_NS[bit]) for bit in bits)
    members = {
        "version": b"2",
        "metadata": (
            f"[device 1]\ncapturefile=logic-1\ntotal probes=1\nsamplerate={SAMPLE_MHZ} MHz\nprobe1=D0\nunitsize=1\n"
        ).encode(),
        "logic-1-1": held(0, REST_NS) + frame + held(0, REST_NS),
    }
    session = io.BytesIO()
    with zipfile.ZipFile(session, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data)  # undated and unpacked, so that each run gives the same bytes
    return session.getvalue()


def word(text: str, colour: tuple[int, int, int], gap: int) -> bytes:
    """A picture for the upper zone of shop.toml."""
    rows = [
        ("." * gap).join(row).center(32, ".") for row in zip(*(LETTERS[each].split() for each in text), strict=True)
    ]
    picture, file = Image.new("RGB", (32, len(rows))), io.BytesIO()
    picture.putdata([colour if dot == "#" else (0, 0, 0) for row in rows for dot in row])
    picture.save(file, "BMP")
    return file.getvalue()


FILES: dict[str, Callable[[], bytes]] = {
    "song.fseq": song,
    "capture.sr": capture,
    "open.bmp": partial(word, "OPEN", (0, 255, 60), 2),
    "closed.bmp": partial(word, "CLOSED", (255, 0, 0), 1),
}

if __name__ == "__main__":
    for file_name, make in FILES.items():
        Path(__file__).with_name(file_name).write_bytes(make())
