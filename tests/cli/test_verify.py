import shutil
import subprocess

import pytest

from signals import bits_of, pulses, wire
from ucsled_host.chips.recording import Recording
from ucsled_host.chips.wiring import ROWS, Wiring
from ucsled_host.cli.verify import broken_promises

THREE_PARTS = """
.program pulses
.side_set 1
.define public HEAD 2
.define public BODY 5
.define public TAIL 3
next:
    out y, 1     side 0 [TAIL - 1]
    jmp !y zero  side 1 [HEAD - 1]
    jmp next     side 1 [BODY - 1]
zero:
    nop          side 0 [BODY - 1]
"""
UCS1904_AT_20_MHZ = ["--clock", "20M", "-D", "HEAD=8", "-D", "BODY=9", "-D", "TAIL=8"]
needs_sigrok = pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="sigrok-cli is not installed")


@pytest.fixture
def program(tmp_path):
    (tmp_path / "pulses.pio").write_text(THREE_PARTS)
    return tmp_path / "pulses.pio"


OTHER_CLOCKS = ["100M", "133e6", "150000000", "200mhz", "250M"]


@pytest.mark.parametrize("clock", ["125 MHz", *(pytest.param(each, marks=pytest.mark.slow) for each in OTHER_CLOCKS)])
def test_every_chip_mode_and_driver_passes(ucsled, clock):
    result = ucsled("verify", "--clock", clock, "--json")
    assert [(each["chip"], each["mode"], each["driver"]) for each in result["results"]] == [
        *((row.name, row.mode, driver) for row in ROWS for driver in ("Strip", "Bank")),
        ("UCS3906", "four-line", "FadeStrip"),
    ]
    assert result["violations"] == []
    for each in result["results"][:-1]:
        highs = each["margins"][:2]
        assert all(high["margin_ns"] >= 0 and high["max_ns"] - high["min_ns"] < 0.02 for high in highs)
        assert len(each["margins"]) == 6


def test_other_times_are_sent_as_exactly(ucsled):
    result = ucsled("verify", "--chip", "UCS 2904", "--timing-ns", "320,640,1280", "--reset-us", 300, "--json")
    assert [(each["chip"], each["driver"]) for each in result["results"]] == [
        ("UCS2904B", "Strip"),
        ("UCS2904B", "Bank"),
    ]
    for each in result["results"]:
        t0h, t1h, _, _, period, reset = (margin["min_ns"] for margin in each["margins"])
        assert (t0h, t1h, period) == (320, 640, 1280)
        assert 300_000 <= reset < 310_000


def test_the_firmware_is_held_to_the_whole_period_on_any_clock():
    recording = Recording()
    recording.attach(Wiring.of("UCS1904", [0], 1))
    recording.feed(wire(pulses(bits_of([[1, 2, 3]]), t0h=380, period=1249)))
    assert {each.kind for each in broken_promises(recording, 20e6)} == {"short-period"}
    assert {each.kind for each in broken_promises(recording, 125e6)} == {"short-period", "t0h", "t1l"}


def test_table_gives_value_limit_and_margin(ucsled):
    printed = ucsled("verify", "--chip", "ucs1904", "--mode", "LOW-SPEED")
    assert "period 2,512 >= 2,500 +12 ok" in " ".join(printed.split())
    assert "800k" not in printed


def test_slow_clocks_pass_or_are_refused(ucsled):
    assert "inside the chips' reading limits" in ucsled("verify", "--clock", "18M", "--chip", "UCS3903")
    assert "cannot time a UCS3903" in ucsled("verify", "--clock", "2M", "--chip", "UCS3903", status=2)
    assert "UCS3903 has no low-speed mode" in ucsled("verify", "--chip", "UCS3903", "--mode", "low-speed", status=2)


def test_usual_ws2812_program_is_off_the_recommended_values(ucsled, program):
    result = ucsled(
        "verify", "--pio", program, "--chip", "UCS1904", "--clock", "128M", "--freq", "8M", "--json", status=1
    )
    assert [margin["min_ns"] for margin in result["results"][0]["margins"][:2]] == [250, 875]
    assert {violation["severity"] for violation in result["violations"]} == {"off-recommended"}


@pytest.mark.parametrize("shift", [[], ["--shift", "right", "--threshold", "8"], ["--threshold", "32"]])
def test_a_right_program_passes(ucsled, program, shift):
    assert "No violations" in ucsled("verify", "--pio", program, "--chip", "UCS1904", *UCS1904_AT_20_MHZ, *shift)


def test_fractional_divider_shows_as_jitter(ucsled, program):
    result = ucsled("verify", "--pio", program, "--chip", "UCS1904", "--freq", "8M", "--json", status=1)
    t0h = result["results"][0]["margins"][0]
    assert (t0h["min_ns"], t0h["max_ns"]) == (248, 256)


@pytest.mark.parametrize(
    ("change", "status", "message"),
    [
        (("!y", "y--"), 1, "wrong-data"),
        (("side 0 [TAIL", "side 1 [TAIL"), 1, "no-latch"),
        (("nop    ", "irq 0"), 2, "line 12, `irq 0      side 0 [BODY - 1]`: rp2040-pio-emulator cannot run `irq`"),
        (("jmp next ", "mov pc, !y"), 2, "cannot run a jump out of the program"),
        (("_set 1", "_set 1 opt"), 2, "line 8"),
    ],
)
def test_a_wrong_program_fails(ucsled, program, change, status, message):
    program.write_text(THREE_PARTS.replace(*change))
    options = [*UCS1904_AT_20_MHZ, "-D", "TAIL=9"]
    assert message in ucsled("verify", "--pio", program, "--chip", "UCS1904", *options, status=status)


def sigrok(vcd, decoder, annotation):
    command = ["sigrok-cli", "-I", "vcd:compress=200000", "-i", vcd, "-P", decoder, "-A", annotation]
    return [line.split()[-1] for line in subprocess.check_output(command, text=True).splitlines()]


@needs_sigrok
def test_sigrok_reads_the_same_bytes_from_our_vcd(ucsled, port, tmp_path):
    (tmp_path / "both.py").write_text("""
from ucsled import *
strip = Strip("UCS1904", 2, 3, order="GRB")  # as the decoder takes it
strip[:] = [0x123456, 0xFF0001, 0xA5C37E]
strip.show()
fader = FadeStrip(4, data=10, clock=11, latch=12, speed=13)
fader.set(0, OFF, OFF, FADE_DOWN)
fader.set(1, FADE_DOWN, FADE_UP, OFF)
fader.set(2, ON, FADE_UP, OFF)
fader.show()
""")
    vcd = tmp_path / "pins.vcd"
    ucsled("run", tmp_path / "both.py", "--port", port, "--seconds", 0.5, "--vcd", vcd)
    assert sigrok(vcd, "rgb_led_ws281x:din=gp2", "rgb_led_ws281x=rgb") == ["#123456", "#ff0001", "#a5c37e"]
    assert sigrok(vcd, "spi:clk=gp11_clock:mosi=gp10_data", "spi=mosi-data") == ["80", "89", "8B", "B0"]
