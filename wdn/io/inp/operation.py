"""Reads [STATUS] and [CONTROLS]."""

from wdn.io.inp.elements import AnyLink, Control, Model, Pipe, Setting, Valve
from wdn.io.inp.fields import Fields

MOST_STATUS_RANGES = 100
"""Each is compared with every link."""


def read_statuses(lines: list[Fields], model: Model) -> None:
    ranges = [fields for fields in lines if len(fields) > 2]
    if len(ranges) > MOST_STATUS_RANGES:
        ranges[0].problem(f"[STATUS] may give at most {MOST_STATUS_RANGES} ranges of links.")
        return
    for fields in lines:
        if len(fields) == 2 and fields.starts(1, "ACTIVE"):
            fields.repair("ACTIVE is left out, as valves are active unless told otherwise")
            continue
        setting = _setting(fields, max(len(fields) - 1, 1))
        if len(fields) > 2:
            names = [name for name in model.links if in_range(name, *fields.line.words[:2])]
        else:
            names = [name] if (name := fields.reference(0, "link", model.links)) else []
        for link in (model.links[name] for name in names):
            if _is_check_valve(link) and len(fields) == 2:
                _refuse_check_valve(fields, setting)
            elif not _is_check_valve(link) and (isinstance(setting, str) or _has_setting(link)):
                link.setting = setting


def read_control(fields: Fields, model: Model) -> Control | None:
    """LINK id setting, then IF NODE id ABOVE|BELOW value, or AT TIME|CLOCKTIME time."""
    if fields.starts(len(fields) - 1, "DISABLED"):
        return None
    name, setting = fields.reference(1, "link", model.links), _setting(fields, 2)
    if fields.starts(4, "TIME", "CLOCKTIME"):
        trigger, node = fields.keyword(4, "trigger", ("TIME", "CLOCKTIME")), None
        value: float = fields.control_seconds(5)
    else:
        node = fields.reference(5, "node", model.nodes)
        trigger, value = fields.keyword(6, "trigger", ("ABOVE", "BELOW")), fields.number(7, "level")
    if name is None:
        return None
    link = model.links[name]
    if _is_check_valve(link):
        fields.problem(f"pipe {name} is a check valve, which cannot be controlled.")
    if not isinstance(setting, str) and not _has_setting(link):
        setting = "OPEN" if setting else "CLOSED"
    return Control(fields.line, name, setting, trigger, value, node)


def in_range(name: str, first: str, last: str) -> bool:
    """As numbers if both ends are numbers, or else as text."""
    if _leading_number(first) and _leading_number(last):
        return _leading_number(first) <= _leading_number(name) <= _leading_number(last)
    return first <= name <= last


def _leading_number(name: str) -> int:
    digits = name[: len(name) - len(name.lstrip("0123456789"))]
    return int(digits[:18] or 0)


def _setting(fields: Fields, index: int) -> Setting:
    for status in ("OPEN", "CLOSED"):
        if fields.starts(index, status):
            return status
    return fields.not_negative(index, "setting (if not OPEN or CLOSED)")


def _refuse_check_valve(fields: Fields, setting: Setting) -> None:
    if setting == "CLOSED":
        fields.problem(f"pipe {fields.word(0)} is a check valve, which cannot be closed.")
    else:
        fields.repair("the status of a check valve is left out")


def _is_check_valve(link: AnyLink) -> bool:
    return isinstance(link, Pipe) and link.check_valve


def _has_setting(link: AnyLink) -> bool:
    return link.kind != "GPV" if isinstance(link, Valve) else not isinstance(link, Pipe)
