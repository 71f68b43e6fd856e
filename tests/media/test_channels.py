"""A board's `channel` keys, in `play` and `deploy --show`."""

import tracemalloc

import pytest

from shows import fseq
from ucsled_host.boards.board import joined
from ucsled_host.boards.board_file import read_board
from ucsled_host.errors import UcsledError
from ucsled_host.media import stored
from ucsled_host.media.show import Show

RGB, RGBW = 'chip = "UCS1904"', 'chip = "UCS2904B"'
COUNTING = bytes(range(1, 61))  # each channel holds its number


@pytest.fixture
def board(tmp_path):
    def write(*strips, name="board.toml", end=""):
        tables = "".join(f"[[strip]]\npin = {2 + 4 * number}\n{strip}\n" for number, strip in enumerate(strips))
        (tmp_path / name).write_text(f"format = 1\n{tables}{end}")
        return tmp_path / name

    return write


@pytest.fixture
def song(tmp_path):
    (tmp_path / "song.fseq").write_bytes(fseq([COUNTING]))
    return tmp_path / "song.fseq"


def reds(song, board, **options):
    [(pixels, _)] = Show(song, **options).fitted(board)
    return pixels[:, 0].tolist()


@pytest.mark.parametrize("form", [{"version": 1}, {"compression": 1}, {"compression": 2}], ids=str)
@pytest.mark.parametrize(
    ("strips", "expected"),
    [
        (
            [f"{RGB}\ncount = 2\nchannel = 31", f"{RGBW}\ncount = 2", f"{RGB}\ncount = 1\nchannel = 2"],
            [31, 34, 37, 41, 2],
        ),
        ([f"{RGB}\ncount = 2", f"{RGB}\ncount = 2\nchannel = 4"], [1, 4, 4, 7]),
        ([f"{RGB}\ncount = [1, 2]\nchannel = 58"], [58, 0, 0]),
        (
            [
                f"{RGB}\nchannel = 13\nsegment = [{{count = 0, skip = 2}}, {{count = 2, group = 3, reverse = true}}, "
                "{count = 1, channel = 40}, {count = 1, skip = 1}]"
            ],
            [13, 16, 40, 43],
        ),
        ([f"{RGB}\nsegment = [{{count = 1, lane = 1}}, {{count = 2, lane = 0, channel = 7}}]"], [7, 10, 13]),
    ],
)
def test_each_pixel_takes_its_channels(song, board, strips, expected, form):
    song.write_bytes(fseq([COUNTING], **form))
    assert reds(song, read_board(board(*strips))) == expected


def test_a_pico_follows_the_one_before_and_rgb_keeps_the_given_channels(song, board):
    left = read_board(board(f"{RGBW}\ncount = 2\nchannel = 10"))
    right = read_board(board(f"{RGB}\ncount = 1", f"{RGB}\ncount = 1\nchannel = 50"))
    assert reds(song, joined([left, right])) == [10, 14, 18, 50]
    assert reds(song, joined([left, right]), rgb=True) == [10, 13, 16, 50]


@pytest.mark.parametrize("sparse", [False, True])
def test_a_gap_of_millions_is_not_held(song, board, sparse):
    far = read_board(board(f"{RGB}\ncount = 1\nchannel = 4000001", f"{RGB}\ncount = 1\nchannel = 1"))
    if sparse:
        song.write_bytes(fseq([b"abcdef"], compression=1, ranges=[(0, 3), (4_000_000, 3)]))
    else:
        song.write_bytes(fseq([b"abc".ljust(4_000_000) + b"def"]))
    tracemalloc.start()
    found, peak = reds(song, far), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert bytes(found) == b"da"
    assert peak < 1e6


def test_play_and_deploy_light_the_same_pixels(ucsled, song, board):
    path = board(f"{RGB}\ncount = 1\nchannel = 28", f"{RGB}\ncount = 2\nchannel = 13")
    options = [song, "--board", path, "--port", "sim", "--json"]
    expected = {"frames": [[[28, 29, 30], [13, 14, 15], [16, 17, 18]]], "violations": []}
    assert ucsled("play", *options) == ucsled("deploy", "--show", *options) == expected


@pytest.mark.parametrize("command", [["play"], ["deploy", "--show"]])
@pytest.mark.parametrize(
    ("channels", "options", "message"),
    [
        ((100, 61), [], "has none of channels 61 to 63, 100 to 102; export it with"),
        ((1, 4), ["--start-channel", 1], "leave --start-channel out"),
        ((4, 1), ["--as-picture"], "--as-picture reads one run of channels"),
        ((59, 4), [], "lacks channels 61 to 61 of strip 1 (pin 2). Those"),
        ((1, 100), [], "lacks channels 100 to 102 of strip 2 (pin 6). Those pixels stay dark."),
    ],
)
def test_what_does_not_fit_is_named_before_the_port_is_opened(ucsled, song, board, command, channels, options, message):
    path = board(*(f"{RGB}\ncount = 1\nchannel = {each}" for each in channels), end="[matrix]\nwidth = 2\nheight = 1")
    assert ucsled(*command, song, "--board", path, "--port", "absent", *options, status=2).count(message) == 1


def test_as_picture_starts_at_the_board_s_channel(song, board):
    path = board(f"{RGB}\ncount = 4\nchannel = 10", end="[matrix]\nwidth = 2\nheight = 2")
    assert reds(song, read_board(path), as_picture=True) == [10, 13, 19, 16]


def test_a_show_for_other_channels_is_told(song, board):
    plain, first, moved = (read_board(board(f"{RGB}\ncount = 2\n{key}")) for key in ("", "channel = 1", "channel = 4"))
    stored.check_stored(stored.pack(Show(song).fitted(plain), plain).data, first)
    stored.check_stored(data := stored.pack(Show(song).fitted(moved), moved).data, moved)
    with pytest.raises(UcsledError, match="other channels"):
        stored.check_stored(data, plain)


def test_a_show_is_told_from_one_that_was_stored_with_rgb(song, board):
    plain = read_board(path := board('chip = "UCS2904B"\ncount = 2'))
    path.write_text("rgb = true\n" + path.read_text())
    stored.check_stored(data := stored.pack(Show(song).fitted(rgb := read_board(path)), rgb).data, rgb)
    with pytest.raises(UcsledError, match="other channels"):
        stored.check_stored(data, plain)
