"""The commands give each chip the colours that it has."""

import pytest
from PIL import Image

from rig import ROOT
from ucsled_host.boards.board_file import amended, board_from_settings, one_strip
from ucsled_host.errors import UcsledError

FADER = ("--chip", "UCS3906", "--count", 2)
MIXED = ("--board", ROOT / "boards" / "mixed.toml", "--port", "sim")
SHADES = [[255, 165, 0], [0, 0, 40]]


@pytest.fixture
def still(tmp_path):
    picture = Image.new("RGB", (2, 1))
    picture.putdata(list(map(tuple, SHADES)))
    picture.save(tmp_path / "still.png")
    return tmp_path / "still.png"


@pytest.fixture
def moving(tmp_path):
    first, second = (Image.new("RGB", (2, 1), colour) for colour in ("red", "orange"))
    first.save(tmp_path / "moving.gif", save_all=True, append_images=[second], duration=50)
    return tmp_path / "moving.gif"


@pytest.mark.parametrize(("colour", "held"), [("orange", SHADES[0]), ("1,1,40", SHADES[1])])
def test_fill_takes_shades(ucsled, port, colour, held):
    assert ucsled("fill", colour, *FADER, "--port", port, "--json")["frames"][-1] == [held] * 2


@pytest.mark.parametrize(("key", "held"), [("", SHADES[0]), ("shades = false", [255, 255, 0])])
def test_a_board_file_with_a_running_speed_line_may_rule_shades_out(ucsled, tmp_path, key, held):
    (tmp_path / "board.toml").write_text((ROOT / "boards" / "ucs3906.toml").read_text().replace("40", "2") + key)
    assert (
        ucsled("fill", "orange", "--board", tmp_path / "board.toml", "--port", "sim", "--json")["frames"][-1][0] == held
    )


@pytest.mark.parametrize("command", [["play"], ["deploy", "--show"]])
def test_a_still_picture_takes_shades_and_a_moving_one_gets_a_note(ucsled, port, still, moving, caplog, command):
    assert ucsled(*command, still, *FADER, "--port", port, "--json")["frames"][-1] == SHADES
    assert "eight colours" not in caplog.text
    assert ucsled(*command, moving, *FADER, "--port", "sim", "--json")["frames"][-1] == [[255, 255, 0]] * 2
    assert caplog.text.count("in eight colours") == 1


@pytest.mark.parametrize(
    "words", [["effect", "plasma"], ["effect", "rainbow", "--palette", "lava"], ["deploy", "--power-on", "sparkle"]]
)
def test_an_impossible_effect_is_refused_before_a_pico_is_sought(ucsled, tmp_path, words):
    printed = ucsled(*words, *FADER, "--port", tmp_path / "no-port", status=2)
    assert "it can show breathe, chase, comet, rainbow, wipe" in " ".join(printed.split())


def test_on_a_mixed_board_the_other_strips_play(ucsled, caplog):
    last = ucsled("effect", "plasma", *MIXED, "--frames", 1, "--json")["frames"][-1]
    assert all(map(any, last[:80]))
    assert not any(map(any, last[-20:]))
    assert "Only the other strips play" in caplog.text


@pytest.mark.parametrize(
    ("colour", "sent"), [("1023,512,1", [1023, 512, 1]), ("40,20,1/1023", [40, 20, 1]), ("255,128,1", [1023, 514, 4])]
)
def test_fill_takes_ten_bits(ucsled, colour, sent):
    assert ucsled("fill", colour, "--chip", "UCS3903", "--count", 1, "--port", "sim", "--json")["frames"] == [[sent]]


def test_ten_bits_are_scaled_for_other_strips_and_refused_without_such_a_chip(ucsled):
    assert ucsled("fill", "1023,512,1", *MIXED, "--json")["frames"][-1][0][:3] == [255, 128, 0]
    strip = ("--count", 1, "--port", "sim")
    assert "no chip here has 10 bits" in ucsled("fill", "256,0,0", "--chip", "UCS1904", *strip, status=2)
    assert "over the 1023" in ucsled("fill", "1024,0,0", "--chip", "UCS3903", *strip, status=2)
    assert "not a colour" in ucsled("fill", "red/1023", "--chip", "UCS3903", *strip, status=2)


def test_a_board_file_gives_each_leds_current_and_the_white_ones_tint(ucsled, tmp_path):
    keys = 'extract_white = "ffcc99"\nchannel_ma = [12, 12, 12, 20]\nmax_ma = 15'
    (tmp_path / "board.toml").write_text(f'format = 1\n[[strip]]\nchip = "UCS2904B"\npin = 2\ncount = 1\n{keys}')
    shown = ucsled("fill", "ffcc99", "--board", tmp_path / "board.toml", "--port", "sim", "--json")
    assert shown["frames"] == [[[0, 0, 0, 190]]]  # 15 of 20 mA, rounded down


def test_currents_and_tint_are_stored_and_give_way_to_a_chip_without_white():
    board = one_strip("UCS2904B", 1, channel_ma=(12, 12, 12, 20), extract_white=(255, 204, 153))
    assert board_from_settings(board.settings()) == board
    assert amended(board, {"chip": "UCS1904"}).outputs[0].options == {"channel_ma": 20}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"channel_ma": [12, 12, 12]}, "one for each of RGBW"),
        ({"channel_ma": [12, 12, 12, 0]}, "channel_ma must be from 1"),
        ({"extract_white": "black"}, "cannot be black"),
        ({"extract_white": 1}, "true, false or the white LED's tint"),
        ({"extract_white": [1, 0.8, 0.6]}, "is not a colour"),
        ({"shades": True}, "a UCS2904B has no shades"),
    ],
)
def test_bad_keys(keys, message):
    with pytest.raises(UcsledError, match=message):
        one_strip("UCS2904B", 1, **keys)
