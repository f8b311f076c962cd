"""Gates, and the formulas that people type for them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from riskkit.errors import InputError

KINDS = ("and", "or", "not", "xor", "nand", "nor", "atleast")
MAX_NESTING = 100  # within one formula; chains of named gates have no limit

_TOKEN = re.compile(r'"[^"]*"|[(),&|~]|[^\s(),&|~"]+|"')
_SYMBOLS = {"&": "and", "|": "or", "~": "not"}
_LOOSEST_FIRST = ("or", "xor", "and")
_CONSTANTS = {"true": True, "false": False}
_DYNAMIC = re.compile(r"pand|por|priority.*|seq(uen.*)?|[fp]dep|.*dependency|[chw]sp|.*spare")


@dataclass(frozen=True, init=False)
class Gate:
    """A Boolean gate.

    Parameters
    ----------
    kind
        ``and``, ``or``, ``not``, ``xor`` (an odd number of inputs), ``nand``, ``nor`` or
        ``atleast`` (``k`` or more of the inputs).
    *inputs
        Names of events and gates, other gates, or the constants True and False.

    Examples
    --------
    >>> print(Gate("or", "power", Gate("atleast", "a", "b", "c", k=2)))
    power or atleast(2, a, b, c)
    """

    kind: str
    inputs: tuple[str | bool | Gate, ...]
    k: int | None
    _depth: int = field(repr=False, compare=False)

    def __init__(self, kind: str, *inputs: str | bool | Gate, k: int | None = None) -> None:
        kind = str(kind).lower()
        _check(kind, inputs, k)
        depth = 1 + max((item._depth for item in inputs if isinstance(item, Gate)), default=0)
        if depth > MAX_NESTING:
            raise _too_deep()
        vars(self).update(kind=kind, inputs=inputs, k=None if k is None else int(k), _depth=depth)

    def names(self) -> Iterator[str]:
        """The names that the formula uses, once for each appearance."""
        for item in self.inputs:
            if isinstance(item, Gate):
                yield from item.names()
            elif isinstance(item, str):
                yield item

    def __str__(self) -> str:
        parts = [_spell(item) for item in self.inputs]
        if self.kind in _LOOSEST_FIRST:
            return f" {self.kind} ".join(parts)
        if self.kind == "not":
            return f"not {parts[0]}"
        return f"{self.kind}({', '.join(parts if self.k is None else [str(self.k), *parts])})"


def rename(gate: Gate, new_name: Callable[[str], str]) -> Gate:
    """The same formula with each appearance of a name replaced."""
    inputs = [
        rename(item, new_name)
        if isinstance(item, Gate)
        else new_name(item)
        if isinstance(item, str)
        else item
        for item in gate.inputs
    ]
    return Gate(gate.kind, *inputs, k=gate.k)


def as_gate(formula: str | bool | Gate) -> Gate:
    """A gate that passes on a lone name or constant, or the gate itself."""
    return formula if isinstance(formula, Gate) else Gate("or", formula)


def parse_formula(text: str) -> Gate:
    """Read ``a and not (b or c)`` or ``atleast(2, a, b, c)``. Nothing is evaluated."""
    parser = _Parser(text)
    formula = parser.chain(0, 0)
    if parser.tokens:
        raise parser.unexpected("and, or, xor or the end")
    return as_gate(formula)


def refuse_dynamic(kind: str) -> None:
    if _DYNAMIC.fullmatch(kind.lower()):
        raise InputError(
            f"{kind!r} is a dynamic gate; gates that depend on the order of failures are not "
            "supported"
        )


def _check(kind: str, inputs: tuple[object, ...], k: int | None) -> None:
    if kind not in KINDS:
        refuse_dynamic(kind)
        raise InputError(f"{kind!r} is not a kind of gate; use {', '.join(KINDS)}")
    if not inputs:
        raise InputError(f"the {kind} gate has no inputs")
    for item in inputs:
        if not isinstance(item, (str, bool, Gate)):
            raise InputError(f"a gate's input must be a name or a gate, not {item!r}")
    if kind == "not" and len(inputs) != 1:
        raise InputError(f"a not gate takes one input, not {len(inputs)}")
    if kind != "atleast" and k is not None:
        raise InputError(f"k belongs to atleast gates, not to {kind} gates")
    if kind == "atleast" and k not in range(len(inputs) + 1):
        raise InputError(f"k must be a whole number up to the {len(inputs)} inputs, not {k}")
    if kind in ("atleast", "xor"):  # a repeat would count twice, and is nearly always a slip
        seen: set[str] = set()
        for name in (item for item in inputs if isinstance(item, str)):
            if name in seen:
                raise InputError(f"the {kind} gate lists {name!r} twice")
            seen.add(name)


def _too_deep() -> InputError:
    return InputError(f"the formula is nested more than {MAX_NESTING} deep; name its parts")


def _spell(item: str | bool | Gate) -> str:
    if isinstance(item, Gate):
        return f"({item})" if item.kind in _LOOSEST_FIRST else str(item)
    if isinstance(item, bool):
        return str(item).lower()
    plain = _TOKEN.fullmatch(item) and item.lower() not in (*KINDS, *_CONSTANTS, *_SYMBOLS)
    return item if plain else f'"{item}"'


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [_SYMBOLS.get(token, token) for token in reversed(_TOKEN.findall(text))]

    def unexpected(self, wanted: str) -> InputError:
        found = repr(self.tokens[-1]) if self.tokens else "the end"
        return InputError(
            f"expected {wanted} but found {found} in the formula {self.text[:80]!r} "
            "(put a name with spaces in double quotes)"
        )

    def take(self, word: str) -> bool:
        found = bool(self.tokens) and self.tokens[-1].lower() == word
        if found:
            self.tokens.pop()
        return found

    def chain(self, tightness: int, depth: int) -> str | bool | Gate:
        if tightness == len(_LOOSEST_FIRST):
            return self.operand(depth + 1)
        items = [self.chain(tightness + 1, depth)]
        while self.take(_LOOSEST_FIRST[tightness]):
            items.append(self.chain(tightness + 1, depth))
        return items[0] if len(items) == 1 else Gate(_LOOSEST_FIRST[tightness], *items)

    def operand(self, depth: int) -> str | bool | Gate:
        if depth > MAX_NESTING:
            raise _too_deep()
        if self.take("not"):
            return Gate("not", self.operand(depth + 1))
        if self.take("("):
            inner = self.chain(0, depth)
            self.expect(")")
            return inner
        if not self.tokens or self.tokens[-1] in (")", ",", '"'):
            raise self.unexpected("a name")
        word = self.tokens.pop()
        if word.lower() in KINDS:
            return self.call(word.lower(), depth)
        if self.tokens[-1:] == ["("]:
            refuse_dynamic(word)
        return _CONSTANTS.get(word.lower(), word.strip('"'))

    def call(self, kind: str, depth: int) -> Gate:
        self.expect("(")
        k = None
        if kind == "atleast":
            if not self.tokens or not self.tokens[-1].isdecimal():
                raise self.unexpected("the number of inputs needed")
            k = int(self.tokens.pop())
            self.expect(",")
        items = [self.chain(0, depth)]
        while self.take(","):
            items.append(self.chain(0, depth))
        self.expect(")")
        return Gate(kind, *items, k=k)

    def expect(self, word: str) -> None:
        if not self.take(word):
            raise self.unexpected(repr(word))
