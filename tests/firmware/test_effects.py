"""The built-in effects, and the calls on fields that they are made of."""

import math
import random
import zlib

import numpy as np
import pytest

from rig import Rig, only_emu, only_sim
from ucsled_host.boards.effects import EFFECTS, FIRST_EFFECTS

PAINTED = sorted(set(EFFECTS) - set(FIRST_EFFECTS))
START = """
from ucsled import effects
from ucsled.draw import *
def drawn(name, steps, width=24, height=0, bpp=3, depth=8, **options):
    canvas = Canvas(width * (height or 1), bpp, depth)
    target = Matrix(canvas, width, height, serpentine=False) if height else canvas
    effect, frames = effects.Effect(target, name, **options), []
    for _ in range(steps):
        effect.step()
        frames.append(list(canvas))
    return frames
"""
# The same numbers on every interpreter.
DICE = """
class dice:
    last = 1
    def randrange(count):
        dice.last = dice.last * 75 % 65537
        return dice.last % count
"""
# CRC-32 of 130 frames on 7 pixels, as the released firmware sends them.
RELEASED = {
    "breathe": 0xEB1DA5DB,
    "chase": 0xBB05FC19,  # corrected: it started empty
    "comet": 0x04F62867,
    "rainbow": 0xAEF6ED05,
    "sparkle": 0x56331825,
    "wipe": 0x63F5EEF5,
}


@pytest.fixture
def drawn(rig):
    """An effect's frames on a canvas, as an array."""
    rig.run(START)
    return lambda *arguments, **options: np.array(rig.value(f"drawn(*{arguments!r}, **{options!r})"))


@only_sim
@pytest.mark.parametrize("name", FIRST_EFFECTS)
def test_first_effects_keep_their_frames(rig, name):
    rig.run(f"""{START}{DICE}
from ucsled._effects import classic
real, classic.random = classic.random, dice
effects.run(Strip('UCS1904', 2, 7), {name!r}, frames=130)
classic.random = real""")
    assert zlib.crc32(np.array(rig.frames(), np.uint8).tobytes()) == RELEASED[name]


@only_sim
def test_first_effects_load_no_drawing_code(port):
    loaded = "[name for name in sys.modules if name.split('.')[-1] in ('palette', 'painting', 'noise', 'fields')]"
    with Rig.start(port) as rig:
        rig.run("import sys\nfrom ucsled import effects\nstrip = Strip('UCS1904', 2, 3)")
        rig.run(f"for name in {FIRST_EFFECTS}: effects.run(strip, name, 0xFF, 2, speed=2)")
        assert rig.value(loaded) == []
        rig.run("effects.run(strip, 'fire', frames=1)")
        assert rig.value(loaded)


@pytest.mark.parametrize("name", EFFECTS)
def test_effect_moves_at_30_fps(rig, name):
    rig.run(f"from ucsled import effects\neffects.run(Strip('UCS1904', 2, 60), {name.upper()!r}, frames=5)")
    assert len({str(frame) for frame in rig.frames()}) > 1
    assert np.diff(rig.times_ns()) == pytest.approx([1e9 / 30] * 4, rel=0.04)


@only_sim
@pytest.mark.parametrize("name", EFFECTS)
def test_effect_takes_a_palette_and_any_size_and_speed(drawn, name):
    green = drawn(name, 12, 8, 6, palette=[0x004000, (0, 255, 0)], colour=0xFF0000)
    assert green.any(axis=(0, 1)).tolist() == [False, True, False]
    for width, height, speed in ((1, 0, 100), (1, 5, 0.001), (2, 2, 7.3), (300, 1, 100)):
        assert drawn(name, 3, width, height, 4, speed=speed).shape == (3, width * (height or 1), 4)


@only_sim
@pytest.mark.parametrize("name", sorted(set(EFFECTS) - {"rainbow", "fire"}))
def test_a_colour_is_at_the_pixels_depth(drawn, name):
    blue = drawn(name, 45, 24, depth=10, colour=(0, 0, 1023))
    assert blue.any(axis=(0, 1)).tolist() == [False, False, True]
    assert blue.max() > 512


@only_sim
@pytest.mark.parametrize("name", ["breathe", "chase", "fire", "flow", "plasma", "rainbow", "waves", "wipe"])
def test_speed_scales_time(drawn, name):
    usual = drawn(name, 71, 9)
    assert drawn(name, 11, 9, speed=7).tolist() == usual[::7].tolist()
    assert drawn(name, 21, 9, speed=0.25)[::4].tolist() == usual[:6].tolist()


@only_sim
@pytest.mark.parametrize("name", PAINTED)
def test_a_matrix_changes_both_ways(drawn, name):
    picture = drawn(name, 6, 12, 10)[-1].reshape(10, 12, 3)
    assert np.diff(picture, axis=0).any()
    assert np.diff(picture, axis=1).any()


@only_sim
def test_fire_burns_at_the_bottom_and_at_a_strips_start(drawn):
    rows = drawn("fire", 10, 8, 8, speed=9).reshape(10, 8, -1).mean(axis=(0, 2))
    assert rows[-1] > 5 * rows[0]
    along = drawn("fire", 10, speed=9).mean(axis=(0, 2))
    assert along[0] > 5 * along[-1]


@only_sim
def test_a_step_shows_one_frame_of_a_lanes_bank(rig):
    rig.run(f"{START}bank = Bank('UCS1904', 2, 2, 3)\neffects.Effect(bank[1], 'comet', colour=0xFF).step()")
    assert (rig.frames(2), rig.frames(3)) == ([[(0, 0, 0)] * 3], [[(0, 0, 255), (0, 0, 0), (0, 0, 0)]])


@only_sim
def test_stored_options_reach_the_effect(rig, drawn):
    layout = {"width": 3, "height": 2, "serpentine": False}
    for name, options, expected in (
        ("flow", {"speed": 9.0, "palette": [[9, 0, 0], [0, 0, 200]]}, {"speed": 9, "palette": [0x090000, 200]}),
        ("comet", {"colour": [0, 255, 0]}, {"colour": 0x00FF00}),
    ):
        rig.forget()
        rig.run(f"ucsled._host.effect([Strip('UCS3903', 2, 6)], {name!r}, 3, {options}, {layout})")
        assert np.array(rig.frames()).tolist() == drawn(name, 3, 3, 2, depth=10, **expected).tolist()


@only_sim
@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("effects.run([], 'disco')", f"ValueError: unknown effect disco; known: {', '.join(EFFECTS)}"),
        ("effects.run(5, 'fire')", "TypeError: expected a Strip"),
        ("drawn(None, 1)", "TypeError: an effect's name"),
        ("drawn('fire', 1, speed=0)", "ValueError: speed must be above 0 and at most 100, not 0"),
        ("drawn('wipe', 1, speed=101)", "ValueError: speed must be"),
        ("drawn('wipe', 1, speed=float('nan'))", "ValueError: speed must be"),
        ("drawn('wipe', 1, speed='2')", "TypeError: speed must be a number"),
        ("drawn('wipe', 0, palette='mud')", "ValueError: unknown palette mud"),
        ("drawn('rain', 0, colour=(256, 0, 0))", "ValueError: a colour is 3 whole numbers"),
        ("add(b'ab', 1)", "TypeError: the field must be a bytearray"),
        ("add(field, 256)", "ValueError: amount must be from -255 to 255"),
        ("add(field, 0.5)", "TypeError: amount must be a whole number"),
        ("wave([0], 1)", "TypeError: the field must be a bytearray"),
        ("wave(field, 3)", "ValueError: a field of 4 values has no whole rows of 3"),
        ("wave(field, 0)", "ValueError: width must be at least 1"),
        ("wave(field, 2, 0.5)", "TypeError: phase, step_x and step_y must be whole numbers"),
        ("wave(field, 2, weight=257)", "ValueError: weight must be from 0 to 256"),
    ],
)
def test_a_mistake_is_named(rig, call, message):
    rig.run(START + "field = bytearray(b'abcd')")
    assert rig.failure(call).startswith(message)
    assert rig.value("bytes(field)") == b"abcd"


def test_add_and_wave_are_plain_arithmetic(rig):
    rng = random.Random(1)
    rig.run(START)
    for width, height in ((1, 1), (7, 5), (1, 9), (40, 1), (3, 0)):
        before = rng.randbytes(width * height)
        for added in (-255, -40, 0, 90, 255):
            rig.run(f"field = bytearray({before})\nadd(field, {added})")
            sums = np.array(list(before)) + added
            assert rig.value("list(field)") == sums.clip(0, 255).tolist()
        for weight in (0, 77, 256):
            phase, step_x, step_y = (rng.randrange(-(1 << bits), 1 << bits) for bits in (70, 17, 13))
            rig.run(f"field = bytearray({before})\nwave(field, {width}, {phase}, {step_x}, {step_y}, {weight})")
            angles = [(phase + x * step_x + y * step_y) % 65536 // 256 for y in range(height) for x in range(width)]
            sines = [127.5 + 127.5 * math.sin(angle * math.tau / 256) for angle in angles]
            mixed = [old + (sine - old) * weight / 256 for old, sine in zip(before, sines, strict=True)]
            assert rig.value("list(field)") == pytest.approx(mixed, abs=1)


@only_emu
def test_add_and_wave_take_no_heap(rig):
    rig.run(f"{START}from ucsled._probe.stopwatch import cost\nfield = bytearray(64)")
    for call in ("add(field, -3)", "wave(field, 8, -5, 900, weight=99)"):
        assert rig.value(f"cost(lambda: {call})[1]") == 0


@pytest.mark.parametrize("make", ["Strip('UCS1904', 2, 10)", "Bank('UCS1904', 2, 2, [3, 10])[1]"])
def test_chase_lights_every_fourth_pixel_and_only_those_from_its_first_frame(rig, make):
    rig.run(f"from ucsled.effects import Effect\ns = {make}\ns.fill(0x123456)\nchase = Effect(s, 'chase', colour=255)")
    for frame in range(13):
        lit = [(0, 0, 255 * (at % 4 == frame // 3 % 4)) for at in range(10)]
        assert rig.value("chase.step() or list(s)") == lit
