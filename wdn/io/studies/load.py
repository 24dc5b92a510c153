"""Opens a study from whatever names one: a sample, a study.toml, a workbook or an EPANET model."""

from dataclasses import replace
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from wdn.io.inp.reader import read_network
from wdn.io.studies.bundle import read_bundle, read_parts
from wdn.io.studies.samples import sample_names, sample_path
from wdn.io.studies.study_file import STUDY_FILE, chosen_encoding
from wdn.io.studies.study_reader import Opener, files_named, read_study_parts
from wdn.io.tables.catalogs import PriceList
from wdn.io.tables.questions import Dialogue
from wdn.io.text import decode
from wdn.model import moment
from wdn.model.brief import Brief
from wdn.model.errors import InputError
from wdn.model.network import Network

MOST_FILE_BYTES = 100_000_000


def read_study(source: str | Path) -> tuple[Network, Brief]:
    """The two halves of a study, not yet checked against each other, so that callers may amend."""
    return _sample(source) if source in sample_names() else _from_path(Path(source))


def files_of(source: str | Path) -> list[Path]:
    """The files that a study is read from."""
    path = sample_path(str(source)) if source in sample_names() else _main_file(Path(source))
    if path.suffix.lower() != ".toml":
        return [path]
    named = files_named(decode(read_file(path)).text, path.name)
    return [path, *(path.parent / name for name in named)]


def __getattr__(name: str) -> Any:
    """The former place of `load_study`, until its last users import it from `wdn`."""
    if name != "load_study":
        raise AttributeError(name)
    return import_module("wdn").load_study


def at_hour(network: Network, hour: float) -> Network:
    """The same model with the demands and levels of another hour."""
    if hour == network.hour or network.file is None:
        return moment.at_hour(network, hour)
    # Read again, as the notes on a model speak of its hour.
    file, encoding = network.file, chosen_encoding(network)
    return read_network(file.content, file.name, hour=hour, encoding=encoding)


def with_prices(brief: Brief, prices: PriceList) -> Brief:
    catalogs = {**brief.catalogs, **prices.catalogs}
    return replace(brief, catalogs=catalogs, currency=prices.currency or brief.currency)


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {path}: {str(reason).lower()}.") from None
    if len(content) > MOST_FILE_BYTES:
        raise InputError(f"{path} is larger than {MOST_FILE_BYTES // 10**6} MB, the limit.")
    return content


@cache
def _sample(name: str) -> tuple[Network, Brief]:
    path = sample_path(name)
    text = path.read_text(encoding="utf-8")
    return read_study_parts(text, path.name, _beside(path), Dialogue(), trusted=True)


def _from_path(path: Path) -> tuple[Network, Brief]:
    if not path.suffix and not path.exists():
        samples = ", ".join(sample_names())
        raise InputError(f"'{path}' is neither a file nor a sample. The samples are: {samples}.")
    path = _main_file(path)
    if path.suffix.lower() == ".zip":
        return read_bundle({path.name: read_file(path)}, Dialogue())
    return read_parts(read_file(path), path.name, _beside(path), Dialogue())


def _main_file(path: Path) -> Path:
    return path / STUDY_FILE if path.is_dir() else path


def _beside(study_file: Path) -> Opener:
    return lambda name: read_file(study_file.parent / name)
