"""Finds and reads the two files of a show folder."""

from pathlib import Path
from xml.etree.ElementTree import Element

from ..errors import UcsledError, within
from ..files.xml_file import read_xml
from .controllers import Controller, read_controllers
from .models import Model, read_models

_NETWORKS, _LAYOUT = "xlights_networks.xml", "xlights_rgbeffects.xml"


def read_folder(folder: Path) -> tuple[list[Controller], list[Model]]:
    """Either of the two files stands for its folder."""
    if not folder.is_dir():
        if folder.name.lower() not in (_NETWORKS, _LAYOUT):
            raise UcsledError(f"{folder} is a file; give the show folder, which holds {_NETWORKS} and {_LAYOUT}")
        folder = folder.parent
    networks_file, layout_file = _find(folder, _NETWORKS, "Controllers"), _find(folder, _LAYOUT, "Layout")
    networks, layout = _root(networks_file, "Networks"), _root(layout_file, "xrgb")
    with within(str(networks_file)):
        controllers = read_controllers(networks)
    with within(str(layout_file)):
        return controllers, read_models(layout, controllers)


def _find(folder: Path, name: str, tab: str) -> Path:
    """In any letter case, as folders come from systems that ignore it."""
    found = [folder / name] if (folder / name).exists() else sorted(_named(folder, name))
    if len(found) > 1:
        raise UcsledError(f"{folder} has both {found[0].name} and {found[1].name}; keep one")
    if not found:
        raise UcsledError(f"{folder} has no {name}; give xLights' show folder, and save the {tab} tab there")
    if not found[0].is_file():
        raise UcsledError(f"{found[0]} is not a file")
    return found[0]


def _named(folder: Path, name: str) -> list[Path]:
    return [path for path in folder.iterdir() if path.name.lower() == name]


def _root(path: Path, tag: str) -> Element:
    root = read_xml(path)
    if root.tag != tag:
        raise UcsledError(f"{path} holds <{root.tag[:40]}>, where xLights writes <{tag}>")
    return root
