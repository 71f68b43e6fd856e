import tracemalloc

import numpy as np
import pytest

from rig import ROOT
from signals import bits_of, four_lines, port, pulses, sampled, speed_line, wire, write_sr
from ucsled_host.captures import capture
from ucsled_host.chips.edges import Edges

REAL = ROOT.parent / "shared" / "captures"
real = pytest.mark.skipif(not REAL.is_dir(), reason="the public-domain sigrok captures are not beside the checkout")
PIXELS = [[0x80, 0x01, 0xFF], [0x12, 0x34, 0x56]]
SIGNAL = pulses(bits_of(PIXELS), period=1263) + pulses(bits_of(PIXELS[::-1]), period=1263)


def write_vcd(path, edges, rate_hz):
    head = "$timescale 100 ps $end\n" + "".join(f"$var wire 1 {chr(35 + n)} D{n} $end\n" for n in range(12))
    rows = (
        f"#{round(number * 1e10 / rate_hz)} " + " ".join(f"{levels >> n & 1}{chr(35 + n)}" for n in range(12))
        for number, levels in sampled(edges, rate_hz)
    )
    path.write_text(f"{head}$var wire 8 b bus $end\n$enddefinitions $end\n$comment 1 $end b101 b\n" + "\n".join(rows))


def write_csv(path, edges, rate_hz):
    rows = (
        f"{number / rate_hz - 1e-5:.9f}," + ",".join(str(levels >> n & 1) for n in range(12))
        for number, levels in sampled(edges, rate_hz)
    )
    path.write_text("\n".join(["Time [s]," + ",".join(f"D{n}" for n in range(12)), *rows]) + "\n")


FORMATS = pytest.mark.parametrize("write", [write_sr, write_vcd, write_csv])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "capture"


def on_channel_9_beside_a_clock(pairs):
    data = wire(pairs)
    clock = [(time, 0, number & 1) for number, time in enumerate(range(500, int(data.until_ns), 500))]
    return port([*clock, *((time, 9, level) for time, level in zip(data.times_ns, data.levels.tolist(), strict=True))])


@FORMATS
@pytest.mark.parametrize("rate_hz", [5e6, 24e6, 500e6])
def test_good_signal_is_found_read_and_never_blamed(ucsled, path, write, rate_hz):
    write(path, on_channel_9_beside_a_clock(SIGNAL), rate_hz)
    result = ucsled("decode", path, "--chip", "UCS1904", "--json")
    assert (result["frames"], result["violations"], result["cut_frames"]) == ([PIXELS, PIXELS[::-1]], [], [])
    assert result["channels"] == ["D9"]
    assert result["resolution_ns"] == pytest.approx(1e9 / rate_hz, abs=1.1)
    assert bool(result["undecided"]) == (rate_hz < 100e6)


@FORMATS
def test_faults_are_told_apart_and_summed_up(ucsled, path, write):
    pairs = pulses(bits_of(PIXELS * 20), t0h=250, period=1293)
    pairs[30][1] = 10_000
    write(path, wire(pairs), 100e6)
    summary = ucsled("decode", path, "--chip", "UCS1904", "--json", status=1)["summary"]
    assert [(each["kind"], each["severity"], each["count"]) for each in summary] == [
        ("gap", "corrupts", 1),
        ("t0h", "off-recommended", 580),
    ]
    assert "corrupts data: 1 x gap" in ucsled("decode", path, "--chip", "UCS1904", status=1)


@FORMATS
def test_frames_cut_at_either_end_are_marked(ucsled, path, write):
    edges = wire(SIGNAL[5:] + SIGNAL[:30], start=-100)
    write(path, Edges.of(np.maximum(edges.times_ns, 0), edges.levels, edges.until_ns), 50e6)
    result = ucsled("decode", path, "--chip", "UCS1904", "--order", "GRB", "--channel", "d0", "--json")
    assert (result["cut_frames"], result["violations"]) == ([0, 2], [])
    first, second = [0x01, 0x80, 0xFF], [0x34, 0x12, 0x56]
    assert result["frames"] == [[second], [second, first], [first]]


@FORMATS
def test_ucs3906_lines_are_told_by_how_they_move(ucsled, path, write):
    events = four_lines([0x81, 0xB0]) + speed_line(2, start=0, period=6e6)
    write(path, port([(time, (7, 2, 5, 0)[pin], level) for time, pin, level in events]), 4e6)
    result = ucsled("decode", path, "--chip", "hl1606", "--json")
    assert result["channels"] == ["D7", "D2", "D5", "D0"]
    assert result["frames"] == [[[0, 0, blue], [255, 0, 0]] for blue in (255, 253, 251)]


def test_ten_bits_and_the_report(ucsled, path, tmp_path):
    write_sr(path, wire(pulses(bits_of([[1023, 1, 512]], 10), 250, 450, 660)), 100e6)
    result = ucsled("decode", path, "--chip", "UCS3903", "--json", "--report", tmp_path / "page.html")
    assert result["frames"] == [[[1023, 1, 512]]]
    assert "T1H 450 ns" in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    ("save", "encoding"),
    [
        (lambda text: text.replace(",", ";").replace(".", ",").replace("\n", "\r\n"), "utf-8-sig"),
        (lambda text: text.replace(",", "\t"), "utf-16"),
        (lambda text: '"' + text.replace(",", '","').replace("\n", '"\n"')[:-1], "cp1252"),
        (lambda text: "".join(f"note,{line},\n" for line in text.splitlines()), "utf-8"),
        (lambda text: "sep=,\nMy capture,,\n" + text + ",,,\n\n", "utf-8"),
    ],
)
def test_csv_as_spreadsheets_save_it(ucsled, path, save, encoding):
    write_csv(path, wire(SIGNAL), 50e6)
    expected = ucsled("decode", path, "--chip", "UCS1904", "--json")
    path.write_bytes(save(path.read_text()).encode(encoding))
    assert ucsled("decode", path, "--chip", "UCS1904", "--json") == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("hello", "no sigrok .sr, no VCD, and no CSV"),
        ("PK broken", "damaged"),
        ("Time [s],A\n", "holds no samples"),
        ("Time [s],A\n0,0\n1,0", "has a pulse"),
        ("Time [s],A\n0.000001,0\n0.000001,1", "line 3 is no later than the line before: a spreadsheet has rounded"),
        ("Time [s],A\n" + "".join(f"{n + 10}.00E-05,{n & 1}\n"[1:] for n in range(30)), "only three digits"),
        ("Time [s],A\n2026-13-01T00:00:00,0", "nor a date such as"),
        ("Time [s],A\n0,3.3", "export digital channels"),
        ("Time [s],A\n0,000001,1", "line 2 does not have the header's columns"),
        ("$timescale 1 ns $end $var wire 1 ! a", "cut short"),
        ("$timescale 1 ns $end $var wire 1 ! a $end $enddefinitions $end #5 1! #4", "after time 5 stands '#4'"),
    ],
)
def test_bad_file_is_named(ucsled, path, text, message):
    path.write_text(text)
    assert message in ucsled("decode", path, "--chip", "UCS1904", status=2)


@FORMATS
def test_too_large_a_file_and_a_wrong_channel_are_refused(ucsled, path, write, monkeypatch):
    write(path, wire(SIGNAL), 5e6)
    assert "it has D0, D1" in ucsled("decode", path, "--chip", "UCS1904", "--channel", "X", status=2)
    assert "D3 has no pulse" in ucsled("decode", path, "--chip", "UCS1904", "--channel", "3", status=2)
    monkeypatch.setattr(capture, "CAPTURE_BYTES", capture.CAPTURE_BYTES._replace(most=100))
    assert "over the limit of 100" in ucsled("decode", path, "--chip", "UCS1904", status=2)


@pytest.mark.slow
def test_long_capture_is_read_in_pieces(ucsled, path):
    write_sr(path, wire(pulses(bits_of(PIXELS), reset=1e8) * 4), 100e6)
    tracemalloc.start()
    frames = ucsled("decode", path, "--chip", "UCS1904", "--json")["frames"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert frames == [PIXELS] * 4
    assert peak < 25e6  # its samples take 80 MB


@real
def test_real_rgbw_capture(ucsled):
    result = ucsled("decode", REAL / "ws281x_RGBW_4MHz_snippet.sr", "--chip", "UCS2904B", "--json")
    assert result["frames"] == [
        [[value * (place == byte) for place in range(4)] for value in (0, 63, 127, 255)] for byte in (0, 2, 3, 1)
    ]


@real
def test_real_coarse_capture_blames_nobody(ucsled):
    result = ucsled("decode", REAL / "ws281x_4ch_5mhz_snippet.sr", "--chip", "UCS1904", "--json")
    assert (list(map(len, result["frames"])), result["channels"], result["violations"]) == ([255, 255], ["UNI1"], [])
    assert "undefined-bit" in {each["kind"] for each in result["undecided"]}
