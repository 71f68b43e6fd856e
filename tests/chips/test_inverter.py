import numpy as np
import pytest

from signals import bits_of, in_pieces, pulses, wire
from ucsled_host.chips.edges import Edges
from ucsled_host.chips.recording import Listener, Recording
from ucsled_host.chips.wiring import Wiring
from ucsled_host.report.verdict import verdict

PIXELS = [[255, 0, 85], [1, 2, 3]]
FRAME = pulses(bits_of(PIXELS))
UNDRIVEN = [[1_000_000, 30_000]]  # as the chips get it


def at_pin(pairs, start=0):
    line = wire(pairs, start)
    return Edges(line.times_ns, line.levels ^ np.uint32(1), line.until_ns)


def hear(edges, size=1000, invert=True):
    frames = []

    class Keeper(Listener):
        def on_frame(self, track, frame):
            frames.append(frame.pixels.tolist())

    recording = Recording([Keeper()])
    recording.attach(Wiring.of("UCS1904", [0], 2, invert=invert))
    for piece in in_pieces(edges, size):
        recording.feed(piece)
    recording.finish()
    return frames, {each.kind for each in recording.violations}, str(verdict(recording.tracks))


@pytest.mark.parametrize("size", [1, 2, 3, 1000])
def test_a_pin_that_is_low_at_power_on_or_after_a_reset_is_not_blamed(size):
    edges = at_pin([*UNDRIVEN, *FRAME, *UNDRIVEN, *UNDRIVEN, *FRAME, *FRAME, [1_000_000, 0]])
    ends_low = Edges(edges.times_ns[:-1], edges.levels[:-1], edges.until_ns)
    assert hear(ends_low, size)[:2] == ([PIXELS] * 3, set())


def test_a_chain_that_is_attached_to_a_pin_at_rest_gets_the_first_bit():
    assert hear(at_pin(FRAME, 50_000))[:2] == ([PIXELS], set())


@pytest.mark.parametrize("size", [1, 1000])
@pytest.mark.parametrize(
    ("pairs", "kind"),
    [
        ([[1_000_000, 2000], *FRAME], "inverted"),
        ([[1_000_000, 20_000], *FRAME], "inverted"),
        ([*UNDRIVEN, [850, 30_000], *FRAME], "cut-pixel"),
        ([*UNDRIVEN, *pulses(bits_of(PIXELS), t1h=620)], "undefined-bit"),
    ],
)
def test_faults_show_through_it(pairs, kind, size):
    assert kind in hear(at_pin(pairs), size)[1]


@pytest.mark.parametrize("pixels", [PIXELS, [[0] * 3] * 2, [[255] * 3] * 2])
@pytest.mark.parametrize("frames", [1, 3])
def test_a_signal_the_wrong_way_up_fails_either_way(pixels, frames):
    sent = pulses(bits_of(pixels)) * frames
    shown, kinds, said = hear(wire(sent))
    assert (shown, "inverted" in kinds, "leave `invert` out" in said) == ([], True, True)
    shown, kinds, said = hear(at_pin([*UNDRIVEN, *sent]), invert=False)
    assert (shown, "inverted" in kinds, "give `invert`" in said) == ([], True, True)


@pytest.mark.parametrize("invert", [False, True])
def test_a_signal_that_turns_over_after_a_good_frame_fails(invert):
    good, bad = wire(FRAME), at_pin([*UNDRIVEN, *FRAME], 1_000_000)
    both = Edges.joined([good, bad])
    assert "inverted" in hear(Edges(both.times_ns, both.levels ^ np.uint32(invert), both.until_ns), invert=invert)[1]
