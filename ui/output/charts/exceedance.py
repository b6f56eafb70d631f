"""An exceedance curve as SVG."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.messages import Message
from ..figures import exact
from .line_chart import WIDTH, Axis, Frame
from .svg import dot, picture, polyline, text

_CURVE = "#bd0026"


def loss_curve_svg(
    loss: Floats, rate: Floats, pml: Mapping[str, float], currency: str, name: str = Message("Loss")
) -> str:
    """Loss against return period, with a mark at each probable maximum."""
    marks = [(float(years), value) for years, value in pml.items()]
    first = min(math.floor(math.log10(marks[0][0])), 1)
    last = max(math.ceil(math.log10(marks[-1][0])), 4)
    decades = np.linspace(first, last, 200)
    curve = smooth_curve(loss, rate, decades, marks)
    top = max(curve.max(), marks[-1][1])
    scale, title = 1.0, f"{name} ({currency})" if currency else name
    if top >= 2e6:
        scale, title = (
            1e-6,
            Message("{name} (million {currency})", name=name, currency=currency)
            if currency
            else Message("{name} (million)", name=name),
        )
    frame = Frame(years_axis(first, last), Axis.up_to(title, top * scale), top=22, bottom=284)
    parts = [*frame.axes(), polyline(frame.points(decades, curve * scale), _CURVE)]
    labelled = (-math.inf, -math.inf)
    for years, value in marks:
        x, y = frame.x(math.log10(years)), frame.y(value * scale)
        parts.append(dot(x, y, _CURVE, 4, hollow=True))
        label = f"{exact(years)} y"
        if x - labelled[0] > 7.5 * len(label) or labelled[1] - y > 13:  # or it would overprint the last
            parts.append(text(x - 5, y - 8, label, "end"))
            labelled = x, y
    return picture(Message("{name} against return period", name=name), WIDTH, 330, parts)


def years_axis(first: int, last: int) -> Axis:
    """Between two powers of ten."""
    return Axis.logarithmic(Message("Return period (years)"), [10**decade for decade in range(first, last + 1)])


def smooth_curve(loss: Floats, rate: Floats, decades: Floats, marks: Iterable[tuple[float, float]] = ()) -> Floats:
    """The loss at each log10 of the return period, by a rising curve through the computed points and the marks."""
    from scipy.interpolate import PchipInterpolator  # slow to import, and needed for nothing else

    known = sorted([*zip(1 / rate[rate > 1e-12], loss[rate > 1e-12]), *marks])
    years, loss = np.array([point for point in known if point[1] > 0]).reshape(-1, 2).T
    axis, first = np.unique(np.log10(years).round(2), return_index=True)
    if len(axis) < 2:
        return np.where(10**decades >= years.min(initial=np.inf), loss.max(initial=0.0), 0.0)
    exact = np.log10(years[first])
    curve = np.exp(PchipInterpolator(exact, np.log(loss[first]))(np.clip(decades, exact[0], exact[-1])))
    return np.where(decades < exact[0], 0.0, curve)
