"""Decorators that compile functions with numba. Compiled code checks no bounds: validate before calling it."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_njit: Any = numba.njit
# The "numpy" error model makes x / 0 infinite instead of an exception.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def _version(folder: Path) -> str:
    sources = sorted({*Path(__file__).parent.glob("*.py"), *folder.glob("*.py")})
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


def kernel(function: Function) -> Function:
    """A function that Python calls. It releases the GIL, and its machine code is kept on disk."""
    # numba checks only the function's own file for changes, though the code it keeps includes callees from other
    # files. It names cache files after the function, so this name makes a change in its folder or this one a miss.
    function.__qualname__ += f"_{_version(Path(function.__code__.co_filename).parent)}"
    try:
        return cast(Function, _njit(function, nogil=True, cache=True, **_OPTIONS))
    except RuntimeError:  # neither the package's folder nor the user's cache folder can be written
        return cast(Function, _njit(function, nogil=True, **_OPTIONS))


def subroutine(function: Function) -> Function:
    """A function that only compiled code may call. Leaving out its Python wrapper shortens the first run."""
    return cast(Function, _njit(function, no_cpython_wrapper=True, **_OPTIONS))


def inlined(function: Function) -> Function:
    """A subroutine of an innermost loop, which is copied into its callers."""
    return cast(Function, _njit(function, inline="always", **_OPTIONS))
