"""The `elements` of a reply of Overpass in JSON, as the features of GeoJSON."""

from typing import Any

Element = dict[str, Any]


def features_of(elements: list[Element]) -> list[Element]:
    """A feature for each element that has tags. Those without only give the others their shapes."""
    by_id = {(one["type"], one["id"]): one for one in elements}
    tagged = {f"{one['type']}/{one['id']}": one for one in elements if one.get("tags")}
    return [
        {"type": "Feature", "id": id_, "properties": one["tags"], "geometry": _geometry(one, by_id)}
        for id_, one in tagged.items()
    ]


def _geometry(element: Element, by_id: dict[tuple[str, int], Element]) -> Element | None:
    points = _points(element, by_id)
    for member in element.get("members", ()):
        if member.get("role") != "inner":
            points += _points(by_id.get((member["type"], member["ref"]), {}) | member, by_id)
    if element["type"] == "way" and len(points) > 3 and points[0] == points[-1]:
        return {"type": "Polygon", "coordinates": [points]}
    if not points and (box := element.get("bounds")):
        points = [[box["minlon"], box["minlat"]], [box["maxlon"], box["maxlat"]]]
    if centre := element.get("center"):
        points = _points(centre, by_id)
    return {"type": "MultiPoint", "coordinates": points} if points else None


def _points(element: Element, by_id: dict[tuple[str, int], Element]) -> list[list[float]]:
    """The position of a node, or those of a way's nodes, whether they stand within it or beside it."""
    nodes = element.get("geometry") or [by_id.get(("node", id_)) for id_ in element.get("nodes", ())] or [element]
    return [[node["lon"], node["lat"]] for node in nodes if node and "lat" in node]
