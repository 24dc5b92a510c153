"""A made-up price list, so that someone who has none can still try a design."""

from wdn.model.catalog import Catalog, Size
from wdn.model.network import Network
from wdn.model.selections import SIZE_TOLERANCE, present_sizes
from wdn.model.units import DIAMETER_UNITS, MILLIMETRE, unit_system

EXAMPLE_CURRENCY = "made-up $"
"""Goes wherever a cost is shown, so that no figure passes for a quotation."""
EXAMPLE_NOTE = "These prices are made up. Use a supplier's list before you rely on any cost."
USUAL_SIZES = {
    "mm": (50, 80, 100, 125, 150, 200, 250, 300, 350, 400, 450, 500, 600),
    "in": (2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 24),
}
TRUNK_SIZES = {
    "mm": (700, 800, 900, 1000, 1200, 1400, 1600, 2000, 2500, 3000),
    "in": (30, 36, 42, 48, 54, 60, 72, 84, 96, 120),
}
RELINING_SHARE = 0.4


def example_prices(network: Network) -> Catalog:
    """Sizes in the model's own unit, reaching one beyond its largest pipe."""
    unit = unit_system(network.flow_units).diameter.symbol
    scale = DIAMETER_UNITS[unit].in_si
    # An unsized model gives no hint of what it needs.
    largest = max(present_sizes(network), default=1.0) * (1 + SIZE_TOLERANCE)
    diameters = [size * scale for size in USUAL_SIZES[unit]]
    for size in TRUNK_SIZES[unit]:
        if diameters[-1] <= largest:
            diameters.append(size * scale)
    return Catalog(tuple(map(_priced, diameters)), unit)


def _priced(diameter: float) -> Size:
    """A fixed part for the trench, and one that grows faster than the bore."""
    price = float(round(30 + 0.04 * (diameter / MILLIMETRE) ** 1.5))
    return Size(diameter, price, reline_cost=float(round(RELINING_SHARE * price)))
