"""wdn samples"""

import argparse
from typing import Any

from wdn.cli.arguments import add_json_argument
from wdn.cli.main import Status
from wdn.cli.terminal import print_json, print_table, say
from wdn.io.studies.samples import sample_names
from wdn.loading.load import load_study
from wdn.model.study import Study
from wdn.present.wording import UNKNOWN


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_json_argument(parser)


def run(args: argparse.Namespace) -> int:
    samples = [_facts(name, load_study(name)) for name in sample_names()]
    if args.json:
        print_json({"samples": samples})
        return Status.DONE
    headers = ["Sample", "Title", "Nodes", "Links", "Decisions", "Published designs"]
    keys = ["name", "title", "nodes", "links", "decisions"]
    rows = [[*(str(each[key]) for key in keys), _published(each)] for each in samples]
    print_table("Sample networks", headers, rows, left=(0, 1, 5))
    say()
    say("Try 'wdn optimize hanoi' or 'wdn simulate two-loop'.")
    return Status.DONE


def _facts(name: str, study: Study) -> dict[str, Any]:
    return {
        "name": name,
        "title": study.name,
        "description": study.brief.description,
        "source": study.brief.source,
        "currency": study.brief.currency,
        "nodes": len(study.file_network.nodes),
        "links": len(study.file_network.links),
        "decisions": len(study.decisions),
        "load_cases": [case.name for case in study.load_cases],
        "references": {name: study.cost(design) for name, design in study.references.items()},
    }


def _published(facts: dict[str, Any]) -> str:
    return str(len(facts["references"]) or UNKNOWN)
