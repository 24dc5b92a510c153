"""The examples in the README and under docs/ are real."""

import re
import shlex
from pathlib import Path

import pytest

from tests.cli.running import wdn
from wdn.cli.main import build_parser
from wdn.io.studies.samples import sample_names

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.DOTALL | re.MULTILINE)
SMALL_BUDGETS = {
    "optimize": ["--max-evaluations=2000"],
    "experiment": ["--max-evaluations=100", "--runs=1", "--workers=1"],
    "simulate": [],
}


def blocks(page, *languages):
    found = FENCED.findall(page.read_text(encoding="utf-8"))
    return [body for language, body in found if language in languages]


def prose(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def commands(page):
    """The words after `wdn` in shell blocks, and in inline code that names a sample."""
    script = "\n".join(blocks(page, "sh", "bash", "console", "")).replace("\\\n", " ")
    lines = re.findall(r"^[ $]*(?:\S*/)?wdn (.+)", script, re.MULTILINE)
    lines += re.findall(rf"`wdn (\w+ (?:{'|'.join(sample_names())})\b[^`]*)`", prose(page))
    return [shlex.split(re.split(r" [|>]", line)[0], comments=True) for line in lines]


def pages_with(find):
    return [pytest.param(page, id=page.name) for page in PAGES if find(page)]


@pytest.mark.parametrize("page", pages_with(lambda page: blocks(page, "python")))
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for number, block in enumerate(blocks(page, "python"), start=1):
        exec(compile(block, f"{page.name}, example {number}", "exec"), namespace)


@pytest.mark.parametrize("page", pages_with(commands))
def test_commands_parse_and_those_that_need_nothing_else_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for words in commands(page):
        if {"--help", "--version", "--settings-of"} & set(words):
            assert wdn(*words).status == 0, words
            continue
        args = vars(build_parser(words[0]).parse_args(words))
        files = [args[name] for name in ("design", "catalog") if args.get(name)]
        at_hand = args.get("study") in sample_names() and all(map(Path.exists, map(Path, files)))
        if at_hand and not args.get("scheduler"):
            outcome = wdn(*words, *SMALL_BUDGETS[words[0]])
            assert outcome.status in (0, 1), (words, outcome.err)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []
