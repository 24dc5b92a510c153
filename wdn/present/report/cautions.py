"""What a reader must know before trusting the design of a report."""

from wdn.evaluation.simulation import Simulation
from wdn.model.errors import counted
from wdn.model.example_prices import EXAMPLE_CURRENCY, EXAMPLE_NOTE
from wdn.model.run import EpanetCheck, Run
from wdn.present.wording import UNSETTLED
from wdn.whatif.easing import eased_warnings
from wdn.whatif.whole_day import design_warnings, simulation_warnings


def cautions(run: Run, simulation: Simulation, check: EpanetCheck | None) -> list[str]:
    """A failure comes first. What the run says of its own choice may not hold for this design."""
    study = run.study
    of_the_choice = design_warnings(study, run.designs[run.chosen])
    of_the_study = [warning for warning in run.warnings if warning not in of_the_choice]
    said = dict.fromkeys([*simulation_warnings(simulation), *of_the_study])
    listed_below = eased_warnings(study)
    warnings = [warning for warning in said if warning not in listed_below]
    if check and check.disagreements:
        warnings.insert(0, "EPANET does not confirm this design: see the EPANET check below.")
    if study.brief.eased:
        where = counted(len(study.brief.eased), "junction")
        warnings.append(
            f"The least pressure is eased at {where}, where no sizing can meet it: see "
            "“Eased limits” below."
        )
    if run.settled is False:
        warnings.append(UNSETTLED)
    if study.brief.currency == EXAMPLE_CURRENCY:
        warnings.append(EXAMPLE_NOTE)
    return warnings
