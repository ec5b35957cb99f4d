"""Executing the notebooks and building the site. The commands are the public way in."""

import sys

# nbformat imports jsonschema, which spends seconds compiling an optional grammar for IRIs if that
# package is present. Notebooks hold no IRIs, so we hide it while jsonschema loads.
if "jsonschema" not in sys.modules and "rfc3987_syntax" not in sys.modules:
    sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]
    try:
        import jsonschema  # noqa: F401
    finally:
        del sys.modules["rfc3987_syntax"]
