"""`deploy --uf2`: the file goes through a model of the boot ROMs, onto a flash that held other files."""

import contextlib
import random
import struct
import sys
from typing import NamedTuple

import pytest

from rig import ROOT
from shows import fseq
from ucsled_host.boards.board_file import read_board
from ucsled_host.boards.picos import PICOS
from ucsled_host.device.firmware import package_files
from ucsled_host.device.ports import VirtualPort
from ucsled_host.device.repl import Repl
from ucsled_host.images.stock import Stock
from ucsled_host.result import Result, recording_of
from ucsled_host.virtual.image import find_image
from ucsled_host.virtual.start import start_blank

littlefs = pytest.importorskip("littlefs")

FLASH, PAGE, SECTOR, BLOCK_BYTES = 0x1000_0000, 256, 4096, 512
RP2040, ABSOLUTE, ARM_SECURE, RISC_V = 0xE48BFF56, 0xE48BFF57, 0xE48BFF59, 0xE48BFF5A
START_MAGICS, END_MAGIC, HAS_FAMILY = (0x0A324655, 0x9E5D5157), 0x0AB16F30, 0x2000
ARMV6M, ARMV7EMSP, RV32 = (architecture << 10 | 3 << 8 | 6 for architecture in (4, 7, 11))
FILES_AT, FLASH_BYTES = 1 << 20, 2 << 20
LAYOUT = struct.Struct("<8I476sI")
STRIP = ["--chip", "UCS1904", "--count", "8"]


class Block(NamedTuple):
    flags: int
    address: int
    size: int
    number: int
    total: int
    family: int
    data: bytes

    def packed(self):
        return LAYOUT.pack(*START_MAGICS, *self, END_MAGIC)


E10_BLOCK = Block(HAS_FAMILY, 0x10FF_FF00, PAGE, 0, 2, ABSOLUTE, b"\xef" * PAGE).packed()


def uf2_of(program, family=RP2040):
    pages = [program[at : at + PAGE] for at in range(0, len(program), PAGE)]
    blocks = (Block(HAS_FAMILY, FLASH + n * PAGE, PAGE, n, len(pages), family, page) for n, page in enumerate(pages))
    return E10_BLOCK * (family != RP2040) + b"".join(block.packed() for block in blocks)


def tiny_image(name="Raspberry Pi Pico", family=RP2040, version=(1, 25, 0), tag=ARMV6M, files_at=FILES_AT, more=b""):
    """All that is read of MicroPython, in a part of one sector."""
    entries, device, device_name, release, _, texts = (FLASH + PAGE * n for n in range(1, 7))
    parts = [
        struct.pack("<5I", 0x7188EBF2, entries, entries + 4, 0, 0xE71AA390),
        struct.pack("<I", device),
        struct.pack("<H2s3I", 7, b"MP", device_name, FLASH + files_at, FLASH_BYTES - files_at),
        b"MicroPython",
        struct.pack("<5I", FLASH, 4, *(2 * number + 1 for number in version)),
        struct.pack("<3I", release, texts, 2 * tag + 1),
        "MicroPython v{}.{}.{} on a day\0; {} with RP2\0".format(*version, name).encode() + more,
    ]
    return uf2_of(b"".join(part.ljust(PAGE, b"\0") for part in parts), family)


def drop(file, flash):
    """Writes as a boot ROM does, until a transfer is whole. Only an erase sets bits, and addresses wrap."""
    transfer = None
    for at, (*magics, flags, address, size, number, total, family, data, end) in enumerate(LAYOUT.iter_unpack(file)):
        assert (tuple(magics), end, flags & HAS_FAMILY, size, address % PAGE) == (
            START_MAGICS,
            END_MAGIC,
            HAS_FAMILY,
            PAGE,
            0,
        )
        if transfer != (family, total):
            transfer, erased, written = (family, total), set(), set()
        offset = (address - FLASH) % len(flash)
        if (sector := number * PAGE // SECTOR if family == RP2040 else offset // SECTOR) not in erased:
            erased.add(sector)
            start = offset - offset % SECTOR
            flash[start : start + SECTOR] = b"\xff" * SECTOR
        flash[offset : offset + PAGE] = bytes(
            old & new for old, new in zip(flash[offset : offset + PAGE], data, strict=False)
        )
        written.add(number)
        if len(written) == total:
            assert (written, at + 1) == (set(range(total)), len(file) // BLOCK_BYTES)
            return flash
    raise AssertionError("the Pico would not restart")


def mounted(data, **options):
    context = littlefs.UserContext(buffer=bytearray(data))
    sizes = dict(block_size=SECTOR, block_count=len(data) // SECTOR, prog_size=PAGE, read_size=32, cache_size=1024)
    return littlefs.LittleFS(context, **sizes, **options)


def used_flash(files_at=FILES_AT):
    """Folders fill it, so that nearly each sector is one that littlefs would believe."""
    volume = mounted(b"\xff" * (FLASH_BYTES - files_at))
    with contextlib.suppress(littlefs.LittleFSError):
        for folder in ("", *(f"old{n}" for n in range(FLASH_BYTES // SECTOR))):
            volume.makedirs(f"/{folder}", exist_ok=True)
            for _ in range(20):
                with volume.open(f"{folder}/main.py", "w") as file:
                    file.write("print('old')")
    return bytearray(files_at) + volume.context.buffer


def files_on(data):
    volume = mounted(data, mount=False)
    volume.mount()
    paths = [f"{folder}/{name}".lstrip("/") for folder, _, names in volume.walk("/") for name in names]
    found = {}
    for path in paths:
        with volume.open(path, "rb") as file:
            found[path] = file.read()
    return found


@pytest.fixture
def write(ucsled, tmp_path):
    """Returns the file, or with `refused` the message."""

    def deploy(image, *options, board=None, refused=False):
        stock, out = tmp_path / "stock.uf2", tmp_path / "out.uf2"
        stock.write_bytes(image)
        out.write_bytes(b"before")
        if board:
            (tmp_path / "board.toml").write_text(
                f'format = 1\nboard = "{board}"\n[[strip]]\nchip = "UCS1904"\npin = 2\ncount = 8'
            )
            options = ("--board", tmp_path / "board.toml", *options)
        said = ucsled("deploy", "--image", stock, "--uf2", out, *options, status=2 * refused)
        assert (out.read_bytes() == b"before", "replaces ALL files" in said) == (refused, not refused)
        return said if refused else out.read_bytes()

    return deploy


@pytest.mark.parametrize(
    ("board", "name", "family", "tag"),
    [
        ("pico", "Raspberry Pi Pico", RP2040, ARMV6M),
        ("pico2", "Raspberry Pi Pico2", ARM_SECURE, ARMV7EMSP),
        ("rp2350", "Maker's Board", RISC_V, RV32),
        ("rp2040", "Raspberry Pi Pico", RP2040, ARMV6M + 1),
    ],
)
def test_the_flash_then_holds_the_image_and_just_these_files(write, tmp_path, board, name, family, tag):
    image = tiny_image(name, family, tag=tag)
    file = write(image, board=board)
    flash = drop(file, used_flash())
    assert flash[:SECTOR] == drop(image, bytearray(FLASH_BYTES))[:SECTOR]
    assert file.startswith(E10_BLOCK) == (family != RP2040)
    firmware = {f"lib/ucsled/{name}": data for name, data in package_files(tag).items()}
    assert files_on(flash[FILES_AT:]) == firmware | read_board(tmp_path / "board.toml").files()


def test_a_show_and_an_action_bring_main_py(write):
    sign = ["--board", ROOT / "examples/sign.toml"]
    for options, more in ((["--text", "Hi"], {"ucsled.show"}), (["--power-on", "rainbow"], set())):
        files = files_on(drop(write(tiny_image(), *sign, *options), used_flash())[FILES_AT:])
        assert {name for name in files if "/" not in name} == {"main.py", "ucsled.json", *more}
        assert b"ucsled.board.start()" in files["main.py"]


def test_a_show_that_is_too_long_is_cut_as_advised(write, tmp_path):
    (show := tmp_path / "noise.fseq").write_bytes(fseq([random.Random(n).randbytes(3000) for n in range(300)]))
    options = [tiny_image(), "--chip", "UCS1904", "--count", "1000", "--show", show]
    seconds = write(*options, refused=True).split("`--seconds ")[1].split("`")[0]
    files = files_on(drop(write(*options, "--seconds", seconds), used_flash())[FILES_AT:])
    assert len(files["ucsled.show"]) > float(seconds) * 40 * 3000 > 100_000


@pytest.mark.parametrize(
    ("image", "board", "cause"),
    [
        (tiny_image("Raspberry Pi Pico W"), "pico", 'say `board = "pico-w"`'),
        (tiny_image("Raspberry Pi Pico W"), "rp2040", 'say `board = "pico-w"`'),
        (tiny_image(), "pico-w", "the set-up is for a Pico W"),
        (tiny_image(), "rp2350", 'say `board = "pico"`'),
        (tiny_image("Raspberry Pi Pico 2 W", ARM_SECURE), "pico2", 'say `board = "pico2-w"`'),
        (tiny_image("Maker's Board"), "pico", 'say `board = "rp2040"`'),
        (tiny_image(version=(1, 22, 2)), "pico", "MicroPython 1.22.2 and ucsled needs 1.23"),
        (tiny_image(files_at=FLASH_BYTES - 20 * SECTOR), "pico", "do not fit in the 81 kB"),
        (tiny_image(files_at=0), "pico", "no free place for its file system"),
        (tiny_image()[:-BLOCK_BYTES], "pico", "cut short"),
        (tiny_image()[BLOCK_BYTES:], "pico", "is damaged"),
        (tiny_image() * 2, "pico", "holds more than MicroPython"),
        (uf2_of(bytes(PAGE)), "pico", "is not MicroPython"),
        (uf2_of(b"MicroPython v1.25.0"), "rp2040", "no free place for its file system"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_image_is_refused(write, image, board, cause):
    assert cause in write(image, board=board, refused=True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--text", "Hi"], "--uf2 needs --board"),
        ([*STRIP, "--power-on", "show"], "no show to play"),
        ([*STRIP, "--port", "sim"], "leave out --port"),
        ([*STRIP, "--replace-main"], "leave out --replace-main"),
        (["--chip", "UCS1904", "--count", "12000"], "a Pico has about 133,000 free; use fewer pixels"),
    ],
)
def test_a_wrong_wish_is_refused(write, options, cause):
    assert cause in write(tiny_image(), *options, refused=True)


def test_another_makers_wifi_counts_against_the_memory(write, tmp_path):
    (board := tmp_path / "large.toml").write_text(
        'format = 1\nboard = "rp2040"\n[[strip]]\nchip = "UCS1904"\npin = 2\ncount = 9000'
    )
    write(tiny_image("Maker's Board"), "--board", board)
    assert "88,000 free" in write(tiny_image("Maker's Board", more=b"[CYW43]"), "--board", board, refused=True)


def test_it_needs_an_image_and_littlefs_and_spares_the_image(write, ucsled, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "littlefs", None)
    assert "pip install littlefs-python" in write(tiny_image(), *STRIP, refused=True)
    stock = tmp_path / "stock.uf2"
    assert "--uf2 needs --image" in ucsled("deploy", *STRIP, "--uf2", stock, status=2)
    assert "give --uf2 another file" in ucsled("deploy", *STRIP, "--image", stock, "--uf2", stock, status=2)


@pytest.mark.emu
@pytest.mark.parametrize("over_other_files", [False, True])
def test_emu_starts_from_the_file_alone(write, tmp_path, over_other_files):
    stock = Stock(find_image())
    frames = [bytes(random.Random(n).randbytes(24)) for n in range(3)]
    (show := tmp_path / "show.fseq").write_bytes(fseq(frames))
    file = write(stock.path.read_bytes(), "--show", show, board="pico-w" if stock.wifi else "pico")
    if over_other_files:
        file = uf2_of(drop(file, used_flash(stock.file_system().start - FLASH)))
    (image := tmp_path / "sign.uf2").write_bytes(file)
    recording = recording_of(result := Result())
    recording.attach(read_board(tmp_path / "board.toml").wirings[0])
    pico = start_blank("emu", recording, PICOS["pico"], image)
    while recording.tracks[0].frame_count < len(frames) and pico.now_ns < 3e9:
        pico.advance()
    assert [bytes(value for pixel in frame for value in pixel) for frame in result.strips[0].frames[:3]] == frames
    assert recording.violations == []
    repl = Repl(VirtualPort(pico))
    repl.enter()
    repl.run("import os, sys\nwith open('new', 'wb') as file: file.write(bytes(9000))")
    assert repl.value("os.listdir()") == ["lib", "main.py", "new", "ucsled.json", "ucsled.show"]
    assert repl.value("sys.implementation._mpy, len(open('new', 'rb').read())") == (stock.mpy_tag(), 9000)
