"""Bar charts as SVG. Each bar's label gives its figure, so that nothing rests on colour or on reading a scale."""

from collections.abc import Callable, Iterable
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
