"""Finds the format of a file.

`all_formats` collects the formats from the modules under `simnet.files.formats`. `format_of` takes the one that the
user names, or else asks each how well the file fits it. The readers of topologies, demands and routes all start here.
"""

import pkgutil
from functools import cache
from importlib import import_module

from simnet.errors import InputError, SettingError, suggestion
from simnet.files import formats
from simnet.files.formats import Fit, Format
from simnet.files.text.document import Document

_OPTIONS_OF_EVERY_FORMAT = {"network": ("columns", "length_unit", "rows"), "demands": ("amount_unit",), "routes": ()}


@cache
def all_formats() -> list[Format]:
    """Every format, in the alphabetical order of its module's name, whichever folder holds the module."""
    modules = []
    for folder in pkgutil.iter_modules(formats.__path__):
        package = import_module(f"{formats.__name__}.{folder.name}")
        modules += [(module.name, package.__name__) for module in pkgutil.iter_modules(package.__path__)]
    found: list[Format] = []
    for module_name, package_name in sorted(modules):
        found += import_module(f"{package_name}.{module_name}").FORMATS
    return found


def format_of(document: Document) -> Format:
    """The format that the options name, or else the one that fits best. It has a reader for `document.wanted`.

    Options that the format has no use for get a note.
    """
    options = document.options
    wanted = document.wanted
    readable = {candidate.name: candidate for candidate in all_formats() if candidate.has_reader_for(wanted)}
    names = ", ".join(readable)
    if options.format is not None and options.format not in readable:
        advice = suggestion(options.format, readable, f"Use one of: {names}.")
        raise SettingError(
            f"{options.section}.format", f"'{options.format}' is not a format for the {wanted}. {advice}"
        )
    found = readable[options.format] if options.format else _recognise(document, list(readable.values()))

    remedy = f"{found.advice}. For the {wanted}, simnet reads: {names}."
    if not (found.network or found.demands or found.routes):
        raise InputError(f"This is {found.title}. This format is not read. {remedy}")
    if not found.has_reader_for(wanted):
        raise InputError(f"This is {found.title}, from which simnet reads no {wanted}. {remedy}")

    used_options = ["format", *found.extra_options, *_OPTIONS_OF_EVERY_FORMAT[wanted]]
    if document.kind == "workbook":
        used_options.append("sheet")
    document.place.notes += options.no_effect(f"this file ({found.title})", used=used_options)
    return found


def _recognise(document: Document, readable: list[Format]) -> Format:
    """The format that the content fits best. Of the tabular formats, only the `readable` ones are tried."""
    # A signature counts even if its format cannot give what is wanted, so that the refusal can name the format.
    with_signature = [candidate for candidate in all_formats() if not candidate.tabular]
    tabular = [candidate for candidate in readable if candidate.tabular and document.has_table]
    found = _best_fit(document, with_signature) or _best_fit(document, tabular)
    if found:
        return found
    advice = f"Save it in one of these formats: {', '.join(candidate.name for candidate in readable)}."
    if document.kind == "XML":
        raise InputError(f"This XML starts with <{document.root_tag}>; a saved web page will not do. {advice}")
    raise InputError(f"This {document.kind} is in no format that simnet reads as the {document.wanted}. {advice}")


def _best_fit(document: Document, candidates: list[Format]) -> Format | None:
    """The candidate that fits best, or None if none fits. A tie is refused."""
    fits = [Fit(candidate.fit(document)) for candidate in candidates]
    document.place.line = None
    best_fit = max(fits, default=Fit.NO)
    if best_fit == Fit.NO:
        return None
    best = [candidate for candidate, fit in zip(candidates, fits, strict=True) if fit == best_fit]
    if len(best) > 1:
        titles = " or ".join(candidate.title for candidate in best)
        settings = " or ".join(document.options.setting("format", candidate.name) for candidate in best)
        raise InputError(f"This could be {titles}. Set {settings}.")
    return best[0]
