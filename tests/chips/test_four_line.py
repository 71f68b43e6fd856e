import pytest

from signals import four_lines, port, speed_line
from ucsled_host.chips.four_line import FourLineChain
from ucsled_host.chips.wiring import Wiring

SECOND = 1e9


def read(events, count=2, order=None):
    chain = FourLineChain(Wiring.of("UCS3906", range(4), count, order=order))
    return chain, chain.feed(port(events))


@pytest.mark.parametrize(
    ("command", "start", "half", "end"),
    [
        (0b10110000, [0, 0, 255], [0, 0, 128], [0, 0, 0]),
        (0b10001011, [255, 0, 0], [128, 128, 0], [0, 255, 0]),
        (0b10001001, [255, 0, 0], [255, 128, 0], [255, 255, 0]),
    ],
)
def test_datasheet_bytes_fade_in_2_56_seconds(command, start, half, end):
    chain, frames = read(four_lines([command]) + speed_line(140, start=0), count=1)
    assert [frames[step].pixels[0].tolist() for step in (0, 64, 128)] == [start, half, end]
    assert (len(frames), frames[-1].time_ns) == (129, 2.56 * SECOND)
    assert chain.judge.violations == []


def test_double_speed_takes_1_28_seconds():
    _, frames = read(four_lines([0b11110000]) + speed_line(140, start=0), count=1)
    assert frames[-1].time_ns == 1.28 * SECOND


def test_first_byte_ends_in_the_farthest_pixel_and_order_names_the_outputs():
    _, [frame] = read(four_lines([0x81, 0x84]), order="BRG")
    assert frame.pixels.tolist() == [[255, 0, 0], [0, 0, 255]]


def test_kept_pixel_fades_on_while_a_latched_one_restarts():
    events = four_lines([0x82, 0x82]) + speed_line(64, start=0) + four_lines([0x02, 0x82], start=0.65 * SECOND)
    assert read(events)[1][-1].pixels[:, 0].tolist() == [64, 128]


@pytest.mark.parametrize(
    ("count", "timing", "kind"),
    [
        (2, {"setup": 290}, "data-set-up"),
        (2, {"hold": 290}, "data-hold"),
        (2, {"high": 290, "hold": 300, "setup": 1000}, "clock-high"),
        (2, {"low": 290, "setup": 300, "hold": 1000}, "clock-low"),
        (50, {"delay": 7000}, "clock-period"),
        (2, {"high": 500, "hold": 500, "delay": 990}, "latch-delay"),
        (40, {"delay": 4990}, "latch-delay"),
        (2, {"latch": 990}, "latch-high"),
    ],
)
def test_each_limit_is_caught(count, timing, kind):
    chain, _ = read(four_lines([0xA5], **timing), count)
    assert set(chain.judge.counts) == {(kind, "corrupts")}


def test_speed_line_over_200_hz_is_caught():
    assert read(speed_line(3, 0, period=5e6))[0].judge.violations == []
    assert {v.kind for v in read(speed_line(3, 0, period=4.99e6))[0].judge.violations} == {"speed-period"}


def test_latch_inside_a_byte_is_caught():
    chain, _ = read(four_lines([0x81])[4:])
    assert [(v.kind, v.measured) for v in chain.judge.violations] == [("cut-pixel", 7)]


def test_unknown_length_comes_from_the_signal():
    assert len(read(four_lines([0x80] * 5), count=None)[1][0].pixels) == 5
