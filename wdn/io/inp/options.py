"""Reads [OPTIONS] and [TIMES]. An option that names a file is never acted on."""

from wdn.hydraulics.epanet.text import LEAST_PRESSURE_GAP, service_options
from wdn.io.inp.document import Document
from wdn.io.inp.elements import Options
from wdn.io.inp.fields import Fields, Findings, quoted
from wdn.model.network import HeadLossLaw
from wdn.model.operation import SECONDS_A_DAY, Times
from wdn.model.units import FLOW_UNITS, PRESSURE_UNITS

FILE_OPTIONS = ("HYDR", "MAP", "VERI")
UNUSED_OPTIONS = (
    *("QUAL", "DIFF", "TOLER", "SEGM"),
    # The solver sets its own, tighter, stopping rule.
    *("TRIAL", "ACCU", "UNBA", "HEADERROR", "FLOWCHANGE", "HTOL", "QTOL", "RQTOL"),
)
LONG_NAMES = (
    *("UNITS", "VISCOSITY", "PATTERN", "DEMAND", "PRESSURE", "SPECIFIC", "EMITTER", "BACKFLOW"),
    *("MINIMUM", "REQUIRED", "HYDRAULICS", "DAMPLIMIT", "CHECKFREQ", "MAXCHECK"),
)
SAME_IN_EPANET_3 = ("HEADLOSS_MODEL",)
MOST_STATUS_CHECKS = 1000
TIME_NAMES = {
    ("DURA", ""): "duration",
    ("HYDR", ""): "hydraulic time step",
    ("PATT", "TIME"): "pattern time step",
    ("PATT", "STAR"): "pattern start",
    ("REPO", "TIME"): "report time step",
    ("RULE", ""): "rule time step",
    ("STAR", ""): "start clock time",
}
UNUSED_TIMES = (("QUAL", ""), ("REPO", "STAR"), ("STAT", ""), ("MINI", ""))
STEPS_WITH_DEFAULTS = ("hydraulic time step", "report time step", "rule time step")


def read_options(document: Document, findings: Findings) -> Options:
    options = Options()
    given = (Fields(line, "the model", findings) for line in document.lines("OPTIONS"))
    lines = [fields for fields in given if not _is_lookalike(fields)]
    for fields in lines:
        if _has_value(fields):
            _read_option(fields, options)
    _read_service_pressures(lines, options)
    if not any(fields.starts(0, "UNIT") and len(fields) > 1 for fields in lines):
        findings.notes.append(
            "The file names no units, so it is read as EPANET reads it: in gal/min, feet and "
            "inches. For L/s, metres and mm, put UNITS LPS under [OPTIONS]."
        )
    options.times = _times(
        [Fields(line, "the model", findings) for line in document.lines("TIMES")]
    )
    return options


def _is_lookalike(fields: Fields) -> bool:
    """Leaves out another program's option, such as PRESSURE_EXPONENT or HYDRAULIC_SOLVER.

    EPANET knows an option by its first letters, and would take these for its own.
    """
    name = fields.word(0).upper()
    if len(fields) < 2 or name in SAME_IN_EPANET_3:
        return False
    meant = next((each for each in LONG_NAMES if name.startswith(each[:4])), name)
    is_own = name.isalpha() and meant.startswith(name.removesuffix("S"))
    if fields.starts(0, "MINI", "REQ"):
        is_own &= fields.starts(1, "PRES")
    elif fields.starts(0, "PATT"):
        is_own &= len(fields) == 2
    elif fields.starts(0, "PRESSURE"):
        is_own &= len(fields) == 2 or fields.starts(1, "EXP", *PRESSURE_UNITS)
    if not is_own:
        _leave_out(fields)
    return not is_own


def _leave_out(fields: Fields) -> None:
    fields.repair(f"the option {quoted(' '.join(fields.line.words))} is unknown and left out")


def _has_value(fields: Fields) -> bool:
    """EPANET passes over an option that has none."""
    two_words = fields.starts(0, "DEMAND", "EMIT", "SPEC", "BACK") or fields.starts(1, "EXP")
    return len(fields) > (2 if two_words and not fields.starts(0, "PATT") else 1)


def _read_option(fields: Fields, options: Options) -> None:
    if fields.starts(0, "UNIT"):
        units = fields.keyword(1, "flow unit", [*FLOW_UNITS, "SI"])
        options.flow_units = "LPS" if units == "SI" else units
    elif fields.starts(0, "HEADL"):
        options.law = HeadLossLaw(fields.keyword(1, "head-loss formula", list(HeadLossLaw)))
    elif fields.starts(0, "VISC"):
        options.viscosity = fields.positive(1, "viscosity")
    elif fields.starts(0, "PATT"):
        options.default_pattern = fields.word(1)
    elif fields.starts(0, "DEMAND") and fields.starts(1, "MODEL"):
        options.pressure_driven = fields.keyword(2, "demand model", ("DDA", "PDA")) == "PDA"
    elif fields.starts(0, "DEMAND") and fields.starts(1, "MULT"):
        options.demand_multiplier = fields.positive(2, "demand multiplier")
    elif row := _epanet_option(fields, options):
        options.for_epanet.append(row)
    elif not fields.starts(0, "MINI", "REQ", *FILE_OPTIONS, *UNUSED_OPTIONS):
        _leave_out(fields)


def _epanet_option(fields: Fields, options: Options) -> tuple[str | float, ...] | None:
    if fields.starts(0, "PRESSURE") and fields.starts(1, "EXP"):
        options.pressure_exponent = fields.not_negative(2, "pressure exponent") or 0.5
        return "PRESSURE", "EXPONENT", options.pressure_exponent
    if fields.starts(0, "PRESSURE"):
        options.pressure_units = fields.keyword(1, "pressure unit", PRESSURE_UNITS)
        return "PRESSURE", options.pressure_units
    if fields.starts(0, "SPEC") and fields.starts(1, "GRAV"):
        options.specific_gravity = fields.positive(2, "specific gravity")
        return "SPECIFIC", "GRAVITY", options.specific_gravity
    if fields.starts(0, "EMIT") and fields.starts(1, "EXP"):
        options.emitter_exponent = fields.positive(2, "emitter exponent")
        return "EMITTER", "EXPONENT", options.emitter_exponent
    if fields.starts(0, "BACK", "EMIT") and fields.starts(1, "ALLOW", "BACK"):
        row = ("BACKFLOW", "ALLOWED", fields.keyword(2, "emitter backflow", ("YES", "NO")))
        options.emitter_backflow = row[2] == "YES"
        if fields.starts(0, "EMIT"):
            fields.repair("EMITTER BACKFLOW is now called BACKFLOW ALLOWED", row)
        return row
    for name, least in (("DAMPLIMIT", 0), ("CHECKFREQ", 1), ("MAXCHECK", 1)):
        if fields.starts(0, name):
            value = min(max(fields.number(1, name), least), MOST_STATUS_CHECKS)
            options.status_checks[name] = value
            return name, value
    return None


def _read_service_pressures(lines: list[Fields], options: Options) -> None:
    if not options.pressure_driven:
        return
    least, required, stated = 0.0, None, None
    for fields in lines:
        if fields.starts(0, "MINI"):
            least = fields.not_negative(2, "minimum pressure", 0.0)
        elif fields.starts(0, "REQ") and len(fields) > 2:
            required, stated = fields.not_negative(2, "required pressure"), fields
    gap = LEAST_PRESSURE_GAP if required is None else required - least
    if stated and gap < LEAST_PRESSURE_GAP - 1e-9:
        stated.problem(f"the required pressure must exceed the minimum by {LEAST_PRESSURE_GAP}.")
    options.service_pressures = least, least + gap
    options.for_epanet += service_options(least, least + gap)


def _is_called(fields: Fields, first: str, second: str) -> bool:
    return fields.word(0).isalpha() and fields.starts(0, first) and fields.starts(1, second)


def _times(lines: list[Fields]) -> Times:
    """With EPANET's defaults, and no step longer than one that it must divide."""
    given: dict[str, int] = {}
    for fields in lines:
        name = next((each for key, each in TIME_NAMES.items() if _is_called(fields, *key)), None)
        # The name before the time may be spelt in any number of words.
        words = fields.line.words
        index = next((at for at, word in enumerate(words) if not word.isalpha()), len(words))
        if name in STEPS_WITH_DEFAULTS:
            with fields.left_out_if_faulty() as trial:
                given[name] = trial.seconds(index, name)
        elif name:
            given[name] = fields.seconds(index, name)
        elif not any(_is_called(fields, *key) for key in UNUSED_TIMES):
            _leave_out(fields)
    pattern_step = given.get("pattern time step") or 3600
    report_step = given.get("report time step", 3600) or pattern_step
    step = min(given.get("hydraulic time step") or 3600, pattern_step, report_step)
    return Times(
        duration=given.get("duration", 0),
        hydraulic_step=step,
        pattern_step=pattern_step,
        pattern_start=given.get("pattern start", 0),
        report_step=report_step,
        rule_step=min(given.get("rule time step") or step // 10 or 1, step),
        clock_start=given.get("start clock time", 0) % SECONDS_A_DAY,
    )
