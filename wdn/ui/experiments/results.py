"""The results of an experiment: tables, charts and downloads."""

from functools import partial

import pandas as pd
import streamlit as st

from wdn.experiments.exports import csv_files
from wdn.experiments.plan import title_of
from wdn.experiments.presentation import (
    COLUMN_NOTES,
    conditions_text,
    first_release_text,
    readable_published,
    readable_summary,
    target_text,
    verdict,
)
from wdn.experiments.runner import Results
from wdn.experiments.statistics import (
    convergence_table,
    merged_front,
    runs_table,
    summary_table,
)
from wdn.model.errors import counted
from wdn.model.scores import Objective
from wdn.model.units import SI
from wdn.present.charts.axes import measure_scale
from wdn.present.wording import file_stem, money
from wdn.ui import charts
from wdn.ui.experiments import plots
from wdn.ui.experiments.replay import show_replay
from wdn.ui.messages import guard
from wdn.ui.text import escape

DETAILS = ["Worst", "SD", "CV", "Quickest hit", "Mean hit", "Best after", "Time"]
MOST_BANDS = 6
ROW_HEIGHT = 28


def show_standings(results: Results) -> None:
    if results.done:
        _table(readable_summary(summary_table(results), _currency(results)).drop(columns=DETAILS))


def show_results(results: Results, key: str) -> None:
    experiment = results.experiment
    if not results.complete:
        st.warning(
            f"Stopped after {results.done:,} of {counted(experiment.total_runs, 'run')}. "
            "The finished runs are kept: start it again to do the rest.",
            icon=":material/pause_circle:",
        )
    if not results.done:
        return
    if results.from_first_release:
        st.warning(first_release_text(results), icon=":material/history:")
    summary, currency = _titled(summary_table(results)), _currency(results)
    with st.container(border=True):
        st.subheader("Results", anchor=False)
        st.markdown(escape(verdict(results)))
        cells = readable_summary(summary, currency)
        main, details = st.tabs(["Summary", "Spread and effort"])
        with main:
            _table(cells.drop(columns=DETAILS))
        with details:
            _table(cells[["Configuration", *DETAILS]])
        st.caption(escape(f"{conditions_text(experiment)} {target_text(results)}"))
        _downloads(results)
    if experiment.objective != Objective.COST:
        _fronts(results)
    if summary["feasible_runs"].any():
        _spread(results, summary)
        _convergence(results, summary, key)
        _operators(results, summary)
    if not (published := readable_published(summary, currency)).empty:
        with st.container(border=True):
            st.subheader("Beside the published figures", anchor=False)
            budgets = " or ".join(published.pop("Published budget").unique())
            _table(published)
            st.caption(
                f"The published runs had {budgets} evaluations. {conditions_text(experiment)}"
            )
    with st.container(border=True), guard():
        show_replay(results, key)


def _table(cells: pd.DataFrame) -> None:
    columns = {
        name: st.column_config.TextColumn(help=COLUMN_NOTES.get(name), alignment="right")
        for name in cells.columns[1:]
    }
    columns["Configuration"] = st.column_config.TextColumn()
    st.dataframe(
        cells,
        hide_index=True,
        width="content",
        height="content",
        row_height=30,
        column_config=columns,
    )


def _downloads(results: Results) -> None:
    stem = file_stem(results.experiment.study.name)
    with st.container(horizontal=True):
        for name, write in csv_files(results.experiment).items():
            st.download_button(
                f"{name.capitalize().replace('-', ' ')} (CSV)",
                partial(write, results),
                f"{stem}-{name}.csv",
                "text/csv",
                icon=":material/download:",
                on_click="ignore",
            )


def _spread(results: Results, summary: pd.DataFrame) -> None:
    fronts = results.experiment.objective != Objective.COST
    budget = results.experiment.budget.evaluations
    # A paper's mark beside ours would mislead at another budget.
    if "published_evaluations" in summary:
        other_budget = summary["published_evaluations"] != budget
        summary = summary.copy()
        summary.loc[other_budget, ["published_mean", "published_hit_rate"]] = float("nan")
    height = 110 + ROW_HEIGHT * len(summary)
    with st.container(border=True):
        st.subheader("Luck or merit?", anchor=False)
        spread_tab, hits_tab = st.tabs(["Spread of results", "Hit rates"])
        with spread_tab:
            runs = _titled(runs_table(results))
            charts.show(plots.spread(runs, summary, fronts, _currency(results)), height=height)
            st.caption("Each grey tick is a run; the coloured marks are means.")
        with hits_tab:
            charts.show(plots.hit_rates(summary), height=height)
            st.caption("Where two intervals overlap widely, the runs do not show which is better.")


def _convergence(results: Results, summary: pd.DataFrame, key: str) -> None:
    curves = _titled(convergence_table(results))
    drawable = set(curves.dropna(subset="median")["title"])
    ranked = [title for title in summary.sort_values("mean")["title"] if title in drawable]
    if not ranked:
        return
    with st.container(border=True):
        st.subheader("Convergence", anchor=False)
        titles = st.multiselect(
            "Configurations to draw",
            ranked,
            ranked if len(ranked) <= 4 else [ranked[0], ranked[-1]],
            max_selections=MOST_BANDS,
            key=f"experiment-bands-{key}",
        )
        if titles:
            charts.show(plots.bands(curves, titles, _currency(results)), height=360)
        st.caption(
            "The cheapest feasible design so far. The line is the median run, and the band holds "
            "the middle half of the runs."
        )


def _operators(results: Results, summary: pd.DataFrame) -> None:
    cells = plots.operator_grid(results.experiment, summary)
    if cells.empty:
        return
    with st.container(border=True):
        st.subheader("Penalty, selection and crossover", anchor=False)
        telling = "Hit rate" if cells["hit_rate"].any() else "Mean cost"
        shown = st.segmented_control(
            "Shade by", ["Hit rate", "Mean cost"], default=telling, required=True
        )
        if shown == "Hit rate":
            value, text = cells["hit_rate"], cells["hit_rate"].map("{:.0%}".format)
        else:
            value, text = cells["mean"], cells["mean"].map(lambda x: money(x, _currency(results)))
        chart = plots.heat_map(cells.assign(value=value, text=text), shown == "Hit rate")
        charts.show(chart, height=70 + 48 * cells["row"].nunique())
        st.caption("Darker is better. Small differences may be chance: see the intervals above.")


def _fronts(results: Results) -> None:
    merged = merged_front(results)
    if merged.empty:
        return
    objective = results.experiment.objective
    each = _titled(pd.concat(merged_front(results, [label]) for label in results.trials))
    measure = measure_scale(objective, SI)
    with st.container(border=True):
        st.subheader("Merged fronts", anchor=False)
        charts.show(plots.fronts(each, merged, measure, _currency(results)), height=400)
        st.caption(
            "Points are the best of each configuration's runs. The line joins the "
            f"{counted(len(merged), 'design')} that nothing beat."
        )


def _titled(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(title=table["configuration"].map(title_of))


def _currency(results: Results) -> str:
    return results.experiment.study.brief.currency
