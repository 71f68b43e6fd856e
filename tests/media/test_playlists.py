"""Several files and texts in one `play` or `deploy`."""

import numpy as np
import pytest
from PIL import Image

from shows import fseq
from ucsled_host.boards.board_file import one_strip
from ucsled_host.media.playlist import Playlist
from ucsled_host.media.show import Show

SIM = ["--port", "sim", "--json"]
STRIP = ["--chip", "UCS1904", "--count", 1]


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    """Each frame's red tells it: 1 and 2 for 0.1 s each, then 3 and 4 for 0.2 s, and a still 5."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.fseq").write_bytes(fseq([bytes([1] * 40), bytes([2] * 40)], step_ms=100))
    images = [Image.new("RGB", (1, 1), (red, 0, 0)) for red in (3, 4, 5)]
    images[0].save("b.gif", save_all=True, append_images=images[1:2], duration=200)
    images[2].save("c.png")
    images[2].save("timed.gif", duration=700)


def variable(code, data):
    return (len(data) + 4).to_bytes(2, "little") + code + data


@pytest.mark.parametrize(
    ("words", "reds"),
    [
        (["b.gif", "c.png", "a.fseq", "b.gif"], [3, 4, 5, 1, 2, 3, 4]),
        (["a.fseq", "b.gif", "--frames", 3], [1, 2, 3]),
        (["a.fseq", "b.gif", "--loop", "--seconds", 0.85], [1, 2, 3, 4, 1, 2, 3]),
        (["c.png", "a.fseq", "--loop", "--seconds", 0.45, "--still-seconds", 0.3], [5, 1, 2]),
    ],
)
def test_limits_and_the_loop_span_the_list(ucsled, words, reds):
    assert [frame[0][0] for frame in ucsled("play", *words, *SIM, *STRIP)["frames"]] == reds


def test_only_a_still_without_a_time_of_its_own_is_given_one(tmp_path):
    def seconds(*names):
        playlist = Playlist([Show(tmp_path / name) for name in names], one_strip("UCS1904", 1))
        return [lasts_s for _, lasts_s in playlist.frames()]

    assert seconds("c.png", "a.fseq", "timed.gif", "b.gif") == [3, 0.1, 0.1, 0.7, 0.2, 0.2]
    assert seconds("c.png") == [0.1]


def test_a_picture_leaves_nothing_of_a_sequence_lit(ucsled, tmp_path):
    """The sequence has white, and a pixel outside the matrix."""
    strip = 'chip = "UCS2904B"\npin = 2\ncount = 2'
    (tmp_path / "board.toml").write_text(f"format = 1\n[[strip]]\n{strip}\n[matrix]\nwidth = 1\nheight = 1")
    pictures = [[[red, 0, 0, 0], [0] * 4] for red in (3, 4)]
    expected = {"frames": [*pictures, [[1] * 4] * 2, [[2] * 4] * 2, *pictures], "violations": []}
    options = ["--board", "board.toml", *SIM]
    assert ucsled("play", "b.gif", "a.fseq", "b.gif", *options) == expected
    assert ucsled("deploy", "--show", "b.gif", "--show", "a.fseq", "--show", "b.gif", *options) == expected


def test_shows_and_texts_are_stored_in_the_order_given(ucsled):
    sign, style = ["--chip", "UCS1904", "--matrix", "2x8", *SIM], ["--colour", "blue", "--speed", 30]
    parts = [("text", "I", *style), ("play", "b.gif"), ("text", *style, "-1"), ("play", "a.fseq")]
    expected = [frame for part in parts for frame in ucsled(*part, *sign)["frames"]]
    stored = ucsled("deploy", "--text", "I", "--show=b.gif", *style, "--text", "-1", *sign, "--show", "a.fseq")
    assert np.array_equal(stored["frames"], expected)


@pytest.mark.parametrize("words", [["play", "a.fseq", "bad"], ["deploy", "--show", "bad", "--show", "a.fseq"]])
@pytest.mark.parametrize(
    ("data", "cause"), [(b"PSEQ", "bad is damaged"), (fseq([b"abc"], ranges=[(9, 3)]), "bad has none of channels")]
)
def test_every_file_is_checked_before_the_port_is_opened(ucsled, tmp_path, words, data, cause):
    (tmp_path / "bad").write_bytes(data)
    assert cause in ucsled(*words, "--port", "absent", *STRIP, status=2)


def test_no_output_may_name_a_file_of_the_list(ucsled, tmp_path):
    before = (tmp_path / "b.gif").read_bytes()
    ucsled("play", "a.fseq", "b.gif", "--gif", "b.gif", *SIM, *STRIP, status=2)
    ucsled("deploy", "--show", "b.gif", "--show", "a.fseq", "--gif", "b.gif", *SIM, *STRIP, status=2)
    assert (tmp_path / "b.gif").read_bytes() == before


def test_options_for_a_sequence_are_not_dropped_in_silence(ucsled):
    words = ["--rgb", "--start-channel", 4, "--port", "absent", *STRIP]
    assert "--start-channel and --rgb will change nothing" in ucsled("play", "b.gif", *words, status=2)
    assert "change nothing" not in ucsled("play", "b.gif", "a.fseq", *words, status=2)


@pytest.mark.parametrize("form", [{"version": 1}, {"compression": 1, "ranges": [(0, 3)]}], ids=str)
@pytest.mark.parametrize(
    ("headers", "name"),
    [
        (variable(b"sp", b"xLights\0") + variable(b"mf", "C:\\Show\\Noël.mp3\0".encode()), "'Noël.mp3'"),
        (variable(b"ED", bytes(14)) + variable(b"mf", b"/music/a\x1b[2J\n\xff"), "'a\\x1b[2J\\n\ufffd'"),
        (variable(b"mf", b"\0") + bytes(3), None),
        (variable(b"sp", variable(b"mf", b"song.mp3\0")), None),
        (bytes(8) + b"\xff\xffsp..", None),
    ],
)
def test_a_sound_file_gets_one_note(ucsled, tmp_path, form, headers, name):
    (tmp_path / "a.fseq").write_bytes(fseq([b"abc"], headers=headers, **form))
    for words in (["play", "a.fseq", "a.fseq", "--loop"], ["deploy", "--show", "a.fseq"]):
        *notes, _ = ucsled(*words, "--port", "absent", *STRIP, status=2).splitlines()
        assert notes == [f"a.fseq names the sound file {name}, but ucsled plays no sound."] * bool(name)


def test_the_note_stays_out_of_the_json(ucsled, tmp_path):
    (tmp_path / "a.fseq").write_bytes(fseq([b"abc"], headers=variable(b"mf", b"song.mp3\0")))
    assert ucsled("play", "a.fseq", *SIM, *STRIP) == {"frames": [[[97, 98, 99]]], "violations": []}


def test_seconds_cut_a_stored_still_short(ucsled):
    words = ["--show", "a.fseq", "--show", "c.png", "--seconds", 0.5, "--port", "sim"]
    assert "3 frames and 0.5 s" in ucsled("deploy", *words, *STRIP)


def test_still_seconds_are_bounded_and_not_dropped_in_silence(ucsled):
    def said(name, seconds):
        return ucsled("deploy", "--show", name, "--still-seconds", seconds, "--port", "absent", *STRIP, status=2)

    assert "is above 86400" in said("c.png", 1e6)
    assert "--still-seconds will change nothing" in said("timed.gif", 5)
    assert "change nothing" not in said("c.png", 5)
