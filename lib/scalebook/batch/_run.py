"""One chapter, run through papermill with other parameters."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from scalebook import papers
from scalebook._files import require_writable_folder, write_files
from scalebook._paths import notebook_path
from scalebook.batch._options import require_files
from scalebook.core import BaseParameters
from scalebook.errors import ParameterError, RunError
from scalebook.papers._record import RESULT_MIME


def run(chapter: str, parameters: BaseParameters, output: str | Path) -> dict[str, Any]:
    """Write <chapter>.ipynb, <chapter>.html and results.json to `output`; return the last.

    Nothing is written unless all three have been made.
    """
    if not isinstance(parameters, papers.load(chapter).Parameters):
        raise ParameterError(f"These are not parameters of {chapter}.")
    folder = Path(output)
    require_files(parameters)
    require_writable_folder(folder)
    files = run_in_memory(chapter, parameters, progress=True)
    write_files({folder / name: text for name, text in files.items()})
    return json.loads(files["results.json"])


def run_in_memory(
    chapter: str,
    parameters: BaseParameters,
    progress: bool = False,
    threads: int | None = None,
    redact: Callable[[str], str] = str,
) -> dict[str, str]:
    """The text of a run's three files, by name. `redact` rewrites whatever the cells print."""
    from scalebook.site._execute import execute
    from scalebook.site._notebooks import notebook_text, read_notebook
    from scalebook.site._standalone import standalone_page

    notebook = execute(
        read_notebook(notebook_path(chapter)),
        name=chapter,
        parameters=parameters.to_dict(),
        progress=progress,
        threads=threads,
    )
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    for output in outputs:
        if output.output_type == "stream":
            output.text = redact(output.text)
    records = [out["data"][RESULT_MIME] for out in outputs if RESULT_MIME in out.get("data", {})]
    if not records:
        raise RunError(f"The notebook of {chapter} never calls show_counterfactual.")
    return {
        f"{chapter}.ipynb": notebook_text(notebook),
        f"{chapter}.html": standalone_page(notebook, chapter),
        "results.json": json.dumps(records[-1], indent=2) + "\n",
    }
