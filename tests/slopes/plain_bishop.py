"""Bishop's method as a textbook gives it: many equal slices, in plain NumPy."""

import numpy as np
from scipy import optimize


def factor_of_safety(
    ground, layers, circle, ends, water=None, ru=0.0, slices=4000, loads=(), moment=0.0
):
    """`layers` holds (top line, cohesion, friction angle, unit weight), from the top down.

    `moment` is that of any other force which drives the mass, about the centre.
    """
    xc, yc, radius = circle
    edges = np.linspace(*ends, slices + 1)
    x, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
    base = yc - np.sqrt(radius**2 - (x - xc) ** 2)
    surface = np.interp(x, *np.transpose(ground))
    tops = np.array([np.interp(x, *np.transpose(layer[0])) for layer in layers])
    cohesion, friction, unit_weight = np.transpose([layer[1:] for layer in layers])
    levels = np.vstack([tops.clip(base, surface), base])
    weight = unit_weight @ -np.diff(levels, axis=0) * width
    at_base = (tops > base).sum(axis=0).clip(1) - 1
    pressure = ru * weight / width
    if water is not None:
        pressure = 9.81 * (np.interp(x, *np.transpose(water)) - base).clip(0)
    for start, stop, load in loads:
        weight = weight + load * np.diff(edges.clip(start, stop))
    alpha = np.arcsin((x - xc) / radius)
    alpha *= np.sign(weight @ np.sin(alpha))
    tan = np.tan(np.radians(friction[at_base]))
    strength = cohesion[at_base] * width + (weight - pressure * width).clip(0) * tan

    def excess(factor):
        m_alpha = np.cos(alpha) * np.maximum(1 + tan * np.tan(alpha) / factor, 0.2)
        return (strength / m_alpha).sum() / (weight @ np.sin(alpha) + moment / radius) - factor

    return optimize.brentq(excess, 1e-6, 1e6)
