"""The Pico's REPL: raw, as mpremote uses it, and a plain line-by-line one for people."""

import host
from pico_usb import port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_RAW_BANNER = b"raw REPL; CTRL-B to exit\r\n"
_WINDOW_BYTES = 2048
_names: "dict[str, Any]" = {"__name__": "__main__"}
_usb = port.buffer
_raw = False


def main(raw: bool, flash: "Any", names: "dict[str, Any]") -> None:
    global _raw
    _raw = raw
    _names.update(names)
    for name in ("boot.py",) if raw else ("boot.py", "main.py"):
        if flash.exists("/" + name):
            with flash.open_plain("/" + name, "rb") as file:
                _run(file.read(), name, "exec", b"")
    while True:
        _raw_repl() if _raw else _friendly_repl()
        _raw = not _raw


def soft_reset() -> None:
    _usb.write(b"MPY: soft reboot\r\n")
    host.call("soft_reset", _raw)


def _run(source: bytes, name: str, mode: str, separator: bytes) -> None:
    failure = None
    try:
        try:
            source = host.with_turns(source)
            host.call("kbd_intr", 3)
            exec(compile(source, name, mode), _names)
        finally:
            host.call("kbd_intr", -1)
    except SystemExit:
        pass
    except host.PowerOff:
        raise
    except BaseException as error:
        failure = error
    _usb.write(separator)
    if failure:
        host.print_exception(failure)
    _usb.write(separator)


def _raw_repl() -> None:
    _usb.write(_RAW_BANNER + b">")
    source = bytearray()
    while True:
        key = _usb.read()
        if key == b"\x01" and source == b"\x05A":
            _run(_pasted(), "<stdin>", "exec", b"\x04")
        elif key == b"\x01":
            _usb.write(_RAW_BANNER)
        elif key == b"\x02":
            return
        elif key == b"\x04":
            _usb.write(b"OK" if source else b"OK\r\n")
            _run(bytes(source), "<stdin>", "exec", b"\x04") if source else soft_reset()
        else:
            source = bytearray() if key == b"\x03" else source + key
            continue
        source = bytearray()
        _usb.write(b">")


def _pasted() -> bytes:
    _usb.write(b"R\x01" + _WINDOW_BYTES.to_bytes(2, "little"))
    source, window = b"", _WINDOW_BYTES
    while True:
        data = _usb.read_through(b"\x03\x04", window)
        source += data
        window -= len(data)
        if data[-1] in (3, 4):
            _usb.write(b"\x04")
            return source[:-1] if data[-1] == 4 else b"raise KeyboardInterrupt"
        if not window:
            window = _WINDOW_BYTES
            _usb.write(b"\x01")


def _pasted_by_hand() -> bytes:
    port.write("\npaste mode; Ctrl-C to cancel, Ctrl-D to finish\n=== ")
    source = b""
    while (key := _usb.read()) not in (b"\x03", b"\x04"):
        source += key
        _usb.write(b"\r\n=== " if key == b"\r" else key)
    port.write("\n")
    return source if key == b"\x04" else b""


def _skip_escape() -> None:
    """The rest of an arrow key or the like, which must not end up in the line."""
    if _usb.read() in (b"[", b"O"):
        while b"0" <= _usb.read() <= b"?":
            pass


def _friendly_repl() -> None:
    banner = f"MicroPython on a simulated {host.board['name']}\n"
    port.write(f"\n{banner}>>> ")
    source = b""
    while True:
        key = _usb.read()
        if key == b"\x01":
            port.write("\n")
            return
        if key == b"\x04" and not source:
            port.write("\n")
            soft_reset()
        elif key == b"\x05" and not source:
            _run(_pasted_by_hand(), "<stdin>", "exec", b"")
            port.write(">>> ")
        elif key == b"\x1b":
            _skip_escape()
        elif key in (b"\x08", b"\x7f") and source[-1:] not in (b"", b"\n"):
            source = source[:-1]
            port.write("\b \b")
        elif key == b"\r" and (source.endswith(b":") or (b"\n" in source and not source.endswith(b"\n"))):
            source += b"\n"
            port.write("\n... ")
        elif key in (b"\r", b"\x02", b"\x03"):
            port.write("\n" + banner * (key == b"\x02"))
            if key == b"\r" and source:
                _run(source + b"\n", "<stdin>", "single", b"")
            source = b""
            port.write(">>> ")
        elif key >= b" ":
            source += key
            _usb.write(key)
