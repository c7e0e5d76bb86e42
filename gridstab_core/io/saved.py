"""The saved study: a network, its settings and any measured errors, as one gzipped JSON file.

Bundled grids and uploads are kept in the same format. Every release opens every earlier
version, so a change to the format raises `VERSION` and adds a step to `_MIGRATIONS`.
"""

import gzip
import re
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from io import BytesIO
from math import isnan
from typing import Any

import numpy as np

from gridstab_core.io import saved_rows
from gridstab_core.io.limits import check_names
from gridstab_core.model.attributes import ATTRIBUTES, Columns
from gridstab_core.model.errors import InputError
from gridstab_core.model.measured import ErrorTable
from gridstab_core.model.network import MAX_LINKS, MAX_NODES, DcLine, Network, Power
from gridstab_core.model.notices import WarningText, warnings_in
from gridstab_core.model.settings import SETTINGS, Settings
from gridstab_core.numerics.arrays import FloatArray, IndexArray

FORMAT = "gridstab study"
VERSION = 2
_MAX_UNZIPPED = 256 << 20
_MAX_PROSE = 10**6
"""The characters of all settings and notices."""
_LONG_NAMES = 4 * 10**6
"""The characters of all names over the limit. Release 1.0 had none, and its studies must open."""
_LARGEST = 1e50
"""Far above what any reader lets in, and low enough for squares and sums to stay finite."""


@dataclass(frozen=True, eq=False)
class Saved:
    """What a saved study holds.

    Attributes:
        network: The network with all its links, even those that the settings take out.
        settings: Values by name: the table's settings, and the dashboard's if saved there.
        errors: The measured errors, if the study has any.
    """

    network: Network
    settings: Mapping[str, Any] = field(default_factory=dict)
    errors: ErrorTable | None = None


def pack(saved: Saved) -> bytes:
    """Write a saved study. The same study always gives the same bytes."""
    _check_names(saved.network.name, saved)
    network, power, errors = saved.network, saved.network.power, saved.errors
    document = {
        "format": FORMAT,
        "version": VERSION,
        "settings": _without_paths(saved.settings),
        "name": network.name,
        **_pack_notices(network.notices),
        "nodes": {
            "id": network.nodes,
            "name": network.node_names,
            "reference": network.reference,
            "position": network.positions,
            "data": _pack_columns(network.node_data),
        },
        "links": {
            "name": network.link_names,
            "from": network.source,
            "to": network.target,
            "reactance": network.reactance,
            "shift": network.shift,
            "rating": np.where(np.isfinite(network.rating), network.rating, 0),
            "data": _pack_columns(network.link_data),
        },
        "power": power
        and {
            "generation": power.generation,
            "load": power.load,
            "most": np.where(np.isfinite(power.pmax), power.pmax, 0),
            "generator": power.generator,
            "dc_lines": power.dc_lines,
            **_pack_notices(power.notices),
            "supply": power.supply,
            "generator_nodes": power.generator_nodes,
            "external_grids": list(power.external_grids.items()),
        },
        "errors": errors
        and {
            "name": errors.name,
            "nodes": errors.nodes,
            "rows": errors.rows,
            **_pack_notices(errors.notices),
        },
    }
    return gzip.compress(saved_rows.dumps(document, _plain), compresslevel=6, mtime=0)


def _check_names(name: str, saved: Saved) -> None:
    errors = (saved.errors.name, *saved.errors.nodes) if saved.errors else ()
    check_names(name, saved.network, *errors, spare=_LONG_NAMES)


def _plain(value: Any) -> object:
    return dict(value) if isinstance(value, Mapping) else value.tolist()


def _without_paths(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Keep only the names of files: their folders tell of the user, and are of no use to others."""
    return {
        name: re.split(r"[/\\]", value.rstrip("/\\"))[-1]
        if name in ("network", "errors") and isinstance(value, str)
        else value
        for name, value in settings.items()
    }


def _pack_notices(notices: tuple[str, ...]) -> dict[str, tuple[str, ...]]:
    return {"notices": notices, "warnings": warnings_in(notices)}


def _pack_columns(columns: Columns) -> dict[str, object]:
    """JSON has no NaN, so a gap among numbers is null."""
    return {
        name: values
        if ATTRIBUTES[name].is_text
        else [None if isnan(value) else value for value in values.tolist()]
        for name, values in columns.items()
    }


def unpack(name: str, content: bytes) -> Saved:
    """Read a saved study, trusting none of it."""
    try:
        with gzip.GzipFile(fileobj=BytesIO(content)) as file:
            document = saved_rows.loads(name, file.read(_MAX_UNZIPPED))
        _require(document["format"] == FORMAT)
        _require(isinstance(document["version"], int) and document["version"] > 0)
        if document["version"] <= VERSION:
            for migrate in _MIGRATIONS[document["version"] - 1 :]:
                migrate(document)
            errors = document["errors"] and _errors(document["errors"])
            saved = Saved(_network(document), dict(document["settings"]), errors or None)
            _check_names(name, saved)
            parts = (saved.network, saved.network.power, saved.errors)
            notices = [part.notices for part in parts if part]
            _require(len(str([saved.settings, notices])) < _MAX_PROSE)
            return saved
    except InputError:
        raise
    except (OSError, EOFError, zlib.error, ArithmeticError, LookupError, *_MALFORMED):
        raise InputError(
            f"{name} is damaged, or is not a study saved by gridstab. Save it again."
        ) from None
    raise InputError(
        f"{name} has format version {document['version']}, and this gridstab reads up to "
        f"{VERSION}. Upgrade gridstab to open it."
    )


def _migrate_to_2(document: dict[str, Any]) -> None:
    """Version 1 had no optional data and no warnings, and took external grids for generators."""
    document["warnings"] = []
    external = any(text.startswith("The outside grid") for text in _texts(document["notices"]))
    if external and sum(document["nodes"]["reference"]) > 1:
        document["warnings"] = [
            "This study was saved with the supply of its external grids fixed, so they don't share "
            "anew when a link is out. For outages, open the file that it came from again."
        ]
        document["notices"] += document["warnings"]
    document["nodes"]["data"] = document["links"]["data"] = {}
    if document["power"]:
        document["power"] |= {"supply": {}, "generator_nodes": {}, "external_grids": []}
    for part in filter(None, (document["power"], document["errors"])):
        part["warnings"] = []


_MIGRATIONS = (_migrate_to_2,)
_MALFORMED = (ValueError, TypeError, RecursionError)


def _require(condition: object) -> None:
    if not condition:
        raise ValueError


def _numbers(values: object, *shape: int) -> FloatArray:
    array = np.asarray(values, dtype=float)
    _require(array.shape == shape and (array < _LARGEST).all() and (array > -_LARGEST).all())
    return array


def _places(values: object, count: int, size: int) -> IndexArray:
    places = _numbers(values, count)
    _require(((places >= 0) & (places < size) & (places % 1 == 0)).all())
    return places.astype(np.intp)


def _texts(values: list[Any], count: int | None = None) -> tuple[str, ...]:
    _require(count in (None, len(values)) and all(isinstance(text, str) for text in values))
    return tuple(values)


def _notices(part: dict[str, Any]) -> tuple[str, ...]:
    warnings = set(_texts(part["warnings"]))
    return tuple(
        WarningText(text) if text in warnings else text for text in _texts(part["notices"])
    )


def _columns(given: dict[str, Any], of: str, size: int) -> Columns:
    """The optional data. A column that only a later release knows changes no flow, and is left."""
    columns: dict[str, Any] = {}
    for name, values in dict(given).items():
        if name not in ATTRIBUTES:
            continue
        attribute = ATTRIBUTES[name]
        _require(attribute.of == of)
        if attribute.is_text:
            columns[name] = np.array(_texts(values, size), dtype=object)
        else:
            columns[name] = array = np.array(values, dtype=float)
            sound = (np.abs(array) < _LARGEST) & (array >= attribute.lowest)
            _require(array.shape == (size,) and (sound | np.isnan(array)).all())
    return columns


def _network(document: dict[str, Any]) -> Network:
    nodes, links, power = document["nodes"], document["links"], document["power"]
    ids, link_names = _texts(nodes["id"]), _texts(links["name"])
    size, count = len(ids), len(link_names)
    _require(len(set(ids)) == size <= MAX_NODES and 0 < count <= MAX_LINKS)
    rating = _numbers(links["rating"], count)
    return Network(
        name=str(document["name"]),
        nodes=ids,
        node_names=_texts(nodes["name"], size),
        link_names=link_names,
        source=_places(links["from"], count, size),
        target=_places(links["to"], count, size),
        reactance=None if links["reactance"] is None else _numbers(links["reactance"], count),
        shift=_numbers(links["shift"], count),
        rating=np.where(rating > 0, rating, np.inf),
        reference=_numbers(nodes["reference"], size) > 0,
        power=None if power is None else _power(power, ids),
        positions=None if nodes["position"] is None else _numbers(nodes["position"], size, 2),
        notices=_notices(document),
        node_data=_columns(nodes["data"], "node", size),
        link_data=_columns(links["data"], "link", count),
    )


def _power(power: dict[str, Any], ids: tuple[str, ...]) -> Power:
    size, generator_nodes = len(ids), dict(power["generator_nodes"])
    _require(set(generator_nodes.values()) <= set(ids))
    grids = dict(power["external_grids"])
    fed, angles = _places([*grids], len(grids), size), _numbers([*grids.values()], len(grids))
    return Power(
        generation=_numbers(power["generation"], size),
        load=_numbers(power["load"], size),
        pmax=_numbers(power["most"], size),
        generator=_numbers(power["generator"], size) > 0,
        dc_lines=tuple(
            DcLine(*_places(line[:2], 2, size).tolist(), *_numbers(line[2:], 2).tolist())
            for line in power["dc_lines"]
        ),
        notices=_notices(power),
        supply={str(kind): _numbers(mw, size) for kind, mw in dict(power["supply"]).items()},
        generator_nodes={str(name): node for name, node in generator_nodes.items()},
        external_grids=dict(zip(fed.tolist(), angles.tolist(), strict=True)),
    )


def _errors(errors: dict[str, Any]) -> ErrorTable:
    nodes = _texts(errors["nodes"])
    _require(len(set(nodes)) == len(nodes) > 0)
    rows = _numbers(errors["rows"], len(errors["rows"]), len(nodes))
    return ErrorTable(str(errors["name"]), nodes, rows, _notices(errors))


def saved_settings(saved: Saved) -> Settings:
    """The table's settings in a saved study; those of the dashboard's view are left aside."""
    values = {name: value for name, value in saved.settings.items() if name in SETTINGS}
    values |= {"network": saved.network.name, "errors": saved.errors and saved.errors.name}
    return Settings(**values)
