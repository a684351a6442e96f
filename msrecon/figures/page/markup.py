"""HTML from parts. Every string is escaped unless it is already `Html`."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence

_EMPTY = ("img", "input", "meta")


class Html(str):
    """Text that is markup already."""

    __slots__ = ()


def join(parts: Iterable[str]) -> Html:
    """The parts in a row."""
    return Html("".join(part if isinstance(part, Html) else html.escape(part) for part in parts))


def tag(name: str, /, *content: str, **attributes: str | None) -> Html:
    """An element. Write ``class_`` for ``class`` and ``data_x`` for ``data-x``. None is left out.

    >>> print(tag("b", "1 < 2", class_="sure", title=None))
    <b class="sure">1 &lt; 2</b>
    """
    opening = name + "".join(
        f' {key.rstrip("_").replace("_", "-")}="{html.escape(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Html(f"<{opening}>" + ("" if name in _EMPTY else f"{join(content)}</{name}>"))


def button(text: str, action: str) -> Html:
    """A button that the script knows by its `action`, and that is hidden without the script."""
    return tag("button", text, type="button", name=action, class_="scripted")


def table(rows: Iterable[Sequence[str]], *, header: Sequence[str] = ()) -> Html:
    """A table that scrolls if it is too wide. Without a header, each row's first cell names it."""
    lines = [tag("tr", *(tag("th", cell) for cell in header))] if header else []
    for first, *rest in rows:
        cells = [tag("td" if header else "th", first), *(tag("td", cell) for cell in rest)]
        lines.append(tag("tr", *cells))
    return tag("div", tag("table", *lines), class_="table")
