"""A UCS3906's shades and effects, judged by what the chip's model holds."""

import colorsys
import itertools
import random

import numpy as np
import pytest

from rig import only_emu, only_sim, random_pixels

PINS = "data=10, clock=11, latch=12, speed=13"
ORANGE, DIM_BLUE, RED = (255, 165, 0), (0, 0, 40), (255, 0, 0)
HOLDABLE = np.array([each for t in range(129) for each in itertools.product((0, 128, t, 128 - t), repeat=3)])


def shaded(rig, pixels, keywords=""):
    rig.run(f"f = FadeStrip({len(pixels)}, {PINS}, shades=True, {keywords})\nf[:] = {pixels}\nf.show()")


def assert_nearest(rig, pixels):
    held = np.rint(np.array(rig.frames(10)[-1]) * 128 / 255)
    for wanted, levels in zip(np.array(pixels) * 128 / 255, held, strict=True):
        assert ((levels - wanted) ** 2).sum() == pytest.approx(((HOLDABLE - wanted) ** 2).sum(axis=1).min()), wanted
    assert rig.violations == []


@pytest.mark.quick
def test_each_pixel_goes_to_the_nearest_colour_in_the_background(rig):
    pixels = [ORANGE, (1, 1, 40), (128, 127, 0), (1, 0, 254), *random_pixels(random.Random(1), 17)]
    shaded(rig, pixels, "order='BRG'")
    assert rig.value("f.busy()") is True
    rig.pico.sleep(0.64)
    assert rig.value("f.busy(), list(f)") == (False, pixels)
    assert rig.frames(10)[-1][:2] == [ORANGE, DIM_BLUE]
    assert_nearest(rig, pixels)
    assert len(rig.toggles(13)) == 2 * 64


@only_sim
def test_every_hue_and_every_level_of_the_plain_colours_is_within_1(rig):
    hues = [tuple(round(255 * part) for part in colorsys.hsv_to_rgb(hue / 90, 1, 1)) for hue in range(90)]
    plain = list(itertools.product((0, 1), repeat=3))[1:]
    levels = [tuple(level * part for part in plain[level % 7]) for level in range(256)]
    wanted = sorted(hues + levels, key=lambda colour: max(min(value, 255 - value) for value in colour))
    for first in range(0, len(wanted), 30):  # like ones together, which takes few latches
        shaded(rig, wanted[first : first + 30])
        rig.run("f.wait()")
        assert np.abs(np.array(rig.frames(10)[-1]) - wanted[first : first + 30]).max() <= 1


def test_a_show_during_the_way_ends_right(rig):
    rng = random.Random(2)
    pixels = random_pixels(rng, 6)
    shaded(rig, pixels)
    for _ in range(3):
        changes = [(rng.randrange(6), rng.choice([RED, (0, 9, 0), *random_pixels(rng, 1)])) for _ in range(5)]
        rig.run(f"for at, f[at] in {changes}: f.show(); time.sleep_us(7 + 6100 * at)\nf.wait()")
        pixels = [dict(changes).get(at, pixel) for at, pixel in enumerate(pixels)]
        assert_nearest(rig, pixels)


def test_a_loop_of_shows_lets_the_way_end(rig):
    shaded(rig, [DIM_BLUE, RED])
    rig.run("while f.busy(): f[1] = (0, 255 - f[1][1], 0); f.show()")
    blues = [frame[0][2] for frame in rig.frames(10)]
    assert (blues, blues[-1], rig.violations) == (sorted(blues), 40, [])


def test_pixels_that_do_not_change_are_left_alone_where_the_chip_allows(rig):
    shaded(rig, [DIM_BLUE, RED, RED])
    rig.run("f.wait()")
    held = len(rig.frames(10))
    rig.run("f.show()\nf[1] = 0x00FF00\nf.show()\nf.wait()")
    assert rig.frames(10)[held:] == [[DIM_BLUE, RED, RED], [DIM_BLUE, (0, 255, 0), RED]]
    rig.run("f[1] = (0, 8, 0)\nf.show()\nf.deinit()")
    assert {frame[2] for frame in rig.frames(10)} == {RED}
    assert max(frame[0] for frame in rig.frames(10)) == DIM_BLUE
    assert rig.frames(10)[-1] == [DIM_BLUE, (0, 8, 0), RED]


def test_shades_and_fades_by_hand_take_turns(rig):
    shaded(rig, [DIM_BLUE, RED])
    rig.run("f.set(1, OFF, FADE_UP, OFF)\nf.wait()\nf.show()\nf.step_fades(4)")
    assert rig.frames(10)[-1] == [(0, 0, 48), (0, 8, 0)]
    rig.run("f.run_fades(50)\nf[1] = 0\nf.show()")
    rig.pico.sleep(0.2)
    assert (rig.frames(10)[-1], rig.violations) == ([DIM_BLUE, (0, 0, 0)], [])


def test_wait_ends_inside_a_callback(rig):
    rig.run(f"""
        f, done = FadeStrip(1, {PINS}, shades=True), []
        f[0] = {DIM_BLUE}
        def callback(_): f.show(); f.wait(); done.append(True)
        timer = machine.Timer(mode=machine.Timer.ONE_SHOT, period=1, callback=callback)
        while not done: time.sleep_ms(10)
    """)
    assert (rig.frames(10)[-1], rig.violations) == ([DIM_BLUE], [])


@only_emu
def test_the_way_takes_no_heap(rig):
    shaded(rig, [ORANGE, DIM_BLUE])
    rig.run("gc.collect(); before = taken = gc.mem_alloc()\nwhile f.busy(): pass\ntaken = gc.mem_alloc() - before")
    assert rig.value("taken") < 100


def test_shades_load_only_when_asked_for(rig):
    rig.soft_reset()
    rig.run(f"import sys\nFadeStrip(1, {PINS}).show()")
    assert "ucsled._fade.shades" not in rig.value("list(sys.modules)")
    assert rig.failure(f"FadeStrip(1, {PINS}, shades='yes')").startswith("ValueError: shades must be True or False")


def play(rig, name, frames, keywords="", shades=False):
    """Beside a UCS1904. Gives what each of the two shows just before each next frame."""
    rig.run(f"""
        import ucsled.effects
        strips = [FadeStrip(12, {PINS}, shades={shades}), Strip('UCS1904', 2, 12)]
        ucsled.effects.run(strips, {name!r}, frames={frames}, {keywords})
    """)
    assert rig.violations == []
    latest = np.searchsorted(rig.times_ns(10), rig.times_ns(2)) - 1
    return np.array(rig.frames(10))[latest], np.array(rig.frames(2))


@pytest.mark.parametrize(("speed", "shades"), [(1, False), (1.5, True)])
def test_rainbow_has_the_hues_that_other_chips_have(rig, speed, shades):
    faded, drawn = play(rig, "rainbow", 32, f"speed={speed}", shades)
    assert np.abs(faded - drawn)[16:].max() < 40


def test_breathe_swells_and_fades(rig):
    faded, _ = play(rig, "breathe", 31, "colour=(0, 2, 90), speed=3")
    assert not faded[..., :2].any()
    assert np.abs(faded[..., 2].T - 17 * (15 - np.abs(np.arange(31) - 15))).max() < 20


def test_comet_has_a_tail(rig):
    faded, _ = play(rig, "comet", 12, "colour=0xFF0000")
    assert np.abs(faded[-1, :, 0] - np.clip(25.5 * np.arange(-1, 11), 0, 255)).max() < 12


def test_chase_is_brightest_at_every_fourth_pixel(rig):
    faded, _ = play(rig, "chase", 16)
    for frame in 0, 12, 15:
        assert np.flatnonzero(faded[frame, :, 0] > 240).tolist() == list(range(frame // 3 % 4, 12, 4))
    assert faded[15, 1, 0] > faded[15, 0, 0] > faded[15, 3, 0] > faded[15, 2, 0] < 30


def test_wipe_needs_no_fade(rig):
    faded, drawn = play(rig, "wipe", 8, "speed=10")
    assert np.array_equal(faded, 255 * (drawn > 0))


@pytest.mark.parametrize(("name", "keywords"), [("plasma", ""), ("sparkle", ""), ("rainbow", "palette='lava'")])
def test_other_effects_leave_it_dark_beside_other_chips_and_are_refused_on_it_alone(rig, name, keywords):
    faded, drawn = play(rig, name, 2, keywords)
    assert (faded.any(), drawn.any()) == (False, True)
    refusal = rig.failure(f"ucsled.effects.run(Matrix(strips[0], 4, 3), {name!r}, {keywords})")
    assert refusal.startswith(f"ValueError: a UCS3906 cannot show {name}")
    assert refusal.endswith("it can show breathe, chase, comet, rainbow, wipe")
