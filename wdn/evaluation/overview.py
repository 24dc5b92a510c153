"""A simulation in a few lines."""

from typing import TYPE_CHECKING

from wdn.evaluation.lowest import lowest_ever
from wdn.evaluation.phrases import breach_text, capitalized, place_name
from wdn.model.overview import Overview, cost_fact
from wdn.model.units import HOUR, SI

if TYPE_CHECKING:
    from wdn.evaluation.result import Simulation


def simulation_overview(result: "Simulation") -> Overview:
    study, lowest = result.study, lowest_ever(result)
    is_step = result.run is None and result.seconds is not None
    facts = {
        "Time": f"hour {(result.seconds or 0) / HOUR:g} of the run"
        if is_step
        else study.time_covered,
        **cost_fact("Cost", result.cost, study.brief.currency),
        "Feasible": "yes" if result.feasible else "no",
    }
    if lowest is not None:
        facts["Lowest pressure"] = SI.pressure.format(lowest)
    breaches = (
        f"{capitalized(place_name(each))}: {breach_text(each, SI)}." for each in result.violations
    )
    return Overview(f"Simulation of {study.name!r}", facts, (*result.notes, *breaches))
