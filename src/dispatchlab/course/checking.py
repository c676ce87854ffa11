"""Tell a student whether an answer is right."""

from dispatchlab.course.exercises import EXERCISES
from dispatchlab.errors import InputError, suggestion


def check(number: str, answer: object) -> None:
    """Print the verdict on an answer to the exercise, such as "1.2". `...` is no answer yet."""
    if number not in EXERCISES:
        raise InputError(f"no exercise {number!r}; {suggestion(str(number), EXERCISES)}")
    judge, hint = EXERCISES[number]
    if answer is ... or answer is None:
        print(f"Exercise {number}: not answered yet.")
    elif objection := judge(answer):
        print(f"Exercise {number}: not quite. {objection}\nHint: {hint}")
    else:
        print(f"Exercise {number}: right, well done.")
