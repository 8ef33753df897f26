"""The command line as a process of its own, which starts and ends as fast as it can.

These settings reach the whole interpreter, so they are never made in a program that imports curefem.
"""

import gc
import importlib.machinery
import importlib.util
import os
import sys
from collections.abc import Sequence
from types import ModuleType

# Loading makes many objects and little garbage, which the collector would search over and over.
_OBJECTS_PER_COLLECTION = 50_000
_USUAL_THRESHOLDS = gc.get_threshold()
# SciPy copies every name that NumPy has, and so would load these, which it never uses.
_UNUSED = ("numpy.f2py", "numpy.testing", "numpy.ctypeslib")
_M_TRIM_THRESHOLD, _M_MMAP_MAX = -1, -4  # in malloc.h


class _Shortcuts:
    """An import hook that spares two libraries the loading of what a run never calls."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> importlib.machinery.ModuleSpec | None:
        if name == "scipy":
            for unused in _UNUSED:
                _put_off(unused)
        elif name == "numba" and _is_loading("ffcx.codegeneration.utils"):
            raise ModuleNotFoundError("FFCx needs no numba to write C", name=name)  # it is optional there
        return None


def _is_loading(name: str) -> bool:
    """Whether this module has begun to run, and has yet to be bound to its name in its package."""
    package, _, own = name.rpartition(".")
    return name in sys.modules and not hasattr(sys.modules[package], own)


def _put_off(name: str) -> None:
    """Let a module be loaded when it is first used."""
    if name not in sys.modules and (spec := importlib.util.find_spec(name)) and spec.loader:
        spec.loader = importlib.util.LazyLoader(spec.loader)
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        package, _, own = name.rpartition(".")
        setattr(sys.modules[package], own, module)


def begin_loading() -> None:
    """Collect nothing until `finish_loading`."""
    if gc.get_threshold()[0] == _OBJECTS_PER_COLLECTION:
        gc.disable()


def finish_loading() -> None:
    """From now on, collect at the usual pace, as garbage may hold large arrays. Modules are passed over."""
    if gc.get_threshold()[0] == _OBJECTS_PER_COLLECTION:
        gc.freeze()
        gc.enable()
        gc.set_threshold(*_USUAL_THRESHOLDS)
        _keep_freed_memory()


def _keep_freed_memory() -> None:
    """Each step frees large arrays and asks for the like again. Pages from the system cost a fault each."""
    import ctypes

    if tune := getattr(ctypes.CDLL(None), "mallopt", None):  # glibc's
        tune(_M_MMAP_MAX, 0)
        tune(_M_TRIM_THRESHOLD, -1)


def start() -> None:
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # or it reads every installed package's metadata
    sys.meta_path.insert(0, _Shortcuts())

    from curefem.cli.main import main

    try:
        main()
    finally:
        gc.freeze()  # every file is closed by now, and the memory goes back with the process
