"""The parts of a report, as HTML for Qt's rich text. Sizes are in pixels of 1/96 inch."""

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ui.plots.panels import Drawing
from ui.plots.theme import LIGHT
from ui.text.printable import printable

STYLE = f"""
p, td, th {{ color: {LIGHT.ink}; white-space: pre-wrap; }}
p {{ margin: 2px 0; }}
b, th, h4 {{ font-weight: 600; }}
h4 {{ color: {LIGHT.accent}; font-size: 13px; margin: 11px 0 5px 0; }}
table {{ border-collapse: collapse; margin-bottom: 4px; }}
th {{ background-color: {LIGHT.raised}; text-align: left; }}
th, .cell {{ padding: 2px 5px; border-bottom: 1px solid {LIGHT.grid}; }}
.quiet {{ color: {LIGHT.quiet}; }}
.title {{ font-size: 24px; font-weight: 600; }}
.masthead {{ border-bottom: 2px solid {LIGHT.accent}; vertical-align: bottom; }}
.warning {{ background-color: #f3eee5; border: 1px solid {LIGHT.caution}; padding: 3px 8px; }}
.line {{ color: {LIGHT.quiet}; border-top: 1px solid {LIGHT.edge}; }}
"""
# Lines break only between words: half an angle would read as another angle. No number is so long.
_LONG_WORD = re.compile(r"\S{20}(?=\S)")
_LONGEST_ITEM = 32  # characters; a longer item in a list may be broken between its words


@dataclass(frozen=True)
class Markup:
    """A part of the page. Only this module makes one, so users' text is always escaped."""

    html: str


@dataclass(frozen=True)
class Pictures:
    """Drawings side by side. They are lettered for a screen, so ``zoom`` makes them smaller."""

    drawings: Sequence[Drawing]
    height: float
    zoom: float = 0.72


Block = Markup | Pictures


def _text(text: str) -> str:
    return html.escape(_LONG_WORD.sub("\\g<0>\N{ZERO WIDTH SPACE}", printable(text)))


def _table(*rows: str, style: str = "") -> Markup:
    return Markup(f'<table width="100%" style="{style}">{"".join(rows)}</table>')


def masthead(title: str, issuer: str) -> Markup:
    left = f'<td class="masthead title" width="50%">{_text(title)}</td>'
    right = f'<td class="masthead" width="50%" align="right"><b>{_text(issuer)}</b></td>'
    return _table(f"<tr>{left}{right}</tr>", style="margin-bottom: 8px")


def heading(text: str) -> Markup:
    return Markup(f"<h4>{_text(text)}</h4>")


def paragraph(text: str) -> Markup:
    return Markup(f"<p>{_text(text)}</p>")


def warning(text: str) -> Markup:
    return _table(f'<tr><td class="warning">{_text(text)}</td></tr>')


def facts(pairs: Sequence[tuple[str, str]]) -> Markup:
    """Names and values, in two columns."""
    cell = '<td class="quiet" width="15%">{}</td><td width="35%"><b>{}</b></td>'
    cells = [cell.format(_text(name), _text(value)) for name, value in pairs]
    return _table(*(f"<tr>{''.join(cells[n : n + 2])}</tr>" for n in range(0, len(cells), 2)))


def table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> Markup:
    """A table whose headings come again on a new page."""

    def cell(text: str) -> str:
        items = [_text(item) for item in text.split("; ")]
        if len(items) > 1:  # a list breaks between its items, so that no angle loses its mass
            items = [i if len(i) > _LONGEST_ITEM else i.replace(" ", "&nbsp;") for i in items]
        return f'<td class="cell">{"; ".join(items)}</td>'

    head = "".join(f"<th>{_text(each)}</th>" for each in headings)
    body = (f"<tr>{''.join(map(cell, row))}</tr>" for row in rows)
    return _table(f"<thead><tr>{head}</tr></thead>", *body)


def signatures(names: Sequence[str]) -> Markup:
    cells = (f'<td class="line" width="30%">{_text(name)}</td><td></td>' for name in names)
    return _table(f"<tr>{''.join(cells)}</tr>", style="margin-top: 40px")
