"""The networks that come with wdn."""

from pathlib import Path

from wdn.model.errors import InputError

CASE_2 = "-case-2"
_BY_SIZE = ("two-loop", "second", "new-york", "hanoi", "kadu", "town")


def samples_folder() -> Path:
    """Inside the package when it is installed from a wheel, beside it in a checkout."""
    package = Path(__file__).parents[2]
    installed = package / "sample_networks"
    return installed if installed.is_dir() else package.parent / "sample_networks"


def sample_names() -> list[str]:
    """The samples from small to large, then those with Golzar's velocity limits."""
    names = [*_BY_SIZE, *(name + CASE_2 for name in _BY_SIZE)]
    return [name for name in names if _study_file(name).is_file()]


def sample_path(name: str) -> Path:
    if name not in sample_names():
        raise InputError(f"There is no sample '{name}'. The samples: {', '.join(sample_names())}.")
    return _study_file(name)


def _study_file(name: str) -> Path:
    file = f"study{CASE_2}.toml" if name.endswith(CASE_2) else "study.toml"
    return samples_folder() / name.removesuffix(CASE_2) / file
