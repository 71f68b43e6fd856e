import os

import pytest

from hosts import data_port_board
from ucsled_host import UcsledError
from ucsled_host.device import ports
from ucsled_host.device.ports import UsbPico, find_port, list_picos, repl_port
from usb_ports import usb_port

needs_links = pytest.mark.skipif(os.name != "posix", reason="needs symbolic links")


@pytest.fixture
def plug(monkeypatch):
    return lambda *found: monkeypatch.setattr(ports, "comports", lambda: list(found))


@pytest.mark.parametrize(
    ("repl", "data"),
    [
        (("/dev/ttyACM3", "e66a", "1-1.2:1.0"), ("/dev/ttyACM1", "e66a", "1-1.2:1.2")),
        (("/dev/cu.usbmodem14101", "e66a", "20-1"), ("/dev/cu.usbmodem14103", "e66a", "20-1")),
        (("COM12", "E66A", "1-4:x.0"), ("COM4", "E66A", "1-4:x.2")),
        (("COM12", "E66A", None), ("COM4", "E66A", "1-4:x.2")),
    ],
)
def test_two_ports_are_one_pico_on_each_system(plug, repl, data):
    plug(usb_port(*data), usb_port("/dev/ttyS0", ids=(None, None)), usb_port(*repl))
    assert list_picos() == [UsbPico("e66a", repl[0], data[0], 0x2E8A, 5)]
    assert find_port() == repl[0]


def test_boards_that_share_a_serial_number_stay_two(plug):
    plug(usb_port("a", "00", "1-1:1.0"), usb_port("b", "00", "1-2:1.0"), usb_port("c", "00", "1-2:1.2"))
    assert [(pico.port, pico.data_port) for pico in list_picos()] == [("a", None), ("b", "c")]


def test_a_serial_number_picks_a_pico(plug):
    plug(usb_port("a", "e1"), usb_port("b", "E2"))
    assert (find_port("E1"), find_port("e2")) == ("a", "b")
    with pytest.raises(UcsledError, match="serial number e3; plugged in: e1 on a, e2 on b"):
        find_port("e3")


def test_other_makers_boards_are_found_or_the_message_says_to_name_the_port(plug):
    zero = usb_port("zero", ids=(0x2E8A, 0x101F))
    for board in (zero, usb_port("new", ids=(0x2E8A, 0x10FF), manufacturer="MicroPython")):
        plug(board, usb_port("probe", ids=(0x2E8A, 0x000C)))
        assert find_port() == board.device
    plug(zero, usb_port("pico"))
    assert find_port() == "pico"
    plug(usb_port("odd", ids=(0x1234, 1)))
    with pytest.raises(UcsledError, match=r"name its port with --port \(USB ports here: odd\)"):
        find_port()


def test_a_device_that_leaves_while_it_is_listed_is_no_error(monkeypatch):
    listings = iter([lambda: int(None, 16), lambda: [usb_port("a")]])
    monkeypatch.setattr(ports, "comports", lambda: next(listings)())
    assert find_port() == "a"


@pytest.fixture
def by_id(plug, tmp_path, monkeypatch):
    """e1 has a data port, and e2 has none."""
    folder = tmp_path / "by-id"
    folder.mkdir()
    monkeypatch.setattr(ports, "_BY_ID", folder)
    found = []
    for number, (serial, interface) in enumerate([("e1", 0), ("e2", 0), ("e1", 2)]):
        device = tmp_path.resolve() / f"ttyACM{number}"
        device.touch()
        (folder / f"usb-MicroPython_Board_in_FS_mode_{serial}-if0{interface}").symlink_to(f"../{device.name}")
        found.append(usb_port(str(device), serial, f"1-{serial[1]}:1.{interface}"))
    plug(*found)
    return f"{folder}/usb-MicroPython_Board_in_FS_mode_", found


@needs_links
def test_list_adds_the_names_by_id_and_folds_none(by_id, plug, ucsled):
    stem, found = by_id
    keys = ("port", "data_port", "port_by_id", "data_port_by_id")
    assert [[pico[key] for key in keys] for pico in ucsled("list", "--json")["picos"]] == [
        [found[0].device, found[2].device, f"{stem}e1-if00", f"{stem}e1-if02"],
        [found[1].device, None, f"{stem}e2-if00", None],
    ]
    assert f"Port:      {stem}e1-if00\nData port: {stem}e1-if02\nPort:      {stem}e2-if00\n" in ucsled("list")
    assert f"--port: {stem}e1-if00, {stem}e2-if00" in ucsled("off", status=2)
    plug(*found, usb_port("twin", "e2", "1-3:1.0"))
    assert [pico.port_by_id for pico in list_picos()] == [f"{stem}e1-if00", None, None]


@needs_links
def test_either_name_by_id_leads_to_the_repl(by_id, ucsled, tmp_path):
    stem, found = by_id
    names = [stem + ending for ending in ("e1-if00", "e1-if02", "e2-if02", "e3-if02")]
    assert list(map(repl_port, names)) == [found[0].device, found[0].device, found[1].device, names[3]]
    board = ["--board", data_port_board(tmp_path)]
    assert "both have the port" in ucsled(
        "play", board[1], *board * 2, "--port", names[0], "--port", names[1], status=2
    )


@pytest.mark.parametrize(
    ("repl", "data", "names"),
    [
        ("/dev/cu.usbmodem101", "/dev/cu.usbmodem103", ["/dev/tty.usbmodem101", "/dev/tty.usbmodem103"]),
        ("COM7", "COM12", ["com7", "Com12", r"\\.\COM7", r"\\.\com12"]),
    ],
)
def test_other_spellings_find_the_board_and_its_data_port(plug, monkeypatch, repl, data, names):
    plug(usb_port(repl, "e1", "1-1:1.0"), usb_port(data, "e1", "1-1:1.2"))
    monkeypatch.setattr(ports, "SerialLine", lambda device: f"line to {device}")
    for name in names:
        port = ports.RealPort(name)
        assert (port.device, port.open_data_port()) == (repl, f"line to {data}")
    assert [repl_port(name) for name in ("com8", "/dev/tty.other")] == ["com8", "/dev/tty.other"]


@pytest.mark.parametrize("ids", [(0x239A, 0x814F), (0x2E8A, 0x10EC), (0x2E8A, 0x1003), (0x2341, 0x015E)])
def test_a_board_is_known_by_its_ids_where_windows_hides_its_maker(plug, ids):
    plug(usb_port("COM3", ids=ids, manufacturer="Microsoft"))
    assert find_port() == "COM3"
