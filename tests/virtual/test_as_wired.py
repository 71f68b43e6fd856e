"""The tools on boards with `invert` and segments."""

import base64
import json
import re

import numpy as np
import pytest
from PIL import Image

import ucsled_host
from signals import bits_of, pulses, wire
from ucsled_host.chips.recording import Recording
from ucsled_host.chips.segments import Layout, Segment
from ucsled_host.chips.wiring import Wiring
from ucsled_host.device.calls import Calls

SEGMENTS = [{"count": 2, "skip": 1}, {"count": 2, "group": 2, "reverse": True, "order": "GRB"}]
RED, GREEN, BLUE, YELLOW, DARK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 0), (0, 0, 0)
RUN = [RED, YELLOW, GREEN, BLUE]
WIRE = [DARK, RED, YELLOW, BLUE, BLUE, RED, RED]
SCRIPT = f"""
from ucsled import Strip
with Strip("UCS1904", 2, invert=True, segments={SEGMENTS}) as strip:
    strip[:] = {RUN}
    strip.show()
"""
STRIP = """
format = 1
[[strip]]
chip = "UCS1904"
pin = 2
invert = true
segment = [{count = 2, skip = 1}, {count = 2, group = 2, reverse = true, order = "GRB", channel = 31}]
"""
BANK = """
[[strip]]
chip = "UCS2904B"
pin = 6
invert = true
segment = [{lane = 0, count = 1, skip = 2}, {lane = 1, count = 2, reverse = true, order = "WBGR", brightness = 0.5}]
"""


@pytest.fixture
def write(tmp_path):
    def written(text, name="board.toml"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return written


def drawn(report):
    """The last scene of the first panel."""
    [show] = json.loads(re.search(r'"application/json">(.*)</script>', report.read_text())[1])
    panel = show["panels"][0]
    scenes = np.frombuffer(base64.b64decode(panel["pixels"]), np.uint8).reshape(-1, panel["rows"], panel["columns"], 4)
    return [list(map(tuple, row)) for row in scenes[-1, ..., :3].tolist()]


def test_a_segments_colours_are_read_in_its_own_order():
    layout = Layout([Segment(1), Segment(1, order="GBR")], "BRG")
    # The second chip gets 2, 3 and 1 on its outputs, which the strip's order reads as blue, red and green.
    assert layout.on_wire([[1, 2, 3]] * 2).tolist() == [[1, 2, 3], [3, 1, 2]]
    assert layout.plain_run(np.array([[1, 2, 3], [3, 1, 2]])).tolist() == [[1, 2, 3]] * 2


def test_frames_hold_the_wire_and_the_pictures_the_plain_run(ucsled, write, tmp_path):
    script, report, gif = write(SCRIPT, "script.py"), tmp_path / "report.html", tmp_path / "lights.gif"
    printed = ucsled("run", script, "--port", "sim", "--report", report, "--gif", gif)
    assert "inverted, 4 pixels from 7 on the wire, frame 1: 255,0,0 255,255,0 0,255,0 0,0,255\n" in printed
    assert drawn(report) == [RUN]
    assert "behind the inverter" in report.read_text()
    with Image.open(gif) as picture:
        assert [picture.convert("RGB").getpixel((6 + x, 6)) for x in range(0, picture.width, 12)] == RUN
    assert ucsled_host.run(script).frames == [WIRE]


def test_a_board_file_with_a_strip_and_a_bank(write, port):
    result = ucsled_host.Result()
    with ucsled_host.connect(port, board=write(STRIP + BANK), result=result) as link:
        assert len(link) == 7
        link.send([*RUN, (1, 2, 3, 4), (2, 4, 6, 8), (0, 0, 0, 0)])
    assert result.frames == [[*WIRE, *[(0, 0, 0, 0)] * 2, (1, 2, 3, 4), (0, 0, 0, 0), (4, 3, 2, 1)]]
    assert result.violations == []


def test_a_matrix_lies_over_the_plain_run(ucsled, write, tmp_path):
    board = write(STRIP + "[matrix]\nwidth = 2\nheight = 2\nserpentine = false\n")
    ucsled("run", write(SCRIPT, "script.py"), "--port", "sim", "--board", board, "--report", tmp_path / "report.html")
    assert drawn(tmp_path / "report.html") == [RUN[:2], RUN[2:]]


@pytest.mark.parametrize(
    ("board", "script", "cause"),
    [
        (STRIP, SCRIPT.replace("invert=True", "invert=False"), "the pin rests low, as without `invert`"),
        (STRIP.replace("invert = true", ""), SCRIPT, "the line rests high, as with `invert`"),
    ],
)
def test_a_script_that_is_the_wrong_way_up_for_the_board_fails(write, board, script, cause):
    result = ucsled_host.run(source=script, board=write(board))
    assert result.frames == []
    assert any(cause in each.message for each in result.violations)


def test_a_script_may_turn_its_pin_over_between_strips():
    plain = SCRIPT.replace("invert=True", "invert=False")
    result = ucsled_host.run(source=plain + SCRIPT + SCRIPT + plain)
    assert [strip.frames for strip in result.strips] == [[WIRE], [WIRE, WIRE], [WIRE]]
    assert result.violations == []


def test_a_boards_chain_is_the_one_that_the_firmware_announces():
    recording = Recording()
    named = recording.attach(Wiring.of("UCS1904", [2], 1, segments=[{"count": 1, "order": "GRB", "channel": 7}]))
    assert recording.attach(Wiring.of("UCS1904", [2], 1, segments=[{"count": 1, "order": "grb"}])) is named


@pytest.mark.parametrize(("chip", "role"), [(0, "is skipped"), (4, "shows the program's pixel 3"), (7, "lies beyond")])
def test_a_fault_names_its_pixel_on_the_wire_and_in_the_program(chip, role):
    pairs, recording = pulses(bits_of([DARK] * 8)), Recording()
    pairs[24 * chip] = [620, 630]
    recording.attach(Wiring.of("UCS1904", [0], 7, segments=SEGMENTS))
    recording.feed(wire(pairs))
    [fault] = [each for each in recording.violations if each.kind == "undefined-bit"]
    assert fault.pixel == chip
    assert f"pixel {chip} of the wire {role}" in str(fault)


def test_pattern_shows_the_wire_as_it_is(ucsled, write, tmp_path):
    board = write(STRIP + "max_ma = 30\n[matrix]\nwidth = 2\nheight = 2\n")
    result = ucsled("pattern", "--port", "sim", "--board", board, "--json", "--report", tmp_path / "report.html")
    [frame] = np.array(result["frames"])
    assert list(map(tuple, 255 * np.sign(frame))) == [RED, GREEN, GREEN, BLUE, BLUE, BLUE, DARK]
    assert 25 < frame.sum() / 255 * 17 <= 30
    assert len(drawn(tmp_path / "report.html")[0]) == 7


def test_verify_checks_a_boards_strips(ucsled, write):
    result = ucsled("verify", "--board", write(STRIP + BANK), "--json")
    assert [(each["driver"], each["count"], each["lanes"]) for each in result["results"]] == [
        ("Strip", 7, 1),
        ("Bank", 3, 2),
    ]
    assert "No violations" in ucsled("verify", "--board", write(STRIP.replace("count = 2, skip", "count = 300, skip")))
    assert "goes without --chip" in ucsled("verify", "--board", write(STRIP), "--chip", "UCS1904", status=2)


@pytest.mark.parametrize(
    ("spoil", "kind"),
    [(lambda entry: entry["segment"][1].pop("reverse"), "wrong-data"), (lambda entry: entry.pop("invert"), "inverted")],
)
def test_verify_fails_on_firmware_that_leaves_a_setting_out(ucsled, write, monkeypatch, spoil, kind):
    make = Calls.make_strips
    monkeypatch.setattr(Calls, "make_strips", lambda self, entries: (spoil(entries[0]), make(self, entries)))
    result = ucsled("verify", "--board", write(STRIP), "--json", status=1)
    assert kind in {each["kind"] for each in result["violations"]}


@pytest.mark.parametrize("chip", [(), ("--chip", "UCS1904")])
def test_the_vcd_has_the_pins_own_levels_and_decodes(ucsled, write, tmp_path, chip):
    vcd = tmp_path / "pins.vcd"
    frames = ucsled("run", write(SCRIPT, "script.py"), "--port", "sim", "--vcd", vcd, "--json")["frames"]
    result = ucsled("decode", vcd, *chip, "--invert", "--json")
    assert (result["frames"], result["cut_frames"], result["chip"]) == (frames, [], "UCS1904")
    assert "give `invert`" in ucsled("decode", vcd, *chip, "--json", status=1)["verdict"]["text"]


def test_a_named_chain_that_lacks_what_the_script_has_gets_one_note(ucsled, write):
    run = ["run", write(SCRIPT * 2, "script.py"), "--port", "sim"]
    printed = ucsled(*run, "--chip", "UCS1904", "--matrix", "2x2", status=1)
    assert printed.count("pin 2 has segments and `invert`, which the chain of --board or --chip lacks") == 1
    assert "lacks" not in ucsled(*run, "--board", write(STRIP))
