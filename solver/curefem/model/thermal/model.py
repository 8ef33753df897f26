"""All that heats or cools the body, but for its hydration."""

from dataclasses import dataclass

from curefem.case.schema import Tables
from curefem.constants import Indices
from curefem.mesh.topology import Mesh
from curefem.model.events import Pour, Schedule
from curefem.model.thermal.boundaries import Exposure, make_exposures, rising_surface
from curefem.model.thermal.climate import Climate, make_climate
from curefem.model.thermal.heat_terms import schedule_terms
from curefem.model.thermal.pipes import Pipe, make_pipes


@dataclass(frozen=True, eq=False)
class ThermalModel:
    climate: Climate
    exposures: list[Exposure]
    pipes: list[Pipe]
    levels: list[Exposure]  # the rising surface of each pour that takes hours

    @property
    def is_sunny(self) -> bool:
        return any(entry.radiant and entry.radiant.sun for each in self.exposures for entry in each.entries)


def make_thermal(
    tables: Tables, body: Mesh, pours: list[Pour], pour_of: Indices, schedule: Schedule
) -> ThermalModel:
    climate = make_climate(tables)
    exposures = make_exposures(tables, climate, body, pours, pour_of, schedule)
    schedule_terms(tables, schedule)
    levels = [rising_surface(tables, climate, body, pour, schedule) for pour in pours if pour.rising]
    return ThermalModel(climate, exposures, make_pipes(tables, body, pours, pour_of, schedule), levels)
