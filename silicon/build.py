"""`build.py FOLDER` makes a copy of the installed rp2040py that has a real Pico's timing. It needs a C compiler.

With FOLDER on PYTHONPATH, `emu` uses that copy. docs/performance.md says how near to a real Pico it comes.
"""

import os
import re
import shutil
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

_HERE = Path(__file__).parent
_C_FLAGS = "-O2 -g0 -fno-strict-aliasing"
_DIRECTIVES = "boundscheck=False,wraparound=False,initializedcheck=False"

_DECLARATIONS = """
cdef extern from "flash_cache.h":
    ctypedef struct FlashCache:
        unsigned long long misses, wait_cycles

cdef int step(CortexM0Core core) except -1

cdef class CortexM0Core:
    cdef readonly FlashCache cache
    cdef unsigned long long elapsed  # `cycles` also counts those of the divider
    cdef unsigned int stall_cycles, fetched_word
    cdef bint called_out
"""

# For each of rp2040py's files: patterns, and what takes their place.
_EDITS = {
    "_cortex_m0_core.pxd": [(r"^cdef class CortexM0Core:\n", _DECLARATIONS)],
    "_cortex_m0_core.pyx": [
        (r"^from rp2040py.native._bit cimport s32, u32$", 'include "core.pxi"'),
        (r"(cpdef int execute_instruction.*\n)(?:(?: {8}.*)?\n)+", r"\1        return step(self)\n\n"),
        (r"core\.rp2040\.read_uint(\d+)\(", r"load(core, \1, "),
        (r"core\.rp2040\.write_uint(\d+)\(", r"store(core, \1, "),
        (r"core\.check_condition\(", "condition_holds(core, "),
        (r"^ +core\.bl_taken\(.*\n", ""),
        (r"^( +)store\(core, 32, address, core.registers\[14\]\)$", r"\g<0>\n\1delta_cycles += PUSH_LR_CYCLES"),
        (r"delta_cycles \+= 2$", r"\g<0> + POP_PC_CYCLES"),
        (r"^( +)vector_table = self.vtor$", r"\g<0>\n\1self.stall_cycles += EXCEPTION_ENTRY_CYCLES"),
        (r"^( +)# PopStack:$", r"\1self.stall_cycles += EXCEPTION_RETURN_CYCLES"),
    ],
}


def _edit(path: Path, edits: list[tuple[str, str]]) -> None:
    text = path.read_text()
    for pattern, replacement in edits:
        text, count = re.subn(pattern, replacement, text, flags=re.MULTILINE)
        if not count:
            sys.exit(f"rp2040py has changed: its {path.name} has no {pattern}")
    path.write_text(text)


def build(folder: Path) -> None:
    native = folder / "rp2040py" / "native"
    shutil.rmtree(native.parent, ignore_errors=True)
    shutil.copytree(str(files("rp2040py")), native.parent, ignore=shutil.ignore_patterns("*.so", "*.pyd", "*.c"))
    for name in ("flash_cache.h", "core.pxi"):
        shutil.copy(_HERE / name, native)
    shutil.copy(_HERE / "loop.pyx", native / "_simulator.pyx")
    for name, edits in _EDITS.items():
        _edit(native / name, edits)
    cythonize = [sys.executable, "-m", "Cython.Build.Cythonize", "-3", "--inplace", f"--parallel={os.cpu_count()}"]
    done = subprocess.run(
        [*cythonize, "--directive", _DIRECTIVES, "rp2040py/native/*.pyx"],
        cwd=folder,
        env=os.environ | {"CFLAGS": f"{_C_FLAGS} -Irp2040py/native"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    if done.returncode:
        sys.exit(f"{done.stdout}\nThe timing model did not build. It needs a C compiler and Python's headers.")


if __name__ == "__main__":
    build(Path(sys.argv[1]))
