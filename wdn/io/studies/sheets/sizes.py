"""The catalogues of a study as one table."""

from wdn.io.studies.sheets.cells import Grid
from wdn.io.tables.catalogs import PER_LENGTH, price_columns, read_sizes
from wdn.io.tables.headings import (
    CATALOG,
    DIAMETER,
    INNER_DIAMETER,
    MATERIAL,
    PRICE,
    RATING,
    RELINE_PRICE,
    ROUGHNESS,
    SIZE_NAME,
    Field,
    currency_in,
)
from wdn.io.tables.table import Table
from wdn.io.unit_text import PRESSURE, in_unit
from wdn.model.brief import DEFAULT_CATALOG, Brief
from wdn.model.catalog import MOST_SIZES, Catalog
from wdn.model.network import HeadLossLaw
from wdn.model.units import DIAMETER_UNITS, MILLIMETRE, UnitSystem


def sizes_grid(brief: Brief, law: HeadLossLaw, units: UnitSystem) -> Grid:
    unit = size_unit(brief)
    sizes = [size for catalog in brief.catalogs.values() for size in catalog.sizes]
    bore = DIAMETER if all(size.is_plain for size in sizes) else INNER_DIAMETER
    pressure = "bar" if units.length.symbol == "m" else "psi"
    headings = [
        f"{bore.name} ({unit})",
        price_heading(PRICE, brief.currency, units),
        roughness_heading(ROUGHNESS, law),
        price_heading(RELINE_PRICE, brief.currency, units),
        CATALOG.name,
        SIZE_NAME.name,
        MATERIAL.name,
        f"{RATING.name} ({pressure})",
    ]
    return [headings] + [
        [
            in_unit(size.diameter, DIAMETER_UNITS[unit].in_si),
            price_shown(size.cost, units),
            roughness_shown(size.roughness, law),
            price_shown(size.reline_cost, units),
            name,
            size.name or None,
            size.material or None,
            in_unit(size.rating, PRESSURE[pressure]),
        ]
        for name, catalog in brief.catalogs.items()
        for size in catalog.sizes
    ]


def read_catalogs(table: Table, law: HeadLossLaw) -> dict[str, Catalog]:
    catalogs = {}
    for name, part in table.parts(table.column(CATALOG), DEFAULT_CATALOG).items():
        unit, sizes = read_sizes(part, price_columns(table)[0], law)
        if len(sizes) > MOST_SIZES:
            table.complain(
                part.rows[MOST_SIZES], 0, f"a catalogue holds at most {MOST_SIZES} sizes."
            )
        elif sizes and not table.problems:
            catalogs[name] = Catalog(tuple(sizes), unit)
    return catalogs


def size_unit(brief: Brief) -> str:
    return "in" if {catalog.unit for catalog in brief.catalogs.values()} == {"in"} else "mm"


def price_heading(field: Field, currency: str, units: UnitSystem) -> str:
    """Only a currency that readers know goes in, as any other word could change its meaning."""
    known = currency and currency_in(currency) == currency
    return f"{field.name} ({f'{currency}/' if known else 'per '}{units.length.symbol})"


def price_shown(price: float | None, units: UnitSystem) -> float | None:
    return in_unit(price, PER_LENGTH[units.length.symbol])


def roughness_heading(field: Field, law: HeadLossLaw) -> str:
    symbol = {HeadLossLaw.HAZEN_WILLIAMS: "C", HeadLossLaw.DARCY_WEISBACH: "mm"}.get(law, "n")
    return f"{field.name} ({symbol})"


def roughness_shown(roughness: float | None, law: HeadLossLaw) -> float | None:
    return in_unit(roughness, MILLIMETRE if law == HeadLossLaw.DARCY_WEISBACH else 1.0)
