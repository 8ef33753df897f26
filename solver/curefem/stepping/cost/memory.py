"""Whether a run fits in the memory of the machines that its ranks are on."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from curefem.errors import InputError
from curefem.model.problem import Problem
from curefem.stepping.cost.rates import memory_parts
from curefem.stepping.cost.wording import gigabytes
from curefem.stepping.cost.work import work_of

_CELL_BYTES = 150  # of the whole mesh, which every rank holds


class Machine(NamedTuple):
    name: str
    memory: int  # bytes


class Demand(NamedTuple):
    """A run's peak memory in bytes, by who holds it. On one rank it is their sum."""

    each_rank: float
    first_rank: float
    shared_out: float

    def on(self, ranks: int, of: int, *, with_first: bool) -> float:
        return ranks * self.each_rank + with_first * self.first_rank + self.shared_out * ranks / of


def demand_of(problem: Problem) -> Demand:
    parts = memory_parts(work_of(problem))
    each = parts["start"] + _CELL_BYTES * len(problem.body.cells)
    return Demand(each, parts["report"], sum(parts.values()) - each - parts["report"])


def check_memory(demand: Demand, machines: Sequence[Machine]) -> None:
    """Raise `InputError` if a machine is too small for its ranks. `machines` has an entry for each rank."""
    counts = Counter(machine.name for machine in machines)
    for name, ranks in counts.items():
        size = max(machine.memory for machine in machines if machine.name == name)
        needed = demand.on(ranks, len(machines), with_first=name == machines[0].name)
        if needed > size:
            place = "this machine" if len(counts) == 1 else name
            on_ranks = f" for its {ranks} rank{'s' * (ranks > 1)} on {place}, which" * (len(machines) > 1)
            fewer = "fewer ranks on each machine, " * (ranks > 1)
            raise InputError(
                f"A run needs about {gigabytes(needed)} of memory{on_ranks or ', and this machine'} "
                f"has {gigabytes(size)}.",
                f"Use a coarser mesh, {fewer}a machine with more memory, or ranks on more machines. "
                "To try anyway, give --ignore-memory (from Python, ignore_memory=True).",
            )
