"""Finds the firmware and the PIO sources: inside an installed wheel, or in the checkout."""

from pathlib import Path

_PACKAGED = Path(__file__).parent / "_data"
ROOT = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[2]
FIRMWARE = ROOT / "firmware" / "ucsled"
EXAMPLES = ROOT / "firmware" / "examples"
PIO = ROOT / "pio"


def source_names() -> list[str]:
    """The path of each firmware file within its package."""
    return sorted(path.relative_to(FIRMWARE).as_posix() for path in FIRMWARE.rglob("*.py"))
