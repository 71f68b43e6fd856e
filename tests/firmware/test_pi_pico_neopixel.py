"""`ucsled.neopixel.Neopixel`, which stands in for the pi_pico_neopixel library."""

import numpy as np
import pytest

IMPORT = "from ucsled.neopixel import Neopixel\n"


def wire_bytes(rig, pin=2):
    toggles = rig.toggles(pin)
    return list(np.packbits(toggles[1::2] - toggles[::2] > 600))


@pytest.mark.parametrize(
    ("mode", "sent", "chip"),
    [("RGB", [1, 2, 3], "UCS1904"), ("BRG", [3, 1, 2], "UCS1904"), ("WGRB", [4, 2, 1, 3], "UCS2904B")],
)
def test_mode_is_the_order_on_the_wire(rig, mode, sent, chip):
    rig.run(IMPORT + f"s = Neopixel(num_leds=1, state_machine=0, pin=2, mode={mode!r})\ns[0] = 1, 2, 3, 4\ns.show()")
    assert (wire_bytes(rig), rig.violations) == (sent, [])
    assert rig.frames(2) == [[(1, 2, 3, 4)[: len(mode)]]]
    assert rig.value("s.pixels[0]") == int.from_bytes(sent, "big")
    assert rig.result.strips[0].chip == chip


@pytest.mark.parametrize(
    ("calls", "reds"),
    [
        ("s.brightness(51); s.set_pixel(pixel_num=-1, rgb_w=[253, 0, 0]); s.brightness(255)", [0, 0, 0, 51]),
        ("s.brightness(brightness=0); s.fill((255, 0, 0)); s.set_pixel(1, (100, 0, 0), how_bright=128)", [1, 50, 1, 1]),
        ("s.fill(rgb_w=(9.6, 0, 0), how_bright=255)", [10] * 4),
        ("s.set_pixel_line(pixel1=2, pixel2=9, rgb_w=(5, 0, 0)); s.set_pixel_line(1, 0, (7, 0, 0))", [0, 0, 5, 5]),
        ("s.set_pixel_line_gradient(3, 0, left_rgb_w=(0, 0, 0), right_rgb_w=(10, 0, 0))", [0, 3, 7, 10]),
        ("s.set_pixel_line_gradient(1, 1, (9, 0, 0), (9, 0, 0))", [0] * 4),
        ("s[1::2] = (6, 0, 0)", [0, 6, 0, 6]),
        ("s[::-1] = ramp", [4, 3, 2, 1]),
        ("s[:] = ramp; s.rotate_left()", [2, 3, 4, 1]),
        ("s[:] = ramp; s.rotate_right()", [4, 1, 2, 3]),
        ("s[:] = ramp; s.rotate_right(num_of_pixels=-2); s.rotate_left(5); s.rotate_right(5)", [3, 4, 1, 2]),
        ("s[:] = ramp; s.clear(); s.pixels[2] = 0x0800", [0, 0, 8, 0]),
    ],
)
def test_pixel_calls(rig, calls, reds):
    rig.run(IMPORT + f"s = Neopixel(4, 0, 2, 'GRB')\nramp = [(n, 0, 0) for n in (1, 2, 3, 4)]\n{calls}\ns.show()")
    assert (rig.frames(2), rig.violations) == ([[(red, 0, 0) for red in reds]], [])


def test_pixels_read_back_through_the_present_brightness(rig):
    rig.run(IMPORT + "s = Neopixel(2, 0, 2, 'GRBW')\ns.brightness(51)\ns[0] = (255, 101, 0, 9)")
    assert rig.value("len(s), s.brightness(), list(s)") == (2, 51, [(255, 100, 0, 10), (0, 0, 0, 0)])
    assert rig.value("s.brightness(999), s.get_pixel(pixel_num=0)") == (None, (51, 20, 0, 2))


def test_hues_go_round_in_six_ramps(rig):
    rig.run(IMPORT + "s = Neopixel(1, 0, 2)")
    assert rig.value("[s.colorHSV(65536 * twelfth // 12 + 21, 255, 255) for twelfth in range(1, 14, 2)]") == [
        *[(255, 128, 0), (127, 255, 0), (0, 255, 128), (0, 127, 255), (128, 0, 255), (255, 0, 127)],
        (255, 128, 0),
    ]
    assert rig.value("s.colorHSV(hue=65535, sat=127, val=127)") == (127, 64, 64)


@pytest.mark.parametrize("transfer_mode", ["PUT", "PUT_CRITICAL", "DMA"])
def test_a_frame_on_its_way_is_not_touched_by_the_next(rig, transfer_mode):
    rig.run(
        IMPORT + f"s = Neopixel(30, 0, 2, transfer_mode={transfer_mode!r})\n"
        "for n in (1, 2, 3):\n s.fill((n, 0, 0))\n s.show()"
    )
    assert (rig.frames(2), rig.violations) == ([[(n, 0, 0)] * 30 for n in (1, 2, 3)], [])


def test_a_long_delay_follows_the_frames_end(rig):
    rig.run(IMPORT + "s = Neopixel(100, 0, 2, delay=0.004)\ns.show()\ns.show()")
    first_ns, second_ns = rig.result.strips[0].times_ns
    assert second_ns - first_ns > 100 * 24 * 1256 + 3_000_000


def test_a_subclass_shares_its_pin_and_may_grow(rig):
    rig.run(
        IMPORT + "class Own(Neopixel):\n def __init__(self): super().__init__(1, 0, 2, chip='UCS1903C')\n"
        "s = Own()\ns[0] = (7, 0, 0)\nNeopixel(3, 1, 2).show()\ns.show()\ns.pixels.append(9)\ns.show()"
    )
    assert wire_bytes(rig) == [*[0] * 9, 7, 0, 0, 7, 0, 0, 0, 0, 9]


def test_bad_arguments_are_named(rig):
    rig.run(IMPORT)
    assert "must name each of RGB once" in rig.failure("Neopixel(1, 0, 2, 'RGG')")
    assert "PUT, PUT_CRITICAL or DMA" in rig.failure("Neopixel(1, 0, 2, transfer_mode='SPI')")
    assert "num_leds must be" in rig.failure("Neopixel(-1, 0, 2)")
    assert "give one colour as a tuple" in rig.failure("Neopixel(1, 0, 2)[0] = [1, 2, 3]")


def test_it_is_loaded_only_when_asked_for(rig):
    rig.soft_reset()
    rig.run(
        "import sys\nfrom ucsled import neopixel\nfrom ucsled.neopixel import *\nNeoPixel(machine.Pin(2), 1).write()"
    )
    loaded = "'ucsled._pi_pico_neopixel' in sys.modules"
    assert rig.value(f"{loaded}, neopixel.Neopixel.__name__, {loaded}") == (False, "Neopixel", True)
    assert rig.failure("neopixel.Neopixels").startswith("AttributeError")
