"""Programs see a plain run of pixels, and the wire gets what the segments make of it."""

import random

import numpy as np
import pytest

from rig import only_emu, random_pixels

# The colours, and the bits of an output.
CHIPS = {"UCS1904": (3, 8), "UCS2904B": (4, 8), "UCS3903": (3, 10), "UCS8903": (3, 16), "UCS8904B": (4, 16)}
PORCH = [{"count": 3, "skip": 1}, {"count": 2, "group": 2, "reverse": True, "order": "GRB", "brightness": 0.5}]


def on_the_wire(pixels, segments, order, full, brightness=1):
    """Unrounded, as a chain whose outputs are in `order` reads it."""
    wire, pixels, colours = [], list(pixels), "RGBW"[: len(order)]
    for segment in segments:
        own, pixels = pixels[: segment["count"]], pixels[segment["count"] :]
        wire += [[0] * len(order)] * segment.get("skip", 0)
        gain = full / 255 * brightness * segment.get("brightness", 1)
        for pixel in own[::-1] if segment.get("reverse") else own:
            outputs = [gain * pixel[colours.index(colour)] for colour in segment.get("order", order)]
            wire += [[outputs[order.index(colour)] for colour in colours]] * segment.get("group", 1)
    return np.array(wire)


def random_segments(rng, colours, most):
    def one():
        keys = {
            "skip": rng.randrange(4),
            "group": rng.choice([2, 3, 7]),
            "reverse": True,
            "order": "".join(rng.sample("RGBW"[:colours], colours)),
            "brightness": rng.choice([0, 0.25, 0.7]),
        }
        return {"count": rng.randint(1, most)} | {key: value for key, value in keys.items() if rng.random() < 0.5}

    return [one() for _ in range(rng.randint(1, 3))] + [{"count": 0, "skip": 2}] * (rng.random() < 0.3)


@pytest.mark.quick
def test_skips_groups_reverses_reorders_and_dims(rig):
    rig.run(f"s = Strip('UCS1904', 2, segments={PORCH})\nfor i in range(5): s[i] = (10 * i + 10, 2, 200)\ns.show()")
    lit = [(10, 2, 200), (20, 2, 200), (30, 2, 200), (1, 25, 100), (1, 25, 100), (1, 20, 100), (1, 20, 100)]
    assert rig.frames() == [[(0, 0, 0), *lit]]
    assert rig.value("len(s), s[4]") == (5, (50, 2, 200))
    assert not rig.violations


@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize(("lanes", "most"), [(1, 9), (3, 9), (16, 14)], ids=["strip", "bank", "bank-of-batches"])
def test_any_segments_match_a_plain_reckoning(rig, chip, lanes, most):
    rng, (colours, bits) = random.Random(f"{chip} {lanes}"), CHIPS[chip]
    order = "".join(rng.sample("RGBW"[:colours], colours))
    segments = [random_segments(rng, colours, most) for _ in range(lanes)]
    pixels = [random_pixels(rng, sum(each["count"] for each in lane), colours) for lane in segments]
    given = [each | {"lane": lane} for lane in range(lanes) for each in segments[lane]]
    make = f"Bank({chip!r}, 2, {lanes}," if lanes > 1 else f"Strip({chip!r}, 2,"
    rig.run(f"s = {make} order={order!r}, segments={given})\nlanes = {'s' if lanes > 1 else '[s]'}")
    for lane in range(lanes):
        rig.run(f"lanes[{lane}].load({bytes(np.ravel(pixels[lane]).tolist())!r})")
    rig.run("s.show()\ns.brightness = 0.5\ns.max_ma = 1e6\ns.show()\ns.wait()")  # by table, and by arithmetic
    for lane in range(lanes):
        for frame, brightness in zip(rig.frames(2 + lane), (1, 0.5), strict=True):
            expected = on_the_wire(pixels[lane], segments[lane], order, 2**bits - 1, brightness)
            assert np.abs(np.array(frame) - expected).max() <= (1.5 if bits == 16 else 0.55)
    assert not rig.violations


def test_a_long_segment_runs_backwards_as_a_whole(rig):
    rig.run("s = Strip('UCS1904', 2, 300, segments=[{'count': 300, 'reverse': True}])")
    rig.run("for i in range(300): s[i] = i\ns.show()\ns.wait()")
    assert rig.frames() == [[(0, *divmod(i, 256)) for i in reversed(range(300))]]


def test_a_lane_without_segments_takes_the_count(rig):
    rig.run("b = Bank('UCS1904', 2, 2, [1, 2], segments=[{'lane': 1, 'count': 2, 'skip': 1}])\nb.fill(9)\nb.show()")
    assert (rig.frames(2), rig.frames(3)) == ([[(0, 0, 9)]], [[(0, 0, 0), (0, 0, 9), (0, 0, 9)]])


def test_segments_without_an_order_follow_the_strip(rig):
    rig.run("s = Strip('UCS1904', 2, segments=[{'count': 1, 'skip': 1}, {'count': 1, 'order': 'RGB'}])")
    rig.run("s.ORDER = (2, 1, 0, 3)\ns.fill((1, 2, 3))\ns.show()")
    assert rig.frames() == [[(0, 0, 0), (1, 2, 3), (3, 2, 1)]]  # read as BGR


@pytest.mark.parametrize("chip", ["UCS1904", "UCS8903"])
@pytest.mark.parametrize("lanes", [1, 16])
def test_the_limit_counts_every_chip_that_is_lit(rig, chip, lanes):
    parts = [{"count": 10, "skip": 5, "group": 7}, {"count": 4, "brightness": 0.5}]
    given = [part | {"lane": lane} for lane in range(lanes) for part in parts]
    make = f"Bank({chip!r}, 2, {lanes}," if lanes > 1 else f"Strip({chip!r}, 2,"
    full_ma = lanes * 72 * 3 * 17
    rig.run(f"s = {make} segments={given}, max_ma={full_ma / 3}, dither=True)\ns.fill(0xFFFFFF)\ns.show()\ns.wait()")
    drawn_ma = sum(np.sum(rig.frames(2 + lane)) for lane in range(lanes)) * 17 / (2 ** CHIPS[chip][1] - 1)
    assert 0.98 * full_ma / 3 < drawn_ma <= full_ma / 3


def test_a_dim_segment_dithers_to_its_share(rig):
    rig.run("s = Strip('UCS1904', 2, dither=True, segments=[{'count': 2, 'brightness': 0.25}])\ns.fill(5)")
    rig.run("for _ in range(16): s.show()\ns.wait()")
    assert np.mean(rig.frames(), axis=0).tolist() == [[0, 0, 1.25]] * 2


def test_a_matrix_and_a_stored_show_see_the_plain_run(rig):
    rig.run("b = Bank('UCS1904', 2, 2, segments=[{'lane': n, 'count': 2, 'skip': n, 'reverse': 1} for n in (0, 1)])")
    rig.run("Matrix(b, 2, 2, serpentine=False).load(bytes(range(12)))\nb.show()")
    assert rig.frames(2) + rig.frames(3) == [[(3, 4, 5), (0, 1, 2)], [(0, 0, 0), (9, 10, 11), (6, 7, 8)]]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("segments={'count': 1}", "TypeError: segments takes a list of dicts"),
        ("segments=[]", "neither a count nor a segment"),
        ("segments=[{'skip': 1}]", "TypeError: segment 1: count is missing"),
        ("segments=[{'count': 0}]", "segment 1: count must be at least 1"),
        ("segments=[{'count': 0, 'skip': 1}]", "the segments have no pixels"),
        ("segments=[{'count': 1}, {'count': 1, 'revers': True}]", "segment 2: unknown key revers"),
        ("segments=[{'count': 1, 'skip': -1}]", "skip must be at least 0"),
        ("segments=[{'count': 1, 'group': 0}]", "group must be from 1"),
        ("segments=[{'count': 1, 'reverse': 'no'}]", "reverse must be True or False"),
        ("segments=[{'count': 1, 'order': 'RGBW'}]", "order RGBW must name each of RGB once"),
        ("segments=[{'count': 1, 'brightness': 50}]", "brightness must be from 0 to 1"),
        ("segments=[{'count': 1, 'lane': 1}]", "a Strip has no lanes"),
        ("segments=[{'count': 300, 'group': 300}]", "length on the wire must be from 1 to 65536"),
        ("4, segments=[{'count': 3, 'skip': 1}]", "count is 4, but the segments have 3"),
        ("4, invert='yes'", "invert must be True or False"),
    ],
)
def test_bad_settings_leave_the_strip_on_the_pin_alone(rig, arguments, cause):
    rig.run("s = Strip('UCS1904', 2, 1)")
    assert cause in rig.failure(f"Strip('UCS1904', 2, {arguments})")
    rig.run("s[0] = 7\ns.show()")
    assert rig.frames() == [[(0, 0, 7)]]


@pytest.mark.parametrize(
    ("segments", "cause"),
    [
        ([{"count": 1}], "segment 1: lane is missing"),
        ([{"count": 1, "lane": 2}], "lane must be from 0 to 1"),
        ([{"count": 1, "lane": 0}], "neither a count nor a segment of lane 1"),
    ],
)
def test_a_bank_needs_each_lane(rig, segments, cause):
    assert cause in rig.failure(f"Bank('UCS1904', 2, 2, segments={segments})")


@only_emu
@pytest.mark.parametrize("make", ["Strip('UCS1904', 2", "Strip('UCS8903', 2", "Bank('UCS1904', 2, 2, 5"])
@pytest.mark.parametrize("settings", ["gamma=2.2", "dither=True, max_ma=20"])
def test_show_takes_no_heap(rig, make, settings):
    rig.run(f"s = {make}, {settings}, segments={[each | {'lane': 0} for each in PORCH]})\ns.fill(0xFFFFFF)")
    rig.run("def taken():\n s.show()\n before = gc.mem_alloc()\n s.show()\n return gc.mem_alloc() - before")
    assert rig.value("taken()") == 0


@pytest.mark.parametrize(
    ("make", "pins"),
    [
        ("Strip('UCS1904', 2, 2", [2]),
        ("Strip('UCS1904', 2, 2, mode='low-speed'", [2]),
        ("Bank('UCS3903', 2, 2, 2", [2, 3]),
    ],
)
def test_an_inverted_pin_gives_the_same_pulses_and_rests_high(rig, make, pins):
    pulses = {}
    for invert in False, True:
        rig.forget()
        rig.run(f"s = {make}, invert={invert})\ns.fill(0x5A0FC3)\ns.show()\ns.deinit()")
        assert rig.value(f"[machine.Pin(pin).value() for pin in {pins}]") == [invert] * len(pins)
        pulses[invert] = [np.diff(rig.toggles(pin)[invert:]) for pin in pins]  # its first edge is the rise to rest
    assert len(pulses[False][0]) > 90
    assert np.allclose(pulses[False], pulses[True], atol=0.01)
    rig.run(f"for pin in {pins}: machine.Pin(pin, machine.Pin.OUT, value=0)")
