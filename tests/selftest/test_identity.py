"""What selftest says of where its figures come from."""

import contextlib
from types import SimpleNamespace

import pytest

from ucsled_host.cli import selftest
from ucsled_host.selftest import probe

PORTS = [SimpleNamespace(device="/dev/ttyACM0", vid=0x2E8A), SimpleNamespace(device="/dev/ttyS0", vid=None)]


@pytest.fixture
def run(ucsled, monkeypatch):
    """A Pico 2 that only tells who it is."""

    def invoke(port, chip_is_emulated, *options):
        identity = "Raspberry Pi Pico2 with RP2350", "1.24.1", chip_is_emulated, 150_000_000
        repl = SimpleNamespace(value=lambda _: identity)
        monkeypatch.setattr(probe, "session", lambda target: contextlib.nullcontext(repl))
        return ucsled("selftest", "--pin", 2, "--port", port, *options)

    monkeypatch.setattr(probe, "comports", lambda: PORTS)
    monkeypatch.setattr(probe.Probe, "_load", lambda self: None)
    monkeypatch.setattr(selftest.Suite, "run", lambda self, tested: selftest.Findings())
    return invoke


@pytest.mark.parametrize(
    ("port", "chip_is_emulated", "emulated", "ending", "source"),
    [
        ("emu", False, True, "emulated", "Not measured on silicon"),
        ("/dev/pts/9", True, True, "emulated", "Not measured on silicon"),
        ("/dev/ttyACM0", True, True, "emulated", "Not measured on silicon"),
        ("/dev/pts/9", False, None, "perhaps emulated", "Not known to be measured on silicon"),
        ("/dev/ttyS0", False, None, "perhaps emulated", "Not known to be measured on silicon"),
        ("/dev/ttyACM0", False, False, "on USB", "no sign of emulation"),
        ("auto", False, False, "on USB", "no sign of emulation"),
    ],
)
def test_it_claims_only_what_the_chip_and_the_port_show(
    run, tmp_path, port, chip_is_emulated, emulated, ending, source
):
    printed = run(port, chip_is_emulated, "--report", tmp_path / "report.html")
    assert f"at 150 MHz, {ending}" in " ".join(printed.split())
    assert source in (tmp_path / "report.html").read_text()
    assert run(port, chip_is_emulated, "--json")["emulated"] is emulated


def test_a_link_counts_as_its_port(run, tmp_path):
    (tmp_path / "by-id").symlink_to("/dev/ttyACM0")
    assert run(tmp_path / "by-id", False, "--json")["emulated"] is False
