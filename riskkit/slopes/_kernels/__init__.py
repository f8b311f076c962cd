"""The compiled inner loops. The tests hold a plain NumPy version of each calculation.

They release the GIL, so that threads can use every core, and allocate nothing, so that numba
need not count references: that would double both their compile time and their run time.
"""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba

from riskkit.compiling import compiled

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "arcp"},
    "no_cfunc_wrapper": True,
    "_nrt": False,
}
_SOURCES = sorted([*Path(__file__).parent.glob("*.py"), Path(__file__).parents[1] / "_arrays.py"])
_STAMP = zlib.crc32(b"".join(source.read_bytes() for source in _SOURCES))


def inner(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    options: Any = _OPTIONS | {"no_cpython_wrapper": True}
    return numba.njit(**options)(function)


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk."""
    # numba's cache watches only a function's own file; the name makes it watch them all.
    function.__qualname__ += f"_{_STAMP:08x}"
    return compiled(**_OPTIONS)(function)
