"""Each Thumb loop against its viper twin, both as mpy-cross compiles them, on an emulated core with no image."""

import random

import pytest

import kernel_cases
from bare_core import Fault, Writable, call
from mpy import THUMB, compile_functions
from rig import only_emu
from ucsled_host.sources import FIRMWARE


def source_of(module):
    return (FIRMWARE / "_kernels" / f"{module}.py").read_text("utf-8")


LOOPS = [
    (path.stem.removesuffix("_thumb"), name)
    for path in sorted(FIRMWARE.glob("_kernels/*_thumb.py"))
    for name in compile_functions(source_of(path.stem))
]


def compare(module, name, thumb_source):
    assert hasattr(kernel_cases, name), f"tests/kernel_cases.py has no cases for {name}"
    viper, thumb = compile_functions(source_of(module))[name], compile_functions(thumb_source)[name]
    assert thumb.kind == THUMB
    unreached, had_effect = set(range(0, len(thumb.code), 2)), False
    for number, arguments in enumerate(getattr(kernel_cases, name)(random.Random(name))):
        wanted, got = call(viper, arguments), call(thumb, arguments)
        assert got.buffers == wanted.buffers, f"case {number} writes other bytes"
        assert got.returned == wanted.returned or not viper.returns_int, f"case {number} returns another value"
        unreached -= got.reached
        had_effect |= got.buffers != [each.data for each in arguments if isinstance(each, Writable)]
    assert not unreached, f"no case reaches the code at bytes {sorted(unreached)}"
    assert had_effect or viper.returns_int


@pytest.mark.parametrize(("module", "name"), LOOPS)
def test_thumb_equals_viper_and_stays_in_its_buffers(module, name):
    compare(module, name, source_of(module + "_thumb"))


def test_no_thumb_code_lies_elsewhere():
    homes = {path for path in FIRMWARE.rglob("*.py") if "asm_thumb" in path.read_text("utf-8")}
    assert homes == {FIRMWARE / "_kernels" / f"{module}_thumb.py" for module, _ in LOOPS}


@pytest.mark.parametrize(
    ("module", "name", "right", "wrong", "verdict"),
    [
        ("sums", "add_to_sums", "eor(r2, r7)", "orr(r2, r7)", "writes other bytes"),
        ("frame", "compute", "mov(r0, r2)", "mov(r0, r3)", "returns another value"),
        ("frame", "repeat", "bne(PIXEL)", "bpl(PIXEL)", "stray write at byte .* of argument 0"),
        ("frame", "repeat", "add(r0, r0, r1)", "sub(r0, r0, r1)", "stray .* of argument 0"),
        ("load", "load", "b(END)", "ldrb(r4, [r0, 0])\n    b(END)", "stray read at byte .* of argument 0"),
        ("load", "load", "b(NEXT)", "strb(r4, [r0, 0])\n    b(NEXT)", "stray write at byte .* of argument 0"),
        ("load", "load", "ldrb(r4, [r0, 0])", "ldrh(r4, [r0, 0])", "unaligned read"),
        ("transpose", "transpose", "mov(r11, r7)", "nop()", "does not restore r11"),
        ("load", "load", "b(END)", "b(END)\n    nop()", "no case reaches"),
    ],
)
def test_a_wrong_loop_fails(module, name, right, wrong, verdict):
    with pytest.raises(AssertionError, match=verdict):
        compare(module, name, source_of(module + "_thumb").replace(right, wrong))


def test_a_loop_without_cases_fails(monkeypatch):
    monkeypatch.delattr(kernel_cases, "load")
    with pytest.raises(AssertionError, match="no cases for load"):
        compare("load", "load", source_of("load_thumb"))


def test_viper_that_needs_micropython_is_told_so():
    [halve] = compile_functions("@micropython.viper\ndef halve(n: int) -> int: return n // 2").values()
    with pytest.raises(Fault, match="MicroPython's runtime"):
        call(halve, [4])


@only_emu
def test_an_arm_core_runs_the_thumb_loops(rig):
    assert rig.value("ucsled._pixels.sequence.kernels.__name__").endswith("frame_thumb")
