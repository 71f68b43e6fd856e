"""Imports run one way, and in the firmware they are `import` statements."""

import ast
import graphlib
from collections import defaultdict

import pytest

from rig import ROOT

HOST = ROOT / "host_tools" / "ucsled_host"
FIRMWARE = ROOT / "firmware" / "ucsled"
BY_STRING = {"__import__", "importlib", "sys.modules"}


def nodes(path):
    return ast.walk(ast.parse(path.read_bytes()))


def imports(package):
    """Pairs of a file and a file that it imports anywhere, each as the parts of its path."""
    files = {path.relative_to(package.parent).with_suffix("").parts: path for path in sorted(package.rglob("*.py"))}
    for file, path in files.items():
        for node in nodes(path):
            if isinstance(node, ast.Import):
                choices = [[tuple(alias.name.split("."))] for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                start = file[: -node.level] if node.level else ()
                module = (*start, *(node.module.split(".") if node.module else ()))
                choices = [[(*module, alias.name), module] for alias in node.names]
            else:
                continue
            for modules in choices:
                # A bare name may be a file in the same folder: `sim/guest` runs as a folder of scripts.
                if file[-2] == "guest":
                    modules += [(*file[:-1], *module) for module in modules]
                found = [each for module in modules for each in (module, (*module, "__init__")) if each in files]
                if found and found[0] != file:
                    yield file, found[0]


def circle(package):
    """One circle among the files and folders that share a folder, or none. Any circle of files makes such a one."""
    graph = defaultdict(list)
    for file, imported in imports(package):
        depth = next(at for at, (one, other) in enumerate(zip(file, imported, strict=False), 1) if one != other)
        graph["/".join(imported[1:depth])].append("/".join(file[1:depth]))
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return []


def imports_by_string(package):
    found = []
    for path in sorted(package.rglob("*.py")):
        for node in nodes(path):
            names = []
            if isinstance(node, ast.Name | ast.Attribute):
                names = [ast.unparse(node).removeprefix("builtins.")]
            elif isinstance(node, ast.Import):
                names = [alias.name.split(".")[0] for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                names = [str(node.module).split(".")[0], *(f"{node.module}.{alias.name}" for alias in node.names)]
            if BY_STRING.intersection(names):
                found.append(f"{path.relative_to(package).as_posix()}:{node.lineno}")
    return found


def made(tmp_path, files):
    for name, source in files.items():
        path = tmp_path / "top" / f"{name}.py"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(source)
    return tmp_path / "top"


@pytest.mark.parametrize("package", [HOST, FIRMWARE], ids=["host", "firmware"])
def test_no_circle_between_files_or_folders(package):
    assert any(imports(package))
    found = circle(package)
    assert not found, " imports ".join(found)


def test_firmware_imports_nothing_by_string():
    assert imports_by_string(FIRMWARE) == []


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"a": "from . import b", "b": "import top.c", "c": "from top.a import x"}, {"a", "b", "c"}),
        ({"f/a": "from .b import x", "f/b": "def late():\n from .a import y"}, {"f/a", "f/b"}),
        ({"a": "from .b import x", "b": "if TYPE_CHECKING:\n from .a import y"}, {"a", "b"}),
        ({"__init__": "from .f.a import x", "f/a": "from .. import y"}, {"__init__", "f"}),
        ({"f/a": "from ..g import b", "f/b": "", "g/a": "from ..f.b import x", "g/b": ""}, {"f", "g"}),
        ({"guest/a": "import b", "guest/b": "from a import x"}, {"guest/a", "guest/b"}),
        ({"__init__": "from . import a", "a": "from . import b", "b": "import a, os"}, set()),
    ],
)
def test_circles_are_found(tmp_path, files, expected):
    assert set(circle(made(tmp_path, files))) == expected


@pytest.mark.parametrize(
    "source",
    [
        "def late():\n __import__('os')",
        "import sys\nsys.modules['os']",
        "\nfrom sys import modules",
        "\nimport importlib.util",
        "\nfrom importlib import import_module",
    ],
)
def test_imports_by_string_are_found(tmp_path, source):
    assert imports_by_string(made(tmp_path, {"a": source, "b": "import sys\nsys.path"})) == ["a.py:2"]
