"""The calls that the manual names are the code's. Pages, public modules and their classes are found by themselves.

A call is a signature if it opens a paragraph or stands in a table's first column, or if it shows a `*` or a default.
Then its names, their order and their defaults must be the code's. Any other is an example, whose arguments must fit.
"""

import ast
import functools
import re
from typing import NamedTuple

import pytest
from markdown_it import MarkdownIt

from rig import ROOT

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("examples/**/*.md")])
FIRMWARE, HOST = ROOT / "firmware/ucsled", ROOT / "host_tools/ucsled_host"
# Python's and MicroPython's own calls and modules, and the heading of a column with another library's.
FOREIGN = {"len", "machine", "random", "sys", "deepsleep", "lightsleep", "freq", "reset", "FastLED"}
CALL = re.compile(r"([\w.]+)\((.*)\)")


class Mention(NamedTuple):
    text: str
    heading: str
    leads: bool


def mentions(text):
    heading, headers, column, before = "", [], None, None
    for token in MarkdownIt().enable("table").parse(text):
        if token.type == "table_open":
            headers = []
        elif token.type in ("tr_open", "table_close"):
            column = -1 if token.type == "tr_open" else None
        elif token.type == "inline" and before.type == "heading_open":
            heading = token.content if before.tag <= "h2" else heading
        elif token.type == "inline" and before.type == "th_open":
            headers.append(token.content)
        elif token.type == "inline":
            column = None if column is None else column + 1
            for at, part in enumerate(token.children if column is None or headers[column] not in FOREIGN else ()):
                if part.type == "code_inline" and CALL.fullmatch(part.content):
                    yield Mention(part.content, heading, at == 0 if column is None else column == 0)
        before = token


@functools.cache
def tree(path):
    return ast.parse(path.read_bytes())


def definition(path, name):
    """The file and the node of a class or a function that a module has under this name, or None."""
    for node in tree(path).body:
        if isinstance(node, ast.ClassDef | ast.FunctionDef) and node.name == name:
            return path, node
    for node in ast.walk(tree(path)):
        for alias in node.names if isinstance(node, ast.ImportFrom) and node.level and node.module else ():
            source = path.parents[node.level - 1] / f"{node.module.replace('.', '/')}.py"
            if (alias.asname or alias.name) == name and source.exists():
                return definition(source, alias.name)
    return None


def methods(path, node):
    """Its own, then its bases'."""
    found = {each.name: (path, each) for each in node.body if isinstance(each, ast.FunctionDef)}
    for base in filter(None, (definition(path, ast.unparse(base)) for base in node.bases)):
        found = methods(*base) | found
    return found


def with_popped_keywords(code, functions):
    """A class that takes `**keywords` has those too which its methods pop from them."""
    for node in (node for _, function in functions for node in ast.walk(function)) if code.kwarg else ():
        if isinstance(node, ast.Call) and ast.unparse(node.func) == f"{code.kwarg.arg}.pop" and len(node.args) == 2:
            code.kwonlyargs = [*code.kwonlyargs, ast.arg(ast.literal_eval(node.args[0]))]
            code.kw_defaults = [*code.kw_defaults, node.args[1]]
    return code


def exported(path):
    """Its `__all__`, or else what it defines; and what its `__getattr__` loads."""
    listed, defined, loaded = [], [], []
    for node in tree(path).body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__all__":
            listed = ast.literal_eval(node.value)
        elif isinstance(node, ast.FunctionDef) and node.name == "__getattr__":
            loaded = [each.name for each in ast.walk(node) if isinstance(each, ast.alias)]
        elif isinstance(node, ast.ClassDef | ast.FunctionDef):
            defined.append(node.name)
    return [name for name in (listed or defined) + loaded if not name.startswith("_")]


def public_calls(firmware=FIRMWARE):
    """Each call's arguments without `self`, by its dotted name. A class that a public call returns is public too."""
    calls = {}

    def add(name, path, node, is_method=False):
        if name in calls:
            return
        if isinstance(node, ast.FunctionDef):
            positional = (node.args.posonlyargs + node.args.args)[is_method:]
            calls[name] = ast.arguments(**{**vars(node.args), "posonlyargs": [], "args": positional})
            for word in re.findall(r"\b[A-Z]\w+", ast.unparse(node.returns) if node.returns else ""):
                if returned := definition(path, word):
                    add(word, *returned)
            return
        calls[name] = ast.parse("def made(): ...").body[0].args
        for method, found in methods(path, node).items():
            if method == "__init__":
                del calls[name]
                add(name, *found, is_method=True)
                calls[name] = with_popped_keywords(calls[name], methods(path, node).values())
            elif not method.startswith("_"):
                add(f"{name}.{method}", *found, is_method=True)

    for path in (HOST / "__init__.py", firmware / "__init__.py", *firmware.glob("[!_]*.py")):
        module = f"{path.parent.name}.{path.stem}".removesuffix(".__init__")
        for name in exported(path):
            if found := definition(path, name):
                add(f"{module}.{name}", *found)
    return calls


def candidates(name, heading, calls):
    """`strip.fill` is a Strip's, and so is a bare `fill` under the heading Strip. `sign.fill` may be any class's."""

    def ending(*parts):
        end = "." + ".".join(parts)
        return [each for each in calls if f".{each}".endswith(end)]

    *owners, last = name.split(".")
    if not owners:
        return ending(heading, last) or ending(last)
    classes = [each for each in calls if each.rpartition(".")[2].lower() == owners[-1] and each not in ending(*owners)]
    if owners[0].startswith("ucsled") or ending(name):
        return ending(name)
    return [f"{each}.{last}" for each in classes if f"{each}.{last}" in calls] if classes else ending(last)


def same(shown, default):
    """A default that the code gives by a constant's name is not compared."""
    return isinstance(default, ast.Name | ast.Attribute) or bool(default and ast.dump(shown) == ast.dump(default))


def mismatch(call, leads, code):
    """In words, or None. A value of `...` stands for any."""
    names = [each.arg for each in code.args]
    defaults = dict(zip(names[::-1], code.defaults[::-1], strict=False))
    defaults |= {each.arg: default for each, default in zip(code.kwonlyargs, code.kw_defaults, strict=True)}
    kinds = [each.kind for each in call]
    star = kinds.index("*") if "*" in kinds else len(call)
    plain = [each for each in call[:star] if each.kind == "plain"]
    keywords = [each for each in call if each.kind == "keyword" or (each.kind == "plain" and each not in plain)]
    if len(plain) > len(names) and not code.vararg:
        return f"it takes {len(names)} arguments"
    for each in keywords:
        if each.name not in (*names[len(plain) :], *defaults) and not (code.kwarg and star == len(call)):
            return f"it has no keyword {each.name}"
    required = [name for name in (*names[len(plain) :], *defaults) if defaults.get(name) is None]
    if lacking := [name for name in required if name not in (each.name for each in keywords)]:
        return f"{lacking[0]} is missing"
    valued = [each for each in keywords if each.value and each.name in defaults and ast.unparse(each.value) != "..."]
    shows_default = any(
        defaults[each.name] and ast.dump(each.value) == ast.dump(defaults[each.name]) for each in valued
    )
    if not all(each.name for each in plain) or not (leads or star < len(call) or shows_default):
        return None
    in_order = (plain[: len(names)] if code.vararg else plain) + [each for each in call[:star] if each in valued]
    for at, each in enumerate(in_order):
        if names[at : at + 1] != [each.name]:
            return f"{each.name} is {names[at] if at < len(names) else 'only a keyword'}"
    for each in valued:
        if not same(each.value, defaults[each.name]):
            return f"{each.name} has another default"
    return None


class Argument(NamedTuple):
    kind: str
    name: str | None = None
    value: ast.expr | None = None


def arguments(text):
    """Read one by one, as the manual's mix of a signature and a call is no Python."""
    found, piece = [], ""
    for part in text.replace("…", "...").split(","):
        piece += part + ","
        if piece.strip() == "*,":
            found, piece = [*found, Argument("*")], ""
        elif sum(map(piece.count, "([{")) == sum(map(piece.count, ")]}")) and not piece.count('"') % 2:
            call, piece = ast.parse(f"f({piece})", mode="eval").body, ""
            found += [Argument("plain", getattr(each, "id", None)) for each in call.args]
            found += [Argument("keyword", each.arg, each.value) for each in call.keywords if each.arg]
    return found


def faults(text, calls):
    found = []
    for mention in mentions(text):
        name, inside = CALL.fullmatch(mention.text).groups()
        known = candidates(name, mention.heading, calls)
        if name.split(".")[0] in FOREIGN:
            continue
        if not known:
            found.append(f"{mention.text}: no such public call")
        elif inside not in ("", "…"):
            causes = {each: mismatch(arguments(inside), mention.leads, calls[each]) for each in known}
            if all(causes.values()):
                found.append(f"{mention.text}: " + "; ".join(f"in {each}, {cause}" for each, cause in causes.items()))
    return found


@pytest.fixture(scope="module")
def calls():
    return public_calls()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_page_names_calls_as_the_code_has_them(page, calls):
    assert faults(page.read_text(encoding="utf-8"), calls) == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("`Bank(chip, first_pin, lanes)` drives lanes.", "first_pin is pin"),
        ("Then `matrix.load(buffer, layout=None)` copies.", "buffer is source"),
        ("| Call |\n|---|\n| `rotate(places=2)` |", "places has another default"),
        ("## Strip\n| Call |\n|---|\n| `fill(rgb_w)` |", "rgb_w is colour"),
        ("`Strip(chip, pin, *, depth=10)`", "depth has another default"),
        ("`Strip(chip, pin, *, inverted=False)`", "no keyword inverted"),
        ("`Canvas(count, depth=8, bpp=3)`", "depth is bpp"),
        ("`Effect(target, name, speed=1.0)`", "speed is only a keyword"),
        ("Use `Matrix(strip, 8, 8, snake=True)`.", "no keyword snake"),
        ("Use `FadeStrip(8, data=1, clock=2, latch=3)`.", "speed is missing"),
        ("Use `strip.blur(1, 2)`.", "takes 1 arguments"),
        ("Use `matrix.deinit()`.", "no such"),
        ("Use `ucsled.board.run()`.", "no such"),
        ("Use `sparkle()`.", "no such"),
        ('`connect(port="sim")`', "port has another default"),
        ("`send(frame, bits=None)`", "no keyword bits"),
    ],
)
def test_a_wrong_call_is_found(text, cause, calls):
    (fault,) = faults(text, calls)
    assert cause in fault


def test_a_new_module_and_the_classes_that_it_returns_are_found(tmp_path):
    (tmp_path / "__init__.py").touch()
    (tmp_path / "_lamp.py").write_text("class Base:\n def dim(self, share=1): ...\nclass Lamp(Base): ...")
    (tmp_path / "lamps.py").write_text("def lamp(pin) -> 'Lamp':\n from ._lamp import Lamp")
    text = "`lamps.lamp(pin)`\n\n`lamp.dim(share=1)`\n\n`lamp.dim(level=1)`"
    assert faults(text, public_calls(tmp_path)) == ["lamp.dim(level=1): in Lamp.dim, it has no keyword level"]
