"""What a user should know about how their model was read."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from wdn.io.inp.builder import LEAST_PLAUSIBLE_C, implausibly_rough
from wdn.io.inp.document import Document
from wdn.io.inp.elements import Junction, Model
from wdn.io.inp.fields import Repair, quoted, shortened
from wdn.model.errors import counted, listing
from wdn.model.network import HeadLossLaw, Network

MOST_REPAIR_NOTES = 10
NEGLIGIBLE_GRAVITY = 0.005
GREATEST_PLAUSIBLE_C = 500.0
GREATEST_PLAUSIBLE_N = 0.2
GREATEST_PLAUSIBLE_HEIGHT = 0.015
"""In m. A C of 50 that is read as a height in millifeet is above this."""


def repair_notes(repairs: Iterable[Repair]) -> list[str]:
    """One sentence for each kind of repair."""
    lines = defaultdict(list)
    for repair in repairs:
        lines[repair.reason].append(str(repair.line))
    notes = [
        f"Line{'s' * (len(numbers) > 1)} {listing(numbers)}: {reason}."
        for reason, numbers in lines.items()
    ]
    hidden = len(notes) - MOST_REPAIR_NOTES
    return [*notes[:MOST_REPAIR_NOTES], f"And {hidden:,} more repairs."] if hidden > 0 else notes


def model_notes(document: Document, model: Model, network: Network) -> Iterator[str]:
    unknown = [f"[{shortened(block.section)}]" for block in document.blocks if not block.is_known]
    if unknown:
        yield f"The section {listing(unknown)} is not one of EPANET's. It is kept but not used."
    if unsized := int((network.is_pipe & (network.state.diameter == 0)).sum()):
        yield f"Not sized yet: {counted(unsized, 'pipe')} with a placeholder diameter."
    if rough := implausibly_rough(model):
        yield (
            f"Pipe {listing(rough)} has a Hazen-Williams C below {LEAST_PLAUSIBLE_C:g}, where 80 "
            "to 150 is usual. If these are roughness heights, the file should say HEADLOSS D-W."
        )
    yield from _absurd_roughness(network)
    if abs((gravity := network.specific_gravity) - 1) > NEGLIGIBLE_GRAVITY:
        yield (
            f"The specific gravity is {gravity:g}. Limits and ratings are heads of this liquid, "
            f"but in a study or price list psi, kPa and bar are converted as for water: divide "
            f"those by {gravity:g}."
        )
    default = model.options.default_pattern
    # EPANET's editor names pattern 1 in every file, whether there is one or not.
    if model.patterns and default not in (*model.patterns, "1") and not _all_patterned(model):
        yield (
            f"The default pattern {quoted(default)} is not defined, so demands that name no "
            "pattern are steady."
        )
    if model.rules:
        yield (
            f"EPANET applies rules between time steps, so the file's "
            f"{counted(len(model.rules), 'rule')} will act over the whole run, but not at a moment."
        )
    if network.hour and any(node.tank for node in network.nodes):
        yield "Tanks stand at their initial levels, whatever the design hour."
    if any(node.emitter for node in network.nodes) or any(link.leak for link in network.links):
        yield "Water lost through emitters and leaks is in the pipes' flows but not in the demands."


def _all_patterned(model: Model) -> bool:
    junctions = (node for node in model.nodes.values() if isinstance(node, Junction))
    return all(pattern for node in junctions for base, pattern in node.demands if base)


def _absurd_roughness(network: Network) -> Iterator[str]:
    """Usually the figures of one head-loss law in a file that names another."""
    hint = "If these are Hazen-Williams coefficients, the file should say HEADLOSS H-W."
    most, text = {
        HeadLossLaw.HAZEN_WILLIAMS: (
            GREATEST_PLAUSIBLE_C,
            f"a Hazen-Williams C above {GREATEST_PLAUSIBLE_C:g}, where 80 to 150 is usual. "
            "It loses almost no head.",
        ),
        HeadLossLaw.CHEZY_MANNING: (
            GREATEST_PLAUSIBLE_N,
            f"a Manning's n above {GREATEST_PLAUSIBLE_N:g}, where 0.009 to 0.02 is usual. {hint}",
        ),
        HeadLossLaw.DARCY_WEISBACH: (
            GREATEST_PLAUSIBLE_HEIGHT,
            f"a roughness height above {GREATEST_PLAUSIBLE_HEIGHT * 1000:g} mm, where 0.01 to 3 mm "
            f"is usual. {hint}",
        ),
    }[network.law]
    if pipes := [link.id for link in network.links if link.roughness > most]:
        yield f"Pipe {listing(pipes)} has {text}"
