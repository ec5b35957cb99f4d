"""Putting the panel in each chapter's page, above the section that it stands in for."""

import functools
import html
import json
import multiprocessing
import os
import re
import sys
import threading
import zlib
from concurrent.futures import Future, ProcessPoolExecutor
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from scalebook import papers
from scalebook.site import _source
from scalebook.site._browser._settings import WITHOUT_PANEL
from scalebook.site._tools import NOTICE

_PANEL = Path(__file__).with_name("panel")
_FOLDER = "live"  # in _static
_MARK = 'class="scalebook-live '
_TAGS = {"tag_parameters", "tag_counterfactual"}
_STORED = """<details class="scalebook-stored">
<summary>This section in Python, to run in JupyterLab{}</summary>"""
_NO_SCRIPT = """<noscript><p>Solving the model on this page needs JavaScript. The baseline's
results are in the fold below.</p></noscript>"""
_jobs: dict[str, Future[tuple[str, str]]] = {}


def _made(chapter: str, notebook: Path) -> tuple[str, str]:
    """The model's script, and the panel's description as JSON that is safe inside a page."""
    from scalebook.site._browser._description import describe
    from scalebook.site._browser.translator import Untranslatable, translate

    try:
        script = translate(chapter)
    except Untranslatable as error:
        raise RuntimeError(str(error)) from None  # a plain error crosses between processes
    text = json.dumps(describe(chapter, notebook), separators=(",", ":"), allow_nan=False)
    return script, text.replace("<", r"\u003c")


@functools.cache
def _helper() -> ProcessPoolExecutor:
    """Another process translates and solves while Sphinx reads the remaining pages."""
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _end_with_parent)


def _end_with_parent() -> None:
    """If Sphinx were killed, its helper would wait for work for ever."""

    def watch() -> None:
        multiprocessing.parent_process().join()  # type: ignore[union-attr]
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _section(app: Sphinx, page: str, doctree: nodes.document) -> nodes.Element | None:
    """The section that holds the cells tagged `parameters` and `counterfactual`, if it gets one."""
    folder, _, chapter = page.rpartition("/")
    is_wanted = folder == "book" and chapter in papers.chapters() and chapter not in WITHOUT_PANEL
    if is_wanted and _source.is_site(app.config) and app.builder.format == "html":
        for section in doctree.findall(nodes.section):
            if set().union(*map(_tags, section.children)) == _TAGS:
                return section
    return None


def _tags(node: nodes.Node) -> set[str]:
    return _TAGS.intersection(node["classes"]) if isinstance(node, nodes.container) else set()


def _job(app: Sphinx, page: str) -> Future[tuple[str, str]]:
    if page not in _jobs:
        _jobs[page] = _helper().submit(_made, Path(page).name, Path(app.env.doc2path(page)))
    return _jobs[page]


def _begin(app: Sphinx, doctree: nodes.document) -> None:
    if _section(app, app.env.docname, doctree) is not None:
        app.env.note_reread()  # the model may change while the notebook does not
        if app.parallel <= 1:
            _job(app, app.env.docname)


def _place(app: Sphinx, doctree: nodes.document, page: str) -> None:
    if (section := _section(app, page, doctree)) is None:
        return
    chapter = Path(page).name
    # The fold ends with the last tagged cell, or with the subsection that holds it.
    *_, last = (x for x in section.children if any(map(_tags, x.findall())))
    # The instructions tell the reader to edit cells: a paragraph, and perhaps its command.
    for kind in (nodes.paragraph, nodes.literal_block):
        if isinstance(section[1], kind):
            del section[1]
    try:
        script, description = _job(app, page).result()
    except Exception as error:  # whatever the cause, the book is still worth building
        print(f"{NOTICE}{chapter} has no live panel.", *str(error).split(), file=sys.stderr)
        _path(app, f"{chapter}.js").unlink(missing_ok=True)
        section.insert(1, _raw(_notice(chapter, str(error))))
        return
    finally:
        _jobs.pop(page, None)
    source = "../_static/" + _write(app, f"{chapter}.js", script)
    source += f"?v={zlib.crc32(script.encode()):08x}"  # or a browser might keep an older one
    panel = (
        f'<div {_MARK}mathjax_ignore tex2jax_ignore" data-model="{source}">{_NO_SCRIPT}'
        f'<script type="application/json">{description}</script></div>'
    )
    end = section.index(last) + 1
    titles = [x[0].astext() for x in section[:end] if isinstance(x, nodes.section)]
    also = "".join(f", and “{html.escape(title)}”" for title in titles)
    section.insert(end, _raw("</details>"))
    section.insert(1, _raw(panel + _STORED.format(also)))


def _notice(chapter: str, cause: str) -> str:
    return (
        '<div class="admonition note scalebook-notice mathjax_ignore">'
        '<p class="admonition-title">These results are stored</p>'
        f"<p>This model cannot be solved on the page. {html.escape(cause)}</p>"
        f"<p>To try other values, run <code>scalebook lab {chapter}</code>.</p></div>"
    )


def _raw(markup: str) -> nodes.raw:
    return nodes.raw(text=markup, format="html")


def _path(app: Sphinx, name: str) -> Path:
    return Path(app.outdir, "_static", _FOLDER, name)


def _write(app: Sphinx, name: str, text: str) -> str:
    _path(app, name).parent.mkdir(parents=True, exist_ok=True)
    _path(app, name).write_text(text, encoding="utf-8", newline="\n")
    return f"{_FOLDER}/{name}"


def _joined(suffix: str) -> str:
    return "\n".join(x.read_text(encoding="utf-8") for x in sorted(_PANEL.glob(f"[!.]*.{suffix}")))


def _bundle() -> str:
    """The panel's modules as one classic script, since a page on disk may load no module."""
    code = re.sub(r"^import [^;]*;\n|^export ", "", _joined("js"), flags=re.M)
    return f'(() => {{\n"use strict";\n{code}\nstartPanel();\n}})();\n'


def _add_files(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    if doctree is not None and f"<div {_MARK}" in context.get("body", ""):
        app.add_js_file(_write(app, "live-panel.js", _bundle()), loading_method="defer")
        app.add_css_file(_write(app, "live-panel.css", _joined("css")), priority=910)


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _begin)
    app.connect("doctree-resolved", _place)
    app.connect("html-page-context", _add_files, priority=800)
