import pytest

from rig import ROOT, only_emu
from ucsled_host.device.packets import DATA_BYTES_PER_S, REPL_BYTES_PER_S


@pytest.fixture
def plan(ucsled):
    def first_strip(chip, *options, count=10):
        return ucsled("plan", "--chip", chip, "--count", count, *options, "--json")["strips"][0]

    return first_strip


def ohms(strip):
    return [dropper["ohms"] or 0 for dropper in strip["droppers"]]


@pytest.mark.parametrize(
    ("chip", "parallel", "red", "others", "chip_mw"),
    [("UCS3903", 1, 505, 82, 204), ("UCS3903", 2, 590, 170, 255), ("UCS2904B", 1, 535, 110, 4 * 59.5)],
)
def test_worked_examples(plan, chip, parallel, red, others, chip_mw):
    strip = plan(chip, "--volts", 24, "--series", 6, "--parallel", parallel)
    assert ohms(strip)[:3] == pytest.approx([red, others, others], rel=0.017)
    assert strip["chip_mw"] == chip_mw
    assert any("over the 250 mW" in warning for warning in strip["warnings"]) == (chip_mw > 250)


@pytest.mark.parametrize(
    ("chip", "volts", "series", "parallel", "red", "others"),
    [
        ("UCS2904B", 12, 1, 1, 388, 318),
        ("UCS2904B", 12, 2, 1, 276, 135),
        ("UCS2904B", 24, 4, 1, 759, 476),
        ("UCS2904B", 24, 5, 1, 647, 295),
        ("UCS3903", 12, 1, 2, 450, 375),
        ("UCS3903", 12, 2, 2, 330, 190),
        ("UCS3903", 12, 3, 2, 220, 10),
        ("UCS3903", 24, 4, 2, 820, 535),
        ("UCS3903", 24, 5, 2, 705, 350),
    ],
)
def test_table_rows_that_round_to_a_few_ohms(plan, chip, volts, series, parallel, red, others):
    strip = plan(chip, "--volts", volts, "--series", series, "--parallel", parallel)
    assert ohms(strip)[:2] == pytest.approx([red, others], abs=5.5 if parallel == 2 else 1)


@pytest.mark.parametrize(
    ("volts", "series", "stock"),
    [(12, 1, [360, 300]), (12, 2, [240, 110]), (24, 5, [620, 270]), (24, 6, [510, 82])],
)
def test_table_rows_that_round_to_stock_values(plan, volts, series, stock):
    strip = plan("UCS3903", "--volts", volts, "--series", series)
    assert [dropper["stock_ohms"] for dropper in strip["droppers"][:2]] == stock


def test_rows_where_a_table_departs_from_its_formula(plan):
    assert ohms(plan("UCS2904B", "--volts", 12)) == [164.7, 0, 0, 0]  # the table says 220
    assert ohms(plan("UCS3903", "--volts", 12)) == [135.3, 0, 0]  # 220 again
    assert ohms(plan("UCS3903", "--volts", 24, "--series", 4)) == [729.4, 447.1, 447.1]  # 750 and 470


@pytest.mark.parametrize(
    ("chip", "rows"),
    [
        ("UCS1904", [(51, None), (1000, 68), (3000, 120)]),
        ("UCS2904B", [(75, None), (1000, 68), (3000, 120)]),
        ("UCS3903", [(10, None), (750, 33), (2200, 51)]),
    ],
)
def test_vdd_and_protection_resistors(plan, chip, rows):
    strips = [plan(chip, "--volts", volts) for volts in (5, 12, 24)]
    assert [(strip["vdd_ohms"], strip["protection_ohms"]) for strip in strips] == rows


def test_current_setting_resistor(plan):
    found = [plan("UCS3903", "--ma", ma)["set_ohms"] for ma in (17, 20, 22, 25, 30, 35)]
    assert found == [None, 45_000, 24_000, 10_000, 6800, 4000]


@pytest.mark.parametrize(
    ("chip", "mode", "count", "fps", "lanes"),
    [
        ("UCS1904", "800k", 1024, 32.5, 1),
        ("UCS1904", "low-speed", 1024, 16.3, 2),
        ("UCS2904B", "low-speed", 512, 24.4, 2),
        ("UCS3903", "1600k", 2048, 25.0, 2),
    ],
)
def test_frame_rate_and_lanes(plan, chip, mode, count, fps, lanes):
    strip = plan(chip, "--mode", mode, count=count)
    assert (round(strip["highest_fps"], 1), strip["lanes_needed"]) == (fps, lanes)


def test_board_file_and_warnings(ucsled):
    result = ucsled("plan", "--board", ROOT / "boards" / "mixed.toml", "--json")
    assert result["full_white_ma"] == 17 * (3 * (30 + 50 + 30 + 20) + 4 * 30)
    printed = " ".join(ucsled("plan", "--chip", "UCS3903", "--count", 20_000, "--volts", 12, "--series", 4).split())
    assert "12 V cannot light the green string" in printed
    assert "the red string" not in printed
    assert "a Pico has about 133,000 free" in printed
    assert "cannot take 12 V" in ucsled("plan", "--chip", "UCS1903C", "--count", 1, "--volts", 12, status=2)


@pytest.mark.parametrize(
    ("chip", "frame_us"),
    [("UCS1903", 100 * 24 * 2.5 + 24), ("UCS2903", 100 * 24 * 1.25 + 280), ("UCS8903", 100 * 48 * 1.25 + 1000)],
)
def test_chips_without_a_datasheet_get_frame_rates_and_no_resistors(plan, ucsled, chip, frame_us):
    strip = plan(chip, count=100)
    assert strip["highest_fps"] == round(1e6 / frame_us, 2)
    assert strip["droppers"] == []
    printed = ucsled("plan", "--chip", chip, "--count", 100)
    assert f"{1e6 / frame_us:.1f} fps" in printed
    assert "VDD resistor" not in printed


def write_board(folder, strip, top=""):
    path = folder / "board.toml"
    path.write_text(f"format = 1\n{top}\n[[strip]]\npin = 2\n{strip}\n")
    return path


def test_own_times_and_the_longest_lane_set_the_frame_rate(ucsled, tmp_path):
    keys = 'chip = "UCS1904"\nlanes = 3\ncount = [50, 120, 75]\nreset_us = 300\ntiming_ns = [320, 640, 2000]'
    board = write_board(tmp_path, keys)
    [strip] = ucsled("plan", "--board", board, "--fps", 200, "--json")["strips"]
    assert (strip["pixels"], strip["lanes"], strip["lane_pixels"]) == (245, 3, [50, 120, 75])
    assert (strip["highest_fps"], strip["lanes_needed"]) == (round(1e6 / (120 * 24 * 2 + 300), 2), 3)
    assert strip["full_white_ma"] == 245 * 3 * 17
    assert "the longest has 120" in ucsled("plan", "--board", board)


@pytest.mark.parametrize(
    ("keys", "pixel_bytes"), [('chip = "UCS1904"', 3), ('chip = "UCS2904B"', 4), ('chip = "UCS3903"\ndepth = 10', 4)]
)
def test_each_port_has_its_frame_rate(ucsled, tmp_path, keys, pixel_bytes):
    result = ucsled("plan", "--board", write_board(tmp_path, f"{keys}\nlanes = 4\ncount = 500"), "--json")
    assert result["wire_fps"] == result["strips"][0]["highest_fps"]
    rates = REPL_BYTES_PER_S, DATA_BYTES_PER_S
    assert [result["repl_port_fps"], result["data_port_fps"]] == [round(r / (2000 * pixel_bytes + 9), 2) for r in rates]
    assert result["data_port_fps_from_1_29"] == round(950_000 / (2000 * pixel_bytes + 9), 2)


def test_segments_count_as_they_lie_on_the_wire(ucsled, tmp_path):
    segments = "{count = 50, skip = 700}, {count = 100, group = 3, brightness = 0.5}"
    board = write_board(tmp_path, f'chip = "UCS1904"\nsegment = [{segments}]')
    result = ucsled("plan", "--board", board, "--fps", 60, "--json")
    [strip] = result["strips"]
    assert (strip["pixels"], strip["wire_pixels"], strip["lanes_needed"]) == (150, 1050, 2)
    assert result["wire_fps"] == round(1e6 / (1050 * 30 + 24), 2)
    assert (result["full_white_ma"], strip["power_on_ma"]) == ((50 + 150) * 3 * 17, 1050 * 17)
    assert result["repl_port_fps"] == round(REPL_BYTES_PER_S / (150 * 3 + 9), 2)
    printed = " ".join(ucsled("plan", "--board", board).split())
    assert "150 pixels from 1050 on the wire" in printed
    assert "10.20 A at full white and 17.85 A before the first frame" in printed


def test_advice_on_streaming(ucsled, tmp_path):
    def printed(fps, top=""):
        board = write_board(tmp_path, 'chip = "UCS1904"\nlanes = 10\ncount = 500', top)
        return " ".join(ucsled("plan", "--board", board, "--fps", fps).split())

    assert "Streaming at" not in printed(1)
    assert "takes `data_port = true`" in printed(30)
    assert "Streaming at" not in printed(30, "data_port = true")
    assert "takes 2 Picos" in printed(round(1.5 * DATA_BYTES_PER_S / 15_000))


@pytest.mark.parametrize(
    ("count", "top", "fits"),
    [
        (10_000, "", True),
        (11_000, "", False),
        (10_000, 'power_on = "fire"', False),
        (7_000, 'power_on = "show"', True),
        (8_000, 'power_on = "show"', False),
        (10_000, 'board = "pico-w"', False),
    ],
)
def test_memory_counts_what_the_board_does_at_power_on(ucsled, tmp_path, count, top, fits):
    board = write_board(tmp_path, f'chip = "UCS1904"\ncount = {count}', top)
    assert (ucsled("plan", "--board", board, "--json")["warnings"] == []) == fits


@only_emu
@pytest.mark.parametrize(
    ("keys", "made"),
    [
        ('chip = "UCS1904"\ncount = 2000', "Strip('UCS1904', 2, 2000)"),
        ('chip = "UCS8904"\ncount = 2000', "Strip('UCS8904', 2, 2000)"),
        ('chip = "UCS2904B"\nlanes = 3\ncount = [10, 700, 300]', "Bank('UCS2904B', 2, 3, [10, 700, 300])"),
        ('chip = "UCS8903"\nlanes = 9\ncount = 300', "Bank('UCS8903', 2, 9, 300)"),
        (
            'chip = "UCS1904"\nsegment = [{count = 200, group = 5}, {count = 500, order = "GRB"}]',
            "Strip('UCS1904', 2, segments=[{'count': 200, 'group': 5}, {'count': 500, 'order': 'GRB'}])",
        ),
    ],
)
def test_memory_is_what_the_firmware_takes(rig, ucsled, tmp_path, keys, made):
    """The first one loads the code. The objects around the buffers are not planned for."""
    used = "(gc.collect(), gc.mem_alloc())[1]"
    rig.run(f"import gc\nfrom ucsled import Bank, Strip\n{made}.deinit()")
    taken = int(rig.run(f"before = {used}\nkept = {made}\nprint({used} - before)\nkept.deinit()"))
    planned = ucsled("plan", "--board", write_board(tmp_path, keys), "--json")["memory_bytes"]
    assert taken == pytest.approx(planned, abs=4000)


@pytest.mark.parametrize(
    ("chip", "volts", "capacitors"),
    [
        ("UCS1903C", 5, (None, None)),
        ("UCS1904", 5, (100, 100)),
        ("UCS2904B", 5, (100, None)),
        ("UCS2904B", 12, (100, 100)),
        ("UCS3903", 24, (100, None)),
        ("UCS3906", 5, (100, None)),
    ],
)
def test_capacitors(plan, ucsled, chip, volts, capacitors):
    strip = plan(chip, "--volts", volts)
    assert (strip["vdd_capacitor_nf"], strip["board_capacitor_nf"]) == capacitors
    assert ucsled("plan", "--chip", chip, "--count", 1, "--volts", volts).count("100 nF") == capacitors.count(100)


def test_a_ucs3906_has_a_highest_supply_and_no_lanes(plan, ucsled):
    printed = " ".join(ucsled("plan", "--chip", "UCS3906", "--count", 400).split())
    assert "Highest supply 5.1 V" in printed
    assert "Longest chain for 30 fps 162 pixels" in printed
    assert "lanes" not in printed.lower()
    assert [plan("UCS3906", count=count)["lanes_needed"] for count in (162, 163)] == [1, None]
    assert plan("UCS3906", "--volts", 12)["most_volts"] is None


def test_each_led_counts_with_its_own_current(ucsled, tmp_path):
    board = write_board(tmp_path, 'chip = "UCS2904B"\ncount = 10\nchannel_ma = [12, 12, 11, 20]')
    [strip] = ucsled("plan", "--board", board, "--json")["strips"]
    assert (strip["full_white_ma"], strip["power_on_ma"], strip["channel_ma"]) == (550, 110, 17)
    assert "R 12, G 12, B 11, W 20 mA" in ucsled("plan", "--board", board)
    board = write_board(tmp_path, 'chip = "UCS1904"\ncount = 10\nchannel_ma = [10, 15, 30]')
    assert ohms(ucsled("plan", "--board", board, "--json")["strips"][0]) == [270, 100, 50]
