"""The `[[supports]]` and `[[loads]]` tables."""

from typing import Annotated, Any, Self

from pydantic import PlainValidator, model_validator

from curefem import units
from curefem.case.actions.contact import Contact
from curefem.case.core.triggers import Timed
from curefem.case.core.values import (
    ONE_OR_MORE,
    REQUIRED,
    Flag,
    Fraction,
    Names,
    Rectangle,
    Refusal,
    Text,
    key,
    quantity,
    word,
)
from curefem.case.thermal.boundaries import ON


def is_per_area(stiffness: float) -> bool:
    """Whether a support's stiffness was given per area, and not for the whole surface."""
    text = getattr(stiffness, "text", "")
    try:
        units.measure(text, units.STIFFNESS)
    except units.UnitError:
        return True
    return False


def _springs(value: Any) -> float | tuple[float, ...]:
    def one(item: Any, zero: bool) -> float:
        kind = units.BEDDING if is_per_area(units.Measured(0, str(item))) else units.STIFFNESS
        return quantity(kind, most=f"1e15 {kind.si}", zero=zero).func(item)

    if not isinstance(value, list | tuple):
        return one(value, zero=False)
    if len(value) != 3:
        raise Refusal(
            "is not one stiffness or three", "Give one across the surface, or one each for x, y and z."
        )
    return tuple(one(item, zero=True) for item in value)


class Support(Contact):
    mirror_invariant = "on name fix stiffness base friction slip lifts_off"

    on: Names = key(REQUIRED, ON)
    name: Text | None = key(None, "a name under which its reaction is reported")
    fix: Annotated[tuple[Annotated[str, word("x", "y", "z")], ...], ONE_OR_MORE] | None = key(
        None, "the directions that are held"
    )
    stiffness: Annotated[float | tuple[float, ...], PlainValidator(_springs)] | None = key(
        None, "springs across the surface, or along x, y and z; per area or for the whole surface"
    )

    @model_validator(mode="after")
    def _one(self) -> Self:
        self.at_most_one("fix", "stiffness")
        if not self.stated("fix", "stiffness"):
            raise Refusal("is missing", 'Add fix = ["z"], say, or a stiffness like "50 MN/m^3".', "fix")
        if self.is_contact and (isinstance(self.stiffness, tuple) or set(self.fix or "z") != {"z"}):
            remedy = 'Give one stiffness, like "50 MN/m^3", or fix = ["z"] for a rigid base.'
            raise Refusal("leaves no room to slide or lift", remedy, *self.stated("fix", "stiffness"))
        return self

    @property
    def is_alike_in_plan(self) -> bool:
        """Whether it holds in the same way along x as along y."""
        if isinstance(self.stiffness, tuple):
            x, y, _ = self.stiffness
            return x == y and is_per_area(x) == is_per_area(y)
        return ("x" in (self.fix or ())) == ("y" in (self.fix or ()))


class Load(Timed):
    mirror_invariant = "begin until on name pressure patch kind psi2 moves_up"

    on: Names = key(REQUIRED, ON)
    name: Text | None = key(None, "a label")
    pressure: Annotated[float, quantity(units.PRESSURE, "-1 GPa", "1 GPa")] = key(
        REQUIRED, 'a pressure, positive onto the surface, like "1.5 kPa"'
    )
    patch: Rectangle | None = key(None, "the part of the plan that it covers")
    kind: Annotated[str, word("permanent", "variable", "construction")] | None = key(
        None, "its class in combinations"
    )
    psi2: Fraction | None = key(None, "the share of it that acts in the quasi-permanent combination")
    moves_up: Flag | None = key(None, "true if it leaves each floor when the next is cast")

    @model_validator(mode="after")
    def _reducible(self) -> Self:
        if self.kind == "permanent" and self.psi2 not in (None, 1):
            raise Refusal("is given for a permanent load, which always acts in full", "Leave it out.", "psi2")
        return self

    @property
    def category(self) -> str:
        """Its kind: as stated, or as its other keys suggest."""
        return self.kind or (
            "construction" if self.moves_up else "permanent" if self.psi2 is None else "variable"
        )
