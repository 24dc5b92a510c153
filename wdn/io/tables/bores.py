"""Works out the bore of a pipe from what its supplier states, and says what was assumed."""

import math
import re
from typing import NamedTuple

from wdn.io.tables.markings import is_plastic, is_rigid
from wdn.io.tables.table import Table
from wdn.model.catalog import BAR
from wdn.model.units import INCH, MILLIMETRE

# fmt: off
PLASTIC_SIZES = frozenset({
    16, 20, 25, 32, 40, 50, 63, 75, 90, 110, 125, 140, 160, 180, 200, 225, 250, 280, 315, 355,
    400, 450, 500, 560, 630, 710, 800, 900, 1000, 1200, 1400, 1600,
})
"""The outside diameters by which metric plastic pipe is sold, in mm."""
ONLY_PLASTIC_SIZES = frozenset({63, 90, 110, 140, 160, 180, 280, 315, 355, 560, 630, 710})
IRON_PIPE_SIZES = {
    0.5: 0.84, 0.75: 1.05, 1: 1.315, 1.25: 1.66, 1.5: 1.9, 2: 2.375, 2.5: 2.875, 3: 3.5, 3.5: 4.0,
    4: 4.5, 5: 5.563, 6: 6.625, 8: 8.625, 10: 10.75, 12: 12.75,
}
"""The outside diameter of each nominal inch size (IPS). From 14 in, the two are the same."""
POLYETHYLENE_SDR = {
    "100": {4: 41, 5: 33, 6: 26, 6.3: 26, 8: 21, 10: 17, 12.5: 13.6, 16: 11, 20: 9, 25: 7.4},
    "80": {3.2: 41, 4: 33, 5: 26, 6: 21, 6.3: 21, 8: 17, 10: 13.6, 12.5: 11, 16: 9, 20: 7.4},
}
"""By grade and PN."""
# fmt: on
USUAL_SDRS = (11, 13.6, 17, 21, 26, 33, 41)
_REMEDY = "Add a column 'Inner diameter', 'Wall thickness' or 'SDR'."


class Dimensions(NamedTuple):
    inner: float | None
    stated: float | None
    """Any other diameter."""
    kind: str
    """What `stated` is: OD, ID, DN, or empty if the list does not say."""
    wall: float | None
    sdr: float | None
    material: str
    rating: float | None


def find_bores(
    table: Table, column: int | None, rows: list[Dimensions], unit: str, *, are_bores: bool
) -> list[float | None]:
    """`column` holds the stated diameters."""
    finder = _BoreFinder(table, column or 0, rows, unit, are_bores)
    bores = [finder.bore(each) for each in rows]
    for row, each, bore in zip(table.rows, rows, bores, strict=True):
        if each.stated and bore is not None and not _is_possible(each, bore):
            table.complain(row, column, "the diameters, wall and SDR of this size do not fit.")
    for note in finder.notes:
        table.dialogue.say(f"{table.sheet.name}: {note}")
    return [bore if bore is None or bore >= 0 else None for bore in bores]


def _is_possible(each: Dimensions, bore: float) -> bool:
    share = bore / (each.stated or bore)
    return 0.4 < share < (1 + 1e-9 if each.kind == "OD" else 2)


class _BoreFinder:
    def __init__(
        self, table: Table, column: int, rows: list[Dimensions], unit: str, are_bores: bool
    ) -> None:
        self._table, self._column, self._unit, self._are_bores = table, column, unit, are_bores
        self._heading = table.headings[column]
        sizes = {_millimetres(each) for each in rows if each.stated and not is_rigid(each.material)}
        self._plastic_series = sizes <= PLASTIC_SIZES and bool(sizes & ONLY_PLASTIC_SIZES)
        self.notes: dict[str, None] = {}

    def bore(self, each: Dimensions) -> float | None:
        if each.inner is not None or not each.stated or each.stated < 0:
            return each.stated if each.inner is None else each.inner
        outside = self._outside(each)
        if outside is None:
            self._warn_if_nominal(each)
            return each.stated
        wall = each.wall or self._wall(outside, each.sdr or self._missing_sdr(each))
        return round(outside - 2 * wall, 9)

    def _outside(self, each: Dimensions) -> float | None:
        """The outside diameter, or None where the stated one stands for the bore."""
        if each.kind == "OD":
            return each.stated
        if each.kind == "ID" or is_rigid(each.material) or not each.stated:
            return None
        has_wall = bool(each.wall or each.sdr)
        if self._unit == "in":
            inches = round(each.stated / INCH, 3)
            if not has_wall or (inches < 14 and inches not in IRON_PIPE_SIZES):
                return None
            self._note(f"'{self._heading}' is taken for iron pipe sizes (IPS), less their walls.")
            return IRON_PIPE_SIZES.get(inches, inches) * INCH
        plastic = is_plastic(each.material)
        listed = _millimetres(each) in PLASTIC_SIZES
        if has_wall and listed and (plastic or each.sdr or self._plastic_series):
            self._note(
                f"'{self._heading}' is taken for the outside diameter, as is usual for plastic "
                "pipe. The bore is that less two walls."
            )
            return each.stated
        is_named_by_outside = each.kind == "DN" or (self._plastic_series and not self._are_bores)
        if plastic and listed and is_named_by_outside and (each.kind or _standard_sdr(each)):
            return each.stated
        return None

    def _missing_sdr(self, each: Dimensions) -> float:
        if sdr := _standard_sdr(each):
            self._note("no wall is given, so the bore follows from the usual SDR of each PN.")
            return sdr
        options = {f"{sdr:g}": f"SDR {sdr:g}" for sdr in USUAL_SDRS}
        text = f"'{self._heading}' gives the outside of the pipe, not its bore. Which SDR is it?"
        options["inf"] = "None: these figures are the bores"
        return float(self._table.ask(self._column, text, options, _REMEDY) or "inf")

    def _wall(self, outside: float, sdr: float) -> float:
        """Metric standards round the wall up to a tenth of a millimetre."""
        step = 0.1 * MILLIMETRE
        wall = outside / sdr
        return math.ceil(wall / step - 1e-6) * step if self._unit == "mm" else wall

    def _warn_if_nominal(self, each: Dimensions) -> None:
        if each.kind == "ID" or (self._are_bores and not each.kind and not each.wall):
            return
        taken = f"'{self._heading}' is taken for the bore."
        if is_rigid(each.material):
            if each.kind or each.wall:
                self._note(f"for {each.material}, {taken} If it is not, add 'Inner diameter'.")
        elif (
            each.kind or each.wall or each.sdr or is_plastic(each.material) or self._plastic_series
        ):
            self._note(
                f"{taken} Plastic pipe is often named by its outside diameter, and then carries "
                "much less than is computed. If so, add a column 'Inner diameter', or give "
                "'Outside diameter' and 'SDR'."
            )

    def _note(self, note: str) -> None:
        self.notes[note] = None


def _millimetres(each: Dimensions) -> float:
    return round((each.stated or 0) / MILLIMETRE, 3)


def _standard_sdr(each: Dimensions) -> float | None:
    grade = re.search(r"PE\D{0,3}(100|80)", each.material, re.I)
    if not grade or not each.rating:
        return None
    return POLYETHYLENE_SDR[grade[1]].get(round(each.rating / BAR, 1))
