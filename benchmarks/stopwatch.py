"""Runs a command for at most so many seconds, and adds a line of JSON to what it prints.

A process's peak memory starts from its parent's. This one is small, whatever a benchmark holds.
"""

import json
import resource
import subprocess
import sys
import threading
from time import perf_counter


def main(kill_after: float, command: list[str]) -> None:
    started = perf_counter()
    process = subprocess.Popen(command)
    # A wait with a timeout polls, and so would end late.
    killer = threading.Timer(kill_after, process.kill)
    killer.daemon = True
    killer.start()
    process.wait()
    seconds = perf_counter() - started
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"\n{json.dumps([seconds, megabytes, process.returncode])}")


if __name__ == "__main__":
    main(float(sys.argv[1]), sys.argv[2:])
