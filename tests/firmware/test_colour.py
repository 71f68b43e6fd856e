"""The pipeline, on real viper, against plain floating point."""

import random

import numpy as np
import pytest

from rig import only_emu, random_pixels, shape_of


def reference(pixels, depth, full, brightness=1, gamma=1, balance=(1, 1, 1), extract_white=False):
    light = (np.array(pixels) / (2**depth - 1)) ** gamma
    if extract_white:
        tint = (np.array((255, 255, 255) if extract_white is True else extract_white) / 255) ** gamma
        common = np.minimum((light[:, :3][:, tint > 0] / tint[tint > 0]).min(axis=1), 1 - light[:, 3])
        light += common[:, None] * [*-tint, 1]
    return light * brightness * [*balance, 1][: light.shape[1]] * full


@pytest.mark.quick
@pytest.mark.parametrize(
    ("chip", "depth", "settings"),
    [
        ("UCS1904", 8, {"brightness": 0.3}),
        ("UCS1904", 8, {"gamma": 2.2, "balance": (1, 0.8, 0.6), "brightness": 0.9}),
        ("UCS3903", 8, {"gamma": 2.8}),
        ("UCS3903", 10, {"gamma": 2.2, "balance": (0.7, 1, 0.9)}),
        ("UCS2904B", 8, {"balance": (1, 0.9, 0.8, 0.5)}),
        ("UCS2904B", 8, {"extract_white": True}),
        ("UCS2904B", 8, {"extract_white": True, "gamma": 1.8, "brightness": 0.6, "balance": (0.9, 1, 0.7)}),
        ("UCS2904B", 8, {"extract_white": (255, 190, 110), "gamma": 2.2, "balance": (0.9, 1, 0.7)}),
        ("UCS2904B", 8, {"extract_white": [200, 3, 0]}),
    ],
)
def test_steps_round_to_the_nearest_level_and_pixels_read_back_as_set(rig, chip, depth, settings):
    colours, wire_depth = shape_of(chip)
    pixels = [(2**depth - 1,) * colours, *random_pixels(random.Random(4), 50, colours, depth)]
    rig.run(f"s = Strip({chip!r}, 2, 51, depth={depth}, order='BRG', **{settings})\ns[:] = {pixels}\ns.show()")
    assert np.abs(rig.frames()[0] - reference(pixels, depth, 2**wire_depth - 1, **settings)).max() < 0.55
    assert rig.value("list(s)") == pixels


def test_settings_change_between_frames_and_a_bad_one_changes_nothing(rig):
    rig.run("s = Strip('UCS1904', 2, 1)\ns[0] = (200, 100, 0)\ns.show()\ns.brightness = 0.5\ns.show()")
    assert rig.failure("s.gamma = -1").startswith("ValueError")
    rig.run("s.show()")
    assert rig.frames() == [[(200, 100, 0)], [(100, 50, 0)], [(100, 50, 0)]]
    assert rig.value("s.brightness, s.gamma") == (0.5, 1)


@pytest.mark.parametrize("make", ["Strip({!r}, 2, 40, {})", "Bank({!r}, 2, 4, 10, {})"])
@pytest.mark.parametrize(("chip", "channel_ma"), [("UCS1904", 17), ("UCS2904B", 17), ("UCS3903", 35)])
def test_current_limit_is_never_exceeded_and_scales_evenly(rig, make, chip, channel_ma):
    colours, depth = shape_of(chip)
    full, rng = 2**depth - 1, random.Random(5)
    rig.run(f"s = {make.format(chip, f'depth={depth}, channel_ma={channel_ma}')}\nm = Matrix(s, 40, 1)")
    for max_ma, dither in ((9000, False), (700, False), (700, True), (3, True)):
        pixels = random_pixels(rng, 40, colours, depth)
        rig.run(f"s.max_ma, s.dither = {max_ma}, {dither}\nfor x, p in enumerate({pixels}): m[x, 0] = p\ns.show()")
        shown = np.array(rig.result.frames[-1])
        assert shown.sum() / full * channel_ma <= max_ma
        wanted = np.array(pixels) * min(1, max_ma / (np.sum(pixels) / full * channel_ma))
        assert np.abs(shown - wanted).max() <= 1.01


@pytest.mark.parametrize(("chip", "full"), [("UCS1904", 255), ("UCS3903", 1023)])
def test_dithering_averages_to_the_exact_level(rig, chip, full):
    pixels = [(0, 255, 6 * n) for n in range(12)]
    rig.run(f"s = Strip({chip!r}, 2, 12, gamma=2.2, dither=True)\ns[:] = {pixels}\nfor _ in range(16): s.show()")
    frames, wanted = np.array(rig.frames()), reference(pixels, 8, full, gamma=2.2)
    assert np.abs(frames.mean(axis=0) - wanted).max() < 0.05
    assert np.abs(frames - wanted).max() < 1
    assert np.abs(np.rint(wanted) - wanted).max() > 0.4  # what rounding alone would leave


def test_each_strip_keeps_its_own_gamma_until_it_is_changed(rig):
    rig.run("""
        s, other = Strip('UCS1904', 2, 1, gamma=2), Strip('UCS1904', 3, 1, gamma=3)
        s.fill((128, 128, 128))
        s.brightness = 0.5
        s.show()
        s.gamma = 1
        s.show()
    """)
    assert rig.frames() == [[(32, 32, 32)], [(64, 64, 64)]]


@pytest.mark.parametrize(("chip", "full"), [("UCS2904B", 255), ("UCS8904B", 65535)])
def test_the_white_leds_own_tint_is_shown_by_it_alone(rig, chip, full):
    rig.run(f"s = Strip({chip!r}, 2, 2, extract_white=(255, 204, 153))\ns[:] = [0xFFCC99, 0xFFFFFF]\ns.show()")
    assert np.abs(rig.frames()[0] - full * np.array([(0, 0, 0, 1), (0, 0.2, 0.4, 1)])).max() <= full / 20_000


def test_each_led_counts_with_its_own_current_whatever_the_order(rig):
    rig.run("""
        s = Strip('UCS2904B', 2, 1, order='WBGR', max_ma=15, channel_ma=(12, 12, 12, 20))
        for s[0] in (255, 0, 0, 0), (0, 0, 0, 255), (255, 255, 255, 255): s.show()
    """)
    assert rig.frames() == [[(255, 0, 0, 0)], [(0, 0, 0, 190)], [(68, 68, 68, 68)]]  # rounded down


@pytest.mark.parametrize("chip", ["UCS1904", "UCS2904B", "UCS3903", "UCS8903", "UCS8904B"])
@pytest.mark.parametrize(
    "make",
    [
        "Strip({!r}, 2, 12",
        "Bank({!r}, 2, 2, 6",
        "Strip({!r}, 2, segments=[dict(count=5, group=2), dict(count=7, order='GBR', reverse=True)]",
    ],
)
def test_equal_currents_for_each_led_give_the_frames_of_one_for_all(rig, chip, make):
    colours, depth = 3 + chip.endswith("4B"), shape_of(chip)[1]
    pixels = random_pixels(random.Random(6), 12, colours, depth)
    for channel_ma in 17, (17,) * colours:
        rig.run(f"""
            s = {make.format(chip)}, depth={depth}, gamma=1.5, dither=True, extract_white={colours == 4})
            s.channel_ma, s.max_ma, m = {channel_ma}, 9000, Matrix(s, 12, 1)
            for x, pixel in enumerate({pixels}): m[x, 0] = pixel
            s.show()
            s.deinit()
        """)
    plain, each = rig.frames()
    assert plain == each
    assert np.any(plain)


def test_bad_currents_and_tints_are_refused(rig):
    rig.run("s = Strip('UCS2904B', 2, 1)")
    for value in "(12, 12, 12)", "(12, 12, 12, 0)", "[1, 2, 3, '4']":
        assert "ValueError: channel_ma takes a number above 0, or one for each of RGBW" in rig.failure(
            f"s.channel_ma = {value}"
        )
    for value in "(0, 0, 0)", "(256, 0, 0)", "(1.0, 0.8, 0.6)", "(1, 2, 3, 4)", "'warm'", "2":
        assert "ValueError: extract_white must be True, False or" in rig.failure(f"s.extract_white = {value}")
    assert "no white output" in rig.failure("Strip('UCS1904', 3, 1, extract_white=(255, 200, 100))")


@only_emu
def test_currents_and_a_tint_take_no_heap_in_show(rig):
    rig.run("""
        s = Strip('UCS2904B', 2, 9, max_ma=15, channel_ma=(12, 12, 12, 20), extract_white=(255, 204, 153))
        def taken():
            before = gc.mem_alloc()
            s.show()
            return gc.mem_alloc() - before
        s.fill(0xFFFFFF)
        s.show()
    """)
    assert rig.value("taken()") == 0
