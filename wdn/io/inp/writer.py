"""Writes an EPANET input file for a network that has none: one made in code or from a workbook."""

from wdn.hydraulics.epanet.rows import render
from wdn.hydraulics.epanet.text import file_sections
from wdn.model.decisions import LONGEST_EPANET_ID
from wdn.model.errors import InputError, listing
from wdn.model.network import Network


def write_inp(network: Network) -> str:
    """The network with all that it does through time, in its own units."""
    operation = network.operation
    names = [*network.node_index, *network.link_index, *operation.patterns]
    names += [rule.name for rule in operation.rules]
    if unfit := [f"'{name}'" for name in names if not is_epanet_id(name)]:
        raise InputError(
            f"EPANET cannot take the id {listing(unfit)}. An id has 1 to {LONGEST_EPANET_ID} "
            'characters, none of them ; or ", and does not begin with [.'
        )
    rows = file_sections(network)
    for kind, parts in (("NODE", network.nodes), ("LINK", network.links)):
        rows["TAGS"] += [(kind, part.id, part.tag) for part in parts if is_epanet_id(part.tag)]
    rows["COORDINATES"] += [(node.id, node.x, node.y) for node in network.nodes]
    rows["VERTICES"] += [(link.id, *point) for link in network.links for point in link.vertices]
    return f"{render(rows)}[END]\n"


def is_epanet_id(name: str) -> bool:
    plain = not any(each in ';"' or (each.isspace() and each != " ") for each in name)
    return plain and 0 < len(name) <= LONGEST_EPANET_ID and not name.startswith("[")
