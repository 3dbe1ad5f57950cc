"""How our numba kernels are compiled and cached.

Kernels never allocate. They work in arrays that their caller made, so their memory is bounded, and
numba's reference counting, which costs more than some kernels do, can be switched off.
"""

import functools
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

_Function = TypeVar("_Function", bound=Callable[..., Any])
_REACH = {
    "routing": ("routing",),
    "batching": ("routing", "batching"),
    "classic": ("routing", "batching", "batching/classic"),
    "assignment": ("routing", "batching", "assignment"),
}
"""The packages with kernels, and the folders whose kernels each may call."""


def kernel(function: _Function) -> _Function:
    """Compile a function that only other kernels call. Python cannot, which saves compiling a wrapper.

    LLVM inlines it, since a call would copy every array of its tuples, at some 40 ns a time.
    """
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def inlined(function: _Function) -> _Function:
    """Paste a function into the kernels that call it. Only such a one may return part of an array."""
    return _compile(function, no_cpython_wrapper=True, inline="always")


def entry(function: _Function) -> _Function:
    """Compile a function that Python may call too. It runs without the GIL."""
    return _compile(function, nogil=True)


def _compile(function: _Function, **options: bool | str) -> _Function:
    package = Path(function.__code__.co_filename).parent.name
    # numba reads its cache folder when it decorates, so other users of numba are not affected.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder(package))
    try:
        jit = numba.njit(cache=True, _nrt=False, no_cfunc_wrapper=True, error_model="numpy", **options)
        compiled = jit(function)
    finally:
        numba.config.CACHE_DIR = theirs
    # numba would compile a kernel once more for each constant that another passes to it.
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda args, kws: resolve([numba.types.unliteral(a) for a in args], kws)
    return cast(_Function, compiled)


@functools.cache
def cache_folder(package: str) -> Path:
    """Where a package's compiled kernels are kept.

    numba does not notice that a kernel called from another file has changed, so the folder is named
    after every source that the package's kernels can reach.
    """
    root = Path(__file__).parents[1]
    digest = hashlib.sha256(f"{root} {numba.__version__}".encode())
    for name in _REACH[package]:
        for source in sorted((root / name).glob("*.py")):
            digest.update(source.read_bytes())
    return _cache_root() / f"{package}-{digest.hexdigest()[:16]}"


@functools.cache
def _cache_root() -> Path:
    root = Path(os.environ.get("PICK_DISPATCHER_CACHE_DIR") or platformdirs.user_cache_dir("pick-dispatcher"))
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        # A shared, predictable folder would let another user plant code, so compile afresh instead.
        return Path(tempfile.mkdtemp(prefix="pick-dispatcher-"))
    return root
