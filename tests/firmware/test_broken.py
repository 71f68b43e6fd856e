"""`verify` notices a firmware that is wrong."""

import pytest

from ucsled_host.device import firmware, session


@pytest.mark.parametrize(
    ("name", "right", "wrong", "kind"),
    [
        ("_wire/timing.py", b"reset_ns) // _SLOT_STEPS)", b"reset_ns) // _SLOT_STEPS) // 2", "short-reset"),
        ("_wire/timing.py", b"0xA00B, 0x6021", b"0xA00B, 0x6721", "t0h"),
        ("_kernels/frame.py", b"_GREEN + pixel[1]", b"_GREEN + pixel[0]", "wrong-data"),
        ("_fade/shifter.py", b"(time_ns + 999) // 1000 + 1", b"time_ns // 2000", "clock-period"),
    ],
)
@pytest.mark.slow
def test_broken_firmware_fails(ucsled, monkeypatch, name, right, wrong, kind):
    files = dict(firmware.package_files())
    assert right in files[name]
    files[name] = files[name].replace(right, wrong)
    monkeypatch.setattr(session, "package_files", lambda _: files)
    assert kind in {violation["kind"] for violation in ucsled("verify", "--json", status=1)["violations"]}
