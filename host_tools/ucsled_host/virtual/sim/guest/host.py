"""Calls the hardware, which lives in the host process (sim/pico.py). All here runs on MicroPython and CPython.

A request is a marked line of JSON among the printed text. Its answer also brings the timers and pin
interrupts that fired and any Ctrl-C, so those happen at calls to the hardware.
"""

import binascii
import io
import json
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MICROPYTHON = sys.implementation.name == "micropython"
Stream: "Any" = io.IOBase if MICROPYTHON else object  # there `print(file=...)` and `json.dump` take nothing else
_ERRORS = {error.__name__: error for error in (ValueError, TypeError, OSError, RuntimeError)}
_input, _output = sys.stdin.buffer, sys.stdout.buffer
_QUEUE_DEPTH = 8
_TURN_NS, _TURNS_AT_ONCE = 10_000, 100
_due: "list[Any]" = []
_number = _number_at_turn = _turns = 0
_refused: "Any" = None  # the last error of sim's own, which a Pico would not have raised

board: "dict[str, Any]" = {}
callbacks: "dict[int, Any]" = {}  # by a pin's number, or a timer's id
held = False  # callbacks wait while one of them runs, or while interrupts are off
in_callback = False


class PowerOff(BaseException):
    pass


def call(name: str, *arguments: "Any") -> "Any":
    global _number, _refused
    _number += 1
    try:
        _output.write(b"\xfe\x00" + json.dumps((_number, name) + arguments).encode() + b"\n")
        number = None
        while number != _number:  # a signal can leave an answer unread
            number, result, error, fired, interrupt = json.loads(_input.read(int(_input.read(8))))
    except (OSError, ValueError):
        raise PowerOff
    _due.extend(fired[: max(0, _QUEUE_DEPTH - len(_due))] if held else fired)
    if interrupt:
        raise KeyboardInterrupt
    if error and error[0] == "NotImplementedError":
        _refused = NotImplementedError(error[1])
        raise _refused
    if error:
        raise _ERRORS.get(error[0], ValueError)(error[1])
    run_callbacks()
    return result


def sleep(duration_ns: "float") -> None:
    left = int(duration_ns)
    while left > 0:
        end = call("now") + left if callbacks else None
        left = call("wait", left, False)
        if end is not None and left:  # the callbacks took time too
            left = end - call("now")


def with_turns(source: bytes) -> bytes:
    """A script's source, with `turn` called in its loops."""
    if b"while" not in source:
        return source
    return binascii.unhexlify(call("count_turns", binascii.hexlify(source).decode()))


def turn() -> None:
    """A loop that makes no call to the hardware takes time too."""
    global _number_at_turn, _turns
    _turns = _turns + 1 if _number == _number_at_turn else 0
    _number_at_turn = _number
    if _turns == _TURNS_AT_ONCE:
        call("wait", _TURNS_AT_ONCE * _TURN_NS, False)


def print_exception(error: BaseException, file: "Any" = None) -> None:
    if MICROPYTHON:
        text = io.StringIO()
        sys.print_exception(error, text)  # type: ignore[attr-defined]
        lines = text.getvalue().split("\n")
    else:
        import traceback

        lines = "".join(traceback.format_exception(error)).split("\n")
        lines = [line for line in lines if not line.startswith("    ")]
    hidden = (__file__[: -len("host.py")], '"/.frozen/', '"<frozen importlib')
    shown = "\n".join(line for line in lines if not any(path in line for path in hidden))
    file.write(shown) if file else print(shown, end="")


def refusal(what: str, instead: str = "use --port emu", kind: "Any" = NotImplementedError) -> "Any":
    """The error for something that sim does not model. The host hears of it, as the script may catch it."""
    global _refused
    why = f"sim does not model {what}; {instead}"
    call("refuse", why)
    _refused = kind(why)
    return _refused


def refuser(what: str, instead: str = "use --port emu") -> "Any":
    """Stands for a class or a function, so that a script which only imports it still runs."""

    class Refused:
        def __init__(self, *_: "Any", **__: "Any") -> None:
            raise refusal(what, instead)

    return Refused


def whole(value: "Any") -> int:
    """An argument that the Pico takes only as an integer."""
    if not isinstance(value, int):
        raise TypeError(f"can't convert {type(value).__name__} to int")
    return int(value)


def schedule(function: "Any", argument: "Any") -> None:
    if len(_due) >= _QUEUE_DEPTH:
        raise RuntimeError("schedule queue full")
    _due.append((function, argument))
    run_callbacks()


def run_callbacks() -> None:
    global held, in_callback
    while _due and not held:
        source, argument = _due.pop(0)
        callback = callbacks.get(source) if isinstance(source, int) else source
        held = in_callback = True
        try:
            if callback:
                call_back(callback, argument)
        finally:
            held = in_callback = False


def call_back(callback: "Any", *arguments: "Any", switch_off: "Any" = None) -> None:
    """A Pico only prints what a callback raises, Ctrl-C and `sys.exit` too. A hard one gives `switch_off`."""
    try:
        callback(*arguments)
    except PowerOff:
        raise
    except BaseException as error:
        if error is _refused and isinstance(error, NotImplementedError):
            raise  # a Pico would have done it, so the script must not seem to have run well
        if switch_off:
            print("Uncaught exception in IRQ callback handler")
            switch_off()
        print_exception(error)
