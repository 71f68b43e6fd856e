"""The timing model in silicon/, and what the USB host's refused packets cost."""

import struct

import pytest
from rp2040py.cortex_m0_core import CortexM0Core
from rp2040py.rp2040 import RP2040

from rig import only_emu

needs_the_model = pytest.mark.skipif(not hasattr(CortexM0Core, "cache"), reason="`make test-slow` builds the model")

FLASH, UNCACHED_FLASH, RAM = 0x1000_0000, 0x1300_0000, 0x2000_0000
STACK = RAM + 0x1000
# Adds up r2 words from r1 on, r3 bytes apart, in a function that it calls.
PROGRAM = struct.pack(
    "<10H",
    *(0xF000, 0xF801),  # bl sum
    0xE7FE,  # end: b end
    0xB510,  # sum: push {r4, lr}
    0x680C,  # word: ldr r4, [r1]
    0x1900,  # adds r0, r0, r4
    0x18C9,  # adds r1, r1, r3
    0x3A01,  # subs r2, 1
    0xD1FA,  # bne word
    0xBD10,  # pop {r4, pc}
)
END = 4


def chip():
    mcu = RP2040()
    mcu.flash[: len(PROGRAM)] = mcu.sram[: len(PROGRAM)] = PROGRAM
    return mcu


def cycles(mcu, code, data, count=100, apart=4):
    core = mcu.core
    core.pc, core.sp = code, STACK
    core.registers[1], core.registers[2], core.registers[3] = data, count, apart
    total = 0
    while core.pc != code + END:
        total += core.execute_instruction()
    return total


@pytest.mark.slow
@needs_the_model
def test_cycle_counts_do_not_drift():
    plain = 3 + 3 + (100 * 7 - 1) + 5  # the call, the push, the loop and the pop, as the Cortex-M0+'s manual has them
    mcu = chip()
    assert cycles(mcu, RAM, RAM) == plain
    assert cycles(mcu, RAM, FLASH + 0x1000) == plain + 100 * 50  # each word of data is read by itself
    assert cycles(mcu, RAM, FLASH + 0x1000) == plain
    assert cycles(mcu, RAM, UNCACHED_FLASH + 0x1000) == plain + 100 * 50
    assert mcu.core.cache == {"misses": 200, "wait_cycles": 200 * 50}

    mcu = chip()
    assert [cycles(mcu, FLASH, RAM) - plain for _ in range(2)] == [245, 0]
    # Twice the cache's size, and then three lines that all fall into one set.
    assert [cycles(mcu, FLASH, FLASH, 8192) for _ in range(2)] == [467_101, 414_334]
    assert sum(cycles(mcu, RAM, FLASH + 0x100, 3, 0x2000) for _ in range(100)) == 13_400


@pytest.mark.slow
@needs_the_model
def test_an_exception_takes_its_cycles():
    mcu = chip()
    handler, vectors, svcall = RAM + 0x100, RAM + 0x200, 11
    mcu.write_uint16(RAM, 0xDF00)  # svc 0
    mcu.write_uint16(handler, 0x4770)  # bx lr
    mcu.write_uint32(vectors + 4 * svcall, handler | 1)
    mcu.core.pc, mcu.core.sp, mcu.core.vtor = RAM, STACK, vectors
    assert [mcu.core.execute_instruction() for _ in range(2)] == [1, 15 + 2 + 10]
    assert mcu.core.pc == RAM + 2


@only_emu
def test_a_refused_packet_takes_its_whole_time(rig, monkeypatch):
    """The REPL is not read, so its buffers fill up."""
    bulk_out, asked_ns = rig.pico.usb.bulk_out, []
    ready_buffer = bulk_out.ready_buffer
    rig.repl.start("time.sleep_ms(100)")
    rig.pico.input += b"\r" * 2000
    rig.pico.sleep(0.03)
    monkeypatch.setattr(bulk_out, "ready_buffer", lambda at: asked_ns.append(rig.pico.now_ns) or ready_buffer(at))
    waiting = len(rig.pico.input)
    rig.pico.sleep(0.01)
    assert (len(asked_ns), len(rig.pico.input)) == (10 * 19, waiting)
    rig.pico.input.clear()
    rig.soft_reset()
