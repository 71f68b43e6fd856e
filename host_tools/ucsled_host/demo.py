"""`make demo`: runs every example on `sim`, checks each pulse, and writes one report."""

import sys
from pathlib import Path

from rich.console import Console

from .chips.recording import Recording
from .cli.outputs import SOURCES
from .device.script import Script, run_script
from .device.session import Target
from .report.page import Section, write_page
from .report.reel import Reel
from .report.terminal import Preview, print_faults, print_margins
from .sources import EXAMPLES

_SECONDS = 3


def main(page: Path) -> bool:
    """Whether all was well."""
    console, sections = Console(highlight=False, markup=False, soft_wrap=True), []
    for script in sorted(EXAMPLES.glob("*.py")):
        console.rule(script.name)
        reel = Reel()
        recording = Recording([reel, Preview(console, None, moving=False)])
        run_script(Target("sim", recording=recording), Script.read(script), sys.stdout.write, _SECONDS)
        recording.finish()
        sections.append(Section(script.name, recording, reel))
    tracks = [track for section in sections for track in section.recording.tracks]
    unchecked = [each.title for each in sections if not each.recording.checked or each.recording.silent]
    console.rule("Timing, emulated")
    print_margins(console, tracks)
    if unchecked or not sections:
        console.print(f"Nothing was sent to a strip of {', '.join(unchecked) or EXAMPLES}.")
        return False
    print_faults(console, tracks)
    page.parent.mkdir(parents=True, exist_ok=True)
    write_page(page, "ucsled demo", SOURCES["sim"], sections)
    console.print(f"Open {page} to see the strips move.")
    return not any(section.recording.violations for section in sections)


if __name__ == "__main__":
    sys.exit(not main(Path(sys.argv[1])))
