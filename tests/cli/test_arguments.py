"""Options that are given twice, and what is expanded on Windows."""

import os
import sys
from pathlib import Path
from types import SimpleNamespace

import click
import pytest

from ucsled_host.cli import arguments, deploy, play, text
from ucsled_host.cli.main import main

STRIP = ["--chip", "UCS1904", "--matrix", "2x5"]


def test_an_option_that_is_given_twice_gets_a_note(ucsled):
    printed = ucsled("plan", "--chip", "UCS1904", "--count", 7, "--count=9")
    once = ucsled("plan", "--chip", "UCS1904", "--count", 9)
    assert printed == "--count is given 2 times, and only the last one counts.\n" + once


@pytest.mark.parametrize(
    ("line", "noted"),
    [
        (["text", "-5", "--speed", 9, "--speed", 8], ["--speed"]),
        (["text", "A", "--colour", "red", "--color", "blue"], ["--colour"]),
        (["text", "--", "--size", "--size"], []),
        (["deploy", "--text", "A", "--text", "--text", "--pin", 2, "--pin", 3], ["--pin"]),
        (["play", __file__, "--port", "other"], ["--port"]),
    ],
)
def test_only_what_is_given_in_vain_is_noted(ucsled, line, noted):
    printed = ucsled(line[0], *STRIP, "--port", "absent", *line[1:], status=2)
    assert [each.split()[0] for each in printed.splitlines() if "is given 2 times" in each] == noted


def test_a_name_that_is_defined_twice_is_noted(ucsled):
    printed = ucsled("verify", "--chip", "UCS1904", "--pio", __file__, "-DA=1", "-DB=1", "-DA=2", status=2)
    assert "--define A is given 2 times" in printed and "--define B" not in printed


@pytest.fixture
def on_windows(tmp_path, monkeypatch):
    """Starts a command as a process does, and returns the values that it gets."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("X", "a")
    for name in ("b.gif", "a.gif"):
        (tmp_path / name).touch()
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(arguments, "_SHELL_EXPANDS", False)

    def start(command, *line):
        monkeypatch.setattr(command, "callback", lambda **values: values)
        monkeypatch.setattr(sys, "argv", ["ucsled", command.name, *line])
        return main(standalone_mode=False)

    return start


def test_windows_leaves_a_text_as_it_is(on_windows):
    words = ("*", "~", "${X}", "%X%", "?.gif")
    assert on_windows(text.text, *words)["words"] == words
    values = on_windows(deploy.deploy, "--text", "*", "--show", "a*", "--text=${X}", "--show=${X}.gif")
    assert values["entries"] == ["*", Path("a.gif"), "${X}", Path("a.gif")]


def test_windows_still_expands_the_names_of_files(on_windows):
    assert (Path("a.gif"), Path("b.gif")) in on_windows(play.play, "*.gif").values()
    assert on_windows(text.text, "A", "--font", "${X}.ttf")["font"] == "a.ttf"
