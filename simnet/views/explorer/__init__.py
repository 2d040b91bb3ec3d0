"""The explorer: one self-contained page. Python computes all of its data, and the page only shows it."""

import json
import re
from html import escape
from importlib.resources import files
from typing import Any

from simnet.views.explorer.data import explorer_data

__all__ = ["explorer_data", "explorer_page"]


def explorer_page(data: dict[str, Any]) -> str:
    def source(name: str) -> str:
        return files(__name__).joinpath(name).read_text(encoding="utf-8")

    parts = {
        "title": escape(data["name"]),
        "style": source("page.css"),
        "script": "\n".join(map(source, ("drawing.js", "views.js", "page.js"))),
        "data": json.dumps(data, separators=(",", ":"), ensure_ascii=False).replace("<", "\\u003c"),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], source("page.html"))
