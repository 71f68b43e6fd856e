"""The part of `rp2` that sends data out through PIO."""

import binascii

import host
from pico_asm import PIOASMEmit as PIOASMEmit
from pico_asm import asm_pio as asm_pio
from pico_asm import asm_pio_encode as asm_pio_encode
from pico_pins import Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PROGRAM_WORDS = 32
_SHORT_WORD_NS = 5000

Flash = host.refuser("rp2.Flash")


def bootsel_button() -> int:
    return 0


def country(code: str = "") -> None:
    raise host.refusal("Wi-Fi (rp2.country)", "run it on a real Pico W")


class PIO:
    IN_LOW, IN_HIGH, OUT_LOW, OUT_HIGH = 0, 1, 2, 3
    SHIFT_LEFT, SHIFT_RIGHT = 0, 1
    JOIN_NONE, JOIN_TX, JOIN_RX = 0, 1, 2

    def __init__(self, block: int) -> None:
        host.call("check_block", block)
        self._block = block

    def irq(self, *_: "Any", **__: "Any") -> None:
        raise host.refusal("PIO.irq")

    def state_machine(self, number: int, *arguments: "Any", **options: "Any") -> "StateMachine":
        return StateMachine(4 * self._block + number, *arguments, **options)

    def add_program(self, program: "Any") -> None:
        program[1 + self._block] = host.call("add_program", self._block, len(program[0]))

    def remove_program(self, program: "Any" = None) -> None:
        if program is None:
            host.call("remove_program", self._block, 0, _PROGRAM_WORDS)
            return
        if program[1 + self._block] < 0:
            raise ValueError("prog not in instruction memory")
        host.call("remove_program", self._block, program[1 + self._block], len(program[0]))
        program[1 + self._block] = -1


class StateMachine:
    def __init__(self, number: int, *arguments: "Any", **options: "Any") -> None:
        host.call("claim_machine", number)
        self._number = number
        if arguments:
            self.init(*arguments, **options)

    def init(self, program: "Any", freq: int = -1, **overrides: "Any") -> None:
        block = self._number // 4
        if program[1 + block] < 0:
            PIO(block).add_program(program)
        words, directives, options = program[0], program[4], dict(program[5])
        options.update(overrides)
        settings = {
            "words": words,
            "wrap_target": directives.get("wrap_target", 0),
            "wrap_top": directives.get("wrap", len(words) - 1),
            "autopull": bool(options.get("autopull")),
            "pull_threshold": options.get("pull_thresh", 32),
            "shift_right": options.get("out_shiftdir") == PIO.SHIFT_RIGHT,
            "side_optional": bool(directives["sideset_enable"]),
            "side_pindirs": bool(options.get("side_pindir")),
        }
        levels = 0
        for base, name, initial in zip(("out", "set", "sideset"), ("out", "set", "side"), program[6:]):
            if options.get(base + "_base") is not None:
                first = Pin(options[base + "_base"]).number
                settings[name + "_pins"] = (first, len(initial))
                levels |= sum((state & 1) << first + at for at, state in enumerate(initial))
        host.call("init_machine", self._number, program[1 + block], freq, levels, settings)

    def active(self, enable: "Any" = None) -> "Any":
        return host.call("active", self._number, None if enable is None else bool(enable))

    def exec(self, instruction: "int | str") -> None:
        host.call("execute", self._number, asm_pio_encode(instruction) if isinstance(instruction, str) else instruction)

    def put(self, words: "Any", shift: int = 0) -> None:
        words = [host.whole(word) << shift & 0xFFFFFFFF for word in ([words] if isinstance(words, int) else words)]
        # All at once is far quicker, but a callback must be able to hold the words up, as it does on a Pico.
        for piece in [[word] for word in words] if host.callbacks and not host.held else [words]:
            waiting = host.call("put", self._number, piece)
            while waiting:
                host.call("wait", waiting * _SHORT_WORD_NS, False)
                waiting = host.call("put", self._number, [])

    def tx_fifo(self) -> "Any":
        return host.call("tx_fifo", self._number)

    def __getattr__(self, name: str) -> "Any":
        if name in ("get", "irq", "restart", "rx_fifo"):
            raise host.refusal("StateMachine." + name)
        raise AttributeError(f"'StateMachine' object has no attribute '{name}'")


class DMA:
    """Only words from a buffer to a PIO FIFO. The buffer is read whole when the transfer starts."""

    def __init__(self) -> None:
        self.channel: Any = host.call("claim_dma")
        self._settings: dict[str, Any] = {}

    @property
    def count(self) -> "Any":
        return self._call("dma_count")

    def pack_ctrl(self, default: "int | None" = None, **fields: "Any") -> "dict[str, Any]":
        control = {} if default == 0 else {"enable": 1, "size": 2, "inc_read": 1, "inc_write": 1, "treq_sel": 63}
        control.update(fields)
        return control

    def config(self, *, write: "int | None" = None, trigger: bool = False, **settings: "Any") -> None:
        if write is not None:
            if not isinstance(write, int):
                raise host.refusal("DMA to anything but a FIFO's address")
            self._call("aim_dma", write)
        self._settings.update(settings)
        if trigger:
            self.active(True)

    def active(self, start: "Any" = None) -> bool:
        if start:
            control, size = self._settings["ctrl"], 4 * self._settings["count"]
            if [control.get(field, 0) for field in ("enable", "size", "inc_read", "inc_write")] != [1, 2, 1, 0]:
                raise host.refusal("DMA other than of words from a buffer to a FIFO")
            if isinstance(self._settings.get("read", 0), int):
                raise host.refusal("DMA that reads from an address, or goes on where it stopped")
            data = bytes(self._settings.pop("read"))[:size]
            if len(data) < size:
                raise RuntimeError("DMA would read past the end of its buffer")
            self._call("start_dma", control["treq_sel"], binascii.hexlify(data).decode(), control.get("bswap", False))
        elif start is not None:
            self._call("abort_dma")
        return bool(self.count)

    def close(self) -> None:
        if self.channel is not None:
            self._call("close_dma")
        self.channel = None

    def __getattr__(self, name: str) -> "Any":
        if name in ("ctrl", "irq", "read", "registers", "unpack_ctrl", "write"):
            raise host.refusal("DMA." + name)
        raise AttributeError(f"'DMA' object has no attribute '{name}'")

    def _call(self, name: str, *arguments: "Any") -> "Any":
        if self.channel is None:
            raise ValueError("channel closed")
        return host.call(name, self.channel, *arguments)
