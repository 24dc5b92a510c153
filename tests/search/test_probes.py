"""The forecast of a fire or a burst, against solving the changed design."""

import numpy as np
import pytest

import wdn
from wdn.evaluation.emergency_scores import Watch
from wdn.evaluation.evaluator import Evaluator
from wdn.search.auto.conditions import conditions_of
from wdn.search.auto.emergency_margins import EmergencyWatch
from wdn.search.auto.response import Response


# In that burst the pump alone supplies the town, and the forecast only guesses its slope.
@pytest.mark.parametrize(
    ("limit", "error"),
    [({"fire_flow": 0.016, "hydrants": "J133"}, 0.15), ({"min_burst_share": 0.9}, 0.5)],
)
def test_the_pipes_that_matter_most_move_a_margin_as_foreseen(limit, error):
    study = wdn.load_study("town", hour=7, **limit)
    watched, conditions = Watch.of_nothing(study), conditions_of(study)
    watched.pipes = np.array([study.network.link_index["Tank-main"]])
    watch = EmergencyWatch(Evaluator(study).watching(watched), conditions, Response(conditions))
    design, links = study.file_design, np.flatnonzero(study.tables.decision_of >= 0)
    now, decisions = watch.margins(design, links), study.tables.decision_of[links]
    wider = np.minimum(design + 1, study.largest_design)[decisions]
    foreseen = now.change[np.arange(len(links)), wider, 0]
    for column in np.argsort(-foreseen)[:5]:
        changed = design.copy()
        changed[decisions[column]] += 1
        gain = watch.margins(changed, links).spare[0] - now.spare[0]
        assert gain > 0.05 and foreseen[column] == pytest.approx(gain, rel=error)
