"""An ordinary Pico script on sim: pins, inputs, clocks, the stock driver, and refusals by name."""

import textwrap

import numpy as np
import pytest

import ucsled_host
from rig import Rig, needs_micropython, only_emu
from ucsled_host.virtual.inputs import Input

LAMP = """
import time
from ucsled import Strip
strip, knob, presses = Strip("UCS1904", 2, 1), machine.ADC(26), []
button = machine.Pin(15, machine.Pin.IN, machine.Pin.PULL_UP)
button.irq(lambda pin: presses.append(pin is button), machine.Pin.IRQ_FALLING)
start = time.ticks_ms()
while len(presses) < 2:
    pass
strip[0] = (0, knob.read_u16() >> 8, 0)
strip.show()
print(presses, round(time.ticks_diff(time.ticks_ms(), start) / 50))
"""


@pytest.fixture(params=["micropython", "cpython"])
def run(request, monkeypatch):
    """On each of sim's interpreters."""
    if request.param == "cpython":
        monkeypatch.setenv("UCSLED_SIM", "cpython")
    return lambda source, **options: ucsled_host.run(source=textwrap.dedent(source), **options)


def test_inputs_press_a_button_and_turn_a_knob(ucsled, tmp_path, port):
    (tmp_path / "lamp.py").write_text(LAMP.replace("pass", "time.sleep_ms(50)"))  # emu is quick only when idle
    inputs = ["26=1", "15=0@0.6", "GP15=1@0.7", "15=1@0.8", "26=0.5@0.9", "15=0@1.1"]
    result = ucsled("run", tmp_path / "lamp.py", "--port", port, "--json", *(f"--input={each}" for each in inputs))
    assert (result["frames"], result["timed_out"]) == ([[[0, 128, 0]]], False)


def test_api_takes_inputs_and_a_late_one_moves_the_time_limit(run):
    result = run(LAMP, inputs=[(15, 0, 0.1), "15 = 1 @ 0.2", (15, 0, 0.3), (26, 0.25)])
    assert (result.frames, result.output) == ([[(0, 64, 0)]], "[True, True] 6\n")
    wait = "import time\nwhile not machine.Pin(3).value(): time.sleep(1)\nprint(time.ticks_ms() // 1000)"
    assert run(wait, inputs=["3=1@7.5"]).output == "8\n"
    assert run(wait, inputs={3: 1}).output == "0\n"


@pytest.mark.parametrize(
    ("given", "why"),
    [("15", "PIN=VALUE"), ("15=on", "PIN=VALUE"), ((15,), "PIN=VALUE"), ("30=1", "pins 0 to 29"), ("26=2", "from 0"),
     ("26=nan", "from 0"), ("15=0.5", "have an ADC"), ("15=1@-1", "0 or more"), ("15=1@inf", "0 or more")],
)  # fmt: skip
def test_bad_input_is_named(given, why):
    with pytest.raises(ucsled_host.UcsledError, match=why):
        Input.of(given)


def test_inputs_need_a_virtual_pico(tmp_path):
    with pytest.raises(ucsled_host.UcsledError, match="add --port sim or emu"):
        ucsled_host.run(source="", port=str(tmp_path / "no-port"), inputs=["1=1"])


def test_pins_and_clocks_answer_as_on_the_chip(port):
    source = """
import os, time
from machine import ADC, PWM, RTC, Pin, Signal
print([Pin(4, Pin.IN, pull).value() for pull in (Pin.PULL_UP, Pin.PULL_DOWN)], Pin(5, Pin.IN, Pin.PULL_UP)())
print(Pin(4), Pin("GP6", Pin.OUT), Pin(7), Pin(4) is Pin(4), Signal(Pin(4), invert=True)())
print(ADC(Pin(27)).read_u16(), ADC(0).read_u16(), ADC(4).read_u16())
led = PWM(Pin(8), freq=1000, duty_u16=32768)
print(led.freq(), (led.duty_ns() + 500) // 1000, PWM(Pin(9)).freq())
led.deinit()
print(time.localtime()[:5], time.mktime((2024, 2, 29, 1, 2, 3, 0, 0)), time.gmtime(86400), os.uname().sysname)
"""
    assert ucsled_host.run(source=source, port=port, inputs=["5=0", "27=1"]).output.splitlines() == [
        "[1, 0] 0",
        "Pin(GPIO4, mode=IN, pull=PULL_DOWN) Pin(GPIO6, mode=OUT) Pin(GPIO7, mode=ALT, pull=PULL_DOWN, alt=31) True 1",
        "65535 0 14019",
        "1000 500 1000",
        "(2021, 1, 1, 0, 0) 1709168523 (1970, 1, 2, 0, 0, 0, 4, 2) rp2",
    ]


def test_all_clocks_follow_virtual_time(run):
    result = run(
        seconds=200,
        source="""
        import utime, umachine, ustruct, ujson, urandom, ubinascii, uos, usys, uselect, ucollections, uarray, ure, uio
        rtc = umachine.RTC()
        rtc.datetime((2030, 12, 31, 0, 23, 59, 0, 0))
        start = utime.time(), utime.ticks_ms()
        utime.sleep(60)
        umachine.lightsleep(30_000)
        print(utime.time() - start[0], utime.ticks_diff(utime.ticks_ms(), start[1]) // 100)
        print(utime.localtime()[:6], rtc.datetime())
        """,
    )
    assert result.output == "90 900\n(2031, 1, 1, 0, 0, 30) (2031, 1, 1, 2, 0, 0, 30, 0)\n"


@pytest.mark.parametrize(
    "loop",
    [
        "while True: led.value(button.value())",
        "while(1):led.toggle()",
        "while n := 1: pass",
        "while 1: machine.Pin(3, 1)",
    ],
)
def test_time_passes_in_every_kind_of_loop(loop):
    source = (
        "led, button = machine.Pin(3, 1), machine.Pin(4)\nmachine.Timer(period=90, callback=lambda _: print('.'))\n"
    )
    result = ucsled_host.run(source=source + loop, seconds=0.3)
    assert (result.output, result.timed_out) == (".\n" * 3, True)


def test_time_passes_in_a_modules_loop_and_its_source_stays(run, tmp_path):
    text = "def wait(done):\n    '\u00fc'; n = 0\n    while (not\n        done): n += 1\n    1 / 0\n"
    (tmp_path / "waiting.py").write_text(text, "utf-8")
    (tmp_path / "main.py").write_text(
        "import waiting\ndone = []\nmachine.Timer(period=20, callback=done.append)\n"
        f"assert open('waiting.py', 'rb').read() == {text.encode()}\nwaiting.wait(done)"
    )
    with pytest.raises(ucsled_host.ScriptError, match=r'waiting.py", line 5, in wait\nZeroDivisionError'):
        ucsled_host.run(tmp_path / "main.py")


def test_timers_outlive_their_script(run):
    result = run("machine.Timer(period=300, callback=lambda _: print('.'))", seconds=1)
    assert (result.output, result.timed_out) == (".\n" * 3, True)
    assert not run("machine.Timer(period=300, callback=print).deinit()", seconds=1).timed_out


def test_pwm_shows_on_its_pin():
    with Rig.start("sim") as rig:
        rig.run("out = machine.PWM(machine.Pin(2), freq=2000, duty_u16=16384); time.sleep_ms(30); out.deinit()")
        toggles = rig.toggles()
        assert len(toggles) in (120, 121)
        assert np.diff(toggles)[:120].reshape(-1, 2)[:59] == pytest.approx(np.tile([125e3, 375e3], (59, 1)), abs=10)
        assert rig.failure("out.freq(5)") == "ValueError: freq too small"


def test_lightsleep_cuts_a_frame_and_a_button_ends_it():
    source = """
import time, ucsled
machine.Pin(15).irq(lambda _: None)
strip = ucsled.Strip("UCS1904", 2, 200)
strip.show()
{}
machine.lightsleep()
print(time.ticks_ms() // 100)
"""
    for before, whole in (("strip.wait(); time.sleep_ms(1)", True), ("time.sleep_us(2010)", False)):
        result = ucsled_host.run(source=source.format(before), inputs=["15=1@0.3"])
        assert (result.output, not result.violations) == ("3\n", whole)


def test_stock_neopixel_is_shown_and_judged(ucsled, tmp_path):
    (tmp_path / "stock.py").write_text(
        "import neopixel\nn = neopixel.NeoPixel(machine.Pin(3), 2)\n"
        "n.fill((1, 2, 3))\nn.write()\nn[1] = 260, 5, 6\nn.write()"
    )
    line = ("run", tmp_path / "stock.py", "--port", "sim")
    assert "sim assumes a UCS1904 800k on pin 3" in ucsled(*line, status=1)
    assumed = ucsled(*line, "--json", status=1)
    assert assumed["frames"] == [[[1, 2, 3], [1, 2, 3]], [[1, 2, 3], [4, 5, 6]]]
    assert "short-period" in {found["kind"] for found in assumed["violations"]}
    given = ucsled(*line, "--json", "--chip", "UCS1904", "--count", 1, "--pin", 3, status=1)
    assert given["frames"] == [[[2, 1, 3]]] * 2


def test_assumed_chain_grows_with_the_scripts_strips():
    source = "import neopixel\nfor n in 1, 3, 2: neopixel.NeoPixel(machine.Pin(2), n, 4).write()"
    strips = ucsled_host.run(source=source).strips
    assert [(strip.chip, list(map(len, strip.frames))) for strip in strips] == [("UCS2904B", [1]), ("UCS2904B", [3, 3])]


@only_emu
def test_bitstream_has_the_pulses_that_it_has_on_emu(port):
    pulses = []
    for name in ("sim", port):
        with Rig.start(name) as rig:
            for timing in ((400, 850, 800, 450), (800, 1700, 1600, 900), (310, 930, 620, 640), (100, 100, 200, 200)):
                rig.forget()
                rig.run(f"machine.bitstream(machine.Pin(2), 0, {timing}, b'\\x33\\xaa\\x0f')")
                pulses.append(np.diff(rig.toggles()))
            exact = name == "emu" and rig.value("__import__('sys').implementation.version[1]") == 25
    assert np.array(pulses[:4]) == pytest.approx(np.array(pulses[4:]), abs=1 if exact else 300)


@pytest.mark.parametrize(
    ("source", "named"),
    [
        ("import _thread\n_thread.start_new_thread(print, ())", "_thread.start_new_thread.*use asyncio"),
        ("from machine import I2C, SPI\nprint('so far')\nI2C(0)", "machine.I2C; use --port emu"),
        ("import network", "Wi-Fi.*real Pico W"),
        ("import usocket\nusocket.AF_INET", "Wi-Fi.*usocket"),
        ("rp2.StateMachine(0).irq(print)", "StateMachine.irq"),
        ("@micropython.asm_thumb\ndef f(): nop()", "asm_thumb; use --port emu"),
        ("machine.Timer(period=1, callback=lambda _: machine.UART(0))\nwhile True: pass", "machine.UART"),
    ],
)
def test_what_sim_lacks_is_refused_by_name(run, source, named):
    with pytest.raises(ucsled_host.ScriptError, match=f"sim does not model .*{named}"):
        run(source)


def test_caught_refusal_and_reset_are_still_told(caplog):
    ucsled_host.run(
        source="try: machine.SPI(0)\nexcept Exception: pass\nmachine.WDT(timeout=9)\nwhile 1: pass", seconds=0.1
    )
    assert "sim does not model machine.SPI" in caplog.text
    assert "reset the Pico" in caplog.text


@pytest.mark.parametrize(
    "source", ["machine.freq(object())", "machine.mem32['a']", "machine.PWM(2).freq(1.5)", "raise GeneratorExit"]
)
def test_wrong_use_is_the_scripts_error(run, source):
    with pytest.raises(ucsled_host.ScriptError, match="line 1"):
        run(source)


@needs_micropython
def test_interrupt_wakes_an_asyncio_task():
    source = """
import time, uasyncio
flag = uasyncio.ThreadSafeFlag()
machine.Pin(15).irq(lambda _: micropython.schedule(lambda _: flag.set(), 0))
uasyncio.run(flag.wait())
print(time.ticks_ms() // 100)
"""
    assert ucsled_host.run(source=source, inputs=["15=1@0.7"]).output == "7\n"


RAISING_CALLBACKS = """
import micropython, time
pin, timer = machine.Pin(15, machine.Pin.OUT), machine.Timer(-1)
def pulse(handler, hard=False):
    pin.irq(handler, machine.Pin.IRQ_RISING, hard=hard)
    for _ in range(2):
        pin.on(); time.sleep_ms(1); pin.off()
def tick(handler):
    timer.init(period=20, callback=handler); time.sleep_ms(50); timer.deinit()
def schedule(handler):
    for _ in range(2):
        micropython.schedule(handler, 0); time.sleep_ms(1)
for kind in (KeyboardInterrupt, SystemExit, NotImplementedError, ValueError):
    def handler(_):
        calls[-1] += 1
        raise error
    calls = []
    for start in (pulse, tick, schedule, lambda handler: pulse(handler, True)):
        calls.append(0)
        error = kind()  # a hard handler cannot make it
        time.sleep_ms(20)  # nor wait for room to print it
        start(handler)
    print("calls", calls)
schedule(lambda _: machine.soft_reset())
print("went on")
"""


def check_only_printed(output):
    lines = [line.rstrip(": ") for line in output.splitlines()]
    assert lines.count("calls [2, 2, 2, 1]") == lines.count("Uncaught exception in IRQ callback handler") == 4
    names = ("KeyboardInterrupt", "NotImplementedError", "ValueError", "SystemExit")
    assert ([lines.count(name) for name in names], lines[-1]) == ([7, 7, 7, 9], "went on")


def test_what_a_callback_raises_is_only_printed(run):
    check_only_printed(run(RAISING_CALLBACKS).output)


@only_emu
def test_stock_micropython_only_prints_it_too(port):
    check_only_printed(ucsled_host.run(source=RAISING_CALLBACKS, port=port).output)


def test_a_hard_timer_stops_at_its_first_exception(run):
    source = "import time\nmachine.Timer(-1, period=1, hard=True, callback=lambda _: 1 // 0)\ntime.sleep_ms(9)"
    assert run(source).output.count("ZeroDivisionError") == 1


@pytest.mark.parametrize("call", ["machine.I2C(0)", "machine.Pin(3).irq(print, 1)"])
def test_a_refusal_in_a_callback_ends_the_script(run, call):
    with pytest.raises(ucsled_host.UcsledError, match="sim does not model"):
        run(f"import micropython\nmicropython.schedule(lambda _: {call}, 0)")
