"""What a model takes over along its port. The right values are from each vendor's uploader in xLights' source."""

import pytest

from show_folders import controller, model
from ucsled_host.boards.board_file import read_board
from ucsled_host.boards.channels import feeds

FULL = {"FullxLightsControl": "TRUE", "DefaultBrightnessUnderFullControl": 30}
V3, V4 = ({"Vendor": "Falcon", "Model": name} | FULL for name in ("F16V3", "F16V4"))
NULL = {"nullNodes": 1}


@pytest.fixture
def port(show):
    """Imports models A, B, … of two pixels each, with the given settings, on one port."""

    def run(kind, *settings, step=6):
        models = (model("ABCD"[at], 1 + step * at, wired=each) for at, each in enumerate(settings))
        return Port(show(*models, controllers=controller(**kind)), read_board(show.file))

    return run


class Port:
    def __init__(self, printed, board):
        output = board.outputs[0]
        segments, parts = output.wirings[0].segments, iter(feeds(board))
        self.printed, self.gamma = printed, output.options.get("gamma", 1)
        self.percents = [round(100 * each.brightness * output.options.get("brightness", 1)) for each in segments]
        self.orders = [each.order or output.wirings[0].order for each in segments]
        self.wire = ""
        """The number of the show's pixel on each chip, and a dot for a dark one."""
        for each in segments:
            channels = next(parts).channels[::3] if each.count else []
            chips = "".join(str(channel // 3) * each.group for channel in channels)
            self.wire += "." * each.skip + chips[:: -1 if each.reverse else 1]


@pytest.mark.parametrize(
    "second", [NULL, {"nullNodes": 0}, {"endNullNodes": 0}, {"zigZag": 0}, {"colorOrder": "GRB"}, {"Reverse": 0}]
)
@pytest.mark.parametrize(("kind", "percent"), [(V4, 30), (V4 | {"Model": "F48V5"}, 30), (V3, 100)])
def test_a_new_virtual_string_has_the_default_on_a_v4_and_the_first_on_a_v3(port, kind, second, percent):
    assert port(kind, {"Brightness": 100}, second).percents == [100, percent]


@pytest.mark.parametrize(
    ("first", "step", "percent"),
    [({}, 6, 80), ({}, 9, 30), ({"Reverse": 1}, 6, 30), ({"zigZag": 2}, 6, 30), ({"endNullNodes": 1}, 6, 30)],
)
def test_what_ends_a_virtual_string(port, first, step, percent):
    assert port(V4, {"Brightness": 80} | first, {}, step=step).percents[-1] == percent


@pytest.mark.parametrize(
    ("kind", "percents", "orders", "wire"),
    [
        (V4, [80, 50, 50, 30], ["BGR", "GRB", "GRB", "GRB"], "0122334455.6677"),
        (V3, [80, 50, 50, 80], ["BGR", "GRB", "GRB", "BGR"], "0122334455.67"),
        (V3 | {"Model": "F48"}, [80, 50, 50, 80], ["BGR", "GRB", "GRB", "BGR"], "0122334455.67"),
        (V4 | {"Model": "PiCap V2"}, [80, 50, 30, 30], ["BGR", "GRB", "RGB", "RGB"], "01223345.67"),
        (FULL | {"Vendor": "KulpLights"}, [80, 50, 30, 30], ["BGR", "GRB", "RGB", "RGB"], "01223345.67"),
        (FULL | {"Vendor": "Advatek"}, [80, 50, 80, 80], ["BGR"] * 4, "01234567"),
        ({"Vendor": "LOR", "Model": "PixCon 16"}, [80, 50, 80, 80], ["BGR"] * 4, "01234567"),
        ({"Vendor": "Minleon"}, [80, 50, 50, 80], ["BGR", "GRB", "GRB", "GRB"], "0122334455.6677"),
        ({}, [80, 50, 50, 50], ["BGR", "GRB", "RGB", "RGB"], "01223345.67"),
    ],
)
def test_four_models_on_a_port(port, kind, percents, orders, wire):
    second = {"Brightness": 50, "colorOrder": "GRB", "groupCount": 2}
    found = port(kind, {"Brightness": 80, "colorOrder": "BGR"}, second, {}, NULL)
    assert (found.percents, found.orders, found.wire) == (percents, orders, wire)


@pytest.mark.parametrize(("kind", "gamma"), [(V4, 1), (V3, 2), ({"Vendor": "HinksPix"}, 2), ({}, 2)])
def test_gamma(port, kind, gamma):
    assert port(kind, {"gamma": 2}, NULL, {}).gamma == gamma


@pytest.mark.parametrize(
    ("kind", "wire"),
    [
        *(
            ({"Vendor": vendor}, ".543210")
            for vendor in ("WLED", "RGB2Go", "Wasatch Pixels", "HinksPix", "HolidayCoro", "SanDevices", "Advatek")
        ),
        (V4, ".105432"),  # B starts a virtual string that inherits the direction, and C joins it
        (V3, ".105432"),
        ({"Vendor": "FPP"}, ".102345"),
        ({"Vendor": "ESPixelStick"}, ".102345"),
    ],
)
def test_a_reversed_first_model(port, kind, wire):
    assert port(kind, {"Reverse": 1} | NULL, {}, {}).wire == wire


@pytest.mark.parametrize(("kind", "wire"), [(V4, "0132.54"), (V3, "0132.45"), ({"Vendor": "WLED"}, "012345")])
def test_a_reversed_second_model(port, kind, wire):
    assert port(kind, {}, {"Reverse": 1}, NULL).wire == wire


def test_a_zig_zag_and_end_nulls_of_a_whole_port(port):
    assert port({"Vendor": "ESPixelStick"}, {"zigZag": 2, "endNullNodes": 2}, {}, {}).wire == "013245.."


@pytest.mark.parametrize(
    ("kind", "settings", "percents", "said"),
    [
        (V4, [{"Brightness": 80}, {}], [80, 80], "B: it sets no brightness, and takes that of the model before it"),
        (V3, [{"Brightness": 80}, NULL], [80, 80], "takes that of the port's first model, as on a Falcon"),
        (V4 | {"Model": "F99"}, [{"Brightness": 10}, NULL], [10, 10], "it gets the dimmer reading"),
        ({"Vendor": "Falcon", "Model": "F16V4"}, [{"Brightness": 80}, NULL], [80, 80], "it gets the dimmer reading"),
        (V4 | {"FullxLightsControl": "FALSE"}, [{}, NULL], [30, 30], "used where they are the dimmer reading"),
        ({"Vendor": "J1Sys"}, [{"Brightness": 80}, NULL], [80, 80], "it gets the dimmer reading"),
        ({}, [{"colorOrder": "GRB"}, NULL], [100, 100], "B: it sets no colour order, and does not take that"),
        (FULL | {"Vendor": "WLED"}, [{"Brightness": 100}, NULL], [30, 30], "A: xLights does not upload its brightness"),
        ({"Vendor": "HinksPix"}, [{}, {"Brightness": 20}], [100, 20], "it keeps its own, as the dimmer reading"),
        ({"Vendor": "HinksPix"}, [NULL | {"Brightness": 20}, {"Brightness": 90}], [20, 20], "brightness is not used"),
    ],
)
def test_what_a_model_does_not_say_itself_is_noted(port, kind, settings, percents, said):
    found = port(kind, *settings)
    assert found.percents == percents and said in found.printed


def test_a_gap_in_a_reversed_port_is_noted_where_it_lies(port):
    assert "A: it comes right behind B" in port({"Vendor": "WLED"}, {"Reverse": 1}, {}, step=9).printed
