"""The manual's commands and programs run as printed, and its links lead somewhere. It finds new pages by itself."""

import functools
import re
import runpy
import shlex
import shutil
import signal
import subprocess
from pathlib import Path
from urllib.parse import unquote, urlsplit

import click
import pytest
from markdown_it import MarkdownIt

import ucsled_host
from ucsled_host.cli.main import main
from ucsled_host.network.server import PROTOCOLS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BOUND_S = 0.2
# Stands in for what getting-started.md deploys, as a virtual Pico starts with no strip.
DEPLOYED = {"--chip": "UCS1904", "--count": "60"}
# xlights.md's later commands take the board file that its first one writes.
IMPORTED = "garden.toml"
IMPORT = ["import", "examples/garden", "--chip", "UCS1904", "--controller", "Garden", "--output", IMPORTED]
# These need a real Pico or a keyboard.
ONLY_PARSED = {"selftest", "capture", "repl"}
# These install something or need hardware. Only the files that they name are checked.
OTHER_PROGRAMS = {"python3", "pip", "mpremote", "stty", "printf", "ola_dev_info", "ola_patch", "ola_streaming_client"}
DOWNLOADED_IMAGE = "RPI_PICO.uf2"
# These only look like commands: a message, a USB name, and a target that is named without its argument.
PHRASES = {"ucsled is not on it yet", "ucsled data", "make test-releases"}


def tokens(page):
    for token in MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8")):
        yield from (token, *(token.children or ()))


def blocks(page, language):
    return [token.content for token in tokens(page) if token.type == "fence" and token.info == language]


def anchors(page):
    """As GitHub makes them: a repeated heading gets a number."""
    found = []
    for before, token in zip(every := list(tokens(page)), every[1:], strict=False):
        if before.type == "heading_open":
            found.append(re.sub(r"[^\w -]", "", "".join(part.content for part in token.children).lower()))
    return {
        (f"{title}-{found[:at].count(title)}" if title in found[:at] else title).replace(" ", "-")
        for at, title in enumerate(found)
    }


def broken_links(page):
    broken = []
    for link in filter(None, (token.attrs.get("href") or token.attrs.get("src") for token in tokens(page))):
        url = urlsplit(link)
        target = page.parent / unquote(url.path) if url.path else page
        if not url.scheme and (not target.exists() or (url.fragment and unquote(url.fragment) not in anchors(target))):
            broken.append(link)
    return broken


def subcommand(name):
    command = main.get_command(click.Context(main), name)
    assert command, f"ucsled has no command {name}"
    return command


def flags(command):
    return {"--help"} | {flag for option in command.params for flag in option.opts + option.secondary_opts}


def check_names(text):
    """For a command in running text, which may be a fragment or have placeholders."""
    words = shlex.split(text)
    if words[0] == "make":
        subprocess.run([*words, "--dry-run"], cwd=ROOT, check=True, capture_output=True)
    elif words[1].isalpha() and words[1].islower():
        assert {word for word in words if word.startswith("--")} <= flags(subcommand(words[1])), text


def check_line(line, ucsled):
    program, *words = shlex.split(line, comments=True)
    if program == "make":
        check_names(shlex.join([program, *words]))
    elif program == "ucsled":
        check_command(words[0], words[1:], ucsled)
    else:
        assert program in OTHER_PROGRAMS or "=" in program, f"{program} is not known to this test"
        assert all(Path(word).exists() for word in words if re.fullmatch(r"[\w./]+\.(py|json|toml)", word)), line


def check_command(name, words, ucsled):
    if IMPORTED in words and name != "import":
        ucsled(*IMPORT)
    command = subcommand(name)
    with command.make_context(name, list(words)) as context:
        values = context.params
    if name in ONLY_PARSED or values.get("image"):
        return
    # Of an option that is given twice, the last one counts.
    takes = flags(command)
    if "--port" in takes and "sim" not in words:
        words = [*words, "--port", "sim"]
        if name not in ("run", "virtual") and not {"--board", "--matrix"} & set(words):
            words += [word for option in DEPLOYED.items() if option[0] not in words for word in option]
    if "--seconds" in takes and (name != "deploy" or values["show"] or values["text"]):
        words = [*words, "--seconds", BOUND_S]
    if "--listen" in takes:
        words = [*words, "--listen", "127.0.0.1"]
    ucsled(name, *words)


def check_program(source):
    compile(source, "the manual", "exec")
    if "import ucsled_host" in source:
        names = {}
        exec(source, names)
        for name, test in names.items():
            if name.startswith("test_"):
                test()
    elif "ucsled.board" not in source:  # which needs a deploy before it
        assert ucsled_host.run(source=source, seconds=BOUND_S).violations == []


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """The files that a user has, in a folder that takes the outputs. Picos are virtual, and UDP ports any free ones."""
    for folder in ("examples", "boards", "firmware/examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / DOWNLOADED_IMAGE).touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(ucsled_host, "connect", functools.partial(ucsled_host.connect, "sim"))
    for protocol in PROTOCOLS.values():
        monkeypatch.setattr(protocol, "port", 0)
    handler = signal.getsignal(signal.SIGTERM)
    yield
    signal.signal(signal.SIGTERM, handler)


def printed_lines():
    lines = (line for page in PAGES for block in blocks(page, "sh") for line in block.replace("\\\n", "").splitlines())
    return sorted({shlex.join(words) for line in lines if (words := shlex.split(line, comments=True))})


@pytest.mark.timeout(120)
@pytest.mark.parametrize("line", printed_lines())
def test_a_command_runs(line, clone, ucsled):
    check_line(line, ucsled)


@pytest.mark.timeout(120)
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_page_has_sound_links_names_and_programs(page, clone):
    assert broken_links(page) == []
    assert {token.info for token in tokens(page) if token.type == "fence"} <= {"sh", "python", "toml", "json", "text"}
    for token in tokens(page):
        if token.type == "code_inline" and re.match("(ucsled|make) ", token.content) and token.content not in PHRASES:
            check_names(token.content)
    for source in blocks(page, "python"):
        check_program(source)


def test_the_readme_lists_every_page():
    links = {token.attrs.get("href") for token in tokens(PAGES[0])}
    assert {page.relative_to(ROOT).as_posix() for page in PAGES[1:]} <= links


def test_the_binary_examples_are_fresh():
    for name, make in runpy.run_path(str(ROOT / "examples/generate.py"))["FILES"].items():
        assert (ROOT / "examples" / name).read_bytes() == make(), "run `make generate`"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("ucsled play song.fseq --board examples/sign.toml", "does not exist"),
        ("ucsled selftest --quick", "No such option"),
        ("ucsled blink", "no command blink"),
        ("ucsled verify --pio examples/driver.pio --chip UCS1904 --freq 8M", "will not read this signal"),
        ("mpremote cp lights.py :main.py", "lights.py"),
        ("make everything", "non-zero"),
        ("uscled off", "not known"),
    ],
)
def test_a_wrong_command_is_found(line, cause, clone, ucsled):
    with pytest.raises((AssertionError, click.UsageError, subprocess.CalledProcessError)) as error:
        check_line(line, ucsled)
    assert cause in str(error.value)


def test_wrong_links_names_and_programs_are_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# A `b`\n# A b\n[1](#a-b) [2](page.md#a-b-1) [3](#a-b-2) [4](gone.md) ![5](gone.svg)")
    assert broken_links(page) == ["#a-b-2", "gone.md", "gone.svg"]
    with pytest.raises(AssertionError):
        check_names("ucsled deploy --colour-order BRG")
    with pytest.raises(ucsled_host.ScriptError):
        check_program("from ucsled import Ribbon")
