"""What `plan` passes must start: seeded boards of every kind, each as large as `plan` allows."""

import bisect
import json
import random

import numpy as np
import pytest
from PIL import Image

from rig import ROOT, only_emu
from ucsled_host.boards.board_file import read_board
from ucsled_host.boards.effects import EFFECTS
from ucsled_host.device import deploy
from ucsled_host.device.deployed import stored_board
from ucsled_host.device.session import Target, session
from ucsled_host.errors import UcsledError
from ucsled_host.media.look_shows import with_packed_shows
from ucsled_host.media.stored import pack
from ucsled_host.plan.capacity import free_bytes, needed_bytes, spare_for_show

CHIPS = ['"UCS1904"', '"UCS1904"', '"UCS2904B"', '"UCS3903"\ndepth = 10', '"UCS8904B"']
STEP = 16  # pixels of a lane, and a matrix's rows
PLAIN_SEEDS, LOOK_SEEDS = range(12), (100, 105, 113, 115)


def random_looks(rng, pixels, width, folder):
    """`width` is that of the matrix, if there is one."""
    Image.new("RGB", (4, 4), "teal").save(folder / "logo.png")
    Image.new("RGB", (4, 4), "teal").save(folder / "logo.gif", append_images=[Image.new("RGB", (4, 4), "red")])
    zones = [None, [0, pixels // 2], [pixels // 3, pixels], *[[0, 4, width, 8]] * 2 * bool(width)]
    text = '\n[[button]]\npin = 27\npress = "next"\n[knob]\npin = 26\n'
    for _ in range(rng.randint(1, 4)):
        text += "[[look]]\n"
        for _ in range(rng.randint(1, 3)):
            layer = rng.choice(
                [
                    {"colour": "red"},
                    {"show": rng.choice(["logo.png", "logo.gif"])},
                    *[{"effect": rng.choice(EFFECTS)}] * 4,
                ]
            )
            layer |= {"zone": rng.choice(zones), "brightness": rng.choice([None, None, 0.5])}
            text += "[[look.layer]]\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in layer.items() if v)
    return text


def random_board(seed, size, folder, pico="pico"):
    """The seed picks its kind. Each lane has `size` steps."""
    rng = random.Random(seed)
    action = ("stream", "show", rng.choice(EFFECTS), rng.choice(("fire", "plasma", "rain", "nothing")))[seed % 4]
    chips, outputs = CHIPS, [[1], [1, 1, 1], [1] * 6, [4], [8, 1], [16], [10, 5]]
    if seed >= LOOK_SEEDS[0]:
        action, chips, outputs = "looks", CHIPS[:3], [[1], [1, 1], [4], [8]]
    text = f'format = 1\nboard = "{pico}"\npower_on = "{action}"\ndata_port = {json.dumps(rng.random() < 0.5)}\n'
    pin = 0
    for lanes in rng.choice(outputs):
        text += f"[[strip]]\nchip = {rng.choice(chips)}\npin = {pin}\ncount = {STEP * size}\ngamma = 2.2\n"
        text += f"lanes = {lanes}\n" * (lanes > 1) + "max_ma = 9000\n" * (rng.random() < 0.3)
        if each := rng.choice([0, 0, 0, STEP, STEP * size // 4]):
            keys = [{"count": each, "reverse": True}, {"count": each, "order": "GRB", "brightness": 0.5}]
            for lane in range(lanes):
                for at in range(STEP * size // each):
                    segment = keys[at % 2] | ({"lane": lane} if lanes > 1 else {})
                    text += "[[strip.segment]]\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in segment.items())
        pin += lanes
    width, shape = pin * size, rng.choice(["", "plain", "columns", "panels", "map"])
    if shape:
        text += f"[matrix]\nwidth = {width}\nheight = {STEP}\n"
        text += {"columns": "vertical = true", "panels": f"panels = [{size}, 2]", "map": 'map = "map.json"'}.get(
            shape, ""
        )
        (folder / "map.json").write_text(json.dumps({"map": list(reversed(range(width * STEP)))}))
    if action == "looks":
        text += random_looks(rng, width * STEP, width * bool(shape), folder)
    (folder / "board.toml").write_text(text)
    return read_board(folder / "board.toml")


def largest_board(seed, folder, pico="pico"):
    def too_large(size):
        try:
            board = random_board(seed, size, folder, pico)
        except UcsledError:  # beyond a limit of the files
            return True
        return needed_bytes(board) > free_bytes(board.pico)

    size = bisect.bisect(range(1, 1024), False, key=too_large)
    return with_packed_shows(random_board(seed, size, folder, pico))


def show_for(board):
    if board.power_on != "show":
        return None
    frame = np.full((board.pixels, board.colours().max()), 9, np.uint8)
    return pack(iter([(frame, 1)]), board, spare_bytes=spare_for_show(board))


def deploy_and_power_on(board, show):
    with session(Target("emu")) as repl:
        deploy.install(repl, board, show)
        pico = repl.port.pico
        pico.power_cycle()
        pico.output.clear()
        started_ns = pico.now_ns
        if board.power_on not in ("stream", "nothing"):
            while pico.last_edge_ns < started_ns + 1e8 and b">>>" not in pico.output:
                pico.advance()
        else:
            pico.sleep(3)
        assert b"Error" not in pico.output


@only_emu
@pytest.mark.parametrize("seed", [*PLAIN_SEEDS, *LOOK_SEEDS])
def test_the_largest_board_that_plan_passes_starts(port, tmp_path, seed):
    board = largest_board(seed, tmp_path)
    deploy_and_power_on(board, show_for(board))


@pytest.mark.parametrize("name", ["shop", "eaves"])
def test_the_recipes_leave_room_for_more_looks(name):
    board = read_board(ROOT / f"examples/{name}.toml")
    assert needed_bytes(with_packed_shows(board)) == needed_bytes(board) < free_bytes(board.pico) - 20_000


ICICLES = "[[strip.segment]]\ncount = 4\n[[strip.segment]]\ncount = 4\nreverse = true\n"
PANELS = "lanes = 8\ncount = 1344\n[matrix]\nwidth = 168\nheight = 64\npanels = [21, 8]"
MAPPED = 'lanes = 8\ncount = 1216\n[matrix]\nwidth = 152\nheight = 64\nmap = "map.json"'


def board_with(folder, power_on, keys):
    (folder / "map.json").write_text(json.dumps({"map": list(reversed(range(152 * 64)))}))
    (folder / "board.toml").write_text(
        f'format = 1\npower_on = "{power_on}"\n[[strip]]\nchip = "UCS1904"\npin = 2\n{keys}'
    )
    return read_board(folder / "board.toml")


@only_emu
def test_hundreds_of_segments_start(port, tmp_path):
    board = board_with(tmp_path, "stream", ICICLES * 200)
    assert needed_bytes(board) <= free_bytes(board.pico)
    deploy_and_power_on(board, None)


@only_emu
@pytest.mark.parametrize("keys", [PANELS, MAPPED], ids=["panels", "map"])
def test_plan_and_deploy_agree_on_a_matrix_that_is_too_large(port, tmp_path, keys):
    board = board_with(tmp_path, "plasma", keys)
    assert needed_bytes(board) > free_bytes(board.pico)
    with pytest.raises(UcsledError, match=r"runs out of memory.*use fewer pixels"):
        deploy_and_power_on(board, None)


@only_emu
def test_a_kept_show_that_no_longer_fits_is_refused_and_the_old_set_up_stays(port, tmp_path):
    small = board_with(tmp_path, "show", "count = 1000")
    grown = board_with(tmp_path, "show", "segment = [{count = 1000, group = 14}]")
    with session(Target("emu")) as repl:
        deploy.install(repl, small, show_for(small))
        with pytest.raises(UcsledError, match=r"runs out of memory.*store the show again"):
            deploy.install(repl, grown)
        assert stored_board(repl) == small
