from django.core.management.commands import makemessages


class Command(makemessages.Command):
    """Also collects the sentences of the rating core, which cannot call gettext."""

    xgettext_options = [
        *makemessages.Command.xgettext_options,
        "--keyword=phrase",
        "--keyword=_refusal",
        "--no-location",
    ]
