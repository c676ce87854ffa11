"""The right answers of the lesson on uncertainty."""

from dispatchlab.api import solve
from dispatchlab.case import Case
from dispatchlab.case.scenarios import probabilities
from dispatchlab.course.data import weather_front
from dispatchlab.readers.sources import load
from dispatchlab.studies.verification import verify_schedule


def saving_from_fast_start(unit: str) -> float:
    return _cost(weather_front()) - _cost(weather_front().with_unit(unit, fast_start=1))


def value_of_foresight(shed_price: float) -> float:
    case = load(weather_front(), shed_price=shed_price)
    return _cost(case) - sum(p * _cost(case.scenario(s)) for s, p in probabilities(case).items())


def cost_if_wind_arrives(hour: int) -> float:
    tried = verify_schedule(weather_front({"actual": (hour, 1)}), solve(weather_front()))
    return float(tried.to_dict()["cost"])


def _cost(case: Case) -> float:
    return float(solve(case).to_dict()["cost"])
