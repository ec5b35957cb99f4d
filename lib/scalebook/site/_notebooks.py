"""Reading notebooks, and writing them in one tidy form."""

from pathlib import Path

import nbformat
from nbformat import NotebookNode

from scalebook.errors import DataError

_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
# Our tags, and the tags of Jupyter Book and nbval that each implies.
_IMPLIED_TAGS = {
    "prose": ["remove-input"],
    "solution": ["hide-cell"],
    "explorer": ["remove-cell", "nbval-ignore-output"],
}
_SOLUTION_PROMPTS = {"code_prompt_show": "Show solution", "code_prompt_hide": "Hide solution"}


def read_notebook(path: Path) -> NotebookNode:
    try:
        return nbformat.read(path, as_version=4)
    except (ValueError, nbformat.ValidationError) as error:
        raise DataError(f"{path} is not a valid notebook: {error}") from None


def notebook_text(notebook: NotebookNode) -> str:
    return nbformat.writes(notebook) + "\n"


def tidy(notebook: NotebookNode) -> NotebookNode:
    """Drop what differs between runs (times, paths, widgets), and fold cells by their tags."""
    notebook.metadata = nbformat.from_dict(_METADATA)
    notebook.nbformat_minor = 5
    for position, cell in enumerate(notebook.cells):
        cell.id = f"cell-{position}"
        tags = list(cell.metadata.get("tags", []))
        tags += [implied for tag in tags for implied in _IMPLIED_TAGS.get(tag, [])]
        metadata: dict[str, object] = {"tags": list(dict.fromkeys(tags))} if tags else {}
        if "prose" in tags:
            metadata["jupyter"] = {"source_hidden": True}
        if "solution" in tags:
            metadata["jupyter"] = {"source_hidden": True, "outputs_hidden": True}
            metadata |= {"collapsed": True, "mystnb": _SOLUTION_PROMPTS}
        cell.metadata = nbformat.from_dict(metadata)
        if "explorer" in tags:
            cell.outputs = []  # a widget needs a live kernel
    return notebook
