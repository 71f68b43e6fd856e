"""`rp2.asm_pio`: writes the calls down as PIO source, for the host to assemble."""

import host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PLAIN = "pins x y null pindirs pc status isr osr exec gpio pin block noblock iffull ifempty clear"


class _Source:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.names: dict[str, Any] = {name: name for name in _PLAIN.split()}
        self.names.update(not_x="!x", x_dec="x--", not_y="!y", y_dec="y--", x_not_y="x!=y", not_osre="!osre")
        self.names.update(invert=lambda name: "!" + name, reverse=lambda name: "::" + name, rel=lambda n: f"{n} rel")
        for name in ("nop", "wait", "in_", "out", "push", "pull", "mov", "irq", "set"):
            self.names[name] = self._writer(name.rstrip("_"))
        for name in ("word", "wrap", "wrap_target"):
            self.names[name] = self._writer("." + name)
        self.names["label"] = lambda label: self.lines.append(f"at_{label}:")
        self.names["jmp"] = lambda *operands: self._writer("jmp")(*(operands[:-1] + (f"at_{operands[-1]}",)))

    def _writer(self, keyword: str) -> "Any":
        def write(*operands: "Any") -> "_Source":
            self.lines.append(" ".join([keyword] + [str(operand) for operand in operands]))
            return self

        return write

    def side(self, value: int) -> "_Source":
        self.lines[-1] += f" side {value}"
        return self

    def delay(self, steps: int) -> "_Source":
        self.lines[-1] += f" [{steps}]"
        return self

    __getitem__ = delay


def _pins(initial: "Any") -> "tuple[int, ...]":
    return () if initial is None else (initial,) if isinstance(initial, int) else tuple(initial)


def _assembled(source: _Source, options: "Any") -> "list[Any]":
    pins = [_pins(options.get(group + "_init")) for group in ("out", "set", "sideset")]
    if pins[2]:
        optional = any(" side " not in line for line in source.lines if line[0] != "." and line[-1] != ":")
        source.lines.insert(0, f".side_set {len(pins[2])}" + " opt" * optional)
    words, directives = host.call("assemble", "\n".join(source.lines))
    # As from MicroPython 1.26: the words, a place in each of three blocks, and five fields of settings.
    return [words, -1, -1, -1, directives, options] + pins


class PIOASMEmit:
    """As much of the class behind `asm_pio` as takes assembled words."""

    def __init__(self, **options: "Any") -> None:
        self._options = options

    def start_pass(self, _: int) -> None:
        self._source = _Source()
        self.word, self.wrap, self.wrap_target = (self._source.names[name] for name in ("word", "wrap", "wrap_target"))

    @property
    def prog(self) -> "list[Any]":
        return _assembled(self._source, self._options)


def asm_pio(**options: "Any") -> "Any":
    def assemble(body: "Any") -> "list[Any]":
        source, names = _Source(), body.__globals__
        saved = dict(names)
        names.update(source.names)
        try:
            body()
        finally:
            for name in source.names:
                del names[name]
            names.update(saved)
        return _assembled(source, options)

    return assemble


def asm_pio_encode(instruction: str) -> "Any":
    source = _Source()
    exec(instruction, source.names)
    return host.call("assemble", source.lines[0])[0][0]
