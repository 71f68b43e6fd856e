"""What goes wrong only on silicon, or where other code meddles."""

import pytest

from rig import Rig, only_emu

SENDING = "s = Strip('UCS1904', 2, 300)\ns.fill(0xFFFFFF)\nslot = ucsled._device.resources_of(s).wire.slot\ns.show()\n"


@only_emu
@pytest.mark.quick
def test_making_a_strip_spares_a_frame_whose_write_address_reads_low(rig):
    rig.run("ucsled._pixels.sequence.later.import_bulk_calls()")  # or that outlasts the frame
    printed = rig.run("""
        s = Strip('UCS1904', 2, 1500, mode='low-speed')
        slot = ucsled._device.resources_of(s).wire.slot
        s.fill(0xFFFFFF)
        s.show()
        t = Strip('UCS1904', 3, 1)
        print(slot.dma.write == ucsled._device.resources_of(t).wire.slot.dma.write)
        s.wait()
    """)
    assert printed.strip() == "True"  # RP2040-E12, and the frame was still going out
    assert (rig.frames(), rig.violations) == ([[(255, 255, 255)] * 1500], [])


@pytest.mark.parametrize(
    ("meddling", "then", "cause"),
    [
        ("slot.dma.active(False)", "s.wait()", "of pin 2 was aborted in mid-frame"),
        ("slot.machine.active(False)", "s.show()", "other code has stopped the state machine of pin 2"),
    ],
)
def test_a_wait_gives_up_with_the_cause_and_the_next_frame_is_whole(rig, meddling, then, cause):
    rig.run(SENDING + meddling)
    started_ns = rig.pico.now_ns
    message = rig.failure(then)
    assert (message.startswith("RuntimeError"), message.endswith(cause)) == (True, True)
    assert rig.pico.now_ns - started_ns < 150e6
    assert len(rig.toggles()) % 2 == 0
    rig.run("s.fill(7)\ns.show()\ns.wait()")
    assert rig.frames()[-1] == [(0, 0, 7)] * 300


@only_emu
@pytest.mark.parametrize(
    ("meddling", "cause"),
    [
        ("slot.dma.ctrl &= ~1", "of pin 2 stalled in mid-frame"),
        ("machine.mem32[slot.address(0xC8 + 0x18 * slot.index)] = 0", "has stopped taking data"),
    ],
)
def test_paused_dma_and_a_crawling_machine_are_named(rig, meddling, cause):
    rig.run(SENDING + meddling)
    assert cause in rig.failure("s.wait()")


def test_a_stuck_strip_can_be_replaced(rig):
    rig.run(SENDING + "slot.dma.active(False)\nStrip('UCS1904', 2, 1).show()")
    assert rig.frames()[-1] == [(0, 0, 0)]


def test_a_long_callback_or_reset_is_no_standstill(rig):
    rig.run("""
        s = Strip('UCS1904', 2, 50, reset_us=10_000)
        def slow(_):
            time.sleep_ms(60)
            s.show()
        s.show()
        timer = machine.Timer(mode=machine.Timer.ONE_SHOT, period=3, callback=slow)
        s.wait()
    """)
    assert (len(rig.frames()), rig.violations) == (2, [])


def test_a_machine_that_wifi_has_lost_is_used_before_a_fresh_one():
    with Rig.start("sim", "pico-w") as rig:
        rig.run("""
            def number(strip):
                slot = ucsled._device.resources_of(strip).wire.slot
                return 4 * slot.block + slot.index
            filler = rp2.asm_pio()(eval('lambda: [nop() for _ in [0] * 30]', {}))
            rp2.PIO(0).add_program(filler)
            first = number(Strip('UCS1904', 2, 1))
            rp2.PIO(0).remove_program(filler)
        """)
        assert rig.value("first, number(Strip('UCS3903', 2, 1))") == (7, 7)


@pytest.mark.parametrize("board", ["pico-w", "pico2-w"])
def test_the_wifi_chips_pins_are_refused(board):
    with Rig.start("sim", board) as rig:
        for make, pin in (
            ("Strip('UCS1904', 25, 1)", 25),
            ("Bank('UCS1904', 20, 4, 1)", 23),
            ("FadeStrip(2, data=26, clock=27, latch=28, speed=29)", 29),
        ):
            assert rig.failure(make).startswith(f"ValueError: GPIO {pin} belongs to this board's Wi-Fi chip")


def test_pins_beyond_pios_reach_are_refused():
    with Rig.start("sim", "rp2350b") as rig:
        rig.run("from ucsled.neopixel import NeoPixel, Neopixel\nold = Bank('UCS1904', 28, 4, 1)")
        for make, pins in (
            ("Bank('UCS1904', 28, 8, 2)", "28 to 35"),
            ("Strip('UCS1904', 32, 1)", "32"),
            ("NeoPixel(machine.Pin(40), 1)", "40"),
            ("Neopixel(1, 0, 47)", "47"),
        ):
            assert rig.failure(make) == f"ValueError: PIO reaches GPIO 0 to 31, and not {pins}; use lower pins"
        rig.run("old.fill(7)\nold.show()")
        assert rig.frames(31) == [[(0, 0, 7)]]
