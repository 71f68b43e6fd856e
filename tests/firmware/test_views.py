"""Views of strips and matrices, and copies into slices."""

import random

import numpy as np
import pytest

from rig import only_emu, only_sim, random_pixels

START = "from ucsled.draw import *\nfrom ucsled._probe.stopwatch import cost\npalette = Palette('rainbow')\n"
RUNS = ["Strip('UCS2904B', 2, 12)", "Bank('UCS2904B', 2, 3, 12)[1]", "Canvas(20, 4).view(5, -3)"]
MATRICES = [
    "Matrix(Canvas(48), 8, 6)",
    "Matrix(Bank('UCS1904', 2, 3, [5, 30, 13]), 8, 6, vertical=True, start='bottom-right')",
    "Matrix(Canvas(48), 8, 6, panels=(2, 2), panel_turn=True)",
    "Matrix(Canvas(100), 10, 10).view(1, 3, 8, 6)",
]


@pytest.mark.parametrize("make", RUNS)
def test_a_view_draws_as_a_strip_of_its_own_and_on_nothing_else(rig, make):
    pixels = random_pixels(random.Random(1), 12, 4)
    rig.run(f"{START}whole = {make}\nview, alone, other = whole.view(3, -4), Canvas(5, 4), Canvas(5, 4)")
    for call in (
        *("p.fill(7, 1)", "p[-1] = 5", "p.set_rgbw(0, 1, 2, 3, 4)", "p.set_hsv(2, 9, 99, 199)", "p.rotate(2)"),
        *("p.fade(0.5)", "p.blur(0.5)", "p.blend(other, 0.5)", "p.gradient((0, 1, 1), (99, 1, 1))", "p[::2] = 3"),
        *("p.paint(b'abcde', palette)", "p.load(b'rgbw', 4)"),
    ):
        rig.run(f"whole[:] = {pixels}\nalone[:] = {pixels[3:8]}\nfor p in view, alone: {call}")
        assert rig.value("list(whole)") == pixels[:3] + rig.value("list(alone)") + pixels[8:] != pixels, call
    assert rig.failure("view[5] = 1").startswith("IndexError")
    assert rig.failure("whole.view(4, 4)").startswith("ValueError: a view needs at least one")


def picture(rig, name):
    return np.array(rig.value(f"[[{name}[x, y] for x in range({name}.width)] for y in range({name}.height)]"))


@pytest.mark.parametrize("make", MATRICES)
def test_a_rectangle_draws_as_a_matrix_of_its_own_and_on_nothing_else(rig, make):
    before = np.random.default_rng(0).integers(0, 256, (6, 8, 3), np.uint8)
    rig.run(f"{START}whole = {make}\nview, alone = whole.view(2, 1, 5, 4), Matrix(Canvas(20), 5, 4)")
    for call in (
        *("p.fill(7)", "p.fade(0.5)", "p[4, 3] = 5", "p.set_rgb(1, 2, 3, 4, 5)", "p.blur(0.5)"),
        *("p.blend(Canvas(20), 0.5)", "p.paint(bytes(range(0, 200, 10)), palette)", "p.load(bytes(range(60)))"),
    ):
        rig.run(f"whole.load({before.tobytes()})\nalone.load({before[1:5, 2:7].tobytes()})")
        rig.run(f"for p in view, alone: {call}")
        wanted = before.copy()
        wanted[1:5, 2:7] = picture(rig, "alone")
        assert (wanted != before).any() and picture(rig, "whole").tolist() == wanted.tolist(), call
    assert rig.failure("whole.view(4, 0, 5, 1)") == "ValueError: width must be from 1 to 4, not 5"
    assert rig.failure("view.set_rgb(5, 0, 1, 1, 1)").startswith("IndexError")


@only_sim
def test_a_rectangle_of_a_map_passes_over_its_gaps(rig):
    places = np.array([(0, 0, 1), (0, 2, 0), (1, 0, 2), (1, 1, 3)], "<u2")
    rig.run(f"{START}with open('gaps.map', 'wb') as file: file.write({places.tobytes()})\nrun = Canvas(5)")
    rig.run("view = Matrix(run, 3, 2, _map='gaps.map').view(0, 0, 3, 2)\nview.load(bytes(range(18)))\nview.blur(0)")
    assert rig.value("list(run)") == [(6, 7, 8), (0, 1, 2), (9, 10, 11), (12, 13, 14), (0, 0, 0)]


@only_emu
def test_a_view_takes_no_heap_to_draw_on(rig):
    rig.run(f"{START}run, area = Canvas(64).view(4, 36), Matrix(Canvas(64), 8, 8).view(2, 0, 4, 8)\nfield = bytes(32)")
    for call in ("run.fill(9)", "run.paint(field, palette)", "area.paint(field, palette)", "area.fill(9)"):
        assert rig.value(f"({call}, cost(lambda: {call})[1])[1]") == 0, call


@pytest.mark.parametrize("make", RUNS)
def test_pixels_are_copied_into_a_slice_as_their_list_would_be(rig, make):
    pixels = random_pixels(random.Random(2), 12, 4)
    rig.run(f"{START}p, white, plain = {make}, Canvas(4, 4), Canvas(4)\nwhite[:] = {pixels[:4]}\nplain.fill(9)")
    for where, given in [("2:6", "white"), ("::-3", "white"), ("8:", "plain"), ("1:", "p.view(0, -1)"), ("::-1", "p")]:
        bulk, listed = (
            rig.run(f"p[:] = {pixels}\np[{where}] = {each}\nprint(list(p))") for each in (given, f"list({given})")
        )
        assert bulk == listed != f"{pixels}\r\n"
    assert rig.failure("p[:] = white") == "ValueError: the slice has 12 pixels, not 4"
    assert rig.failure("plain[:] = white").startswith("ValueError: a colour is 3")
