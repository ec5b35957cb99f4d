"""The Sphinx extension: our outputs, our styles, and scripts only on pages that need them."""

import html
import json
import os
from pathlib import Path
from typing import Any

from docutils import nodes
from myst_nb.core.render import MimeData, NbElementRenderer
from sphinx.application import Sphinx

from scalebook._files import Receipt, checksum
from scalebook._version import __version__
from scalebook.site import _buttons, _downloads, _links, _reference, _search, _source
from scalebook.site._browser import _hook as _live_panel
from scalebook.site._page import CHART_MARK, CHART_SCRIPTS, STATIC
from scalebook.site._publish import RECEIPT, site_files

# An environment variable: the folder in which `build` has put the pages that it recomputed.
RECOMPUTED = "_SCALEBOOK_RECOMPUTED"
LEDGER_MARK = 'class="scalebook-ledger '


class OutputRenderer:
    """A myst-nb plugin: draws slider charts, keeps alt text, and hides the result record.

    myst-nb loads it for every project, so it acts only in those that list this extension.
    """

    @staticmethod
    def handle_mime(
        renderer: NbElementRenderer, data: MimeData, inline: bool
    ) -> list[nodes.Element] | None:
        environment = getattr(renderer.renderer.document.settings, "env", None)
        if environment is None or __name__ not in environment.config.extensions:
            return None
        chart, record = _own_mime_types()
        if data.mime_type == record:
            return []
        if data.mime_type == chart:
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


def _own_mime_types() -> tuple[str, str]:
    # Imported late, to spare other projects the time.
    from scalebook.display._output import VEGA_MIME
    from scalebook.papers._record import RESULT_MIME

    return VEGA_MIME, RESULT_MIME


def _configure(app: Sphinx, config: Any) -> None:
    config.html_static_path = [*config.html_static_path, str(STATIC)]
    ours = [("*", mime, 1) for mime in _own_mime_types()]
    config.nb_mime_priority_overrides = [*ours, *config.nb_mime_priority_overrides]
    if getattr(config, "external_toc_exclude_missing", False):
        from scalebook.site._contents import source_patterns

        # Jupyter Book's own search for unlisted files finds none if the path holds brackets.
        suffixes = list(config.source_suffix)
        config.include_patterns = source_patterns(config.external_site_map, suffixes)


def _use_recomputed(app: Sphinx, page: str, source: list[str]) -> None:
    path = app.env.doc2path(page)
    if RECOMPUTED in os.environ:
        recomputed = Path(os.environ[RECOMPUTED], app.env.doc2path(page, False))
        if recomputed.is_file():
            source[0] = recomputed.read_text(encoding="utf-8")
            # myst-nb picks a reader by the end of the path, and a text notebook's is wrong here.
            settings = app.env.mystnb_config  # type: ignore[attr-defined]
            reader = ("nbformat.reads", {"as_version": 4}, False)
            settings.custom_formats = {**settings.custom_formats, str(Path(path)): reader}


def _keep_receipt(app: Sphinx, config: Any) -> None:
    """List what plain Jupyter Book writes, or `build` would take it for the reader's edits."""
    if RECOMPUTED in os.environ or "jupyter_book" not in config.extensions:
        return
    site = Path(app.outdir)
    receipt = Receipt(site / RECEIPT)
    before = {path: checksum(path.read_bytes()) for path in site_files(site)}

    def record(app: Sphinx, error: Exception | None) -> None:
        contents = {path: path.read_bytes() for path in site_files(site)}
        changed = {path for path in contents if before.get(path) != checksum(contents[path])}
        ours = changed | set(filter(receipt.vouches_for, contents))
        receipt.write({path: contents[path] for path in ours})

    if site.name == "html" and (receipt.files() or not before):
        app.connect("build-finished", record, priority=999)


def _show_version(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    footer = context.get("theme_extra_footer") or ""
    context["theme_extra_footer"] = f"{footer}<p>Made with scalebook {__version__}.</p>"


def _choose_scripts(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    if CHART_MARK in context.get("body", ""):
        for script in CHART_SCRIPTS:
            app.add_js_file(script, loading_method="defer")
    if LEDGER_MARK in context.get("body", ""):
        app.add_js_file("scorecard.js", loading_method="defer")
        app.add_css_file("scorecard.css", priority=910)
    # Jupyter Book adds Thebe twice, which throws on every page, and we do not use it.
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes}".lower()
    ]


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("config-inited", _configure, priority=950)  # after the contents are read
    app.connect("config-inited", _keep_receipt)
    app.connect("source-read", _use_recomputed, priority=0)
    app.connect("html-page-context", _show_version)
    app.connect("html-page-context", _choose_scripts, priority=900)
    for part in (_buttons, _downloads, _links, _live_panel, _reference, _search, _source):
        part.setup(app)
    app.add_js_file("drawer.js", loading_method="defer")
    app.add_css_file("scalebook.css", priority=900)
    return {"version": __version__, "parallel_read_safe": True, "parallel_write_safe": True}
