"""Write results to files, and open saved studies."""

from dataclasses import asdict
from os import PathLike
from pathlib import Path

from gridstab_core.catalogue import SAVED_SUFFIX
from gridstab_core.errors import InputError, listing
from gridstab_core.loading import read_saved
from gridstab_core.output.reports import Report, Result, plan_of, report
from gridstab_core.output.sheets import to_csv, to_json, to_xlsx
from gridstab_core.output.tables import study_of
from gridstab_core.settings import SETTINGS, Settings
from gridstab_core.stored import Saved, pack
from gridstab_core.studies import Study, build_study

SUFFIXES = (".csv", ".xlsx", ".json", SAVED_SUFFIX)
_NOT_SAVED = ("target", "simulate")
"""These are questions asked of a study. A target's answer is saved, as epsilon or shed."""


def save(result: Result, path: str | PathLike[str]) -> None:
    """Write a result to a file, in the format that its name ends in.

    ".json" and ".xlsx" hold everything. ".csv" holds the main table: the nodes of an adjustment,
    the outages, the cascade, or else the links. ".gridstab" is a saved study, which holds the
    network and the settings, for `open_study`, the command and the dashboard.

    >>> import tempfile, pathlib, gridstab_core as gs
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "flows.csv")
    ...     gs.save(gs.study(gs.load("ieee14")), path)
    ...     path.read_text().splitlines()[0]
    'id,name,from,to,flow,sigma,rating,loading'
    """
    write(result, report(result), Path(path))


def open_study(path: str | PathLike[str]) -> Study:
    """Open a saved study. Its schemes and budgets become the defaults of `allocate` and `adjust`.

    >>> import tempfile, pathlib, gridstab_core as gs
    >>> plan = gs.allocate(gs.study(gs.load("ieee14"), k=0.2), "minflow", epsilon=0.5)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     gs.save(plan, pathlib.Path(folder, "mine.gridstab"))
    ...     again = gs.allocate(gs.open_study(pathlib.Path(folder, "mine.gridstab")))
    >>> again.scheme, again.risk.overload == plan.risk.overload
    ('minflow', True)
    """
    saved = read_saved(Path(path))
    return build_study(saved.network, saved_settings(saved), saved.errors)


def saved_settings(saved: Saved) -> Settings:
    """The table's settings in a saved study; those of the dashboard's view are left aside."""
    values = {name: value for name, value in saved.settings.items() if name in SETTINGS}
    values |= {"network": saved.network.name, "errors": saved.errors and saved.errors.name}
    return Settings(**values)


def to_saved(study: Study, settings: Settings) -> Saved:
    """Gather what a saved study holds."""
    values = {name: value for name, value in asdict(settings).items() if name not in _NOT_SAVED}
    return Saved(study.intact, values, study.errors)


def main_table(described: Report) -> str:
    """The name of the table that a result is mostly about."""
    tested = [name for name in ("outages", "cascade") if name in described]
    return tested[0] if tested else "nodes" if "shed" in described["settings"] else "links"


def check_suffix(path: Path) -> str:
    """The format that a file's name asks for."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path.name} names no format. The endings are {listing(SUFFIXES)}.")
    return path.suffix.lower()


def write(result: Result, described: Report, path: Path) -> None:
    """Write a result, given its report."""
    plan = plan_of(result)
    writers = {
        ".csv": lambda: to_csv(described[main_table(described)]),
        ".xlsx": lambda: to_xlsx(described),
        ".json": lambda: to_json(described),
        SAVED_SUFFIX: lambda: pack(to_saved(study_of(plan), plan.settings)),
    }
    write_bytes(path, writers[check_suffix(path)]())


def write_bytes(path: Path, content: bytes) -> None:
    """Write a file, making its folder if need be."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise InputError(
            f"{path} can't be written: {error.strerror}. Choose another place."
        ) from None
