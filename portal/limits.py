import hashlib
from dataclasses import dataclass
from datetime import datetime, timedelta

from portal.models import Attempt

QUARTER_HOUR = timedelta(minutes=15)


@dataclass(frozen=True)
class Limit:
    name: str
    tries: int

    def allows(self, who: object, now: datetime) -> bool:
        """Counts this try. It is stored before the count, so that tries made at once cannot all slip through."""
        key = hashlib.sha256(f"{self.name} {who}".encode()).hexdigest()
        attempt = Attempt.objects.create(key=key, at=now)
        if Attempt.objects.filter(key=key, at__gt=now - QUARTER_HOUR).count() <= self.tries:
            return True
        attempt.delete()
        return False


SIGN_INS_FROM_AN_ADDRESS = Limit("sign-in", 20)
LINKS_TO_A_MAILBOX = Limit("links", 3)
SUBMISSIONS_OF_A_CUSTOMER = Limit("submissions", 15)
PAGES_OF_A_CUSTOMER = Limit("pages", 300)
