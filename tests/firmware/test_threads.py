"""Separate strips may be drawn on and shown at once: from two threads, and from a timer's callback."""

import json
import subprocess
import sys

import pytest

from rig import ROOT, needs_micropython
from ucsled_host.sources import FIRMWARE

# What a step does depends on the strip's length, so that two strips never ask for the same.
STEPS = """
RAMP = bytes(range(256)) * 2
def load(s, turn):
    s.load(RAMP[turn % 256 :][: 3 * (len(s) - 1)], turn % 2)
def load_565(s, turn):
    s.load(RAMP[turn % 256 :][: 2 * len(s)], layout='RGB565')
def slices(s, turn):
    s[turn % 2 :: 2] = (turn % 256, len(s), 200)
def gradient(s, turn):
    s.gradient((turn, 1, 1), (turn + 9 * len(s), 0.5, 0.5), turn % 2)
def fade(s, turn):
    s[turn % len(s)] = (255, 99, len(s))
    s.fade(1 - 1 / len(s))
def rotate(s, turn):
    s[0] = (turn % 256, len(s), 0)
    s.rotate(len(s) // 2)
def fill(s, turn):
    s.fill((len(s), turn % 256, 7), turn % 3)
def gamma(s, turn):
    s[0] = (60, 120, 180)
    s.gamma = 1 + len(s) / 16 + turn // 4 % 2
def brightness(s, turn):
    s[0] = (60, 120, 180)
    s.brightness = 1 - turn % 4 / len(s)
STEPS = {
    'load': load, 'load_565': load_565, 'slices': slices, 'gradient': gradient, 'fade': fade, 'rotate': rotate,
    'fill': fill, 'gamma': gamma, 'brightness': brightness,
}
"""
NAMES = ["load", "load_565", "slices", "gradient", "fade", "rotate", "fill", "gamma", "brightness"]
_MICROPYTHON = "import sys, micropython_unix; sys.argv[0] = 'micropython'; sys.exit(micropython_unix.main())"


@pytest.fixture
def checksums(tmp_path):
    """Of the frames of two strips, from a new MicroPython."""
    steps_file = tmp_path / "steps.py"
    steps_file.write_text(STEPS)

    def run(*arguments):
        script = [ROOT / "tests" / "two_cores.py", FIRMWARE.parent, steps_file, *arguments]
        command = [sys.executable, "-I", "-c", _MICROPYTHON, "-X", "heapsize=16M", *map(str, script)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=60)
        assert (done.returncode, done.stderr) == (0, ""), f"status {done.returncode}\n{done.stderr or done.stdout}"
        return json.loads(done.stdout)

    return run


def wrong_frames(got, wanted):
    """How many, for each strip."""
    return [sum(a != b for a, b in zip(*pair, strict=True)) for pair in zip(got, wanted, strict=True)]


@needs_micropython
@pytest.mark.parametrize("name", NAMES)
def test_two_threads_send_what_one_would(checksums, name):
    rounds = 400 if name in ("gamma", "brightness") else 5000
    wanted = checksums("in-turn", "later", rounds, name)
    assert [(len(frames), len(set(frames)) > 1) for frames in wanted] == [(1 + rounds, True)] * 2
    assert wrong_frames(checksums("threads", "later", rounds, name), wanted) == [0, 0]


@needs_micropython
@pytest.mark.parametrize("first", ["load", "load_565", "slices", "gradient", "gamma"])
def test_two_threads_may_make_the_very_first_calls(checksums, first):
    """Threads fall out of step, so each kind of call that may load code comes first once."""
    wanted = checksums("in-turn", "first", 2, first, *NAMES)
    assert [len(frames) for frames in wanted] == [2 * (1 + len(NAMES))] * 2
    assert wrong_frames(checksums("threads", "first", 2, first, *NAMES), wanted) == [0, 0]


def test_a_callback_may_draw_on_one_strip_while_the_program_draws_on_another(rig):
    """The callback does the step that the program is in. Then new strips get the same steps in turn.

    During the program's first call it holds back until a module begins to load, which is the worst moment.
    """
    rig.soft_reset()
    rig.run(STEPS)
    rig.run(f"""
        import sys
        def draw(strip, name, turn):
            STEPS[name](strip, turn)
            strip.show()
        def tick(_):
            if turn == 0 and len(sys.modules) == modules:
                return arm()
            try:
                draw(theirs, name, len(called))
            except Exception as error:
                errors.append((name, repr(error)))
            called.append(name)
            if called.count(name) < 3:
                arm()
        def arm():
            timer.init(mode=machine.Timer.ONE_SHOT, freq=2000, callback=tick)
        ours, theirs, timer = Strip('UCS1904', 2, 23), Strip('UCS1904', 3, 5), machine.Timer()
        called, errors = [], []
        for name in {NAMES}:
            turn, modules = 0, len(sys.modules)
            arm()
            for turn in range(3):
                draw(ours, name, turn)
            while called.count(name) < 3:
                time.sleep_ms(1)
    """)
    assert rig.value("errors") == []
    rig.run(f"""
        ours, theirs = Strip('UCS1904', 4, 23), Strip('UCS1904', 5, 5)
        for name in {NAMES}:
            for turn in range(3):
                draw(ours, name, turn)
        for turn, name in enumerate(called):
            draw(theirs, name, turn)
    """)
    assert [len(rig.frames(pin)) for pin in (2, 3)] == [3 * len(NAMES)] * 2
    assert (rig.frames(2), rig.frames(3), rig.violations) == (rig.frames(4), rig.frames(5), [])
