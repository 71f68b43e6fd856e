"""The player in a script of the user's."""

import numpy as np
import pytest

from rig import only_sim
from ucsled_host.boards.board_file import one_strip
from ucsled_host.boards.effects import EFFECTS
from ucsled_host.media.stored import pack

START = """
from ucsled.player import Player
def play_for(seconds):
    player.step()
    end = time.ticks_add(time.ticks_ms(), int(1000 * seconds))
    while time.ticks_diff(end, time.ticks_ms()) > 0:
        time.sleep_ms(min(player.step(), max(0, time.ticks_diff(end, time.ticks_ms()))))
"""
RED, BLUE, DARK = (255, 0, 0), (0, 0, 255), (0, 0, 0)


def start(rig, target="Strip('UCS1904', 2, 6)"):
    rig.run(f"{START}target = {target}\nplayer = Player(target)")


def play(rig, look, seconds, fade=None):
    """The frames that it brings."""
    before = len(rig.frames())
    rig.run(f"player.play({look}, {fade})\nplay_for({seconds})")
    return rig.frames()[before:]


def store(rig, name, frames, seconds=0.1):
    frames = np.array(frames, np.uint8)
    data = pack(((frame, seconds) for frame in frames), one_strip("UCS1904", frames.shape[1])).data
    rig.run(f"with open({name!r}, 'wb') as file: file.write({data})")


@pytest.mark.quick
def test_layers_lie_on_their_zones_in_order_and_the_rest_is_dark(rig):
    start(rig, "[Strip('UCS2904B', 2, 3), Strip('UCS3903', 3, 3, depth=10)]")
    rig.run("for strip in target: strip.fill(0x090909)")
    look = [{"colour": (255, 0, 0, 7), "zone": [1, 5]}, {"colour": 0x0000FF, "zone": [2, 4], "brightness": 0.2}]
    assert play(rig, look, 0.3) == [[(0, 0, 0, 0), (255, 0, 0, 7), (0, 0, 51, 0)]]
    assert (rig.frames(3), rig.violations) == ([[(0, 0, 205), (1023, 0, 0), DARK]], [])


@only_sim
@pytest.mark.parametrize("name", sorted(set(EFFECTS) - {"sparkle", "twinkle", "rain"}))  # those throw dice
def test_an_effect_on_a_zone_across_lanes_is_the_effect_on_one_strip(rig, name):
    start(rig, "Bank('UCS1904', 2, 2, 6)")
    rig.run(f"from ucsled import effects\neffects.run(Strip('UCS1904', 9, 8), {name!r}, frames=9, speed=3)")
    first = play(rig, {"effect": name, "zone": [2, 10], "speed": 3}, 0.29)
    assert [one[2:] + two[:4] for one, two in zip(first, rig.frames(3), strict=True)] == rig.frames(9)
    assert np.diff(rig.times_ns()) == pytest.approx(1e9 / 30, rel=0.01)


@pytest.mark.quick
def test_a_fade_moves_evenly_and_arrives_exactly(rig):
    start(rig)
    play(rig, {"colour": (255, 3, 0)}, 0.15, fade=0.1)
    frames = np.array(play(rig, {"colour": (0, 0, 201)}, 0.7, fade=0.5))[:, 0]
    assert len(frames) == 15 and frames[-1].tolist() == [0, 0, 201]
    assert frames[:, 0] == pytest.approx(np.linspace(255, 0, 16)[1:], abs=2)


@only_sim
def test_an_interrupted_fade_goes_on_from_what_is_showing(rig):
    start(rig)
    play(rig, {"colour": RED}, 0.05)
    halfway = play(rig, {"colour": BLUE}, 0.49, fade=1)[-1][0]
    frames = np.array(play(rig, {"colour": (0, 255, 0)}, 1.1, fade=1))[:, 0]
    assert halfway == pytest.approx((128, 0, 128), abs=2)
    assert frames == pytest.approx(np.linspace(halfway, (0, 255, 0), 31)[1:], abs=2)


@only_sim
def test_both_looks_go_on_moving_in_a_fade_and_neither_smears_the_other(rig):
    start(rig, "Strip('UCS1904', 2, 40)")
    old, new = {"effect": "comet", "colour": RED}, {"effect": "comet", "colour": BLUE, "speed": 2}
    reds, blues = (np.array(play(rig, each, 2.01)) for each in (old, new))
    play(rig, old, 0.35)
    frames = np.array(play(rig, new, 1.31, fade=1))
    shares = np.minimum(np.arange(1, 41) / 30, 1)[:, None, None]
    assert frames == pytest.approx(reds[10:50] * (1 - shares) + blues[:40] * shares, abs=2)
    assert frames[29:].tolist() == blues[29:40].tolist()


@only_sim
def test_a_fade_on_one_lane_leaves_its_neighbour_alone(rig):
    start(rig, "(bank := Bank('UCS1904', 2, 2, 3))[0].view(1, 3)")
    rig.run("bank.fill(9)")
    assert play(rig, {"colour": RED}, 0.3, fade=0.2)[-1] == [(0, 0, 9), RED, RED]
    assert rig.frames(3) == [[(0, 0, 9)] * 3] * 6


@only_sim
def test_off_and_on_fade_and_brightness_scales_the_strips_own(rig):
    start(rig, "Strip('UCS1904', 2, 1, brightness=0.5)")
    play(rig, {"colour": (200, 0, 0)}, 0.3, fade=0.1)
    for code, reds in (
        ("on = False", [67, 34, 0]),
        ("brightness = 0.5", [0]),
        ("on = True", [17, 33, 50]),
        ("brightness = 1", [100]),
    ):
        before = len(rig.frames())
        rig.run(f"player.{code}\nplay_for(0.3)")
        assert [frame[0][0] for frame in rig.frames()[before:]] == pytest.approx(reds, abs=1), code


def test_a_function_is_given_its_zone_and_the_time(rig):
    start(rig, "Matrix(Strip('UCS1904', 2, 6), 3, 2)")
    rig.run("times = []\ndef dot(pixels, ms):\n times.append(ms)\n pixels[pixels.width - 1, 0] = 255")
    assert play(rig, "{'draw': dot, 'zone': [0, 1, 2, 1]}", 0.4)[-1] == [DARK] * 4 + [BLUE, DARK]
    assert rig.value("times[:4]") == [0, 33, 66, 99]


@only_sim
def test_shows_play_side_by_side_each_at_its_own_pace_and_again_from_their_start(rig):
    start(rig, "Matrix(Strip('UCS1904', 2, 6), 3, 2)")
    store(rig, "slow", [[(n, 0, 0), (n, 1, 0)] for n in (1, 2)], 0.2)
    store(rig, "quick", [[(0, 0, n)] * 2 for n in (2, 4, 6)])
    look = [{"show": "slow", "zone": [2, 0, 1, 2]}, {"show": "quick", "zone": [4, 6], "brightness": 0.5}]
    pairs = (1, 1), (1, 2), (2, 3), (2, 1), (1, 2)
    wanted = [[DARK, DARK, (slow, 0, 0), (slow, 1, 0), (0, 0, quick), (0, 0, quick)] for slow, quick in pairs]
    assert play(rig, look, 0.45) == play(rig, look, 0.45) == wanted


@only_sim
def test_a_layer_that_fails_is_skipped_with_a_message_and_the_rest_goes_on(rig):
    start(rig, "Strip('UCS1904', 2, 2)")
    rig.run("with open('bad', 'w') as file: file.write('no show at all')")
    layers = "{'show': 'bad'}, {'show': 'absent'}, {'draw': lambda p, ms: 1 // (ms < 50)}, {'effect': 'breathe'}"
    printed = rig.run(f"player.play([{layers}])\nplay_for(0.31)").splitlines()
    assert [line.split(": ")[2] for line in printed] == ["ValueError", "OSError", "ZeroDivisionError"]
    assert "bad cannot be played: it is not a show" in printed[0]
    assert len({str(frame) for frame in rig.frames()}) == 10


@only_sim
@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("play('Evening')", "ValueError: there is no look Evening"),
        ("play(5)", "TypeError: a layer is a dict"),
        ("play({})", "ValueError: a layer needs one of"),
        ("play({'colour': 'red'})", "TypeError: a colour is 3 or 4"),
        ("play({'colour': (256, 0, 0)})", "ValueError: a colour's value must be from 0 to 255"),
        ("play({'colour': 1, 'speed': 2})", "ValueError: a layer with colour takes colour, zone, brightness, and no"),
        ("play({'effect': 'disco'})", "ValueError: unknown effect disco"),
        ("play({'draw': 5})", "TypeError: draw takes a function"),
        ("play({'colour': 1, 'zone': [3, 7]})", "ValueError: a zone's stop must be from 4 to 6"),
        ("play({'colour': 1, 'zone': [0, 0, 1, 1]})", "ValueError: the zone [0, 0, 1, 1] is a rectangle"),
        ("play({'colour': 1, 'zone': 'top'})", "ValueError: there is no zone top"),
        ("play({'colour': 1}, fade=-1)", "ValueError: fade must be from 0"),
        ("brightness = 2", "ValueError: brightness must be from 0 to 1"),
        ("on = 'yes'", "ValueError: on must be True or False"),
    ],
)
def test_a_mistake_is_named_and_the_look_stays(rig, call, message):
    start(rig)
    play(rig, {"colour": RED}, 0.1)
    assert rig.failure(f"player.{call}").startswith(message)
    rig.run("play_for(1)")
    assert rig.frames() == [[RED] * 6] * 2


def test_a_timer_may_tell_a_running_player_what_to_play_and_ctrl_c_ends_it(rig):
    start(rig)
    rig.run("player.play({'colour': 0xFF0000})")
    rig.run("timer = machine.Timer(period=500, mode=0, callback=lambda _: player.play({'colour': 255}))")
    rig.repl.start("player.run()")
    rig.pico.sleep(0.6)
    rig.repl.interrupt()
    assert (rig.frames(), rig.value("6 * 7")) == ([[RED] * 6, [BLUE] * 6], 42)
