"""The settings of insurance."""

from __future__ import annotations

from dataclasses import dataclass

from ..base import Message
from .options import Form, Options, Section

_INSURANCE = Section("insurance")
_SHARE, _MONEY = (0, 1), (0, 1e18)
_BY_FIELD = Message("A field of the buildings, in place of one figure for all.")


@dataclass(frozen=True)
class InsuranceOptions(Options):
    """The terms of each building's policy, a layer of cover over the whole portfolio, and who pays the premiums."""

    deductible: float | None = _INSURANCE.real(None, _SHARE, "Deductible", "A share of each building's value.")
    limit: float | None = _INSURANCE.real(
        None, _SHARE, "Limit", "The most that is paid above the deductible, as a share of the value."
    )
    share: float | None = _INSURANCE.real(None, _SHARE, "Insurer's share", "Of each payment.")
    deductible_field: str = _INSURANCE.of_form(Form.BUILDING_COLUMN, "", "Deductible by field", _BY_FIELD)
    limit_field: str = _INSURANCE.of_form(Form.BUILDING_COLUMN, "", "Limit by field", _BY_FIELD)
    share_field: str = _INSURANCE.of_form(Form.BUILDING_COLUMN, "", "Share by field", _BY_FIELD)
    layer_attachment: float | None = _INSURANCE.real(
        None, _MONEY, "Layer starts at", "Of one earthquake's insured loss, in money."
    )
    layer_limit: float | None = _INSURANCE.real(None, _MONEY, "Layer pays up to", "For one earthquake, in money.")
    exempt_below: float | None = _INSURANCE.real(
        None, _MONEY, "Exempt below the value", "The other owners pay these buildings' premiums."
    )
    exempt_field: str = _INSURANCE.of_form(
        Form.BUILDING_COLUMN, "", "Exempt by field", "A field of the buildings that is 1 for those that pay nothing."
    )
    participation: float = _INSURANCE.real(1, (0.01, 1), "Share of owners who join", "Of those who pay.")

    @property
    def is_asked_for(self) -> bool:
        """Whether any setting differs from its default, which is how a study asks for insurance."""
        return self != InsuranceOptions()
