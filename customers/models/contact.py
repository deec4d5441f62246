from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.models import Audited, flag
from customers.models.customer import Customer


class Contact(Audited):
    customer = models.ForeignKey(Customer, models.CASCADE, related_name="contacts", verbose_name=_("customer"))
    name = models.CharField(_("person or department"), max_length=120)
    phone = models.CharField(_("phone"), max_length=30, blank=True)
    email = models.EmailField(_("e-mail"), blank=True)
    gets_copies = flag(_("gets copies of invoices"))

    seller_path = "customer__seller"

    class Meta:
        ordering = ["id"]
        verbose_name = _("contact")
        verbose_name_plural = _("contacts")

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.gets_copies and not self.email:
            raise ValidationError({"email": _("Invoices by e-mail need an address.")})
