"""The options that say how a case is read and changed, for every command that reads a case."""

from typing import Annotated, Any

from typer import BadParameter, Option

from dispatchlab.errors import InputError


def parse_demand(text: str) -> float | tuple[float, ...]:
    from dispatchlab.readers.typed_demand import typed_demand

    try:
        return typed_demand(text)
    except InputError as error:
        raise BadParameter(str(error)) from None


def reading(
    coefficients: Annotated[
        str | None, Option(metavar="ORDER", help="What columns a, b, c mean, as in c2,c1,c0.")
    ] = None,
    column: Annotated[
        list[str] | None, Option(metavar="THEIRS=OURS", help="Read your column as one of ours.")
    ] = None,
    ignore_unknown: Annotated[
        bool, Option("--ignore-unknown", help="Pass over unknown columns and tables, with a note.")
    ] = False,
    empty_cost: Annotated[
        float | None, Option(metavar="PRICE", help="The cost per MWh of a unit that has none.")
    ] = None,
    emission_cap: Annotated[
        float | None, Option(metavar="MASS", help="The most emission over the horizon.")
    ] = None,
    emission_price: Annotated[
        float | None, Option(metavar="PRICE", help="The cost of each unit of emission.")
    ] = None,
    contingencies: Annotated[
        str | None,
        Option(metavar="all|none", help="Add the outage of each line, or drop them all."),
    ] = None,
    overload_price: Annotated[
        float | None,
        Option(metavar="PRICE", help="Let ties pass their limits at this price per MWh."),
    ] = None,
    scenario: Annotated[
        str | None, Option(metavar="NAME", help="Only this scenario, as if it were certain.")
    ] = None,
) -> dict[str, Any]:
    columns: dict[str, str] = {}
    for pair in column or ():
        theirs, _, ours = pair.rpartition("=")
        if not (theirs.strip() and ours.strip()):
            raise InputError(f"--column '{pair}' must be THEIRS=OURS, as in --column Cap=p_max")
        if columns.setdefault(theirs, ours) != ours:
            raise InputError(f"--column names '{theirs}' twice")
    given: dict[str, Any] = {"coefficients": coefficients, "columns": columns or None}
    given |= {"emission_cap": emission_cap, "emission_price": emission_price}
    given |= {"contingencies": contingencies, "overload_price": overload_price}
    given |= {"scenario": scenario, "empty_cost": empty_cost}
    given = {key: value for key, value in given.items() if value is not None}
    return {**given, "ignore_unknown": True} if ignore_unknown else given
