import random

import pytest

from conftest import PORTS
from hosts import Host
from protocols import adalight, adalight_count, awa, awa_calibrated, damaged_stream, tpm2
from rig import only_emu, random_pixels

PROTOCOLS = pytest.mark.parametrize("encode", [adalight, adalight_count, awa, awa_calibrated, tpm2])
BLACK = (0, 0, 0)


@pytest.fixture(params=["sim", "sim-data", pytest.param("emu", marks=pytest.mark.emu)])
def way(request):
    """On the slow emu, the data port has tests of its own."""
    return request.param


@pytest.fixture
def port(way):
    return way.partition("-")[0]


@pytest.fixture
def host(rig, way):
    yield Host(rig, data_port=way.endswith("-data"))
    if way.endswith("-data"):
        rig.soft_reset()


@pytest.mark.quick
@PROTOCOLS
def test_frames_arrive_whatever_their_bytes(rig, host, encode):
    frames = [random_pixels(random.Random(n), 8) for n in range(3)]
    frames += [[(3, 4, 13)] * 8, [(0x41, 0x64, 0x61)] * 8, [(0xC9, 0xDA, 0x36)] * 8]
    for header in (encode(frames[0])[:6], adalight(frames[0])[:6]):
        frames.append([BLACK, tuple(header[:3]), tuple(header[3:])] + [BLACK] * 5)
    host.serve()
    rig.pico.sleep(0.6)
    assert len(rig.toggles()) == 0
    host.send(b"".join(map(encode, frames)))
    assert (rig.frames(), rig.violations, host.stopped) == (frames, [], False)


@PROTOCOLS
def test_longer_frames_are_clipped_and_shorter_ones_leave_the_rest(rig, host, encode):
    long, just_over, short = (random_pixels(random.Random(n), n) for n in (300, 9, 3))
    host.serve()
    host.send(encode(long) * 2 + encode(just_over) + encode(short) * 2)
    assert rig.frames() == [long[:8]] * 2 + [just_over[:8]] + [short + just_over[3:8]] * 2


def test_protocols_and_habits_may_alternate(rig, host):
    encoders = [adalight, adalight_count, tpm2, adalight, awa, adalight_count, adalight]
    frames = [random_pixels(random.Random(n), 8) for n in range(len(encoders))]
    host.serve()
    host.send(b"".join(encode(frame) for encode, frame in zip(encoders, frames, strict=True)))
    assert rig.frames() == frames


def test_a_stream_fills_a_list_of_strips_end_to_end(rig, host):
    host.serve(
        "[Strip('UCS3903', 2, 1), Bank('UCS2904B', 3, 2, 1), FadeStrip(1, data=10, clock=11, latch=12, speed=13)]",
    )
    host.send(tpm2([(255, 0, 1), (1, 2, 3), (4, 5, 6), (0, 9, 0)]) + awa([(1, 1, 1, 1), (1, 2, 3, 4)], b"AWa"))
    assert rig.result.frames == [
        [(1023, 0, 4), (1, 2, 3, 0), (4, 5, 6, 0), (0, 255, 0)],
        [(4, 4, 4), (1, 2, 3, 4), (4, 5, 6, 0), (0, 255, 0)],
    ]


def test_tpm2_ping_is_answered_and_commands_show_nothing(rig, host):
    host.serve()
    host.send(b"\xc9\xc0\x00\x03abc\x36\xc9\xaa\x00\x00\x36")
    assert (bytes(host.heard), rig.frames()) == (b"\xac", [])


@PROTOCOLS
@pytest.mark.parametrize("port", PORTS)
def test_after_seeded_damage_only_sent_frames_show_and_no_whole_one_is_lost(rig, encode):
    host = Host(rig, data_port=False)
    rng = random.Random(encode.__name__)
    frames = [random_pixels(rng, 8) for _ in range(60)]
    stream, numbers = damaged_stream(rng, list(map(encode, frames)), [number % 2 for number in range(60)])
    whole = [frames[number] for number in numbers]
    host.serve()
    host.send(stream, 0.6)
    assert (rig.frames(), host.stopped) == (whole, False)


@PROTOCOLS
@pytest.mark.parametrize("port", PORTS)
def test_a_slow_sender_with_threes_is_not_stopped(rig, encode):
    host = Host(rig, data_port=False)
    pixels = [(3, n, 3) for n in range(8)]
    host.serve()
    for byte in encode(pixels):
        host.send(bytes([byte]), 0.06)
    rig.pico.sleep(0.2)
    assert (rig.frames(), host.stopped) == ([pixels], False)


@pytest.mark.parametrize("port", PORTS)
@pytest.mark.parametrize("last_words", [b"", adalight([BLACK] * 8), awa([BLACK] * 8)[:20], tpm2([BLACK] * 900)[:99]])
def test_ctrl_c_stops_it_only_after_half_a_second_of_silence(rig, last_words):
    host = Host(rig, data_port=False)
    host.serve()
    host.send(last_words, 0.4)
    host.send(b"\x03", 0.495)
    assert not host.stopped
    host.send(b"\r\x03", 0.05)
    assert host.stopped


def test_new_host_starts_afresh_after_one_died_in_mid_frame(rig, host):
    host.serve()
    host.send(adalight([(9, 9, 9)] * 8)[:15], 0.6)
    host.send(adalight([(3, 3, 3)] * 8))
    assert (rig.frames(), host.stopped) == ([[(3, 3, 3)] * 8], False)


def test_it_greets_after_each_second_of_silence_and_never_between_frames(rig, host):
    host.serve()
    for _ in range(4):
        host.send(awa([BLACK] * 8), 0.3)
    assert host.heard == b""
    rig.pico.sleep(1.9)
    assert host.heard == b"Ada\n" * 2


@pytest.mark.parametrize("echo", [b"Ada^J", b"Ada\n", b"Ada\r\n"])
def test_an_echoed_greeting_holds_no_frame_back(rig, host, echo):
    pixels = [(3, 2, 1)] * 8
    host.serve()
    host.send(echo + adalight(pixels) + echo * 2 + awa(pixels), 0.04)
    assert rig.frames() == [pixels] * 2


@pytest.mark.parametrize("port", PORTS)
def test_an_echoed_greeting_does_not_make_data_of_ctrl_c(rig):
    host = Host(rig, data_port=False)
    host.serve()
    rig.pico.sleep(0.6)
    host.send(b"Ada^J", 0.05)
    host.send(b"\x03", 0.05)
    assert host.stopped


@only_emu
def test_frames_take_no_heap(rig):
    host, pixels, taken = Host(rig, data_port=False), random_pixels(random.Random(0), 100), []
    rig.run("from ucsled.stream import serve\nimport ucsled._usb.serial\ntarget = Strip('UCS1904', 2, 100)\nbefore = 0")
    for rounds in (1, 11):
        host.start("gc.collect()\nbefore = gc.mem_alloc()\n{serve}\nprint(gc.mem_alloc() - before)")
        host.send(b"".join(encode(pixels) for encode in (adalight, adalight_count, awa, tpm2)) * rounds)
        taken.append(int(host.stop()))
    assert rig.frames() == [pixels] * 48
    assert taken[1] - taken[0] < 10 * 16  # a block a round; the server's own collections move the count a little
