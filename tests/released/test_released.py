"""What the releases read and stored, under today's host and firmware."""

import dataclasses
import json
from pathlib import Path

import pytest

from ucsled_host.boards.board_file import read_board
from ucsled_host.device.deployed import stored_board
from ucsled_host.device.session import Target, session
from ucsled_host.errors import UcsledError
from ucsled_host.media.stored import check_stored
from ucsled_host.result import Result, recording_of

FIRST, SECOND = (Path(__file__).parent / commit for commit in ("e23b509", "9750158"))


def stored_files(folder):
    return {path.name: path.read_bytes() for path in folder.glob("ucsled.*")}


@pytest.mark.parametrize(("folder", "power_on"), [(FIRST, "rainbow"), (SECOND, "show")], ids=["e23b509", "9750158"])
def test_the_board_file_and_what_was_stored_of_it_give_one_board(folder, power_on):
    board, files = dataclasses.replace(read_board(folder / "board.toml"), power_on=power_on), stored_files(folder)
    settings = json.loads(files["ucsled.json"])
    assert {key: board.settings()[key] for key in settings} == settings
    assert board.files().get("ucsled.map") == files.get("ucsled.map")
    with session(Target("sim"), blank=True) as repl:
        repl.port.pico.write_files(files)
        found = stored_board(repl)
    assert found.pico.name == settings.get("board", "pico")  # which the first release did not store
    assert dataclasses.replace(found, pico=board.pico) == board


def test_the_show_passes_for_its_board_only():
    show = stored_files(SECOND)["ucsled.show"]
    check_stored(show, read_board(SECOND / "board.toml"))
    with pytest.raises(UcsledError, match="made for other pixels"):
        check_stored(show, read_board(FIRST / "board.toml"))


def run(port, folder, code):
    """What the code prints, and each frame with its chains end to end."""
    result = Result()
    with session(Target(port, read_board(folder / "board.toml"), recording=recording_of(result))) as repl:
        for name, data in stored_files(folder).items():
            repl.run(f"with open({name!r}, 'wb') as file: file.write({data!r})")
        printed = repl.run(f"import ucsled.board, ucsled.show\nstrips = ucsled.board.strips()\n{code}")
        repl.port.sleep(0.01)
    assert result.violations == []
    chains = zip(*(strip.frames for strip in result.strips), strict=True)
    return printed, [[list(pixel) for chain in frame for pixel in chain] for frame in chains]


def test_the_firmware_plays_the_show(port):
    shown = json.loads((SECOND / "shown.json").read_text())["frames"]
    assert run(port, SECOND, f"ucsled.show.play(strips, frames={2 * len(shown)})")[1] == shown * 2


@pytest.mark.parametrize(
    ("folder", "places"),
    [(FIRST, [21, 11, 1, 0, 10, 20, 0, 0, 0, 0]), (SECOND, [0, 1, 3, 13, 12, 11, 10])],
    ids=["e23b509", "9750158"],
)
def test_the_firmware_lays_out_the_matrix(folder, places):
    """Each place is given 10 y + x as its red."""
    layout = json.loads(stored_files(folder)["ucsled.json"])["matrix"]
    code = f"""matrix = ucsled.board.matrix(strips)
for y in range({layout["height"]}):
    for x in range({layout["width"]}):
        matrix[x, y] = 10 * y + x, 0, 0
print([pixel[0] for run in [strips[0][0], strips[0][1]] + strips[1:] for pixel in run])"""
    assert json.loads(run("sim", folder, code)[0]) == places
