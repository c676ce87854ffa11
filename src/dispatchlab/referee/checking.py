"""The whole check: the search for a fault, and then its shrinking or the component's tightness."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from numbers import Integral
from os import PathLike
from pathlib import Path
from random import Random

from dispatchlab.case import Case
from dispatchlab.deadline import OutOfTime, checkpoint
from dispatchlab.errors import InputError, UnsupportedError
from dispatchlab.formulations.commitment.shared import Component
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.formulations.selection import slots_needed
from dispatchlab.modelling.quiet import quiet_pyomo
from dispatchlab.options import Options
from dispatchlab.referee import unit_cases
from dispatchlab.referee.blame import rows_behind
from dispatchlab.referee.companions import USUAL
from dispatchlab.referee.entrant import Entrant, enter, slot_of
from dispatchlab.referee.judging import Finding
from dispatchlab.referee.misplacing import refuse_wrong_slot
from dispatchlab.referee.reproducing import has_schedule, with_a_schedule
from dispatchlab.referee.saving import require_room, saved
from dispatchlab.referee.shrinking import shrunk
from dispatchlab.referee.system_cases import FAMILIES
from dispatchlab.referee.system_search import system_search
from dispatchlab.referee.tightness import Comparison
from dispatchlab.referee.trial import RaisedError, RefusedError
from dispatchlab.referee.unit_search import same_schedule, unit_search
from dispatchlab.referee.verdict import Fault, Verdict
from dispatchlab.referee.warm import UndecidedError
from dispatchlab.referee.wording import SYMMETRY, message_of, on_refusals
from dispatchlab.solvers.clock import Clock
from dispatchlab.studies.verification import verify_schedule

UNIT_CASES, SYSTEM_CASES = 90, 24
# So many cases show which slots a family of cases has a use for.
SAMPLES = 40
# A smaller case is searched harder, so that chance does not end the shrinking.
SHRINKING_EFFORT = 2


def check(
    component: str | Component,
    slot: str | None = None,
    *,
    formulation: str | Formulation | None = None,
    slots: Mapping[str, str | Component] | None = None,
    cases: int | None = None,
    seed: int = 0,
    tightness: bool = True,
    time_limit: float = 120.0,
    out: str | PathLike[str] | None = None,
    progress: Callable[[str], None] | None = None,
) -> Verdict:
    """Try a component on many small `cases`, and hold what it admits and charges to the verifier.

    The component is a function, `file.py:function`, `module:function` or a built-in one's name.
    `formulation` and `slots` name its companions in the other slots. A fault is shrunk, and saved
    as a case folder if `out` is given. Without one, the verdict has the component's `tightness`.
    The time limit, or Ctrl-C, returns what is known so far. `progress` is given lines of text.
    """
    slot = slot_of(component, slot)
    Options(seed=seed, time_limit=time_limit)
    if cases is None:
        cases = SYSTEM_CASES if slot in FAMILIES else UNIT_CASES
    if not isinstance(cases, Integral) or isinstance(cases, bool) or cases < 1:
        raise InputError(f"cases must be a whole number, at least 1, not {cases!r}")
    if not isinstance(tightness, bool):
        raise InputError(f"tightness must be True or False, not {tightness!r}")
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function of a line of text, not {progress!r}")
    if not isinstance(out, str | PathLike | None):
        raise InputError(f"out must be a folder, not {out!r}")
    if out is not None:
        require_room(Path(out))
    entrant = enter(component, slot, formulation, slots, _samples(slot))
    run = _Run(entrant, cases, seed, tightness, progress or (lambda line: None))
    clock, finished = Clock(time_limit), False
    with quiet_pyomo():
        with clock.hearing_ctrl_c(), suppress(OutOfTime), clock.abortable():
            run.work()
            finished = True
        verdict = run.verdict(clock, finished)
    return verdict if out is None else saved(verdict, Path(out))


@cache
def _samples(slot: str) -> list[Case]:
    return [_case(slot, 0, number) for number in range(SAMPLES)]


def _case(slot: str, seed: int, number: int) -> Case:
    """Each has a generator of its own, so that more cases begin with the same ones."""
    rng = Random(f"case {seed} {number}")
    if slot in FAMILIES:
        return FAMILIES[slot].draw(rng, number)
    return unit_cases.unit_case(slot, number, rng)


@dataclass
class _Run:
    """It is up to date after every step, as the time may end at any of them."""

    entrant: Entrant
    asked: int
    seed: int
    compares: bool
    progress: Callable[[str], None]
    cases: int = 0
    schedules: int = 0
    undecided: int = 0
    breaks_symmetry: bool = False
    refusals: list[RefusedError] = field(default_factory=list)
    finding: Finding | None = None

    def __post_init__(self) -> None:
        self.comparison = Comparison(self.entrant)

    def work(self) -> None:
        for number in range(self.asked):
            checkpoint()
            self.progress(f"case {number + 1} of {self.asked}, {self.schedules:,} schedules so far")
            self._try(case := _case(self.entrant.slot, self.seed, number), number)
            if self.finding:
                self._refuse_faulty_companions(case, number)
                self._shrink(case)
                return
            if self.compares and self.comparison.wants(case, number, self.asked):
                self.comparison.add(case, Random(f"prices {self.seed} {number}"))
        if len(self.refusals) == self.asked:
            raise UnsupportedError(
                f"{self.entrant.name} was refused on every case: {self.refusals[0]}. To name its "
                "companions, give --formulation or --slot KEY=VALUE (in Python, slots={...})"
            )

    def _try(self, case: Case, number: int) -> None:
        try:
            self.finding, schedules = self._search(case, self._rng(number), 1)
        except RefusedError as refusal:
            self.refusals.append(refusal)
        except UndecidedError:
            self.undecided += 1
        else:
            self.cases, self.schedules = self.cases + 1, self.schedules + schedules
        if self.finding and self.finding.error and self.cases == 1:
            refuse_wrong_slot(self.entrant, case, self.finding.error)

    def _refuse_faulty_companions(self, case: Case, number: int) -> None:
        """A fault that a built-in component has too, beside the user's companions, is theirs."""
        if not (own := self.entrant.own_companions()):
            return
        finding, self.finding, found = self.finding, None, None
        stand_in = self.entrant.replaced_by(USUAL[self.entrant.slot])
        with suppress(RefusedError, UndecidedError):
            found, _ = replace(self, entrant=stand_in)._search(case, self._rng(number), 1)
        if found and finding and found.is_like(finding):
            raise InputError(
                f"a companion is at fault, since the built-in {stand_in.name} fails beside it as "
                f"{self.entrant.name} does: check {' and '.join(own)} first"
            )
        self.finding = finding

    def _rng(self, number: int) -> Random:
        return Random(f"{self.seed} {number}")

    def _search(self, case: Case, rng: Random, effort: int) -> tuple[Finding | None, int]:
        """The first finding, and the number of schedules up to it."""
        search, schedules = system_search if self.entrant.slot in FAMILIES else unit_search, 0
        try:
            for finding in search(self.entrant, case, rng, effort):
                schedules += 1
                if finding and not finding.only_breaks_symmetry:
                    return finding, schedules
                self.breaks_symmetry |= finding is not None
        except RaisedError as raised:
            case = with_a_schedule(self.entrant, raised.case)
            return Finding("raises", case, error=raised.__cause__), schedules
        return None, schedules

    def _shrink(self, case: Case) -> None:
        """The same schedule on a simpler case takes one solve, so it comes before any search."""

        def retried(simpler: Case) -> Finding | None:
            assert self.finding is not None
            return same_schedule(self.entrant, simpler, self.finding)

        def searched(simpler: Case) -> Finding | None:
            return self._search(simpler, Random(self.seed), SHRINKING_EFFORT)[0]

        def keeps_the_fault(find: Callable[[Case], Finding | None], simpler: Case) -> bool:
            checkpoint()
            self.progress("shrinking the case of a fault")
            with suppress(RaisedError, RefusedError, UndecidedError):
                found = find(simpler) if self.entrant.slot in slots_needed(simpler) else None
                if not (found and self.finding and found.is_like(self.finding)):
                    return False
                if found.error is None or has_schedule(self.entrant, found.case):
                    self.finding = found
                    return True
            return False

        if self.entrant.slot not in FAMILIES:
            case = shrunk(case, partial(keeps_the_fault, retried))
        shrunk(case, partial(keeps_the_fault, searched))

    def verdict(self, clock: Clock, finished: bool) -> Verdict:
        entrant, slot = self.entrant, self.entrant.slot
        tightness = {} if self.finding else self.comparison.results()
        notes = []
        if not finished:
            cause = "Ctrl-C" if clock.interrupted else "The time limit"
            done = f"after {self.cases:,} of {self.asked:,} cases"
            notes.append(f"{cause} ended the check {'while shrinking' if self.finding else done}.")
        if self.refusals:
            notes += on_refusals(self.refusals, entrant)
        if self.breaks_symmetry and not self.finding:
            notes.append(SYMMETRY)
        if self.undecided:
            notes.append(
                f"{self.undecided} more cases were left out, as the solver gave no answer."
            )
        if tightness and (
            left := [name for name in self.comparison.rivals if name not in tightness]
        ):
            notes.append(f"Not compared, for want of companions or a solver: {', '.join(left)}.")
        return Verdict(
            component=entrant.name,
            slot=slot,
            companions={key: name for key, name in entrant.names.items() if key != slot},
            seed=self.seed,
            tried=FAMILIES[slot].tried if slot in FAMILIES else unit_cases.TRIED,
            cases=self.cases,
            refused=len(self.refusals),
            schedules=self.schedules,
            fault=None if self.finding is None else _fault(self.finding, entrant),
            tightness=tightness,
            finished=finished,
            notes=tuple(notes),
            seconds=clock.elapsed,
        )


def _fault(finding: Finding, entrant: Entrant) -> Fault:
    case = replace(finding.case, name="fault")
    schedule = None if finding.truth is None else verify_schedule(case, finding.truth.schedule)
    message, rows = message_of(finding, entrant), tuple(rows_behind(finding))
    return Fault(finding.kind, message, case, schedule, finding.charged, rows)
