"""A system from two tables: one of terms and one of rules."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import pandas as pd

from riskkit.errors import InputError, listing, located
from riskkit.fuzzy._fis import read_fis
from riskkit.fuzzy._fis_text import refuse_other_formats
from riskkit.fuzzy._names import plain
from riskkit.fuzzy._rules import MAX_RULES, Rule, Side
from riskkit.fuzzy._system import System
from riskkit.fuzzy._variables import Term, Variable, term_from_corners
from riskkit.io import (
    Column,
    FilePath,
    file_of,
    held_back,
    name_key,
    read_columns,
    read_layout,
    record,
    sheet_names,
)

Table: TypeAlias = FilePath | pd.DataFrame

_TERM_COLUMNS = (
    Column("variable", blanks=True),
    Column("role", "choice", choices=("input", "output"), blanks=True),
    Column("minimum", "number", aliases=("min",), blanks=True),
    Column("maximum", "number", aliases=("max",), blanks=True),
    Column("term"),
    Column("shape", required=False),
)
_TERM_NAMES = [column.name for column in _TERM_COLUMNS]
_ANY_TERM = ("", "-", "–", "—", "*", "any", "none", "n/a", "don't care")
_REMARK = re.compile(
    r"rule(no|number|id)?|no|number|id|#|(note|comment|remark|source|description|reason)s?"
    r"|rationale|justification|author|date"
)


def read_system(
    terms: Table | Sequence[Table], rules: Table | None = None, **options: Any
) -> System:
    """Read a system from a table of terms and a table of rules.

    Parameters
    ----------
    terms
        A row per term: ``variable``, ``role`` (input or output), ``minimum``, ``maximum``,
        ``term``, optionally ``shape``, and the parameters ``p1``, ``p2``, ... The first four need
        be filled in only on a variable's first row. Of several tables, a later one adds variables
        or replaces those of the same name. A ``.fis`` file, given alone, holds the rules too.
    rules
        A row per rule, with a column per variable and optionally ``weight`` and ``connective``;
        a blank cell leaves the variable out of the rule. For two inputs and one output, a risk
        matrix will do instead. By default it is looked for among ``terms``: the one table
        that lists no terms, or a workbook's sheet "rules".
    **options
        The name and operators, as for :class:`System`.

    Examples
    --------
    >>> wear = Variable("wear", (0, 10), ["low", "high"])
    >>> risk = Variable("risk", (0, 1), ["low", "high"])
    >>> terms = System([wear], [risk], []).term_table
    >>> rules = pd.DataFrame({"Wear": ["Low", "not low"], "Risk": ["Low", "High"]})
    >>> print(read_system(terms, rules).rules[1])
    if wear is not low then risk is high
    """
    sources: list[Any] = list(terms) if isinstance(terms, list | tuple) else [terms]
    if len(sources) == 1 and rules is None and _is_fis(sources[0]):
        return read_fis(sources[0])._with(**options)
    for source in (*sources, rules):
        if source is not None and not isinstance(source, pd.DataFrame):
            refuse_other_formats(source)
    if rules is None:
        sources, rules = _terms_and_rules(sources)
    variables: dict[tuple[str, str], Variable] = {}
    for source in sources:
        variables |= _read_variables(source, variables)
    inputs = [variable for (role, _), variable in variables.items() if role == "input"]
    outputs = [variable for (role, _), variable in variables.items() if role == "output"]
    outline = System(inputs, outputs, [], **options)
    return System(inputs, outputs, _read_rules(rules, outline), **options)


def _terms_and_rules(sources: list[Table]) -> tuple[list[Table], Table]:
    """Tell the tables apart by their columns, as files are chosen together in no fixed order."""
    if any(map(_is_fis, sources)):
        raise InputError("a .fis file holds a whole system, so give it alone")
    terms, rules = [], []
    for source in sources:
        headers = _headers(source, _sheet(source, "terms"), _TERM_NAMES)
        has_terms = len(set(map(name_key, headers)) & {"variable", "role", "term", "p1"}) > 1
        terms += [source] if has_terms else []
        rules += [source] if not has_terms or _sheet(source, "rules") else []
    if not terms or len(rules) != 1:
        raise InputError(
            f"a system needs its terms (with the columns {listing(_TERM_NAMES)}, p1, ...) and one "
            "table of rules, in files of their own or on the sheets 'terms' and 'rules'; "
            f"found {len(terms)} of terms and {len(rules)} of rules"
        )
    return terms, rules[0]


def _is_fis(source: Table) -> bool:
    return not isinstance(source, pd.DataFrame) and file_of(source).suffix.lower() == ".fis"


def _sheet(source: Table, name: str) -> str | None:
    sheets = [] if isinstance(source, pd.DataFrame) else sheet_names(source)
    return next((sheet for sheet in sheets if plain(sheet) == name), None)


def _headers(source: Table, sheet: str | None, expected: Sequence[str]) -> list[str]:
    if isinstance(source, pd.DataFrame):
        return [str(label).strip() for label in source.columns]
    with held_back():
        return list(read_layout(source, sheet, None, {name_key(name) for name in expected}).columns)


def _read_variables(
    source: Table, earlier: Mapping[tuple[str, str], Variable]
) -> dict[tuple[str, str], Variable]:
    sheet = _sheet(source, "terms")
    headers = _headers(source, sheet, _TERM_NAMES)
    count = sum(bool(re.fullmatch(r"p\d+", name_key(header))) for header in headers)
    slots = [Column(f"p{number}", "number", blanks=True) for number in range(1, max(count, 1) + 1)]
    table = read_columns(source, [*_TERM_COLUMNS, *slots], sheet=sheet)
    name = table.attrs["source"]
    if not table["variable"].iloc[0]:
        raise InputError(f"{name}, row {table.index[0]}, column variable: the value is missing")
    # As under a merged cell, a blank repeats what stands above it.
    table["variable"] = table["variable"].mask(table["variable"] == "").ffill()
    keys = table["variable"].map(plain)
    table["role"] = table["role"].mask(table["role"] == "").groupby(keys).ffill().fillna("")
    variables = {
        (str(role), str(key)): _variable(rows, [slot.name for slot in slots], name)
        for (role, key), rows in table.groupby(["role", keys], sort=False)
    }
    if replaced := [variable.name for key, variable in variables.items() if key in earlier]:
        record(name, "row", f"{listing(replaced)}: these terms replace those of an earlier table")
    return variables


def _variable(rows: pd.DataFrame, slots: list[str], source: str) -> Variable:
    first, terms = rows.iloc[0], []
    for column in ("role", "minimum", "maximum"):
        if pd.isna(first[column]) or first[column] == "":
            raise InputError(f"{source}, row {first.name}, column {column}: the value is missing")
        for row, value in rows[column].dropna().items():
            if value != first[column]:
                raise InputError(
                    f"{source}, row {row}, column {column}: {value} disagrees with row {first.name}"
                )
    cells = zip(rows.index, rows["term"], rows["shape"], rows[slots].to_numpy(), strict=True)
    for row, name, shape, values in cells:
        given = values[~pd.isna(values)]
        if pd.isna(values[: len(given)]).any():
            slot = slots[pd.isna(values).argmax()]
            raise InputError(f"{source}, row {row}, column {slot}: the value is missing")
        with located(f"{source}, row {row}"):
            terms.append(Term(name, shape, given) if shape else term_from_corners(name, given))
    with located(f"{source}, row {first.name}"):
        return Variable(first["variable"], (first["minimum"], first["maximum"]), terms)


def _read_rules(source: Table, outline: System) -> list[Rule]:
    sheet = _sheet(source, "rules")
    fits_matrix = (len(outline.inputs), len(outline.outputs)) == (2, 1)
    term_names = [name for v in outline.inputs for name in v.term_names] if fits_matrix else []
    columns = _rule_columns(outline)
    names = [name for column in columns for name in (column.name, *column.aliases)]
    headers = _headers(source, sheet, names)
    if fits_matrix and len(set(map(name_key, headers)) & set(map(name_key, names))) < 2:
        if matrix := _matrix_columns(_headers(source, sheet, term_names), outline):
            return _matrix_rules(read_columns(source, matrix, sheet=sheet), outline)
    table = read_columns(source, columns, sheet=sheet, keep_others=True, known=headers)
    for header in table.columns[len(columns) :]:
        if not _REMARK.fullmatch(name_key(header)):
            raise InputError(
                f"{table.attrs['source']}: column {header!r} is not one of "
                f"{listing([column.name for column in columns], 20)}; name it 'note' to ignore it"
            )
    if len(remarks := table.columns[len(columns) :]):
        record(table.attrs["source"], "not used", f"the remarks in {listing(remarks)}")
    return _listed_rules(table.iloc[:, : len(columns)], outline)


def _rule_columns(outline: System) -> list[Column]:
    *labels, weight, connective = outline.table.columns
    words = ["if"] * len(outline.inputs) + ["then"] * len(outline.outputs)
    return [
        *(
            Column(label, aliases=(f"{word} {label}", f"{word} {label} is"), blanks=True)
            for word, label in zip(words, labels, strict=True)
        ),
        Column(weight, "number", required=False, default=1.0, minimum=0, maximum=1),
        Column(connective, "choice", ("operator",), False, "and", choices=("and", "or")),
    ]


class _Cells:
    """Checks each term where it is written, so that a refusal can name the cell."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._sides: dict[int, Side] = {}

    def term(self, variable: Variable, text: str, row: object, column: str) -> dict[str, str]:
        if text.casefold() in _ANY_TERM and text not in variable._names:
            return {}
        if id(variable) not in self._sides:
            self._sides[id(variable)] = Side([variable], "variable", 1)
        with located(f"{self.source}, row {row}, column {column}"):
            return self._sides[id(variable)].record(0, {variable.name: text})


def _listed_rules(table: pd.DataFrame, outline: System) -> list[Rule]:
    cells, rules = _Cells(table.attrs["source"]), []
    if len(table) > MAX_RULES:
        raise InputError(f"{cells.source} has more than the limit of {MAX_RULES:,} rules")
    variables, inputs = list(outline.variables.items()), len(outline.inputs)
    for row, *texts, weight, connective in table.itertuples():
        said = [cells.term(v, text, row, c) for (c, v), text in zip(variables, texts, strict=True)]
        when = {name: term for part in said[:inputs] for name, term in part.items()}
        then = {name: term for part in said[inputs:] for name, term in part.items()}
        if not when or not then:
            side = "output" if when else "input"
            raise InputError(f"{cells.source}, row {row}: the rule has no term for any {side}")
        rules.append(Rule(when, then, weight, connective))
    return rules


def _matrix_columns(headers: list[str], outline: System) -> list[Column]:
    """Return a risk matrix's columns, that of the rows' terms first; none if it is not one."""
    terms = [h for h in headers if any(h in variable._names for variable in outline.inputs)]
    others = [h for h in headers if h not in terms and not _REMARK.fullmatch(name_key(h))]
    return [Column(header, blanks=True) for header in [*others, *terms]] if terms else []


def _matrix_rules(table: pd.DataFrame, outline: System) -> list[Rule]:
    cells, (corner, *headers) = _Cells(table.attrs["source"]), table.columns
    down, across = _matrix_axes(table, outline)
    record(cells.source, "form", f"a risk matrix, with {down.name} down and {across.name} across")
    return [
        Rule(
            cells.term(down, label, row, corner) | cells.term(across, header, "of names", header),
            then,
        )
        for row, label, *texts in table.itertuples()
        for header, text in zip(headers, texts, strict=True)
        if (then := cells.term(outline.outputs[0], text, row, header))
    ]


def _matrix_axes(table: pd.DataFrame, outline: System) -> tuple[Variable, Variable]:
    """Return the input of the rows and that of the columns, by the corner cell or the terms."""
    source, corner = table.attrs["source"], table.columns[0]
    for row in table.index[table[corner] == ""]:
        raise InputError(f"{source}, row {row}, column {corner}: the value is missing")
    first, second = outline.inputs
    orders = [(first, second), (second, first)]
    named = [o for o in orders if plain(re.split(r"[\\/]", corner)[0]) == plain(o[0].name)]
    fitting = [
        (down, across)
        for down, across in orders
        if all(label in down._names for label in table[corner])
        and all(header in across._names for header in table.columns[1:])
    ]
    if named or len(fitting) == 1:
        return (named or fitting)[0]
    raise InputError(
        f"{source}: write {first.name!r} or {second.name!r} in the top left cell, "
        "to say which input the rows describe"
    )
