"""Kernels in C, which cffi compiles for this processor on first use."""

import functools
import hashlib
import os
import platform
import re
import sysconfig
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cffi
import numpy as np
from mpi4py import MPI

from curefem.fem.compiling import through_cache
from curefem.io import atomic

# They follow Python's own flags, of which -fwrapv would keep loops from being vectorised.
_FLAGS = ("-O3", "-std=gnu11", "-ffp-contract=fast", "-fno-math-errno", "-fno-wrapv", "-w", "-Wno-psabi")
_ARRAYS = {
    "long *": np.int64,
    "int *": np.int32,
    "short *": np.int16,
    "double *": np.float64,
    "float *": np.float32,
}
_loaded: dict[tuple[object, ...], "Library"] = {}


class Library:
    """Each `void` function of a source file is a method, which refuses arrays of another type or order.

    It cannot check their sizes. `real` and `vec` stand for the type that the macro REAL names, and `kept`
    for that of KEPT.
    """

    def __init__(self, binary: Path, text: str, real: object, kept: object) -> None:
        self._ffi = cffi.FFI()
        declared = re.findall(r"^void \w+\([^)]*\)", text, re.MULTILINE)
        self._ffi.cdef(f"typedef {real} real, vec; typedef {kept} kept; {'; '.join(declared)};")
        self._library = self._ffi.dlopen(str(binary))  # binds on first use, as macros leave functions out

    def __getattr__(self, name: str) -> Callable[..., None]:
        function = getattr(self._library, name)
        kinds, from_buffer = self._ffi.typeof(function).args, self._ffi.from_buffer
        arrays = [
            (i, kind, np.dtype(_ARRAYS[kind.cname])) for i, kind in enumerate(kinds) if kind.kind == "pointer"
        ]

        def call(*values: Any) -> None:
            passed = list(values)
            for i, kind, wanted in arrays:
                if (array := values[i]).dtype != wanted or not array.flags.c_contiguous:
                    raise TypeError(f"{name} needs a contiguous array of {wanted}")
                passed[i] = from_buffer(kind, array)
            function(*passed)

        setattr(self, name, call)
        return call


def library(comm: MPI.Intracomm, source: Path, **macros: int | str) -> Library:
    """`source` compiled with these macros. Every rank must call this together."""
    key = source, *macros.items()
    if comm.allreduce(key not in _loaded, MPI.LOR):
        name, text, flags = _recipe(source, macros)
        types = macros.get("REAL", "double"), macros.get("KEPT", "double")
        _loaded[key] = through_cache(
            comm, "kernel", lambda folder: Library(_built(folder / name, text, flags), text, *types), name
        )
    return _loaded[key]


def vector_bytes() -> int:
    """The size of this processor's widest vectors, which each source gets as the macro VECTOR."""
    return 64 if "avx512f" in _processor()[1] else 32


def _recipe(source: Path, macros: dict[str, int | str]) -> tuple[str, str, list[str]]:
    """The name of its binary, its whole text, and the compiler's flags."""
    text = "".join(part.read_text(encoding="utf-8") for part in (Path(__file__).with_suffix(".c"), source))
    flags = [*_FLAGS, f"-DVECTOR={vector_bytes()}", *(f"-D{name}={value}" for name, value in macros.items())]
    flags += ["-march=native", "-mtune=native"] if _processor()[1] else []
    compiler = os.environ.get("CC"), sysconfig.get_config_vars("CC", "EXT_SUFFIX")
    digest = hashlib.sha256(repr((text, flags, compiler, _processor())).encode()).hexdigest()
    return f"{source.stem}-{digest[:20]}.so", text, flags


def _built(binary: Path, text: str, flags: list[str]) -> Path:
    if not binary.exists():
        builder = cffi.FFI()
        builder.set_source("kernel", text, extra_compile_args=flags, libraries=["m"])
        with tempfile.TemporaryDirectory() as scratch, atomic.replacing(binary, lasting=True) as partial:
            partial.write_bytes(Path(builder.compile(scratch)).read_bytes())
    return binary


@functools.cache
def _processor() -> tuple[str, str]:
    """Its kind and its instructions, since a cluster's unlike nodes may share one cache."""
    try:
        with Path("/proc/cpuinfo").open(encoding="utf-8") as file:
            abilities = next((line for line in file if line.startswith(("flags", "Features"))), "")
    except OSError:
        abilities = ""
    return platform.machine(), abilities
