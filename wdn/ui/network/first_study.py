"""The study that a bare model starts as: one that its owner would recognise as sensible."""

from dataclasses import replace

from wdn.evaluation.simulation import simulate
from wdn.io.inp.reader import peak_hour
from wdn.io.studies.load import at_hour
from wdn.model.brief import Brief
from wdn.model.errors import InputError
from wdn.model.jobs import REINFORCING
from wdn.model.limits import Limits
from wdn.model.moment import varies
from wdn.model.network import Network
from wdn.model.selections import all_pipes, present_sizes
from wdn.model.study import Study
from wdn.ui.network.job import Kind, Scope, with_scope

USUAL_PRESSURES = (30.0, 25.0, 20.0, 15.0, 10.0)
PRESSURE_TO_RESTORE = 20.0
"""For a network that gives less than any of the usual ones today."""


def likely_scope(network: Network) -> Scope:
    pipes = all_pipes(network)
    # A model that is drawn but not yet designed has one stand-in size throughout, or none.
    sized = {frozenset((pipe.start, pipe.end)) for pipe in pipes if pipe.diameter}
    unsized = [pipe for pipe in pipes if not pipe.diameter]
    if not sized or (not unsized and len(present_sizes(network)) == 1):
        return Scope()
    if any(frozenset((pipe.start, pipe.end)) not in sized for pipe in unsized):
        return Scope(frozenset(pipe.id for pipe in unsized))
    return Scope(actions=frozenset(REINFORCING))


def first_study(network: Network, brief: Brief, least: float | None) -> tuple[Study, list[str]]:
    """With the likely job, over the whole run if the model varies. Returns what was assumed."""
    scope = likely_scope(network)
    brief, assumed = with_scope(network, brief, scope)
    notes = list(assumed)
    limits = Limits(min_pressure=USUAL_PRESSURES[0] if least is None else least)
    study = Study(network, replace(brief, limits=limits))
    if varies(network):
        try:
            study = study.revised(whole_run=True)
        except InputError as error:
            study = Study(at_hour(network, peak_hour(network)), study.brief)
            notes += [*error.problems, "The design is for the hour of peak demand instead."]
    if least is None and scope.kind == Kind.REINFORCE:
        study, note = _with_present_service(study)
        notes += note
    return study, notes


def _with_present_service(study: Study) -> tuple[Study, list[str]]:
    """Asking a working town for more pressure than it has ever had would rebuild it."""
    try:
        broken = simulate(study).violations
    except InputError:
        return study, []
    short = [each.value for each in broken if each.limit == "min_pressure" and not each.cut_off]
    if not short:
        return study, []
    kept = next((usual for usual in USUAL_PRESSURES if usual <= min(short)), None)
    least = kept or PRESSURE_TO_RESTORE
    why = ", a round figure that the network keeps today" if kept else ""
    note = f"No least pressure was given, so the study started with {least:g} m{why}."
    return study.revised(limits=Limits(min_pressure=least)), [note]
