"""The host drives a Pico that still holds the first release's firmware, which comes from the repository's history."""

import io
import subprocess
import tarfile

import pytest

from rig import ROOT
from ucsled_host.device import session

FIRST_RELEASE = "e23b509"
STRIP = ("--port", "sim", "--chip", "UCS1904", "--count", 12)


@pytest.fixture(autouse=True)
def _first_firmware(monkeypatch):
    done = subprocess.run(["git", "archive", f"{FIRST_RELEASE}:firmware/ucsled"], cwd=ROOT, capture_output=True)
    if done.returncode:
        pytest.skip("this copy lacks the repository's history")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        files = {member.name: archive.extractfile(member).read() for member in archive}
    monkeypatch.setattr(session, "package_files", lambda _: files)


def test_what_worked_still_does(ucsled):
    assert ucsled("fill", "red", *STRIP, "--json")["frames"] == [[[255, 0, 0]] * 12]
    assert ucsled("pattern", *STRIP, "--json")["frames"][0][:2] == [[128, 0, 0], [0, 128, 0]]
    assert len(ucsled("effect", "comet", *STRIP, "--frames", 3, "--json")["frames"]) == 3
    assert ucsled("effect", "comet", *STRIP, "--colour", "blue", "--frames", 1, "--json")["frames"][0][0] == [0, 0, 255]


@pytest.mark.parametrize("words", [["fire"], ["comet", "--speed", 2], ["comet", "--palette", "lava"]])
def test_a_newer_effect_or_option_asks_for_a_deploy(ucsled, words):
    assert "run `ucsled deploy`" in ucsled("effect", *words, *STRIP, status=2)


@pytest.mark.parametrize(
    "keys",
    [
        '[[strip]]\nchip = "UCS8903"\ncount = 2',
        '[[strip]]\nchip = "UCS1904"\ncount = [2, 3]',
        '[[strip]]\nchip = "UCS1904"\ncount = 2\nreset_us = 300',
        '[[strip]]\nchip = "UCS1904"\ncount = 2\nchannel_ma = [9, 9, 20]',
        'data_port = true\n[[strip]]\nchip = "UCS1904"\ncount = 2',
    ],
)
def test_what_is_newer_asks_for_a_deploy(ucsled, tmp_path, keys):
    (tmp_path / "board.toml").write_text(f"format = 1\n{keys}\npin = 2\n")
    assert "run `ucsled deploy`" in ucsled("pattern", "--port", "sim", "--board", tmp_path / "board.toml", status=2)


def test_a_ucs3906_has_its_eight_colours_and_shades_ask_for_a_deploy(ucsled, tmp_path, caplog):
    strip = ("--port", "sim", "--chip", "UCS3906", "--count", 1)
    assert ucsled("fill", "orange", *strip, "--json")["frames"] == [[[255, 255, 0]]]
    assert "only eight colours" in caplog.text
    assert ucsled("pattern", *strip, "--json")["frames"] == [[[255, 0, 0]]]
    board = tmp_path / "board.toml"
    board.write_text((ROOT / "boards" / "ucs3906.toml").read_text() + "shades = true")
    assert "too old for shades" in ucsled("fill", "red", "--port", "sim", "--board", board, status=2)
