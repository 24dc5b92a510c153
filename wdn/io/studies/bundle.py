"""A study as a handful of files in memory: what a user uploads, or downloads as one archive."""

import io
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath

from wdn.io.gis.crs import check_crs
from wdn.io.inp.reader import read_network
from wdn.io.runs.run_file import parse_run
from wdn.io.studies.study_file import STUDY_FILE, model_file, opener, study_to_toml
from wdn.io.studies.study_reader import Opener, file_name, read_study_parts
from wdn.io.studies.workbook import read_workbook_parts
from wdn.io.tables.questions import Dialogue
from wdn.io.tables.sheets import MEGABYTE, MOST_UNPACKED_BYTES, is_workbook
from wdn.io.text import decode
from wdn.model.brief import Brief
from wdn.model.errors import InputError, listing
from wdn.model.network import Network
from wdn.model.study import Study

MOST_FILES = 100


def write_bundle(study: Study) -> bytes:
    """A zip archive of the study.toml and its model."""
    name, model = model_file(study)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(STUDY_FILE, study_to_toml(study))
        archive.writestr(file_name(name), model)
    return content.getvalue()


def read_bundle(
    files: Mapping[str, bytes], dialogue: Dialogue, at_hand: Mapping[str, bytes] | None = None
) -> tuple[Network, Brief]:
    """One model or workbook, or a study.toml with its files, loose or in a zip archive.

    A study.toml may also name the files `at_hand`, such as the model that is already open.
    """
    loose: dict[str, bytes] = {}
    for name, content in files.items():
        loose |= _unpacked(content, name) if name.lower().endswith(".zip") else {name: content}
    studies = [name for name in loose if name.lower().endswith(".toml")]
    main = studies or list(loose)
    if len(main) != 1:
        raise InputError(
            "Open one model, workbook or study at a time, with a price list in its own place. "
            f"These came together: {listing(main) or 'no files'}."
        )
    open_file = opener({**(at_hand or {}), **loose})
    network, brief = read_parts(loose[main[0]], main[0], open_file, dialogue)
    return network, with_checked_crs(network, brief)


def with_checked_crs(network: Network, brief: Brief) -> Brief:
    return brief if brief.crs is None else replace(brief, crs=check_crs(network, str(brief.crs)))


def read_parts(
    content: bytes, name: str, open_file: Opener, dialogue: Dialogue
) -> tuple[Network, Brief]:
    """The network and the brief in a file of any kind."""
    if name.lower().endswith(".toml"):
        return read_study_parts(decode(content).text, name, open_file, dialogue)
    if name.lower().endswith(".wdn"):
        study = parse_run(content, name).run.study
        return study.file_network, study.brief
    if is_workbook(content) or name.lower().endswith((".xlsx", ".xls")):
        return read_workbook_parts(content, name, dialogue)
    return read_network(content, name), Brief(name=PurePath(name).stem)


def _unpacked(content: bytes, name: str) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = [part for part in archive.infolist() if not part.is_dir()]
            if (
                len(parts) > MOST_FILES
                or sum(part.file_size for part in parts) > MOST_UNPACKED_BYTES
            ):
                limit = f"{MOST_FILES} files or {MOST_UNPACKED_BYTES // MEGABYTE} MB"
                raise InputError(f"{name} unpacks to more than {limit}, the limit.")
            named = {file_name(part.filename): part for part in parts}
            # Hidden files, such as those that macOS adds, are nobody's study.
            return {key: archive.read(part) for key, part in named.items() if key[:1] != "."}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, UnicodeError) as error:
        raise InputError(f"{name} is damaged, locked, or not a zip archive.") from error
