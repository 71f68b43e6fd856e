"""An effect's options reach the Pico: from the command line, and from a board file at power-on."""

import json

import pytest

import ucsled_host
from ucsled_host.boards.board_file import amended, board_from_settings, read_board
from ucsled_host.boards.effects import EFFECTS, PALETTES, effect_options
from ucsled_host.boards.matrix import MAP_FILE
from ucsled_host.device.connection import open_connection
from ucsled_host.device.session import Target
from ucsled_host.errors import UcsledError

STRIP = '[[strip]]\nchip = "UCS1904"\npin = 2\ncount = 24\n'
SIM = ("--port", "sim", "--frames", 4, "--json")
RED_BLUE = [[255, 0, 0], [0, 0, 255]]


@pytest.fixture
def board_file(tmp_path):
    def write(tables, top=""):
        (tmp_path / "board.toml").write_text(f"format = 1\n{top}\n{STRIP}{tables}")
        return tmp_path / "board.toml"

    return write


def by_script(target, arguments):
    source = (
        "from ucsled import Matrix, Strip, effects\nstrip = Strip('UCS1904', 2, 24)\n"
        f"effects.run({target}, {arguments}, frames=4)"
    )
    return [list(map(list, frame)) for frame in ucsled_host.run(source=source).frames]


def test_the_host_knows_the_firmwares_effects_and_palettes():
    source = (
        "from ucsled import draw, effects\nprint(*sorted(draw.Palette.NAMES))\n"
        "try: effects.Effect(draw.Canvas(1), 'disco')\nexcept ValueError as error: print(error)"
    )
    palettes, effects = ucsled_host.run(source=source).output.splitlines()
    assert tuple(palettes.split()) == PALETTES
    assert tuple(effects.split("known: ")[1].split(", ")) == EFFECTS


def test_the_command_draws_what_a_script_does(ucsled):
    options = ("--chip", "UCS1904", "--matrix", "6x4", "--speed", 3, "--palette", "red,blue")
    frames = ucsled("effect", "Plasma", *options, *SIM)["frames"]
    assert frames == by_script("Matrix(strip, 6, 4)", "'plasma', speed=3, palette=[0xFF0000, 0xFF]")
    assert frames != by_script("strip", "'plasma', speed=3, palette=[0xFF0000, 0xFF]")
    assert frames != by_script("Matrix(strip, 6, 4)", "'plasma', palette=[0xFF0000, 0xFF]")


def test_a_deployed_effect_starts_with_its_options(ucsled, board_file):
    path = board_file('[effect]\nspeed = 2\npalette = "Ocean"', 'power_on = "flow"')
    frames = ucsled("deploy", "--board", path, *SIM)["frames"]
    assert frames == by_script("strip", "'flow', speed=2, palette='ocean'")


def test_a_map_must_be_on_the_pico_for_an_effect_that_follows_it(board_file, tmp_path):
    (tmp_path / "map.json").write_text('{"width": 2, "height": 2, "map": [3, -1, 0, 1]}')
    with open_connection(Target("sim", read_board(board_file('[matrix]\nmap = "map.json"')))) as link:
        link.play_effect("plasma", 1, {})
        for change in (f"open({MAP_FILE!r}, 'wb').close()", f"import os\nos.remove({MAP_FILE!r})"):
            link.run(change)
            with pytest.raises(UcsledError, match="needs this board's map on the Pico"):
                link.play_effect("plasma", 1, {})
        link.play_effect("comet", 1, {})


def test_options_are_stored_read_back_and_kept_by_a_change(board_file):
    board = read_board(board_file('[Effect]\nColour = "orange"\nspeed = 2'))
    stored = json.loads(board.files()["ucsled.json"])
    assert stored["effect"] == {"colour": [255, 165, 0], "speed": 2.0}
    assert amended(board_from_settings(stored), {"order": "BRG"}).settings()["effect"] == stored["effect"]
    assert "effect" not in read_board(board_file("")).settings()


@pytest.mark.parametrize(
    "palette",
    [
        "red,blue",
        " Red  blue ",
        "ff0000, #0000ff",
        "255,0,0 0,0,255",
        "255,0,0,0,0,255",
        "(255, 0, 0); (0, 0, 255)",
        "255,0,0,0000ff",
        "rgb(255, 0, 0),blue",
        ["red", [0, 0, 255]],
        [0xFF0000, "0,0,255"],
    ],
)
def test_a_palette_is_read_as_people_write_it(palette):
    assert effect_options({"palette": palette}) == {"palette": RED_BLUE}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ("[effect]\nspeed = 0", "effect: speed must be a number above 0 and up to 100, not 0"),
        ("[effect]\nspeed = true", "speed must be a number"),
        ('[effect]\npalette = "larva"', "did you mean lava?"),
        ('[effect]\npalette = ["red"]', "2 to 256 colours"),
        ("[effect]\npalette = 5", "2 to 256 colours"),
        ('[effect]\npalette = ["red", [0, 0, 256]]', "palette: [0, 0, 256] is not a colour"),
        ("[effect]\ncolour = [1, 2, 3, 4]", "without a white value"),
        ('[effect]\ncolour = "red"\npalette = "ice"', "not both"),
        ('[effect]\ncolor = "red"', "did you mean colour?"),
        ('[effect]\nname = "fire"', 'power_on = "fire"'),
        ('palette = "lava"', "move it below an [effect] line"),
    ],
)
def test_a_mistake_in_the_board_file_is_named(board_file, tables, message):
    with pytest.raises(UcsledError) as error:
        read_board(board_file(tables))
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--speed", "101", "up to 100"),
        ("--speed", "nan", "up to 100"),
        ("--palette", "red", "unknown palette red"),
        ("--palette", "red,bleu", "bleu is not a colour"),
        ("--palette", "", "2 to 256 colours"),
        ("--colour", "0,0,0,9", "without a white value"),
    ],
)
def test_a_bad_option_is_named_before_any_device_is_touched(ucsled, tmp_path, option, value, message):
    assert message in ucsled("effect", "fire", option, value, "--port", tmp_path / "absent", status=2)
