import pytest

from rig import SINGLE_WIRE, only_sim
from ucsled_host.chips.wiring import FACTS


@only_sim
@pytest.mark.parametrize(("chip", "mode"), SINGLE_WIRE)
@pytest.mark.slow
def test_every_clock_from_100_to_250_mhz_is_exact(rig, chip, mode):
    rig.run(f"""
        s = Strip({chip!r}, 2, 1, mode={mode!r})
        s[0] = 0x55AA0F
        for mhz in range(100, 251):
            machine.freq(mhz * 1_000_000)
            s.show()
            s.show()
            s.wait()
    """)
    assert (len(rig.frames()), rig.violations) == (302, [])
    assert rig.limits()["period"].max_ns <= FACTS.find(chip, mode).period_ns * 1.02


@pytest.mark.parametrize("mhz", [100, 133, 150, 200, 250])
def test_a_new_clock_is_followed_without_jitter(rig, mhz):
    rig.run("s = Strip('UCS3903', 2, 4, depth=10)\ns.fill((1, 682, 1023))")
    rig.run(f"machine.freq({mhz}_000_000)\ns.show()\ns.wait()")
    assert (rig.frames(), rig.violations) == ([[(1, 682, 1023)] * 4], [])
    for name in ("T0H", "T1H", "period"):
        assert rig.limits()[name].max_ns - rig.limits()[name].min_ns < 0.02


@only_sim
@pytest.mark.parametrize(("chip", "mode"), SINGLE_WIRE)
@pytest.mark.slow
def test_slow_clocks_stay_inside_the_reading_limits(rig, chip, mode):
    rig.run(f"""
        s = Strip({chip!r}, 2, 1, mode={mode!r})
        s[0] = 0xFF00FF
        for mhz in range(4, 100):
            machine.freq(mhz * 1_000_000)
            s.show()
            s.wait()
    """)
    assert len(rig.frames()) == 96
    assert len({tuple(frame) for frame in rig.frames()}) == 1
    assert {violation.kind for violation in rig.violations} <= {"t0h", "t1h"}


@only_sim
def test_hopeless_clock_is_refused_with_the_reason(rig):
    rig.run("s = Strip('UCS3903', 2, 1)\nmachine.freq(3_000_000)")
    for code in ("s.show()", "Strip('UCS3903', 3, 1)"):
        assert "3000000 Hz system clock cannot time a UCS3903 (a 0 is high for under 300 ns" in rig.failure(code)
    assert len(rig.toggles()) == 0
