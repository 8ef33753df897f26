"""Meshes a case's `[geometry]`, by calling its shape's mesher."""

import pkgutil
from collections.abc import Callable, Collection
from pathlib import Path

from curefem.case.core.values import suggestion
from curefem.case.schema import Tables
from curefem.case.shapes.shape import Shape
from curefem.errors import InputError
from curefem.mesh.topology import Mesh

type Mesher = Callable[[Tables, Path], Mesh]


def build_mesh(tables: Tables, folder: Path) -> Mesh:
    mesher: Callable[[Shape, Tables, Path], Mesh] = pkgutil.resolve_name(tables.geometry.mesher)
    return mesher(tables.geometry, tables, folder)


def solid_mesh(tables: Tables, folder: Path) -> Mesh:
    """Never one of `Mesh.sectors`, which end short of the axis and serve only a solve in the section."""
    analysis = tables.analysis.model_copy(update={"symmetry": False})
    return build_mesh(tables.model_copy(update={"analysis": analysis}), folder)


def check_names(key: str, names: Collection[str], known: Collection[str], what: str) -> None:
    """Refuse a name that is not one of the body's surfaces or volumes."""
    for name in names:
        if name not in known:
            raise InputError(
                f'{key} names "{name}", which is not a {what} of the geometry.', suggestion(name, known)
            )
