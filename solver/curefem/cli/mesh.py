"""`curefem mesh`."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from curefem.cli.options import case_argument, read_case, set_option, trust_option
from curefem.errors import InputError

if TYPE_CHECKING:
    from curefem.case.shapes.file import ImportedFile
    from curefem.mesh.imported import Imported
    from curefem.mesh.topology import Mesh

_FORMATS = (".msh", ".vtk")
_OTHER_SHAPES = (".iges", ".igs", ".brep", ".stl", ".obj", ".dxf", ".dwg", ".ifc", ".unv", ".vtk", ".vtu")


@click.command("mesh")
@case_argument
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="A .msh or .vtk file.  [default: CASE-mesh.msh, beside the case; none for a geometry file]",
)
@set_option
@trust_option
def command(path: Path, output: Path | None, settings: tuple[str, ...], trust_geo: bool) -> None:
    """Write a case's mesh, and list its volumes and surfaces with their sizes and places.

    In place of CASE, give a .step, .geo, .msh, .inp or .med file to see what it holds.
    """
    from curefem.case.shapes.file import SUFFIXES

    if path.suffix.lower() in SUFFIXES + _OTHER_SHAPES or _is_binary(path):
        if output:
            _check_output(output, path)
        body, lines = _of_file(path, settings, trust_geo)
    else:
        output = output or path.with_name(f"{path.stem}-mesh.msh")
        body, lines = _of_case(path, settings, trust_geo, output)

    from curefem.mesh.session import write_mesh
    from curefem.model.description import mesh_listing

    lines.append(mesh_listing(body))
    if output:
        write_mesh(body, output)
        lines.append(f"Written to {output}")
    click.echo("\n".join(lines))


def _is_binary(path: Path) -> bool:
    """Whether it can be no case, whatever its ending."""
    from curefem.io.text import decode

    with contextlib.suppress(OSError, ValueError), path.open("rb") as file:
        return path.suffix.lower() != ".toml" and "\0" in decode(file.read(4000))
    return False


def _of_case(
    path: Path, settings: tuple[str, ...], trust_geo: bool, output: Path
) -> tuple["Mesh", list[str]]:
    from curefem.case.shapes.file import ImportedFile
    from curefem.case.source import contents

    tables, name, folder = contents(read_case(path, settings, trust_geo))
    geometry = tables.geometry
    _check_output(output, folder / geometry.path if isinstance(geometry, ImportedFile) else None)

    from curefem.mesh.build import solid_mesh
    from curefem.mesh.imported import read_case_file

    try:
        if not isinstance(geometry, ImportedFile):
            return solid_mesh(tables, folder), []
        imported = read_case_file(tables, geometry, folder)
    except InputError as error:
        raise error.within(name) from None
    return imported.body, _about(geometry, imported)


def _of_file(path: Path, settings: tuple[str, ...], trust_geo: bool) -> tuple["Mesh", list[str]]:
    from curefem.case.shapes.file import trusted

    geometry = _geometry(path, settings)
    geometry = trusted(geometry) if trust_geo else geometry

    from curefem.mesh.imported import read_file
    from curefem.mesh.soundness import TooLargeError

    advice = []
    try:
        try:
            imported = read_file(None, geometry, Path())
        except TooLargeError:
            if geometry.unit:
                raise
            geometry = geometry.model_copy(update={"unit": "mm"})
            imported = read_file(None, geometry, Path())
            advice = [
                'It is too large to be in metres. If millimetres are right, give unit = "mm" in the case.'
            ]
    except InputError as error:
        flag = " Here, give such a key as --set geometry.KEY=VALUE." * ("[geometry]" in error.cure)
        raise InputError(error.cause, error.cure + flag, str(path)) from None
    if not geometry.is_finished_mesh:
        advice.append("This coarse mesh only measures the shape. A case makes its own.")
    return imported.body, _about(geometry, imported) + advice


def _geometry(path: Path, settings: tuple[str, ...]) -> "ImportedFile":
    """The `[geometry]` of a case that would read this file."""
    from pydantic import ValidationError

    from curefem.case.core.messages import explain
    from curefem.case.core.overrides import assign, parse_setting
    from curefem.case.core.values import Table
    from curefem.case.shapes.file import ImportedFile

    class Alone(Table):
        geometry: ImportedFile

    data: dict[str, Any] = {"geometry": {"kind": "file", "path": str(path)}}
    for key, value in map(parse_setting, settings):
        if not key.startswith("geometry.") or key in ("geometry.kind", "geometry.path"):
            remedy = "Without a case, set only keys like geometry.unit or geometry.up."
            raise InputError(f"--set {key} needs a case.", remedy, str(path))
        assign(data, key, value)
    try:
        return Alone.model_validate(data).geometry
    except ValidationError as error:
        raise explain(error, data).within(str(path)) from None


def _about(geometry: "ImportedFile", imported: "Imported") -> list[str]:
    from curefem.case.shapes.file import STEP

    if geometry.suffix in STEP:
        unit = f"{imported.unit}, as the file states" + (
            f", times {geometry.scale:g}" if geometry.scale else ""
        )
    else:
        unit = f"taken as {imported.unit}; such a file states none"
    lines = [f"Unit: {unit}"]
    if imported.cells:
        lines.append(
            f"In the file: {', '.join(f'{count:,} {kind}' for kind, count in imported.cells.items())}"
        )
    return lines


def _check_output(output: Path, source: Path | None) -> None:
    if source and source.is_file() and output.is_file():
        merged = source.suffix.lower() == ".geo" and f'{output.name}"'.encode() in source.read_bytes()
        if merged or output.samefile(source):
            raise InputError("is the case's own geometry.", "Name another file, with -o.", str(output))
    if output.suffix not in _FORMATS:
        remedy = f"End its name in {' or '.join(_FORMATS)}."
        raise InputError("is not a kind of file that can be written.", remedy, str(output))
