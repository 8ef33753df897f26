"""The choice of bars from start to finish, and its files."""

import functools
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from curefem import design, units
from curefem.case.limits import CRACK_WIDTHS
from curefem.case.source import Case, contents
from curefem.checks import CHECKS
from curefem.checks.check import FAIL, PASS, overall
from curefem.checks.crack_width import CrackWidth
from curefem.constants import MPA
from curefem.design.restrained_cracks import restrained_cracks
from curefem.design.working import IN_US_UNITS, Working
from curefem.errors import InputError
from curefem.explore.formatting import amount, columns, judged_value
from curefem.explore.output_folder import OutputFolder
from curefem.explore.resolution import without_files
from curefem.explore.steel.bars import Mat, mats
from curefem.explore.steel.restraint import Contraction, contractions, places
from curefem.explore.workers import Job, Run, Workers
from curefem.model.problem import Problem, problem_of
from curefem.report.page import render
from curefem.storage.folder import writing
from curefem.units.display import UnitSystem

PAGE = "steel.html"
_FACES = {
    "wall": ["faces"],
    "slab": ["top", "soffit"],
    "pile_cap": ["top", "base"],
    "footing": ["top", "base"],
}
_THICK = 0.8  # m: a cap of more is sized for its skin too, and for restraint only if that cracks it
_HEADINGS = ["Bars", "Against", "On each face", "The next lighter, which fail"]


class Options(NamedTuple):
    cover: float | None = None
    seasonal_drop: float = 20.0
    good_bond: bool = False
    confirm: bool = False


@dataclass(frozen=True)
class Need:
    """Bars on some faces. `judge` gives whether a mat is enough, and the working."""

    faces: list[str]
    what: str
    against: str
    judge: Callable[[Mat], tuple[bool, Working]]
    figures: dict[str, Any]


class Selection:
    def __init__(self, case: Case, options: Options) -> None:
        tables, name, _ = contents(case)
        stated = [mat for mat in tables.reinforcement if mat.cover]
        cover = options.cover or max((float(mat.cover or 0) for mat in stated), default=0.0)
        if tables.geometry.kind not in _FACES or (
            getattr(tables.geometry, "columns", None) and tables.geometry.kind != "slab"
        ):
            raise InputError(
                "`steel` is for walls, slabs, and caps without columns.", "Run it with cracking on.", name
            )
        if not cover:
            raise InputError("The cover to the bars is not known.", 'Give --cover, like "50 mm".', name)
        self.cover, self._options, self.units = cover, options, UnitSystem(tables.output.units)
        self.fyk = min((float(mat.yield_strength) for mat in stated), default=500 * MPA)
        self.limit = tables.limits.crack_width or units.measure(CrackWidth.default[0], units.LENGTH)
        changes = {"analysis.cracking": None, "limits.crack_width": None, "output.logger": None}
        changes |= {"limits.joint_crack_width": None}
        changes |= {"analysis.heat": True, "analysis.mechanics": True, "output.strains": True}  # type: ignore[dict-item]
        self.problem: Problem = problem_of(uncracked := without_files(case).replace(changes))
        self._places = places(self.problem)
        if not self._places:
            raise InputError("No part of the pour is a wall or a slab.", "Run it with cracking on.", name)
        probes = {name: place.at.tolist() for name, place in self._places.items()}
        self.uncracked = uncracked.replace({"probes": self.problem.case.data.get("probes", {}) | probes})

    def needs(self, run: Run, folder: Path) -> Iterator[Need]:
        """`folder` holds that run."""
        kind = self.problem.tables.geometry.kind
        is_thick = kind not in ("wall", "slab") and max(p.thickness for p in self._places.values()) > _THICK
        for one in contractions(self.problem, run, self._places):
            if not is_thick or self._through(one, mats("SI")[0]).cracks:
                what = f"Along {one.axis}" + f" in {one.place.pour.name}" * (len(self.problem.poured) > 1)
                figures = {"temperature_drop_K": round(one.drop, 2), "restraint": round(one.restraint, 3)}
                figures |= {"drying_shrinkage": round(one.drying, 6), "at": one.place.at.round(3).tolist()}
                yield Need(_FACES[kind], what, "Restraint", functools.partial(self._judged, one), figures)
        if is_thick:
            yield Need(
                [*_FACES[kind], "sides"], "Both ways", "A hot core", functools.partial(self._skin, folder), {}
            )

    def _through(self, one: Contraction, mat: Mat) -> Any:
        tables, pour = self.problem.tables, one.place.pour
        holding = {name for support in tables.supports for name in support.on}
        return restrained_cracks(
            thickness=one.place.thickness,
            fck=tables.materials[pour.material].characteristic_strength
            or pour.concrete.hardening.fcm - 8 * MPA,
            temperature_drop=one.drop,
            restraint=one.restraint,
            bar=mat.bar,
            spacing=mat.spacing,
            cover=self.cover,
            expansion=pour.concrete.expansion,
            seasonal_drop=self._options.seasonal_drop,
            drying=one.drying,
            fyk=self.fyk,
            good_bond=self._options.good_bond,
            held_at_ends=tables.geometry.kind == "slab"
            or bool(holding & {"ends", "sides"})
            or {f"{one.axis}_min", f"{one.axis}_max"} <= holding,
        )

    def _judged(self, one: Contraction, mat: Mat) -> tuple[bool, Working]:
        found = self._through(one, mat)
        return found.enough and max(found.early_width, found.long_term_width) <= self.limit, found.working

    def _skin(self, folder: Path, mat: Mat) -> tuple[bool, Working]:
        found = design.skin_steel_from_run(
            folder, bar=mat.bar, cover=self.cover, crack_width=self.limit, fyk=self.fyk
        )
        return mat.area >= found.steel, found.working


def steel(
    case: Case, options: Options, folder: Path, jobs: int, log: Callable[[str], None]
) -> tuple[str, str]:
    """Returns the text and the verdict."""
    selection = Selection(case, options)
    system, catalogue = selection.units, mats(selection.units.name)
    token = IN_US_UNITS.set(system.name == "US")
    try:
        with OutputFolder(folder, "steel", [PAGE]) as output, Workers(jobs) as workers:
            log("Running the pour uncracked.")
            run = _run(workers, Job(selection.uncracked, output.draft / "run"))
            chosen = [_choose(need, catalogue) for need in selection.needs(run, output.draft / "run")]
            shutil.rmtree(output.draft / "run")
            record: dict[str, Any] = {"verdict": PASS if all(mat for _, mat, _, _ in chosen) else FAIL}
            record |= {"crack_width_limit_mm": 1e3 * selection.limit, "cover_mm": 1e3 * selection.cover}
            record |= {"draft": run.summary["draft"], "bars": [_entry(*choice) for choice in chosen]}
            lines = [
                f"For cracks of at most {system.text(1e3 * selection.limit, 'mm', 2)}, with a cover of "
                f"{system.text(1e3 * selection.cover, 'mm', 0)}. Bars for loads, and across these, "
                "come on top."
            ]
            lines += ["DRAFT: the run was coarser than the automatic mesh and steps."] * bool(record["draft"])
            if options.confirm and record["verdict"] == PASS:
                log("Running it with those bars, and with cracking on.")
                lines += _confirm(case, selection, chosen, workers, record)
            rows = [
                [
                    f"{need.what}: {', '.join(need.faces)}",
                    need.against,
                    mat.name if mat else "None is enough",
                    lighter.name if lighter else "",
                ]
                for need, mat, lighter, _ in chosen
            ]
            workings = [(row[0], str(choice[3])) for row, choice in zip(rows, chosen, strict=True)]
            title = contents(case)[0].title or contents(case)[1]
            values = {"verdict": record["verdict"], "headings": _HEADINGS, "rows": rows, "lines": lines}
            with writing(folder):
                page = render(PAGE, "curefem.explore", title=title, workings=workings, **values)
                (output.draft / PAGE).write_text(page, encoding="utf-8")
            output.publish(record)
    finally:
        IN_US_UNITS.reset(token)
    text = [*columns([_HEADINGS, *rows], "<<<<"), "", *lines, f"Verdict: {record['verdict']}"]
    return "\n".join(text), record["verdict"]


type Choice = tuple[Need, Mat | None, Mat | None, Working]  # the lightest that is enough, and the one before


def _choose(need: Need, catalogue: list[Mat]) -> Choice:
    lighter = None
    for mat in catalogue:
        is_enough, working = need.judge(mat)
        if is_enough:
            return need, mat, lighter, working
        lighter = mat
    return need, None, lighter, working


def _entry(need: Need, mat: Mat | None, lighter: Mat | None, working: Working) -> dict[str, Any]:
    def listed(mat: Mat | None) -> dict[str, float] | None:
        sizes = mat and {
            "diameter_mm": 1e3 * mat.bar,
            "spacing_mm": 1e3 * mat.spacing,
            "area_mm2_per_m": 1e6 * mat.area,
        }
        return {name: round(size, 3) for name, size in sizes.items()} if sizes else None

    widths = {
        f"{s.name}_mm": round(1e3 * (s.value or 0), 4)
        for s in working.steps
        if s.name.endswith("term_width") or s.name == "early_width"
    }
    entry = {"faces": need.faces, "what": need.what, "against": need.against, **need.figures, **widths}
    return entry | {"chosen": listed(mat), "next_lighter": listed(lighter)}


def _run(workers: Workers, job: Job) -> Run:
    if (run := workers.run([job])[0]).error:
        raise run.error
    return run


def _confirm(
    case: Case, selection: Selection, chosen: list[Choice], workers: Workers, record: dict[str, Any]
) -> list[str]:
    """Each face gets the heaviest of its mats, both ways, in place of the case's own."""
    by_face: dict[str, list[Mat]] = {}
    for need, mat, _, _ in chosen:
        for face in need.faces:
            by_face.setdefault(face, []).extend([mat] if mat else [])
    heaviest = {face: max(found, key=lambda mat: mat.area) for face, found in by_face.items()}
    common = {"cover": f"{selection.cover} m", "yield_strength": f"{selection.fyk} Pa"}
    entries = [
        {"on": face, "diameter": f"{m.bar} m", "spacing": f"{m.spacing} m", **common}
        for face, m in heaviest.items()
    ]
    entries += [entry for entry in case.to_dict().get("reinforcement", []) if "path" in entry]
    changes = {"analysis.mechanics": True, "analysis.cracking": True, "reinforcement": entries}
    run = _run(
        workers, Job(without_files(case).replace(changes | {"limits.crack_width": f"{selection.limit} m"}))
    )
    limits = {
        name: run.summary["limits"][name]
        for name in (*CRACK_WIDTHS, "steel_stress")
        if name in run.summary["limits"]
    }
    record |= {"verdict": overall(limits.values()), "confirmation": limits}
    return [
        f"With cracking on, the {CHECKS[name].figure.name.lower()} is "
        f"{amount(judged_value(run.summary, name) or 0, CHECKS[name].figure, 0, selection.units)}: "
        + ", as ".join(filter(None, [limit["status"], limit.get("reason")]))
        + "."
        for name, limit in limits.items()
    ]
