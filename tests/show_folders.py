"""Writes show folders, and imports them."""

import tomllib
from xml.sax.saxutils import quoteattr

from ucsled_host.boards.board_file import read_board
from ucsled_host.boards.channels import feeds


def tag(tag_name, inner="", /, **attributes):
    keys = " ".join(f"{key}={quoteattr(str(value))}" for key, value in attributes.items())
    return f"<{tag_name} {keys}>{inner}</{tag_name}>"


def network(protocol="DDP", channels=3000, universe=1, address="127.0.0.1", **more):
    return tag("network", NetworkType=protocol, MaxChannels=channels, BaudRate=universe, ComPort=address, **more)


def controller(name="Pico", *networks, **more):
    return tag("Controller", "".join(networks or [network()]), Name=name, **{"Type": "Ethernet"} | more)


def model(name="A", start=1, nodes=2, port=1, wired=(), inner="", **more):
    connection = tag("ControllerConnection", **{"Protocol": "ws2811", "Port": port} | dict(wired))
    usual = {"DisplayAs": "Single Line", "StartChannel": start, "parm1": 1, "parm2": nodes}
    return tag("model", connection + inner, name=name, **usual | more)


class Show:
    def __init__(self, folder, ucsled):
        self.folder, self.file, self._ucsled = folder, folder / "board.toml", ucsled

    def write(self, *models, controllers=None):
        (self.folder / "xlights_networks.xml").write_text(tag("Networks", controllers or controller()), "utf-8")
        (self.folder / "xlights_rgbeffects.xml").write_text(tag("xrgb", tag("models", "".join(models))), "utf-8")

    def run(self, *options, status=0):
        return self._ucsled("import", self.folder, "--chip", "UCS1904", "--output", self.file, *options, status=status)

    def __call__(self, *models, controllers=None, options=("--controller", "Pico"), status=0):
        self.write(*models, controllers=controllers)
        printed = self.run(*options, status=status)
        assert self.file.exists() == (status == 0)
        return printed

    @property
    def strips(self):
        return tomllib.loads(self.file.read_text("utf-8"))["strip"]

    @property
    def runs(self):
        """The first channel and the pixels of each segment that is lit."""
        return [(feed.channels.start + 1, len(feed.pixels)) for feed in feeds(read_board(self.file))]

    def notes(self, printed, *texts):
        """Each is on the console, and in the file."""
        comments = " ".join(self.file.read_text("utf-8").replace("\n#", " ").split())
        assert [text for text in texts if text not in printed or text not in comments] == []
