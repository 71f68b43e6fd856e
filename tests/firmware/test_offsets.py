"""A `const` folds only within its file, so each file names the fields of the kernels' arrays again. They must agree."""

import ast

import pytest

from rig import ROOT

FIRMWARE = ROOT / "firmware" / "ucsled"
SELECTION = "COUNT FIRST STEP"
# For each array: its fields in order, with | between the names of one and - for a nameless one; and its files.
ARRAYS = {
    "a pipeline's params": (
        f"{SELECTION} DEPTH COLOURS SOURCE PHASE ROUNDING_MASK ROUNDING EXTRACT_WHITE GAINS - - - SHIFTS",
        "_kernels/frame _kernels/wide _wire/colour _wire/wide _wire/uneven _wire/segment_encoder _wire/bank_encoder",
    ),
    "a buffer's params": (
        f"{SELECTION} OFFSET LAYOUT|COLOURS STRIDE SHIFT|AMOUNT",
        "_kernels/load _kernels/widen _kernels/paint _kernels/shade _pixels/loading _pixels/painting _grid/runs",
    ),
    "a span": (
        f"{SELECTION} DEPTH COLOURS",
        "_pixels/buffer _pixels/sequence _pixels/painting _matrix _kernels/places",
    ),
    "a ramp": (
        "COUNT FIRST HUE HUE_CHANGE SATURATION SATURATION_CHANGE VALUE VALUE_CHANGE",
        "_kernels/draw _pixels/drawing",
    ),
    "spread's params": (f"{SELECTION} FROM REPEATS", "_kernels/spread _wire/segment_encoder"),
    "transpose's params": ("ROWS ROW_BYTES PIXEL_BYTES WIDTH FROM", "_kernels/transpose _wire/bank_encoder"),
    "the sums": ("FIRST SECOND THIRD POSITION", "_kernels/sums"),
    "a port": ("SET CLEAR DATA CLOCK STOP SPINS", "_kernels/four_line _fade/shifter"),
    "a grid's shape": ("VERTICAL LINE_COUNT LENGTH PIECE_LENGTH PIECES", "_matrix _grid/rectangle _grid/window"),
    "a segment's run": ("LANE START STOP FIRST COUNT GROUP REVERSE TINT", "_wire/segments"),
    "the same, in the encoder": (
        "RUN_LANE RUN_START RUN_STOP RUN_FIRST RUN_COUNT RUN_GROUP RUN_REVERSE RUN_TINT",
        "_wire/segment_encoder",
    ),
    "the layouts": ("- WORD RGB565 RGB RGBW", "_pixels/loading _kernels/load _grid/runs"),
}


def fields_in(source):
    """Thumb counts in bytes, and writes a field as `4 * index`."""
    found = {}
    for node in ast.parse(source).body:
        if isinstance(node, ast.Assign) and ast.unparse(node.value).startswith("const("):
            index = ast.unparse(node.value.args[0]).removeprefix("4 * ")
            found[node.targets[0].id.lstrip("_")] = int(index) if index.isdigit() else None
    return found


def misplaced(source, fields):
    wanted = {name: index for index, names in enumerate(fields.split()) for name in names.split("|")}
    return [name for name, index in fields_in(source).items() if wanted.get(name, index) != index]


def with_twins(files):
    paths = (FIRMWARE / f"{name}{ending}.py" for name in files.split() for ending in ("", "_thumb"))
    return [path for path in paths if not path.stem.endswith("_thumb") or path.exists()]


@pytest.mark.parametrize("array", ARRAYS)
def test_every_file_has_the_fields_in_their_places(array):
    fields, files = ARRAYS[array]
    for path in with_twins(files):
        assert misplaced(path.read_text("utf-8"), fields) == [], path.name


def test_no_file_with_such_fields_is_left_out():
    listed = {path for _, files in ARRAYS.values() for path in with_twins(files)}
    having = {path for path in FIRMWARE.rglob("*.py") if {"COUNT", "FIRST"} & fields_in(path.read_text("utf-8")).keys()}
    assert having <= listed


def test_a_misplaced_field_is_found():
    assert misplaced("_COUNT = const(0)\n_STEP = const(4 * 1)\n_OTHER = const(9)", SELECTION) == ["STEP"]
