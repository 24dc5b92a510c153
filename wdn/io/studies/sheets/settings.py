"""The settings of a study as a table of names and values."""

from dataclasses import dataclass
from typing import Any

from wdn.io import unit_text
from wdn.io.studies.sheets.cells import Grid
from wdn.io.studies.study_schema import VERSION
from wdn.io.tables.headings import Field, unit_in
from wdn.io.tables.table import Table
from wdn.model.brief import Brief
from wdn.model.network import WATER_VISCOSITY, HeadLossLaw, Network

SETTING, VALUE = Field("Setting", "setting"), Field("Value", "value")
FORMAT_VERSION = Field("Format version", "version")
LAW = Field("Head-loss law", "law|formula")
VISCOSITY = Field("Viscosity relative to water", "viscosity")
TEXTS = {
    name: Field(name.title(), f"^{name}") for name in ("name", "description", "source", "currency")
}
FIGURES = {
    "hazen_williams": (Field("Hazen-Williams constant", "constant"), None),
    "pressure_tolerance": (Field("Pressure tolerance (m)", "pressure"), unit_text.PRESSURE),
    "velocity_tolerance": (Field("Velocity tolerance (m/s)", "velocity"), unit_text.VELOCITY),
}
LAW_NAMES = {law: law.name.title().replace("_", "-") for law in HeadLossLaw}


@dataclass
class Settings:
    brief: dict[str, Any]
    """Fields of the brief."""
    law: HeadLossLaw = HeadLossLaw.HAZEN_WILLIAMS
    viscosity: float = WATER_VISCOSITY


def settings_grid(brief: Brief, network: Network) -> Grid:
    return [
        [SETTING.name, VALUE.name],
        [FORMAT_VERSION.name, VERSION],
        *([field.name, getattr(brief, name)] for name, field in TEXTS.items()),
        [LAW.name, LAW_NAMES[network.law]],
        [VISCOSITY.name, unit_text.in_unit(network.viscosity, WATER_VISCOSITY)],
        # As text, since a workbook keeps one digit too few of the constant.
        *([field.name, repr(getattr(brief, name))] for name, (field, _) in FIGURES.items()),
    ]


def read_settings(table: Table) -> Settings:
    settings = Settings({})
    for label, part in table.parts(table.column(SETTING)).items():
        if len(part.rows) > 1:
            table.complain(part.rows[1], table.column(SETTING), f"'{label}' is set twice.")
        if part.texts(table.column(VALUE))[0]:
            _read_setting(label, part, settings)
    return settings


def _read_setting(label: str, part: Table, settings: Settings) -> None:
    row, column = part.rows[0], part.column(VALUE)
    text = part.texts(column)[0]
    if name := next((name for name, field in TEXTS.items() if field.fits(label)), None):
        settings.brief[name] = text
    elif name := next((name for name, (field, _) in FIGURES.items() if field.fits(label)), None):
        units = FIGURES[name][1] or {}
        factor = units.get(unit_in(label, units) or "", 1.0)
        settings.brief[name] = (part.numbers(column)[0] or 0.0) * factor
    elif LAW.fits(label):
        laws = [
            law for law, name in LAW_NAMES.items() if text.lower() in (law.lower(), name.lower())
        ]
        settings.law = laws[0] if laws else settings.law
        if not laws:
            part.complain(row, column, f"the law must be one of {', '.join(LAW_NAMES.values())}.")
    elif VISCOSITY.fits(label):
        settings.viscosity = (part.numbers(column)[0] or 0.0) * WATER_VISCOSITY
        if settings.viscosity <= 0:
            part.complain(row, column, "the viscosity must be above zero.")
    elif not FORMAT_VERSION.fits(label):
        part.complain(row, part.column(SETTING), f"'{label}' is not a setting of a study.")
    elif text not in map(str, range(1, VERSION + 1)):
        part.complain(
            row, column, f"this wdn reads format version {VERSION}, not {text}; update it."
        )
