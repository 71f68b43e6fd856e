import contextlib
import dataclasses
import itertools
import json
import re
import shutil

import numpy as np
import pytest

from rig import ROOT, needs_micropython, only_emu
from ucsled_host.boards.board_file import amended, read_board
from ucsled_host.chips.recording import Recording
from ucsled_host.device import deploy, firmware
from ucsled_host.device.deployed import stored_board
from ucsled_host.device.flash import Flash
from ucsled_host.device.session import Target, session
from ucsled_host.errors import UcsledError
from ucsled_host.media.stored import pack

BOARD = read_board(ROOT / "boards" / "ucs1903c.toml")
SHOWING = dataclasses.replace(BOARD, power_on="show")
FIRST_MAIN = (
    b"# Written by `ucsled deploy`. Once you change this file, deploy leaves it alone.\nimport micropython\n\n"
    b"micropython.kbd_intr(-1)  # a stream that is already flowing must not stop the start-up\n"
    b"import ucsled.board\n\nucsled.board.start()\n"
)
OWN_MAIN = b"print('mine')\n"
# What deploy stores in format 1. Every later release must start from these very files.
STORED = {
    "main.py": b"import micropython\nmicropython.kbd_intr(-1)\nimport ucsled.board\nucsled.board.start()\n",
    "ucsled.json": b'{"format": 1, "power_on": "rainbow", "matrix": null, "strips": [{"chip": "UCS1903C", '
    b'"count": 60, "order": "RGB", "gamma": 2.2, "max_ma": 450, "mode": "800k", "pin": 2}]}',
}


@pytest.fixture
def repl():
    with session(Target("sim", BOARD, recording=Recording()), blank=True) as repl:
        yield repl


@pytest.fixture
def current(repl):
    """The firmware is on it already, which saves the upload."""
    package = firmware.package_files(repl.value("getattr(__import__('sys').implementation, '_mpy', 0)"))
    repl.port.pico.write_files({f"{firmware.FOLDER}/{name}": data for name, data in package.items()})


def files(repl):
    flash = repl.port.pico.flash
    return {path.relative_to(flash).as_posix(): path.read_bytes() for path in flash.rglob("*") if path.is_file()}


def lights_at_power_on(repl):
    [track] = repl.port.pico.recording.tracks
    before = track.frame_count
    repl.port.pico.power_cycle()
    repl.port.sleep(0.1)
    return track.frame_count > before


@needs_micropython
def test_installs_mpy_and_a_second_run_writes_nothing(repl, monkeypatch):
    deploy.install(repl, BOARD)
    assert {name.rsplit(".")[-1] for name in files(repl) if name.startswith("lib/ucsled/")} == {"mpy"}
    assert json.loads(files(repl)["ucsled.json"]) == json.loads(STORED["ucsled.json"])
    assert lights_at_power_on(repl)
    repl.enter()
    monkeypatch.setattr(Flash, "write", None)
    deploy.install(repl, BOARD)


def test_source_replaces_mpy_where_the_version_differs(repl, monkeypatch):
    deploy.install(repl, None)
    monkeypatch.setattr(deploy, "package_files", lambda tag: firmware.package_files(tag + 1))
    deploy.install(repl, BOARD)
    assert {name.rsplit(".")[-1] for name in files(repl)} == {"py", "json"}
    assert lights_at_power_on(repl)


@pytest.mark.usefixtures("current")
def test_settings_of_format_1_still_start(repl):
    repl.port.pico.write_files(STORED)
    deploy.install(repl, None)
    assert lights_at_power_on(repl)


@pytest.mark.usefixtures("current")
def test_an_effect_that_cannot_start_is_not_stored(repl):
    with pytest.raises(UcsledError, match="speed"):
        deploy.install(repl, dataclasses.replace(BOARD, effect={"speed": -1}))
    assert not {"main.py", "ucsled.json"} & files(repl).keys()


@pytest.mark.usefixtures("current")
def test_users_main_is_kept_unless_asked_and_then_copied(repl):
    repl.port.pico.write_files({"main.py": OWN_MAIN, "main.py.bak1": b"older"})
    said = []
    deploy.install(repl, BOARD, say=said.append)
    assert files(repl)["main.py"] == OWN_MAIN
    assert "--replace-main" in said[-1]
    deploy.install(repl, BOARD, replace_main=lambda: True)
    assert (files(repl)["main.py.bak1"], files(repl)["main.py.bak2"]) == (b"older", OWN_MAIN)
    assert lights_at_power_on(repl)


def tiny_firmware(monkeypatch, version):
    """The steps for each file are alike, so a few stand for all. At power-on it prints the set-up that it finds."""
    board = f"""from .files import located
from ._a.b import VERSION
def start():
    sizes = [len(open(located(name), 'rb').read()) for name in ('ucsled.json', 'ucsled.show')]
    print('found', (VERSION, {version}), sizes)
"""
    package = {
        "__init__.py": b"#" * 2000,
        "_a/b.py": f"VERSION = {version}".encode(),
        "files.py": (ROOT / "firmware" / "ucsled" / "_common" / "files.py").read_bytes(),
        "board.py": board.encode(),
    }
    monkeypatch.setattr(deploy, "package_files", lambda _: package)
    monkeypatch.setattr(deploy, "try_power_on", lambda *_, **__: None)
    return {f"lib/ucsled/{name}": data for name, data in package.items()}


def states_during(repl, monkeypatch, work):
    """The flash's files after each change that the Pico makes, so also in the middle of a command."""
    states = [files(repl)]

    def one_by_one(call):
        def method(flash, *arguments):
            for each in [{path: to} for path, to in arguments[0].items()] if call is rename else arguments:
                call(flash, each)
                states.append(files(repl))

        return method

    def remove(flash, path):
        for name in [name for name in files(repl) if name.startswith(f"{path}/")]:
            real_remove(flash, name)
            states.append(files(repl))
        real_remove(flash, path)

    rename, real_remove, real_run = Flash.rename, Flash.remove, repl.run
    with monkeypatch.context() as patch:
        patch.setattr(Flash, "rename", one_by_one(rename))
        patch.setattr(Flash, "remove", one_by_one(remove))
        patch.setattr(repl, "run", lambda code: (real_run(code), states.append(files(repl)))[0])
        work()
    return [state for state, _ in itertools.groupby(states)]


def put_back(repl, state):
    pico = repl.port.pico
    for path in pico.flash.iterdir():
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    pico.write_files(state)
    pico.output.clear()
    pico.power_cycle()
    pico.sleep(0.1)
    return pico.output.decode()


def test_a_cut_at_any_point_leaves_one_whole_set_up_and_a_second_run_mends_it(repl, monkeypatch):
    other = amended(SHOWING, {"count": 161})
    old, new = pack(noise(2), SHOWING), pack(noise(40, 1), other)
    sizes = [[len(board.files()["ucsled.json"]), len(show.data)] for board, show in ((SHOWING, old), (other, new))]
    tiny_firmware(monkeypatch, 1)
    deploy.install(repl, SHOWING, old)
    wanted = tiny_firmware(monkeypatch, 2) | other.files() | {"main.py": FIRST_MAIN, "ucsled.show": new.data}
    found = set()
    states = states_during(repl, monkeypatch, lambda: deploy.install(repl, other, new))
    for state in states:
        [line] = re.findall(r"found.*\]", put_back(repl, state))
        found.add(line)
        repl.enter()
        assert (stored_board(repl) == other) == (str(sizes[1]) in line)
        deploy.install(repl, other, new)
        assert files(repl) == wanted
    assert len(states) > 15
    # New firmware reads old settings, but never the other way round.
    assert found == {f"found (1, 1) {sizes[0]}", f"found (2, 2) {sizes[0]}", f"found (2, 2) {sizes[1]}"}


def test_no_cut_loses_the_users_main(repl, monkeypatch):
    package = tiny_firmware(monkeypatch, 1)
    repl.port.pico.write_files({"main.py": OWN_MAIN, "lib/ucsled/gone.py": b"", "lib/other.py": b"kept"})
    for state in states_during(repl, monkeypatch, lambda: deploy.install(repl, BOARD, replace_main=lambda: True)):
        assert OWN_MAIN in state.values() and "main.py" in state
        put_back(repl, state)
        repl.enter()
        deploy.install(repl, BOARD, replace_main=lambda: True)
        assert files(repl) == package | BOARD.files() | {
            "lib/other.py": b"kept",
            "main.py": FIRST_MAIN,
            "main.py.bak1": OWN_MAIN,
        }


def test_what_an_earlier_release_left_unfinished_goes(repl, monkeypatch):
    package = tiny_firmware(monkeypatch, 1)
    repl.port.pico.write_files(dict.fromkeys(("ucsled.tmp.main.py", "lib/ucsled.old/a.py", "lib/ucsled.new/a.py"), b""))
    deploy.install(repl, None)
    assert files(repl) == package


@pytest.mark.parametrize("unfinished", ["ucsled.new/ucsled/board.py", "ucsled.new/ucsled.json", "ucsled.new/main.py"])
def test_ctrl_c_leaves_nothing_unfinished(repl, monkeypatch, unfinished):
    package = tiny_firmware(monkeypatch, 1)
    repl.port.pico.write_files({"main.py": OWN_MAIN})
    real_run = repl.run

    def run(code):
        printed = real_run(code)
        if f"{unfinished}', 'wb')" in code:
            raise KeyboardInterrupt
        return printed

    repl.run = run
    with pytest.raises(KeyboardInterrupt):
        deploy.install(repl, BOARD, replace_main=lambda: True)
    assert files(repl).keys() <= {"main.py", *package}
    assert files(repl)["main.py"] == OWN_MAIN


def test_host_that_dies_inside_a_command_locks_nobody_out(repl):
    repl.write(b"\x05A\x01file = open('half")
    repl.port.sleep(0.01)
    repl.enter()
    assert repl.value("6 * 7") == 42


def test_wrong_bytes_are_noticed(repl):
    real_run = repl.run
    repl.run = lambda code: real_run(code.replace("file.write(", "file.write(b'x' + "))
    with pytest.raises(UcsledError, match="read back wrong"):
        deploy.install(repl, BOARD)
    assert not any(name.startswith("lib/ucsled/") for name in files(repl))


@only_emu
def test_a_long_answer_comes_from_a_heap_in_pieces(rig):
    """As the firmware's digests do, after reading each file has left its garbage between them."""
    rig.run(
        "kept = [None] * 200\ntry:\n for at in range(200): kept[at] = bytearray(2000)\nexcept MemoryError: pass\n"
        "for at in range(0, 200, 2): kept[at] = None"
    )
    assert rig.value("['digest' * 12] * 100") == ["digest" * 12] * 100
    rig.run("del kept")


def test_old_micropython_is_refused(repl):
    repl.run("import sys\nsys.implementation.version = (1, 22, 2)")
    with pytest.raises(UcsledError, match=r"runs MicroPython 1\.22\.2 and ucsled needs 1\.23"):
        deploy.install(repl, BOARD)
    assert files(repl) == {}


def test_board_that_cannot_start_is_not_stored(ucsled):
    assert "do not fit" in ucsled("deploy", "--port", "sim", "--chip", "UCS1904", "--count", 60_000, status=2)


def noise(frames, seed=0):
    """Ten frames a second for `BOARD`."""
    return [(frame, 0.1) for frame in np.random.default_rng(seed).integers(0, 256, (frames, 60, 3), np.uint8)]


def fill_flash(repl, free_bytes):
    repl.port.pico.write_files({"filler": bytes(Flash(repl).free_bytes() - free_bytes)})


@pytest.mark.usefixtures("current")
def test_main_of_the_first_release_is_known_as_ours(repl):
    repl.port.pico.write_files(STORED | {"main.py": FIRST_MAIN})
    said = []
    deploy.install(repl, BOARD, replace_main=pytest.fail, say=said.append)
    assert (said[-1], files(repl)["main.py"]) == ("At power-on: rainbow.", FIRST_MAIN)


@pytest.mark.usefixtures("current")
def test_show_that_does_not_fit_changes_nothing_and_the_seconds_named_do(repl):
    deploy.install(repl, SHOWING, pack(noise(3), BOARD))
    fill_flash(repl, 80_000)
    before, frames = files(repl), noise(1000, 1)
    with pytest.raises(UcsledError, match="does not fit") as error:
        deploy.install(repl, dataclasses.replace(SHOWING, data_port=True), pack(frames, BOARD))
    assert files(repl) == before
    seconds = float(re.search(r"--seconds ([\d.]+)", str(error.value))[1])
    assert seconds > 20
    steps = []
    deploy.install(repl, SHOWING, pack(frames, BOARD, seconds), progress=lambda *step: steps.append(step))
    assert lights_at_power_on(repl)
    assert steps == sorted(steps) and len(steps) > 10 and steps[-1][0] == steps[-1][1]

    # Now neither a second show nor a second firmware fits beside the first.
    repl.enter()
    repl.port.pico.write_files({"lib/ucsled/gone.py": b""})
    other = pack(noise(1000, 2), BOARD, seconds)
    deploy.install(repl, SHOWING, other)
    assert files(repl)["ucsled.show"] == other.data
    assert lights_at_power_on(repl)


@pytest.mark.usefixtures("current")
def test_it_says_which_show_it_replaces(repl):
    said = []
    for title in ("", "Über.gif", "x" * 99, "", ""):
        deploy.install(repl, SHOWING, pack(noise(3), BOARD, title=title), say=said.append)
        assert lights_at_power_on(repl)
        repl.enter()
    assert [line for line in said if "replaces" in line] == [
        f"It replaces {name} (3 frames of 60 pixels)."
        for name in ("a show", "the show Über.gif", f"the show {'x' * 57}...")
    ]


@pytest.mark.usefixtures("current")
def test_a_damaged_show_does_not_become_the_power_on_action(repl):
    show = pack(noise(3), BOARD)
    deploy.install(repl, BOARD, show)
    repl.port.pico.write_files({"ucsled.show": show.data[:-1]})
    repl.enter()
    before = files(repl)
    with pytest.raises(UcsledError, match=r"would not start.*damaged or cut short; store it again"):
        deploy.install(repl, SHOWING)
    assert files(repl) == before
    assert lights_at_power_on(repl)


@pytest.mark.usefixtures("current")
def test_firmware_that_cannot_start_the_deployed_board_does_not_replace_the_old(repl, monkeypatch):
    deploy.install(repl, BOARD)
    before, broken = files(repl), firmware.package_files() | {"_power_on.py": b"raise MemoryError('too large')"}
    monkeypatch.setattr(deploy, "package_files", lambda _: broken)
    with pytest.raises(UcsledError, match=r"runs out of memory \(too large\); use fewer pixels"):
        deploy.install(repl, None)
    assert files(repl) == before
    assert lights_at_power_on(repl)


@pytest.mark.usefixtures("current")
def test_damaged_show_leaves_the_lights_alone_and_the_repl_open(repl):
    show = pack(noise(3), BOARD)
    deploy.install(repl, SHOWING, show)
    repl.port.pico.write_files({"ucsled.show": show.data[:-1]})
    assert not lights_at_power_on(repl)
    assert b"ucsled.show cannot be played" in repl.port.pico.output
    repl.enter()
    deploy.install(repl, SHOWING, show)
    assert lights_at_power_on(repl)
    repl.enter()
    assert repl.value("6 * 7") == 42


@pytest.mark.usefixtures("current")
def test_stored_show_is_kept_for_the_same_layout_only(repl):
    with pytest.raises(UcsledError, match="holds no show"):
        deploy.install(repl, SHOWING)
    deploy.install(repl, SHOWING, pack(noise(3), BOARD))
    deploy.install(repl, BOARD)
    with pytest.raises(UcsledError, match="made for other pixels"):
        deploy.install(repl, amended(SHOWING, {"count": 61}))
    deploy.install(repl, amended(SHOWING, {"order": "BRG"}))
    assert lights_at_power_on(repl)


@pytest.mark.usefixtures("current")
def test_options_amend_what_is_deployed(repl, ucsled, monkeypatch):
    @contextlib.contextmanager
    def plugged_in(target, **_):
        repl.enter()
        yield repl

    for module in ("device.deployed", "cli.deploy"):
        monkeypatch.setattr(f"ucsled_host.{module}.session", plugged_in)
    assert "no settings are deployed" in ucsled("deploy", "--port", "pico", "--order", "BRG", status=2)
    ucsled("deploy", "--port", "pico", "--board", ROOT / "boards" / "ucs1903c.toml")
    ucsled("deploy", "--port", "pico", "--order", "BRG")
    ucsled("deploy", "--port", "pico", "--power-on", "stream")
    wanted = STORED["ucsled.json"].replace(b"RGB", b"BRG").replace(b"rainbow", b"stream")
    assert json.loads(files(repl)["ucsled.json"]) == json.loads(wanted)
    repl.port.pico.write_files({"ucsled.json": b"{"})
    assert "ucsled.json is damaged" in ucsled("deploy", "--port", "pico", "--order", "BRG", status=2)
