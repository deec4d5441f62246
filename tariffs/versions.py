"""Storing tariff versions: from a file, or as a copy of another."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import models, transaction
from django.utils.translation import gettext as _

from common import consequences
from common.db.locks import lock_facts
from common.errors import Refusal
from tariffs.files import TariffFile
from tariffs.models import Seller, Tariff, TariffGroup, TariffVersion
from tariffs.price_doubts import doubts_about_groups, last_rates

PARTS = ("groups", "charges", "fees", "bonifikata_items")


@dataclass(frozen=True)
class Loaded:
    version: TariffVersion
    is_new: bool
    is_changed: bool
    effects: list[consequences.Effect]
    doubts: Sequence[str] = ()

    @property
    def summary(self) -> str:
        if self.is_new:
            return _("Loaded: %(version)s.") % {"version": self.version}
        if self.is_changed:
            return _("Updated: %(version)s.") % {"version": self.version}
        return _("Already loaded, unchanged: %(version)s.") % {"version": self.version}


@transaction.atomic
def store_tariff(file: TariffFile, *, seller: Seller | None) -> Loaded:
    """A version with the same code and first day is brought into line with the file."""
    is_sale = file.tariff.kind == Tariff.Kind.SALE
    if is_sale and seller is None:
        raise Refusal(_("A sale tariff needs a seller; a distribution tariff has none."))
    lock_facts()
    tariff, _created = Tariff.objects.get_or_create(
        code=file.tariff.code, kind=file.tariff.kind, seller=seller if is_sale else None
    )
    file.version.tariff = tariff
    watch = consequences.ImpactCheck([file.version])
    stored = tariff.versions.filter(valid_from=file.version.valid_from).first()
    doubts = doubts_about_groups(file.groups, last_rates(file.version))
    changes = [_save_as(file.version, stored)]
    changes += [replace_parts(file.version, name, getattr(file, name)) for name in PARTS]
    return Loaded(file.version, is_new=stored is None, is_changed=any(changes), effects=watch.effects(), doubts=doubts)


@transaction.atomic
def start_tariff(
    *, seller: Seller | None, kind: str, code: str, name: str, valid_from: date, groups: Sequence[TariffGroup] = ()
) -> TariffVersion:
    file = TariffFile(
        Tariff(code=code, kind=kind), TariffVersion(name=name, valid_from=valid_from), list(groups), [], []
    )
    if Tariff.objects.filter(code__iexact=code, seller=seller if kind == Tariff.Kind.SALE else None).exists():
        raise Refusal(_("A tariff with this code exists. Open it, and copy it to a new version."))
    return store_tariff(file, seller=seller).version


def replace_parts(version: TariffVersion, name: str, parts: Sequence[Any]) -> bool:
    stored = {part.code: part for part in getattr(version, name).all()}
    changes = []
    for part in parts:
        part.version = version
        changes.append(_save_as(part, stored.pop(part.code, None)))
    for left_over in stored.values():
        left_over.delete()
    return any(changes) or bool(stored)


def _save_as(record: models.Model, stored: models.Model | None) -> bool:
    if stored:
        record.pk = stored.pk
        record._state.adding = False
        if all(getattr(record, each.attname) == getattr(stored, each.attname) for each in record._meta.concrete_fields):
            return False
    record.save()
    return True


@transaction.atomic
def copy_version(source: TariffVersion, *, name: str, valid_from: date) -> TariffVersion:
    if source.tariff.versions.filter(valid_from=valid_from).exists():
        raise Refusal(_("A version of this tariff already begins on that day."))
    copy = TariffVersion.objects.get(pk=source.pk)
    copy.pk, copy.name, copy.valid_from, copy.valid_to = None, name, valid_from, None
    copy.save()
    for related in PARTS:
        for part in getattr(source, related).all():
            part.pk, part.version = None, copy
            part.save()
    return copy
