"""Cities as JSON records or GeoJSON, which go on as a table. The binary finds the columns."""

import json
from typing import Any

from qals._foreign.job import Job, Refusal, composed, quoted
from qals._foreign.printed import Items

_AXES = (("x", "y"), ("lat", "lon"), ("lat", "lng"), ("lat", "long"), ("latitude", "longitude"))
_NAMES = ("name", "city", "title", "label", "id")

Record = dict[str, Any]


def send(job: Job, value: Any) -> bool:
    """Answers if `value` is a list of points."""
    records = _records(value)
    if not records:
        return False
    # What is nested is no column. A record that lacks a coordinate is refused as an empty cell.
    columns = list(
        dict.fromkeys(
            key for record in records for key, cell in record.items() if not isinstance(cell, list)
        )
    )
    rows: list[list[Any]] = [columns, *([record.get(key) for key in columns] for record in records)]
    job.tell("decimal", "point")
    job.tell("format", "cities")
    job.begin().writelines((",".join(map(_cell, row)) + "\n").encode() for row in rows)
    return True


def _records(value: Any) -> list[Record]:
    if not isinstance(value, list) or not value:
        return []
    if not isinstance(value, Items):
        if not all(isinstance(record, Items) for record in value) or (
            len(value) == 2 and any("," in str(key) for key in _members(value[1]))
        ):
            return []  # [h, J], whose spins may be called x and y
        first = _members(value[0])
        if first.get("type") in ("Feature", "Point"):
            return [record for feature in value for record in _places(_members(feature))]
        return [*map(_flat, value)] if _is_point(_flat(value[0])) else []
    members = _members(value)
    if members.get("type") in ("Feature", "MultiPoint", "Point", "LineString", "Polygon"):
        return _places(members)
    if all(
        _is_point(_members(item.value)) and item.key not in ("h", "linear") for item in value
    ):  # by name
        return [{"name": name} | _members(record) for name, record, _ in value]
    lists = [
        inner
        for inner in members.values()
        if isinstance(inner, list) and not isinstance(inner, Items)
    ]
    found = [records for records in map(_records, lists) if records]
    return found[0] if len(found) == 1 else []  # as under "cities" or "features"


def _members(value: Any) -> Record:
    return {key.lower(): v for key, v in value.named().items()} if isinstance(value, Items) else {}


def _is_point(record: Record) -> bool:
    return any(record.keys() >= {*axes} for axes in _AXES)


def _flat(value: Any) -> Record:
    """A record, with the members of one inside it such as "location" as its own."""
    record = _members(value)
    return {
        key: cell for inner in record.values() for key, cell in _members(inner).items()
    } | record


def _places(feature: Record) -> list[Record]:
    """GeoJSON puts the longitude first."""
    geometry = _members(feature["geometry"]) if "geometry" in feature else feature
    if (shape := geometry.get("type")) not in ("Point", "MultiPoint"):
        raise Refusal(f"a GeoJSON geometry is {shape}, but a tour needs points. Remove it.")
    if shape == "MultiPoint":
        return [{"lat": lat, "lon": lon} for lon, lat, *_ in geometry["coordinates"]]
    lon, lat, *_ = geometry["coordinates"]
    said = feature | _members(feature.get("properties"))
    name = next(({"name": said[key]} for key in _NAMES if said.get(key) is not None), {})
    return [name | {"lat": lat, "lon": lon}]


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return quoted(composed(value))
    return "" if value is None or isinstance(value, list) else json.dumps(value)
