"""The sampling programs on emu's PIO and DMA alone, which need no image."""

import random
import runpy
from types import SimpleNamespace

import numpy as np
import pytest
from rp2040py.simulator import Simulator

from ucsled_host.selftest import embed
from ucsled_host.selftest.runs import REST_CLOCKS, interleave, read_runs
from ucsled_host.sources import FIRMWARE
from ucsled_host.virtual.emu import clocking, inputs, watching
from ucsled_host.virtual.inputs import Inputs

PROGRAMS = SimpleNamespace(**runpy.run_path(str(FIRMWARE / "_probe" / "programs.py")))
PIN, CLOCK_NS, START = 5, 8, 4000
PIO0, DMA, RAM = 0x5020_0000, 0x5000_0000, 0x2000_0000


def sample(toggles, program=PROGRAMS.AFTER_PULSES, lags=(0, 1), skipped=0, size=4000):
    """What a machine for each lag records of a pin that changes at these clocks."""
    mcu, outside = Simulator().rp2040, Inputs()
    clocking.install(mcu)
    inputs.install(mcu, outside)
    mcu.gpio[PIN].pad_value = 0x40
    text, wrap_target = program
    for at in range(len(text) // 4):
        mcu.write_uint32(PIO0 + 0x48 + 4 * at, int(text[4 * at : 4 * at + 4], 16))
    machines = mcu.pio[0].machines[: len(lags)]
    for n, (machine, lag) in enumerate(zip(machines, lags, strict=True)):
        machine.exec_ctrl = PIN << 24 | (len(text) // 4 - 1) << 12 | wrap_target << 7
        machine.shift_ctrl, machine.pin_ctrl = 8 << 20 | 1 << 18 | 1 << 16, PIN << 15
        machine.x, machine.y, machine.output_shift_reg = lag, skipped, 254
        for at, value in enumerate((PIO0 + 0x23 + 4 * n, RAM + size * n, size, (4 + n) << 15 | n << 11 | 0x21)):
            mcu.write_uint32(DMA + 0x40 * n + 4 * at, value)
    mcu.write_uint32(PIO0, 2 ** len(lags) - 1)
    outside.drive(PIN, (START + toggles + 0.5) * CLOCK_NS, np.arange(1, len(toggles) + 1) % 2)
    mcu.clock.tick(float(START + toggles[-1] + 1000) * CLOCK_NS)
    mcu.write_uint32(PIO0, 0)
    found = []
    for n, (machine, lag) in enumerate(zip(machines, lags, strict=True)):
        left = mcu.read_uint32(DMA + 0x40 * n + 8)
        data = bytes(mcu.read_uint8(RAM + size * n + at) for at in range(size - left))
        found.append(read_runs(data, machine.x if left else None, lag))
    return found


def signal(lengths):
    return np.cumsum([0, *lengths])


def mixed_lengths(seed, count, longest):
    """Many lie where a short run becomes a long one."""
    rng = random.Random(seed)
    ranges = ((12, 200), (500, 530), (530, longest))
    return [rng.randrange(*rng.choice(ranges)) for _ in range(count)]


def test_the_firmware_holds_the_assembled_programs():
    assert embed.TARGET.read_text() == embed.generate(), "run `make generate`"


def test_no_program_can_drive_a_pin():
    for text, _ in (PROGRAMS.AFTER_PULSES, PROGRAMS.AFTER_REST):
        words = [int(text[at : at + 4], 16) for at in range(0, len(text), 4)]
        jmp_wait_in, moves = [word for word in words if word < 0x6000], [word for word in words if word >= 0x6000]
        assert jmp_wait_in
        assert set(moves) <= {0xA027, 0xA047}  # from the OSR to X or Y


@pytest.mark.parametrize("seed", range(3))
def test_two_machines_find_every_edge_to_the_clock_and_one_to_two(seed):
    toggles = signal(mixed_lengths(seed, 301, 3_000_000))
    even, odd = sample(toggles)
    both = interleave(even, odd)
    assert both.toggles.tolist() == toggles.tolist()
    assert not both.cut
    assert 980 < both.until - toggles[-1] <= 1000
    assert set(even.toggles - toggles) == {0, 1}


def test_skipping_ahead_changes_no_sample(monkeypatch):
    toggles = signal([*mixed_lengths(7, 40, 900), *[1, 2, 3, 4, 5, 40] * 5, 30])
    fast = sample(toggles)
    monkeypatch.setattr(watching.Watcher, "skip_ahead", lambda self: None)
    for one, other in zip(fast, sample(toggles), strict=True):
        assert one.toggles.tolist() == other.toggles.tolist()


def test_a_glitch_that_one_machine_sees_is_kept_and_shifts_nothing_after_it():
    toggles = signal([50, 60, 1, 61, 50, 100, 50])
    found = interleave(*sample(toggles)).toggles
    assert found.tolist() == [0, 50, 110, 113, 172, 222, 322, 372]


@pytest.mark.parametrize("size", range(40, 46))
def test_a_full_buffer_cuts_between_runs_and_the_next_piece_joins_on(size):
    toggles = signal(mixed_lengths(3, 61, 2000))
    first = interleave(*sample(toggles, size=size))
    assert first.cut
    assert len(first.toggles) > 4
    assert first.toggles.tolist() == toggles[: len(first.toggles)].tolist()
    rest = interleave(*sample(toggles, skipped=2))
    assert (rest.toggles + toggles[4]).tolist() == toggles[4:].tolist()


def test_capture_starts_only_after_a_rest():
    busy = [50, REST_CLOCKS - 20] * 3
    toggles = signal([*busy, 50, REST_CLOCKS + 20, 100, 50, 50]) - START + 10
    [runs] = sample(toggles, PROGRAMS.AFTER_REST, lags=[0])
    assert np.abs(runs.toggles - [0, 100, 150, 200]).max() <= 1
    [never] = sample(signal([*busy, 50]) - START + 10, PROGRAMS.AFTER_REST, lags=[0])
    assert not len(never.toggles)
