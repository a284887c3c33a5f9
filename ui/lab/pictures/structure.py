"""A mechanism's links and pairs as a graph, with its Assur groups."""

import cmath
import math
from dataclasses import dataclass
from itertools import pairwise

from PySide6.QtCore import QRectF

from processing.lab.structures.structure import Structure, roman
from ui.plots.canvas import LEFT, Canvas, direction
from ui.plots.panels import Drawing, Figure, notice
from ui.plots.theme import tint

_CLEAR = 25.0  # pixels from any line, at which a pin no longer seems to lie on it


@dataclass(frozen=True, eq=False)
class Graph(Drawing):
    """A mechanism's graph. The links stand on a circle, clockwise as they are attached."""

    found: Structure

    def _parts(self) -> list[tuple[str, tuple[str, ...]]]:
        found = self.found
        parts: list[tuple[str, tuple[str, ...]]] = [("Frame", (found.frame or "",))]
        parts += [("Driver", (each,)) for each in found.drivers]
        for group in found.groups:
            kind = f"dyad {group.kind}" if group.kind else f"order {group.order}"
            parts.append((f"Class {roman(group.group_class)}, {kind}", group.links))
        named = {link for _, links in parts for link in links}
        rest = dict.fromkeys(k for joint in found.chain for k in joint.links if k not in named)
        return [*parts, ("Not divided", tuple(rest))] if rest else parts

    def draw(self, canvas: Canvas, area: QRectF) -> None:
        theme, parts = canvas.theme, self._parts()
        colours = [theme.quiet, *(theme.colour(n) for n in range(len(parts) - 1))]
        links = [(link, n) for n, (_, own) in enumerate(parts) for link in own]
        middle = complex(area.left() + 0.62 * area.width(), area.center().y())
        radius = min(0.22 * area.width(), area.height() / 2 - 44)
        outward = {
            k: 1j * cmath.exp(2j * math.pi * n / len(links)) for n, (k, _) in enumerate(links)
        }
        places = {link: middle + radius * each for link, each in outward.items()}
        for joint in self.found.chain:
            ends = [places[link] for link in joint.links]
            # Off the middle, so that lines which cross there do not seem joined.
            pin = 0.58 * ends[0] + 0.42 * ends[1]
            if len(ends) > 2:
                pin = _clear_of(ends, [[places[k] for k in j.links] for j in self.found.chain])
            for line in pairwise(place for end in ends for place in (end, pin)):
                canvas.line(line, theme.edge, 1.8)
            canvas.marker(pin, "square" if joint.slides else "dot", theme.ink, 6, hollow=True)
        for link, part in links:
            canvas.circle(places[link], 15, colours[part], theme.paper)
            canvas.circle(places[link], 15, colours[part], tint(colours[part], 0.3), 2)
            canvas.text(places[link], str(part or ""), 12)
            canvas.label(places[link], link, outward[link], area, size=14, bold=True, gap=21)
        at, room = complex(area.left() + 30, area.top() + 20), 0.32 * area.width()
        step = min(30.0, (area.height() - 90) / len(parts))
        for part, (words, own) in enumerate(parts):
            canvas.circle(at, min(11, step / 2), colours[part], tint(colours[part], 0.3), 2)
            canvas.text(at, str(part or ""), 11)
            canvas.text(at + 20, f"{words}: {', '.join(own)}", 13, anchor=LEFT, room=room)
            at += 1j * step
        for words, slides in (("revolute pair", False), ("prismatic pair", True)):
            canvas.marker(at + 8j, "square" if slides else "dot", theme.ink, 6, hollow=True)
            canvas.text(at + 20 + 8j, words, 13, theme.quiet, anchor=LEFT)
            at += 24j


def _clear_of(ends: list[complex], joints: list[list[complex]]) -> complex:
    """A place between several links that no other pair's line runs through."""
    centre, lines = sum(ends) / len(ends), [each for each in joints if len(each) == 2]

    def room(place: complex) -> float:
        away = (abs(((place - a) / direction(b - a)).imag) for a, b in lines)
        return min([_CLEAR, *away])

    return max((centre, *(0.6 * centre + 0.4 * end for end in ends)), key=room)


def structure_figure(found: Structure) -> Figure:
    """A planar mechanism's graph, or else a notice."""
    if not found.chain:
        return notice(f"Mobility {found.formula}", "Only a planar mechanism's pairs are drawn.")
    caption = f"Mobility {found.formula.replace('*', '·')}."
    if found.mechanism_class:
        caption += f" Class {roman(found.mechanism_class)}."
    return Figure([[Graph(found)]], [1.4], caption)
