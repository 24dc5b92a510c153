"""Programs written against the first release keep working. Never write the fixture again.

A signature may gain parameters that have defaults, a class members, and a command options.
"""

import argparse
import inspect
import json
from pathlib import Path

import pytest

import wdn
from wdn.cli.main import build_parser

FIXTURE = Path(__file__).parent / "fixtures" / "format-1" / "interface.json"
RELEASED = json.loads(FIXTURE.read_text(encoding="utf-8"))
REQUIRED = repr(inspect.Parameter.empty)


def parameters(function):
    listed = inspect.signature(function).parameters.values()
    return [[each.name, each.kind.name, repr(each.default)] for each in listed]


def members(cls):
    names = {*dir(cls), *getattr(cls, "__dataclass_fields__", ())}
    return sorted(name for name in names if not name.startswith("_"))


def options(command):
    actions = build_parser(command)._actions
    [commands] = [each for each in actions if isinstance(each, argparse._SubParsersAction)]
    actions = commands.choices[command]._actions
    return {flag: repr(action.default) for action in actions for flag in action.option_strings}


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_a_released_call_still_binds_the_same_way(name):
    owner, _, method = name.partition(".")
    function = getattr(getattr(wdn, owner), method) if method else getattr(wdn, owner)
    now, then = parameters(function), RELEASED["signatures"][name]
    positional = [each for each in then if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(positional)] == positional
    assert [each for each in then if each not in now] == []
    assert [each for each in now if each not in then and each[2] == REQUIRED] == []


@pytest.mark.parametrize("name", RELEASED["members"])
def test_a_released_class_keeps_its_members(name):
    assert set(RELEASED["members"][name]) - set(members(getattr(wdn, name))) == set()


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_a_released_command_keeps_its_options_and_their_defaults(command):
    assert RELEASED["commands"][command].items() - options(command).items() == set()
