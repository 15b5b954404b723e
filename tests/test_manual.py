"""The README and docs/ against the code. docs/developing.md states the conventions."""

import ast
import glob
import re
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple, get_args
from unittest.mock import patch

import pytest
import tomli
import typer

import mavlink_bridge
import onboard
from onboard.cli import main
from onboard.cli.app import app
from onboard.mission.model import Strategy
from onboard.sim.referee import judge_plan
from tests.mission import samples

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
COMMANDS = typer.main.get_command(app).commands
FENCE = re.compile(r"(?:Save this as `([^`]+)`:\s+)?^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
OPTION = re.compile(r"--[a-z][a-z-]*")
MAP = """image: floor.pgm
resolution: 1
origin: [-30, -30, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.2
"""
FLOOR = b"P5 60 60 255\n" + b"\0" * 60 + b"\xfe" * 59 * 60
"""A ROS map of a floor with one wall stands in for any that a page names: content decides the format."""
SMALL_PLAN = samples.plan([samples.waypoint(east, 12, up=5) for east in (-10, 0, 10)])
"""The reader's own plan, where it is flown with `--fast`."""

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


class Block(NamedTuple):
    file: str
    language: str
    text: str

    @property
    def runs(self):
        return not self.text.startswith("# Needs")

    @property
    def commands(self):
        """The words after `covey`, for each line of a shell block that has it."""
        lines = self.text.replace("\\\n", " ").splitlines() if self.language == "sh" else []
        split = (shlex.split(line, comments=True) for line in lines)
        return [
            words[at + 1 :]
            for words in split
            for at, word in enumerate(words[:-1])
            if Path(word).name == "covey" and (at == 0 or words[at + 1] in COMMANDS)
        ]


def blocks(page):
    return [Block(*found) for found in FENCE.findall(page.read_text())]


def prose(page):
    return FENCE.sub("", page.read_text())


def options_of(command):
    return {name for parameter in COMMANDS[command].params for name in parameter.opts if name[0] == "-"}


def is_full_flight(words):
    return words[0] in ("sim", "campaign") and "--fast" not in words


def covey(words):
    """Run it as a shell would, and return the exit status."""
    expanded = [name for word in words for name in sorted(glob.glob(word)) or [word]]
    with patch("sys.argv", ["covey", *expanded]), pytest.raises(SystemExit) as ended:
        main()
    return ended.value.code


def follow(page, fast):
    """Do as a reader would, from the top of the page."""
    names = {}
    for block in blocks(page):
        if block.file:
            Path(block.file).write_text(block.text)
        if not block.runs:
            continue
        if block.language == "python":
            exec(compile(block.text, page.name, "exec"), names)
        for words in block.commands:
            assert covey([*words, "--fast"] if fast and is_full_flight(words) else words) == 0, words


@pytest.fixture
def desk(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@each_page
@pytest.mark.usefixtures("desk")
def test_the_commands_and_code_run(page):
    Path("survey.plan").write_text(SMALL_PLAN)
    follow(page, fast=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(is_full_flight(words) for b in blocks(page) for words in b.commands)],
    ids=lambda page: page.name,
)
@pytest.mark.usefixtures("desk")
def test_the_full_flights_run(page):
    shutil.copy("examples/demo.plan", "survey.plan")
    follow(page, fast=False)


@each_page
def test_blocks_that_cannot_run_here_use_what_exists(page):
    for block in (block for block in blocks(page) if not block.runs):
        for command, *words in block.commands:
            COMMANDS[command].make_context(command, words)
        nodes = list(ast.walk(ast.parse(block.text))) if block.language == "python" else []
        for node in nodes:
            if isinstance(node, ast.Import | ast.ImportFrom):
                exec(ast.unparse(node), {})
            elif isinstance(node, ast.Attribute) and ast.unparse(node.value) == "onboard":
                assert node.attr in onboard.__all__


@each_page
def test_commands_and_make_targets_in_the_text_exist(page):
    for command, rest in re.findall(r"`covey ([a-z]+)([^`]*)`", prose(page)):
        assert set(OPTION.findall(rest)) <= {"--help", *options_of(command)}, command
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    named = re.findall(r"`make ([a-z][a-z0-9-]*)[` ]", prose(page))
    for block in (block for block in blocks(page) if block.language == "sh"):
        named += re.findall(r"^make +([a-z][\w-]*)", block.text, re.MULTILINE)
    assert set(named) <= set(targets)


@each_page
def test_the_missions_load(page, tmp_path):
    for block in (block for block in blocks(page) if block.language == "toml"):
        keys = tomli.loads(block.text)
        if source := keys.get("map"):
            (tmp_path / (source if isinstance(source, str) else source["file"])).write_text(MAP)
            (tmp_path / "floor.pgm").write_bytes(FLOOR)
        if "version" in keys:
            (tmp_path / "mission.toml").write_text(block.text)
            assert onboard.load(tmp_path / "mission.toml").drones
        else:
            assert set(keys) <= set(onboard.Mission.model_fields)


@each_page
def test_the_links_resolve(page):
    for file, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def test_the_readme_leads_to_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in prose(PAGES[0])] == []


def test_the_manual_has_every_key_of_a_mission_file():
    text = "".join(
        (ROOT / "docs" / f"{name}.md").read_text() for name in ("mission-files", "maps", "simulator")
    )
    schema = onboard.Mission.model_json_schema(mode="serialization")
    keys = {key for table in (schema, *schema["$defs"].values()) for key in table["properties"]}
    assert {key for key in keys if not re.search(rf"\b{key}(`|\]| =)", text)} == set()


def test_the_reference_has_every_command_and_option():
    text = (ROOT / "docs" / "commands.md").read_text()
    assert set(re.findall(r"`covey ([a-z]+)", text)) == set(COMMANDS)
    assert set(OPTION.findall(text)) == {"--help"}.union(*map(options_of, COMMANDS))


def test_the_reference_says_which_commands_have_each_mission_option():
    text = (ROOT / "docs" / "commands.md").read_text()
    for option in ("--drones", "--keep-order", "--strategy", "--budget-ms", "--seed"):
        (cell,) = re.findall(rf"^\| `{option}[^|]*\|([^|]*)", text, re.MULTILINE)
        assert set(re.findall(r"\w+", cell)) == {name for name in COMMANDS if option in options_of(name)}


@pytest.mark.parametrize("package", [onboard, mavlink_bridge], ids=lambda package: package.__name__)
def test_the_reference_has_every_public_name(package):
    text = (ROOT / "docs" / "python.md").read_text()
    for name in package.__all__:
        assert getattr(package, name).__name__ == name
        assert re.search(rf"`{name}[`(]", text), name


@pytest.mark.parametrize("strategy", get_args(Strategy))
def test_each_strategy_has_an_example_that_plans(strategy):
    mission = onboard.load(ROOT / "examples" / f"{strategy}.toml")
    plan = onboard.plan(mission, budget_ms=10)
    assert (mission.strategy, plan.strategy) == (strategy, strategy)
    assert not plan.undone
    assert not judge_plan(mission, plan).violations
