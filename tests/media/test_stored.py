import random
import zlib
from itertools import pairwise

import numpy as np
import pytest
from PIL import Image

from rig import ROOT, only_emu, only_sim
from shows import fseq
from ucsled_host.boards.board_file import one_strip
from ucsled_host.device.session import session
from ucsled_host.errors import UcsledError
from ucsled_host.media import stored

SIM = ["--port", "sim", "--json"]
BOARD = one_strip("UCS1904", 8)
# Written by the first release that stored shows, with a frame of each kind. Every later one must play it.
VERSION_1 = bytes.fromhex(
    "55435353484f570198ed2ab3020000000500000000000000030f6350f06360606462666165630431b944e47eb33e64023181"
    "e2231a4200332428188e3330b0809800"
)
VERSION_1_FRAMES = [
    [(1, 2, 3), (4, 5, 6)],
    [(10, 20, 30), (5, 25, 255)],
    [(5, 10, 15), (2, 12, 127)],
    [(2, 5, 7), (200, 6, 63)],
    [(2, 5, 7), (200, 6, 63)],
]


def scenes(count, frames=33, colours=3):
    """Noise, fading sparks, ramps and a rest: one for each kind of frame."""
    rng = np.random.default_rng(3)
    shape = (count, colours)
    sparks = [rng.integers(0, 256, shape)]
    for _ in range(frames - 1):
        sparks.append(np.where(rng.random((count, 1)) < 0.05, 255, sparks[-1] * 7 // 8))
    ramps = [np.arange(count)[:, None] * rng.integers(1, 99, colours) + n for n in range(frames)]
    noise = rng.integers(0, 256, (frames, *shape))
    return [frame.astype(np.uint8) for frame in (*noise, *sparks, *ramps, ramps[-1], ramps[-1])]


def put(rig, data, name="ucsled.show"):
    rig.run(f"file = open({name!r}, 'wb')")
    for at in range(0, len(data), 2000):
        rig.repl.run(f"file.write(bytes.fromhex({data[at : at + 2000].hex()!r}))")
    rig.run("file.close()\nimport ucsled.show")


def listed(frames):
    return [[tuple(pixel) for pixel in frame.tolist()] for frame in frames]


@pytest.mark.parametrize(
    ("port", "level", "window_bits", "strategy"),
    [
        ("sim", 9, 15, zlib.Z_DEFAULT_STRATEGY),
        ("sim", 9, 9, zlib.Z_DEFAULT_STRATEGY),
        ("sim", 0, 12, zlib.Z_DEFAULT_STRATEGY),
        ("sim", 6, 12, zlib.Z_FIXED),
        pytest.param("emu", 9, 12, zlib.Z_DEFAULT_STRATEGY, marks=pytest.mark.emu),
    ],
)
def test_inflater_reads_what_zlib_wrote(rig, port, level, window_bits, strategy):
    rng, scale = np.random.default_rng(level), 20 if port == "sim" else 1
    rare = rng.geometric(0.3, 1500 * scale).astype(np.uint8).tobytes()  # for codes of every length
    data = rare + rng.bytes(1500 * scale) + bytes(700) + rare[::-1] + rare[-900:] * 3 + rng.bytes(9) * 99
    packer = zlib.compressobj(level, zlib.DEFLATED, -window_bits, 4 if window_bits == 9 else 9, strategy)
    put(rig, b"head" + packer.compress(data) + packer.flush(), "stream")
    printed = rig.run(f"""
        import binascii, ucsled._show.inflate
        file = open("stream", "rb")
        file.read(4)
        stream, piece = ucsled._show.inflate.Inflater({window_bits}), bytearray(5000)
        stream.open(file)
        for most in (333, 5000):
            left, crc = {len(data)}, 0
            while size := min(left, most):
                stream.read(piece, 0, size)
                crc, left = binascii.crc32(piece[:size], crc), left - size
            print(crc)
            stream.rewind()
    """)
    assert printed.split() == [str(zlib.crc32(data))] * 2


@only_sim
def test_inflater_ends_on_any_stream(rig):
    """Even a file whose checksum is right must not hang or crash the Pico."""
    whole, rng = zlib.compress(b"".join(frame.tobytes() for frame in scenes(20)), wbits=-15), random.Random(5)
    rig.run("import io, ucsled._show.inflate as inflate\npiece, stream = bytearray(6000), inflate.Inflater(15)")
    outcomes = set()
    for _ in range(150):
        data = bytearray(whole)
        data[rng.randrange(rng.choice((40, len(data))))] = rng.randrange(256)
        code = f"stream.open(io.BytesIO(bytes.fromhex({data.hex()!r}))); stream.read(piece, 0, 6000)"
        outcomes.add(rig.failure(code))
    assert outcomes <= {None} | {each for each in outcomes if each and each.startswith("ValueError")}
    assert "ValueError: a block's code is not complete" in outcomes


def test_every_kind_of_frame_loops_at_its_pace_without_drift(rig, port):
    frames = scenes(60, 33 if port == "sim" else 3)
    times_s = [(0.01, 1 / 30, 0.007)[n % 3] for n in range(len(frames))]
    put(rig, stored.pack(zip(frames, times_s, strict=True), BOARD).data)
    rig.run(f"ucsled.show.play(Strip('UCS1904', 2, 60), frames={2 * len(frames) + 1})")
    assert rig.frames() == listed([*frames, *frames, frames[0]])
    shown_s = (np.array(rig.times_ns()) - rig.times_ns()[1]) / 1e9
    assert shown_s[1:] == pytest.approx(np.cumsum([0, *times_s[1:], *times_s]), abs=5e-4)
    assert rig.violations == []


def test_show_of_version_1_still_plays(rig):
    put(rig, VERSION_1)
    rig.run(f"ucsled.show.play(Strip('UCS1904', 2, 2), frames={len(VERSION_1_FRAMES)})")
    assert rig.frames() == VERSION_1_FRAMES
    assert np.diff(rig.times_ns())[1:] == pytest.approx(20e6, abs=5e5)


@only_sim
def test_slow_strip_skips_frames_and_keeps_the_pace(rig):
    frames = [np.full((300, 3), n, np.uint8) for n in range(40)]  # each takes 9 ms on the wire
    put(rig, stored.pack(((frame, 0.005) for frame in frames), BOARD).data)
    rig.run("ucsled.show.play(Strip('UCS1904', 2, 300), frames=40)")
    numbers = [frame[0][0] for frame in rig.frames()]
    assert numbers[-1] == 39
    assert all(0 < later - earlier <= 3 for earlier, later in pairwise(numbers))
    assert rig.times_ns()[-1] - rig.times_ns()[0] == pytest.approx(39 * 5e6, abs=25e6)


@only_sim
def test_damaged_show_shows_nothing_and_names_the_cause(rig):
    whole, rng = stored.pack(((frame, 0.01) for frame in scenes(8, 3)), BOARD).data, random.Random(2)
    rig.run("strip = Strip('UCS1904', 2, 8)")
    cases = [(b"", "cut short"), (b"#" * 99, "not a show"), (whole[:7] + b"\2" + whole[8:], "of version 2")]
    cases += [(whole + b"\0", "damaged"), *((whole[: rng.randrange(len(whole))], "cut short") for _ in range(20))]
    for at in (*range(8, 30), *rng.sample(range(len(whole)), 20)):
        cases.append((whole[:at] + bytes([whole[at] ^ 1 << at % 8]) + whole[at + 1 :], "cannot be played"))
    for data, cause in cases:
        put(rig, data)
        assert cause in rig.failure("ucsled.show.play(strip, frames=9)")
    assert "absent is missing" in rig.failure("ucsled.show.play(strip, 'absent')")
    assert rig.frames() == []


def test_ctrl_c_ends_a_long_frame(rig):
    put(rig, stored.pack([(np.ones((8, 3), np.uint8), 3600)], BOARD).data)
    rig.repl.start("ucsled.show.play(Strip('UCS1904', 2, 8))")
    rig.pico.sleep(0.5)
    rig.repl.write(b"\x03")
    with pytest.raises(UcsledError, match="KeyboardInterrupt"):
        rig.repl.finish(0.1)
    assert len(rig.frames()) == 1


def test_minutes_of_typical_effects_fit_a_pico():
    """Twenty seconds of each on 1024 pixels at 30 fps must leave room for three minutes in a megabyte."""
    rng, places = np.random.default_rng(1), np.arange(1024)
    sparks = [np.zeros((1024, 3))]
    for _ in range(600):
        sparks.append(np.where(rng.random((1024, 1)) < 0.008, 255, sparks[-1] * 0.85))
    sixths = [((places / 1024 + n / 170)[:, None] * 6 + [5, 3, 1]) % 6 for n in range(600)]
    rainbow = [255 - 255 * np.clip(np.minimum(each, 4 - each), 0, 1) for each in sixths]
    for frames in (sparks, rainbow):
        assert len(stored.pack(((frame.astype(np.uint8), 1 / 30) for frame in frames), BOARD).data) < 1e6 / 9


@pytest.mark.parametrize(
    ("strips", "options"),
    [
        ('chip = "UCS2904B"\npin = 2\ncount = 6\ngamma = 2.2', []),
        ('chip = "UCS2904B"\npin = 2\ncount = 6', ["--rgb", "--start-channel", 4]),
        ('chip = "UCS3903"\npin = 2\ncount = [1, 3, 2]\ndepth = 10\n[matrix]\nwidth = 2\nheight = 2', ["--as-picture"]),
        ('chip = "UCS8904B"\npin = 2\ncount = 2\n[[strip]]\nchip = "UCS1904"\npin = 3\ncount = 4', []),
    ],
)
def test_deployed_sequence_gives_the_frames_of_play(ucsled, tmp_path, strips, options):
    (tmp_path / "board.toml").write_text(f'format = 1\npower_on = "stream"\n[[strip]]\n{strips}')
    (tmp_path / "show.fseq").write_bytes(fseq([frame.tobytes() for frame in scenes(8, 4)], compression=1))
    options = [tmp_path / "show.fseq", *options, "--board", tmp_path / "board.toml", *SIM]
    played = ucsled("play", *options)
    assert len(played["frames"]) == 14
    assert ucsled("deploy", "--show", *options) == played


def test_deployed_picture_loops(ucsled, tmp_path, port, monkeypatch):
    if port == "emu":  # it takes minutes to upload the firmware there
        monkeypatch.setattr("ucsled_host.cli.deploy.session", lambda target, blank: session(target))
    images = [Image.fromarray(frame.reshape(2, 4, 3)) for frame in scenes(8, 1)[:3]]
    images[0].save(tmp_path / "show.gif", save_all=True, append_images=images[1:], duration=[20, 400, 50])
    options = [tmp_path / "show.gif", "--chip", "UCS1904", "--count", 8, "--frames", 7, "--json"]
    assert ucsled("deploy", "--show", *options, "--port", port) == ucsled("play", *options, "--loop", "--port", "sim")


@only_emu
@pytest.mark.parametrize(("lanes", "segments", "count"), [(10, 0, 1024), (8, 4, 220), (16, 4, 128)])
def test_a_show_that_nearly_fills_the_memory_starts_at_power_on(
    ucsled, tmp_path, port, monkeypatch, lanes, segments, count
):
    monkeypatch.setattr("ucsled_host.cli.deploy.session", lambda target, blank: session(target))
    keys = f"count = {count}\n" * (not segments) + "".join(
        f"[[strip.segment]]\nlane = {lane}\ncount = {count}\nbrightness = {1 - at / 8}\n"
        for lane in range(lanes)
        for at in range(segments)
    )
    board, show = tmp_path / "board.toml", tmp_path / "show.fseq"
    board.write_text(f'format = 1\n[[strip]]\nchip = "UCS1904"\npin = 2\nlanes = {lanes}\n{keys}')
    show.write_bytes(fseq(np.full((1, 3 * lanes * count * (segments or 1)), 80, np.uint8)))
    [frame] = ucsled("deploy", "--show", show, "--board", board, "--port", port, "--json")["frames"]
    assert frame == [[80 - 10 * at] * 3 for _ in range(lanes) for at in range(segments or 1) for _ in range(count)]


def test_a_pico_with_little_memory_to_spare_gets_a_narrow_window():
    frames = [(frame, 0.1) for frame in scenes(8, 1)]
    shows = [stored.pack(iter(frames), BOARD, spare_bytes=spare).data for spare in (30_000, 20_000)]
    assert [show[stored.HEAD_BYTES - 1] for show in shows] == [15, 12]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--show", ROOT / "README.md"], "not a GIF"),
        (["--show", ROOT / "docs" / "report.png", "--text", "A"], "text needs --matrix"),
        (["--rgb"], "--rgb needs --show"),
        (["--seconds", 3], "--seconds needs --show or --text"),
        (["--text", "A"], "needs --matrix WxH, or a board file with a [matrix]"),
        (["--frames", 3], "--frames watches a virtual Pico"),
    ],
)
def test_bad_options_are_refused_before_the_port_is_opened(ucsled, options, message):
    assert message in ucsled("deploy", *options, "--port", "absent", "--chip", "UCS1904", "--count", 8, status=2)
