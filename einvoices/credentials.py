"""Tokens and private keys: read from what the administrator gives, and stored only sealed."""

import base64
import json
from dataclasses import asdict, dataclass, field
from datetime import date, timedelta

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.fernet import Fernet, InvalidToken
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.serialization import pkcs12
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from common.errors import Refusal
from common.polish import formatting
from einvoices.models import Connection

TOKENS_END = date(2026, 12, 31)
NOTICE = timedelta(days=30)


@dataclass(frozen=True)
class Credential:
    """A token, or a certificate with its key in PEM."""

    token: str = field(default="", repr=False)
    certificate: str = ""
    key: str = field(default="", repr=False)

    @property
    def x509(self) -> x509.Certificate:
        return x509.load_pem_x509_certificate(self.certificate.encode())

    @property
    def last_day(self) -> date:
        return TOKENS_END if self.token else timezone.localdate(self.x509.not_valid_after_utc)

    @property
    def is_of_type_offline(self) -> bool:
        """KSeF marks that type with the key usage Non-Repudiation."""
        values = () if self.token else (each.value for each in self.x509.extensions)
        return any(isinstance(value, x509.KeyUsage) and value.content_commitment for value in values)

    def sealed(self) -> str:
        return _cipher().encrypt(json.dumps(asdict(self)).encode()).decode()


def _cipher() -> Fernet:
    return Fernet(base64.urlsafe_b64encode(salted_hmac("ksef", "credentials", algorithm="sha256").digest()))


def unsealed(sealed: str) -> Credential | None:
    """None if there is none, or if it was sealed under another SECRET_KEY."""
    try:
        return Credential(**json.loads(_cipher().decrypt(sealed)))
    except InvalidToken:
        return None


def for_code_two(sealed: str) -> Credential | None:
    """The offline certificate, if KSeF would honour its signature now."""
    found = unsealed(sealed)
    if not (found and found.is_of_type_offline):
        return None
    return found if found.x509.not_valid_before_utc <= timezone.now() <= found.x509.not_valid_after_utc else None


def end_soon(connection: Connection, today: date) -> bool:
    return any(
        each and each.last_day <= today + NOTICE for each in map(unsealed, (connection.sign_in, connection.offline_key))
    )


def described(sealed: str) -> str:
    credential = unsealed(sealed)
    if credential is None:
        return _("Cannot be opened with this SECRET_KEY. Enter it again.") if sealed else "–"
    if credential.token:
        return _("token")
    return _("certificate, valid until %(day)s") % {"day": formatting.day(credential.last_day)}


def from_files(certificate_file: bytes, key_file: bytes, password: str) -> Credential:
    """A certificate and its key, in PEM or DER, or both in one PEM or PKCS#12 file."""
    secret = password.encode() or None
    try:
        if key_file or b"-----BEGIN" in certificate_file:
            is_pem = b"-----BEGIN" in certificate_file
            read = x509.load_pem_x509_certificate if is_pem else x509.load_der_x509_certificate
            certificate: x509.Certificate | None = read(certificate_file)
            key_file = key_file or certificate_file
            read_key = (
                serialization.load_pem_private_key if b"-----BEGIN" in key_file else serialization.load_der_private_key
            )
            key = read_key(key_file, secret)
        else:
            key, certificate, _rest = pkcs12.load_key_and_certificates(certificate_file, secret)  # type: ignore[assignment]
    except (ValueError, TypeError, UnsupportedAlgorithm):
        raise Refusal(_("The certificate or its key cannot be read. Check the files and the password.")) from None
    if not (key and certificate) or key.public_key() != certificate.public_key():
        raise Refusal(_("The key does not belong to this certificate."))
    if certificate.not_valid_after_utc < timezone.now():
        raise Refusal(_("The certificate has expired."))
    pem = serialization.Encoding.PEM
    return Credential(
        certificate=certificate.public_bytes(pem).decode(),
        key=key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()).decode(),
    )
