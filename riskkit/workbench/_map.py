"""Where the assets are: a map that needs no tiles, and GeoJSON for a GIS."""

import json
import math
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from riskkit.errors import listing
from riskkit.io import is_number
from riskkit.workbench._paper import Paper, assets_of

_LEAST_WIDTH, _MOST_WIDTH, _MOST_HEIGHT, _MARGIN = 690, 1118, 600, 36
_KM_IN_A_DEGREE = 111.2
_MOST_LABELS = 10
_KEY = {"other": "Other assets", "funded": "Funded", "urgent": "Urgent and unfunded"}


def _places(paper: Paper) -> tuple[pd.DataFrame, bool]:
    """Each asset's usable x and y, and whether they are degrees."""
    if (given := paper.brief.coordinates) is None:
        return pd.DataFrame(columns=["x", "y"]), False
    degrees = {"longitude", "latitude"} <= set(given.columns)
    places = given[["longitude", "latitude"] if degrees else ["x", "y"]].astype(float)
    places = places.set_axis(["x", "y"], axis=1).set_axis(given.index.map(str))
    usable = np.isfinite(places).all(axis=1) & ~places.index.duplicated()
    if degrees:  # registers write 0, 0 for a place that nobody recorded
        usable &= (places["x"].abs() <= 180) & (places["y"].abs() <= 90) & places.any(axis=1)
    return places[usable], degrees


def geojson_files(paper: Paper) -> dict[str, bytes]:
    """The ranking and the programme as points (RFC 7946). An asset with no place has none."""
    places, degrees = _places(paper)
    if not degrees or places.empty:
        return {}
    points = dict(zip(places.index, places.round(7).to_numpy().tolist(), strict=True))
    urgent, files = set(assets_of(paper.urgent)), {}
    for exhibit in paper.leading:
        table, assets = exhibit.labelled, assets_of(exhibit.table)
        features = []
        for asset, row in zip(assets, table.astype(object).to_numpy().tolist(), strict=True):
            properties = dict(zip(table.columns, map(_json_value, row), strict=True))
            if exhibit.name != "programme" and paper.table("programme"):
                properties.setdefault("funded", asset in paper.funded)
                properties.setdefault("urgent unfunded", asset in urgent)
            point = {"type": "Point", "coordinates": points[asset]} if asset in points else None
            feature = {"type": "Feature", "geometry": point, "properties": properties}
            features.append(json.dumps(feature, ensure_ascii=False))
        text = '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"
        files[f"{exhibit.name}.geojson"] = text.encode()
    return files


def _json_value(cell: Any) -> Any:
    cell = cell.item() if isinstance(cell, np.generic) else cell
    if is_number(cell):
        return cell if isinstance(cell, int) else float(f"{cell:.10g}")
    if pd.api.types.is_scalar(cell) and pd.isna(cell):
        return None
    return cell if isinstance(cell, bool) else str(cell)


def map_figure(paper: Paper) -> str:
    """The assets as marks with north up, on one scale in both directions."""
    places, degrees = _places(paper)
    if paper.brief.coordinates is None or places.empty:
        return ""
    places = _without_strays(places)
    if degrees:
        places = places * [math.cos(math.radians(places["y"].mean())), 1] * _KM_IN_A_DEGREE
    span = (places.max() - places.min()).clip(lower=1e-9)
    scale = min((_MOST_WIDTH - 2 * _MARGIN) / span["x"], (_MOST_HEIGHT - 2 * _MARGIN) / span["y"])
    height = round(span["y"] * scale) + 2 * _MARGIN + 20
    width = max(_LEAST_WIDTH, round(span["x"] * scale) + 2 * _MARGIN)
    x = width / 2 + (places["x"] - (places["x"].min() + span["x"] / 2)) * scale
    y = _MARGIN + (places["y"].max() - places["y"]) * scale
    urgent = [name for name in assets_of(paper.urgent) if name in places.index]
    kinds = dict.fromkeys(paper.funded, "funded") | dict.fromkeys(urgent, "urgent")
    marks: dict[str, list[str]] = {kind: [] for kind in _KEY}
    size = 5.0 if len(places) <= 300 else 2.8
    for name, *point in zip(places.index, x, y, strict=True):
        kind = kinds.get(name, "other")
        marks[kind].append(_mark(kind, point[0], point[1], size, name))
    layers = "".join(f'<g class="{kind}">{"".join(own)}</g>' for kind, own in marks.items())
    labels = _labels({name: (x[name], y[name]) for name in urgent[:_MOST_LABELS]}, width)
    bar = _scale_bar(scale, height) if degrees and span.max() > 1e-6 else ""
    key = "".join(
        f'<span><svg viewBox="0 0 20 20" class="{kind}">{_mark(kind, 10, 10, 5, "")}</svg>'
        f"{_KEY[kind]} ({len(marks[kind]):,})</span>"
        for kind in reversed(_KEY)
        if marks[kind]
    )
    named = {*paper.brief.coordinates.index.map(str), *kinds}
    absent = named.union(*(assets_of(each.table) for each in paper.leading)) - set(places.index)
    lacking = f" Not shown, with no place or one far from the rest: {len(absent):,}"
    if unseen := [name for name in assets_of(paper.urgent) if name in absent]:
        lacking += f", among them the urgent {listing(unseen)}"
    lacking = escape(f"{lacking}.") * bool(absent)
    caption = "Where the assets are." + " Illustrative data." * paper.illustrative
    return (
        f'<figure class="map"><figcaption>{caption}</figcaption><p class="key">{key}</p>'
        f'<svg role="img" aria-label="{caption}" width="{width}" viewBox="0 0 {width} {height}">'
        f'{layers}{labels}{bar}</svg><p class="count">North is up.{lacking}</p></figure>'
    )


def _without_strays(places: pd.DataFrame) -> pd.DataFrame:
    """A mistyped place must not shrink all the others to a dot."""
    if len(places) < 10:
        return places
    trim, spans = (0.01, 0.5) if len(places) > 200 else (0.1, 5)
    low, high = places.quantile(trim), places.quantile(1 - trim)
    reach = spans * (high - low).max() or math.inf
    return places[((places >= low - reach) & (places <= high + reach)).all(axis=1)]


def _mark(kind: str, x: float, y: float, size: float, name: str) -> str:
    title = f"<title>{escape(name)}</title>" if name else ""
    if kind == "urgent":
        return f'<path d="M{x:.1f} {y - 8:.1f}l8 14h-16z">{title}</path>'
    radius = size if kind == "funded" else 0.6 * size
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}">{title}</circle>'


def _labels(points: dict[str, tuple[float, float]], edge: float) -> str:
    """Names beside their marks, the first first, leaving out any that would cover another."""
    taken: list[tuple[float, float, float]] = []
    labels = []
    for name, (x, y) in points.items():
        text = name if len(name) <= 28 else f"{name[:27]}…"
        width = 8 * len(text)
        left = x + 11 if x + 11 + width < edge else x - 11 - width
        if all(abs(y - at) > 15 or left > end or left + width < start for start, end, at in taken):
            taken.append((left, left + width, y))
            side, at = ("start", left) if left > x else ("end", left + width)
            labels.append(
                f'<text x="{at:.0f}" y="{y + 5:.0f}" text-anchor="{side}">{escape(text)}</text>'
            )
    return "".join(labels)


def _scale_bar(pixels_in_a_km: float, height: int) -> str:
    most = 160 / pixels_in_a_km
    decade = 10 ** math.floor(math.log10(most))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= most)
    width, y = length * pixels_in_a_km, height - 14
    return (
        f'<path class="bar" d="M16 {y - 5}v5h{width:.1f}v-5"/>'
        f'<text x="{24 + width:.0f}" y="{y}">{length:g} km</text>'
    )
