"""Examples, and the firmware as files."""

import json
import subprocess
import sys

import pytest

import ucsled_host
from rig import ROOT, needs_micropython
from ucsled_host.device.firmware import package_files
from ucsled_host.pio import embed
from ucsled_host.sources import EXAMPLES, FIRMWARE, source_names

SCRIPTS = sorted(EXAMPLES.glob("*.py"))


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.name)
def test_example_lights_up_without_violations(port, script):
    result = ucsled_host.run(script, port=port, frames=45 if script.name.startswith("fade") else 4)
    assert len({str(frame) for frame in result.frames}) > 1
    assert result.violations == []


@needs_micropython
@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.name)
@pytest.mark.slow
def test_cpython_stands_in_for_micropython(script, monkeypatch):
    real = ucsled_host.run(script, frames=45)
    monkeypatch.setenv("UCSLED_SIM", "cpython")
    assert ucsled_host.run(script, frames=45).frames == real.frames


def test_words_in_the_firmware_are_those_of_the_pio_sources():
    assert embed.TARGET.read_text() == embed.generate(), "run `make generate`"


@pytest.mark.parametrize("release", [[], ["--compat", "1.23.0"]], ids=["newest", "oldest"])
@pytest.mark.slow
def test_all_firmware_compiles_for_armv6m(tmp_path, release):
    for source in [*FIRMWARE.rglob("*.py"), *SCRIPTS]:
        command = [sys.executable, "-m", "mpy_cross", *release, "-march=armv6m", "-o", tmp_path / "out.mpy", source]
        done = subprocess.run(command, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(("mpy_tag", "has_thumb"), [(0x1F06, True), (0x2F06, False)], ids=["armv7emsp", "rv32imc"])
def test_all_firmware_compiles_for_an_rp2350(mpy_tag, has_thumb):
    names = package_files(mpy_tag).keys()
    assert ("_kernels/frame.mpy" in names, "_kernels/frame_thumb.mpy" in names) == (True, has_thumb)


def test_mip_package_lists_every_file():
    listed = json.loads((ROOT / "package.json").read_text())["urls"]
    assert listed == [[f"ucsled/{name}", f"firmware/ucsled/{name}"] for name in source_names()], "run `make generate`"
