"""Checks that the nodes and links of a file make a network that water can reach."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from wdn.io.inp.document import Document
from wdn.io.inp.elements import Junction, Model
from wdn.io.inp.fields import Findings, shortened
from wdn.model.errors import listing


def check_topology(document: Document, model: Model, findings: Findings) -> None:
    is_source = np.array([not isinstance(node, Junction) for node in model.nodes.values()], bool)
    unknown = [f"[{shortened(block.section)}]" for block in document.blocks if not block.is_known]
    hint = f" The section {listing(unknown)} is not one of EPANET's." if unknown else ""
    if is_source.all():
        findings.problem(None, f"there is no junction under [JUNCTIONS].{hint}")
    if not is_source.any():
        findings.problem(None, f"there is no source: a model needs a reservoir or a tank.{hint}")
    if not model.links:
        findings.problem(None, f"there is no pipe under [PIPES].{hint}")
        return
    named = {
        word for line in document.lines("PIPES", "PUMPS", "VALVES") for word in line.words[1:3]
    }
    for name, node in model.nodes.items():
        if name not in named and isinstance(node, Junction):
            findings.problem(node.line, f"junction {shortened(name)} is not joined to any pipe.")
    # A link with a wrong node has been reported; the nodes beyond it are not a second problem.
    if is_source.any() and all(link.start and link.end for link in model.links.values()):
        stranded = [name for name in _stranded(model, is_source) if name in named]
        if stranded:
            text = f"junction {listing(stranded)} has no path to any reservoir or tank."
            findings.problem(model.nodes[stranded[0]].line, text)


def _stranded(model: Model, is_source: np.ndarray) -> list[str]:
    index = {name: number for number, name in enumerate(model.nodes)}
    ends = np.array([(index[link.start], index[link.end]) for link in model.links.values()])
    graph = coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(len(index), len(index)))
    _, component = connected_components(graph, directed=False)
    supplied = np.isin(component, component[is_source])
    return [name for name, number in index.items() if not supplied[number]]
