import numpy as np
import pytest

from rig import only_emu

PINS = "data=10, clock=11, latch=12, speed=13"


def wire_bytes(rig):
    """What an SPI slave would read."""
    bits = np.searchsorted(rig.toggles(10), rig.toggles(11)[::2]) & 1
    return np.packbits(bits).tolist()


@pytest.mark.quick
def test_datasheet_bytes_and_their_colours_over_time(rig):
    rig.run(f"""
        f = FadeStrip(3, {PINS})
        f.set(0, OFF, OFF, FADE_DOWN)
        f.set(1, FADE_DOWN, FADE_UP, OFF)
        f.set(-1, ON, FADE_UP, OFF)
        f.show()
        f.run_fades(200)
    """)
    rig.pico.sleep(0.66)
    assert wire_bytes(rig) == [0, 0b10001001, 0b10001011, 0b10110000]
    assert [rig.frames(10)[step] for step in (0, 64, 128)] == [
        [(0, 0, 255), (255, 0, 0), (255, 0, 0)],
        [(0, 0, 128), (128, 128, 0), (255, 128, 0)],
        [(0, 0, 0), (0, 255, 0), (255, 255, 0)],
    ]
    assert rig.value("list(f)") == rig.frames(10)[-1]
    assert rig.violations == []


@pytest.mark.parametrize(("fast", "seconds"), [(False, 2.56), (True, 1.28)])
def test_fade_time_at_50_hz(rig, fast, seconds):
    rig.run(f"f = FadeStrip(1, {PINS})\nf.set(0, FADE_UP, OFF, OFF, fast={fast})\nf.run_fades(50)\nf.show()")
    rig.pico.sleep(2.7)
    times = rig.times_ns(10)
    assert rig.frames(10)[-1] == [(255, 0, 0)]
    assert (times[-1] - times[1]) / 1e9 + 0.02 == pytest.approx(seconds, abs=0.001)


def test_fades_go_on_until_set_again(rig):
    rig.run(f"""
        f = FadeStrip(4, {PINS})
        for n in range(4): f.set(n, FADE_UP, OFF, OFF)
        f.show()
        f.step_fades(8)
        f.set(1, FADE_UP, OFF, OFF)
        f.set(2, OFF, OFF, OFF); f.keep(2)
        f[3] = (0, 9, 0)
        f.show()
        f.step_fades(8)
    """)
    assert rig.frames(10)[-1] == [(32, 0, 0), (16, 0, 0), (32, 0, 0), (0, 255, 0)]
    assert rig.violations == []


def test_push_moves_one_byte_along(rig):
    rig.run(f"f = FadeStrip(3, {PINS}, order='brg')\nf.push(ON, OFF, OFF)\nf.push()\nf.push(OFF, OFF, ON, fast=True)")
    assert wire_bytes(rig) == [0x84, 0, 0xC1]
    red, off = (255, 0, 0), (0, 0, 0)
    assert rig.frames(10) == [[red, off, off], [red, red, off], [(0, 0, 255), red, red]]


def test_code_for_a_strip_runs(rig):
    rig.run(f"""
        with FadeStrip(3, {PINS}) as s:
            s.fill((0, 0, 32)); s[1] = 0xFF8000; s.rotate(); s.write(); s.wait()
    """)
    assert rig.frames(10) == [[(0, 0, 255), (0, 0, 255), (255, 255, 0)]]


@pytest.mark.parametrize(("count", "mhz"), [(1, 125), (4, 250), (40, 48), (41, 250), (150, 125)])
def test_limits_hold_at_any_length_and_clock(rig, count, mhz):
    rig.run(f"f = FadeStrip({count}, {PINS})\nmachine.freq({mhz}_000_000)\nf.run_fades(200)\nf.fill(0xFF00FF)")
    rig.run("f.show(); f.show(); f.push(); f.push()")
    assert (rig.frames(10)[0], rig.violations) == ([(255, 0, 255)] * count, [])


@only_emu
def test_speed_line_stays_under_200_hz_when_callbacks_come_late(rig):
    rig.run(f"f = FadeStrip(1, {PINS})\nf.run_fades(200)\nfor _ in range(5): gc.collect(); time.sleep_ms(7)")
    assert len(rig.toggles(13)) > 10
    assert rig.violations == []


@pytest.mark.parametrize(("call", "hertz"), [("200", 200), ("0.5", 0.5), ("seconds=2.56", 50), ("33.3", 33.3)])
def test_speed_line_rates_and_hold(rig, call, hertz):
    rig.run(f"f = FadeStrip(1, {PINS})\nf.run_fades({call})")
    rig.pico.sleep(4 / hertz)
    rises = rig.toggles(13)[::2]
    assert 1e9 / np.diff(rises[1:]).mean() == pytest.approx(hertz, rel=0.01)
    rig.run("f.run_fades(0)")
    held = len(rig.toggles(13))
    rig.pico.sleep(2 / hertz)
    assert (len(rig.toggles(13)), rig.violations) == (held, [])


def test_own_clock_rate_is_used_and_the_model_objects(rig):
    rig.run(f"f = FadeStrip(100, {PINS}, clock_hz=200_000)\nf.show()")
    assert 5000 <= rig.limits(10)["clock period"].min_ns < 12_500
    assert "clock-period" in {violation.kind for violation in rig.violations}


def test_refusals(rig):
    rig.run(f"f = FadeStrip(2, {PINS})")
    for code, message in {
        "f.run_fades(200.1)": "ValueError: the speed line takes 0 to 200 Hz",
        "f.run_fades(seconds=0.5)": "ValueError: the speed line takes 0 to 200 Hz",
        "f.run_fades()": "TypeError",
        "f.set(0, 4, 0, 0)": "ValueError: an output is OFF, ON, FADE_UP or FADE_DOWN",
        "f.set(2, 0, 0, 0)": "IndexError",
        "FadeStrip(2, data=1, clock=1, latch=2, speed=3)": "ValueError: data, clock, latch and speed need four",
        f"FadeStrip(2, {PINS}, clock_hz=2000000)": "ValueError: clock_hz must be from 1 to 1666666",
    }.items():
        assert rig.failure(code).startswith(message)
    assert len(rig.toggles(11)) == len(rig.toggles(13)) == 0
