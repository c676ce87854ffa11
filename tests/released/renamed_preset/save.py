"""Saves the files beside it. They were saved once, by commit 7c090b3, and must never be renewed."""

import platform
from pathlib import Path

import dispatchlab as dl

PLAN = 'cases = ["kazarlis10"]\nformulations = ["carrion-arroyo"]\nrelax = true\n'

if __name__ == "__main__":
    platform.node = lambda: "host"
    Path("plan.toml").write_text(PLAN, encoding="utf-8")
    dl.bench("plan.toml", "store")
    # These are most of the bytes, and nothing reads them.
    for suffix in ("svg", "html", "md", "tex"):
        for file in Path().glob(f"store/*.{suffix}"):
            file.unlink()
