"""What the head of a report says of emission."""

from dispatchlab.results.report.digits import precise
from dispatchlab.results.result import Result


def is_cleanest(result: Result) -> bool:
    """Whether emission was minimised, so that the proof is of it, and not of the cost."""
    if result.emission is None or result.bound is not None:
        return False
    return result.emission_bound is not None or result.objective == result.emission


def emission_facts(result: Result) -> tuple[dict[str, str], dict[str, str]]:
    """Those that come before the cost, and those that come after its gap."""
    case = result.case
    proof = {"emission": precise(result.emission), "emission bound": precise(result.emission_bound)}
    money, shadow = f" {case.currency}".rstrip(), precise(result.emission_shadow_price)
    policy = {
        "emission cap": precise(case.emission_cap),
        "shadow price": shadow and f"{shadow}{money} for a unit of the cap",
        "emission price": f"{precise(case.emission_price)}{money}" if case.emission_price else "",
    }
    return (proof, policy) if is_cleanest(result) else ({}, proof | policy)
