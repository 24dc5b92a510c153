"""The energy that a design's pumps use, and its present value."""

from dataclasses import replace

import numpy as np

from wdn.evaluation.following import first_steps
from wdn.evaluation.judged_run import JudgedRun
from wdn.evaluation.readings import Outcome
from wdn.hydraulics.energy import EnergyUse, energy_use
from wdn.model.brief import Pumping
from wdn.model.moment import seconds_of
from wdn.model.units import DAY

YEAR = 365 * DAY


def energy_of_run(run: JudgedRun) -> EnergyUse:
    """Over the model's own duration, however long the limits hold."""
    duration, pumping = run.plan.duration, run.study.brief.pumping
    period = first_steps(run.period, int(np.searchsorted(run.period.seconds, duration)) + 1)
    period = replace(period, seconds=np.minimum(period.seconds, duration))
    return energy_use(run.study.network, period, pumping.price if pumping else None)


def energy_of_moment(outcome: Outcome) -> EnergyUse:
    """For one hour, at the tariff of the design hour."""
    network, pumping = outcome.study.network, outcome.study.brief.pumping
    seconds = np.array([seconds_of(network.hour)])
    period = replace(outcome.period, seconds=seconds, closed=outcome.period.flow <= 0)
    return energy_use(network, period, pumping.price if pumping else None)


def present_value(pumping: Pumping, energy: EnergyUse, run: JudgedRun | None) -> float:
    """A first day that lives off its tanks is no saving, so a dearer week takes its place."""
    spans = [energy, energy_use(run.study.network, run.period, pumping.price)] if run else [energy]
    return max(each.cost * present_value_factor(pumping, each.seconds) for each in spans)


def present_value_factor(pumping: Pumping, seconds: float) -> float:
    """Turns the price of pumping for this long into that of all the years, each paid at its end."""
    rate = pumping.discount_rate / 100
    years = (1 - (1 + rate) ** -pumping.years) / rate if rate else pumping.years
    return years * YEAR / seconds
