"""What makes a second serial port of two USB interfaces: the descriptors and requests of CDC 1.2's ACM."""

import struct

from micropython import const

from .inbox import PACKET_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

TO_HOST = const(0x80)  # in an endpoint's address, and in a request's type

_INTERFACE = const(4)  # the types of descriptor
_ENDPOINT = const(5)
_ASSOCIATION = const(11)
_FUNCTION = const(0x24)
_HEADER = const(0)  # the kinds of function descriptor
_CALL_MANAGEMENT = const(1)
_CONTROL_MANAGEMENT = const(2)
_UNION = const(6)
_COMMUNICATIONS_CLASS = const(2)
_ABSTRACT_CONTROL = const(2)
_DATA_CLASS = const(10)
_NONE = const(0)  # as a protocol, a string, an alternate setting or an interval
_CDC_MAJOR = const(0x01)
_CDC_MINOR = const(0x20)
_HAS_LINE_REQUESTS = const(2)
_BULK = const(2)
_INTERRUPT = const(3)
_NOTICE_BYTES = const(8)
_NOTICE_INTERVAL_MS = const(16)
_TOTAL_LENGTH_AT = const(2)  # in a configuration descriptor, and followed by the number of interfaces

_SETUP_STAGE = const(1)
_TYPE = const(0)  # the bytes of a request
_CODE = const(1)
_VALUE = const(2)
_CLASS_TO_INTERFACE = const(0x21)
_SET_LINE_CODING = const(0x20)
_GET_LINE_CODING = const(0x21)
_SET_CONTROL_LINE_STATE = const(0x22)
_DTR = const(1)


class SerialFunction:
    """It takes the interface, endpoint and string numbers that follow those of MicroPython's `builtin` driver."""

    def __init__(self, builtin: "Any", on_open: "Callable[[bool], None]") -> None:
        """`on_open` is told when a program on the host opens the port, and when it closes it."""
        self.endpoint = builtin.ep_max + 1  # the bulk one, both ways
        self._on_open = on_open
        self.strings = [None] * builtin.str_max + ["ucsled data"]
        self.configuration = bytearray(builtin.desc_cfg) + self._descriptors(builtin)
        struct.pack_into("<HB", self.configuration, _TOTAL_LENGTH_AT, len(self.configuration), builtin.itf_max + 2)
        self._line_coding = bytearray(struct.pack("<IBBB", 115200, 0, 0, 8))  # kept only to be read back

    def on_request(self, stage: int, request: memoryview) -> "bytearray | bool":
        """The buffer of its data stage, True to go on without one, or False to refuse it."""
        if stage != _SETUP_STAGE:
            return True
        if request[_TYPE] & ~TO_HOST != _CLASS_TO_INTERFACE:
            return False
        code = request[_CODE]
        if code in (_SET_LINE_CODING, _GET_LINE_CODING):
            return self._line_coding
        if code == _SET_CONTROL_LINE_STATE:
            self._on_open(bool(request[_VALUE] & _DTR))
        return code == _SET_CONTROL_LINE_STATE

    def _descriptors(self, builtin: "Any") -> bytes:
        control, data, name = builtin.itf_max, builtin.itf_max + 1, builtin.str_max
        descriptors = (
            (_ASSOCIATION, control, 2, _COMMUNICATIONS_CLASS, _ABSTRACT_CONTROL, _NONE, name),
            (_INTERFACE, control, _NONE, 1, _COMMUNICATIONS_CLASS, _ABSTRACT_CONTROL, _NONE, name),
            (_FUNCTION, _HEADER, _CDC_MINOR, _CDC_MAJOR),
            (_FUNCTION, _CALL_MANAGEMENT, _NONE, data),
            (_FUNCTION, _CONTROL_MANAGEMENT, _HAS_LINE_REQUESTS),
            (_FUNCTION, _UNION, control, data),
            (_ENDPOINT, TO_HOST | builtin.ep_max, _INTERRUPT, _NOTICE_BYTES, 0, _NOTICE_INTERVAL_MS),
            (_INTERFACE, data, _NONE, 2, _DATA_CLASS, _NONE, _NONE, _NONE),
            (_ENDPOINT, self.endpoint, _BULK, PACKET_BYTES, 0, _NONE),
            (_ENDPOINT, TO_HOST | self.endpoint, _BULK, PACKET_BYTES, 0, _NONE),
        )
        return b"".join(bytes((len(fields) + 1,) + fields) for fields in descriptors)
