"""A Pico that stands alone: its looks, buttons, knob and memory, and live frames."""

import contextlib
import itertools
import json
import random

import numpy as np
import pytest
from PIL import Image

from protocols import adalight, awa
from rig import only_sim
from shows import fseq
from ucsled_host import Result
from ucsled_host.boards.board_file import amended, read_board
from ucsled_host.device import deploy
from ucsled_host.device.deployed import stored_board
from ucsled_host.device.flash import Flash
from ucsled_host.device.session import Target, session
from ucsled_host.errors import UcsledError
from ucsled_host.result import recording_of
from ucsled_host.virtual.inputs import Input

RED, GREEN, BLUE, DARK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (0, 0, 0)
STRIP = '[[strip]]\nchip = "UCS1904"\npin = 2\ncount = 4\n'
COLOURS = "".join(f'[[look]]\nname = "{name}"\ncolour = "{name}"\nfade = 0\n' for name in ("red", "green", "blue"))
BUTTONS = '[[button]]\npin = 15\npress = "next"\n[[button]]\npin = 14\npress = "previous"\nhold = "toggle"\n'


def board_file(folder, text, top=""):
    (folder / "board.toml").write_text(f"format = 1\n{top}\n{STRIP}{text}")
    return folder / "board.toml"


class Sign:
    def __init__(self, repl, result):
        self.repl, self.pico, self._result, self._told = repl, repl.port.pico, result, 0

    def power_on(self, waits=True):
        self.pico.power_cycle()
        self.pico.output.clear()
        self.news(0)
        end_ns = self.pico.now_ns + 9e9
        while waits and len(self._result.frames) == self._told:
            assert self.pico.now_ns < end_ns, self.pico.output
            self.pico.advance(5e6)

    def news(self, seconds):
        """The frames since the last call, without repeats."""
        self.pico.sleep(seconds)
        frames, self._told = self._result.frames[self._told :], len(self._result.frames)
        return [frame for frame, _ in itertools.groupby(frames)]

    def colour(self, seconds=0.1):
        self.news(seconds)
        return self._result.frames[-1][0]

    def press(self, pin, seconds=0.08):
        """It bounces both ways."""
        rng = random.Random(pin + self._told)
        for start_s, last in ((0, 0), (seconds, 1)):
            times = sorted(start_s + rng.uniform(0, 0.008) for _ in range(9))
            self.pico.drive(Input(pin, (last + n) % 2, time) for n, time in enumerate(times))
        return self.colour(seconds + 0.1)

    def send(self, data):
        if self.pico.data_port.present:
            self.pico.data_port.write(data)
        else:
            self.pico.input += data


@pytest.fixture
def deployed(port, tmp_path):
    result = Result()
    with contextlib.ExitStack() as stack:

        def deploy_it(text, top=""):
            board = read_board(board_file(tmp_path, text, top))
            repl = stack.enter_context(session(Target(port, board, recording=recording_of(result))))
            deploy.install(repl, board)
            return Sign(repl, result)

        yield deploy_it
    assert result.violations == []


def test_buttons_pick_looks_and_switch_and_that_survives_a_power_cut(deployed):
    sign = deployed(COLOURS + BUTTONS)
    sign.power_on()
    assert [sign.colour(), *(sign.press(pin) for pin in (15, 15, 15, 14))] == [RED, GREEN, BLUE, RED, BLUE]
    sign.pico.drive(Input(15, up, n / 77 + up / 1000) for n in range(40) for up in (0, 1))  # spikes
    assert sign.colour(3.2) == BLUE
    sign.power_on()
    assert [sign.colour(), sign.press(14, 0.8), sign.colour(3.2)] == [BLUE, DARK, DARK]
    sign.power_on()
    assert [sign.colour(), sign.press(15), sign.press(15)] == [DARK, BLUE, RED]
    sign.power_on()  # before it has written
    assert sign.colour() == DARK


@only_sim
def test_the_state_is_written_seldom_and_no_damage_to_it_keeps_the_lights_off(deployed):
    sign = deployed(COLOURS.replace("fade", "seconds = 1.5\nfade") + BUTTONS + "[knob]\npin = 26")
    sign.pico.drive(Input(26, 1 - n % 2 / 2, n) for n in range(11))
    sign.power_on()
    state = sign.pico.flash / "ucsled.state"
    assert len(sign.news(11.5)) > 12 and not state.exists()  # neither a look's turn nor the knob counts
    for _ in range(9):
        sign.press(15, 1)
        assert not state.exists()
    sign.news(3)
    whole = state.read_text()
    assert json.loads(whole).keys() == {"format", "look", "on", "brightness"}
    later = whole.replace('"format": 1', '"format": 2').replace("true", "false")
    for text in ("", whole[:-9], "[]", '{"format": 1}', later, whole.replace('"look": "', '"look": "gone')):
        state.write_text(text)
        sign.power_on()
        assert sign.colour() == RED


def test_a_knob_sets_the_brightness_and_its_noise_does_not(deployed):
    sign, rng = deployed(COLOURS + "[knob]\npin = 26"), random.Random(0)
    sign.pico.drive([Input(26, 0.5)])
    sign.power_on()
    assert sign.colour()[0] == pytest.approx(64, abs=2)
    sign.pico.drive(Input(26, 0.5 + rng.uniform(-0.025, 0.025), n / 200) for n in range(400))
    assert sign.news(2.1) == [[sign.colour(0)] * 4]
    for position, colour in ((0.995, RED), (0.005, DARK)):
        sign.pico.drive([Input(26, position)])
        assert sign.colour(0.8) == colour


def test_effects_pictures_and_sequences_take_turns(deployed, tmp_path):
    Image.frombytes("RGB", (2, 1), bytes(GREEN + BLUE)).save(tmp_path / "logo.png")
    (tmp_path / "song.fseq").write_bytes(fseq([bytes(range(n, n + 15)) for n in (0, 100)], step_ms=200))
    sign = deployed(
        '[zones]\nend = [2, 4]\n[[look]]\nshow = "logo.png"\nzone = "end"\nseconds = 0.3\nfade = 0\n'
        '[[look]]\nshow = "song.fseq"\nstart_channel = 4\nseconds = 0.3\nfade = 0\n'
        '[[look]]\neffect = "chase"\ncolour = "red"\nspeed = 0.1\nseconds = 0.3\nfade = 0\n'
    )
    sign.power_on()
    song = [[tuple(range(n + at, n + at + 3)) for at in (3, 6, 9, 12)] for n in (0, 100)]
    assert sign.news(1.75) == [[DARK, DARK, GREEN, BLUE], *song, [RED, DARK, DARK, DARK]] * 2


@pytest.mark.parametrize("top", ["", "data_port = true"])
def test_live_frames_take_over_and_the_look_comes_back(deployed, top):
    sign = deployed('[[look]]\neffect = "breathe"\ncolour = "red"\nfade = 0.3', f"idle_seconds = 0.6\n{top}")
    sign.power_on()
    sign.news(0.6)
    sign.send(b"A" + awa([BLUE] * 4)[:-1] + b"?")  # noise and a damaged frame change nothing
    assert len(frames := sign.news(0.6)) > 12 and not np.array(frames)[..., 1:].any()
    sign.send(awa([GREEN] * 3))
    sign.news(0.05)
    for n in range(3):
        sign.send(awa([(0, 3, n)] * 2))
        assert sign.news(0.3) == [[(0, 3, n), (0, 3, n), GREEN, DARK]]
    sign.send(adalight([BLUE] * 400)[:128])  # its sender dies in mid-frame
    greens = [frame[2][1] for frame in sign.news(0.7)]
    assert len(greens) > 8 and greens == sorted(greens, reverse=True) and greens[0] > 200 and greens[-1] == 0
    sign.repl.enter()
    assert sign.repl.value("6 * 7") == 42


def test_without_a_look_the_strips_go_dark_when_the_frames_stop(deployed):
    sign = deployed("", 'power_on = "stream"\nidle_seconds = 0.5')
    sign.power_on(waits=False)
    assert sign.news(3) == []
    sign.send(awa([BLUE] * 4))
    assert (sign.news(0.45), sign.news(0.15)) == ([[BLUE] * 4], [[DARK] * 4])


@only_sim
def test_without_idle_seconds_the_last_frame_stays_until_a_button(deployed):
    sign = deployed(COLOURS + BUTTONS)
    sign.power_on()
    sign.send(awa([(1, 2, 3)] * 4))
    assert (sign.colour(20), sign.press(15)) == ((1, 2, 3), GREEN)


@only_sim
def test_shows_are_kept_by_an_amendment_skipped_when_damaged_and_removed_when_unused(deployed, tmp_path):
    Image.new("RGB", (2, 1), "blue").save(tmp_path / "logo.png")
    sign = deployed('[[look]]\n[[look.layer]]\ncolour = "red"\n[[look.layer]]\nshow = "logo.png"')
    repl, said = sign.repl, []
    deploy.install(repl, amended(stored_board(repl), {"order": "RGB"}))
    with pytest.raises(UcsledError, match="made for other pixels"):
        deploy.install(repl, amended(stored_board(repl), {"count": 5}))
    sign.power_on()
    assert sign.colour() == BLUE
    [show] = sign.pico.flash.glob("ucsled.*.show")
    show.write_bytes(show.read_bytes().replace(b"logo", b"lego"))
    sign.power_on()
    assert (sign.colour(), b"a layer is skipped" in sign.pico.output) == (RED, True)
    repl.enter()
    with pytest.raises(UcsledError, match=r"would not start.*damaged"):
        deploy.install(repl, stored_board(repl))
    deploy.install(repl, read_board(board_file(tmp_path, COLOURS)), say=said.append)
    assert "It replaces the show lego.png (1 frame of 4 pixels)." in said
    assert not [name for name in Flash(repl).names() if name.endswith(".show")]


@only_sim
def test_a_deploy_lights_a_sign_that_was_switched_off(deployed):
    sign = deployed(COLOURS)
    sign.pico.write_files({"ucsled.state": b'{"format": 1, "look": "blue", "on": false, "brightness": 1}'})
    deploy.install(sign.repl, stored_board(sign.repl))
    sign.power_on()
    assert sign.colour() == RED


@only_sim
def test_a_script_gets_the_deployed_player(deployed):
    sign = deployed("[zones]\nend = [3, 4]\n" + COLOURS)
    sign.repl.run("import time, ucsled.board\nplayer = ucsled.board.player()\nplayer.step()")
    sign.repl.run("player.play({'colour': 255, 'zone': 'end'})\nplayer.step()\nplayer.play('green')")
    sign.repl.run("player.brightness = 0.2\nfor _ in range(200): time.sleep_ms(player.step())")
    assert sign.news(0.01) == [[RED] * 4, [DARK] * 3 + [BLUE], [(0, 51, 0)] * 4]
    sign.power_on()
    assert sign.colour() == (0, 51, 0)


@only_sim
def test_a_ucs3906_holds_a_looks_shade_beside_a_strip_that_fades(deployed):
    fader = '[[strip]]\nchip = "UCS3906"\ncount = 2\ndata = 10\nclock = 11\nlatch = 12\nspeed = 13\n'
    sign = deployed(f'{fader}[[look]]\neffect = "comet"\nseconds = 0.5\n[[look]]\ncolour = "255,128,0"')
    sign.power_on()
    assert np.array(sign.news(3)[-1]) == pytest.approx(np.array([(255, 128, 0)] * 6), abs=1)


def test_deploy_shows_the_looks_with_inputs(ucsled, tmp_path):
    options = ["--board", board_file(tmp_path, COLOURS + BUTTONS), "--port", "sim", "--input", "15=0@0.5"]
    frames = ucsled("deploy", *options, "--seconds", 0.8, "--gif", tmp_path / "looks.gif", "--json")["frames"]
    assert [tuple(frame[0]) for frame in frames] == [RED, GREEN]
    assert Image.open(tmp_path / "looks.gif").n_frames == 2
    assert "0,255,0" in ucsled("deploy", *options)
