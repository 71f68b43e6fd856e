import base64
import json
import random
import re

import numpy as np
import pytest
from PIL import Image

import ucsled_host
from shows import fseq
from ucsled_host.boards.board import joined
from ucsled_host.boards.board_file import board_from_settings, read_board
from ucsled_host.errors import UcsledError

SIM = ["--port", "sim", "--json"]
# Pixels 2 and 5 are unused.
SHAPE = [[4, -1, 3], [-1, 0, 1]]
LEDMAP = '{"n": "Ring", "width": 3, "height": 2, "map": [4, -1, 3, -1, 0, 1]}'
COMPRESSED = '<custommodel parm1="3" parm2="2" CustomModelCompressed="5,0,0;4,0,2;1,1,1;2,1,2"/>'
TREE = '<model DisplayAs="Tree 180" parm1="1" parm2="6" parm3="3" exportFirstStrand="2" Dir="R"/>'


@pytest.fixture
def board(tmp_path):
    def write(text, keys="", count="[4, 2]", encoding="utf-8"):
        (tmp_path / "maps").mkdir(exist_ok=True)
        (tmp_path / "maps" / "shape").write_bytes(text.encode(encoding))
        strip = f'[[strip]]\nchip = "UCS1904"\npin = 2\ncount = {count}'
        (tmp_path / "board.toml").write_text(f'format = 1\n{strip}\n[matrix]\nmap = "maps/shape"\n{keys}')
        return tmp_path / "board.toml"

    return write


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (LEDMAP, ""),
        ('\r\n{"map": [4, -1, 3, -7, 0, 1, -1]}', "width = 3\nheight = 2"),
        ('{"map": [4, -1, 3, -1, 0, 1]}', "width = 3"),
        ('{"height": 2, "map": [4.0, -1, 3, -1, 0, 1]}', ""),
        ('{"width": "3", "height": 2.0, "map": ["4", "-1", 3, -1, 0, 1]}', ""),
        (COMPRESSED, "width = 3"),
        ('<?xml version="1.0" encoding="UTF-8"?>\n<custommodel name="B\u00fc & C" CustomModel="5,,4;0, 1,2"/>', ""),
        ('<models><model CustomWidth="3" CustomHeight="2" CustomModel="5,,4;,1,2"><subModel/></model></models>', ""),
        ('<custommodel Depth="3" CustomModel="5;|;1|4;2"/>', ""),
    ],
)
def test_forms_of_one_shape(board, text, keys, encoding):
    assert read_board(board(text, keys, encoding=encoding)).matrix.indices().tolist() == SHAPE


@pytest.mark.parametrize(
    ("attributes", "rows"),
    [
        ('DisplayAs="Horiz Matrix" parm2="6" parm3="2"', [[5, 4, 3], [0, 1, 2]]),
        ('DisplayAs="Horiz Matrix" parm2="6" parm3="2" Dir="R" StartSide="T"', [[2, 1, 0], [3, 4, 5]]),
        ('DisplayAs="Horiz Matrix" parm2="6" parm3="2" NoZig="true"', [[3, 4, 5], [0, 1, 2]]),
        ('DisplayAs="Horiz Matrix" parm2="2" CustomModel="2,1"', [[0, 1]]),
        ('DisplayAs="Vert Matrix" parm2="6" parm3="3"', [[1, 2, 5], [0, 3, 4]]),
        # Each string starts on the same side.
        ('DisplayAs="Vert Matrix" parm1="2" parm2="6" parm3="3"', [[1, 2, 5, 7, 8, 11], [0, 3, 4, 6, 9, 10]]),
        # The fifth node of each string fills no strand.
        ('DisplayAs="Vert Matrix" parm1="2" parm2="5" parm3="2"', [[1, 2, 6, 7], [0, 3, 5, 8]]),
        ('DisplayAs="Vert Matrix" parm2="2" parm3="9"', [[0, 1]]),
        ('DisplayAs="Matrix" NumStrings="2" parm1="9" NodesPerString="2" StrandsPerString="0"', [[2, 3], [0, 1]]),
        ('DisplayAs="Matrix" Vertical="true" NumStrings="2" NodesPerString="2" Dir="R"', [[3, 1], [2, 0]]),
        ('DisplayAs="Matrix" parm2="10" parm3="2" AlternateNodes="true"', [[5, 9, 6, 8, 7], [0, 4, 1, 3, 2]]),
        ('DisplayAs="Matrix" parm2="4" AlternateNodes="true" Dir="R"', [[2, 1, 3, 0]]),
        *(
            (f'DisplayAs="{kind}" parm2="4" parm3="2" StringType="GRB Nodes"', [[1, 2], [0, 3]])
            for kind in ("Tree", "Tree 360", "Tree 90", "Tree Flat", "Tree Ribbon")
        ),
        ('DisplayAs="Tree" parm2="4" parm3="2" StrandDir="Horizontal" exportFirstStrand="2"', [[3, 2], [0, 1]]),
        ('DisplayAs="Tree" parm1="3" parm2="2" exportFirstStrand="2"', [[5, 1, 3], [4, 0, 2]]),
    ],
)
def test_matrix_or_tree_lies_as_in_xlights(board, caplog, attributes, rows):
    path = board(f"<models><model {attributes}/></models>", count=12)
    assert read_board(path).matrix.indices().tolist() == rows
    assert not caplog.messages


@pytest.mark.parametrize(
    ("models", "rows"),
    [
        ('<model name="Star" CustomModel="5,,4;,1,2"/><model name="Wall" DisplayAs="Vert Matrix"/>', SHAPE),
        ('<model name="Eave" DisplayAs="Single Line"/><model name="Star" DisplayAs="Tree 360" parm1="2"/>', [[0, 1]]),
    ],
)
def test_whole_layout_gives_its_one_model_with_a_note(board, caplog, models, rows):
    assert read_board(board(f"<xrgb><models>{models}</models></xrgb>")).matrix.indices().tolist() == rows
    [note] = caplog.messages
    assert "'Star'" in note
    assert "ucsled import" in note


@pytest.mark.parametrize(
    ("keys", "rows"),
    [
        ("", [[0, 1, -1, 3], [6, -1, 5, 4]]),
        ("serpentine = false", [[0, 1, -1, 3], [4, -1, 5, 6]]),
        ('start = "bottom-right"\nvertical = true', [[5, 4, -1, 1], [6, -1, 3, 0]]),
        ("panels = [2, 1]", [[0, 1, -1, 4], [2, -1, 6, 5]]),
    ],
)
def test_gap_file_lies_over_the_wiring(board, caplog, keys, rows):
    path = board("[1,1,0,1,\n 1,-1,1,1]", f"width = 4\nheight = 2\n{keys}", count=7)
    assert read_board(path).matrix.indices().tolist() == rows
    assert not caplog.messages


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("[1, -1, 1, 1]", "the rest is ignored"),
        (f"[2, -7, {10**30}]", "above 1 count as 1"),
        ("[1, -1, 1,]", "not JSON"),
    ],
)
def test_odd_gap_file_is_read_as_in_wled_with_a_note(board, caplog, text, note):
    assert read_board(board(text, "width = 3\nheight = 1")).matrix.indices().tolist() == [[0, -1, 1]]
    assert note in caplog.text


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ('{"width": 3, "height": 2, "map": [4, -1, 3, -1, 0, 1, 2, 5, 99]}', "the rest is no part of the matrix"),
        (f'{{"width": 3, "map": [4, 6, 3, {10**30}, 0, 1]}}', "the places of the others are gaps"),
        ('{"width": 3, "map": [4.9, -1.5, 3, -1, 0.5, 1]}', "lose their fractions"),
        ('{"width": 3, "map": [4, -1, 3, -1, 0, 1,\n],}', "not JSON"),
        ('{"width": 3, "map": [04, -01, +3, -1, 00, 01]}', "not JSON"),
        ('// Ring\n{"width": 3, "map": [4, -1, 3, // row [0], left\n-1, /* first */ 0, 1]}', "not JSON"),
        ("{width: 3, 'height': '2', map: [4, -1, 3, -1, 0, 1]}", "not JSON"),
        ('{"map": [4, -1, 3, -1, 0, 1] "width": 3} and more', "not JSON"),
        ('{"width": 3, "map": [4, -1, 3, -1, 0, 1', "not JSON"),
    ],
)
def test_odd_ledmap_is_taken_as_by_wled_with_a_note(board, caplog, text, note):
    assert read_board(board(text)).matrix.indices().tolist() == SHAPE
    assert len(caplog.messages) == 1 and note in caplog.text


@pytest.mark.parametrize("text", ['{"width": 3, "height": 2}', '{"width": 3, "map": []}'])
def test_ledmap_without_entries_runs_row_by_row(board, text):
    assert read_board(board(text)).matrix.indices().tolist() == [[0, 1, 2], [3, 4, 5]]


def test_gap_file_may_reach_past_the_strips(board, caplog):
    assert read_board(board("[1, 0, 1]", "width = 3\nheight = 1", count=2)).matrix.indices().tolist() == [[0, -1, -1]]
    assert "it needs 3 pixels, and the strips have 2" in caplog.text


def test_ledmap_without_a_size_is_a_row_and_a_short_one_goes_on_in_order(board):
    assert read_board(board('{"map": [2, 1, 0]}')).matrix.indices().tolist() == [[2, 1, 0]]
    assert read_board(board('{"map": [1, 0]}', "width = 4\nheight = 2")).matrix.indices().tolist() == [
        [1, 0, 2, 3],
        [4, 5, -1, -1],
    ]


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ('{"map": [6, 7]}', "", "places no pixel"),
        ('{"map": [0, null]}', "", "entry 2 of its map is null"),
        ('{"map": [0, 1e999]}', "", "entry 2 of its map is Infinity"),
        ('{"map": [0, 1 2]}', "", 'entry 2 of its map is "1 2"'),
        ('{"map": [0,, 2]}', "", 'entry 2 of its map is ""'),
        ('{"map": [0], "width": "wide"}', "", 'its width is "wide"'),
        ('{"map" [0, 1]}', "", "not JSON"),
        ('{"n": "Ring"}', "", "a ledmap lists its pixels as"),
        ("[1, 1, -1]", "", "a ledmap lists its pixels as"),
        ('{"map": [-1]}', "", "places no pixel"),
        ('{"map": [0], "width": 60000, "height": 60000}', "", "too large"),
        (LEDMAP, "width = 2", "its width is 3, and the board file's 2"),
        (LEDMAP, "serpentine = true", "leave serpentine out"),
        ('<starmodel parm1="3"/>', "", "Export as Custom"),
        (COMPRESSED, "panels = [1, 1]", "leave panels out"),
        ('<matrixmodel parm1="2" parm2="4"/>', "", "it needs 8 pixels, and the strips have 6"),
        ('<matrixmodel parm1="999999999999999999" parm2="999999999999999999"/>', "", "too large"),
        ('<matrixmodel parm1="0"/>', "", "0 strings of 1 nodes make no pixel"),
        ('<treemodel NodesPerString="many"/>', "", "NodesPerString: 'many' is not a whole number"),
        ('<treemodel StringType="3 Channel RGB"/>', "", "'3 Channel RGB', which light as a whole"),
        ("<xrgb><treemodel/><matrixmodel/></xrgb>", "", "you mean. `ucsled import` reads"),
        ("[1, 1, -1]", "width = 3", "gap file, which needs width and height"),
        ("[1, 1, -1]", "width = 2\nheight = 2", "3 entries, and 2 x 2 has 4 places"),
        ("[[1, 1], [1, 1]]", "width = 2\nheight = 2", "entry 1 of its map is [1, 1]"),
        ("[0, -1]", "width = 2\nheight = 1", "places no pixel"),
        ("[1]", "width = 60000\nheight = 60000", "too large"),
        ('<a><b CustomModel="1"/><b CustomModel="1"/></a>', "", "2 custom models"),
        ('<custommodel CustomModel="1,x"/>', "", "'x' is not a whole number"),
        ('<custommodel CustomModelCompressed="1,0"/>', "", "not a node, a row and a column"),
        ("<custommodel", "", "not XML"),
        ("1,2,3", "", "neither a WLED"),
        ("", "", "it is empty"),
    ],
)
def test_mistake_is_named(board, text, keys, message):
    with pytest.raises(UcsledError, match=re.escape(message)):
        read_board(board(text, keys))


@pytest.mark.parametrize("whole", [LEDMAP, COMPRESSED, TREE])
def test_seeded_damage_is_refused_or_stays_within_the_strips(board, whole):
    rng, refused = random.Random(4), 0
    for _ in range(300):
        at = rng.randrange(len(whole))
        try:
            matrix = read_board(
                board(whole[:at] + rng.choice('-9,;|"[e ') * rng.randrange(25) + whole[at + 1 :])
            ).matrix
        except UcsledError:
            refused += 1
        else:
            assert matrix.pixels <= 6
    assert 100 < refused < 300


def test_a_maps_name_may_hold_any_space(board):
    path = board(LEDMAP)
    (path.parent / "maps" / "shape").rename(path.parent / "玄関\u3000左")
    path.write_text(path.read_text().replace("maps/shape", "玄関\u3000左"), "utf-8")
    assert read_board(path).matrix.indices().tolist() == SHAPE


def test_map_is_read_back_from_what_deploy_stores(board):
    read = read_board(board(LEDMAP))
    assert board_from_settings(json.loads(read.files()["ucsled.json"]), read.files().get) == read
    assert read.files()["ucsled.map"] == bytes.fromhex("000000000400 000002000300 010001000000 010002000100")


def test_picture_follows_the_map_and_the_report_draws_its_shape(ucsled, board, tmp_path):
    rows = np.arange(1, 19, dtype=np.uint8).reshape(2, 3, 3)
    Image.fromarray(rows).save(tmp_path / "picture.png")
    (tmp_path / "rows.fseq").write_bytes(fseq([rows.tobytes()]))
    wanted = [[[13, 14, 15], [16, 17, 18], [0, 0, 0], [7, 8, 9], [1, 2, 3], [0, 0, 0]]]
    options = ["--board", board(LEDMAP), *SIM, "--report", tmp_path / "report.html"]
    assert ucsled("play", tmp_path / "rows.fseq", "--as-picture", *options)["frames"] == wanted
    assert ucsled("deploy", "--show", tmp_path / "picture.png", *options)["frames"] == wanted
    assert ucsled("play", tmp_path / "picture.png", *options)["frames"] == wanted
    drawn = base64.b64decode(re.search(r'"pixels": "(.*?)"', (tmp_path / "report.html").read_text())[1])
    assert (np.frombuffer(drawn, np.uint8).reshape(-1, 2, 3, 4)[-1, ..., 3] > 0).tolist() == [[1, 0, 1], [0, 1, 1]]


def test_prop_on_a_fine_grid_is_drawn_small(ucsled, board, tmp_path):
    path = board('<custommodel parm1="600" parm2="900" CustomModelCompressed="1,0,0;2,899,599;3,400,20"/>')
    ucsled("fill", "red", "--board", path, *SIM, "--gif", tmp_path / "seen.gif")
    with Image.open(tmp_path / "seen.gif") as seen:
        assert seen.size == (40 * 12, 60 * 12)


def test_scripts_matrix_follows_the_map(board, port):
    source = """
import ucsled.board
strips = ucsled.board.strips()
strips[0].fill(0x090909)
matrix = ucsled.board.matrix(strips)
matrix.load(bytes(range(1, 19)))
strips[0].show()
for x in range(3):
    matrix[x, 0] = x + 1
strips[0].show()
print(matrix.width, matrix.height, matrix[1, 0], matrix[2, 1])
try:
    matrix[3, 0] = 1
except IndexError as error:
    print(error)
"""
    result = ucsled_host.run(source=source, board=board(LEDMAP), port=port)
    assert result.frames == [
        [(13, 14, 15), (16, 17, 18), (9, 9, 9), (7, 8, 9), (1, 2, 3), (9, 9, 9)],
        [(13, 14, 15), (16, 17, 18), (9, 9, 9), (0, 0, 3), (0, 0, 1), (9, 9, 9)],
    ]
    assert result.output.splitlines() == ["3 2 (0, 0, 0) (16, 17, 18)", "(3, 0) is outside the 3 x 2 matrix"]


def test_matrices_of_several_picos_lie_below_each_other(board):
    first, second = read_board(board(LEDMAP)), read_board(board('{"map": [1, 0]}'))
    assert joined([first, second]).matrix.indices().tolist() == [*SHAPE, [7, 6, -1]]
