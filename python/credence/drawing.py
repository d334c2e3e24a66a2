"""Tables and reports as text, and as HTML for a notebook. Every value is escaped, so it stays text."""

from __future__ import annotations

import dataclasses
import html
from collections.abc import Collection, Sequence

# The colours are translucent, so that they suit a light theme and a dark one.
_IN_DOUBT = "background:rgba(255,176,0,.28)"
# A notebook would take the text between two dollar signs for a formula.
_FRAME = '<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto">{}</div>'


def text_as_html(text: str) -> str:
    return _FRAME.format(f'<pre style="white-space:pre-wrap">{html.escape(text)}</pre>')


@dataclasses.dataclass(frozen=True)
class Drawing:
    names: Sequence[str]
    are_numbers: Sequence[bool]
    rows: Sequence[Sequence[str]]
    footer: str
    in_doubt: Collection[tuple[int, int]] = ()

    def text(self) -> str:
        widths = [max(map(len, column)) for column in zip(self.names, *self.rows)]
        lines = [
            "  ".join(
                cell.rjust(width) if is_number else cell.ljust(width)
                for cell, width, is_number in zip(row, widths, self.are_numbers)
            ).rstrip()
            for row in (self.names, *self.rows)
        ]
        return "\n".join([*lines, self.footer])

    def _cell(self, tag: str, row: int, column: int, text: str) -> str:
        style = f"text-align:{'right' if self.are_numbers[column] else 'left'}"
        if (row, column) in self.in_doubt:
            style += f";{_IN_DOUBT}"
        return f'<{tag} style="{style}">{html.escape(text.rstrip())}</{tag}>'

    def html(self) -> str:
        def line(tag: str, row: int, cells: Sequence[str]) -> str:
            return f"<tr>{''.join(self._cell(tag, row, *each) for each in enumerate(cells))}</tr>"

        body = "".join(line("td", *each) for each in enumerate(self.rows))
        footer = f"<p>{html.escape(self.footer)}</p>" if self.footer else ""
        return _FRAME.format(
            f"<table><thead>{line('th', -1, self.names)}</thead><tbody>{body}</tbody></table>{footer}"
        )
