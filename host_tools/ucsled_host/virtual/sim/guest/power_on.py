"""Makes this interpreter look like a Pico, and starts the REPL in the mode given. The flash is its folder."""

import builtins
import gc
import io
import random
import sys
from collections import namedtuple

import frozen
import host
import pico_machine
import pico_neopixel
import pico_rp2
import pico_time
import pico_usb
import repl
from flash import Flash

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

interpreter: "Any" = __import__("on_micropython" if host.MICROPYTHON else "on_cpython")

_FREE_BYTES, _USED_BYTES = 200_000, 30_000  # about what a Pico has once the firmware is loaded
_OS = "chdir getcwd ilistdir listdir mkdir mount remove rename rmdir sep stat statvfs umount unlink urandom"
_VERSION = (1, 28, 0, "")
_RELEASE = "%d.%d.%d" % _VERSION[:3]
_ONE_CORE = "emu has one core too: use asyncio or machine.Timer, or a real Pico"
_replaced: "dict[str, Any]" = {}  # of the built-in names


class _Module:
    """A module with these names. MicroPython does not allow changing a built-in one in place."""

    def __init__(self, name: str, real: "Any" = None, **names: "Any") -> None:
        self.__name__, self._real = name, real
        self.__all__ = [each for each in dir(real) + list(names) if each[0] != "_"]
        for each, value in names.items():
            setattr(self, each, value)

    def __getattr__(self, name: str) -> "Any":
        if not hasattr(self._real, name):
            raise AttributeError(f"module '{self.__name__}' has no attribute '{name}'")
        return getattr(self._real, name)


class _Builtins:
    """MicroPython's own module gives its own `open` and `input` as attributes, whatever has replaced them."""

    def __getattr__(self, name: str) -> "Any":
        return _replaced[name] if name in _replaced else getattr(builtins, name)

    def __setattr__(self, name: str, value: "Any") -> None:
        _replaced[name] = value
        setattr(builtins, name, value)

    def __delattr__(self, name: str) -> None:
        _replaced.pop(name, None)
        delattr(builtins, name)


class _Lock:
    """With one core, nobody else can hold it."""

    _held = False

    def acquire(self, *_: "Any") -> bool:
        was_free, self._held = not self._held, True
        return was_free

    def release(self, *_: "Any") -> None:
        self._held = False

    def locked(self) -> bool:
        return self._held

    __enter__, __exit__ = acquire, release


class _NoSockets:
    """`import usocket` looks at no file, and would get this PC's network."""

    def __getattr__(self, name: str) -> "Any":
        raise host.refusal(*frozen.lack("usocket"))


def _nothing(*_: "Any") -> None:
    pass


def _os() -> _Module:
    uname = namedtuple("uname", ("sysname", "nodename", "release", "version", "machine"))
    return _Module(
        "os",
        dupterm=pico_usb.dupterm,
        sync=_nothing,
        uname=lambda: uname("rp2", "rp2", _RELEASE, f"v{_RELEASE} on ucsled's sim", host.board["name"]),
        **{name: getattr(interpreter.os, name) for name in _OS.split()},
    )


def _modules() -> "dict[str, Any]":
    """The Pico's built-in modules, where they are not this interpreter's."""
    port = pico_usb.port
    return {
        "_sim": _Module("_sim", NeoPixel=pico_neopixel.NeoPixel, refusal=host.refusal),
        "machine": pico_machine,
        "rp2": pico_rp2,
        "time": pico_time,
        "select": pico_usb,
        "os": _os(),
        "vfs": _Module("vfs", mount=interpreter.vfs.mount, umount=interpreter.vfs.umount),
        "io": _Module("io", io, open=sys.modules["builtins"].open, IOBase=host.Stream),
        "gc": _Module(
            "gc",
            gc,
            mem_free=lambda: _FREE_BYTES,
            mem_alloc=lambda: _USED_BYTES,
            threshold=getattr(gc, "threshold", lambda *_: -1),
        ),
        "sys": _Module(
            "sys",
            sys,
            stdin=port,
            stdout=port,
            stderr=port,
            argv=[],
            platform="rp2",
            implementation=_Module("implementation", sys.implementation, version=_VERSION, _machine=host.board["name"]),
            print_exception=host.print_exception,
        ),
        "micropython": _Module(
            "micropython",
            interpreter.micropython,
            kbd_intr=lambda byte: host.call("kbd_intr", byte),
            schedule=host.schedule,
            alloc_emergency_exception_buf=_nothing,
            heap_lock=_nothing,  # every call to the hardware needs the heap
            heap_unlock=lambda: 0,
        ),
        "_thread": _Module(
            "_thread",
            start_new_thread=host.refuser("a second core (_thread.start_new_thread)", _ONE_CORE),
            allocate_lock=_Lock,
            LockType=_Lock,
            get_ident=lambda: 1,
            stack_size=lambda *_: 0,
            exit=sys.exit,
        ),
    }


def _opener(flash: Flash) -> "Any":
    def open(file: str, mode: str = "r", *_: "Any", **__: "Any") -> "Any":
        if not isinstance(file, str):  # a number would be one of this process's own files
            raise TypeError(f"can't convert '{type(file).__name__}' object to str implicitly")
        flash.for_import = False
        try:
            return interpreter.open_file(file, mode)
        finally:
            flash.for_import = True

    return open


def _input(prompt: str = "") -> str:
    pico_usb.port.write(prompt)
    return pico_usb.port.readline()[:-1]


def _power_on(mode: str) -> None:
    host.board.update(host.call("board"))
    random.seed(1)  # so that a run can be repeated
    flash = Flash(interpreter.Disk())
    interpreter.prepare(flash)
    sys.path[:] = ["", frozen.FOLDER.rstrip("/"), ".frozen", "/lib"]
    built_in: Any = _Builtins() if host.MICROPYTHON else builtins
    sys.modules["builtins"] = built_in
    built_in.open = _opener(flash)
    modules = _modules()
    # Out of the way of the user's own modules.
    here = __file__[: -len("power_on.py")]
    for name, module in list(sys.modules.items()):
        if name != "__main__" and getattr(module, "__file__", "").startswith(here):
            del sys.modules[name]
    for name, module in modules.items():
        sys.modules[name] = sys.modules["u" + name] = module
    sys.modules["usocket"] = _NoSockets()  # type: ignore[assignment]
    for name, value in (
        ("__turn__", host.turn),
        ("micropython", modules["micropython"]),
        ("const", lambda value: value),
        ("input", _input),
    ):
        setattr(built_in, name, value)
    repl.main(mode == "raw", flash, {"machine": pico_machine, "rp2": pico_rp2})


try:
    _power_on(*sys.argv[1:])
except host.PowerOff:
    pass
