"""A script's files: its modules and their encodings, and a flash that no path leads out of."""

import contextlib
import subprocess
import sys
import tempfile
import threading

import pytest

import ucsled_host
from rig import Rig, needs_micropython
from ucsled_host.virtual.terminal import Terminal

PROJECT = {
    "main.py": "import palette, shapes.ring\nprint(palette.AMBER, shapes.ring.SIZE)",
    "lib/palette.py": "from levels import FULL\nAMBER = (FULL, 96, 0)",
    "levels.py": "FULL = 255",
    "lib/shapes/__init__.py": "",
    "lib/shapes/ring.py": "from .sizes import SIZE",
    "lib/shapes/sizes.py": "SIZE = 12" + " " * 3000,
}
PRINTED = "(255, 96, 0) 12\n"


@pytest.fixture(params=["micropython", "cpython"])
def interpreter(request, monkeypatch):
    if request.param == "cpython":
        monkeypatch.setenv("UCSLED_SIM", "cpython")


def written(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / "main.py"


def held_by(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@contextlib.contextmanager
def plugged_in(files):
    """A sim behind a serial port. Gives its flash's folder and the port."""
    with Rig.start("sim") as rig, contextlib.closing(Terminal(rig.pico)) as terminal:
        rig.pico.write_files(files)
        done = threading.Event()

        def serve():
            while not done.is_set():
                terminal.serve_a_moment()

        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield rig.pico.flash, terminal.path
        finally:
            done.set()
            thread.join()


def test_modules_beside_and_in_lib_are_found(port, tmp_path):
    assert ucsled_host.run(written(tmp_path, PROJECT), port=port).output == PRINTED


def test_real_pico_is_lent_the_modules_and_keeps_its_own(tmp_path):
    own = {"palette.py": b"AMBER = 1", "lib/levels.py": b"FULL = 2", "main.py": b"# mine"}
    with plugged_in(own) as (flash, path):
        before = held_by(flash)
        written(flash, {".ucsled-run/left.py": "# by a run that was unplugged"})
        assert ucsled_host.run(written(tmp_path, PROJECT), port=path).output == PRINTED
        assert held_by(flash) == before
        endless = written(tmp_path, {"main.py": "import levels, time\nwhile True: time.sleep(1)"})
        assert ucsled_host.run(endless, port=path, seconds=0.1).timed_out
        assert held_by(flash) == before


def test_lending_leaves_the_globals_to_the_script(tmp_path):
    listing = "print(sorted(globals()))"
    with plugged_in({}) as (flash, path):
        before = held_by(flash)
        alone = ucsled_host.run(written(tmp_path, {"main.py": listing}), port=path).output
        files = {"main.py": f"{listing}\nimport levels\nos = list = remove = None", "levels.py": ""}
        assert ucsled_host.run(written(tmp_path, files), port=path).output == alone
        assert held_by(flash) == before


def test_script_gets_the_data_that_it_names_and_changes_only_a_copy(interpreter, tmp_path):
    files = {
        "main.py": "import json, os\nprint(json.load(open('/conf/a.json')), "
        "sorted(os.listdir()))\nwith open('conf/a.json', 'w') as file: json.dump(2, file)\n"
        "print(open('conf/a.json').read(), '../outside.txt'[:0])",
        "conf/a.json": "[1]",
        "other.txt": "",
        "../outside.txt": "",
    }
    script = written(tmp_path / "project", files)
    assert ucsled_host.run(script).output == "[1] ['conf', 'lib']\n2 \n"
    assert (script.parent / "conf/a.json").read_text() == "[1]"


@needs_micropython
def test_modules_that_are_imported_by_a_call_are_found(tmp_path):
    files = {
        "main.py": "print(__import__('lazy').late)",
        "lib/lazy/__init__.py": "def __getattr__(name):\n return __import__('part', None, None, True, 1).VALUE",
        "lib/lazy/part.py": "VALUE = 3",
    }
    assert ucsled_host.run(written(tmp_path, files)).output == "3\n"


def test_users_module_goes_before_a_stock_one_or_a_refusal(interpreter, tmp_path):
    files = {"main.py": "import neopixel, dht, host, flash", "lib/dht.py": "print(2)"}
    files |= {"neopixel.py": "print(1)", "host.py": "print(3)", "flash.py": "print(4)"}
    assert ucsled_host.run(written(tmp_path, files)).output == "1\n2\n3\n4\n"


@pytest.mark.parametrize(
    ("encoding", "first_line", "text", "noted"),
    [
        ("cp1252", "# f\u00fcr", "green", False),
        ("cp1252", "", "gr\u00fcn \u20ac", True),
        ("cp1251", "# -*- coding: cp1251 -*-", "\u0441\u0432\u0435\u0442", False),
        ("utf-8-sig", "", "gr\u00fcn", False),
        ("utf-16", "", "gr\u00fcn", False),
    ],
)
def test_script_and_modules_in_any_encoding(tmp_path, caplog, encoding, first_line, text, noted):
    files = {
        "main.py": f"{first_line}\r\nimport words\r\nprint('{text}')",
        "words.py": f"{first_line}\nprint('{text}')",
    }
    script = written(tmp_path, {name: source.encode(encoding) for name, source in files.items()})
    assert ucsled_host.run(script).output == f"{text}\n" * 2
    assert ("main.py, line 3: this is not UTF-8, so it is read as" in caplog.text) == noted


def test_no_path_leads_out_of_the_flash(interpreter, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))  # so the flash lies beside the files that must stay
    written(tmp_path, {"kept": "mine", "folder/kept": "mine"})
    before = held_by(tmp_path)
    source = f"""
import io, os
for path in ("../kept", "/../kept", "lib/../../kept", "../folder/kept", {str(tmp_path / "kept")!r}, "..\\0/kept"):
    for act in (
        lambda: print(open(path).read()), lambda: os.rename(path, "taken"), lambda: os.remove(path),
        lambda: open(path, "w").close(), lambda: io.open(path, "a").close(), lambda: os.rename(path, path + "2"),
        lambda: os.mkdir(path + "3"), lambda: os.rmdir(".."),
    ):
        try: act()
        except OSError: pass
os.chdir("..")
print(os.getcwd(), os.listdir(".."), hasattr(os, "system"))
"""
    assert ucsled_host.run(source=source).output == "/ ['kept2', 'kept3', 'lib'] False\n"
    assert held_by(tmp_path) == before


def test_source_reads_back_as_it_was_written_by_any_open(interpreter):
    source = """
import builtins, io
from builtins import open as imported
for opener in (open, builtins.open, io.open, imported):
    with opener("/saved.py", "wb") as file: file.write(b"while 0: pass\\n")
    with opener("/saved.py", "a") as file: file.write("print(shared)")
    print(opener("/saved.py", "rb").read(), repr(opener("/saved.py").read()))
builtins.shared = 5
import saved
"""
    text = "while 0: pass\nprint(shared)"
    assert ucsled_host.run(source=source).output == f"{text.encode()!r} {text!r}\n" * 4 + "5\n"


def test_flash_fills_up(interpreter):
    source = """
import os
free = os.statvfs("/")[3]
try:
    with open("big", "wb") as file:
        while True: file.write(bytes(4088))
except OSError as error:
    total, left = os.statvfs("/")[2:4]
    print(error.args[0], total, os.stat("big")[6] == 4088 * (free - left), left <= 0)
"""
    assert ucsled_host.run(source=source).output == "28 352 True True\n"


def test_mpremote_lists_sizes_and_mounts_a_folder(interpreter, tmp_path):
    written(tmp_path, {"near.py": "print(open('words.txt').read())", "words.txt": "from the PC"})
    with plugged_in({"five.txt": b"12345"}) as (_, path):
        line = [sys.executable, "-m", "mpremote", "connect", path, "ls", "+", "mount", tmp_path, "exec", "import near"]
        done = subprocess.run(line, capture_output=True, text=True, timeout=120)
    assert " 5 five.txt" in done.stdout, done.stdout + done.stderr
    assert "from the PC" in done.stdout


def test_port_takes_what_rshell_asks_of_it(interpreter):
    with Rig.start("sim") as rig:
        rig.repl.start(
            "import sys, select\ndata = bytearray(4)\nsys.stdin.buffer.readinto(data, 2); sys.stdin.readinto(data, 1)\n"
            "sys.stdout.buffer.write(data, 2); print(len(select.select([sys.stdin], [sys.stdout], [], 0)[0]))"
        )
        rig.repl.write(b"abc")
        assert rig.repl.finish() == "cb0\r\n"
