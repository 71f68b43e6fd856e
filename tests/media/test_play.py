import random
import tracemalloc

import numpy as np
import pytest
from PIL import Image

from shows import fseq
from ucsled_host.boards.board_file import one_strip
from ucsled_host.errors import UcsledError
from ucsled_host.media.show import Show, play

FRAMES = [random.Random(n).randbytes(12) for n in range(5)]
FORMATS = [{"version": 1}, {}, {"compression": 1}, {"compression": 2}, {"compression": 1, "spare_blocks": 300}]
SIM = ["--port", "sim", "--json"]
STRIP = ["--chip", "UCS1904", "--count", 4]


def pixels(frames, colours=3):
    return [np.frombuffer(frame, np.uint8).reshape(-1, colours).tolist() for frame in frames]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "show"


@pytest.fixture
def matrix(tmp_path):
    (tmp_path / "board.toml").write_text(
        'format = 1\n[[strip]]\nchip = "UCS1904"\npin = 2\nlanes = 2\ncount = 2\norder = "BRG"\n'
        '[matrix]\nwidth = 2\nheight = 2\nstart = "bottom-left"'
    )
    return ["--board", tmp_path / "board.toml"]


@pytest.mark.parametrize("form", FORMATS)
def test_first_frames_latch_and_none_is_skipped(ucsled, path, form):
    path.write_bytes(fseq(FRAMES, step_ms=1, **form))
    assert ucsled("play", path, *SIM, *STRIP, "--frames", 4) == {"frames": pixels(FRAMES[:4]), "violations": []}


def test_sparse_ranges_and_start_channel(ucsled, path):
    path.write_bytes(fseq([bytes(range(1, 7))], compression=1, ranges=[(1000, 4), (1008, 2)]))
    shown = ucsled("play", path, *SIM, *STRIP, "--start-channel", 1001)["frames"]
    assert shown == [[[1, 2, 3], [4, 0, 0], [0, 0, 5], [6, 0, 0]]]
    assert "none of channels 1 to 12" in ucsled("play", path, "--port", "absent", *STRIP, status=2)


def test_rgbw_takes_four_channels_unless_told(ucsled, path):
    path.write_bytes(fseq(FRAMES[:1]))
    strip = ["--chip", "UCS2904B", "--count", 3]
    assert ucsled("play", path, *SIM, *strip)["frames"] == pixels(FRAMES[:1], 4)
    assert ucsled("play", path, *SIM, *strip, "--rgb")["frames"][0][1] == [*FRAMES[0][3:6], 0]


def test_sequence_is_in_wiring_order_unless_told(ucsled, path, matrix):
    path.write_bytes(fseq(FRAMES[:1]))
    [stored] = pixels(FRAMES[:1])
    assert ucsled("play", path, *SIM, *matrix)["frames"] == [stored]
    assert ucsled("play", path, *SIM, *matrix, "--as-picture")["frames"] == [[stored[n] for n in (2, 3, 1, 0)]]


@pytest.mark.parametrize("form", ["GIF", "PNG"])
def test_picture_goes_through_the_matrix_at_its_own_pace(ucsled, path, matrix, form, tmp_path):
    images = [Image.frombytes("RGB", (2, 2), frame).resize((8, 8), Image.Resampling.NEAREST) for frame in FRAMES[:3]]
    images[0].save(path, form, save_all=True, append_images=images[1:], duration=[50, 200, 50])
    result = ucsled("play", path, *SIM, *matrix, "--loop", "--frames", 4, "--gif", tmp_path / "seen.gif")
    assert result["frames"] == [[frame[n] for n in (2, 3, 1, 0)] for frame in pixels([*FRAMES[:3], FRAMES[0]])]
    with Image.open(tmp_path / "seen.gif") as seen:
        durations = [seen.seek(n) or seen.info["duration"] for n in range(3)]
    assert durations == pytest.approx([50, 200, 50], abs=10)


def test_transparent_is_dark_and_8_bits_fill_a_10_bit_strip(ucsled, path):
    Image.frombytes("RGBA", (2, 1), bytes((255, 1, 0, 255, 9, 9, 9, 0))).save(path, "PNG")
    assert ucsled("play", path, *SIM, "--chip", "UCS3903", "--count", 2)["frames"] == [[[1023, 4, 0], [0, 0, 0]]]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda data: data[:-1], "cut short by 1 bytes"),
        (lambda data: data[:20], "ends inside its header"),
        (lambda data: data[:7] + b"\x03" + data[8:], "version 3"),
        (lambda data: data[:14] + b"\x09" + data[15:], "frame 6 of 9 is missing"),
        (lambda data: data[:18] + b"\x00" + data[19:], "0 ms a frame"),
        (lambda data: data[:20] + b"\x07" + data[21:], "unknown compression 7"),
        (lambda data: data[:-6] + b"damage", "does not unpack"),
        (lambda data: b"RIFF" + data, "not a GIF, a PNG or an .fseq"),
        (lambda data: b"GIF89a" + data[:5], "is damaged"),
        (lambda data: b"", "is empty"),
    ],
)
def test_damaged_file_is_refused_by_its_cause_before_the_port_is_opened(ucsled, path, change, cause):
    path.write_bytes(change(fseq(FRAMES, compression=2)))
    assert cause in ucsled("play", path, "--port", "absent", *STRIP, status=2)


@pytest.mark.parametrize("form", [*FORMATS[:4], {"compression": 2, "ranges": [(0, 6), (6, 6)]}, "GIF", "PNG"], ids=str)
def test_seeded_damage_is_refused_or_plays_through(path, form, caplog):
    if isinstance(form, str):
        images = [Image.frombytes("RGB", (2, 2), frame) for frame in FRAMES]
        images[0].save(path, form, save_all=True, append_images=images[1:])
    whole = path.read_bytes() if isinstance(form, str) else fseq(FRAMES, **form)
    rng, refused = random.Random(7), 0
    for _ in range(300):
        data, cut = bytearray(whole), rng.random() < 0.3
        if cut:
            del data[rng.randrange(len(data) - 16 * (form == "PNG")) :]
        else:
            data[rng.randrange(len(data))] = rng.randrange(256)
        path.write_bytes(data)
        caplog.clear()
        try:
            show = Show(path)
            frames = show.fitted(one_strip("UCS1904", 4))
        except UcsledError:
            refused += 1
        else:
            assert not cut or "may be cut short" in caplog.text
            assert len(list(frames)) == show.frames
    assert refused > 80


@pytest.mark.parametrize("compression", [0, 1, 2])
def test_long_file_is_read_in_constant_memory(path, compression):
    path.write_bytes(fseq([bytes(30_000)] * 2000, compression=compression, frames_a_block=2000))
    tracemalloc.start()
    count = sum(1 for _ in Show(path).fitted(one_strip("UCS1904", 4)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 2000
    assert peak < 30e6  # half of the file's frames


def test_slow_strip_skips_frames_to_keep_the_pace_but_shows_the_last():
    class SlowLink:
        time_s, shown = 0, ()

        def now_s(self):
            return self.time_s

        def sleep(self, seconds):
            self.time_s += max(0, seconds)

        def send(self, frame, depth):
            self.time_s, self.shown = self.time_s + 0.1, (*self.shown, frame)

    link = SlowLink()
    skipped = play(link, ((n, 0.025) for n in range(40)), None, skip_late=True, on_frame=lambda: None)
    assert (link.shown[-1], len(link.shown) + skipped) == (39, 40)
    assert link.time_s < 1.35
