"""dispatchlab check"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from dispatchlab.cli import arguments as given
from dispatchlab.cli.destination import tell
from dispatchlab.cli.output import parse_slots, print_json, working
from dispatchlab.errors import InputError

DEFAULT_FOLDER = "fault"


def check(
    component: Annotated[
        str,
        Argument(help="file.py:function, module:function, or a built-in name.", show_default=False),
    ],
    slot: Annotated[
        list[str] | None,
        Option(
            "--slot",
            metavar="SLOT",
            help="The component's slot. Repeat it as KEY=VALUE for a companion in another.",
        ),
    ] = None,
    formulation: Annotated[
        str | None, Option(metavar="NAME", help="Take the companions from this preset.")
    ] = None,
    cases: Annotated[
        int | None,
        Option(metavar="N", help="How many to try; else 90 for a slot of one unit, or 24."),
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="Draw other cases and prices.")] = 0,
    tightness: Annotated[bool, Option(help="Compare its LP bound with the others'.")] = True,
    time_limit: Annotated[float, Option(metavar="S", help="For the whole check.")] = 120.0,
    as_json: given.Json = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help=f"Save a fault here; else in {DEFAULT_FOLDER}.")
    ] = None,
) -> None:
    """Look for a schedule that a component wrongly cuts off or lets in, and say how tight it is."""
    from dispatchlab import referee
    from dispatchlab.referee.saving import REPORT_FILE, free_folder, require_room, saved

    own = list(dict.fromkeys(word for word in slot or () if "=" not in word))
    if len(own) > 1:
        raise InputError(f"--slot names {' and '.join(own)}: give one, and any other as KEY=VALUE")
    if out is not None:
        require_room(out)
    with working() as show:
        verdict = referee.check(
            component,
            own[0] if own else None,
            formulation=formulation,
            slots=parse_slots([word for word in slot or () if "=" in word]),
            cases=cases,
            seed=seed,
            tightness=tightness,
            time_limit=time_limit,
            progress=show,
        )
    try:
        verdict = saved(verdict, out or free_folder(DEFAULT_FOLDER))
    except InputError:
        # A folder that cannot be written must not lose the finding.
        if not as_json:
            print(verdict)
        raise
    print_json(verdict.to_dict()) if as_json else print(verdict)
    if out is not None and verdict.fault is None and (out / REPORT_FILE).exists():
        tell(f"{out} keeps the fault of an earlier check, as this one found none.")
    raise Exit(0 if verdict.passed else 1)
