"""The public ways to get a study."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

from wdn.io.studies.bundle import with_checked_crs
from wdn.io.studies.load import read_file, read_study
from wdn.io.studies.study_file import model_file, study_keys
from wdn.io.studies.study_reader import checked_entry, read_brief, read_model
from wdn.io.tables.questions import Dialogue
from wdn.loading.amendments import UncheckedStudy
from wdn.model.brief import Choice
from wdn.model.study import Study


def load_study(
    source: str | Path,
    *,
    catalog: str | Path | None = None,
    min_pressure: float | None = None,
    max_pressure: float | None = None,
    min_velocity: float | None = None,
    max_velocity: float | None = None,
    hour: float | Literal["peak", "all"] | None = None,
    example_prices: bool = False,
    max_head_loss: float | None = None,
    tank_reserve: float | None = None,
    tank_end_level: float | None = None,
    min_burst_share: float | None = None,
    ease_limits: bool = False,
    lift: str | Iterable[str] | None = None,
    pipes: str | Iterable[str] | None = None,
    actions: str | Iterable[str] | None = None,
    lock: Mapping[str, Choice | float | str] | None = None,
    min_diameter: float | None = None,
    taper: bool | None = None,
    group_runs: bool | None = None,
    fire_flow: float | None = None,
    hydrants: str | Iterable[str] | None = None,
    fire_pressure: float | None = None,
    fire_velocity: float | None = None,
    energy_price: float | None = None,
    years: float | None = None,
    discount_rate: float | None = None,
    crs: str | None = None,
) -> Study:
    """Load a sample by name, or by path a study.toml, workbook, EPANET model or saved run.

    The other arguments complete or override it, as the command line's options of the same names
    do, but in SI: `fire_flow` is in m³/s, and `min_diameter` and `lock` are in m. Only
    `max_head_loss` (m/km) and `discount_rate` (percent) are not. With a bare model, every pipe is
    a decision. Notes on what was assumed go to the `wdn` logger.
    """
    draft = UncheckedStudy(*read_study(source))
    draft.set_hour(hour)
    draft.set_prices(catalog, example_prices)
    draft.set_job(pipes, actions)
    draft.set_locks(lock)
    draft.set_limits(
        min_pressure=min_pressure,
        max_pressure=max_pressure,
        min_velocity=min_velocity,
        max_velocity=max_velocity,
        max_head_loss=max_head_loss,
    )
    draft.set_tank_limits(min_level=tank_reserve, end_level=tank_end_level)
    draft.lift_guards(lift)
    draft.set_fire(fire_flow, hydrants, pressure=fire_pressure, max_velocity=fire_velocity)
    draft.set_pumping(price=energy_price, years=years, discount_rate=discount_rate)
    draft.set_figures(min_burst_share=min_burst_share, min_diameter=min_diameter)
    draft.set(taper=taper, group_runs=group_runs, crs=crs)
    study = draft.study()
    return _eased(study) if ease_limits else study


def _eased(study: Study) -> Study:
    from wdn.whatif.easing import ease_limits  # loading a study otherwise needs no solver

    return ease_limits(study)


def revise(study: Study, **keys: Any) -> Study:
    """A new study, in which these keys of a study.toml have other values.

    A table is merged into the study's own, a list replaces it, and None removes a key.
    """
    entry = checked_entry(_merged(study_keys(study), keys), "The revised study")
    own_name, own_model = model_file(study)

    def open_file(name: str) -> bytes:
        return own_model if name == own_name else read_file(Path(name))

    network = read_model(entry.network, open_file) if "network" in keys else study.file_network
    brief = read_brief(entry, "The revised study", network.law, open_file, Dialogue())
    return Study(network, with_checked_crs(network, brief))


def _merged(old: Any, new: Any) -> Any:
    """Keys become text, as in a file, so that ids may be given as numbers."""
    if isinstance(new, list | tuple):
        return [_merged(None, each) for each in new]
    if not isinstance(new, Mapping):
        return new
    merged = dict(old) if isinstance(old, Mapping) else {}
    merged |= {str(key): _merged(merged.get(str(key)), each) for key, each in new.items()}
    return {key: each for key, each in merged.items() if each is not None}
