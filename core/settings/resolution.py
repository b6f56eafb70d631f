"""The step sizes that set a run's numerical error."""

from __future__ import annotations

from dataclasses import astuple, dataclass

from ..base import Message

# What each accuracy multiplies the steps by. The error goes with about its square.
ACCURACIES: dict[str, float] = {
    Message.in_context("choice", "draft"): 2.0,
    Message.in_context("choice", "standard"): 1.0,
    Message.in_context("choice", "fine"): 0.5,
}


@dataclass(frozen=True)
class Resolution:
    """The steps by which the engine discretises magnitude, place, distance, ground motion and loss."""

    magnitude_step: float = 0.1
    piece_ratio: float = 0.16  # a source piece's greatest side, over its distance from the buildings
    node_ratio: float = 0.07  # the greatest spacing of site nodes, over a source's typical distance
    distance_step: float = 0.025  # between rows of the loss tables, about ln km
    motion_step: float = 0.02  # between levels of ground motion, ln g
    loss_step: float = 0.25  # width of the bins that pool similar events, about ln loss

    def scaled(self, factor: float) -> Resolution:
        """Return these steps, each multiplied by a factor from ACCURACIES."""
        return Resolution(*(step * factor for step in astuple(self)))
