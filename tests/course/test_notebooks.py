import os
import re
from pathlib import Path

import nbformat
import pytest
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

from dispatchlab.course.exercises import EXERCISES

FOLDER = Path(__file__).parents[2] / "notebooks"
TOUR, *LESSONS = sorted(FOLDER.glob("*.ipynb"))
SOLUTIONS = [FOLDER / "solutions" / lesson.name for lesson in LESSONS]
EVERY = [TOUR, *LESSONS, *SOLUTIONS]


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: str(path.relative_to(FOLDER)))


@pytest.fixture(scope="module")
def execute(tmp_path_factory):
    """One kernel serves all, since its imports take longer than most notebooks."""
    # With no folder of kernels to search, Jupyter falls back on the running interpreter.
    kernel = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    environment = {key: value for key, value in os.environ.items() if key != "MPLBACKEND"}
    kernel.start_kernel(cwd=str(tmp_path_factory.mktemp("course")), env=environment)

    def run(path):
        notebook = read(path)
        notebook.cells.insert(0, nbformat.v4.new_code_cell("%reset -f"))
        client = NotebookClient(notebook, km=kernel, timeout=300, coalesce_streams=True)
        try:
            return client.execute()
        finally:
            client.kc.stop_channels()

    yield run
    kernel.shutdown_kernel()


def read(path):
    return nbformat.read(path, as_version=4)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def figures(notebook):
    return sum("image/png" in output.get("data", {}) for output in outputs(notebook))


def verdicts(notebook):
    printed = "".join(output.get("text", "") for output in outputs(notebook))
    return dict(re.findall(r"^Exercise (\S+): (.*)$", printed, re.MULTILINE))


def expected_verdicts(path):
    verdict = "right, well done." if path in SOLUTIONS else "not answered yet."
    return {number: verdict for number in EXERCISES if number.startswith(f"{int(path.name[:2])}.")}


def questions(path):
    return [cell.source for cell in read(path).cells if cell.source.startswith("### Exercise")]


@pytest.mark.slow
@each(EVERY)
def test_notebook_runs_and_only_solutions_pass_the_checks(path, execute):
    notebook = execute(path)
    assert verdicts(notebook) == expected_verdicts(path)
    assert figures(notebook) == figures(read(path))
    assert not [output for output in outputs(notebook) if output.get("name") == "stderr"]


@each(EVERY)
def test_notebook_is_saved_after_one_clean_run(path):
    notebook = read(path)
    counts = [cell.execution_count for cell in notebook.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    assert verdicts(notebook) == expected_verdicts(path)
    for output in outputs(notebook):
        assert output.output_type != "error" and output.get("name") != "stderr"
        text = output.get("text") or output.data["text/plain"]
        assert not re.search(r"/(home|tmp|Users)/|site-packages", text)


@each(LESSONS)
def test_lesson_has_its_parts_and_the_questions_of_its_solutions(path):
    notebook = read(path)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    parts = ["Problem", "Data", "Model", "Picture", "Sensitivity", "Exercises"]
    assert re.findall(r"^## (.*)$", prose, re.MULTILINE) == parts
    assert figures(notebook) >= 2
    assert len(questions(path)) in (3, 4)
    assert questions(path) == questions(FOLDER / "solutions" / path.name)


def test_every_exercise_is_set():
    assert [number for path in LESSONS for number in verdicts(read(path))] == list(EXERCISES)


@pytest.mark.slow
def test_links_lead_somewhere():
    for path in [FOLDER / "README.md", *EVERY]:
        for target in re.findall(r"\]\(([\w./-]+)\)", path.read_text(encoding="utf-8")):
            assert (path.parent / target).exists(), f"{path.name}: {target}"
