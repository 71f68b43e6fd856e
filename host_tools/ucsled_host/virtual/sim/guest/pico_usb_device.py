"""`machine.USBDevice`, as far as a second serial port needs it: one bulk endpoint each way.

A timer stands in for the bus. Each millisecond it brings up to 19 packets, and a transfer ends, as on a Pico,
only when its buffer is full or a packet is short. The REPL's port stays connected throughout.
"""

import binascii

import host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PACKET_BYTES = 64
_BYTES_PER_MS = 19 * _PACKET_BYTES
_IDLE_AFTER_MS, _IDLE_PERIOD_MS = 20, 10  # an idle bus is looked at less often, as each look is dear
_TO_HOST = 0x80
_SUCCESS = 0
_EBUSY, _EINVAL = 16, 22
_SERIAL_PORT = b"\x02\x02"  # an interface's class and subclass
_SETUP_STAGE = 1
_OPEN_PORT = b"\x21\x22\x03\x00\x02\x00\x00\x00"  # SET_CONTROL_LINE_STATE with DTR and RTS, to interface 2


class _Builtin:
    itf_max, ep_max, str_max = 2, 3, 5
    desc_dev = bytes(18)
    desc_cfg = bytes(75)


class _Device:
    BUILTIN_DEFAULT = _Builtin

    def __init__(self) -> None:
        from machine import Timer  # type: ignore[import-not-found]

        self.builtin_driver: Any = None
        self._timer: Any = Timer(-1)
        self._active = self._plugged_in = False
        self._callbacks: dict[str, Any] = {}
        self._interfaces = b""
        self._reading: Any = None  # the endpoint and its buffer
        self._received = self._idle_ms = 0
        self._written: list[tuple[int, int]] = []

    def config(self, desc_dev: bytes, desc_cfg: bytes, desc_strs: "Any", **callbacks: "Any") -> None:
        self._interfaces = bytes(desc_cfg[len(_Builtin.desc_cfg) :])
        if self.builtin_driver is not _Builtin or _SERIAL_PORT not in self._interfaces:
            raise host.refusal("machine.USBDevice, except as a second serial port", "use a real Pico")
        self._callbacks = callbacks

    def active(self, value: "bool | None" = None) -> bool:
        before = self._active
        if value is not None and bool(value) != before:
            self._active, self._plugged_in = not before, False
            host.call("data_port", False)
            self._look_in(1)
        return before

    def submit_xfer(self, endpoint: int, buffer: "Any") -> bool:
        if not self._plugged_in:
            raise OSError(_EINVAL)
        if self._written if endpoint & _TO_HOST else self._reading:
            raise OSError(_EBUSY)
        if endpoint & _TO_HOST:
            self._written.append((endpoint, len(buffer)))
            host.call("data_write", binascii.hexlify(buffer).decode())
        else:
            self._reading, self._received = (endpoint, memoryview(buffer)), 0
        return True

    def _call(self, name: str, *arguments: "Any") -> None:
        if self._callbacks.get(name):
            host.call_back(self._callbacks[name], *arguments)

    def _look_in(self, delay_ms: int) -> None:
        self._timer.init(mode=self._timer.ONE_SHOT, period=delay_ms, callback=self._look)

    def _look(self, _: "Any") -> None:
        if not self._active:
            return
        self._look_in(1 if self._idle_ms < _IDLE_AFTER_MS else _IDLE_PERIOD_MS)
        self._idle_ms += 1
        if not self._plugged_in:
            self._enumerate()
        if self._written:
            endpoint, count = self._written.pop()
            self._call("xfer_cb", endpoint, _SUCCESS, count)
        self._receive()

    def _enumerate(self) -> None:
        self._reading, self._written, self._plugged_in = None, [], True
        self._call("reset_cb")
        self._call("open_itf_cb", memoryview(self._interfaces))
        self._call("control_xfer_cb", _SETUP_STAGE, memoryview(_OPEN_PORT))
        host.call("data_port", True)

    def _receive(self) -> None:
        left = _BYTES_PER_MS
        while self._reading and left >= _PACKET_BYTES:
            endpoint, buffer = self._reading
            most = min(left - left % _PACKET_BYTES, len(buffer) - self._received)
            data = binascii.unhexlify(host.call("data_read", most))
            if not data:
                return
            buffer[self._received : self._received + len(data)] = data
            self._received += len(data)
            self._idle_ms = 0
            left -= len(data)
            if len(data) % _PACKET_BYTES or self._received == len(buffer):
                self._reading = None
                self._call("xfer_cb", endpoint, _SUCCESS, self._received)


class _Singleton:
    BUILTIN_DEFAULT = _Builtin
    _device: "_Device | None" = None

    def __call__(self) -> _Device:
        self._device = self._device or _Device()
        return self._device


USBDevice = _Singleton()
