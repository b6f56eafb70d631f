"""Interpolation between spectral periods."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

PGA_PERIOD = 0.01  # where PGA, written as period 0, stands on a logarithmic axis


def period_weights(known: Sequence[float], period: float) -> list[tuple[int, float]]:
    """Return the (index, weight) pairs that interpolate to a period among ascending `known` ones, all in s.

    The interpolation is linear in log period, and constant past the ends.
    """
    axis = np.log(np.maximum(known, PGA_PERIOD))
    position = float(np.interp(np.log(max(period, PGA_PERIOD)), axis, np.arange(len(known))))
    below = int(position)
    share = position - below
    return [(below, 1 - share), (below + 1, share)] if share else [(below, 1.0)]
