"""The Sphinx extension: our outputs, our styles, and scripts only on pages that need them."""

import html
import json
from pathlib import Path
from typing import Any, ClassVar

from docutils import nodes
from myst_nb.core.render import MimeData, NbElementRenderer
from sphinx.application import Sphinx

from scalebook._version import __version__
from scalebook.display._output import VEGA_MIME
from scalebook.papers._record import RESULT_MIME

STATIC = Path(__file__).parent / "static"
CHART_MARK = 'class="scalebook-chart"'
CHART_SCRIPTS = (
    "vendor/vega.min.js",
    "vendor/vega-lite.min.js",
    "vendor/vega-embed.min.js",
    "charts.js",
)


class OutputRenderer:
    """A myst-nb plugin: draws slider charts, keeps alt text, and hides the result record."""

    mime_priority_overrides: ClassVar = [("*", VEGA_MIME, 1), ("*", RESULT_MIME, 1)]

    @staticmethod
    def handle_mime(
        renderer: NbElementRenderer, data: MimeData, inline: bool
    ) -> list[nodes.Element] | None:
        if data.mime_type == RESULT_MIME:
            return []
        if data.mime_type == VEGA_MIME:
            spec = html.escape(json.dumps(data.content, separators=(",", ":")))
            fallback = "<noscript>This chart needs JavaScript.</noscript>"
            markup = f'<div {CHART_MARK} data-spec="{spec}">{fallback}</div>'
            return [nodes.raw(text=markup, format="html")]
        if alt := data.output_metadata.get(data.mime_type, {}).get("alt"):
            (image,) = renderer.render_image(data)
            image["alt"] = alt
            image["classes"].append("scalebook-figure")
            return [image]
        return None


def _add_static_folder(app: Sphinx, config: Any) -> None:
    config.html_static_path.append(str(STATIC))


def _choose_scripts(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    if CHART_MARK in context.get("body", ""):
        for script in CHART_SCRIPTS:
            app.add_js_file(script, loading_method="defer")
    # Jupyter Book adds Thebe twice, which throws on every page, and we do not use it.
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes}".lower()
    ]


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("config-inited", _add_static_folder)
    app.connect("html-page-context", _choose_scripts, priority=900)
    app.add_css_file("scalebook.css", priority=900)
    return {"version": __version__, "parallel_read_safe": True, "parallel_write_safe": True}
