"""How the mechanical state is stored, and the fields that it provides."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from curefem.constants import Array, Indices
from curefem.fem import tensors
from curefem.fem.checkpoint_group import CheckpointGroup
from curefem.fem.domain import Domain
from curefem.fem.layout import Rows
from curefem.fem.recovery import Recovery
from curefem.mesh.sampling import joined
from curefem.model.problem import Problem
from curefem.physics.field import Field, FieldValues, Parity, Place, Storage, by_rows, record
from curefem.physics.mechanics import kernels
from curefem.physics.mechanics.kelvin_strain import KelvinStrain
from curefem.physics.mechanics.state import Cracks, Mechanical, Points

_OF_CRACKS = ("strain", "frames", "count", "since", "reach", "peak", "sliding", "width", "bridging")
_STRAINS = (  # the name, its part of `Points.strains`, its parity and its columns
    ("strain", slice(0, 6), Parity.TENSOR, "e{}"),
    ("creep_strain", slice(6, 12), Parity.TENSOR, "creep_e{}"),
    ("thermal_strain", 12, Parity.SCALAR, "thermal_strain"),
    ("shrinkage_strain", 13, Parity.SCALAR, "shrinkage_strain"),
)


def mechanical_fields(
    domain: Domain, problem: Problem, surface: Indices, section: Indices, contact: Rows | None
) -> Iterator[Field]:
    """`surface` and `section` are the region nodes that are material points of their own."""
    recovery = Recovery(domain, problem.pour_of)

    def recovered(at_points: Array, values: FieldValues) -> Array:
        found = recovery(at_points, np.array(values["cast"]))
        found[~values["is_set"]] = 0
        return found

    def stress(state: Mechanical, values: FieldValues) -> Array:
        found = recovered(state.concrete.stress, values)
        if state.cracks is None:
            found[surface] = state.surface.stress[:, 0]
            return found
        # The points on faces never crack, and a fit across a crack overshoots.
        cracked = domain.cell_region_nodes[state.cracks.count.any(axis=1)].ravel()
        beside = np.bincount(cracked, minlength=domain.region_nodes.size).astype(float)
        whole = domain.region_nodes.scatter_reverse(beside)[surface] == 0
        found[surface[whole]] = state.surface.stress[whole, 0]
        strength = np.maximum(values["tensile_strength"], tensors.WEAKEST)
        return tensors.capped(
            found, kernels.largest_principal(found), np.where(values["poured"], strength, np.inf)
        )

    def section_stress(state: Mechanical, values: FieldValues) -> Array:
        if state.section is None or state.cracks is not None:
            return values["stress"]
        found = values["stress"].copy()
        found[section] = state.section.stress[:, 0]
        return found

    def strain(name: str, part: slice | int, parity: Parity, column: str) -> Field:
        return Field(
            name, parity=parity, column=column, read=lambda _, v: v["strains"][:, part], after_setting=True
        )

    yield from _stored(domain, problem, surface, section, contact)
    yield Field("section_stress", parity=Parity.TENSOR, read=section_stress)
    yield Field(
        "displacement",
        stored="displacement",
        output="displacement_mm",
        unit="mm",
        parity=Parity.VECTOR,
        column="u{}_mm",
        after_setting=True,
    )
    yield Field(
        "stress",
        output="stress_MPa",
        unit="MPa",
        parity=Parity.TENSOR,
        column="s{}_MPa",
        read=stress,
        after_setting=True,
    )
    yield Field(
        "principal_stress",
        output="s1_MPa",
        unit="MPa",
        derive=lambda values: kernels.largest_principal(values["stress"]),
    )
    yield Field(
        "crack_risk",
        output="crack_risk",
        derive=lambda values: tensors.cracking_risk(values["principal_stress"], values["tensile_strength"]),
        applies=lambda concrete: not math.isnan(concrete.hardening.fctm),
        only_poured=True,
    )
    if problem.tables.output.strains:
        yield Field("strains", read=lambda s, v: recovered(s.concrete.strains, v))
        yield from (strain(*entry) for entry in _STRAINS)
    if problem.tables.analysis.cracking:
        yield Field(
            "crack_width",
            Place.CELLS,
            output="crack_width_mm",
            unit="mm",
            read=lambda state, _: widest_by_cell(domain, state.cracks)[0],
        )
        yield Field(
            "crack_normal",
            Place.CELLS,
            output="crack_normal",
            parity=Parity.VECTOR,
            read=lambda state, _: widest_by_cell(domain, state.cracks)[1],
        )


def widest_by_cell(domain: Domain, cracks: Cracks | None) -> tuple[Array, Array]:
    """The width of each of this rank's cells' widest crack, and its normal; zero where there is none."""
    cells = np.arange(len(domain.original))
    if cracks is None or not cells.size:
        return np.zeros(len(cells)), np.zeros((len(cells), 3))
    which = cracks.width.reshape(len(cells), -1).argmax(axis=1)
    widths = cracks.width.reshape(len(cells), -1)[cells, which]
    return widths, cracks.frames.reshape(len(cells), -1, 3)[cells, which] * (widths[:, None] > 0)


def _stored(
    domain: Domain, problem: Problem, surface: Indices, section: Indices, contact: Rows | None
) -> list[Field]:
    layout, bars = domain.layout, joined([bars.samples for bars in problem.part.bars])

    def points(rows: Rows) -> Storage:
        def pending(group: CheckpointGroup, name: str, present: KelvinStrain) -> KelvinStrain:
            return KelvinStrain(
                np.ascontiguousarray(group.shared(name, present.values(), rows, 1), np.float32)
            )

        names = ("temperature", "age", "shrinkage", "stress", "strains")
        fields = [Field(name, by_rows(rows), name) for name in names]
        return record(Points, [*fields, Field("kelvin_strain", pending, "pending")], layout)

    def springs(group: CheckpointGroup, name: str, present: Any) -> Array:
        """The ranks' parts of a node's force are stored as their sum, which its owner gets back."""
        shape = len(present), domain.nodes.size, 3
        totals = np.reshape([domain.nodes.scatter_reverse(force, 3) for force in present], shape)
        owned = np.arange(domain.nodes.size) < domain.nodes.owned
        return (group.shared(name, totals, layout.nodes, 1) * owned[:, None]).reshape(present.shape)

    cracks = [Field(name, Place.CELLS, name) for name in _OF_CRACKS]
    return [
        Field("time", Place.GLOBAL, "time"),
        Field("concrete", points(layout.cells), "concrete"),
        Field("surface", points(Rows(domain.comm, layout.region_nodes.numbers[surface])), "skin"),
        Field("section", points(Rows(domain.comm, layout.region_nodes.numbers[section])), "section"),
        Field("contact", by_rows(contact) if contact else Place.GLOBAL, "contact"),
        Field("region_temperature", stored="slot_temperature"),
        Field("region_age", stored="slot_age"),
        Field("springs", springs, "springs"),
        Field(
            "steel", by_rows(Rows(domain.comm, np.flatnonzero(domain.local_cell[bars.cell] >= 0))), "steel"
        ),
        Field("props", Place.GLOBAL, "props"),
        Field("cracks", record(Cracks, cracks, layout), "cracks"),
    ]
