from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.days import month_end, month_of
from common.models import Audited, flag, optional_decimal
from common.money import trimmed
from common.polish import formatting
from tariffs.indices import is_jump

MIXED = _("A month has either daily values or one monthly value, not both.")


class IndexValue(Audited):
    """What an exchange published for a day, or for a whole month. Codes match in any case."""

    index = models.CharField(_("index"), max_length=40, help_text=_("Its code, as in the price list: TGEgasDA."))
    date = models.DateField(_("date"))
    is_monthly = flag(_("holds for the whole month"), _("For an index that is published monthly."))
    value = models.DecimalField(
        _("value (zł/MWh)"), max_digits=8, decimal_places=4, validators=[MinValueValidator(0), MaxValueValidator(5000)]
    )
    volume = optional_decimal(_("volume (MWh)"), 14, 3, help_text=_("Only for a mean weighted by traded volume."))
    is_checked = flag(_("checked"), _("Tick to confirm a value that is far from the one before."))

    shared = True

    class Meta:
        ordering = ["-date", "index"]
        constraints = [models.UniqueConstraint(fields=["index", "date"], name="one_index_value_a_day")]
        verbose_name = _("index value")
        verbose_name_plural = _("index values")

    def __str__(self) -> str:
        return f"{self.index} {self.when}"

    @property
    def when(self) -> str:
        return (formatting.month if self.is_monthly else formatting.day)(self.date)

    def used_by(self) -> models.Q:
        return models.Q(tariffs__versions__groups__index__iexact=self.index)

    def clean(self) -> None:
        if not (self.index and self.date):
            return
        self.date = month_of(self.date) if self.is_monthly else self.date
        others = IndexValue.objects.filter(index__iexact=self.index).exclude(pk=self.pk)
        self.index = others.values_list("index", flat=True).first() or self.index
        if others.filter(date__range=(month_of(self.date), month_end(self.date))).exclude(is_monthly=self.is_monthly):
            raise ValidationError({"date": MIXED})
        before = others.filter(date__lt=self.date).first()
        if before and self.value is not None and is_jump(before.value, self.value) and not self.is_checked:
            raise ValidationError({"is_checked": self.jump_from(before)})

    def jump_from(self, before: "IndexValue") -> str:
        old, new = (formatting.number(trimmed(each.value, 2)) for each in (before, self))
        return gettext("%(record)s jumps from %(old)s to %(new)s zł/MWh.") % {"record": self, "old": old, "new": new}
