import itertools
import random

import pytest

from rig import SINGLE_WIRE, only_emu, random_pixels, shape_of

# T0H, T1H and the period at 125 MHz. Both virtual Picos must give exactly these.
WIDTHS = {
    ("UCS1903C", "800k"): (400, 848, 1256),
    ("UCS1904", "800k"): (400, 848, 1256),
    ("UCS1904", "low-speed"): (400, 848, 2512),
    ("UCS2904B", "800k"): (400, 848, 1304),
    ("UCS2904B", "low-speed"): (400, 848, 2512),
    ("UCS3903", "1600k"): (248, 448, 656),
}


@pytest.mark.quick
@pytest.mark.parametrize(("chip", "mode"), SINGLE_WIRE)
def test_pulses_are_exact_and_without_jitter(rig, chip, mode):
    rig.run(f"s = Strip({chip!r}, 2, 64, mode={mode!r})\ns.fill(0xA50F81)\nfor _ in range(8): s.show()\ns.wait()")
    limits = rig.limits()
    assert [(limits[name].min_ns, limits[name].max_ns) for name in ("T0H", "T1H", "period")] == [
        (width, width) for width in WIDTHS[chip, mode]
    ]
    assert 24_000 <= limits["reset"].min_ns < 28_000
    assert (len(rig.frames()), rig.violations) == (8, [])


@pytest.mark.parametrize(("chip", "mode"), SINGLE_WIRE)
def test_random_pixels_come_back_bit_for_bit_in_every_order(rig, chip, mode):
    colours, depth = shape_of(chip)
    rng = random.Random(chip + mode)
    for order in map("".join, itertools.permutations("RGBW"[:colours])):
        pixels = random_pixels(rng, 6, colours, depth)
        rig.forget()
        rig.run(f"s = Strip({chip!r}, 2, 6, mode={mode!r}, order={order!r}, depth={depth})\ns[:] = {pixels}\ns.show()")
        toggles = rig.toggles()
        bits = "".join(str(int(high > (350 if depth == 10 else 690))) for high in toggles[1::2] - toggles[::2])
        assert bits == "".join(f"{p['RGBW'.index(colour)]:0{depth}b}" for p in pixels for colour in order)
        assert (rig.frames(), rig.violations) == ([pixels], [])


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5])
def test_shortest_strips(rig, count):
    pixels = random_pixels(random.Random(count), count)
    rig.run(f"s = Strip('UCS1904', 2, {count})\ns[:] = {pixels}\nfor _ in range(3): s.show()")
    assert (rig.frames(), rig.violations) == ([pixels] * 3, [])


def test_eight_bits_fill_a_ucs3903s_range(rig):
    rig.run("s = Strip('ucs3903', 2, 256)\nfor n in range(256): s[n] = (n, 255, 0)\ns.show()\ns.wait()")
    assert rig.frames() == [[(round(n * 1023 / 255), 1023, 0) for n in range(256)]]


def test_constructing_sends_nothing(rig):
    rig.run("s = Strip('UCS1904', machine.Pin(2, machine.Pin.OUT), 8)\ns.fill(0xFFFFFF)\ns.wait()\ns.deinit()")
    assert len(rig.toggles()) == 0


def test_show_returns_during_the_frame_and_wait_after_the_latch(rig):
    printed = rig.run("""
        s = Strip('UCS1904', 2, 200)
        before = s.busy()
        s.show()
        during = s.busy()
        machine.Pin(3, machine.Pin.OUT, value=1)
        s.wait()
        machine.Pin(3).off()
        print(before, during, s.busy())
    """)
    shown_ns, waited_ns = rig.toggles(3)
    assert printed.split() == ["False", "True", "False"]
    assert shown_ns < rig.times_ns()[0] - 5e6
    assert 0 <= waited_ns - rig.times_ns()[0] < 300_000


@only_emu
def test_new_pixels_garbage_and_interrupts_leave_a_frame_alone(rig):
    ticks = rig.run("""
        ticks = []
        timer = machine.Timer(period=1, callback=lambda _: ticks.append(1))
        s = Strip('UCS1904', 2, 700)
        ticks.clear()
        s.fill((1, 2, 3))
        s.show()
        s.fill((4, 5, 6))
        s.show()
        del s
        gc.collect()
        litter = [bytearray(b'\\xff' * 2804) for _ in range(10)]
        timer.deinit()
        print(len(ticks))
        time.sleep_ms(25)
    """)
    assert rig.frames() == [[(1, 2, 3)] * 700, [(4, 5, 6)] * 700]
    assert (rig.violations, rig.limits()["period"].max_ns) == ([], 1256)
    assert int(ticks) > 15


@only_emu
def test_hot_paths_take_no_heap(rig):
    taken = rig.run("""
        def use(s, pixels, colour):
            gc.collect()
            before = gc.mem_alloc()
            pixels[0] = pixels[-1] = colour
            pixels[1] = 0xFFFFFF
            s.fill(colour)
            s.show()
            s.show()
            s.wait()
            print(gc.mem_alloc() - before)
        s = Strip('UCS2904B', 2, 9, gamma=2, max_ma=50, dither=True, extract_white=True)
        use(s, s, (255, 255, 255, 255))
        s = Strip('UCS3903', 3, 9, depth=10)
        use(s, s, [1023, 1023, 1023])
        s = Bank('UCS1904', 4, 9, 9, max_ma=50)
        use(s, s[8], (9, 9, 9))
    """)
    assert taken.split() == ["0"] * 3
    assert [len(rig.frames(pin)) for pin in (2, 3, 4)] == [2, 2, 2]


def test_neopixel_script_runs_with_another_constructor(rig):
    printed = rig.run("""
        np = Strip('UCS1904', machine.Pin(2), 3)
        for i in range(np.n):
            np[i] = [i, 2 * i, 3 * i]
        np.write()
        np.fill(bytes((7, 8, 9)))
        np.buf[0] = 1
        np.buf[3:6] = b'abc'
        np.write()
        print(len(np), np.bpp, np[2], len(np.buf), list(np.buf[:3]), np.pin is not None)
    """)
    assert rig.frames() == [[(0, 0, 0), (1, 2, 3), (2, 4, 6)], [(7, 1, 9), (98, 97, 99), (7, 8, 9)]]
    assert printed.strip() == "3 3 (7, 8, 9) 9 [1, 7, 9] True"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("'WS2812', 2, 8", "ValueError: unknown single-wire chip WS2812; known: UCS1903C, UCS1904, UCS2904B, UCS3903"),
        ("'UCS3903', 2, 8, mode='low-speed'", "ValueError: UCS3903 has no low-speed mode; it offers 1600k"),
        ("'UCS1904', 2, 8, order='rgg'", "ValueError: order RGG must name each of RGB once"),
        ("'UCS1904', 2, 8, depth=10", "ValueError: UCS1904 takes depth 8, not 10"),
        ("'UCS1904', 2, 0", "ValueError: count must be at least 1, not 0"),
        ("'UCS1904', 2, 1.5", "TypeError: count must be a whole number"),
        ("'UCS1904', 40, 8", "ValueError: 40 is not a GPIO"),
        ("'UCS1904', 2, 8, brightness=2", "ValueError: brightness must be from 0 to 1"),
        ("'UCS1904', 2, 8, gama=2", "TypeError: unknown setting gama"),
        ("'UCS1904', 2, 8, extract_white=True", "ValueError: UCS1904 has no white output"),
        ("'UCS1904', 2, 100000", "MemoryError: 100000 pixels do not fit"),
    ],
)
def test_refusal_names_its_cause_and_spares_the_strip_on_the_pin(rig, arguments, message):
    rig.run("s = Strip('ucs1904', 2, 1, mode='Low-Speed', order='grb')\ns[0] = 5")
    assert rig.failure(f"Strip({arguments})").startswith(message)
    rig.run("s.show()")
    assert rig.frames() == [[(0, 0, 5)]]


def test_as_many_pixels_fit_as_the_error_says(rig):
    rig.soft_reset()  # or the modules that other tests have loaded would take from the count
    fits = int(rig.failure("Strip('UCS1904', 2, 50000)").split()[-2])
    assert fits > 8000
    assert rig.failure(f"for n in ({fits}, {fits}, 1000, {fits}): s = Strip('UCS1904', 2, n)") is None
