"""Matrices of several panels, on the host and on the Pico."""

import itertools
import json
import random
import re

import numpy as np
import pytest

import ucsled_host
from ucsled_host.boards.board_file import board_from_settings, read_board
from ucsled_host.boards.matrix import Matrix
from ucsled_host.cli import options
from ucsled_host.device import calls
from ucsled_host.errors import UcsledError

CORNERS = ("top-left", "top-right", "bottom-left", "bottom-right")
WIRINGS = list(itertools.product((False, True), CORNERS, (False, True)))
KEYS = ("serpentine", "start", "vertical", "panel_serpentine", "panel_start", "panel_vertical", "panel_turn")


@pytest.fixture
def board(tmp_path):
    def write(keys):
        strip = '[[strip]]\nchip = "UCS1904"\npin = 2\ncount = 16'
        (tmp_path / "board.toml").write_text(f"format = 1\n{strip}\n[matrix]\nwidth = 4\nheight = 4\n{keys}")
        return tmp_path / "board.toml"

    return write


@pytest.mark.parametrize(
    ("keys", "rows"),
    [
        ("", [[0, 1, 4, 5], [3, 2, 7, 6], [8, 9, 12, 13], [11, 10, 15, 14]]),
        ("panel_serpentine = true", [[0, 1, 4, 5], [3, 2, 7, 6], [12, 13, 8, 9], [15, 14, 11, 10]]),
        ("panel_serpentine = true\npanel_turn = true", [[0, 1, 4, 5], [3, 2, 7, 6], [14, 15, 10, 11], [13, 12, 9, 8]]),
        ("panel_vertical = true", [[0, 1, 8, 9], [3, 2, 11, 10], [4, 5, 12, 13], [7, 6, 15, 14]]),
        ('panel_start = "Bottom Right"', [[12, 13, 8, 9], [15, 14, 11, 10], [4, 5, 0, 1], [7, 6, 3, 2]]),
        ("vertical = true\nserpentine = false", [[0, 2, 4, 6], [1, 3, 5, 7], [8, 10, 12, 14], [9, 11, 13, 15]]),
    ],
)
def test_chain_runs_through_the_panels(board, keys, rows):
    read = read_board(board(f"panels = [2, 2]\n{keys}"))
    assert read.matrix.indices().tolist() == rows
    assert board_from_settings(json.loads(read.files()["ucsled.json"])) == read


def test_every_wiring_is_plain_matrices_side_by_side():
    for inner, outer, turn in itertools.product(WIRINGS, WIRINGS, (False, True)):
        panel, order = Matrix(3, 2, *inner).indices(), Matrix(4, 3, *outer).indices()
        turned = turn & (order // (3 if outer[2] else 4) % 2)
        wanted = np.block([[6 * order[y, x] + np.rot90(panel, 2 * turned[y, x]) for x in range(4)] for y in range(3)])
        keys = dict(zip(KEYS, (*inner, *outer, turn), strict=True))
        assert (Matrix(12, 6, panels=(4, 3), **keys).indices() == wanted).all(), keys


def test_settings_without_panels_name_none(board):
    stored = b'"matrix": {"width": 4, "height": 4, "serpentine": true, "start": "top-left", "vertical": false}'
    assert stored in read_board(board("")).files()["ucsled.json"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("panels = [3, 1]", "matrix: a matrix of 4 x 4 pixels does not divide into 3 x 1 panels"),
        ("panels = [1, 8]", "does not divide into 1 x 8 panels"),
        ("panels = 4", "panels must be [across, down]"),
        ("panels = [2, 2, 1]", "panels must be [across, down]"),
        ("panels = [0, 1]", "panels must be from 1"),
        ("panels = [2, true]", "panels must be a whole number"),
        ("panel_serpentine = false", "panel_serpentine needs panels"),
        ('panels = [2, 2]\npanel_start = "top"', "unknown panel_start top"),
        ("panels = [2, 2]\npanel_turn = 180", "panel_turn must be true or false"),
    ],
)
def test_mistake_is_named(board, keys, message):
    with pytest.raises(UcsledError, match=re.escape(message)):
        read_board(board(keys))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("panels=(3, 1)", "does not divide into 3 x 1 panels"),
        ("panels=(2, -2)", "does not divide into 2 x -2 panels"),
        ("panels=2", "panels must be two whole numbers"),
        ("panels=(2.0, 2)", "panels must be two whole numbers"),
        ("panels=(2, 2), panel_start='top'", "unknown corner top"),
        ("panel_turn=True", "panel_turn needs panels"),
        ("panel_start='top-right'", "panel_start needs panels"),
    ],
)
def test_pico_names_the_mistake(rig, keys, message):
    with pytest.raises(UcsledError, match=re.escape(message)):
        rig.run(f"from ucsled.draw import Canvas\nMatrix(Canvas(16), 4, 4, **dict({keys}))")


@pytest.mark.parametrize("target", ["[Strip('UCS1904', 2, 36)]", "[Bank('UCS1904', 2, 3, [7, 1, 12]), strip]"])
def test_every_call_draws_as_on_a_plain_matrix(rig, target):
    """The second target's lanes end in the middle of a panel's line."""
    rig.run(f"""
from ucsled.draw import Canvas, Palette
from ucsled.effects import Effect
strip = Strip('UCS1904', 8, 16)
target, plain, other = {target}, Canvas(36), Canvas(36)
runs = [run for each in target for run in (each if isinstance(each, Bank) else [each])]
other.load(bytes(range(100, 208)))
def each_pixel(call):
    for cell in range(36): call(cell % 6, cell // 6, 7 * cell, 255 - cell, 200)
def add_one(m):
    for cell in range(36): m[cell % 6, cell // 6] = (m[cell % 6, cell // 6][0] + 1, cell, 0)
CALLS = (
    lambda m: each_pixel(m.set_rgb), add_one, lambda m: each_pixel(m.set_hsv), lambda m: m.load(bytes(range(108))),
    lambda m: m.paint(bytes(range(0, 252, 7)), Palette("rainbow")), lambda m: m.blur(0.5),
    lambda m: m.blend(other, 0.25), lambda m: Effect(m, "plasma").step(),
)
def drawn(keys):
    both = Matrix(target, 6, 6, **keys), Matrix(plain, 6, 6, serpentine=False)
    for call in CALLS:
        for m in both: call(m)
        yield [pixel for run in runs for pixel in run], list(plain)
""")
    rng = random.Random(21)
    for panels in ((2, 3), (3, 2), (6, 1), (2, 2)):
        keys = dict(zip(KEYS, (*rng.choice(WIRINGS), *rng.choice(WIRINGS), panels[0] == 2), strict=True), panels=panels)
        cells = Matrix(6, 6, **keys).indices().ravel()
        for number, (chain, rows) in enumerate(rig.value(f"list(drawn({keys}))")):
            assert len(set(rows)) > 4
            assert [chain[at] for at in cells] == rows, (keys, number)


def test_scripts_matrix_has_the_board_files_panels(board):
    source = """
import ucsled.board
strips = ucsled.board.strips()
ucsled.board.matrix(strips).load(bytes(cell for cell in range(16) for _ in "RGB"))
strips[0].show()
"""
    [frame] = ucsled_host.run(source=source, board=board("panels = [2, 1]\nserpentine = false"), port="sim").frames
    assert [red for red, _, _ in frame] == [0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15]


def test_effect_from_the_host_follows_the_panels(ucsled, board):
    def shown(keys):
        path = board(keys)
        frames = ucsled("effect", "plasma", "--frames", 1, "--board", path, "--port", "sim", "--json")["frames"]
        return frames[0], np.array(frames[0])[read_board(path).matrix.indices()].tolist()

    (chain, picture), (plain_chain, plain_picture) = shown("panels = [2, 2]"), shown("")
    assert chain != plain_chain
    assert picture == plain_picture


def test_an_effect_on_panels_asks_for_a_deploy_over_older_firmware(rig):
    older = calls.Calls(rig.repl)
    older.version = 3
    with pytest.raises(UcsledError, match="too old for panels; run `ucsled deploy`"):
        older.start_effect("plasma", 1, {}, Matrix(4, 4, panels=(2, 2)).settings())


def test_resizing_keeps_the_panels_or_says_why_it_cannot(board, monkeypatch):
    monkeypatch.setattr(options, "deployed_board", lambda *_: read_board(board("panels = [2, 2]")))
    given = dict.fromkeys(["chip", "count", "pin", "mode", "order"])
    assert options.chosen_board(None, given | {"matrix": Matrix(8, 2)}, "sim").matrix == Matrix(8, 2, panels=(2, 2))
    with pytest.raises(UcsledError, match="5 x 4 pixels does not divide into 2 x 2 panels"):
        options.chosen_board(None, given | {"matrix": Matrix(5, 4)}, "sim")
