import random

import numpy as np
import pytest

from rig import only_emu, random_pixels
from ucsled_host.captures.decode import open_capture
from ucsled_host.chips.edges import Edges
from ucsled_host.selftest import capture

PIN = 27
CAPTURE = ("capture", "--port", "emu", "--pin", PIN)


def frame_ns(pixels, start_ns):
    """The toggles of a controller whose clock is not the Pico's."""
    bits = np.unpackbits(np.array(pixels, np.uint8))
    rises = start_ns + 1281.3 * np.arange(len(bits))
    return np.column_stack((rises, rises + np.where(bits, 851.1, 399.7))).ravel()


@pytest.fixture
def send(pico, monkeypatch):
    """The pin is high until the Pico looks at it. Then it falls, and toggles at these times from there."""
    emu, finish = pico.pico, pico.repl.finish

    def arrange(toggles_ns):
        def finish_with_signal(timeout_s=None):
            while timeout_s and not any(machine.enabled for block in emu._mcu.pio for machine in block.machines):
                emu.sleep(0.001)
            if timeout_s:  # only `listen` gives one
                emu.inputs.drive(PIN, emu.now_ns + np.append(0, toggles_ns), np.arange(len(toggles_ns) + 1) % 2)
            return finish()

        emu.inputs.drive(PIN, [emu.now_ns], [1])
        monkeypatch.setattr(pico.repl, "finish", finish_with_signal)

    return arrange


@only_emu
def test_1024_pixels_from_the_start_of_a_frame_to_within_a_step(pico, ucsled, send, monkeypatch, tmp_path):
    monkeypatch.setattr(capture, "RECORD_S", 0.035)
    pixels = random_pixels(random.Random(2), 1024)
    whole_ns = frame_ns(pixels, 200_000)
    send([*frame_ns(pixels[:4], 400)[:-6], *whole_ns])  # it joins in mid-frame
    result = ucsled(*CAPTURE, "--chip", "UCS1904", "--json", "--vcd", tmp_path / "pin.vcd")
    assert result["frames"] == [list(map(list, pixels))]
    assert (result["resolution_ns"], result["cut_frames"], result["verdict"]["outcome"]) == (16, [], "reads")
    found_ns = Edges.joined(list(open_capture(tmp_path / "pin.vcd").pieces([0]))).toggles(0, False)
    assert np.ptp(found_ns - whole_ns) <= 16
    assert not len(pico.toggles(PIN))  # the Pico never drove it


@only_emu
def test_a_bad_signal_gets_decodes_verdict(pico, ucsled, send, monkeypatch):
    monkeypatch.setattr(capture, "RECORD_S", 0.001)
    toggles_ns = frame_ns([(255, 0, 85)] * 3, 50_000)
    toggles_ns[3] -= 230  # a 1 that is neither
    send(toggles_ns)
    printed = ucsled(*CAPTURE, "--chip", "UCS1904", status=1)
    assert "The UCS1904 will not read this signal" in printed
    assert f"undefined-bit. First on pin {PIN}, pixel 0" in printed
    assert "emulated" in printed


@only_emu
def test_an_inverted_signal_is_taken_from_its_first_fall(pico, ucsled, send, monkeypatch):
    monkeypatch.setattr(capture, "RECORD_S", 0.001)
    pixels = [[255, 0, 85], [1, 2, 3]]
    send(frame_ns(pixels, 0)[1:])  # the pin's fall is the first bit's rise
    result = ucsled(*CAPTURE, "--invert", "--json")
    assert (result["frames"], result["cut_frames"], result["verdict"]["outcome"]) == ([pixels], [], "reads")


@only_emu
def test_a_silent_pin_times_out(pico, ucsled):
    printed = ucsled(*CAPTURE, "--timeout", 0.02, status=2)
    assert f"no frame on pin {PIN} within 0.02 s: it stays low" in printed
