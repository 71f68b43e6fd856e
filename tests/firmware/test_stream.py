import random

import pytest

from protocols import adalight, adalight_count, awa, awa_calibrated, tpm2
from rig import only_emu, random_pixels
from ucsled_host.device.packets import STOP

PROTOCOLS = pytest.mark.parametrize("encode", [adalight, adalight_count, awa, awa_calibrated, tpm2])
BLACK = (0, 0, 0)


def serve(rig, target="Strip('UCS1904', 2, 8)"):
    rig.run(f"from ucsled.stream import serve\ntarget = {target}")
    rig.repl.start("serve(target)")
    rig.pico.sleep(0.03)


def send(rig, data, then_s=0.2):
    rig.pico.input += data
    end_ns = rig.pico.now_ns + 5e9
    while rig.pico.input:
        assert rig.pico.now_ns < end_ns, "the Pico takes no more bytes"
        rig.pico.advance()
    rig.pico.sleep(then_s)


def stopped(rig):
    return b"KeyboardInterrupt" in rig.pico.output


@pytest.mark.quick
@PROTOCOLS
def test_frames_arrive_whatever_their_bytes(rig, encode):
    frames = [random_pixels(random.Random(n), 8) for n in range(3)]
    frames += [[(3, 4, 13)] * 8, [(0x41, 0x64, 0x61)] * 8, [(0xC9, 0xDA, 0x36)] * 8]
    for header in (encode(frames[0])[:6], adalight(frames[0])[:6]):
        frames.append([BLACK, tuple(header[:3]), tuple(header[3:])] + [BLACK] * 5)
    serve(rig)
    rig.pico.sleep(0.6)
    assert len(rig.toggles()) == 0
    send(rig, b"".join(map(encode, frames)))
    assert (rig.frames(), rig.violations, stopped(rig)) == (frames, [], False)


@PROTOCOLS
def test_longer_frames_are_clipped_and_shorter_ones_leave_the_rest(rig, encode):
    long, just_over, short = (random_pixels(random.Random(n), n) for n in (300, 9, 3))
    serve(rig)
    send(rig, encode(long) * 2 + encode(just_over) + encode(short) * 2)
    assert rig.frames() == [long[:8]] * 2 + [just_over[:8]] + [short + just_over[3:8]] * 2


def test_protocols_and_habits_may_alternate(rig):
    encoders = [adalight, adalight_count, tpm2, adalight, awa, adalight_count, adalight]
    frames = [random_pixels(random.Random(n), 8) for n in range(len(encoders))]
    serve(rig)
    send(rig, b"".join(encode(frame) for encode, frame in zip(encoders, frames, strict=True)))
    assert rig.frames() == frames


def test_a_stream_fills_a_list_of_strips_end_to_end(rig):
    serve(
        rig,
        "[Strip('UCS3903', 2, 1), Bank('UCS2904B', 3, 2, 1), FadeStrip(1, data=10, clock=11, latch=12, speed=13)]",
    )
    send(rig, tpm2([(255, 0, 1), (1, 2, 3), (4, 5, 6), (0, 9, 0)]) + awa([(1, 1, 1, 1), (1, 2, 3, 4)], b"AWa"))
    assert rig.result.frames == [
        [(1023, 0, 4), (1, 2, 3, 0), (4, 5, 6, 0), (0, 255, 0)],
        [(4, 4, 4), (1, 2, 3, 4), (4, 5, 6, 0), (0, 255, 0)],
    ]


def test_tpm2_ping_is_answered_and_commands_show_nothing(rig):
    serve(rig)
    send(rig, b"\xc9\xc0\x00\x03abc\x36\xc9\xaa\x00\x00\x36")
    assert (bytes(rig.pico.output), rig.frames()) == (b"\xac", [])


@PROTOCOLS
def test_after_seeded_damage_only_sent_frames_show_and_no_whole_one_is_lost(rig, encode):
    rng, stream, whole = random.Random(encode.__name__), b"", []
    for number in range(60):
        pixels = random_pixels(rng, 8)
        packet = bytearray(encode(pixels))
        damage = rng.choice(["noise", "cut", "flip"]) if number % 2 else None
        if damage == "noise":
            packet[:0] = rng.randbytes(rng.randrange(1, 40)) + rng.choice([b"\x03", b"Ad", b"\xc9\xda\xff\xff"])
        elif damage == "cut":
            del packet[rng.randrange(1, len(packet)) :]
        elif damage == "flip":
            # Only AWA can tell a changed pixel.
            checked = {tpm2: [0, 1, 2, 3, -1], adalight: range(6), adalight_count: range(6)}
            packet[rng.choice(checked.get(encode, range(len(packet))))] ^= 1 << rng.randrange(8)
        stream += packet
        whole += [pixels] if damage in (None, "noise") else []
    serve(rig)
    send(rig, stream, 0.6)
    assert (rig.frames(), stopped(rig)) == (whole, False)


@PROTOCOLS
def test_a_slow_sender_with_threes_is_not_stopped(rig, encode):
    pixels = [(3, n, 3) for n in range(8)]
    serve(rig)
    for byte in encode(pixels):
        send(rig, bytes([byte]), 0.06)
    rig.pico.sleep(0.2)
    assert (rig.frames(), stopped(rig)) == ([pixels], False)


@pytest.mark.quick
@pytest.mark.parametrize("last_words", [b"", adalight([BLACK] * 8), awa([BLACK] * 8)[:20], tpm2([BLACK] * 900)[:99]])
def test_ctrl_c_stops_it_only_after_half_a_second_of_silence(rig, last_words):
    serve(rig)
    send(rig, last_words, 0.4)
    send(rig, b"\x03", 0.495)
    assert not stopped(rig)
    send(rig, b"\r\x03", 0.05)
    assert stopped(rig)


def test_new_host_starts_afresh_after_one_died_in_mid_frame(rig):
    serve(rig)
    send(rig, adalight([(9, 9, 9)] * 8)[:15], 0.6)
    send(rig, adalight([(3, 3, 3)] * 8))
    assert (rig.frames(), stopped(rig)) == ([[(3, 3, 3)] * 8], False)


@only_emu
def test_frames_take_no_heap(rig):
    pixels, taken = random_pixels(random.Random(0), 100), []
    rig.run("from ucsled.stream import serve\ntarget = Strip('UCS1904', 2, 100)\nbefore = 0")
    for rounds in (1, 3):
        rig.repl.start("gc.collect()\nbefore = gc.mem_alloc()\nserve(target)\nprint(gc.mem_alloc() - before)")
        rig.pico.sleep(0.1)
        send(rig, b"".join(encode(pixels) for encode in (adalight, adalight_count, awa, tpm2)) * rounds + STOP)
        taken.append(int(rig.repl.finish()))
    assert (rig.frames(), taken[1]) == ([pixels] * 16, taken[0])
