"""A field is declared once. Checkpoints, probes, `fields.xdmf`, observers and mirroring loop over them."""

import enum
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from curefem import units
from curefem.arrays import as_run
from curefem.case.materials.concrete import Concrete
from curefem.constants import Array, Indices
from curefem.fem import tensors
from curefem.fem.checkpoint_group import CheckpointGroup
from curefem.fem.layout import Layout, Rows
from curefem.model.events import Pour

type Values = NDArray[Any]
type Storage = Callable[[CheckpointGroup, str, Any], Any]  # saves or restores one value under a name


class Place(enum.Enum):
    """Where a field's values are. Each but `GLOBAL` is the name of a numbering in a `Layout`."""

    GLOBAL = "global"  # the same on every rank
    NODES = "nodes"
    REGION_NODES = "region_nodes"  # so it may jump at a joint
    CELLS = "cells"


class Parity(enum.Enum):
    """How a field behaves in a mirror or a turn. Each value lists the components."""

    SCALAR = ("",)
    VECTOR = ("x", "y", "z")
    TENSOR = tensors.COMPONENTS

    def turned(self, values: Array, turns: Array, image: Indices) -> Array:
        """Each row of `values` as it is in an `image` of the part, given the `Symmetry.turns`."""
        if self is Parity.SCALAR or len(turns) == 1:
            return values
        found = np.empty_like(values)
        for index, matrix in enumerate(turns.mT if self is Parity.VECTOR else tensors.turning(turns)):
            rows = as_run(np.flatnonzero(image == index))
            found[rows] = values[rows] @ matrix.astype(values.dtype)
        return found


@dataclass(frozen=True)
class Field:
    """A quantity of one `Physics`, in SI. It is the attribute `name` of that physics' state, unless:

    - `read` makes it from the state and the other fields, or
    - `derive` makes it point by point from the other fields. A probe then derives it from its own samples.
    """

    name: str
    place: Place | Storage = Place.REGION_NODES
    stored: str | None = None  # its name in a checkpoint, which must never change
    output: str | None = None  # its name in `fields.xdmf`, and its column in `probes.csv`
    unit: str = ""  # of the output
    parity: Parity = Parity.SCALAR
    column: str | None = None  # in place of `output` in `probes.csv`, with {} for the component
    read: Callable[[Any, "FieldValues"], Values] | None = None
    derive: Callable[["FieldValues"], Values] | None = None
    applies: Callable[[Concrete], bool] = lambda concrete: True  # whether a material has it
    only_poured: bool = False  # whether `fields.xdmf` leaves it out in existing volumes
    after_setting: bool = False  # whether it is zero until the concrete sets
    least: float = -math.inf  # interpolation must not take it below this
    most: float = math.inf  # or above this
    is_free_strain: bool = False  # whether mechanics takes it as a swelling, equal in all directions

    @cached_property
    def columns(self) -> list[str]:
        """In `probes.csv`, one for each component."""
        pattern = self.column or (self.output if self.place is not Place.CELLS else None)
        return [pattern.format(component) for component in self.parity.value] if pattern else []

    def in_unit(self, values: Array) -> Array:
        if not self.unit:
            return values
        unit = units.unit(self.unit)
        return (values - unit.zero) / unit.scale


class FieldValues:
    """Every field at one set of points, by name. Each is worked out when it is first asked for.

    `points` are those of each pour. Under MPI some fields are collective, so all ranks ask together.
    """

    def __init__(
        self,
        fields: Mapping[str, Field],
        pours: Sequence[Pour],
        points: Sequence[Indices],
        read: Callable[[Field, "FieldValues"], Values],
    ) -> None:
        self.fields, self._pours, self._points, self._read = fields, pours, points, read
        self._known: dict[str, Values] = {}

    def __getitem__(self, name: str) -> Values:
        if name not in self._known:
            field = self.fields[name]
            self._known[name] = field.derive(self) if field.derive else self._read(field, self)
        return self._known[name]

    def hardened(self, law: Callable[..., Array], *names: str) -> Array:
        """A `law` of each point's own `Hardening`, and of these fields there."""
        values = np.empty_like(self["age"])
        for pour, points in zip(self._pours, map(as_run, self._points), strict=True):
            values[points] = law(pour.concrete.hardening, *(self[name][points] for name in names))
        return values


def by_rows(rows: Rows, axis: int = 0) -> Storage:
    """For an array of which each rank holds some `rows`."""
    return lambda group, name, present: group.shared(name, present, rows, axis)


def record(kind: type[Any], fields: Sequence[Field], layout: Layout) -> Storage:
    """For a dataclass, or None. An attribute that a later release adds needs a default in its class."""
    attributes, stored = kind.__dataclass_fields__, {field.stored: field for field in fields if field.stored}
    assert {field.name for field in stored.values()} == set(attributes), f"store all of {kind.__name__}"

    def storage(place: Place | Storage) -> Storage:
        if not isinstance(place, Place):
            return place
        return CheckpointGroup.value if place is Place.GLOBAL else by_rows(getattr(layout, place.value))

    def keep(group: CheckpointGroup, name: str, present: Any) -> Any:
        if not group.value(name, present is not None):
            return None
        part = group.part(name)
        return kind(
            **{
                field.name: storage(field.place)(part, key, getattr(present, field.name, None))
                for key, field in stored.items()
                if not (hasattr(kind, field.name) and part.lacks(key))
            }
        )

    return keep
