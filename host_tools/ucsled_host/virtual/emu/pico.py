"""`emu`: stock MicroPython on rp2040py's whole emulated RP2040."""

import functools
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.device.load_flash import load_uf2
from rp2040py.execute_batch import execute_batch
from rp2040py.gpio_pin import GPIOPinState
from rp2040py.memory_map import FLASH_START_ADDRESS
from rp2040py.simulator import Simulator
from rp2040py.utils.logging import ConsoleLogger, LogLevel

from ...chips.edges import Edges
from ...chips.recording import Recording
from ...errors import UcsledError
from ...images.uf2 import SECTOR_BYTES
from ...images.volume import sectors_with
from ..pico import MAILBOX, VirtualPico
from . import clocking, errata, inputs, loopback, wifi
from .usb import UsbHost

_FLASH_BYTES = 2 << 20
_BOOT_NS = 1e9
_HIGH_STATES = (GPIOPinState.HIGH, GPIOPinState.INPUT_PULL_UP)


class Emu(VirtualPico):
    def __init__(self, recording: Recording, image: Path) -> None:
        super().__init__(recording)
        self._image = image
        self._simulator: Any = Simulator()
        self._times: list[float] = []
        self._levels: list[int] = []
        self._level = 0
        self._boot(None)
        while not self.usb.connected:
            self.advance(1e6)
            if self.now_ns > _BOOT_NS:
                raise UcsledError(f"{image} did not start on emu; it needs MicroPython's RPI_PICO image")

    @property
    def now_ns(self) -> float:
        return float(self._clock.nanos)

    @property
    def busy_cycles(self) -> int:
        """Those in which the CPU ran instructions since power-on, and did not sleep."""
        return int(self._mcu.core.cycles)

    def write_files(self, files: Mapping[str, bytes]) -> None:
        # MicroPython made its file system at boot, and that fills the flash to its end.
        flash = bytes(self._mcu.flash[:_FLASH_BYTES])
        start = next(at for at in range(0, _FLASH_BYTES, SECTOR_BYTES) if flash[at + 8 : at + 16] == b"littlefs")
        for at, data in sectors_with(flash[start:], files, "emu", "use --port sim").items():
            self._mcu.flash[start + at : start + at + SECTOR_BYTES] = data

    def power_cycle(self) -> None:
        flash, now_ns = bytes(self._mcu.flash[:_FLASH_BYTES]), self.now_ns
        for pin in range(30):
            self._on_pin(1 << pin, GPIOPinState.LOW, None)
        self.input.clear()
        self._simulator = Simulator()
        self._simulator.clock.tick(now_ns)
        self._boot(flash)

    def close(self) -> None:
        pass

    def _boot(self, flash: bytes | None) -> None:
        mcu = self._mcu = self._simulator.rp2040
        self._clock = mcu.clock
        mcu.logger = ConsoleLogger(LogLevel.ERROR)
        mcu.load_bootrom(BOOTROM_B1)
        if flash is None:
            load_uf2(self._image, mcu)
        else:
            mcu.flash[:_FLASH_BYTES] = flash
        loopback.install(mcu, clocking.install(mcu), self.inputs.values.__contains__)
        errata.install(mcu)
        self.wifi = wifi.install(mcu, self._image)
        inputs.install(mcu, self.inputs)
        clocking.Tap(mcu, MAILBOX, lambda _, byte: self._deliver(byte))
        for pin, gpio in enumerate(mcu.gpio):
            if not (self.wifi and pin in wifi.PINS):
                gpio.add_listener(functools.partial(self._on_pin, 1 << pin))
        self._deadline = mcu.clock.create_alarm(self._pause)
        self._rebooting = False
        mcu.watchdog.on_watchdog_trigger = self._on_reboot
        self.usb = UsbHost(mcu, self, self._pause)
        mcu.core.pc = FLASH_START_ADDRESS

    def _run(self, until_ns: float) -> None:
        self.usb.offer()
        self._deadline.schedule(until_ns - self.now_ns)
        simulator = self._simulator
        simulator.stopped = False
        while not simulator.stopped:
            execute_batch(simulator, 1)
        if self._rebooting:
            self.power_cycle()

    def _take_edges(self) -> Edges:
        edges = Edges.of(self._times, self._levels, self.now_ns)
        self._times, self._levels = [], []
        return edges

    def _pause(self) -> None:
        self._simulator.stopped = True

    def _on_reboot(self) -> None:
        self._rebooting = True
        self._pause()

    def _on_pin(self, bit: int, state: GPIOPinState, _: object) -> None:
        level = self._level | bit if state in _HIGH_STATES else self._level & ~bit
        if level != self._level:
            self._level = level
            self._times.append(self._clock.nanos)
            self._levels.append(level)
