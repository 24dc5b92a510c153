"""The settings of a study as a table of names and values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from wdn.io import unit_text
from wdn.io.studies.sheets.cells import Grid, id_list, read_flags
from wdn.io.studies.sheets.limits import LIMIT_COLUMNS
from wdn.io.studies.study_schema import VERSION
from wdn.io.tables.headings import Field, unit_in
from wdn.io.tables.sheets import Sheet
from wdn.io.tables.table import Table, text_of
from wdn.model.brief import Brief, FireFlow, Pumping
from wdn.model.errors import InputError
from wdn.model.network import WATER_VISCOSITY, HeadLossLaw, Network
from wdn.model.units import MILLIMETRE

SETTING, VALUE = Field("Setting", "setting"), Field("Value", "value")
FORMAT_VERSION = Field("Format version", "version")
LAW_NAMES = {law: law.name.title().replace("_", "-") for law in HeadLossLaw}
WHOLE_RUN = "all"

Reader = Callable[[Table, str], Any]
"""Takes the setting's one row, and its label, which may name a unit."""


def _text(row: Table, _: str) -> str:
    return row.texts(row.column(VALUE))[0]


def _names(row: Table, label: str) -> tuple[str, ...]:
    return tuple(_text(row, label).replace(",", " ").split())


def _flag(row: Table, _: str) -> bool:
    return read_flags(row, row.column(VALUE))[0]


def _figure(units: unit_text.Units | None = None, usual: float = 1.0) -> Reader:
    def read(row: Table, label: str) -> float | None:
        symbol = unit_in(label, units) if units else None
        [figure] = row.numbers(row.column(VALUE))
        return figure and figure * (units[symbol] if units and symbol else usual)

    return read


def _hour(row: Table, label: str) -> float | str | None:
    return WHOLE_RUN if _text(row, label).lower() == WHOLE_RUN else _figure()(row, label)


def _law(row: Table, label: str) -> HeadLossLaw | None:
    for law, name in LAW_NAMES.items():
        if _text(row, label).lower() in (law.lower(), name.lower()):
            return law
    choices = ", ".join(LAW_NAMES.values())
    row.complain(row.rows[0], row.column(VALUE), f"the law must be one of {choices}.")
    return None


def _viscosity(row: Table, label: str) -> float | None:
    viscosity = _figure(usual=WATER_VISCOSITY)(row, label)
    if viscosity is not None and viscosity <= 0:
        row.complain(row.rows[0], row.column(VALUE), "the viscosity must be above zero.")
    return viscosity


@dataclass(frozen=True)
class Setting:
    label: str
    words: str
    read: Reader


def _tolerance(quantity: str) -> str:
    """Both words, or a row 'Least pressure' would be taken for it and excuse any shortfall."""
    return f"^(?=.*{quantity})(?=.*toleran)"


_PRESSURE, _VELOCITY = _figure(unit_text.PRESSURE), _figure(unit_text.VELOCITY)
SETTINGS = {
    "version": Setting(FORMAT_VERSION.name, FORMAT_VERSION.words, _text),
    "name": Setting("Name", "^name", _text),
    "description": Setting("Description", "^description", _text),
    "source": Setting("Source", "^source", _text),
    "currency": Setting("Currency", "^currency", _text),
    "law": Setting("Head-loss law", "law|formula", _law),
    "viscosity": Setting("Viscosity relative to water", "viscosity", _viscosity),
    "model.name": Setting("Model file", "^model file", _text),
    "model.encoding": Setting("Model encoding", "encoding", _text),
    "hour": Setting("Design hour", "^(design )?hour", _hour),
    "crs": Setting("Coordinate system", "coordinate|^crs", _text),
    "hazen_williams": Setting(
        "Hazen-Williams constant", "^constant|(hazen|h w).*constant", _figure()
    ),
    "pressure_tolerance": Setting("Pressure tolerance (m)", _tolerance("pressure"), _PRESSURE),
    "velocity_tolerance": Setting("Velocity tolerance (m/s)", _tolerance("velocity"), _VELOCITY),
    "lifted": Setting("Lifted guards", "lifted|guard", _names),
    "pumping.price": Setting(
        "Energy price (per kWh)", "energy.*(price|cost)|(price|cost).*(energy|kwh)", _figure()
    ),
    "pumping.years": Setting("Years of pumping", "^years", _figure()),
    "pumping.discount_rate": Setting("Discount rate (% a year)", "discount", _figure()),
    "fire.pressure": Setting("Fire pressure (m)", "fire.*pressure", _PRESSURE),
    "fire.max_velocity": Setting("Greatest fire velocity (m/s)", "fire.*velocity", _VELOCITY),
    "min_burst_share": Setting("Least share in a burst (0 to 1)", "burst", _figure()),
    "taper": Setting("Taper", "taper", _flag),
    "min_diameter": Setting(
        "Least bore (mm)",
        "^(least|min|small).*(bore|diameter)",
        _figure(unit_text.DIAMETER, MILLIMETRE),
    ),
    "group_runs": Setting("Group runs of pipes", "^group", _flag),
}
"""By the field of the brief that each sets, if any. Only the sheet Model has a model's name."""


def settings_grid(brief: Brief, network: Network, model: Mapping[str, str | None] | None) -> Grid:
    """`model` has the name and encoding of the file, if the workbook carries it whole."""
    values = vars(brief) | {
        "version": VERSION,
        "hour": WHOLE_RUN if brief.whole_run else network.hour if model else None,
        # As text, since a workbook keeps one digit too few of the constant.
        "hazen_williams": repr(brief.hazen_williams),
        "lifted": id_list(brief.lifted),
        "min_diameter": unit_text.in_unit(brief.min_diameter, MILLIMETRE),
    }
    if model:
        values |= {f"model.{key}": value for key, value in model.items()}
    else:
        values["law"] = LAW_NAMES[network.law]
        values["viscosity"] = unit_text.in_unit(network.viscosity, WATER_VISCOSITY)
    for part, empty in (("pumping", Pumping()), ("fire", FireFlow(()))):
        values |= {f"{part}.{key}": getattr(values[part], key, None) for key in vars(empty)}
    return [[SETTING.name, VALUE.name]] + [
        [setting.label, _cell(values[key])] for key, setting in SETTINGS.items() if key in values
    ]


def check_version(sheet: Sheet) -> None:
    """Before all else, since nothing in a later version need be as this one expects."""
    for row in sheet.rows:
        stated = text_of(row[1])
        known = ("", *map(str, range(1, VERSION + 1)))
        if FORMAT_VERSION.fits(text_of(row[0])) and stated not in known:
            raise InputError(
                f"{sheet.place(row, 1)}: the workbook has format version {stated[:20]}, but this "
                f"wdn reads up to version {VERSION}. Update wdn to open it."
            )


def read_settings(table: Table) -> dict[str, Any]:
    """Those that have a value, by their key in SETTINGS."""
    values, labels = {}, table.column(SETTING)
    for label, part in table.parts(labels).items():
        fitting = (key for key, each in SETTINGS.items() if Field("", each.words).fits(label))
        key = next(fitting, None)
        if len(part.rows) > 1 or key in values:
            table.complain(part.rows[-1], labels, f"'{label}' is set twice.")
        elif key is None and _text(part, label):
            is_limit = any(each.field.fits(label) for each in LIMIT_COLUMNS.values())
            hint = " Limits go on the sheet Limits." * is_limit
            table.complain(part.rows[0], labels, f"'{label}' is not a setting of a study.{hint}")
        elif key and _text(part, label):
            values[key] = SETTINGS[key].read(part, label)
    return {key: value for key, value in values.items() if value is not None}


def with_settings(brief: Brief, settings: Mapping[str, Any]) -> Brief:
    """Settings of a fire count only where the brief has hydrants."""
    pumping = settings_of("pumping", settings)
    return replace(
        brief,
        **{key: value for key, value in settings.items() if key in vars(brief)},
        whole_run=settings.get("hour") == WHOLE_RUN,
        pumping=Pumping(**pumping) if pumping else None,
        fire=brief.fire and replace(brief.fire, **settings_of("fire", settings)),
    )


def settings_of(part: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    prefix = f"{part}."
    return {key.removeprefix(prefix): each for key, each in settings.items() if prefix in key}


def _cell(value: Any) -> Any:
    return ("yes" if value else "no") if isinstance(value, bool) else value
