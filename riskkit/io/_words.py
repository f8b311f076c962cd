"""Numbers as they stand in a sentence or on an axis."""

_SCALES = ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k"))


def amount_text(value: float) -> str:
    """Three significant figures, or from 1,000 up the whole number."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def short_amount(amount: float, _: object = None) -> str:
    """An amount as a tick label, such as 250k or 1.5m."""
    scale, suffix = next((pair for pair in _SCALES if abs(amount) >= pair[0]), (1, ""))
    return f"{amount / scale:.4g}{suffix}"


def per_cent(probability: float) -> str:
    return f"{100 * probability:.3g}%"


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def money_text(amount: float, currency: str = "") -> str:
    """A sum with its currency: a sign stands against it, a code or a word apart."""
    digits = f"{abs(amount):,.{0 if abs(amount) >= 100 or amount % 1 == 0 else 2}f}"
    gap = "\N{NO-BREAK SPACE}" if currency[-1:].isalpha() else ""
    return f"{'-' * (amount < 0)}{currency}{gap}{digits}"
