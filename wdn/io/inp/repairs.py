"""The least changes that make a file which we can read open in EPANET 2.3 too."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

from wdn.hydraulics.epanet.isolation import Verdict, try_in_isolation
from wdn.hydraulics.epanet.rows import overrun_guard, token
from wdn.io.inp.document import READ_SECTIONS, Document, data_of, words_of
from wdn.io.inp.draft import Draft
from wdn.io.inp.fields import Repair, shortened
from wdn.io.inp.notes import repair_notes

NODES = {"JUNCTIONS", "RESERVOIRS", "TANKS"}
LINKS = {"PIPES", "PUMPS", "VALVES"}
NODE_COLUMNS = {
    **dict.fromkeys(LINKS, slice(1, 3)),
    **dict.fromkeys(("DEMANDS", "EMITTERS", "QUALITY", "SOURCES", "MIXING"), slice(1)),
    **{"CONTROLS": slice(5, 6), "RULES": slice(2, 3), "TAGS": slice(1, 2)},
}
LINK_COLUMNS = {
    **dict.fromkeys(("STATUS", "LEAKAGE"), slice(1)),
    **{"CONTROLS": slice(1, 2), "RULES": slice(2, 3), "TAGS": slice(1, 2)},
}
MOST_WORDS = 40
MOST_BYTES = 1020
"""EPANET drops a line's later words, and reads its later bytes as a new line."""
COMMENT_WIDTH = 200
WORDS_A_ROW = 12
ODD_SPACE = re.compile(r"[^\S \t\r\n]")
QUOTED_NUMBER = re.compile(rb"; *(\d+)$")


def repair(draft: Draft, known: list[Repair]) -> list[str]:
    """Applies the repairs that reading called for and any others. Returns what to tell the user."""
    document = draft.document
    repairs = [*_odd_lines(document), *known]
    for each in repairs:
        _apply(draft, each)
    repairs += [*_unknown_sections(draft), *_long_lines(draft), *_sections_in_order(draft)]
    repairs += _guard_quoted_ids(draft)
    if document.decoded.byte_order_mark and document.decoded.encoding == "utf-8":
        repairs += _shield_first_section(draft)
    refused, warnings = _refused_by_epanet(draft)
    notes = repair_notes(sorted([*repairs, *refused], key=lambda each: each.line))
    return [f"Repaired to open in EPANET 2.3. {note}" for note in notes] + warnings


def _apply(draft: Draft, change: Repair) -> None:
    if change.words:
        draft.set_words(change.line, change.words)
    else:
        draft.comment_out(change.line)
    draft.add_at_end(change.added)


def _odd_lines(document: Document) -> Iterator[Repair]:
    for block in (block for block in document.blocks if block.is_known):
        header = f"[{block.section}]"
        if not document.raw_lines[block.header - 1].lstrip(" \t").upper().startswith(header):
            yield Repair(block.header, "a section's name is respelt", (header,))
        for line in block.lines if block.section != "TITLE" else ():
            data = document.raw_lines[line.number - 1].partition(";")[0]
            if ODD_SPACE.search(data) or data_of(data) != data:
                yield Repair(line.number, "unusual spaces become plain ones", tuple(line.words))


def _unknown_sections(draft: Draft) -> Iterator[Repair]:
    for block in draft.document.blocks:
        if not block.is_known:
            for number in (block.header, *(line.number for line in block.lines)):
                draft.comment_out(number)
            name = shortened(block.section)
            yield Repair(block.header, f"the unknown section [{name}] is kept as comments")


def _long_lines(draft: Draft) -> Iterator[Repair]:
    document = draft.document
    patterns = {line.number for line in document.lines("PATTERNS")}
    titles = {line.number for line in document.lines("TITLE")}
    encoding = _byte_encoding(document)
    for number in range(1, document.end):
        raw = draft.lines[number]
        too_many = number in patterns and len(draft.words(number)) > MOST_WORDS
        if not too_many and (len(raw) < MOST_BYTES / 4 or len(raw.encode(encoding)) < MOST_BYTES):
            continue
        words, comment = draft.words(number), raw.partition(";")[2].rstrip("\r\n")
        rows = [" ".join(words)]
        if number in patterns:
            starts = range(1, len(words), WORDS_A_ROW)
            rows = [" ".join([words[0], *words[at : at + WORDS_A_ROW]]) for at in starts]
        elif number in titles:
            rows, comment = [raw[:COMMENT_WIDTH]], raw[COMMENT_WIDTH:].rstrip("\r\n")
        rows += [
            f";{comment[at : at + COMMENT_WIDTH]}" for at in range(0, len(comment), COMMENT_WIDTH)
        ]
        draft.lines[number] = rows[0] + draft.line_end
        draft.add_after(number, rows[1:])
        yield Repair(number, "a line that is too long is split")


def _guard_quoted_ids(draft: Draft) -> Iterator[Repair]:
    for line in draft.document.lines(*READ_SECTIONS):
        raw = draft.lines[line.number]
        data, _, comment = raw.rstrip("\r\n").partition(";")
        if (guard := overrun_guard(data)) and not f" ;{comment}".startswith(guard):
            ending = raw[len(raw.rstrip("\r\n")) :]
            draft.lines[line.number] = data.removesuffix(" ") + guard + comment + ending
            yield Repair(line.number, "a line with a space in an id ends in a padded comment")


def _sections_in_order(draft: Draft) -> Iterator[Repair]:
    """EPANET must meet a node or a link before any line that names it."""
    blocks, end = draft.document.blocks, draft.document.end
    early = next(_named_too_early(draft.document), None)
    if early is None:
        return
    rank = {"TITLE": 0} | dict.fromkeys(NODES, 1) | dict.fromkeys(LINKS, 2)
    spans = zip(blocks, [*(block.header for block in blocks[1:]), end], strict=True)
    moved = sorted(spans, key=lambda span: rank.get(span[0].section, 3))
    draft.order[blocks[0].header - 1 : end - 1] = [
        number for block, stop in moved for number in range(block.header, stop)
    ]
    yield Repair(early, "the nodes and links are moved ahead of the sections that name them")


def _named_too_early(document: Document) -> Iterator[int]:
    for sections, columns in ((NODES, NODE_COLUMNS), (LINKS, LINK_COLUMNS)):
        defined = {line.words[0]: line.number for line in document.lines(*sections)}
        for line in document.lines(*columns):
            if any(
                defined.get(word, 0) > line.number for word in line.words[columns[line.section]]
            ):
                yield line.number


def _shield_first_section(draft: Draft) -> Iterator[Repair]:
    """EPANET does not see a header that follows a byte-order mark. Losing a title is harmless."""
    first = draft.order[0]
    if any(block.header == first and block.section != "TITLE" for block in draft.document.blocks):
        draft.add_at_start("")
        yield Repair(first, "a blank line now parts the byte-order mark from the first section")


def _refused_by_epanet(draft: Draft) -> tuple[list[Repair], list[str]]:
    """EPANET itself finds the faults in the sections that we do not read."""
    document = draft.document
    dispensable = {
        line.number
        for block in document.blocks
        if block.section not in READ_SECTIONS - {"OPTIONS", "TIMES"}
        for line in block.lines
    }
    verdict = _verdict(text_for_trial(draft))
    repairs = []
    for message, quote in verdict.errors:
        if (found := QUOTED_NUMBER.search(quote)) and int(found[1]) in dispensable:
            draft.comment_out(int(found[1]))
            section = message.rpartition(" in ")[2]
            repairs.append(
                Repair(int(found[1]), f"a faulty line in the {section} is now a comment")
            )
    if repairs:
        verdict = _verdict(text_for_trial(draft))
    if not verdict.failure:
        return repairs, []
    return repairs, [f"This file needs mending before it opens in EPANET 2.3. {verdict.failure}"]


@lru_cache(maxsize=2)
def _verdict(model: bytes) -> Verdict:
    return try_in_isolation(model, solve=False)


def text_for_trial(draft: Draft) -> bytes:
    """Each line is labelled with its number, and none can make EPANET open another file."""
    rows = []
    for number, line in draft.numbered():
        words = words_of(data_of(line))
        if words and not _names_a_file(words):
            data = " ".join(map(token, words))[:MOST_BYTES]
            rows.append(f"{data}{overrun_guard(data) or ';'}{number}\n")
    return "".join(rows).encode(_byte_encoding(draft.document))


def _names_a_file(words: list[str]) -> bool:
    plain = (word.strip('" ').upper() for word in words[:3])
    return any(a.startswith("HYDR") and b.startswith(("USE", "SAVE")) for a, b in pairwise(plain))


def _byte_encoding(document: Document) -> str:
    return "utf-8" if document.decoded.encoding.startswith("utf") else document.decoded.encoding
