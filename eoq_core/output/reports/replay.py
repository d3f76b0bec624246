"""A replay's report as one HTML file."""

from eoq_core.output.charts.replay import past_stock, stock_against_service
from eoq_core.output.reports.html import made_today, render_page
from eoq_core.output.text import replay as text
from eoq_core.output.text import replay_tables as tables
from eoq_core.planning.replay.outcome import Replay
from eoq_core.schema.notation import span_text


def replay_report(replay: Replay, series: int, currency: str = "", source: str = "") -> bytes:
    """`series` is the product whose stock is drawn. The replay must have the other settings."""
    window = replay.record.window
    return render_page(
        "replay.html",
        title="What the order list would have done",
        facts=list(filter(None, [source, span_text(window.start, window.last), made_today()])),
        replay=replay,
        currency=currency,
        text=text,
        tables=tables,
        curve=stock_against_service(replay, currency),
        product=tables.series_labels(replay)[series],
        stock=past_stock(replay, series),
    )
