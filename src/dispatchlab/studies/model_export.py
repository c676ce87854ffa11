"""A model as a file for other people's solvers: MPS, LP or NL, with readable names."""

import gzip
import io
import re
import textwrap
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.repn.plugins.nl_writer import NLWriter

from dispatchlab.errors import InputError, UnsupportedError
from dispatchlab.modelling.context import active_objective, context
from dispatchlab.modelling.quiet import quiet_pyomo
from dispatchlab.modelling.transformation import without_disjunctions
from dispatchlab.readers.files import STAMP, write_directory, write_stamped

SUFFIXES = (".mps", ".lp", ".nl", ".mps.gz", ".lp.gz")
# CBC takes names of 100 characters, Pyomo adds a few to a row's, and readers limit a line too.
LONGEST_NAME, LONGEST_COMMENT = 85, 250


def model_suffix(path: Path) -> str | None:
    return next((suffix for suffix in SUFFIXES if path.name.lower().endswith(suffix)), None)


def write_model(m: pyo.Block, path: str | PathLike[str]) -> list[str]:
    """Write a model from `build` as .mps, .lp or .nl, and return what its reader should know.

    Those sentences are also comments in the file. An .nl file has its names beside it, in a .row
    and a .col file, and .mps.gz and .lp.gz are compressed. No file is replaced unless dispatchlab
    wrote it.
    """
    target = Path(path)
    suffix = model_suffix(target)
    if suffix is None:
        raise InputError(f"{target}: a model is written as {', '.join(SUFFIXES)}")
    context(m)
    form = suffix.split(".")[1]
    with PauseGC(), quiet_pyomo():
        flat, copied = without_disjunctions(m)
        remarks = _remarks(m, bool(copied))
        if form == "mps" and active_objective(flat).sense == pyo.maximize:
            remarks.append("The objective is negated, as MPS has no standard way to maximise.")
        slots = " ".join(f"{slot}={name}" for slot, name in m.formulation.names().items())
        heading = [f"{m.case.name}, formulation {m.formulation.name}: {slots}", *remarks]
        comments = [re.sub(r"[^ -~]", "?", line) for line in heading]
        if form == "nl":
            write_directory(target.parent, _nl_files(flat, target, comments), kind=target.name)
            return remarks
        text = _mps_text(flat, target) if form == "mps" else _lp_text(flat, target)
    mark = "*" if form == "mps" else "\\"
    lines = [line for comment in comments for line in textwrap.wrap(comment, LONGEST_COMMENT)]
    header = "".join(f"{mark} {line}\n" for line in lines)
    if suffix.endswith(".gz"):
        write_stamped(target, _compressed(header + text))
    else:
        write_stamped(target, f"{header}{mark} {STAMP}\n{text}")
    return remarks


def _remarks(m: pyo.Block, had_disjunctions: bool) -> list[str]:
    described = filter(None, (part.description for part in m.approximations))
    remarks = [f"This model is an approximation: {words}." for words in described]
    if m.overestimate:
        remarks.append(f"Its optimum, less {m.overestimate:.10g}, is a lower bound on the cost.")
    elif remarks:
        remarks.append("Nothing refines it in the file, so its optimum need not be the case's.")
    if had_disjunctions:
        way = m.formulation.names().get("disjunction", "hull")
        remarks.append(f"Its disjunctions are written as rows and binaries, by {way}.")
    return [*remarks, *m.notes]


def _mps_text(flat: pyo.Block, target: Path) -> str:
    """GLPK refuses the section OBJSENSE, and CBC passes over it."""
    with _minimising(active_objective(flat)):
        text = _written(flat, target, "mps")
    # An integer's missing limit is written as a huge one, which is not every reader's infinity.
    text = re.sub(r"^ LI (BOUND \S+) -10E20$", r" MI \1", text, flags=re.M)
    text = re.sub(r"^ UI (BOUND \S+) 10E20$", r" PL \1", text, flags=re.M)
    # Pyomo writes the model's name as it is, and a space or an accent there stops some readers.
    # Without FREE, CBC takes a line of short names for one of fixed columns.
    return re.sub(r"\A.*?^NAME[^\n]*", "NAME dispatchlab FREE", text, count=1, flags=re.S | re.M)


def _lp_text(flat: pyo.Block, target: Path) -> str:
    """The first line is the model's name. SCIP reads a square only without spaces."""
    return _written(flat, target, "lp").partition("\n")[2].replace(" ^ 2\n", "^2\n")


@contextmanager
def _minimising(objective: Any) -> Iterator[None]:
    stated, sense = objective.expr, objective.sense
    if sense == pyo.maximize:
        objective.expr, objective.sense = -stated, pyo.minimize
    try:
        yield
    finally:
        objective.expr, objective.sense = stated, sense


def _compressed(text: str) -> bytes:
    """The stamp is the comment of gzip's header, where it can be read without unpacking."""
    packed = gzip.compress(text.encode(), compresslevel=6, mtime=0)
    has_comment = b"\x10"
    return packed[:3] + has_comment + packed[4:10] + STAMP.encode() + b"\0" + packed[10:]


def _written(flat: pyo.Block, target: Path, form: str) -> str:
    options = {"labeler": _Names(), **({"skip_objective_sense": True} if form == "mps" else {})}
    with TemporaryDirectory() as scratch:
        file = Path(scratch, f"model.{form}")
        try:
            flat.write(str(file), form, io_options=options, int_marker=form == "mps")
        except (RuntimeError, ValueError) as error:
            if "nonlinear" not in str(error):
                raise
            raise UnsupportedError(
                f"{target}: this model has terms that are neither linear nor quadratic: "
                "write an .nl file, or choose the formulation tangents"
            ) from None
        return file.read_text(encoding="utf-8")


def _nl_files(flat: pyo.Block, target: Path, comments: list[str]) -> dict[str, str]:
    """The format has comments only at the ends of lines."""
    model, rows, columns = io.StringIO(), io.StringIO(), io.StringIO()
    NLWriter().write(flat, model, rows, columns, symbolic_solver_labels=True, linear_presolve=False)
    first, _, rest = model.getvalue().partition("\n")
    return {
        target.name: f"{first.partition('#')[0]}# {' | '.join(comments)}\n{rest}",
        f"{target.stem}.row": rows.getvalue(),
        f"{target.stem}.col": columns.getvalue(),
    }


class _Names:
    """`output[Coal 1,7]` becomes `output(Coal_1,7)`. Names that then coincide get a number."""

    def __init__(self) -> None:
        self.uses: Counter[str] = Counter()

    def __call__(self, component: Any) -> str:
        name = component.getname(fully_qualified=True)
        name = re.sub(r"_pyomo_gdp_(\w+?)_reformulation", r"\1", name)
        name = name.translate(str.maketrans("[]", "()", "'\"\\"))
        name = re.sub(r"[^A-Za-z0-9(),.#]", "_", name)[:LONGEST_NAME]
        self.uses[name] += 1
        return name if self.uses[name] == 1 else f"{name}~{self.uses[name]}"
