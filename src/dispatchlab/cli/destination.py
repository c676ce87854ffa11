"""Where a command writes: what is refused before the work, and what is said of it afterwards."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from typer import Exit

from dispatchlab.errors import InputError
from dispatchlab.printing import printable

Input = str | Path | None


@contextmanager
def writing_to(out: Path | None, name: str, *inputs: Input) -> Iterator[None]:
    """Around the work for the output `name`. A folder is refused now, not after a long solve."""
    if out is None:
        yield
        return
    from dispatchlab.readers.case_folders import refuse_case_folder
    from dispatchlab.readers.files import check_directory, own_files
    from dispatchlab.results.report.folder import kind_of, names_of, other_output

    kind = kind_of(name)
    check_directory(out, (), kind=kind)
    refuse_own_input(out, kind, *inputs)
    refuse_case_folder(out, kind, paths_of(*inputs))
    if other := other_output(out, name):
        raise InputError(f"{out}: holds another command's output ({other}): write elsewhere")
    check_directory(out, names_of(name), kind=kind)
    try:
        yield
    except BaseException:
        if own_files(out, kind):
            tell(f"{out} keeps the results of an earlier run, as this one ended without any.")
        raise


def paths_of(*inputs: Input) -> list[Path]:
    """What is read from this machine's files, resolved. A case.toml stands for its folder."""
    from dispatchlab.instances import folders
    from dispatchlab.readers.scaled_names import origin

    paths = []
    for given in filter(None, inputs):
        given = origin(given) if isinstance(given, str) else given
        built_in = folders().get(given) if isinstance(given, str) else None
        # Unlike those of Path, these functions take any text.
        path = Path(os.path.realpath(built_in or os.path.expanduser(given)))  # noqa: PTH111
        paths.append(path.parent if path.name.casefold() == "case.toml" else path)
    return paths


def is_replaced(out: Path, kind: str, *inputs: Input) -> bool:
    """Would writing to `out` replace a file that is read?"""
    from dispatchlab.readers.files import own_files

    own = own_files(folder := out.resolve(), kind)
    return bool(own) and not {folder, *(folder / n for n in own)}.isdisjoint(paths_of(*inputs))


def refuse_own_input(out: Path, kind: str, *inputs: Input) -> None:
    for given in inputs:
        if is_replaced(out, kind, given):
            raise InputError(
                f"{given}: is read by this command, and writing to {out} would replace it: "
                "write elsewhere"
            )


def tell_where(out: Path, place: Path, interrupted: bool) -> None:
    """The exit status is 0 only if `out` holds this run."""
    if place != out:
        cause = "was interrupted" if interrupted else "has no verified schedule"
        tell(
            f"{out} keeps the results of an earlier run, as this one {cause}. "
            f"What it has is in {place}."
        )
        raise Exit(1)


def tell(note: str) -> None:
    print(f"note: {printable(note)}", file=sys.stderr)
