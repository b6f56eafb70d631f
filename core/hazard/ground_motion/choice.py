"""Which ground-motion models a name stands for: a built-in one, a user's table, a tectonic region, or a mix."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from pathlib import PurePath

from ...base import Findings, InputError, Message, name_suggestion, refusal
from ...inputs import Fields, Tables, match_key
from ...inputs.mixes import share_fault, typed_mix
from ...inputs.schema import MOTION_TABLES, numbered_among
from ...settings.study import Settings
from . import MODELS, OPENQUAKE_NAMES
from .model import GroundMotionModel
from .tables import TABLE_FIELDS, model_from_table, read_atn_in_unit

ModelMix = tuple[tuple[GroundMotionModel, float], ...]  # empty where a fault was noted


class Models:
    """The ground-motion models that a study can name: the built-in ones and its own tables."""

    def __init__(self, tables: Tables, settings: Settings, findings: Findings) -> None:
        self._known: dict[str, GroundMotionModel] = dict(MODELS)
        self._regions = {match_key(region): name for region, name in settings.gmpes}
        self._aliases = {alias.lower(): name for alias, name in OPENQUAKE_NAMES.items()}
        for role in numbered_among(MOTION_TABLES, tables):
            fields = tables[role]
            file, _, sheet = fields.name.partition("|layername=")
            name, path = sheet or PurePath(file).stem, fields.table.content
            with findings.collecting():
                if match_key(name) in self._known:
                    raise refusal(
                        "{file}: there is already a ground-motion model called '{name}'. Rename the file.",
                        file=file,
                        name=name,
                    )
                table = read_atn_in_unit(path, settings.table_unit, findings) if path else None
                self._known[match_key(name)] = model_from_table(name, fields.laid_out(TABLE_FIELDS, table))

    def called(self, text: str) -> ModelMix:
        """Return the models that a text names, with weights that add up to 1.

        Raises an InputError whose two problems are the fault and its remedy.
        """
        written = self._regions.get(match_key(text), text)
        mix = [(match_key(written), 1.0)] if match_key(written) in self._known else typed_mix(written)
        if fault := share_fault(mix):
            fault = Message("the shares of '{written}' {fault}", written=written, fault=fault)
            raise InputError(fault, Message("Make them add up to 100%."))
        shares: dict[str, float] = {}
        for name, share in mix:
            key = self._aliases.get(name.lower(), match_key(name))
            if key not in self._known:
                known, hint = ", ".join(self._known), name_suggestion(name, self._known)
                remedy = Message("Use one of {known}.{hint}", known=known, hint=hint)
                remedy += " " + Message("A tectonic region gets its model from hazard.gmpes.")
                raise InputError(Message("the ground-motion model '{name}' is unknown", name=name), remedy)
            shares[key] = shares.get(key, 0) + share
        return tuple((self._known[key], share / sum(shares.values())) for key, share in sorted(shares.items()) if share)

    def of_sources(self, fields: Fields) -> list[ModelMix]:
        """Return the mix of each row's field `gmpe`, which is empty where it was refused."""
        labels, mixes = fields.labels("gmpe"), list[ModelMix]()
        for name, rows in labels.groups():
            try:
                mixes.append(self.called(name))
            except InputError as error:
                fields.refuse(rows, *error.problems)
                mixes.append(())
        mixes.append(())
        return [mixes[code] for code in labels.codes.tolist()]


def period_fault(period: float, models: Iterable[GroundMotionModel], vs30s: Collection[float]) -> str:
    """Return a phrase that names a model which lacks a period, in s, at any of the Vs30s; or nothing."""
    for model in dict.fromkeys(models):
        longest, shortest = min(map(model.longest_period, vs30s)), max(map(model.shortest_period, vs30s))
        if period > longest:
            return Message("{model} ends at {longest:g} s", model=model.name, longest=longest)
        if not period >= shortest:
            return Message("{model} starts at {shortest:g} s", model=model.name, shortest=shortest)
    return ""
