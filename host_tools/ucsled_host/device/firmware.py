"""The firmware's files, compiled for the MicroPython that a board runs."""

import functools
import logging
import re
import subprocess
import tempfile
from pathlib import Path

from ..sources import FIRMWARE, source_names

FOLDER = "lib/ucsled"
_ARCHITECTURES = {2: "x64", 4: "armv6m", 5: "armv7m", 6: "armv7em", 7: "armv7emsp", 8: "armv7emdp", 11: "rv32imc"}


@functools.cache
def package_files(mpy_tag: int = 0) -> dict[str, bytes]:
    """Each file's path and bytes: `.mpy` where mpy-cross suits `sys.implementation._mpy`, else source."""
    names = source_names()
    architecture = _ARCHITECTURES.get(mpy_tag >> 10 & 15)
    if not architecture or (mpy_tag & 0xFF, mpy_tag >> 8 & 3) != _emitted_version():
        return {name: (FIRMWARE / name).read_bytes() for name in names}
    with tempfile.TemporaryDirectory() as folder:
        files, target = {}, Path(folder, "module.mpy")
        for name in (name for name in names if architecture.startswith("arm") or not name.endswith("_thumb.py")):
            _mpy_cross(f"-march={architecture}", "-s", f"ucsled/{name}", "-o", str(target), str(FIRMWARE / name))
            files[name.removesuffix(".py") + ".mpy"] = target.read_bytes()
        return files


def _emitted_version() -> tuple[int, ...]:
    try:
        match = re.search(r"mpy v(\d+)\.(\d+)", _mpy_cross("--version"))
    except (ImportError, OSError):  # it has no wheel for this computer, or its binary is for another
        logging.getLogger("ucsled").warning(
            "mpy-cross is missing or does not run on this computer, so the firmware goes on as source. "
            "It then starts more slowly, and leaves less memory for pixels."
        )
        return ()
    return tuple(map(int, match.groups())) if match else ()


def _mpy_cross(*arguments: str) -> str:
    import mpy_cross

    mpy_cross.fix_perms()
    return subprocess.run([mpy_cross.mpy_cross, *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout
