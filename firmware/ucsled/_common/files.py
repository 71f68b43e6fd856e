"""Where the files of a deploy lie.

Deploy writes a new set-up into `TRIED` and tries it there. One rename to `ACCEPTED` then makes all of it count, and its
files move to the top one by one. A file is looked for in that folder first, so a power cut never mixes two set-ups.
"""

import os

SETTINGS, STATE = "ucsled.json", "ucsled.state"
TRIED, ACCEPTED = "ucsled.new", "ucsled.next"

_first_folder = ACCEPTED


def prefer_tried() -> None:
    global _first_folder
    _first_folder = TRIED


def located(name: str) -> str:
    path = _first_folder + "/" + name
    try:
        os.stat(path)
    except OSError:
        return name
    return path
