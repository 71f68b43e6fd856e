"""Zones, looks, buttons and the knob in a board file."""

import json

import pytest
from PIL import Image

from ucsled_host.boards.board_file import board_from_settings, read_board
from ucsled_host.errors import UcsledError
from ucsled_host.media.look_shows import with_packed_shows

STRIP = 'format = 1\n{top}\n[[strip]]\nchip = "UCS1904"\npin = 2\ncount = 12\n'
LOOK = '[[look]]\ncolour = "red"\n'
FADER = '[[strip]]\nchip = "UCS3906"\ncount = 4\ndata = 10\nclock = 11\nlatch = 12\nspeed = 13\n'


def board_with(folder, text, top=""):
    Image.new("RGB", (2, 2), "red").save(folder / "logo.png")
    (folder / "board.toml").write_text(STRIP.format(top=top) + text)
    return read_board(folder / "board.toml")


def test_what_is_stored_gives_the_same_board(tmp_path):
    board = board_with(
        tmp_path,
        '[matrix]\nwidth = 4\nheight = 3\n[Zones]\nTop = [0, 0, 4, 1]\n[[Look]]\nName = "Open now"\nSeconds = 5\n'
        '[[Look.Layer]]\nEffect = "FIRE"\nzone = "top"\npalette = "lava"\n[[Look.Layer]]\nshow = "logo.png"\n'
        '[[Look]]\nshow = "logo.png"\nfade = 0\n[button]\npin = 0\nhold = "open-now"\n[knob]\npin = 26',
        "idle_seconds = 2.5",
    )
    packed = with_packed_shows(board)
    [name] = packed.programme.shows  # one file for both layers
    settings = json.loads(packed.files()["ucsled.json"])
    fire = {"effect": "fire", "zone": "Top", "palette": "lava"}
    assert settings["looks"] == [
        {"name": "Open now", "seconds": 5, "layers": [fire, {"show": name}]},
        {"name": "Look 2", "fade": 0, "layers": [{"show": name}]},
    ]
    assert (settings["power_on"], settings["buttons"]) == ("looks", [{"pin": 0, "hold": "Open now"}])
    assert board_from_settings(settings) == packed


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[zones]\nporch = [0, 13]", r"zone porch: .* stop <= the 12 pixels"),
        ("[zones]\nporch = [5, 5]", "start < stop"),
        ("[zones]\nporch = [-1, 5]", r"porch must be \[start, stop\] or"),
        ("[zones]\ntop = [0, 0, 2, 2]", r"needs a \[matrix\]"),
        ("[matrix]\nwidth = 4\nheight = 3\n[zones]\ntop = [3, 0, 2, 2]", "within the 4 x 3 matrix"),
        ("[[zones]]\na = [0, 1]", r"write \[zones\]"),
        ("[zones]\na = [0, 1]\nA = [1, 2]", "the same name"),
        (f'[zones]\nporch = [0, 5]\n{LOOK}zone = "proch"', "look 1: unknown zone proch; did you mean porch"),
        (f'{LOOK}zone = "porch"', r"name it below a \[zones\] line"),
        ('[[look]]\nname = "Dark"', "look 1: it needs a colour, an effect or a show"),
        ('[[look]]\neffect = "fier"', "did you mean fire"),
        ('[[look]]\ncolour = "0,0,0,255"', "no chip there has a white output"),
        ('[[look]]\neffect = "fire"\nshow = "logo.png"', "effect and show do not go together"),
        ('[[look]]\neffect = "fire"\ncolour = "red"\npalette = "ice"', "either a colour or a palette"),
        ('[[look]]\nshow = "gone.gif"', "there is no file .*gone.gif"),
        (f'{LOOK}[[look.layer]]\neffect = "fire"', r"move colour below a \[\[look.layer\]\]"),
        ('[[look]]\n[[look.layer]]\ncolour = "red"\nfade = 1', "layer 1: fade belongs to a look"),
        ('[[layer]]\ncolour = "red"', r"write \[\[look.layer\]\]"),
        (f"{LOOK}seconds = 0", "seconds must be from 0.1"),
        (f"{LOOK}brightness = 50", "brightness must be from 0 to 1"),
        (f"{LOOK}idle_seconds = 5", "idle_seconds belongs above the first table"),
        (f'{LOOK}name = "A"\n{LOOK}name = "a"', "look 2: there is already a look a"),
        (f'{LOOK}name = "Next"', "is what a button can do"),
        ('[[button]]\npin = 15\npress = "next"', r"there is no \[\[look\]\]"),
        (f"{LOOK}[[button]]\npin = 15", "it needs press or hold"),
        (f'{LOOK}[[button]]\npin = 15\npress = "nxt"', "did you mean next"),
        (f'{LOOK}[[button]]\npin = 2\npress = "next"', "pin 2 is used twice: by a strip and button 1"),
        (f'{LOOK}[[button]]\npin = 25\npress = "next"', "button 1: pin 25 is reserved"),
        (f'{LOOK}[[button]]\npin = 26\npress = "next"\n[knob]\npin = 26', "by button 1 and the knob"),
        ("[knob]\npin = 15", "a pin with an ADC, 26 to 28"),
        (f'{FADER}[[look]]\neffect = "comet"\nzone = [10, 14]', "only on a range with its whole strip"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    with pytest.raises(UcsledError, match=message):
        board_with(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", ["--power-on", "looks"], "there is no [[look]]"),
        ('[[look]]\nshow = "board.toml"', [], "board.toml is not a GIF"),
        (LOOK, ["--input", "15=0"], "--input drives the pins of a virtual Pico"),
        (LOOK, ["--seconds", 3], "--seconds needs --show or --text, or looks on a virtual Pico"),
    ],
)
def test_deploy_refuses_before_it_opens_the_port(ucsled, tmp_path, text, options, message):
    board_with(tmp_path, text)
    assert message in ucsled("deploy", "--board", tmp_path / "board.toml", "--port", "absent", *options, status=2)
