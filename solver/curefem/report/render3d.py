"""The program of `render_process`. When its input closes, it renders each N.npz of a folder to N.png."""

import itertools
import os
import resource
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyvista
from PIL import Image, ImageOps


def render(plotter: Any, view: Mapping[str, Any], path: Path) -> None:
    """The body without what lies in front of a vertical plane, or above a level one."""
    axis = int(view["axis"])
    grid = pyvista.UnstructuredGrid({pyvista.CellType[str(view["cell_type"])]: view["cells"]}, view["points"])
    grid["values"] = view["values"]
    towards = np.array([(1, 0, 0), (0, -1, 0), (0, 0, 1)][axis])
    middle = (grid.bounds[2 * axis] + grid.bounds[2 * axis + 1]) / 2
    if axis < 2 and towards[axis] * (view["level"] - middle) < -1e-3 * grid.length:
        towards = -towards  # keep the larger part
    body = grid.clip(normal=towards, origin=abs(towards) * view["level"])
    surface = body.extract_surface(algorithm="dataset_surface")
    # Edges are found first, as a further cut splits the two sides of a face in different ways.
    edges = surface.clean(tolerance=1e-6, absolute=False).extract_feature_edges(
        feature_angle=35, boundary_edges=False, non_manifold_edges=False, manifold_edges=False
    )
    whole = body
    for normal, corner in itertools.product(np.eye(3), (0, 1)):
        outwards, origin = normal if corner else -normal, view["box"][corner]
        if ((body.points - origin) @ outwards).max() > 0:
            body, edges = (part.clip(normal=outwards, origin=origin) for part in (body, edges))
    body = surface if body is whole else body.extract_surface(algorithm="dataset_surface")
    colours = {"cmap": view["colours"].tolist(), "clim": view["range"], "nan_color": str(view["no_value"])}
    plotter.clear_actors()
    plotter.add_mesh(body, scalars="values", show_scalar_bar=False, ambient=0.65, diffuse=0.38, **colours)
    marker = pyvista.Sphere(radius=0.013 * body.length, center=view["worst"])
    for shape, colour in ((edges, "#39444f"), (marker, "#1c2733")):
        if shape.n_points:
            plotter.add_mesh(shape, color=colour, line_width=2, lighting=False)
    front = towards if axis < 2 else np.array([0, -1, 0])
    eye = front + 0.55 * np.cross((0, 0, 1), front) + (0, 0, 0.8 if axis == 2 else 0.5)
    plotter.view_vector(eye, viewup=(0, 0, 1))
    plotter.render()
    pixels = plotter.screenshot()
    rows, columns = np.nonzero((pixels < 250).any(axis=2))
    if len(rows) < 100 or pixels.max() < 250:
        raise RuntimeError("the picture is blank")
    image = Image.fromarray(pixels[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1])
    width = max(round(1.12 * image.width), round(1.15 * image.height))
    ImageOps.expand(image, ((width - image.width) // 2, 10), "white").save(path, compress_level=3)


def main() -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    plotter = pyvista.Plotter(off_screen=True, window_size=[1000, 850])
    plotter.disable_anti_aliasing()  # slow without a graphics card, and the page shrinks the picture anyway
    plotter.enable_parallel_projection()
    sys.stdin.read()
    for path in Path(sys.argv[1]).glob("*.npz"):
        render(plotter, np.load(path), path.with_suffix(".png"))
    os._exit(0)  # some drivers crash as they are unloaded


if __name__ == "__main__":
    main()
