import io
import json
import struct
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

import pytest
from PIL import Image
from rich.text import Text

from ucsled_host.boards.board_file import read_board
from ucsled_host.cli.console import SafeConsole
from ucsled_host.errors import UcsledError
from ucsled_host.files import limits, xml_file
from ucsled_host.pio.asm_pio import read_asm_pio
from ucsled_host.pio.assembler import assemble

BOARD = 'format = 1\n[[strip]]\nchip = "UCS1904"\npin = 2\ncount = 6\n'
STRIP = ["--port", "sim", "--chip", "UCS1904", "--count", "4"]
COMMANDS = {
    "board": ["plan", "--board", "FILE"],
    "map": ["plan", "--board", "FILE.toml"],
    "show": ["play", "FILE", *STRIP],
    "font": ["text", "A", "--font", "FILE", "--port", "sim", "--board", "matrix.toml"],
    "capture": ["decode", "FILE", "--chip", "UCS1904"],
    "script": ["run", "FILE", "--port", "sim"],
    "pio": ["verify", "--pio", "FILE", "--chip", "UCS1904"],
    "image": ["fill", "red", *STRIP[2:], "--port", "emu", "--image", "FILE"],
}
UNDER_A_CAP = """
import json, os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_AS, (700 << 20, 700 << 20))
from click.testing import CliRunner
from ucsled_host.cli.main import main
results = [CliRunner().invoke(main, arguments) for arguments in json.load(sys.stdin)]
print(json.dumps([(each.exit_code, each.output + repr(each.exception)) for each in results]))
"""
ASM_PIO = "@rp2.asm_pio()\ndef f():\n"


def gif(side, frames, place=0):
    frame = b"," + struct.pack("<4HB", place, place, 1, 1, 0) + b"\x02\x02\x44\x01\0"
    return b"GIF89a" + struct.pack("<HHB8x", side, side, 0x80) + frame * frames + b";"


def png(width, height, rows=b""):
    chunks = (b"IHDR" + struct.pack(">IIBB3x", width, height, 8, 6), b"IDAT" + rows, b"IEND")
    framed = (struct.pack(">I", len(each) - 4) + each + struct.pack(">I", zlib.crc32(each)) for each in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def bmp(side):
    return b"BM" + struct.pack("<I4xIIiiHH24x", 54, 54, 40, side, side, 1, 24)


def fseq(channels, frames):
    return struct.pack("<4sHBBHIIB13x", b"PSEQ", 32, 0, 2, 32, channels, frames, 25)


def session(metadata="", unit_bytes=1, parts=1):
    """Its directory gives each part 2 GB."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("metadata", f"[device 1]\nprobe1=A\nunitsize={unit_bytes}\n{metadata}")
        for part in range(parts):
            archive.writestr(f"logic-1-{part + 1}", "")
            archive.filelist[-1].file_size = 2_000_000_000
    return file.getvalue()


def long_directory(size_bytes):
    return b"PK".ljust(size_bytes + 2) + struct.pack("<4s8xII2x", b"PK\5\6", size_bytes, 2)


def past_the_limits():
    """Where a file's start alone is given, zeros fill it up to just over its limit."""
    for kind, limit, start in [
        ("board", limits.BOARD_BYTES, ""),
        ("map", limits.MAP_BYTES, ""),
        ("show", limits.PICTURE_BYTES, "GIF89a"),
        ("font", limits.FONT_BYTES, ""),
        ("capture", limits.CAPTURE_BYTES, "PK"),
        ("capture", limits.CAPTURE_BYTES, "Time,A\n"),
        ("capture", limits.VCD_HEADER, "$date"),
        ("script", limits.SOURCE_BYTES, ""),
        ("pio", limits.SOURCE_BYTES, ""),
        ("image", limits.UF2_BYTES, b"UF2\nWQ]\x9e"),
    ]:
        yield kind, limit, start, limit.most + 1
    for kind, limit, content in [
        ("board", limits.NESTING, "a = " + "[" * 2000 + "]" * 2000),
        ("board", limits.NESTING, "a = " + "{a=" * 2000),
        ("board", limits.NESTING, '"a".' * 50_000 + "a = 1"),
        ("board", limits.BOARD_WORD, "format = 0x" + "f" * 9000),
        ("map", limits.NESTING, '{"map": ' + "[" * 100_000),
        ("map", limits.NESTING, "<a>" * 100_000),
        ("map", limits.MAP_PLACES, '{"map": [' + "[]," * 5_000_000),
        ("map", limits.MAP_PLACES, '<m CustomModel="1' + "," * 15_000_000 + '"/>'),
        ("map", limits.MAP_PLACES, '<m CustomModelCompressed="1,9000,9000"/>'),
        ("map", limits.MAP_SIDE, '<m CustomModelCompressed="1,0,70000"/>'),
        ("show", limits.FRAME_PIXELS, gif(9000, 300)),
        ("show", limits.FRAME_PIXELS, gif(1, 2, place=9000)),
        ("show", limits.ANIMATION_PIXELS, gif(4000, 300)),
        ("show", limits.ANIMATION_FRAMES, gif(1, 100_001)),
        ("show", limits.PICTURE_PIXELS, png(12_000, 12_000)),
        ("show", limits.PICTURE_PIXELS, bmp(12_000)),
        ("show", limits.PICTURE_PIXELS, bmp(60_000)),
        ("show", limits.PICTURE_SIDE, png(1, 50_000_000)),
        ("show", limits.SEQUENCE_CHANNELS, fseq(1 << 30, 1)),
        ("show", limits.SEQUENCE_FRAMES, fseq(3, 1 << 30)),
        ("show", limits.SEQUENCE_BYTES, fseq(1 << 24, 1 << 20)),
        ("capture", limits.CSV_LINE, "Time,A\n" + "0" * 100_000),
        ("capture", limits.CSV_LINE, "Time [s],A\n" + "0,0\n" * 5000 + "0" * 100_000),
        ("capture", limits.CSV_COLUMNS, "Time" + ",A" * 2000 + "\n0,0"),
        ("capture", limits.SESSION_METADATA, session(metadata="#" * 40_000)),
        ("capture", limits.SESSION_SAMPLES, session(parts=3)),
        ("capture", limits.SESSION_BYTES, session(unit_bytes=1024, parts=9)),
        ("capture", limits.SESSION_DIRECTORY, long_directory(limits.SESSION_DIRECTORY.most + 1)),
        ("script", limits.PYTHON_NESTING, "a = " + "-" * 100_000 + "1"),
        ("script", limits.PYTHON_NESTING, "a = " + "1+" * 400 + "1"),
        ("pio", limits.PYTHON_NESTING, ASM_PIO + " nop()" + "[1]" * 400),
        ("pio", limits.PIO_LINES, "nop\n" * 6000),
        ("pio", limits.PIO_LINE, "set x, " + "(" * 5000),
        ("pio", limits.ASM_PIO_NODES, ASM_PIO + " nop()\n" * 3000),
        ("pio", limits.ASM_PIO_STATEMENTS, ASM_PIO + " for a in range(60):\n  for b in range(60): nop()"),
    ]:
        yield kind, limit, content, None


def under_a_cap(folder, commands):
    """Each command's exit status and output, from one process with 700 MiB of address space."""
    process = [sys.executable, "-c", UNDER_A_CAP]
    return json.loads(subprocess.check_output(process, input=json.dumps(commands), text=True, cwd=folder))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux keeps to a cap on address space")
def test_each_reader_refuses_by_its_limit_and_a_photo_is_read_under_a_cap_on_memory(tmp_path):
    (tmp_path / "matrix.toml").write_text(BOARD + "[matrix]\nwidth = 1\nheight = 6")
    commands, expected = [], []
    for number, (kind, limit, content, size_bytes) in enumerate(past_the_limits()):
        with (tmp_path / f"file{number}").open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.truncate(size_bytes)
        (tmp_path / f"file{number}.toml").write_text(BOARD + f'[matrix]\nmap = "file{number}"')
        commands.append([word.replace("FILE", f"file{number}") for word in COMMANDS[kind]])
        expected.append((2, f"over the limit of {limit.most:,} {limit.what}"))
    Image.new("RGB", (8000, 6000), "white").save(tmp_path / "photo.jpg")
    commands.append(["play", "photo.jpg", *STRIP])
    expected.append((0, "255,255,255"))

    results = zip(commands, expected, under_a_cap(tmp_path, commands), strict=True)
    assert [
        (command, found) for command, (code, text), found in results if code != found[0] or text not in found[1]
    ] == []


def test_the_manual_states_each_limit():
    page = (Path(__file__).parents[1] / "docs" / "limits.md").read_text(encoding="utf-8")
    stated = [f"{each.most:,} {each.what}" for each in vars(limits).values() if isinstance(each, limits.Limit)]
    assert stated and [each for each in stated if each not in page] == []


def test_brackets_and_dots_in_strings_and_comments_are_no_nesting(tmp_path):
    noise = "[{." * 100
    (tmp_path / "board").write_text(f"# it's {noise}\nserial = '''\n{noise}'''\n{BOARD}")
    assert read_board(tmp_path / "board").serial == noise


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BOARD + "Data-Port = true", "strip 1: Data-Port belongs above the first table"),
        (BOARD + "[matrix]\npower_on = 'show'", "matrix: power_on belongs above the first table"),
        (BOARD + "[matrix]\ngamma = 2", "matrix: gamma belongs to a strip"),
        (BOARD + "width = 2", "strip 1: width belongs to the matrix"),
        ("pin = 2\n" + BOARD, "pin belongs to a strip"),
    ],
)
def test_misplaced_key_is_told_where_it_belongs(tmp_path, text, message):
    (tmp_path / "board").write_text(text)
    with pytest.raises(UcsledError, match=message):
        read_board(tmp_path / "board")


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [("UTF - 8", "utf-8"), ("UTF-8", "utf-16"), ("utf 8", "utf-8-sig"), ("windows - 1250", "cp1250"), ("", "cp1252")],
)
def test_xml_is_read_whatever_it_declares(tmp_path, declared, encoding):
    text = f'\n<?xml version="1.0" encoding="{declared}"?>\n<a><b name="\u00e9 R&B; &amp; &#65;"/></a>'
    (tmp_path / "xml").write_text(text, encoding=encoding)
    assert xml_file.read_xml(tmp_path / "xml").find("b").get("name") == "\u00e9 R&B; & A"


@pytest.mark.parametrize("name", ["XML_BYTES", "XML_ELEMENTS", "XML_ATTRIBUTES"])
def test_xml_keeps_to_its_counts(tmp_path, monkeypatch, name):
    monkeypatch.setattr(xml_file, name, getattr(limits, name)._replace(most=2))
    (tmp_path / "xml").write_text("<a b='1'><a b='1'/><a b='1'/></a>")
    with pytest.raises(UcsledError, match=f"xml: it is over the limit of 2 {getattr(limits, name).what}"):
        xml_file.read_xml(tmp_path / "xml")


def test_xml_may_define_no_entity():
    with pytest.raises(UcsledError, match="defines entities"):
        xml_file.parse_xml('<!DOCTYPE a [<!ENTITY b "c">]><a/>')


def test_pio_values_that_double_with_each_line_do_not_stall():
    def doubling(operator):
        defines = "".join(f".define a{n + 1} a{n} {operator} a{n}\n" for n in range(60))
        return f".define a0 2\n{defines}set x, (a60 >> 60)"

    assert assemble(doubling("+")).words == assemble("set x, 2").words
    with pytest.raises(UcsledError, match="has no value"):
        assemble(doubling("*"))
    with pytest.raises(UcsledError, match="has no value"):
        read_asm_pio(ASM_PIO + " a = 1\n" + " a = (a, a)\n" * 60 + " label(a)", None, {})
    with pytest.raises(UcsledError, match="line 2: this comment block is never closed"):
        assemble("nop\n" + "/* " * 100_000)


def test_error_shows_control_characters_as_escapes(ucsled, tmp_path):
    (tmp_path / "board").write_text(BOARD + '"\\u001b]0;x\\u0007\\u009b\\u202e" = 1')
    assert r"unknown key \x1b]0;x\x07\x9b\u202e;" in ucsled("plan", "--board", tmp_path / "board", status=2)


def test_console_escapes_text_and_keeps_its_own_colours():
    console = SafeConsole(file=io.StringIO(), force_terminal=True, color_system="standard", no_color=False)
    console.print(Text("a\x1b[2J\n\u00b5", "red"))
    assert console.file.getvalue() == "\x1b[31ma\\x1b[2J\x1b[0m\n\x1b[31m\u00b5\x1b[0m\n"


def test_names_and_a_scripts_text_are_escaped_but_not_in_json(ucsled, tmp_path):
    name, path = "A\x1b[2J", tmp_path / "file"
    bits = "".join(f"{50_000 + 1250 * n},1\n{50_400 + 1250 * n},0\n" for n in range(24))
    path.write_text(f"Time [ns],{name}\n0,0\n{bits}900000,0\n")
    assert r"A\x1b[2J" in ucsled("decode", path, "--chip", "UCS1904")
    assert json.dumps(name)[1:-1] in json.dumps(ucsled("decode", path, "--chip", "UCS1904", "--json"))
    path.write_text(f"print({name!r})\nraise ValueError({name!r})")
    assert ucsled("run", path, "--port", "sim", status=1).count(r"A\x1b[2J") == 2
