"""The network as it is today: what it breaks, and the way out where no sizing can help."""

from collections import defaultdict

import streamlit as st

from wdn.evaluation.lowest import lowest_ever
from wdn.evaluation.simulation import Simulation, simulate
from wdn.evaluation.standing import Violation
from wdn.model.errors import counted
from wdn.model.selections import unsized_pipes
from wdn.model.study import Study
from wdn.present.wording import violation_text
from wdn.ui import meanwhile, state
from wdn.ui.messages import bullets
from wdn.ui.network.editing import adopt
from wdn.ui.network.job import Kind, scope_of
from wdn.ui.results import notes, remedies
from wdn.ui.text import escape
from wdn.whatif.easing import eased_warnings
from wdn.whatif.run_feasibility import own_failure, simulate_own_sizes

MOST_FAULTS_SHOWN = 3


def as_it_is(study: Study) -> Simulation | None:
    """With the model's own sizes; None if consumers depend on pipes that have no size yet."""
    network = study.file_network
    if unsized_pipes(network):
        built = network.open_links(network.state)
        stranded = network.cut_off(built) & ~network.cut_off(~network.state.closed)
        if (stranded & (study.state().demand > 0)).any():
            return None
    with st.spinner("Running the model as it is…"):
        return simulate(study)


def show_today(study: Study, today: Simulation | None) -> None:
    if today is None:
        unsized = counted(len(unsized_pipes(study.file_network)), "pipe")
        st.markdown(f"**As it is**, the model has {unsized} with no size, so it cannot run yet.")
    elif not today.converged:
        st.markdown("**As it is**, the model's hydraulics do not converge.")
    elif today.violations:
        st.markdown("**As it is**, the network :orange[**falls short**]:")
        st.caption(bullets(_faults(today), MOST_FAULTS_SHOWN))
    else:
        when = ", all through its run" if study.brief.whole_run else ""
        st.markdown(f"**As it is**, the network :green[**meets every limit**]{when}. {_low(today)}")
        if scope_of(study).kind == Kind.REINFORCE:
            st.caption("So it needs no works yet. Ask more of it: growth, pressure or a fire flow.")


def _faults(today: Simulation) -> list[str]:
    """One sentence for each limit in each load case, with its worst place."""
    groups: dict[tuple[str, str], list[Violation]] = defaultdict(list)
    for violation in today.violations:
        groups[violation.case, violation.limit].append(violation)
    sentences = []
    for worst, *others in groups.values():
        element = worst.kind.element
        more = f" It is the worst of {counted(len(others) + 1, element)}." if others else ""
        words = violation_text(worst, today.study, state.units())
        sentences.append(f"{element.capitalize()} {worst.place}: {words}.{more}")
    return sentences


def _low(today: Simulation) -> str:
    lowest = lowest_ever(today)
    return (
        ""
        if lowest is None
        else f"The lowest pressure at a consumer is {state.units().pressure.format(lowest)}."
    )


def show_dead_ends(study: Study) -> None:
    """What no sizing can meet, with one click to ease it; and what has been eased."""
    if obstacles := meanwhile.result("dead-ends", study, lambda _: _obstacles(study), 0.5):
        notes.show_warnings(obstacles)
        remedies.offer_easing(study, None)
    if study.brief.eased:
        _show_eased(study)


def _obstacles(study: Study) -> list[str]:
    """The page says elsewhere what the model itself breaks, and where limits are eased."""
    own = own_failure(simulate_own_sizes(study)) if study.brief.whole_run else None
    said = [own, *eased_warnings(study)]
    return [warning for warning in notes.supply_warnings_of(study) if warning not in said]


def _show_eased(study: Study) -> None:
    eased, unit = study.brief.eased, state.units().pressure
    title = f"The least pressure is eased at {counted(len(eased), 'junction')}"
    with st.expander(title, icon=":material/tune:"):
        lowest_first = sorted(eased, key=eased.__getitem__)
        st.caption(escape("; ".join(f"{id}: {unit.format(eased[id])}" for id in lowest_first)))
        if st.button("Restore the limits"):
            adopt(study.revised(eased={}), "The stated limits hold everywhere again.")
