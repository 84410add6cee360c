"""Compile a kernel once and keep it on disk.

numba's own cache does not notice edits to the modules that a kernel calls, and processes that write one
index at once can swap their machine code. So each version of the sources, kind of CPU and variant of a
kernel gets a folder to itself.
"""

import hashlib
import sys
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.extending import intrinsic

from histerr.simulation.engines.kernel_cache import SOURCES, cache_roots

_jit = partial(numba.njit, error_model="numpy", no_cfunc_wrapper=True)
# For the pieces that kernels are made of. They allocate nothing, so they need no reference counting.
piece = _jit(_nrt=False, no_cpython_wrapper=True)
inline_piece = _jit(_nrt=False, no_cpython_wrapper=True, forceinline=True)


@intrinsic
def keep_small(_: Any) -> Any:
    """Stops LLVM from unrolling the caller's loops, where that takes long to compile and gains no speed."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.function.attributes.add("optsize")
        return context.get_dummy_value()

    return numba.types.void(), build


def _fingerprint() -> str:
    cpu = numba.config.CPU_NAME or binding.get_host_cpu_name()
    features = numba.config.CPU_FEATURES, binding.get_host_cpu_features().flatten()
    digest = hashlib.sha256(f"{features}{numba.__version__}{sys.version}".encode())
    for source in sorted(SOURCES.rglob("*.py")):
        digest.update(source.read_bytes())
    return f"{cpu}-{digest.hexdigest()[:12]}"


def _writable_folder(name: str) -> Path | None:
    for root in cache_roots():
        folder = root / _fingerprint() / name
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


@cache
def kernel(function: Callable[..., Any], variant: str = "only") -> Callable[..., Any]:
    """`function` compiled. A variant must always be called with the same argument types."""
    folder = _writable_folder(f"{function.__name__}-{variant}")
    configured = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return _jit(cache=folder is not None)(function)
    finally:
        numba.config.CACHE_DIR = configured
