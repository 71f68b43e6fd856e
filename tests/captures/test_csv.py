import shutil
import subprocess
import tracemalloc

import numpy as np
import pytest

from signals import bits_of, pulses, sampled, wire, write_sr

PIXELS = [[0x80, 0x01, 0xFF], [0x12, 0x34, 0x56]]
FRAMES = [PIXELS, PIXELS[::-1]]
EDGES = wire([pair for frame in FRAMES for pair in pulses(bits_of(frame), period=1263)])


@pytest.fixture
def decode(ucsled, tmp_path):
    def run(text, *options, status=0):
        (tmp_path / "capture.csv").write_text(text, encoding="utf-8")
        return ucsled("decode", tmp_path / "capture.csv", "--chip", "UCS1904", *options, status=status)

    return run


def samples(rate_hz):
    numbers, levels = zip(*sampled(EDGES, rate_hz), strict=True)
    return np.repeat(levels[:-1], np.diff(numbers))


def trace(high_v=5.0):
    """50 MHz samples in volts, with slow edges, ringing and noise."""
    response = np.diff(1 - np.exp(-np.arange(12) / 2) * np.cos(np.arange(12) * 1.1))
    volts = np.convolve(samples(50e6) * high_v, response / response.sum())[: -len(response)]
    return volts + np.random.default_rng(0).normal(0, 0.08, len(volts))


@pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="sigrok-cli is not installed")
@pytest.mark.parametrize(
    "form",
    [
        "",
        ":time=true",
        ":time=true:dedup=true",
        ":label=channel",
        ":label=channel:time=true:dedup=true",
        ":label=channel:time=true:header=false",
        ":label=off:trigger=true",
        ":label=off:time=true:dedup=true:header=false",
        ":time=true:trigger=true:value=;:comment=#",
        ":header=false",
        ":header=false:label=off",
    ],
)
def test_each_form_of_sigrok_reads_as_its_session(ucsled, decode, tmp_path, form):
    write_sr(tmp_path / "capture.sr", EDGES, 24e6, parts=1)
    text = subprocess.check_output(["sigrok-cli", "-i", tmp_path / "capture.sr", "-O", f"csv{form}"], text=True)
    rate = ["--sample-rate", "24M"] if "header=false" in form and "time" not in form else []
    expected = ucsled("decode", tmp_path / "capture.sr", "--chip", "UCS1904", "--json")
    result = decode(text, "--json", *rate)
    for key in ("frames", "violations", "resolution_ns", "verdict"):
        assert result[key] == expected[key]


def test_samples_alone_need_a_rate(decode):
    rows = "".join(f"{level}\n" for level in samples(8e6))
    assert decode(f"; Channels (1/1): DIN\n; Samplerate: 8 MHz\nlogic\n{rows}", "--json")["channels"] == ["DIN"]
    assert "--sample-rate" in decode(f"logic\n{rows}", status=2)
    assert decode(rows, "--sample-rate", "8M", "--json")["frames"] == FRAMES


def test_times_that_sigrok_lost(decode):
    head = "META samplerate: 8000000\nsamples,logic\n"
    assert decode(head + "".join(f"0,{level}\n" for level in samples(8e6)), "--json")["frames"] == FRAMES
    assert "without `dedup`" in decode(head + "0,0\n0,1\n" * 50, status=2)


@pytest.mark.parametrize(("unit", "unit_ns"), [("s", 1e9), ("ms", 1e6), ("us", 1e3), ("ns", 1), ("ps", 1e-3)])
def test_a_time_without_a_unit_is_worked_out(decode, unit, unit_ns):
    rows = "".join(f"{time_ns / unit_ns:.12g},{level}\n" for time_ns, level in sampled(EDGES, 1e9))
    assert decode(f"Time,D0\n{rows}", "--json") == decode(f"Time [{unit}],D0\n{rows}", "--json")
    printed = decode(f"Time,D0\n{rows}")
    assert "frame 2: 18,52,86 128,1,255" in printed
    assert f"Its times have no unit, and were taken as {unit}." in printed


def test_a_time_that_fits_no_unit_is_refused(decode):
    rows = "".join(f"{number},{level}\n" for number, level in sampled(EDGES, 24e6))
    assert "its times have no unit" in decode(f"Time,D0\n{rows}", status=2)
    assert decode(f"Samples,D0\n{rows}", "--sample-rate", "24M", "--json")["frames"] == FRAMES


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("x-axis,1,2\nsecond,Volt,Volt\n", "{s:+.6E},+3.1E-02,{v:+.5E}\n"),
        ("Model,MDO4104C\n\nSample Interval,2e-08,\nLabel,,\nTIME,CH1\n", "{s:.5e},{v:.2f}\n"),
        ("Record Length,2.5e+03,,-0.0001,0.0,\nSource,CH1,,-0.00009998,0.0,\n", ",,,{late:.9f},{v:.2f},\n"),
        ("X,CH1,Start,Increment,\nSequence,Volt,-1.0e-04,2.0e-08\n", "{n},{v:.2e},\n"),
        ("Time(s),CH1V\n", "{s:.6e},{v:.6e}\n"),
        ("Record Length,Analog:14000\nSample Rate,50000000.0\nSource,CH1\nSecond,Value\n", "{s:.11f},{v:.5f}\n"),
        ("Time;Channel A\n(us);(mV)\n\n", "{us:.2f};{mv:.0f}\n"),
        ("Time,CH1\ns,V\n", "{s:.8f},{v:.2f}\n"),
        ("nr,time,ch1\n", "{n},{s:g},{v:.2f}\n"),
        ("", "{s:.8f},{v:.2f}\n"),
    ],
    ids=["Keysight", "Tektronix", "TDS", "Rigol", "Rigol DHO", "Siglent", "PicoScope", "units", "Hantek", "bare"],
)
@pytest.mark.slow
def test_an_oscilloscopes_volts(decode, head, row):
    rows = (
        row.format(n=n, s=n * 2e-8 - 1e-4, late=n * 2e-8 - 9.996e-5, us=n / 50, v=v, mv=v * 1000)
        for n, v in enumerate(trace())
    )
    result = decode(head + "".join(rows), "--json")
    assert (result["frames"], result["violations"], result["resolution_ns"]) == (FRAMES, [], 20)
    assert (result["verdict"]["outcome"], result["verdict"]["remarks"]) == ("reads", [])


def test_a_low_level_is_remarked_on_and_the_threshold_can_be_given(decode):
    text = "Time,Volts\n" + "".join(f"{n * 2e-8:.8f},{v:.2f}\n" for n, v in enumerate(trace(3.3)))
    printed = decode(text)
    assert "reach only 3.3 V, and a chip needs 3.5 V" in printed
    assert "swings from 0.0 to 3.3 V, and was read at 1.6" in printed
    assert "read at 2.00 V" in decode(text, "--threshold", 2, status=1)
    assert "volts that cross 9" in decode(text, "--threshold", 9, status=2)


def test_a_bad_row_far_down_is_named(decode):
    assert "line 400003: the level of D0 is not" in decode(
        "; Samplerate: 8 MHz\nD0\n" + "0\n" * 400_000 + "2\n", status=2
    )


def test_a_long_file_is_read_in_pieces(decode):
    text = "; Samplerate: 8 MHz\nlogic\n" + ("".join(f"{level}\n" for level in samples(8e6)) + "0\n" * 300_000) * 4
    tracemalloc.start()
    frames = decode(text, "--json")["frames"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert frames == FRAMES * 4
    assert peak < 25e6


def _dated(form):
    def cell(ns):
        ns += 10**9 - 60_000  # so that midnight falls within a frame
        day, clock = (1, "00:00:00") if ns >= 10**9 else (0, "23:59:59")
        return form.format(date=("2025-12-31", "2026-01-01")[day], clock=clock, ns=f"{ns % 10**9:09}")

    return cell


@pytest.mark.parametrize("header", ["Time;A\n", "Time [ms];A\n", ""])
@pytest.mark.parametrize(
    ("time", "levels"),
    [
        (_dated("{date}T{clock}.{ns}+01:00"), "01"),
        (_dated('"{date} {clock},{ns}Z"'), "01"),
        (lambda ns: f"31.12.2025 12:00:00.{ns:09}", "01"),
        (lambda ns: f"12:00:00.{ns:09}", "01"),
        (lambda ns: f"{ns / 1e9:.9f} s", "01"),
        (lambda ns: f"{ns}ns" if ns < 60_000 else f"{ns / 1000} \u00b5s".replace(".", ","), ("20 mV", "4.9V")),
    ],
)
def test_dates_and_units_in_cells_read_as_plain_numbers(decode, header, time, levels):
    changes = sampled(EDGES, 1e9)
    plain = decode("Time [ns],A\n" + "".join(f"{ns},{int(level)}\n" for ns, level in changes), "--json")
    result = decode(header + "".join(f"{time(int(ns))};{levels[int(level)]}\n" for ns, level in changes), "--json")
    assert result["frames"] == FRAMES
    assert result["violations"] == plain["violations"]


def test_date_that_could_be_either_way_round_may_not_change(decode):
    text = "Time,A\n01/02/2026 23:59:59.9,0\n02/02/2026 00:00:00.1,1\n"
    assert "line 3: the time is not a number" in decode(text, status=2)


def test_bad_level_in_the_first_row_is_named_by_its_line(decode):
    assert "line 2: the level of A is not 0 or 1" in decode("Time [ns],A\n0,n/a\n400,1\n800,0\n", status=2)
