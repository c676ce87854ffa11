"""dispatchlab demo"""

from dispatchlab.cli import arguments as given
from dispatchlab.cli.output import print_all, print_json
from dispatchlab.cli.reproduce import proving


def demo(as_json: given.Json = False) -> None:
    """Solve the papers' test systems: the proven optimum, CCF and the printed figure."""
    from dispatchlab.results.report.folder import records
    from dispatchlab.studies import reproduce as study
    from dispatchlab.studies.reproduce.terminal import show_demo

    with proving("solving") as track:
        rows = records(study.demo(track))
    print_json(rows) if as_json else print_all(show_demo(rows))
