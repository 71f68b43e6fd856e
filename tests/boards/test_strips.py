"""Segments, `invert` and `channel` in board files."""

import json

import pytest

import ucsled_host
from ucsled_host.boards.board_file import amended, board_from_settings, read_board
from ucsled_host.errors import UcsledError

STRIP = 'format = 1\n[[strip]]\nchip = "UCS1904"\npin = 2\n'
SEGMENT = "[[strip.segment]]\n"
BANK = (
    f"{STRIP}invert = true\nchannel = 7\n"
    f'{SEGMENT}lane = 1\ncount = 1\norder = "grb"\nchannel = 40\n'
    f"{SEGMENT}lane = 0\ncount = 2\nskip = 1\nreverse = true\n"
    f"{SEGMENT}lane = 1\ncount = 1\ngroup = 2\nbrightness = 0.5\n"
)


@pytest.fixture
def board_file(tmp_path):
    def write(text):
        (tmp_path / "board.toml").write_text(text)
        return tmp_path / "board.toml"

    return write


def test_the_firmware_makes_what_the_file_says(board_file, port):
    source = (
        "import ucsled.board\n[bank] = ucsled.board.strips()\n"
        "for lane in bank: lane[0], lane[1] = (2, 4, 6), (20, 40, 60)\nbank.show()\nbank.wait()"
    )
    result = ucsled_host.run(source=source, board=board_file(BANK), port=port)
    assert [strip.frames for strip in result.strips] == [
        [[(0, 0, 0), (20, 40, 60), (2, 4, 6)]],
        [[(4, 2, 6), (10, 20, 30), (10, 20, 30)]],
    ]
    assert result.violations == []


def test_stored_settings_read_back_and_outlive_an_amendment(board_file):
    board = read_board(board_file(BANK))
    assert board.pixels == 4
    assert board_from_settings(json.loads(json.dumps(board.settings()))) == board
    [moved] = amended(board, {"pin": 10, "order": "BGR"}).outputs
    assert [(each.pins, each.invert, each.segments) for each in moved.wirings] == [
        ((10 + lane,), True, each.segments) for lane, each in enumerate(board.wirings)
    ]


def test_a_lane_without_segments_takes_the_count(board_file):
    board = read_board(board_file(f"{STRIP}count = [5, 2]\n{SEGMENT}lane = 1\ncount = 2\ngroup = 4\n"))
    assert [(each.pixels, each.count) for each in board.wirings] == [(5, 5), (2, 8)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "strip 1: count is missing"),
        (f"{SEGMENT}skip = 1", "strip 1: segment 1: count is missing"),
        (f"{SEGMENT}count = 0", "count must be from 1"),
        (f"{SEGMENT}count = 0\nskip = 1", "the segments have no pixels"),
        (f"{SEGMENT}count = 1\n{SEGMENT}count = 0\nskip = 1\nchannel = 4", "segment 2: it has no pixels"),
        (f"count = 3\n{SEGMENT}count = 2\nskip = 1", "count is 3, but the segments have 2 pixels"),
        (f"{SEGMENT}count = 300\ngroup = 300", "take 90000 pixels of the wire"),
        (f"{SEGMENT}count = 1\ngroup = 0", "group must be from 1"),
        (f'{SEGMENT}count = 1\norder = "RGBW"', "segment 1: order RGBW must name each of RGB once"),
        (f"{SEGMENT}count = 1\nbrightness = 50", "brightness must be from 0 to 1"),
        (f"{SEGMENT}count = 1\nreversed = true", "did you mean reverse?"),
        (f"{SEGMENT}count = 1\ngamma = 2", "gamma belongs to a strip"),
        (f"{SEGMENT}count = 1\nchannel = 0", "channel must be from 1"),
        (f"channel = 4\n{SEGMENT}count = 1\nchannel = 7", "its channel is 4, and its first segment's 7"),
        (f"lanes = 2\n{SEGMENT}count = 1", "segment 1: lane is missing"),
        (f"{SEGMENT}count = 1\n{SEGMENT}count = 1\nlane = 1", "segment 1: lane is missing"),
        (f"lanes = 2\n{SEGMENT}count = 1\nlane = 2", "lane must be from 0 to 1"),
        (f"{SEGMENT}count = 1\nlane = 1", "lane 0 has no segment"),
        ("count = 1\nskip = 1", "skip belongs to a segment"),
        ("count = 1\n[[segment]]\ncount = 1", "write [[strip.segment]]"),
        ("segment = [5]", "expected a table of keys"),
        ("count = 1\ninvert = 1", "invert must be true or false"),
    ],
)
def test_a_mistake_is_named(board_file, text, message):
    with pytest.raises(UcsledError) as error:
        read_board(board_file(STRIP + text))
    assert message in str(error.value)


@pytest.mark.parametrize(("text", "key"), [("invert = true", "invert"), (f"{SEGMENT}count = 2", "segment")])
def test_a_fading_chip_has_neither(board_file, text, key):
    fading = 'format = 1\n[[strip]]\nchip = "UCS3906"\ncount = 2\ndata = 2\nclock = 3\nlatch = 4\nspeed = 5\n'
    with pytest.raises(UcsledError, match=f"a UCS3906 has no {key}"):
        read_board(board_file(fading + text))


@pytest.mark.parametrize(("old", "new"), [("UCS2904B", "UCS1904"), ("UCS1904", "UCS2904B")])
def test_a_chip_with_other_colours_drops_the_segments_orders(board_file, old, new):
    board = read_board(board_file(STRIP.replace("UCS1904", old) + f'{SEGMENT}count = 2\nskip = 1\norder = "GRB"'))
    assert amended(board, {"chip": new}).outputs[0].settings()["segment"] == [{"count": 2, "skip": 1}]


def test_an_amendment_says_what_the_segments_keep(board_file, caplog):
    board = read_board(board_file(BANK))
    assert amended(board, {"count": 2}) == board
    with pytest.raises(UcsledError, match="segments make a count of 2; to change it, give --board FILE"):
        amended(board, {"count": 3})
    assert not caplog.messages
    amended(board, {"order": "BGR"})
    assert "order of their own keep it" in caplog.text
