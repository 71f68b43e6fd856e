"""What holds for every command: files are kept, exit statuses mean one thing, and any terminal will do."""

import os
import subprocess
import sys

import click
import pytest

from ucsled_host.cli import plan
from ucsled_host.cli.main import main

BOARD = 'format = 1\n[[strip]]\nchip = "UCS1904"\npin = 2\ncount = 1\n'
RUN = ["run", "lights.py", "--port", "sim"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("UCSLED_UF2", "usual.uf2")
    files = {"lights.py": "import palette", "palette.py": "", "board.toml": BOARD, "given.uf2": "1", "usual.uf2": "2"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "soft").symlink_to("board.toml")
    os.link("board.toml", "hard")
    yield tmp_path
    assert {name: (tmp_path / name).read_text() for name in files} == files


def command(*arguments, env=(), **options):
    line = [sys.executable, "-m", "ucsled_host", *map(str, arguments)]
    return subprocess.run(line, env=os.environ | dict(env), stderr=subprocess.PIPE, timeout=120, **options)


@pytest.mark.parametrize("option", ["--report", "--gif", "--vcd"])
@pytest.mark.parametrize(
    "name", ["lights.py", "palette.py", "board.toml", "given.uf2", "usual.uf2", "soft", "hard", "new/../board.toml"]
)
def test_no_output_goes_over_an_input(ucsled, folder, option, name):
    printed = ucsled(*RUN, "--board", "board.toml", "--image", "given.uf2", option, name, status=2)
    assert f"is this command's input; give {option} another file" in printed


def test_outputs_need_a_file_each(ucsled, folder):
    assert "--report and --vcd both name" in ucsled(*RUN, "--report", "out", "--vcd", folder / "out", status=2)
    assert not (folder / "out").exists()
    for _ in range(2):  # an earlier output is no input
        ucsled(*RUN, "--report", "out", "--vcd", os.devnull)


def test_every_path_option_is_an_input_or_an_output():
    """One that is neither would be written without a check."""
    context = click.Context(main)
    for name in main.list_commands(context):
        for param in main.get_command(context, name).params:
            if isinstance(param.type, click.Path) and param.name != "drive":
                assert param.type.exists != param.type.writable, f"{name} {param.opts}"


@pytest.mark.parametrize("error", [KeyboardInterrupt, click.Abort])
def test_ctrl_c_is_no_violation(ucsled, monkeypatch, error):
    def interrupted(**_):
        raise error

    monkeypatch.setattr(plan.plan, "callback", interrupted)
    assert ucsled("plan", status=130) == ""


@pytest.mark.parametrize("more", [["--help"], ["plan", "--chip", "UCS1904", "--count", 1], [*RUN, "--json"]])
def test_closed_pipe_is_no_violation(folder, more):
    far, near = os.pipe()
    os.close(far)
    done = command(*more, stdout=near)
    os.close(near)
    assert done.returncode == 141
    assert b"Error" not in done.stderr


@pytest.mark.parametrize(("encoding", "printed"), [("ascii", rb"gr\xfcn \u2603"), ("cp1252", b"gr\xfcn \\u2603")])
def test_terminal_need_not_be_utf8(tmp_path, encoding, printed):
    script = tmp_path / "\u706f.py"
    script.write_text("import ucsled\nucsled.Strip('UCS1904', 2, 1).show()\nprint('gr\u00fcn \u2603')", "utf-8")
    env = {"PYTHONIOENCODING": encoding, "FORCE_COLOR": "1", "TERM": "xterm"}
    done = command("run", script, "--port", "sim", "--vcd", tmp_path / "pins.vcd", env=env, stdout=subprocess.PIPE)
    assert done.returncode == 0, done.stderr
    assert printed in done.stdout
    assert b"mo " in done.stdout  # a pixel


def test_running_out_of_memory_is_one_line(ucsled, monkeypatch):
    monkeypatch.setattr(plan.plan, "callback", lambda **_: bytearray(sys.maxsize))
    [line] = ucsled("plan", status=2).splitlines()
    assert "this computer ran out of memory" in line
