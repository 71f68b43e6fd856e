"""Calls one compiled viper or Thumb function on rp2040py's Cortex-M0+, with no image and no MicroPython."""

import struct
from typing import NamedTuple

from rp2040py._cortex_m0_core import CortexM0Core  # the compiled one takes no bus but its own

from mpy import VIPER

_PLACE_BITS = 20  # each block of memory has a place of 1 MB, where all but its own bytes are guard bytes
_RETURN = 0xFF0
_MOST_INSTRUCTIONS = 2_000_000
_STACK_BYTES = 512
_KEPT_REGISTERS = (4, 5, 6, 7, 8, 9, 10, 11, 13)
_BX_LR = b"\x70\x47"
_RUNTIME_ENTRIES = 128
_CONVERSIONS = (3, 4)  # of mp_fun_table: from an object to a machine word, and back


class Fault(AssertionError):
    pass


class Writable(NamedTuple):
    """A buffer that may be written from byte `start` on. Plain `bytes` may only be read."""

    data: bytes
    start: int = 0


class Outcome(NamedTuple):
    returned: int
    buffers: list[bytes]
    reached: set[int]
    """The places in the code that were run or read."""


def words(*values):
    return struct.pack(f"<{len(values)}I", *(value & 0xFFFFFFFF for value in values))


class _Bus:
    """Faults at any guard byte, and as a real core does, at an access that is not aligned."""

    def __init__(self):
        self._blocks, self.logger = {}, self
        self.halfwords_read = set()

    def add(self, name, data, start=None):
        place = len(self._blocks) + 1
        self._blocks[place] = name, bytearray(data), len(data) if start is None else start
        return place << _PLACE_BITS

    def contents(self, address):
        return bytes(self._blocks[address >> _PLACE_BITS][1])

    def _find(self, address, size, writing):
        place = address + (1 << _PLACE_BITS - 1) >> _PLACE_BITS
        at = address - (place << _PLACE_BITS)
        name, data, start = self._blocks.get(place, ("nothing", b"", 0))
        if at % size or not start * writing <= at <= len(data) - size:
            why = "unaligned" if at % size else "stray"
            raise Fault(f"{why} {'write' if writing else 'read'} at byte {at} of {name}, which has {len(data)}")
        return data, at

    def _read(self, address, size):
        data, at = self._find(address, size, False)
        return int.from_bytes(data[at : at + size], "little")

    def _write(self, address, value, size):
        data, at = self._find(address, size, True)
        data[at : at + size] = words(value)[:size]

    def read_uint8(self, address):
        return self._read(address, 1)

    def read_uint16(self, address):
        self.halfwords_read.add(address)
        return self._read(address, 2)

    def read_uint32(self, address):
        self.halfwords_read.update((address, address + 2))
        return self._read(address, 4)

    def write_uint8(self, address, value):
        self._write(address, value, 1)

    def write_uint16(self, address, value):
        self._write(address, value, 2)

    def write_uint32(self, address, value):
        self._write(address, value, 4)

    def warning(self, _source, message):
        """The core logs an instruction that it does not have."""
        raise Fault(message)


def call(function, arguments):
    """Each argument is an integer, `bytes` or a `Writable`."""
    bus = _Bus()
    code = bus.add("the code", function.code)
    values, written = [], []
    for number, argument in enumerate(arguments):
        if isinstance(argument, Writable):
            written.append(bus.add(f"argument {number}", *argument))
            values.append(written[-1])
        else:
            values.append(bus.add(f"argument {number}", argument) if isinstance(argument, bytes) else argument)
    if function.kind == VIPER:
        values = [_function_object(bus), len(values), 0, bus.add("the arguments", words(*values))]

    core = CortexM0Core(bus)
    registers = core.registers
    registers[:13] = (0xDEAD0000 + 0x101 * number for number in range(13))
    registers[: len(values)] = (value & 0xFFFFFFFF for value in values)
    core.sp = bus.add("the stack", b"\xa5" * _STACK_BYTES, 0) + _STACK_BYTES
    core.lr, core.pc = _RETURN | 1, code
    before = list(registers)
    for _ in range(_MOST_INSTRUCTIONS):
        core.execute_instruction()
        if core.pc & ~1 == _RETURN:
            break
    else:
        raise Fault("it does not return")
    if changed := [f"r{number}" for number in _KEPT_REGISTERS if registers[number] != before[number]]:
        raise Fault(f"it does not restore {', '.join(changed)}")
    reached = {at for at in range(0, len(function.code), 2) if code + at in bus.halfwords_read}
    return Outcome(registers[0], [bus.contents(address) for address in written], reached)


def _function_object(bus):
    """Viper finds MicroPython's functions through this. Objects are plain words here, so converting does nothing.

    Any other call, as for a division or a global, faults at "MicroPython's runtime".
    """
    unchanged, missing = bus.add("a conversion", _BX_LR) | 1, bus.add("MicroPython's runtime", b"") | 1
    runtime = words(*(unchanged if entry in _CONVERSIONS else missing for entry in range(_RUNTIME_ENTRIES)))
    constants = bus.add("the constants", words(bus.add("mp_fun_table", runtime)))
    context = bus.add("the module", words(0, 0, 0, constants))  # after its type, globals and names
    return bus.add("the function", words(0, context))  # after its type
