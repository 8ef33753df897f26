"""A plane section through the cells of `fields.h5`, as triangles."""

import numpy as np

from curefem.constants import Array, Indices
from curefem.storage.field_set import CELL_TYPES

_INSET = 0.02
_FEW_CELLS = 200  # in a section with fewer, straight lines between the nodes would show


def cut(points: Array, cells: Indices, values: Array, axis: int, level: float, varies: bool = True) -> Array:
    """The triangles on the plane where coordinate `axis` is `level`, as (triangles, 3, [x, y, z, value]).

    `varies` is whether the field does so within a cell.
    """
    import pyvista

    heights = points[cells, axis] - level
    nodes = np.column_stack([points, values])[cells[(heights.min(axis=1) < 0) & (heights.max(axis=1) >= 0)]]
    # VTK merges points that coincide, and a field may jump between cells. So each is shrunk by a hair.
    nodes = _shrunk(nodes, 1e-9).reshape(-1, 4)
    separate = np.arange(len(nodes)).reshape(-1, cells.shape[1])
    kind = pyvista.CellType[CELL_TYPES[cells.shape[1]][0]]
    grid = pyvista.UnstructuredGrid({kind: separate}, nodes[:, :3].copy())
    grid.point_data["values"], grid.cell_data["cell"] = nodes[:, 3], np.arange(len(separate))
    normal = np.eye(3)[axis]
    section = grid.slice(normal=normal, origin=level * normal, generate_triangles=True)
    if is_refined := varies and cells.shape[1] in (10, 27) and len(separate) < _FEW_CELLS:
        section = section.subdivide(1, "linear")
    triangles = np.column_stack([section.points, section["values"]])[section.regular_faces]
    if is_refined:  # the shape functions are sampled a little inside each triangle, and extrapolated
        found = pyvista.PolyData(_shrunk(triangles[..., :3], _INSET).reshape(-1, 3)).sample(grid)
        valid, cell, sampled = (found[key].reshape(-1, 3) for key in ("vtkValidPointMask", "cell", "values"))
        in_own_cell = ((valid > 0) & (cell == section["cell"][:, None])).all(axis=1)
        triangles[in_own_cell, :, 3] = _shrunk(sampled[in_own_cell], _INSET / (_INSET - 1))
    return triangles


def _shrunk(items: Array, share: float) -> Array:
    """Each cell's or triangle's corners, moved this share of the way to their mean."""
    return items + share * (items.mean(axis=1, keepdims=True) - items)
