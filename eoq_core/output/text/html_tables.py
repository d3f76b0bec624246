"""Tables of text as HTML, which wraps long cells and reads well aloud, on screen or on paper."""

from collections.abc import Mapping, Sequence
from html import escape

import pandas as pd

TABLE_STYLE = """
.eoq-table { overflow-x: auto; }
.eoq-table table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
.eoq-table th, .eoq-table td {
  padding: .3em .6em; text-align: right; font-size: .95em; line-height: 1.35;
  border-bottom: 1px solid rgba(138, 146, 156, .3);
}
.eoq-table th { font-weight: 600; vertical-align: bottom; }
.eoq-table td { white-space: nowrap; }
.eoq-table a { color: inherit; text-decoration-color: #8a929c; }
.eoq-table .words { text-align: left; white-space: normal; min-width: 8.5em; }
.eoq-table .words:first-child { min-width: 11em; }
@media screen and (max-width: 560px) {
  .eoq-table thead { display: none; }
  .eoq-table tr { display: block; padding: .4em 0; border-top: 1px solid rgba(138, 146, 156, .3); }
  .eoq-table tr td, .eoq-table tr td.words {
    display: flex; justify-content: space-between; gap: 1em; padding: .1em 0; border: 0;
    text-align: right; white-space: normal;
  }
  .eoq-table td:first-child { font-weight: 600; }
  .eoq-table td + td::before { content: attr(data-heading); text-align: left; opacity: .75; }
}
"""


def html_table(
    text: pd.DataFrame, alt: str, words: Sequence[str] = (), links: Mapping[str, str] | None = None
) -> str:
    """The first column and those in `words` are set left, and the rest, as figures, right.

    `links` gives the address that a first cell leads to, by its text.
    """
    kinds = ["words" if name in (text.columns[0], *words) else "figure" for name in text.columns]

    headings = [escape(str(name)) for name in text.columns]

    def row(tag: str, cells: Sequence[object]) -> str:
        shown = [escape(str(cell)) for cell in cells]
        if tag == "td" and (address := (links or {}).get(str(cells[0]))):
            shown[0] = f'<a href="{escape(address)}">{shown[0]}</a>'
        return "".join(
            f'<{tag} class="{kind}" data-heading="{heading}">{cell}</{tag}>'
            for kind, heading, cell in zip(kinds, headings, shown, strict=True)
        )

    body = "".join(f"<tr>{row('td', cells)}</tr>" for cells in text.itertuples(index=False))
    return (
        f'<div class="eoq-table"><table aria-label="{escape(alt)}">'
        f"<thead><tr>{row('th', list(text.columns))}</tr></thead>"
        f"<tbody>{body}</tbody></table></div>"
    )
