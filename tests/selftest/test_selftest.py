import numpy as np
import pytest
from rp2040py.peripherals.dma import RPDMAChannel

from rig import only_emu
from ucsled_host.boards.board_file import one_strip, read_board
from ucsled_host.captures.decode import open_capture
from ucsled_host.checks.expectation import plain
from ucsled_host.chips.edges import Edges
from ucsled_host.chips.recording import Listener
from ucsled_host.chips.wiring import ROWS
from ucsled_host.device.calls import Calls
from ucsled_host.selftest import colours, signals, suite
from ucsled_host.selftest.probe import Identity, Probe

STRIP = ("selftest", "--port", "emu", "--chip", "UCS1904", "--json")
BOARD = """
format = 1
[[strip]]
chip = "UCS2904B"
pin = 6
count = [5, 12, 3]
order = "GRBW"
reset_us = 2000
gamma = 2.2
[[strip]]
chip = "UCS3906"
count = 61
data = 10
clock = 14
latch = 3
speed = 20
"""


@pytest.fixture
def signals_only(monkeypatch):
    """Leaves out the colour loops and the CPU times, which take emu most of its time."""
    monkeypatch.setattr(suite.Suite, "_check_cpu", lambda self, track: None)


@pytest.fixture
def board(tmp_path):
    (tmp_path / "board.toml").write_text(BOARD)
    return tmp_path / "board.toml"


@pytest.fixture
def hold(pico):
    """Drives a pin from outside."""
    return lambda pin, level: pico.pico.inputs.drive(pin, [pico.pico.now_ns], [level])


def kinds(result):
    return {violation["kind"] for violation in result["violations"]}


def margins(result):
    return {margin["name"]: (margin["min_ns"], margin["max_ns"]) for margin in result["margins"]}


def sampled(vcd, pin):
    capture = open_capture(vcd)
    channel = next(at for at, name in enumerate(capture.channels) if name.split("_")[0].endswith(f"gp{pin}"))
    return Edges.joined(list(capture.pieces([channel]))).toggles(channel, False)


def assert_among(found_ns, real_ns, step_ns):
    """All edges, in a row of the real ones that begins at a rise."""
    errors = (
        np.abs(found_ns - found_ns[0] - real_ns[first : first + len(found_ns)] + real_ns[first]).max()
        for first in range(0, len(real_ns) - len(found_ns) + 1, 2)
    )
    assert min(errors) <= step_ns


def is_dark(pico, pin):
    return not np.any(pico.frames(pin)[-1])


@only_emu
def test_a_whole_run_reports_everything_and_stays_dim(pico, ucsled, tmp_path):
    files = pico.value("__import__('os').listdir()")
    printed = ucsled(*STRIP[:-1], "--pin", 4, "--report", tmp_path / "report.html")
    assert printed.startswith("Raspberry Pi Pico with RP2040, MicroPython 1.")
    assert "at 125 MHz, emulated" in printed
    assert "broken" not in printed
    for wanted in (*colours.CASES, "show() with every step on", "neopixel's fill", "No violations", "level shifter"):
        assert wanted in printed
    assert "Not measured on silicon" in (tmp_path / "report.html").read_text()
    frames = np.array(pico.frames(4))
    assert frames.shape == (4, 20, 3)  # so the bright pixels of the colour loops and the times never left
    assert 0 < frames.max() <= 15
    assert is_dark(pico, 4)
    assert not pico.violations
    assert [pin for pin in range(30) if len(pico.toggles(pin))] == [4]
    assert pico.value("__import__('os').listdir()") == files


@only_emu
def test_samples_are_the_emulators_own_edges(pico, ucsled, signals_only, tmp_path):
    result = ucsled(*STRIP, "--clock", "133M", "--vcd", tmp_path / "samples.vcd")
    assert (result["clock_hz"], result["emulated"], result["violations"]) == (133_000_000, True, [])
    assert pico.value("machine.freq()") == 125_000_000
    found_ns = sampled(tmp_path / "samples.vcd", 2)
    assert len(found_ns) == 3 * 20 * 24 * 2
    assert_among(found_ns, pico.toggles(2), 1)  # a VCD has whole ns
    [strip] = result["results"]
    assert strip["driver"] == "Strip"
    assert 24_000 <= margins(strip)["reset"][0] < 26_000


@only_emu
def test_each_lane_of_a_bank_and_the_four_lines(pico, ucsled, signals_only, board, tmp_path):
    result = ucsled("selftest", "--port", "emu", "--board", board, "--json", "--vcd", tmp_path / "samples.vcd")
    assert not result["violations"]
    assert [(each["driver"], each["pin"], each["count"]) for each in result["results"]] == [
        *(("Bank", 6, 5), ("Bank", 7, 12), ("Bank", 8, 3)),
        ("FadeStrip", 10, 61),
    ]
    for pin, lane in zip((6, 7, 8), result["results"], strict=False):
        assert_among(sampled(tmp_path / "samples.vcd", pin), pico.toggles(pin), 0)
        assert 2e6 <= margins(lane)["reset"][0] < 2.1e6
    for pin in (10, 14, 3, 20):
        assert_among(sampled(tmp_path / "samples.vcd", pin), pico.toggles(pin), 32)
    assert len(margins(result["results"][-1])) == 8
    assert all(is_dark(pico, pin) for pin in (6, 7, 8, 10))
    assert not pico.violations


@only_emu
def test_a_signal_that_outgrows_the_memory_is_taken_in_pieces(pico, ucsled, signals_only, monkeypatch):
    begin = Probe.begin_trial
    monkeypatch.setattr(Probe, "begin_trial", lambda self, *made: begin(self, *made[:2], [1100, 1100]))
    result = ucsled(*STRIP)
    assert len(pico.frames()) == 3 * 3 + 1
    assert not result["violations"]
    assert margins(result["results"][0])["period"] == (1256, 1256)


@only_emu
def test_a_wrong_divider_fails(pico, ucsled, signals_only, monkeypatch):
    make = Calls.make_strips

    def make_slower(self, entries):
        make(self, entries)
        pico.run("machine.mem32[ucsled._device.resources_of(strips[0]).wire.slot.pc_address - 12] += 1 << 13")

    monkeypatch.setattr(Calls, "make_strips", make_slower)
    result = ucsled(*STRIP, status=1)
    assert {"t0h", "t1h"} <= kinds(result)
    assert margins(result["results"][0])["T0H"][0] >= 448  # an eighth too long


@only_emu
def test_a_starved_fifo_fails(pico, ucsled, signals_only, monkeypatch):
    schedule = RPDMAChannel.schedule_transfer

    def starve(channel):
        if channel.treq % 8 < 4 and channel.read_uint32(8) == 8:  # one that feeds PIO, 8 words from its end
            channel.transfer_alarm.schedule(200_000)
        else:
            schedule(channel)

    monkeypatch.setattr(RPDMAChannel, "schedule_transfer", starve)
    result = ucsled(*STRIP, status=1)
    assert "corrupts" in {violation["severity"] for violation in result["violations"]}
    assert pico.violations  # the emulator's own edges agree


@only_emu
@pytest.mark.parametrize(("level", "word", "frames"), [(0, "low", 4), (1, "high", 0)])
def test_a_held_pin_is_named_and_then_left_alone(pico, ucsled, hold, level, word, frames):
    hold(22, level)
    result = ucsled("selftest", "--port", "emu", "--pin", 22, "--json", status=1)
    [violation] = result["violations"]
    assert (violation["kind"], violation["pin"]) == ("held-pin", 22)
    assert f"pin 22 is held {word}" in violation["message"]
    assert len(result["results"]) == len(ROWS)
    assert len(pico.toggles(22)) == 2 * (frames * 20 * 24 + 1)


@only_emu
def test_joined_pins_are_both_named_also_where_each_strip_gets_its_data(pico, ucsled, hold, tmp_path):
    strips = (f'[[strip]]\nchip = "UCS1904"\npin = {pin}\ncount = 1\n' for pin in (16, 17))
    (tmp_path / "two.toml").write_text("format = 1\n" + "".join(strips))
    gpio = pico.pico._mcu.gpio

    def short(*_):
        for pin in (16, 17):
            hold(pin, any(gpio[each].output_enable and gpio[each].output_value for each in (16, 17)))

    stops = [gpio[pin].add_listener(short) for pin in (16, 17)]
    printed = ucsled("selftest", "--port", "emu", "--board", tmp_path / "two.toml", status=1)
    for stop in stops:
        stop()
    assert "1 x held-pin" in printed
    assert "pin 16 is joined to pin 17" in printed
    assert "not tested" in printed


@only_emu
def test_a_wrong_colour_loop_fails(pico, ucsled, monkeypatch):
    call = Probe.call

    def call_otherwise(self, name, *arguments):
        if name == "wire_words":
            arguments[0]["brightness"] = 0.89
        return [] if name == "cpu_times" else call(self, name, *arguments)

    monkeypatch.setattr(Probe, "call", call_otherwise)
    monkeypatch.setattr(colours, "CASES", dict([next(iter(colours.CASES.items()))]))
    result = ucsled(*STRIP, status=1)
    assert kinds(result) == {"wrong-colour"}
    assert list(result["colours"].values()) == [False]


@only_emu
def test_ctrl_c_leaves_the_strip_dark_and_the_pico_as_it_was(pico, ucsled):
    class CtrlC(Listener):
        def on_frame(self, track, frame):
            pico.recording.listeners.remove(self)
            raise KeyboardInterrupt

    pico.recording.listeners.append(CtrlC())
    ucsled(*STRIP[:-1], "--clock", "133M", status=130)
    pico.pico.sleep(0.001)
    assert np.any(pico.frames()[0])
    assert is_dark(pico, 2)
    assert pico.value("__import__('machine').freq()") == 125_000_000
    assert not any(channel.active for channel in pico.pico._mcu.dma.channels)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("selftest", "--port", "sim"), "sim cannot sample pins, so it has no selftest"),
        (("capture", "--port", "sim", "--pin", 5), "sim cannot sample pins, so it has no capture"),
        (("selftest", "--port", "sim", "--clock", "300M"), "53 to 250 MHz"),
        (("capture", "--port", "sim", "--pin", 5, "--chip", "hl1606"), "four lines"),
    ],
)
def test_refusals(ucsled, arguments, message):
    assert message in ucsled(*arguments, status=2)


@pytest.mark.parametrize(("clock", "warned"), [("48M", True), ("52M", True), ("53M", False), ("47M", False)])
def test_a_clock_that_endangers_usb_is_warned_of_before_the_port_opens(ucsled, clock, warned):
    assert ("RP2040-E16" in ucsled("selftest", "--port", "sim", "--clock", clock, status=2)) == warned


@pytest.mark.parametrize(("options", "most_ma"), [({}, 100), ({"max_ma": 20}, 20), ({"channel_ma": 35}, 100)])
def test_frames_of_any_length_stay_under_their_current(options, most_ma):
    [output] = one_strip("UCS1904", 1024, lanes=16, **options).outputs
    first, second = np.array(signals.dim_frames(output))
    assert first.max(axis=(1, 2)).all()
    assert (first != second).any()
    assert max(first.sum(), second.sum()) / 255 * options.get("channel_ma", 17) <= most_ma


def test_known_frames_keep_the_timing_and_drop_the_colour_settings(board):
    settings = plain(read_board(board).outputs[0]).settings()
    assert (settings["reset_us"], settings["count"]) == (2000, [5, 12, 3])
    assert "gamma" not in settings


def test_the_chip_that_misreads_all_others_is_darkened_last_and_furthest():
    outputs = suite.every_chip(2)
    bits = [output.count * output.wirings[0].pixel_bits for output in outputs]
    assert outputs[-1].wirings[0].chip == "UCS3903"
    assert bits[-1] == max(bits)


def test_a_board_is_known_by_its_own_name_or_else_by_its_chip():
    assert Identity("Raspberry Pi Pico 2 W", "RP2350", "1.26.0", False, 1).pico.wifi
    assert Identity("Waveshare RP2040-Zero", "RP2040", "1.26.0", False, 1).pico.reserved == ()
