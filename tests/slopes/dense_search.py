"""A search that shares nothing with the product's: grids of centres and radii, then zooming in."""

import numpy as np

from riskkit import slopes
from riskkit.notebook import data_path
from riskkit.studies.earthworks.synthetic import synthetic_register


def earthworks(count):
    """The first soil slopes of the illustrative register."""
    soils, found = slopes.read_soils(data_path("earthworks/illustrative-soils.csv")), []
    for row in synthetic_register().query("type != 'Rock cutting'").head(count).itertuples():
        options = {"ru": row.ru}
        if row.type == "Embankment":
            options |= {"foundation": soils[row.foundation], "crest_width": row.crest_width}
            options["foundation_depth"] = row.foundation_depth
        found.append(slopes.Earthwork(row.type, row.height, row.angle, soils[row.soil], **options))
    return found


def least(slope, measure="beta", centres=24, radii=14, hollows=6):
    """The least value of `measure` over circles about a grid of centres above the ground."""
    x, tops = slope.outline["x"], slope.outline["tops"]
    sloping = np.flatnonzero(np.diff(tops[0]))
    left, right, height = x[sloping[0]], x[sloping[-1] + 1], np.ptp(tops[0])
    size = height + (right - left) / 2
    xs = np.linspace(left - size, right + size, 2 * centres)
    ys = tops[0].min() + np.geomspace(0.3 * height, 5 * size, centres)
    grid = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
    bottom = tops[0].min() - 2 * height if slope.base is None else slope.base

    # Critical circles pass through a corner, or graze a level, so each has a family of its own.
    families = [_through(corner) for corner in zip(x[1:-1], tops[0, 1:-1], strict=True)]
    families += [_grazing(level) for level in np.unique([bottom, *tops[:, 0], *tops[:, -1]])]
    starts = [(family, grid) for family in families]
    lowest = np.linspace(bottom, tops[0].max(), radii + 2)[1:-1]
    starts += [(_free, np.column_stack([grid, np.full(len(grid), y)])) for y in lowest]

    def score(circles):
        circles[:, 2] = circles[:, 2].clip(1e-3)
        return np.fmin(slopes.try_circles(slope, circles, measure=measure, slices=12), np.inf)

    best = []
    for family, points in starts:
        scores = score(family(points))
        best.append((scores.min(), family, points[scores.argmin()]))
    best.sort(key=lambda found: found[0])
    circles = [_zoom(score, family, point, size / 4) for _, family, point in best[:hollows]]
    return np.nanmin(slopes.try_circles(slope, circles, measure=measure))


def _through(corner):
    return lambda centres: np.column_stack([centres, np.hypot(*(centres - corner).T)])


def _grazing(level):
    return lambda centres: np.column_stack([centres, centres[:, 1] - level])


def _free(points):
    return np.column_stack([points[:, :2], points[:, 1] - points[:, 2]])


def _zoom(score, family, point, reach):
    rng = np.random.default_rng(0)
    for shrink in np.geomspace(1, 0.002, 16):
        cloud = np.vstack([point, point + reach * shrink * rng.normal(size=(50, len(point)))])
        point = cloud[score(family(cloud)).argmin()]
    return family(point[None])[0]
