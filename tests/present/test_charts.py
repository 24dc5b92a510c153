from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from wdn import load_study, optimize, simulate
from wdn.present.charts.front import FrontChart, View, front_chart
from wdn.present.charts.radar import radar_table, suits_radar
from wdn.present.landmarks import Landmark, drawn_rows


@cache
def two_loop_run():
    return optimize(load_study("two-loop"), max_evaluations=20_000)


def row_of(chart, role):
    [row] = chart.table[chart.table.role == role].itertuples()
    return row


def test_a_chart_opens_where_the_choice_lies_and_keeps_a_selected_design_in_view():
    run = two_loop_run()
    run = replace(run, compromise=1)

    def dearest_drawn(**options):
        chart = FrontChart(run, **options)
        drawn = chart.table.key[chart.table.series != ""]
        return max(run.study.cost(chart.designs[key]) for key in drawn)

    assert run.scores.cost[1] <= dearest_drawn() < run.scores.cost[-1]
    assert dearest_drawn(view=View(whole=True)) == run.scores.cost[-1]
    assert dearest_drawn(selected=run.designs[-1]) == run.scores.cost[-1]


def test_the_model_as_it_stands_is_marked_and_says_when_it_is_off_the_scale():
    run = two_loop_run()
    assert row_of(FrontChart(run, view=View(whole=True)), Landmark.AS_IT_STANDS).cost == 4.4
    near = row_of(FrontChart(replace(run, compromise=1)), Landmark.AS_IT_STANDS)
    assert "$4,400,000, off the scale" in near.note


def test_the_ideal_point_has_the_least_cost_and_the_best_reliability():
    run = two_loop_run()
    ideal = row_of(FrontChart(run, view=View(ideal=True, whole=True)), Landmark.IDEAL)
    assert ideal.cost * 1e6 == pytest.approx(run.scores.cost[0])
    assert ideal.value == run.scores.measure("fri")[-1]
    assert not ideal.key


def test_a_lone_design_is_drawn_on_axes_of_ordinary_width():
    study = load_study("two-loop").revised(references=())
    model = simulate(study)
    run = optimize(study, "cost", max_evaluations=100)
    run.scores.table[0] = model.scores
    [dots, *_] = front_chart(replace(run, designs=study.file_design[None])).to_dict()["layer"]
    low, high = dots["encoding"]["y"]["scale"]["domain"]
    assert low < 0.9 * model.metrics["fri"] < 0.8 * high


def test_thinning_keeps_both_ends_and_a_sparse_stretch():
    cost = np.concatenate([np.linspace(0, 1, 5000), [4, 7, 10]])
    rows = drawn_rows(cost, np.sqrt(cost), most=100)
    assert len(rows) <= 100
    assert {0, 5000, 5001, 5002} <= set(rows)


def test_a_radar_puts_each_pipe_on_a_spoke_at_its_share_of_the_widest():
    study = load_study("two-loop")
    inches = np.array([18, 10, 16, 4, 16, 10, 10, 1])
    design = dict(zip("12345678", inches * 0.0254, strict=True))
    table = radar_table({"Best": simulate(study, design)})
    assert np.hypot(table.x, table.y).tolist() == pytest.approx(inches / 18)
    assert (table.x[0], table.y[0]) == (0, 1)
    assert suits_radar(study)
    assert not suits_radar(load_study("town"))
