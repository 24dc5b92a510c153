import pytest

from wdn import load_study, revise, simulate
from wdn.evaluation.lowest import lowest_point


def test_the_lowest_pressure_is_sought_in_every_load_case():
    fire = {"name": "Fire", "extra_demands": {"7": "40 L/s"}}
    study = revise(load_study("two-loop"), load_cases=[{"name": "Usual"}, fire])
    result = simulate(study, study.largest_design, solver="epanet")
    point = lowest_point(result)
    # Junction 6 stands highest, 45 m below the reservoir.
    assert (study.network.nodes[point.node].id, point.moment.case.name) == ("6", "Fire")
    assert point.pressure < result.cases[0].lowest_pressure < 45
    assert f"{point.pressure:.2f} m" in repr(result)


def test_the_lowest_pressure_is_sought_at_every_step():
    result = simulate(revise(load_study("town"), load_cases=None))
    network, period = result.study.network, result.run.period
    consumers = (period.requested > 0).any(axis=0) & ~network.is_source
    lowest = (period.head - network.elevation)[:, consumers].min()
    assert lowest_point(result).pressure == pytest.approx(lowest)
