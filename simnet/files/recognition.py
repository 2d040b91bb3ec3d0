"""Which format a file is in."""

import pkgutil
from functools import cache
from importlib import import_module

from simnet.errors import InputError, suggestion
from simnet.files import formats
from simnet.files.formats import Format
from simnet.files.text.document import Document

_OF_EVERY_NETWORK = ("columns", "length_unit", "rows")
_LISTED = "docs/reference/formats.md lists the formats."


@cache
def all_formats() -> list[Format]:
    modules = (import_module(f"{formats.__name__}.{found.name}") for found in pkgutil.iter_modules(formats.__path__))
    return [one for module in modules for one in module.FORMATS]


def format_of(document: Document) -> Format:
    """The format that the options name, or else the one that fits best. Options that it has no use for are noted."""
    options, wanted = document.options, document.wanted
    able = {one.name: one for one in all_formats() if getattr(one, wanted)}
    if options.format is not None and options.format not in able:
        advice = suggestion(options.format, able, f"Use one of: {', '.join(able)}.")
        raise InputError(f"{options.section}.format: '{options.format}' is not a format for the {wanted}. {advice}")
    found = able[options.format] if options.format else _recognised(document, list(able.values()))
    read = f"For the {wanted}, simnet reads: {', '.join(able)}; see docs/reference/formats.md."
    if not (found.network or found.demands or found.routes):
        raise InputError(f"This is {found.title}. This format is not read. {found.advice}. {read}")
    if not getattr(found, wanted):
        raise InputError(f"This is {found.title}, from which simnet reads no {wanted}. {found.advice}. {read}")
    used = [
        "format",
        *found.takes,
        *_OF_EVERY_NETWORK * (wanted == "network"),
        *["amount_unit"] * (wanted == "demands"),
        *["sheet"] * (document.kind == "workbook"),
    ]
    document.place.notes += options.no_effect(f"this file ({found.title})", but=used)
    return found


def _recognised(document: Document, able: list[Format]) -> Format:
    marked = [one for one in all_formats() if not one.tabular]
    tabular = [one for one in able if one.tabular and document.has_table]
    for candidates in (marked, tabular):
        fits = [int(one.fit(document)) for one in candidates]
        best = [one for one, fit in zip(candidates, fits, strict=True) if 0 < fit == max(fits)]
        document.place.line = None
        if len(best) > 1:
            settings = (document.options.setting("format", one.name) for one in best)
            raise InputError(f"This could be {' or '.join(one.title for one in best)}. Set {' or '.join(settings)}.")
        if best:
            return best[0]
    if document.kind == "XML":
        raise InputError(f"This XML starts with <{document.root_tag}>; a saved web page will not do. {_LISTED}")
    raise InputError(f"This {document.kind} is in no format that simnet reads as the {document.wanted}. {_LISTED}")
