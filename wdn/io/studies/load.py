"""Opens a study from whatever names one: a sample, a study.toml, a workbook or an EPANET model."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Literal

from wdn.io.inp.reader import peak_hour, read_network
from wdn.io.studies.bundle import read_bundle, read_parts
from wdn.io.studies.samples import sample_names, sample_path
from wdn.io.studies.study_file import chosen_encoding
from wdn.io.studies.study_reader import Opener, read_study_parts
from wdn.io.tables.catalogs import PriceList, read_catalog
from wdn.io.tables.questions import Dialogue
from wdn.model.brief import Brief
from wdn.model.errors import InputError, listing
from wdn.model.network import Network
from wdn.model.study import Study

MOST_FILE_BYTES = 100_000_000


def load_study(
    source: str | Path,
    *,
    catalog: str | Path | None = None,
    min_pressure: float | None = None,
    max_pressure: float | None = None,
    min_velocity: float | None = None,
    max_velocity: float | None = None,
    hour: float | Literal["peak", "all"] | None = None,
) -> Study:
    """Load a sample by name, or by path a study.toml, workbook, EPANET model or saved run.

    The other arguments complete or override it: a price list, limits for the whole network in m
    and m/s, and the hour of the model's patterns or "peak". With a bare model, every pipe is a
    decision. Notes on how tables were read go to the `wdn` logger.
    """
    network, brief = _sample(source) if source in sample_names() else _from_path(Path(source))
    if hour is not None:
        brief = replace(brief, whole_run=hour == "all")
        hour = 0.0 if hour == "all" else hour
        network = at_hour(network, peak_hour(network) if hour == "peak" else hour)
    if catalog is not None:
        path = Path(catalog)
        brief = with_prices(brief, read_catalog(read_file(path), path.name, network.law))
    given = {
        "min_pressure": min_pressure,
        "max_pressure": max_pressure,
        "min_velocity": min_velocity,
        "max_velocity": max_velocity,
    }
    return Study(network, _with_limits(brief, given))


def at_hour(network: Network, hour: float) -> Network:
    """The same model with the demands and levels of another hour."""
    if hour == network.hour or network.file is None:
        return network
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
    path = path / "study.toml" if path.is_dir() else path
    if path.suffix.lower() == ".zip":
        return read_bundle({path.name: read_file(path)}, Dialogue())
    return read_parts(read_file(path), path.name, _beside(path), Dialogue())


def _beside(study_file: Path) -> Opener:
    return lambda name: read_file(study_file.parent / name)


def _with_limits(brief: Brief, given: dict[str, float | None]) -> Brief:
    changes = {name: float(value) for name, value in given.items() if value is not None}
    for name in changes:
        if own := _with_own_limit(brief, name):
            Dialogue().say(
                f"The study's own {name.replace('_', ' ')} still holds for {listing(own)}."
            )
    # A head for the whole network would win over the pressure that is meant to override it.
    heads = {name.replace("pressure", "head"): None for name in changes if "pressure" in name}
    return replace(brief, limits=replace(brief.limits, **changes, **heads))  # type: ignore[arg-type]


def _with_own_limit(brief: Brief, name: str) -> list[str]:
    """The nodes, pipes and load cases where a limit for the whole network is overridden."""
    places: dict[str, object] = {f"node {id}": own for id, own in brief.limits.nodes.items()}
    places |= {f"pipe {id}": own for id, own in brief.limits.pipes.items()}
    places |= {f"load case '{case.name}'": case.limits for case in brief.load_cases}
    names = (name, name.replace("pressure", "head"))
    return [
        place
        for place, own in places.items()
        if any(getattr(own, each, None) is not None for each in names)
    ]
