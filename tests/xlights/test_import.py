"""Show folders of our own writing. What each attribute means is from xLights' source."""

import json
import shlex
import socket
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest

from rig import needs_micropython
from senders import artnet, ddp, sacn
from show_folders import controller, model, network, tag
from shows import fseq
from ucsled_host.boards.board import joined
from ucsled_host.boards.board_file import amended, board_from_settings, one_strip, read_board
from ucsled_host.boards.channels import feeds, pixel_channels
from ucsled_host.network.server import PROTOCOLS

ROOT = Path(__file__).parents[2]


PORCH = (
    model("Post", ">Rail:1", wired={"reverse": 1, "groupCount": 2, "colorOrder": "GRB"}),
    model("Star", "#1:1", 4),
    model("Rail", "!Pico:1", 3, wired={"nullNodes": 1}),
    model("Window", 28, 4, 2, {"Brightness": 0}),
)
ROOF = controller("Roof", network("E131", 12))
DARK = [0, 0, 0]
PORCH_WIRE = [DARK, [13, 14, 15], [16, 17, 18], [19, 20, 21], *[[26, 25, 27]] * 2, *[[23, 22, 24]] * 2, *[DARK] * 4]


def test_the_file_is_tidy(show):
    printed = show(*PORCH, controllers=ROOF + controller("Pico", network(channels=27, KeepChannelNumbers=1)))
    post = {"count": 2, "group": 2, "reverse": True, "order": "GRB"}
    assert show.strips == [
        {"chip": "UCS1904", "pin": 2, "segment": [{"count": 3, "skip": 1, "channel": 13}, post]},
        {"chip": "UCS1904", "pin": 3, "count": 4, "brightness": 0},
    ]
    assert "# Post\n[[strip.segment]]" in show.file.read_text()
    assert "Port 1 -> pin 2: 5 pixels, Rail, Post\nPort 2 -> pin 3: 4 pixels, Window\n" in printed
    assert "Note" not in printed


@needs_micropython
def test_a_sequence_lights_each_pixel(show, ucsled):
    show(*PORCH, controllers=ROOF + controller())
    (song := show.folder / "song.fseq").write_bytes(fseq([bytes(range(1, 41))]))
    assert ucsled("play", song, "--board", show.file, "--port", "sim", "--json")["frames"][0] == PORCH_WIRE


@needs_micropython
@pytest.mark.parametrize(
    ("networks", "packets"),
    [
        ([network(KeepChannelNumbers=1)], [ddp(12, range(13, 40))]),
        ([network()], [ddp(0, range(13, 40))]),
        ([network("E131", 20, 7), network("E131", 7, 8)], [sacn(7, range(13, 33)), sacn(8, range(33, 40))]),
        ([network("ArtNet", 512, 0)], [artnet(0, range(13, 41))]),
    ],
    ids=["kept", "ddp", "sacn", "artnet"],
)
def test_the_printed_bridge_command_runs(show, ucsled, monkeypatch, networks, packets):
    printed = show(*PORCH, controllers=ROOF + controller("Pico", *networks))
    words = shlex.split(next(line for line in printed.splitlines() if "ucsled bridge" in line))
    protocol = PROTOCOLS[words[words.index("--protocol") + 1]]
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        monkeypatch.setattr(protocol, "port", probe.getsockname()[1])

    def send(*_):
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
            for packet in packets:
                sender.sendto(packet, ("127.0.0.1", protocol.port))

    monkeypatch.setattr("ucsled_host.cli.bridge.print_settings", send)
    monkeypatch.setattr("ucsled_host.network.sources.PATIENCE_S", 60)
    assert ucsled(*words[1:], "--port", "sim", "--frames", 1, "--seconds", 60, "--json")["frames"] == [PORCH_WIRE]


@pytest.mark.parametrize(
    ("networks", "said"),
    [
        ([network("E131", 3, 1), network("E131", 510, 2)], "universe 1 has 3 channels and 2 has 510"),
        ([network("E131", 3, 1), network("E131", 3, 5)], "universe 5 follows 1"),
        ([network("E131", 510, 0)], "E131 has no universe 0"),
        ([network("ZCPP")], "its protocol is ZCPP"),
    ],
)
def test_what_the_bridge_cannot_take_is_named(show, networks, said):
    printed = show(model(), controllers=controller("Pico", *networks))
    show.notes(printed, said)
    assert "ucsled bridge" not in printed


def test_unused_universes_may_differ_and_the_address_is_explained(show):
    networks = (network("E131", size, at, "192.0.2.1") for at, size in enumerate((9, 300, 300, 512), 1))
    printed = show(model(start=10, nodes=150), controllers=controller("Pico", *networks, ActiveState="Inactive"))
    assert "--protocol sacn --universe 2 --universe-size 300 --first-channel 10\n" in printed
    assert "xLights sends to 192.0.2.1" in printed and "--listen" in printed and "not active" in printed


OTHERS = (
    controller("Off", network("E131", 600, 5, "192.0.2.1"), ActiveState="Inactive")  # which holds only 512
    + controller("Gap", network("NULL", 8), Type="Null")
    + controller("Dimmers", network("DMX", 80, 250000), Type="Serial")
)


@pytest.mark.parametrize(
    ("start", "channel"),
    [
        ("700", 700),
        ("!Pico:4", 604),
        ("!Gap:100", 612),
        ("#6:2", 1112),
        ("#5:700", 700),
        ("#127.0.0.1:5:7", 607),
        (">Far: end:1", 822),
        ("<Far: end:4", 825),
        ("@Far: end:-5", 810),
        ("@ Custom :1", 906),
    ],
)
def test_start_channels(show, start, channel):
    show(
        model("It", start),
        model("Far: end", ">First:1", port=0),
        model("First", 801, 5, port=0),
        model("Custom", 900, port=0, DisplayAs="Custom", CustomModel="3,,5"),
        controllers=OTHERS + controller("Pico", network("E131", 510, 5), network("E131", 510, 6)),
    )
    assert show.runs == [(channel, 2)]


@pytest.mark.parametrize(("start", "channel"), [("3:4", 334), ("#12:1", 231), ("!More:2", 332)])
def test_a_folder_from_before_controllers(show, start, channel):
    lines = (
        network("NULL", 30)
        + network("E131", 100, 10, NumUniverses=3, Description="Pico")
        + network("E131", 100, 13, Description="More")
    )
    old = tag("model", name="A", DisplayAs="Tree 180", parm2=4, StartChannel=start, ControllerConnection="WS2811:3:x=1")
    printed = show(old, controllers=lines)
    assert show.runs == [(channel, 4)]
    assert "channels 31 to 430" in printed and "Port 3" in printed and '"x=1"' in printed


@pytest.mark.parametrize(
    ("kind", "attributes", "counts"),
    [
        ("Single Line", {"NumStrings": 2, "NodesPerString": 5, "LightsPerNode": 3}, [5, 5]),
        ("Single Line", {"parm1": 2, "parm2": 50, "StringType": "3 Channel RGB"}, [1, 1]),
        ("Arches", {"parm1": 3, "parm2": 5}, [15]),
        ("Arches", {"NumArches": 3, "NodesPerArch": 12, "LayerSizes": "3,4,5"}, [12]),
        ("Candy Canes", {"NumCanes": 2, "NodesPerCane": 7}, [14]),
        *((kind, {"parm1": 2, "parm2": 9, "parm3": 5}, [9, 9]) for kind in ("Circle", "Star", "Wreath", "Icicles")),
        *((kind, {"parm1": 2, "parm2": 9, "parm3": 2}, [9, 8]) for kind in ("Vert Matrix", "Tree Flat", "Sphere")),
        ("Spinner", {"parm1": 2, "parm2": 4, "parm3": 3}, [12, 12]),
        ("Window Frame", {"TopNodes": 3, "SideNodes": 5, "BottomNodes": 1}, [14]),
        ("Cube", {"parm1": 2, "parm2": 3, "parm3": 4, "Strings": 2}, [12, 12]),
        ("Poly Line", {"parm2": 9, "DropPattern": "3,-4"}, [10]),
        ("Poly Line", {"NumPoints": 3, "Seg1": 2, "Seg2": 3, "Seg3": 9, "DropPattern": "1,2"}, [7]),
        ("Poly Line", {"parm2": 10, "PolyStrings": 2, "PolyNode1": 1, "PolyNode2": 4}, [3, 7]),
        ("MultiPoint", {"NumPoints": 7}, [7]),
        ("Custom", {"CustomModel": "1,,2;,9,|4,4,"}, [9]),
        ("Custom", {"CustomModelCompressed": "1,0,70;2,1,0;4,1,1;3,80,2", "CustomStrings": 2}, [2, 2]),
        ("Custom", {"CustomModel": "1,2,3,4", "CustomStrings": 2, "String1": 1, "String2": 4}, [3, 1]),
        ("Custom", {"CustomModel": "1,2,3,4", "CustomStrings": 2, "NodeStart1": 4, "NodeStart2": 1}, [1, 3]),
        ("Image", {"parm2": 50}, [1]),
        ("Label", {}, [1]),
    ],
)
def test_each_kind_of_model(show, kind, attributes, counts):
    show(model("A", DisplayAs=kind, **attributes), model("B", ">A:1", 1, port=9))
    assert [strip["count"] for strip in show.strips] == [*counts, 1]
    assert show.runs[-1] == (1 + 3 * sum(counts), 1)


def test_strings_with_their_own_channels_and_the_settings_of_each(show):
    starts = {"Advanced": 1, "String1": 100, "String2": "@A:31", "String3": "!Pico:10"}
    show(model("A", 100, parm1=3, wired={"nullNodes": 1}, **starts), model("B", ">A:1", port=2))
    assert show.runs == [(100, 2), (130, 2), (136, 2), (10, 2)]
    assert [strip["segment"][0]["skip"] for strip in show.strips] == [1, 1, 1]


@pytest.mark.parametrize(
    ("odd", "said", "skip"),
    [
        (model("Odd", 7, wired={"SmartRemote": 1}), "smart receiver", 0),
        (model("Odd", 7, wired={"ts": 2}), "smart Ts", 0),
        (model("Odd", 7, wired={"Protocol": "dmx"}), "protocol is DMX", 0),
        (model("Odd", 7, DisplayAs="DmxMovingHead"), "DMX fixture", 0),
        (model("Odd", 7, port=0), "it has no port", 0),
        (model("Odd", 4), "it overlaps A on their port", 0),
        (model("Odd", 1, ShadowModelFor="A"), "it overlaps A on their port", 0),
        (model("Odd", ">Odd:1"), 'counted from "Odd"', 0),
        (model("Odd", ">Even:1") + model("Even", "@Odd:1"), "circle", 0),
        (model("Odd", ">Gone:1"), '"Gone", which is no model; any model behind it on port 1', 0),
        (model("Odd", "!Gone:1"), 'controller "Gone"', 0),
        (model("Odd", "#9:1"), "universe 9", 0),
        (model("Odd", "@A:-7"), "before the first", 0),
        (model("Odd", 9000, Controller="Pico"), "not this controller's", 0),
        (model("Odd", 3001), "it starts past channel 3000", 0),
        (model("Odd", 7, Controller="No Controller"), "No Controller", 0),
        (model("Odd", 7, "many"), 'its parm2 is "many"', 0),
        (model("Odd", 7, parm1=999_999_999), "over the limit", 0),
        (model("Odd", 7, DisplayAs="Custom"), "no nodes", 0),
        (model("Odd", 7, DisplayAs="Hologram"), '"Hologram" is unknown', 0),
        (model("Odd", 7, 3, StringType="RGBW Nodes"), "has 3; if that is its chip, give it RGB Nodes", 4),
        (model("Odd", 7, 7, StringType="Node Single Color", wired={"nullNodes": 1}), "one channel", 4),
        ("".join(model(f"Odd{at}", 7 + at, DisplayAs="Channel Block") for at in range(4)), "one channel", 2),
        (model("Odd", 7, wired={"colorOrder": "RGBW", "groupCount": 3}), "no colour order RGBW", 6),
    ],
    ids=lambda value: value if isinstance(value, str) and "<" not in value else "",
)
def test_a_model_that_is_not_carried_over_is_named(show, odd, said, skip):
    printed = show(odd, model("A"), model("B", 100))
    show.notes(printed, "Odd", said)
    assert show.runs == [(1, 2), (100, 2)]
    assert sum(segment.get("skip", 0) for segment in show.strips[0]["segment"]) == skip


@pytest.mark.parametrize(
    ("odd", "said"),
    [
        (model("Odd", 4, port=2), "overlaps A on another port"),
        (model("Odd", 7, wired={"gamma": 2.2}), "gamma of 2.2 becomes 1"),
        (model("Odd", 7, port=2, wired={"gamma": "nan"}), "gamma of nan becomes 1"),
        (model("Odd", 7, wired={"brightness": 150}), "150%"),
        (model("Odd", 7, 5, wired={"zigZag": 2}), "zig zag of 2 is not kept"),
        (model("Odd", 7, wired={"Protocol": "apa102"}), "its protocol is apa102"),
        (model("Odd", 7, StringType="GRB Nodes", wired={"colorOrder": "BRG"}), "RGB Nodes and the colour order BGR"),
        (model("Odd", 7, inner=tag("dimmingCurve", tag("all", gamma="2.2", brightness=0))), "dimming curve"),
        (model("Odd", 7, ModelBrightness="dim"), "dimming curve"),
        (model("Odd", 7, Controller="Roof"), 'names the controller "Roof"'),
        (model("Odd", 2998), "past the controller's last channel"),
        (model("Odd", 7, parm1=2, DisplayAs="Arches", Advanced=1, String1=7, String2=16), "do not join up"),
    ],
    ids=lambda value: value if "<" not in value else "",
)
def test_a_model_that_is_carried_over_in_part_is_named(show, odd, said):
    printed = show(odd, model("A", nodes=2, inner=tag("dimmingCurve", tag("all", gamma="1,00", brightness=0))))
    show.notes(printed, "Odd: ", said)
    assert len(show.runs) == 2 and printed.count("Note") == 1


def test_end_nulls_zig_zag_and_the_controllers_defaults(show):
    defaults = {"DefaultBrightnessUnderFullControl": 30, "DefaultGammaUnderFullControl": "2,2"}
    zig_zag = model(nodes=6, wired={"ZigZag": 2, "nullNodes": 1, "endNullNodes": 3})
    show(zig_zag, controllers=controller(FullxLightsControl="TRUE", **defaults))
    segments = [{"count": 2, "skip": 1, "channel": 1}, {"count": 2, "reverse": True}, {"count": 2}]
    segments.append({"count": 0, "skip": 3})
    assert show.strips == [{"chip": "UCS1904", "pin": 2, "brightness": 0.3, "gamma": 2.2, "segment": segments}]
    show.file.unlink()
    show.notes(show(model(), controllers=controller(**defaults)), "Full xLights Control is off")
    assert "brightness" not in show.strips[0]


@pytest.mark.parametrize(("vendor", "start", "noted"), [("WLED", 13, True), ("WLED", 7, False), ("FPP", 13, False)])
def test_a_gap_that_the_old_controller_sends_is_noted(show, vendor, start, noted):
    printed = show(model("A"), model("B", start), controllers=controller(Vendor=vendor))
    assert ("Note" in printed) == ("B: it comes right behind A, though a WLED may send the channels 7 to 12" in printed)
    assert ("Note" in printed) == noted and show.runs == [(1, 2), (start, 2)]


def test_models_of_no_concern_get_no_note(show):
    others = model("Roof's", 3001), model("Spare", 9000, Controller="No Controller")
    assert "Note" not in show(model(), *others, controllers=controller() + ROOF)


def test_too_many_strings_are_refused_before_each_is_worked_out(show):
    huge = model(nodes=1, parm1=5001, wired={"nullNodes": "never read"})
    assert "limit of 5,000 segments" in show(huge, controllers=controller("Pico", network(channels=99_999)), status=2)


def test_four_colours(show):
    models = (
        model("A", StringType="RGBW Nodes", wired={"colorOrder": "GRB"}),
        model("B", ">A:1", StringType="WRGB Nodes"),
    )
    assert "colour order WRGB" in show(*models, options=["--chip", "UCS2904B"])
    assert show.strips[0]["segment"] == [{"count": 2, "order": "GRBW", "channel": 1}, {"count": 2}]


RGB_ON_RGBW = ["--chip", "UCS2904B", "--rgb"]


def test_an_rgb_layout_on_four_colours(show):
    models = (
        model("A", 4, 4, wired={"zigZag": 2}),
        model("White", ">A:1", 3, StringType="RGBW Nodes"),
        model("B", ">White:1", StringType="GRB Nodes"),
    )
    assert "or import with --rgb" in show(models[0], options=RGB_ON_RGBW[:2], status=2)
    show.notes(show(*models, options=RGB_ON_RGBW), "a UCS2904B with --rgb has 3", "RGB Nodes and the colour order GRBW")
    assert show.runs == [(4, 2), (10, 2), (28, 2)] and show.strips[0]["segment"][2] == {"count": 0, "skip": 3}


def test_rgb_changes_nothing_on_three_colours(show):
    show(model(), options=["--rgb"])
    assert "rgb" not in show.file.read_text() and show.runs == [(1, 2)]


@needs_micropython
@pytest.mark.parametrize("command", [["play"], ["deploy", "--show"]])
def test_a_sequence_needs_no_flag_after_an_rgb_import(show, ucsled, command):
    show(model("A", 4), model("B", ">A:1", 1, port=2), options=RGB_ON_RGBW)
    (song := show.folder / "song.fseq").write_bytes(fseq([bytes(range(1, 21))]))
    frames = ucsled(*command, song, "--board", show.file, "--port", "sim", "--json")["frames"]
    assert frames[0] == [[4, 5, 6, 0], [7, 8, 9, 0], [10, 11, 12, 0]]


def test_rgb_stays_with_its_board(show):
    show(model(), options=RGB_ON_RGBW)
    board = read_board(show.file)
    stored = board_from_settings(json.loads(board.files()["ucsled.json"]))
    assert stored == board and [len(each.channels) for each in feeds(amended(stored, {"count": 5}))] == [15]
    assert pixel_channels(joined([one_strip("UCS2904B", 1), board])).tolist() == [4, 3, 3]


def test_without_any_port_all_go_on_one(show):
    show.notes(show(model("B", 7, port=0, parm1=2), model("A", port=0)), "B, A: no model has a port")
    assert show.runs == [(1, 2), (7, 2), (13, 2)] and len(show.strips) == 1
    show.file.unlink()
    assert "A: left out" in show(model("B", 7, wired={"SmartRemote": 1}), model("A", port=0), status=2)
    assert "speaks DMX" in show(model(port=0), controllers=network("DMX", Description="Pico"), status=2)


@pytest.mark.parametrize(
    ("ports", "nodes", "options", "layout"),
    [
        (8, 2, [], [(pin, 1) for pin in range(2, 10)]),
        (8, 2, ["--pico", "Pico W", "--pin", 5], [(5, 8)]),
        (8, 1950, [], [(2, 8)]),  # as strips, they lack the memory
        (17, 2, [], [(2, 16), (18, 1)]),
        (26, 2, [], [(0, 16), (16, 7), (26, 3)]),
    ],
)
def test_banks(show, ports, nodes, options, layout):
    printed = show(
        model(nodes=nodes, parm1=ports), controllers=controller("P", network(channels=99_999)), options=options
    )
    assert [(strip["pin"], strip.get("lanes", 1)) for strip in show.strips] == layout
    assert show.runs == [(1 + 3 * nodes * at, nodes) for at in range(ports)]
    assert "not fit" not in printed


def test_a_bank_has_one_gamma(show):
    printed = show(*(model(f"M{at}", 10 * at, port=at, wired={"gamma": 1 + at % 2}) for at in range(1, 11)))
    assert [(strip.get("gamma"), strip["lanes"]) for strip in show.strips] == [(None, 5), (2, 5)]
    assert "Port 1 -> pin 7 (lane 0 of a bank): 2 pixels, M1\nPort 2 -> pin 2" in printed


def test_too_much_for_a_pico_is_noted(show):
    show.notes(show(model(nodes=20_000)), "this will not fit", "frames a second")


@pytest.mark.parametrize(
    ("models", "options", "said"),
    [
        (
            [model()],
            [],
            "2 controllers; pick one of these with --controller:\n  Pico (DDP, channels 1 to 3000)\n  Roof",
        ),
        ([model()], ["--controller", "Shed"], 'no controller "Shed"'),
        ([model()], ["--controller", "roof"], "Roof (E131, channels 3001 to 3012) has no model; give it one"),
        ([model()], ["--controller", "Pico", "--chip", "UCS2904B"], "A: left dark, as its nodes have 3 channels"),
        ([model()], ["--chip", "UCS3906"], "four lines"),
        ([model()], ["--controller", "Pico", "--pin", 23], "reserved"),
        ([model(parm1=4)], ["--controller", "Pico", "--pin", 26], "a lower --pin"),
        ([model(parm1=27)], ["--controller", "Pico"], "27 ports"),
        (
            [model(at, 9 * at, port=at, wired={"gamma": at}) for at in range(1, 10)],
            ["--controller", "Pico"],
            "9 gammas",
        ),
        ([model(wired={"nullNodes": -1})], ["--controller", "Pico"], "A: its nullNodes is -1"),
        ([model(wired={"groupCount": 99_999})], ["--controller", "Pico"], "A takes port 1 past"),
        ([model(nodes=10_002, wired={"zigZag": 2})], ["--controller", "Pico"], "limit of 5,000 segments"),
        ([model(DisplayAs="Custom", CustomModel="1", CustomStrings=10_000)] * 21, [], "200,000 strings"),
    ],
)
def test_refusals(show, models, options, said):
    assert said in show(*models, controllers=controller() + ROOF, options=options, status=2)


@pytest.mark.parametrize("controllers", [" ", tag("Controller", Name="Empty")])
def test_a_show_without_a_controller(show, controllers):
    unplaced = {"port": 0, "Controller": "No Controller"}
    models = model("B", ">A:4", **unplaced), model("A", 10, 30, **unplaced), model("Lost", "!Gone:1")
    printed = show(*models, controllers=controllers, options=[])
    show.notes(printed, "The show has no controller: its models are taken at their start channels", "Lost: left out")
    assert show.runs == [(10, 30), (103, 2)] and len(show.strips) == 1 and "ucsled bridge" not in printed


def test_without_a_controller_ports_count_and_none_can_be_picked(show):
    assert "leave --controller out" in show(model(), controllers=" ", status=2)
    assert "has no model" in show(controllers=" ", options=[], status=2)
    show(model("A", port=2), model("B", 7), controllers=" ", options=[])
    assert show.runs == [(7, 2), (1, 2)] and len(show.strips) == 2


def test_a_file_past_the_size_limit_gets_a_remedy(show):
    icicles = model("Icicles along the garage roof", nodes=9000, wired={"zigZag": 2})
    printed = show(icicles, controllers=controller("Pico", network(channels=27_000)), status=2)
    assert "250,000 bytes in a board file" in printed and "take the zig zags off the ports" in printed


def test_notes_alone_never_pass_the_size_limit(show):
    printed = show(model(), *(model(f"{at:0200}", 9, port=0) for at in range(1300)))
    assert "it has no port" in printed and "notes are too long" in show.file.read_text() and show.runs == [(1, 2)]


def test_names_stay_text(show):
    name = 'x\n[[strip]]\rpower_on = "fire"\x7f\x9b2J\u202e\u200f\u2028\t [red]é'
    printed = show(model(name), model(name + "!", 9, port=0), controllers=controller(name), options=[])
    assert tomllib.loads(show.file.read_text("utf-8")).keys() == {"format", "strip"} and len(show.strips) == 1
    show.notes(printed, r'x\n[[strip]]\rpower_on = "fire"\x7f\x9b2J\u202e\u200f\u2028\t [red]é!')
    assert all(line.isprintable() for line in printed.split("\n"))


@pytest.mark.parametrize("name", ["玄関\u3000左", "Sapin\u00a0: 1", "Auf\u200clage", "Tom's & co"])
def test_names_and_the_printed_command_can_be_pasted(show, name):
    show.file = show.folder / f"{name}.toml"
    assert f"\n  {name} (DDP" in show(model(name), controllers=controller(name) + ROOF, options=[], status=2)
    printed = show.run("--controller", name)
    words = shlex.split(next(line for line in printed.splitlines() if "ucsled bridge" in line))
    assert read_board(words[words.index("--board") + 1]).pixels == 2
    assert f"2 pixels, {name}\n" in printed and f"# Port 1: {name}\n" in show.file.read_text("utf-8")


@pytest.mark.parametrize(("name", "word"), [("a.toml", "a.toml"), ("a&b", '"a&b"'), ("a\u3000b", '"a\u3000b"')])
def test_the_printed_command_on_windows(show, monkeypatch, name, word):
    monkeypatch.chdir(show.folder)
    monkeypatch.setattr("ucsled_host.cli.import_folder.os", SimpleNamespace(name="nt"))
    show.file = Path(name)
    assert f"ucsled bridge --board {word} --protocol ddp\n" in show(model())


def test_nothing_is_overwritten(show):
    show.write(model())
    show.file.write_text("mine")
    assert "overwrites nothing" in show.run(status=2) and show.file.read_text() == "mine"
    show.file.unlink()
    show.file.symlink_to(target := show.folder / "elsewhere")
    assert "overwrites nothing" in show.run(status=2) and not target.exists()


def test_finding_the_files(show, ucsled):
    assert "has no xlights_networks.xml" in show.run(status=2)
    show.write(model())
    layout = (show.folder / "xlights_rgbeffects.xml").rename(show.folder / "xLights_RGBEffects.XML")
    ucsled("import", layout, "--chip", "UCS1904", "--output", show.file)
    assert "give the show folder" in ucsled("import", show.file, "--chip", "UCS1904", "--output", "x", status=2)
    for text, said in (("<xrgb><models>", "not XML"), ("<Networks/>", "where xLights writes <xrgb>")):
        layout.write_text(text)
        assert said in show.run(status=2)
    show.write(controllers=network("E131", NumUniverses=999_999_999))
    assert "100,000 universes" in show.run(status=2)


def test_a_chain_is_followed_to_any_depth(show):
    chain = (model(f"M{at}", f">M{at - 1}:1", 1, port=int(at == 2000)) for at in range(2000, 0, -1))
    show(*chain, model("M0", 1, 1, port=0), controllers=controller("Pico", network(channels=9000)))
    assert show.runs == [(6001, 1)]


def test_the_manual_shows_what_the_example_gives(ucsled, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/xlights.md").read_text("utf-8")
    options = ["--chip", "UCS1904", "--controller", "Garden", "--output", "garden.toml"]
    assert ucsled("import", ROOT / "examples/garden", *options) in page
    assert Path("garden.toml").read_text() in page
