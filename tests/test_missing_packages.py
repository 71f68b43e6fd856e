"""Some computers have no wheel of three packages. What needs one says so, and the rest works."""

import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

from rig import ROOT
from ucsled_host.device.firmware import package_files

PIOASM, LITTLEFS, MPY_CROSS = "adafruit-circuitpython-pioasm", "littlefs-python", "mpy-cross"
STRIP = ["--chip", "UCS1904", "--count", "1"]
WITHOUT = """
import sys
sys.modules.update(adafruit_pioasm=None, littlefs=None, mpy_cross=None)
from ucsled_host.cli.main import main
main()
"""


@pytest.mark.parametrize(
    ("python", "system", "machine", "release", "left_out"),
    [
        ("3.14", "linux", "x86_64", "6.1.0-18-amd64", set()),
        ("3.14", "darwin", "arm64", "24.1.0", set()),
        ("3.15", "linux", "x86_64", "6.1.0-18-amd64", {PIOASM, LITTLEFS}),
        ("3.15", "win32", "AMD64", "11", {LITTLEFS}),
        ("3.13", "win32", "ARM64", "11", {MPY_CROSS}),
        ("3.11", "linux", "armv6l", "6.6.31+rpt-rpi-v6", {LITTLEFS, MPY_CROSS}),
        ("3.11", "linux", "armv7l", "6.1.0-18-armmp", {LITTLEFS}),
        ("3.11", "linux", "aarch64", "6.6.31+rpt-rpi-v8", {LITTLEFS}),
    ],
)
def test_a_package_is_left_out_where_it_has_no_wheel(python, system, machine, release, left_out):
    computer = dict(python_version=python, sys_platform=system, platform_machine=machine, platform_release=release)
    needs = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    taken = {each.name for each in needs if not each.marker or each.marker.evaluate(computer)}
    assert {PIOASM, LITTLEFS, MPY_CROSS} - taken == left_out


@pytest.mark.parametrize(
    ("line", "status", "said"),
    [
        (["--help"], 0, "selftest"),
        (["fill", "red", *STRIP, "--port", "sim"], 0, "No violations"),
        (["verify"], 0, "No violations"),
        (["deploy", "--power-on", "rainbow", "--frames", "2", *STRIP, "--port", "sim"], 0, "No violations"),
        (["verify", "--pio", "pio/fine.pio", "--chip", "UCS1904"], 2, f"pip install --no-deps {PIOASM}"),
        pytest.param(["off", *STRIP, "--port", "emu"], 2, f"pip install {LITTLEFS}", marks=pytest.mark.emu),
    ],
)
def test_without_them(line, status, said):
    done = subprocess.run([sys.executable, "-c", WITHOUT, *line], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (status, False), done.stderr
    assert said in done.stdout + done.stderr


def test_without_mpy_cross_the_firmware_is_source_and_a_note_says_so(monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "mpy_cross", None)
    pico_tag = 4 << 10 | 3 << 8 | 6
    assert package_files.__wrapped__(pico_tag) == package_files()
    assert "mpy-cross is missing" in caplog.text
