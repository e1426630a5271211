"""Bar charts and waterfalls as SVG.

Each bar's label gives its figure, so that nothing rests on colour or on reading a scale.
"""

from collections.abc import Callable, Collection, Iterable
from decimal import Decimal
from xml.etree import ElementTree

import leather
from leather.ticks import ScoreTicker
from markupsafe import Markup

from les_tariffs.page.views.tables import figure, is_absent

_WIDTH, _BAR_HEIGHT, _MARGINS = 760, 26, 100


def bar_chart(title: str, bars: Iterable[tuple[str, float]], shown: Callable[[float], str]) -> Markup:
    """Nothing, if every bar is zero."""
    data = [(float(value), f"{label[:40]}:  {shown(value)}") for label, value in bars if not is_absent(value)]
    if not any(value for value, _ in data):
        return Markup()
    chart = leather.Chart()
    chart.add_bars(data, fill_color=lambda bar: "#1F3864" if bar.x >= 0 else "#E08A1E")
    # Left to itself, the library gives a whole interval to a bar that barely passes zero.
    low, high = min(0.0, *(value for value, _ in data)), max(0.0, *(value for value, _ in data))
    ticks = [tick for tick in map(float, ScoreTicker(Decimal(low), Decimal(high)).ticks) if low <= tick <= high]
    chart.add_x_scale(low, high)
    chart.add_x_axis(ticks=list(map(Decimal, {0.0, *ticks})), tick_formatter=lambda value, *_: figure(float(value)))
    height = _MARGINS + _BAR_HEIGHT * len(data)
    described = f"{title}. {'; '.join(label for _, label in data)}"
    # The library leaves a wide margin, which the view box trims.
    box = f"20 30 {_WIDTH - 20} {height - 60}"
    svg = ElementTree.Element("svg", {"viewBox": box, "role": "img", "aria-label": described})
    svg.append(chart.to_svg_group(_WIDTH, height))
    drawing = Markup(ElementTree.tostring(svg, encoding="unicode"))  # ElementTree has escaped the labels.
    return Markup('<figure class="chart"><figcaption>{}</figcaption>{}</figure>').format(title, drawing)


_WATERFALL_ROW = Markup(
    '<tr class="{kind}"><th scope="row">{label}</th><td><svg aria-hidden="true">'
    '<line x1="{joint:.2f}%" x2="{joint:.2f}%" y1="0" y2="{drop}"/>'
    '<rect x="{left:.2f}%" width="{width:.2f}%" y="20%" height="60%"/></svg></td><td class="n">{amount}</td></tr>'
)
_THINNEST = 0.7  # per cent of the chart's width


def waterfall(
    title: str,
    steps: Iterable[tuple[str, float]],
    shown: Callable[[float], str],
    *,
    totals: Collection[str] = (),
    start: tuple[str, float] | None = None,
    end: tuple[str, float] | None = None,
    shown_total: Callable[[float], str] | None = None,
) -> Markup:
    """Each step's bar begins where the last one ended. The steps named in `totals` are the amount so far.

    With a `start`, the scale covers only the movement, and the totals are marks rather than bars from zero.
    """
    rows = [*filter(None, [start]), *((label, float(value)) for label, value in steps), *filter(None, [end])]
    totals = {*totals, *(row[0] for row in (start, end) if row)}
    spans, level = [], 0.0
    for label, value in rows:
        after = value if label in totals else level + value
        spans.append((level if label not in totals else value if start else 0.0, after))
        level = after
    low, high = min(map(min, spans), default=0.0), max(map(max, spans), default=0.0)
    if low == high:
        return Markup()

    def across(value: float) -> float:
        return (100 - _THINNEST) * (value - low) / (high - low)

    drawn = [
        _WATERFALL_ROW.format(
            kind="total" if label in totals else "rise" if value >= 0 else "fall",
            label=label,
            joint=across(after if label in totals else before),
            drop="40%" if n else "0",
            left=across(min(before, after)),
            width=max(abs(across(after) - across(before)), _THINNEST),
            amount=(shown_total or shown)(value) if label in totals else shown(value),
        )
        for n, ((label, value), (before, after)) in enumerate(zip(rows, spans, strict=True))
    ]
    chart = Markup('<figure class="chart waterfall"><figcaption>{}</figcaption><table>{}</table></figure>')
    return chart.format(title, Markup().join(drawn))
