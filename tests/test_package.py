import os
import subprocess
import sys
import zipfile

from rig import ROOT


def test_wheel_works_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    script = (
        "from ucsled_host import sources; print(sources.PIO / 'fine.pio'); import ucsled_host.cli.main as cli;"
        "cli.main(['verify', '--report', 'page.html'])"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True)
    assert (tmp_path / "site/ucsled_host/_data/pio/fine.pio").samefile(printed.splitlines()[0])
    assert "No violations" in (tmp_path / "page.html").read_text()
