"""The settings of insurance."""

from __future__ import annotations

from dataclasses import dataclass

from ..base.messages import Message
from .options import Form, Options, option


def _share(label: str, meaning: str) -> float | None:
    return option(Form.NUMBER, "insurance", None, label, meaning, 0, 1)


def _money(label: str, meaning: str) -> float | None:
    return option(Form.NUMBER, "insurance", None, label, meaning, 0, 1e18)


def _field(label: str, meaning: str = Message("A field of the buildings, in place of one figure for all.")) -> str:
    return option(Form.BUILDING_COLUMN, "insurance", "", label, meaning)


@dataclass(frozen=True)
class InsuranceOptions(Options):
    deductible: float | None = _share(Message("Deductible"), Message("A share of each building's value."))
    limit: float | None = _share(
        Message("Limit"), Message("The most that is paid above the deductible, as a share of the value.")
    )
    share: float | None = _share(Message("Insurer's share"), Message("Of each payment."))
    deductible_field: str = _field(Message("Deductible by field"))
    limit_field: str = _field(Message("Limit by field"))
    share_field: str = _field(Message("Share by field"))
    layer_attachment: float | None = _money(
        Message("Layer starts at"), Message("Of one earthquake's insured loss, in money.")
    )
    layer_limit: float | None = _money(Message("Layer pays up to"), Message("For one earthquake, in money."))
    exempt_below: float | None = _money(
        Message("Exempt below the value"), Message("The other owners pay these buildings' premiums.")
    )
    exempt_field: str = _field(
        Message("Exempt by field"), Message("A field of the buildings that is 1 for those that pay nothing.")
    )
    participation: float = option(Form.NUMBER, "insurance", 1, "Share of owners who join", "Of those who pay.", 0.01, 1)

    @property
    def is_asked_for(self) -> bool:
        return self != InsuranceOptions()
