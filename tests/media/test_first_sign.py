"""A sign without a board file: --matrix, --seconds, --loop, and the preview of a wide one."""

import dataclasses
import io

import pytest
from PIL import Image
from rich.console import Console

from ucsled_host.boards.board_file import one_strip
from ucsled_host.boards.matrix import Matrix
from ucsled_host.chips.recording import Recording
from ucsled_host.cli import options, text
from ucsled_host.cli.main import main
from ucsled_host.device.connection import Connection
from ucsled_host.report.terminal import Preview

SIM = ["--port", "sim", "--json", "--chip", "UCS1904"]


@pytest.fixture
def blink(tmp_path):
    """Two frames of 0.1 s, with the bottom left pixel red and then blue."""
    frames = [Image.new("RGB", (2, 2)) for _ in range(2)]
    for frame, colour in zip(frames, [(255, 0, 0), (0, 0, 255)], strict=True):
        frame.putpixel((0, 1), colour)
    frames[0].save(tmp_path / "blink.gif", save_all=True, append_images=frames[1:], duration=100)
    return tmp_path / "blink.gif"


def test_matrix_snakes_and_seconds_end_a_loop(ucsled, blink):
    frames = ucsled("play", blink, *SIM, "--matrix", "2X2", "--loop", "--seconds", 0.3)["frames"]
    assert [frame[3] for frame in frames] == [[255, 0, 0], [0, 0, 255], [255, 0, 0]]


def test_seconds_end_the_loop_of_a_still_picture(ucsled, tmp_path):
    Image.new("RGB", (2, 2), "red").save(tmp_path / "red.png")
    assert ucsled("play", tmp_path / "red.png", *SIM, "--matrix", "2x2", "--loop", "--seconds", 0.05)["frames"]


def test_loop_runs_until_ctrl_c(ucsled, blink, monkeypatch):
    send, sent = Connection.send, []

    def counted(link, frame, depth):
        if len(sent) == 6:
            raise KeyboardInterrupt
        sent.append(send(link, frame, depth))

    monkeypatch.setattr(Connection, "send", counted)
    result = ucsled("play", blink, *SIM, "--matrix", "2x2", "--loop")
    assert (len(result["frames"]), result["violations"]) == (6, [])


@pytest.mark.parametrize("words", [["-5 \u00b0C"], ["-5", "\u00b0C"], ["-- hot --"], ["-h is help"], ["--", "-x"]])
def test_text_may_start_with_a_dash(words):
    context = text.text.make_context("text", ["--pin", "-1", *words])
    assert (context.params["words"], context.params["pin"]) == (tuple(each for each in words if each != "--"), -1)


def test_text_stops_in_time(ucsled):
    assert len(ucsled("text", "-5 \u00b0C", *SIM, "--matrix", "4x8", "--speed", 10, "--seconds", 0.4)["frames"]) == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--matrix", "8"], "such as 32x8"),
        (["--matrix", "0x8"], "such as 32x8"),
        (["--matrix", "8x8", "--count", 60], "stands for --count 64"),
        (["--count", 64], "needs --matrix WxH"),
        (["--matrix", "8x8", "--colr", "red"], "No such option"),
    ],
)
def test_mistakes_are_named(ucsled, arguments, message):
    assert message in ucsled("text", "A", *SIM[:2], *SIM[3:], *arguments, status=2)


def test_every_command_with_a_count_takes_a_matrix():
    for name in main.list_commands(None):
        flags = {flag for param in main.get_command(None, name).params for flag in param.opts}
        assert ("--matrix" in flags) == ("--count" in flags), name


def test_decode_takes_a_matrix(ucsled, blink, tmp_path):
    played = ucsled("play", blink, *SIM, "--matrix", "2x2", "--vcd", tmp_path / "a.vcd")
    decode = ["decode", tmp_path / "a.vcd", "--chip", "UCS1904", "--matrix", "2x2"]
    assert ucsled(*decode, "--json")["frames"] == played["frames"]
    assert "2 x 2 matrix" in ucsled(*decode, "--gif", tmp_path / "a.gif")


def test_matrix_resizes_the_deployed_one_and_keeps_its_wiring(monkeypatch):
    deployed = dataclasses.replace(one_strip("UCS1904", 64), matrix=Matrix(8, 8, start="bottom-left"))
    monkeypatch.setattr(options, "deployed_board", lambda *_: deployed)
    given = dict.fromkeys(["chip", "count", "pin", "mode", "order"]) | {"matrix": Matrix(4, 2)}
    board = options.chosen_board(None, given, "auto")
    assert (board.outputs[0].pixels, board.matrix) == (8, Matrix(4, 2, start="bottom-left"))


@pytest.mark.parametrize(("width", "lines"), [(40, 8), (41, 4), (80, 4), (161, 2)])
def test_preview_fits_the_terminal(width, lines):
    console = Console(file=io.StringIO(), width=80, color_system="truecolor", record=True, soft_wrap=True)
    preview = Preview(console, Matrix(width, 8), moving=False)
    recording = Recording([preview])
    recording.attach(one_strip("UCS1904", width * 8).wirings[0])
    console.print(preview.picture())
    drawn = [line for line in console.export_text().splitlines() if not line.isascii()]
    assert len(drawn) == lines
    assert max(map(len, drawn)) <= 80
