import tracemalloc

import numpy as np
import pytest

import ucsled_host
from ucsled_host import demo
from ucsled_host.chips.edges import Edges
from ucsled_host.chips.recording import Recording
from ucsled_host.chips.wiring import Wiring
from ucsled_host.virtual.spare_pins import SparePins

DRIVER = """
import array, time, rp2, machine
@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW, out_init=rp2.PIO.OUT_LOW, autopull=True, pull_thresh={bits})
def code():
    out(x, 1)[{low}]
    set(pins, 1)[{zero}]
    mov(pins, x)[{more}]
    set(pins, 0)
sm = rp2.StateMachine(4, code, freq={freq}, set_base=machine.Pin(7), out_base=machine.Pin(7))
sm.active(1)
for frame in {frames}:
    sm.put(array.array("I", frame), 32 - {bits})
    time.sleep_ms(5)
"""
BAD = {"low": 3, "zero": 0, "more": 3, "freq": 8_000_000}
GOOD = {"low": 7, "zero": 7, "more": 8, "freq": 20_000_000}
COLOURS = [[0xFF0000, 0x00FF00, 0x808080]] * 2


def driver(timing, frames=COLOURS, bits=24):
    clock = "machine.freq(120_000_000)\nsm =" if timing is GOOD else "sm ="
    return DRIVER.format(**timing, frames=frames, bits=bits).replace("sm =", clock)


@pytest.fixture
def run(ucsled, tmp_path):
    def invoke(source, *options, port="sim", status=0):
        (tmp_path / "script.py").write_text(source)
        return ucsled("run", tmp_path / "script.py", "--port", port, *options, status=status)

    return invoke


def test_own_driver_is_judged(run, port):
    result = run(driver(BAD), "--json", port=port, status=1)
    assert result["frames"] == [[[255, 0, 0], [0, 255, 0], [128, 128, 128]]] * 2
    assert "undefined-bit" in {found["kind"] for found in result["violations"]}
    assert [(strip["pin"], strip["count"], strip["assumed"]) for strip in result["strips"]] == [(7, 3, True)]


def test_good_driver_passes_and_the_assumption_is_said(run):
    text = run(driver(GOOD))
    assert "assumes a UCS1904 800k on pin 7" in text
    assert "No violations" in text


@pytest.mark.parametrize(
    ("frames", "bits", "chip"),
    [
        ([[1], [2, 3, 4], [5, 6]], 24, "UCS1904"),
        ([[0, 0], [0, 0]], 24, "UCS1904"),
        ([[0xFFFFFF]], 24, "UCS1904"),
        ([[0x01020304, 5]], 32, "UCS2904B"),
        ("[[0] * 1000, [9] * 1000]", 32, "UCS2904B"),
    ],
)
def test_frames_are_those_of_the_named_chain(run, frames, bits, chip):
    source = driver(GOOD, frames, bits)
    assumed = run(source, "--json")
    count = assumed["strips"][0]["count"]
    named = run(source, "--json", "--chip", chip, "--pin", 7, "--count", count)
    assert (assumed["frames"], assumed["violations"]) == (named["frames"], named["violations"])
    assert [list(map(list, frame)) for frame in ucsled_host.run(source=source).frames] == named["frames"]


@pytest.mark.parametrize("freq", [800_000, 62_500_000])
def test_driver_on_a_wrong_clock_is_no_pass(freq):
    assert ucsled_host.run(source=driver(BAD | {"freq": freq})).violations


def test_data_that_never_rests_is_a_violation():
    recording, rises = Recording(), np.arange(24 * 70_000) * 1250
    recording.attach(Wiring.of("UCS1904", [0], 4))
    recording.feed(Edges.of((rises[:, None] + (0, 400)).ravel(), np.tile((1, 0), len(rises)), rises[-1] + 1250))
    recording.finish()
    assert [found.kind for found in recording.violations] == ["no-latch"]


def test_other_pins_count_and_silence_is_said(run, tmp_path):
    named, page = ("--chip", "UCS1904", "--count", 4), tmp_path / "page.html"
    result = run(driver(BAD), *named, "--json", status=1)
    assert (result["frames"], result["silent_pins"], result["other_pins"]) == ([], [2], [7])
    assert {found["pin"] for found in result["violations"]} == {7}
    for source in (driver(GOOD), "pass"):
        for text in (run(source, *named, "--report", page), page.read_text()):
            assert "Nothing was sent on pin 2" in text
            assert "No violations" not in text


def test_strip_beside_the_board_is_judged_as_its_own_chip(run):
    source = "import ucsled\nstrip = ucsled.Strip('UCS3903', 9, 2)\nstrip.fill((1, 2, 3))\nstrip.show()"
    assert "judged as a UCS3903" in run(source, "--chip", "UCS1904", "--count", 1)


def test_result_says_what_was_not_checked():
    result = ucsled_host.Result()
    with ucsled_host.connect("sim", chip="UCS1904", count=1, result=result):
        pass
    assert (result.checked, result.silent_pins, result.violations) == (False, [2], [])


def test_api_judges_the_whole_signal():
    source = "machine.bitstream(machine.Pin(2), 0, (250, 1000, 450, 800), bytes(range(240)))"
    assert "other-code" in {found.kind for found in ucsled_host.run(source=source).violations}


def test_pwm_and_blinking_raise_no_alarm(run):
    source = """
import time
rates = 50, 1000, 38_000, 400_000, 800_000, 1_000_000
outs = [machine.PWM(machine.Pin(2 * n), freq=rate, duty_u16=20_000) for n, rate in enumerate(rates)]
led = machine.Pin(25, machine.Pin.OUT)
for n in range(20):
    led.toggle()
    time.sleep_ms(1)
    for out in outs: out.duty_u16(20_000 + 2000 * n)
"""
    result = run(source, "--json", "--seconds", 0.03)
    assert (result["strips"], result["checked"], result["unjudged_pins"]) == ([], False, [0, 2, 4, 6, 8, 10, 25])
    assert "Nothing was checked" in run("pass")


def _uart(data):
    return np.array([bit for byte in data for bit in (0, *(byte >> at & 1 for at in range(8)), 1)]), 1


def _spi(data):
    bits = np.repeat(np.unpackbits(data), 2)
    return np.append(bits | (np.arange(len(bits)) & 1) << 1, 0), 2


def _i2c(data):
    bits = np.repeat(np.pad(np.unpackbits(data).reshape(-1, 8), ((0, 0), (0, 1))).ravel(), 2)
    return np.concatenate(([2], bits | (np.arange(len(bits)) & 1) << 1, [0, 2, 3])), 2


@pytest.mark.parametrize("bus", [_uart, _spi, _i2c])
@pytest.mark.parametrize("rate", [115_200, 400e3, 800e3, 1e6, 8e6])
def test_serial_buses_are_not_taken_for_pixels(bus, rate):
    found, rng = [], np.random.default_rng(1)
    spare_pins = SparePins(lambda wiring, _: found.append(wiring))
    for message in range(100):
        levels, steps = bus(rng.integers(0, 256, rng.integers(1, 20), np.uint8))
        times_ns = (message + 0.1) * 1e7 + np.arange(len(levels)) * 1e9 / rate / steps
        spare_pins.hear(Edges.of(times_ns, levels, (message + 1) * 1e7), 0)
    spare_pins.release(range(2))
    assert found == []


def test_memory_does_not_grow_with_the_run():
    spare_pins, peaks, steps = SparePins(lambda *_: pytest.fail("taken for pixels")), [], np.arange(100_000)
    tracemalloc.start()
    for piece in range(100):
        spare_pins.hear(Edges.of((piece * len(steps) + steps) * 500, ~steps & 1, (piece + 1) * len(steps) * 500), 0)
        peaks.append(tracemalloc.get_traced_memory()[1])
    tracemalloc.stop()
    assert peaks[-1] < 1.1 * peaks[30]


def test_demo_fails_where_an_example_sends_nothing(tmp_path, monkeypatch):
    (tmp_path / "quiet.py").write_text("pass")
    monkeypatch.setattr(demo, "EXAMPLES", tmp_path)
    assert not demo.main(tmp_path / "page.html")
