"""HTML from parts. Every string is escaped unless it is already `Html`."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence


class Html(str):
    """Text that is markup already."""

    __slots__ = ()


def join(parts: Iterable[str]) -> Html:
    """The parts in a row."""
    return Html("".join(part if isinstance(part, Html) else html.escape(part) for part in parts))


def tag(name: str, /, *content: str, **attributes: str | None) -> Html:
    """An element. Write ``class_`` for ``class``; an attribute that is None is left out.

    >>> print(tag("b", "1 < 2", class_="sure", title=None))
    <b class="sure">1 &lt; 2</b>
    """
    pairs = ((key.rstrip("_"), value) for key, value in attributes.items() if value is not None)
    opening = name + "".join(f' {key}="{html.escape(value)}"' for key, value in pairs)
    return Html(f"<{opening}>" + ("" if name == "img" else f"{join(content)}</{name}>"))


def table(rows: Iterable[Sequence[str]], *, header: Sequence[str] = ()) -> Html:
    """A table. Without a header, each row's first cell names it."""
    lines = [tag("tr", *(tag("th", cell) for cell in header))] if header else []
    for first, *rest in rows:
        cells = [tag("td" if header else "th", first), *(tag("td", cell) for cell in rest)]
        lines.append(tag("tr", *cells))
    return tag("table", *lines)
