"""The chips without a datasheet here, and times of the user's own."""

import random

import numpy as np
import pytest

from rig import only_sim, random_pixels
from ucsled_host.chips.wiring import ROWS

LATER = [(row.name, row.mode) for row in ROWS if row.zero_below_ns is None]
WIDE = pytest.mark.parametrize(("chip", "colours"), [("UCS8903", 3), ("UCS8904B", 4)])
MAKERS = pytest.mark.parametrize(
    "make", ["Strip({!r}, 2, 12, {})", "Bank({!r}, 2, 3, 4, {})", "Bank({!r}, 2, 12, 1, {})"]
)


def shown(rig, make, chip, settings, pixels, frames=1):
    rig.run(f"""
        s = {make.format(chip, settings)}
        m = Matrix(s, 12, 1)
        for x, pixel in enumerate({pixels}): m[x, 0] = pixel
        for _ in range({frames}): s.show()
        s.wait()
    """)
    assert rig.violations == []
    return np.array(rig.result.frames)


@WIDE
@MAKERS
def test_eight_bits_fill_all_sixteen(rig, make, chip, colours):
    pixels = [(255,) * colours, *random_pixels(random.Random(1), 11, colours)]
    assert (shown(rig, make, chip, "order='BRG'", pixels, 2) == np.array([pixels] * 2) * 257).all()


@WIDE
def test_correction_keeps_sixteen_bits(rig, chip, colours):
    pixels = random_pixels(random.Random(2), 12, colours)
    light = (np.array(pixels) / 255) ** 2.2
    if colours == 4:
        light += np.minimum(light[:, :3].min(axis=1), 1 - light[:, 3])[:, None] * [-1, -1, -1, 1]
    settings = f"gamma=2.2, brightness=0.5, dither=True, extract_white={colours == 4}"
    assert np.abs(shown(rig, "Strip({!r}, 2, 12, {})", chip, settings, pixels)[0] - light * 65535 / 2).max() < 1.6


@WIDE
@MAKERS
def test_current_limit_holds_at_sixteen_bits(rig, make, chip, colours):
    pixels = random_pixels(random.Random(3), 12, colours)
    [frame] = shown(rig, make, chip, "max_ma=100", pixels)
    assert 99.5 < frame.sum() / 65535 * 17 <= 100
    assert np.abs(frame - np.array(pixels) * frame.sum() / np.sum(pixels)).max() < 2


@only_sim
@pytest.mark.parametrize(
    "arguments",
    [
        *(f"{chip!r}, 2, 1, mode={mode!r}" for chip, mode in LATER if chip in ("UCS1903", "UCS1903B")),
        "'UCS1904', 2, 1, timing_ns=(320, 640, 1280), reset_us=300",
        "'UCS1904', 2, 1, timing_ns=(1700, 5300, 7900)",
    ],
)
@pytest.mark.slow
def test_as_exact_as_the_rest_from_100_to_250_mhz(rig, arguments):
    rig.run(f"""
        s = Strip({arguments})
        s[0] = 0x55AA0F
        for mhz in range(100, 251, 2):
            machine.freq(mhz * 1_000_000)
            s.show()
            s.show()
            s.wait()
    """)
    assert (len(rig.frames()), rig.violations) == (152, [])
    assert rig.limits()["period"].max_ns <= rig.recording.tracks[0].chain.wiring.facts.period_ns * 1.02


@pytest.mark.parametrize("make", ["Strip('ucs 2904', 2, 2, {})", "Bank('UCS1904', 2, 2, 2, {})"])
def test_own_times_and_reset_reach_the_pin(rig, make):
    rig.run(
        f"s = {make.format('reset_us=300, timing_ns=(1200, 4000, 6000)')}\ns.fill(0xF0)\ns.show()\ns.show()\ns.wait()"
    )
    limits = rig.limits()
    for name, wanted_ns in (("T0H", 1200), ("T1H", 4000), ("period", 6000)):
        assert (limits[name].min_ns, limits[name].max_ns) == pytest.approx((wanted_ns,) * 2, abs=10)
    assert 300_000 <= limits["reset"].min_ns < 360_000
    assert (len(rig.frames()), rig.violations) == (2, [])
