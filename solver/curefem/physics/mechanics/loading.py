"""Weight and pressures, and what carries them while the concrete is fresh."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from curefem.constants import Array, Indices, Mask
from curefem.errors import InputError
from curefem.fem.assembly import scattered
from curefem.fem.domain import Domain
from curefem.fem.parallel import reduced
from curefem.mesh.sampling import on_faces
from curefem.mesh.topology import OUTSIDE
from curefem.model.events import Fired, Pour, Window
from curefem.model.problem import Problem
from curefem.model.structural.actions import Pressure, unset_load
from curefem.physics.mechanics.forms import MechanicalForms
from curefem.physics.mechanics.tributary import nearest_shares


@dataclass(frozen=True, eq=False)
class _Action:
    """A pour's weight or a pressure on it. Nodal values are this rank's part."""

    label: str
    pour: Pour
    window: Window
    force: Array
    shares: (
        sparse.csr_array
    )  # (nodes, props): the downward load that each shore takes while the pour is fresh
    held: Array  # the total of that, by prop
    loose: tuple[Array, Array] | None  # for a weight: the points and weights that no shore takes
    all_held: bool


@dataclass(frozen=True, eq=False)
class Loads:
    """The loads that act between two events."""

    labels: tuple[str, ...]
    force: Array  # on the concrete, this rank's part
    held: Array  # by prop: what it carries without the concrete's help
    lifted: Array  # by pour and node, this rank's part: the load on set concrete that the shores still hold
    seated: Array  # by support: wet weight that forms bring straight to it


class Loading:
    """The loads of a run. Until a pour can bear, its forms take them to shores, set concrete or supports.

    What a shore took from the fresh concrete stays on it until it is removed.
    """

    def __init__(self, domain: Domain, problem: Problem, forms: MechanicalForms) -> None:
        self._domain, self._problem = domain, problem
        self._actions = [self._weight(pour) for pour in problem.poured if problem.tables.gravity]
        self._actions += [self._pressure(load, forms) for load in problem.structure.pressures]
        self._last: tuple[Fired, Loads] | None = None

    def at(self, fired: Fired) -> Loads:
        if self._last is None or self._last[0] != fired:
            self._last = fired, self._combine(fired)
        return self._last[1]

    def _combine(self, fired: Fired) -> Loads:
        standing = np.array([prop.window.holds(fired) for prop in self._problem.part.props], dtype=float)
        force, held, labels, loose = np.zeros((self._domain.nodes.size, 3)), np.zeros_like(standing), [], []
        lifted = np.zeros((len(self._problem.pours), self._domain.nodes.size))
        for action in self._actions:
            acting, ready = action.window.holds(fired), action.pour.bearing.time(fired)
            begin, until = action.window.times(fired)
            if ready < math.inf:
                force += acting * action.force.reshape(-1, 3)
                labels += [action.label] if acting else []
                if action.loose is not None or begin < ready <= until:
                    lifted[action.pour.index] += action.shares @ standing
                    held += action.held * standing
            elif acting:
                if action.loose is None and not action.all_held:
                    raise unset_load(action.label, begin)
                held += action.held
                loose += [action.loose] if action.loose is not None and not action.all_held else []
        force[:, 2] += lifted.sum(axis=0)
        seated = np.zeros(len(self._problem.structure.supports))
        if loose:
            points, weights = (np.concatenate(parts) for parts in zip(*loose, strict=True))
            seated, pressing = self._seat(points, weights, fired)
            force[:, 2] -= pressing
        return Loads(tuple(dict.fromkeys(labels)), force.ravel(), held, lifted, seated)

    def _seat(self, points: Array, weights: Array, fired: Fired) -> tuple[Array, Array]:
        """Wet weight goes to the nearest face that is supported, or that lies on set concrete.

        Gives the total on each support, and the downward nodal load on the set concrete.
        """
        domain, problem, faces = self._domain, self._problem, self._problem.body.faces
        bears = np.array([pour.bearing.passed(fired) for pour in problem.pours])[problem.pour_of]
        fresh = np.array([pour.casting in fired for pour in problem.pours])[problem.pour_of] & ~bears
        groups = [
            support.faces[fresh[faces.cell[support.faces]] & support.holds_weight(problem.body)]
            for support in problem.structure.supports
        ]
        joints = np.flatnonzero((faces.beyond != OUTSIDE) & bears[faces.cell] & fresh[faces.beyond])
        beneath = joints[faces.normal[joints, 2] > 0.5]
        groups.append(beneath if beneath.size or any(map(len, groups)) else joints)
        seats = np.concatenate(groups)
        if not seats.size:
            names = " and ".join(pour.name for pour in problem.pours if fresh[pour.cells[0]])
            raise InputError(
                f"pours cast {names} with nothing to hold it up.",
                "Cast what lies beneath it first, or add props or a support.",
            )
        from scipy.spatial import KDTree

        count = min(8, len(seats))
        distances, nearest = (
            part.reshape(len(points), count)
            for part in KDTree(faces.centre[seats]).query(points, k=list(range(1, count + 1)))
        )
        tied = distances <= distances[:, :1] + 1e-9
        parts = weights[:, None] * tied / tied.sum(axis=1, keepdims=True)
        totals = reduced(domain.comm, np.bincount(nearest.ravel(), parts.ravel(), len(seats)))
        *on_supports, on_joints = np.split(totals, np.cumsum([len(group) for group in groups[:-1]]))
        samples = on_faces(problem.body, groups[-1])
        face = np.repeat(np.arange(len(on_joints)), len(samples.cell) // max(len(on_joints), 1))
        forces = on_joints[face] * samples.weight / np.bincount(face, samples.weight)[face]
        pressing = domain.node_interpolation(samples.cell, samples.reference).T @ forces
        return np.array([part.sum() for part in on_supports]), pressing

    def _weight(self, pour: Pour) -> _Action:
        domain, concrete = self._domain, pour.concrete
        own = domain.pour_of == pour.index
        cells = np.repeat(domain.original[own], len(domain.quadrature_points))
        reference, weights = (
            np.tile(domain.quadrature_points, (own.sum(), 1)),
            concrete.unit_weight * domain.point_volumes[own].ravel(),
        )
        force = np.outer(domain.lumped(concrete.unit_weight * own[:, None]), [0, 0, -1]).ravel()
        shares, held, free = self._to_shores(pour, cells, reference, weights, domain.element.degree + 1)
        loose = domain.positions(domain.quadrature_points)[own].reshape(-1, 3)[free], weights[free]
        all_held = not domain.comm.allreduce(int(free.sum()))
        return _Action(
            f"the weight of {pour.name}", pour, Window(pour.casting), force, shares, held, loose, all_held
        )

    def _pressure(self, load: Pressure, forms: MechanicalForms) -> _Action:
        domain, pour = self._domain, self._problem.pours[load.pour]
        here = domain.local_cell[load.samples.cell] >= 0
        samples = load.samples[here]
        if load.on_patch:
            nodal = domain.node_interpolation(samples.cell, samples.reference).T
            force = (nodal @ (-load.pressure * samples.weight[:, None] * samples.direction)).ravel()
        else:
            force = load.pressure * forms.unit_pressure(load.faces)
        shares, held, free = self._to_shores(pour, samples.cell, samples.reference, load.downward[here], 3)
        all_held = not domain.comm.allreduce(int((free | (samples.direction[:, 2] < 0.5)).sum()))
        return _Action(load.key, pour, load.window, force, shares, held, None, all_held)

    def _to_shores(
        self, pour: Pour, cells: Indices, reference: Array, weights: Array, gauss: int
    ) -> tuple[sparse.csr_array, Array, Mask]:
        """Downward `weights` at points, shared among their floor's shores; and the points with none.

        All the shores of the whole body compete, and then each hands its share to the one that stands for it.
        """
        domain, props, part = self._domain, self._problem.structure.props, self._problem.part
        count = len(part.props)
        shares, free = sparse.csr_array((domain.nodes.size, count)), np.ones(len(cells), dtype=bool)
        for floor in self._problem.structure.floors:
            shores = [
                i
                for i, prop in enumerate(props)
                if prop.is_shore and prop.floor is floor and prop.pour.at == pour.at
            ]
            chosen = free & floor.cells[cells]
            if shores and chosen.any():
                places = np.array([props[i].place[:2] for i in shores])
                split = nearest_shares(domain.body, cells[chosen], reference[chosen], gauss, places)
                to_all = scattered(
                    np.ones(len(shores)), np.arange(len(shores)), part.prop_of[shores], (len(shores), count)
                )
                nodal = domain.node_interpolation(cells[chosen], reference[chosen]).T
                shares, free = (
                    shares + nodal @ sparse.diags_array(weights[chosen]) @ split @ to_all,
                    free & ~chosen,
                )
        return sparse.csr_array(shares), reduced(domain.comm, shares.sum(axis=0)), free
