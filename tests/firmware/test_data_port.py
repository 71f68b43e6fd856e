"""The second serial port. test_stream.py has the rules that it shares with the first."""

import itertools
import json
import random
import struct

import pytest

from hosts import Host
from protocols import adalight, adalight_count, awa, awa_calibrated, awa_white, damaged_stream, in_pieces, tpm2
from rig import Rig, only_emu, random_pixels
from ucsled_host import Result
from ucsled_host.boards.board_file import one_strip
from ucsled_host.device.ports import VirtualPort
from ucsled_host.device.repl import Repl
from ucsled_host.device.session import Target, virtual_pico
from ucsled_host.result import recording_of
from ucsled_host.virtual.emu.usb import Request

COUNT = 61  # an AWA frame of three whole USB packets
TARGET = f"Strip('UCS1904', 2, {COUNT})"
FRAME, OTHER = (random_pixels(random.Random(seed), COUNT) for seed in range(2))


@pytest.fixture(scope="module")
def rigs():
    """Apart from the other tests', as a data port stays until a soft reset."""
    started = {}
    yield started
    for manager, _ in started.values():
        manager.__exit__(None, None, None)


@pytest.fixture
def host(port, rigs):
    if port not in rigs:
        rigs[port] = (manager := Rig.start(port)), manager.__enter__()
    rig = rigs[port][1]
    rig.clear()
    host = Host(rig, data_port=True)
    host.may_lose = 2 if rig.value("__import__('sys').implementation.version[:2]") >= (1, 29) else 0
    host.serve(TARGET)
    return host


@pytest.fixture(params=["latching", "refusing"])
def either_controller(host, request):
    host.pico.usb.bulk_out.latching = request.param == "latching"
    yield
    host.pico.usb.bulk_out.latching = True


def some_frames(count, pixels=200):
    return [random_pixels(random.Random(seed), pixels) for seed in range(count)]


def clipped(frames):
    return [frame[:COUNT] for frame in frames]


def set_open(host, is_open):
    assert ask(host, 0x21, 0x22, 3 * is_open, 2) == b""


def ask(host, *fields):
    request, done = Request(*fields), []

    def requests():
        yield request
        done.append(True)

    host.pico.usb.ask(requests())
    host.until(lambda: done)
    return None if request.stalled else request.data


@only_emu
def test_descriptors_are_those_of_a_cdc_acm_function_behind_the_builtin_one(host):
    whole = host.pico.usb.configuration
    assert struct.unpack_from("<HB", whole, 2) == (len(whole), 4)
    # Written out from CDC 1.2 and PSTN 1.2. TinyUSB's TUD_CDC_DESCRIPTOR has the same fields.
    assert whole[75:] == bytes.fromhex(
        "08 0b 02 02 02 02 00 05"  # association of interfaces 2 and 3
        "09 04 02 00 01 02 02 00 05"  # communications interface, abstract control model
        "05 24 00 20 01  05 24 01 00 03  04 24 02 02  05 24 06 02 03"  # header, call management, ACM, union
        "07 05 83 03 08 00 10"  # notifications
        "09 04 03 00 02 0a 00 00 00"  # data interface
        "07 05 04 02 40 00 00  07 05 84 02 40 00 00"
    )
    assert ask(host, 0x80, 6, 0x0100, 0, 18)[4:7] == b"\xef\x02\x01"  # or Windows would ignore the association
    assert ask(host, 0x80, 6, 0x0305, 0x0409, 255)[2:].decode("utf-16-le") == "ucsled data"
    assert ask(host, 0x80, 6, 0x03EE, 0, 18) is None  # Windows asks for this


@only_emu
def test_requests_are_answered_or_refused_and_the_port_lives_on(host):
    coding = struct.pack("<I3B", 2_000_000, 0, 0, 8)
    assert ask(host, 0x21, 0x20, 0, 2, 7, coding) is not None
    assert ask(host, 0xA1, 0x21, 0, 2, 7) == coding
    assert ask(host, 0x21, 0x23, 100, 2) is None  # SEND_BREAK, which the descriptor does not offer
    assert ask(host, 0x81, 10, 0, 3, 1) == b"\0"  # GET_INTERFACE
    host.pico.sleep(0.7)
    set_open(host, False)
    host.heard.clear()
    host.pico.sleep(1.1)
    assert host.heard == b""
    set_open(host, True)
    host.pico.sleep(0.22)
    assert host.heard == b"Ada\n"
    host.send(awa(FRAME), 0.05)  # after a silence, the port looks only each 20 ms
    assert host.rig.frames() == [FRAME]


@pytest.mark.quick
@only_emu
def test_frames_that_are_written_whole_all_arrive_back_to_back(host, either_controller):
    frames = some_frames(6)
    encoders = [awa, awa_white, awa_calibrated, adalight, adalight_count, tpm2]
    packets = [encode(frame) for encode, frame in zip(encoders, frames, strict=True)]
    for write in (*packets, b"".join(packets)):
        host.write(write)
    host.send(b"", 0.04)
    assert host.rig.frames() == clipped(frames) * 2


@only_emu
def test_a_header_may_lie_anywhere_in_a_packet(host):
    frames = some_frames(66, 64)  # each 9 bytes longer than three packets
    host.send(b"".join(map(awa, frames)), 0.03)
    assert host.rig.frames() == clipped(frames)


@only_emu
@pytest.mark.parametrize(
    ("encode", "sizes"),
    [(awa, [100]), (adalight, [100]), (tpm2, [300]), (awa, [6, 999]), (adalight, [64, 3, 3, 999]), (awa, [70, 9, 999])],
)
def test_a_sender_that_cuts_its_frames_loses_at_most_its_first_two(host, either_controller, encode, sizes):
    frames = some_frames(5)
    for packet in map(encode, frames):
        for size in itertools.cycle(sizes):
            host.write(packet[:size])
            if not (packet := packet[size:]):
                break
    host.send(b"", 0.15)
    assert host.rig.frames() in [clipped(frames)[lost:] for lost in range(host.may_lose + 1)]


@only_emu
@pytest.mark.parametrize(
    ("encode", "header_bytes", "trailer_bytes"),
    [(adalight, 6, 0), (awa, 6, 0), (awa, 6, 3), (awa_calibrated, 6, 7), (tpm2, 4, 1)],
)
def test_a_header_or_a_trailer_may_be_written_by_itself(host, either_controller, encode, header_bytes, trailer_bytes):
    frames = [frame for pixels in (190, 191, 192, 212, 213) for frame in some_frames(2, pixels)]  # around a full packet
    for packet in map(encode, frames):
        for start, stop in itertools.pairwise((0, header_bytes, len(packet) - trailer_bytes, len(packet))):
            host.write(packet[start:stop])
    host.stop()
    assert host.rig.frames() == clipped(frames)
    assert host.rig.value("ucsled._usb.data_port.PORT._receiver._sender") == 0  # so not packet by packet


@only_emu
def test_slow_frames_that_are_cut_do_not_each_count_as_the_first(host):
    frames = some_frames(4)
    for packet in map(awa, frames):
        host.write(packet[:300])
        host.send(packet[300:], 0.5)
    assert host.rig.frames() in [clipped(frames)[lost:] for lost in range(host.may_lose + 1)]


def test_a_sender_may_take_long_over_whole_packets(host):
    frame = some_frames(1)[0]
    packet = adalight(frame)
    for at in range(0, len(packet), 64):
        host.send(packet[at : at + 64], 0.08)
    assert host.rig.frames() == [frame[:COUNT]]


@pytest.mark.parametrize("encode", [awa, adalight])
@pytest.mark.parametrize("sent_bytes", [64, 100, 320])
def test_after_a_sender_died_in_mid_frame_the_next_one_is_taken_at_full_speed(host, encode, sent_bytes):
    dead, *frames = some_frames(3, 1000)
    host.send(encode(dead)[:sent_bytes], 0.6)
    host.send(encode(frames[0]) + encode(frames[1]), 0.03)
    host.stop()
    assert host.rig.frames() == clipped(frames)
    assert host.rig.value("ucsled._usb.data_port.PORT._receiver._sender") == 0  # so not packet by packet


def test_a_short_frame_is_not_taken_for_the_rest_of_a_dead_senders(host):
    dead, short = adalight(some_frames(1)[0]), adalight(OTHER[:56] + FRAME * 2)
    assert len(dead) == 66 + len(short)
    host.send(dead[:64], 0.6)
    host.send(short + b"??", 0.2)
    assert host.rig.frames() == [OTHER[:56] + FRAME[:5]]


@only_emu
def test_frames_arrive_wherever_the_writes_are_cut_and_damaged_ones_never(host, either_controller):
    rng = random.Random(0)
    frames = [random_pixels(rng, rng.choice([COUNT, COUNT, 400])) for _ in range(24)]
    stream, whole = damaged_stream(rng, list(map(awa, frames)), [number % 3 == 1 for number in range(24)])
    for piece in in_pieces(rng, stream):
        host.write(piece)
    host.send(b"", 0.55)
    shown = [clipped(frames).index(frame) for frame in host.rig.frames()]
    assert shown == [number for number in whole if number in shown] and len(shown) >= len(whole) - host.may_lose
    host.send(awa(FRAME), 0.015)
    assert (len(awa(FRAME)) % 64, host.rig.frames()[len(shown) :], host.rig.violations) == (0, [FRAME], [])


@only_emu
def test_the_host_sends_at_most_19_packets_a_millisecond(host):
    host.write(bytes(20_000))
    taken = []
    for _ in range(15):
        before = host.pico.data_port.backlog_bytes
        host.pico.sleep(1e-3)
        taken.append(before - host.pico.data_port.backlog_bytes)
    assert 0 < max(taken) <= 19 * 64
    host.send(b"", 0.01)


def test_each_ping_is_answered_however_fast_they_come(host):
    host.send(b"\xc9\xaa\x00\x00\x36" * 20, 0.06)
    assert host.heard == b"\xac" * 20


@pytest.mark.parametrize("backlog", [awa(FRAME)[:128], awa(FRAME) * 12], ids=["stalled", "flowing"])
def test_ctrl_c_works_at_once_in_mid_frame_and_a_new_server_takes_over(host, backlog):
    host.pico.input += b"x" * 600  # more than the REPL's buffer holds
    host.until(lambda: not host.pico.input)
    host.pico.sleep(0.2)
    host.write(backlog)
    host.pico.sleep(0.005)
    host.pico.input += b"\x03"
    host.pico.sleep(0.02)
    assert host.stopped
    assert host.rig.value("6 * 7") == 42
    host.start()
    host.send(awa(OTHER), 0.02)
    assert host.rig.frames()[-1] == OTHER
    assert all(frame == FRAME for frame in host.rig.frames()[:-1])


def test_a_server_for_more_pixels_gets_a_larger_inbox(host):
    host.send(awa(FRAME)[:64], 0.01)
    host.rig.repl.interrupt()
    host.serve(f"Strip('UCS1904', 3, {8 * COUNT})")
    host.send(awa(FRAME * 8) + awa(OTHER * 8)[:-1] + b"?" + awa(OTHER), 0.06)
    assert host.rig.frames(3) == [FRAME * 8, OTHER + FRAME * 7]


@only_emu
def test_collections_drop_no_frame(host):
    frames = some_frames(40, 300)
    host.stop()
    host.start("gc.collect()\ngc.threshold(160)\nat = gc.mem_alloc()\n{serve}\nprint(gc.mem_alloc() - at)")
    for frame in frames:
        host.write(awa(frame))
    grown_bytes = int(host.stop())
    host.rig.run("gc.threshold(-1)")
    assert host.rig.frames() == clipped(frames)
    assert grown_bytes < 32 * len(frames)  # or there were no collections


@only_emu
def test_a_cable_pulled_in_mid_transfer_leaves_both_ports_working(host):
    host.write(awa(OTHER * 8))
    host.pico.sleep(0.0005)
    assert 0 < host.pico.data_port.backlog_bytes < len(awa(OTHER * 8))
    host.pico.usb.plug(False)
    host.pico.sleep(0.6)
    host.pico.usb.plug(True)
    host.until(lambda: host.pico.data_port.present)
    host.send(awa(FRAME), 0.02)
    host.rig.repl.interrupt()
    assert (host.rig.frames(), host.rig.value("6 * 7")) == ([FRAME], 42)


def test_a_soft_reset_in_mid_transfer_takes_the_port_away_until_it_is_asked_for(host):
    host.send(awa(OTHER)[:128], 0.01)
    host.rig.soft_reset()
    first_port = Host(host.rig, data_port=False)
    first_port.serve(TARGET)
    first_port.send(awa(OTHER), 0.02)
    assert not host.pico.data_port.present
    first_port.stop()
    host.start()
    host.send(awa(FRAME), 0.02)
    assert host.rig.frames() == [OTHER, FRAME]


_NO_MEMORY = (
    "import gc, ucsled._usb.server\nclass Gc: collect, threshold, mem_free = gc.collect, gc.threshold, lambda: 0\n"
    "ucsled._usb.server.gc = Gc\n"
)
_NO_USB_DEVICE = "import ucsled._usb.data_port as port\nport.machine = None\n"
_START = "import micropython\nmicropython.kbd_intr(-1)\nimport ucsled.board\nucsled.board.start()\n"


def settings(pin):
    strips = [{"chip": "UCS1904", "pin": pin, "count": COUNT}]
    return json.dumps({"format": 1, "power_on": "stream", "strips": strips, "matrix": None, "data_port": True})


def test_at_power_on_it_serves_and_lets_the_tools_in(port):
    result, files = Result(), {"main.py": _START.encode(), "ucsled.json": settings(2).encode()}
    with virtual_pico(Target(port, recording=recording_of(result)), files=files) as pico:
        pico.recording.attach(one_strip("UCS1904", COUNT).wirings[0])
        pico.power_cycle()
        while not pico.data_port.present:
            assert pico.now_ns < 5e9
            pico.advance()
        pico.data_port.write(awa(FRAME))
        pico.sleep(0.03)
        repl = Repl(VirtualPort(pico))
        repl.enter()
        assert (result.frames, repl.value("6 * 7"), pico.data_port.present) == ([FRAME], 42, False)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"main.py": _START, "ucsled.json": settings(99)}, b"99"),
        ({"main.py": _NO_USB_DEVICE + _START, "ucsled.json": settings(2)}, b"has no machine.USBDevice"),
        ({"boot.py": _NO_MEMORY + _START, "ucsled.json": settings(2)}, b"MemoryError: no room"),
    ],
    ids=["bad board file", "no USBDevice", "no memory in boot.py"],
)
def test_no_failure_at_power_on_locks_the_user_out(port, files, message):
    with virtual_pico(Target(port), files={name: text.encode() for name, text in files.items()}) as pico:
        pico.power_cycle()
        pico.sleep(1.5)
        pico.input += b"print(6 * 7)\r"
        pico.sleep(0.1)
        assert (b"42\r\n>>> " in pico.output, pico.data_port.present) == (True, False)
        if "boot.py" in files:  # which fails before there is USB to tell of it
            pico.input += b"\x04"
            pico.sleep(1.5)
        assert message in pico.output
