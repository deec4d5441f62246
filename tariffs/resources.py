from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from common import access
from common.importing.columns import Column, columns_of
from common.importing.kinds import importable
from common.importing.resource import Entry, TableResource
from common.importing.widgets import Code
from tariffs.index_import import IndexValueResource
from tariffs.models import CalorificValue, ReferencePrice, Seller


@importable
class SellerResource(TableResource):
    kind = "sellers"
    columns = columns_of(Seller, "code name nip street postal_code city bank_account vat_rounding email phone")
    columns |= {name: Column(Seller, name, Code()) for name in ("virtual_account_prefix", "statement_accounts")}
    columns |= columns_of(Seller, "tax_office")

    def check(self, entry: Entry) -> None:
        if entry.is_new and access.seller_ids(self.user) is not None:
            raise ValidationError(_("Only someone who works for all sellers can add one."))
        super().check(entry)

    def store(self) -> None:
        taken = set(Seller._base_manager.values_list("mark", flat=True))
        for entry in self.changed:
            if entry.is_new:
                entry.record.choose_mark(taken=taken)
                taken.add(entry.record.mark)
        super().store()


@importable
class CalorificValueResource(TableResource):
    kind = "calorific_values"
    columns = columns_of(CalorificValue, "area", "month", "value", "unit")
    key = ("area", "month")
    guards_stored_values = True


@importable
class ReferencePriceResource(TableResource):
    kind = "reference_prices"
    columns = columns_of(ReferencePrice, "seller", "month", "price")
    key = ("seller", "month")
    guards_stored_values = True


importable(IndexValueResource)
