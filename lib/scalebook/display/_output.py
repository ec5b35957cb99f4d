"""Sending one output to the notebook."""

from typing import Any

VEGA_MIME = "application/vnd.vegalite.v5+json"


def emit(bundle: dict[str, Any], metadata: dict[str, Any] | None = None) -> None:
    """Display a mapping of mime types to content."""
    from IPython.display import display

    display(bundle, raw=True, metadata=metadata)
