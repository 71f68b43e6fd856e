"""`selftest` on boards with `invert` and segments."""

import copy

import numpy as np
import pytest

from rig import only_emu
from ucsled_host.boards.board_file import read_board
from ucsled_host.captures.decode import open_capture
from ucsled_host.chips.edges import Edges
from ucsled_host.device.calls import Calls
from ucsled_host.selftest import colours, signals, suite

STRIP = """
[[strip]]
chip = "UCS1904"
pin = 16
invert = true
segment = [{count = 3, skip = 1}, {count = 3, group = 2, reverse = true, order = "GRB", brightness = 0.5}]
"""
BANK = """
[[strip]]
chip = "UCS1904"
pin = 18
invert = true
segment = [{lane = 0, count = 2, skip = 2}, {lane = 1, count = 2, reverse = true}]
"""
PLAIN = '[[strip]]\nchip = "UCS1904"\npin = 17\ncount = 2\n'


@pytest.fixture
def selftest(pico, ucsled, tmp_path):
    def run(strips, *options, status=0):
        (tmp_path / "board.toml").write_text("format = 1\n" + strips)
        return ucsled(
            "selftest", "--port", "emu", "--board", tmp_path / "board.toml", "--json", *options, status=status
        )

    pico.run("for _each in range(16, 20): machine.Pin(_each, machine.Pin.OUT, value=0)")
    pico.forget()
    yield run
    for pin in range(16, 20):
        pico.run(f"machine.Pin({pin}, machine.Pin.OUT, value=0)")


@pytest.fixture
def signals_only(monkeypatch):
    monkeypatch.setattr(suite.Suite, "_check_cpu", lambda self, track: None)


@only_emu
def test_inverted_pins_are_low_only_for_their_bits_and_end_high(pico, selftest, monkeypatch, tmp_path):
    monkeypatch.setattr(colours, "CASES", {"segments": colours.CASES["segments"]})
    result = selftest(STRIP + PLAIN + BANK, "--vcd", tmp_path / "samples.vcd")
    assert [(each["pin"], each["count"]) for each in result["results"]] == [(16, 10), (17, 2), (18, 4), (19, 2)]
    assert result["colours"] == {"segments": True}
    for pin, bits in ((16, 4 * 10 * 24), (18, 7 * 4 * 24), (19, 7 * 4 * 24)):
        toggles = pico.toggles(pin)
        assert len(toggles) == 1 + 2 * bits
        assert np.diff(toggles)[1::2].max() < 900
    assert not pico.violations
    capture = open_capture(tmp_path / "samples.vcd")
    assert [Edges.joined(list(capture.pieces([at]))).levels[-1] >> at & 1 for at in range(4)] == [1, 0, 1, 1]
    assert pico.value("[machine.Pin(pin)() for pin in range(16, 20)]") == [1, 0, 1, 1]


@only_emu
@pytest.mark.parametrize(
    ("spoil", "kind"),
    [(lambda entry: entry["segment"][1].pop("order"), "wrong-data"), (lambda entry: entry.pop("invert"), "inverted")],
)
def test_firmware_that_leaves_a_setting_out_fails(selftest, signals_only, monkeypatch, spoil, kind):
    make = Calls.make_strips

    def make_spoilt(self, entries):
        [entry] = copy.deepcopy(entries)
        spoil(entry)
        make(self, [entry])

    monkeypatch.setattr(Calls, "make_strips", make_spoilt)
    assert kind in {each["kind"] for each in selftest(STRIP, status=1)["violations"]}


@only_emu
@pytest.mark.parametrize(("level", "word"), [(0, "low"), (1, "high")])
def test_a_held_inverted_pin_is_named(pico, selftest, signals_only, level, word):
    pico.pico.inputs.drive(16, [pico.pico.now_ns], [level])
    [violation] = selftest(STRIP, status=1)["violations"]
    assert f"pin 16 is held {word}" in violation["message"]
    assert len(pico.toggles(16)) % 2  # it is left pulled high


@only_emu
@pytest.mark.parametrize("other", [PLAIN, PLAIN + "invert = true\n"])
def test_an_inverted_pin_that_is_joined_to_another_is_named(pico, selftest, signals_only, other):
    gpio, emu = pico.pico._mcu.gpio, pico.pico

    def short(*_):
        level = all(gpio[each].output_value for each in (16, 17) if gpio[each].output_enable)
        for pin in (16, 17):
            emu.inputs.drive(pin, [emu.now_ns], [level])

    stops = [gpio[pin].add_listener(short) for pin in (16, 17)]
    violations = selftest(STRIP + other, status=1)["violations"]
    for stop in stops:
        stop()
    assert [each["message"].split(":")[0] for each in violations] == ["pin 16 is joined to pin 17"]


def test_each_segment_is_lit_and_groups_count_in_the_current(tmp_path):
    segments = "{count = 500}, {count = 0, skip = 9}, {count = 40, group = 30}, {count = 1, group = 400}"
    (tmp_path / "board.toml").write_text(f'format = 1\n[[strip]]\nchip = "UCS1904"\npin = 2\nsegment = [{segments}]')
    [output] = read_board(tmp_path / "board.toml").outputs
    for [run] in signals.dim_frames(output):
        assert all(np.any(part) for part in (run[:500], run[500:540], run[540:]))
        assert output.wirings[0].layout.on_wire(run).sum() / 255 * 17 <= signals.MOST_MA
