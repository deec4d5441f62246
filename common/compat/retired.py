"""Helpers that served only speed, in plain form."""

from django.db import models


class Numerous(models.Model):
    class Meta:
        abstract = True

    def link(self, name: str, record: models.Model | None) -> None:
        setattr(self, name, record)
