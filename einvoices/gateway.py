"""The one place that speaks to `ksef-client`. Import it late: the library is slow to load."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from email.utils import parsedate_to_datetime
from functools import cached_property
from typing import Any, TypeVar

from django.utils import timezone
from ksef_client import KsefClient, KsefClientOptions, KsefEnvironment, models
from ksef_client.exceptions import KsefHttpError
from ksef_client.services.verification_link import VerificationLinkService
from ksef_client.services.workflows import AuthCoordinator, BatchSessionWorkflow, OnlineSessionWorkflow
from ksef_client.utils.zip_utils import build_zip
from lxml import etree

from common.polish.phrases import Phrase, phrase
from einvoices.credentials import Credential

Result = TypeVar("Result")

_ADDRESSES = {"test": KsefEnvironment.TEST, "demo": KsefEnvironment.DEMO, "production": KsefEnvironment.PROD}
_FA3 = models.FormCode(system_code="FA (3)", schema_version="1-0E", value="FA")
_PAGE = 1000


def options_for(environment: str) -> KsefClientOptions:
    return KsefClientOptions(base_url=_ADDRESSES[environment].value, timeout_seconds=60)


def uploader_for(client: KsefClient) -> Any:
    return client.http_client


def invoice_link(environment: str, nip: str, issue_date: date, sha256: str) -> str:
    return VerificationLinkService(options_for(environment)).build_invoice_verification_url(nip, issue_date, sha256)


def certificate_link(environment: str, nip: str, sha256: str, credential: Credential) -> str:
    return VerificationLinkService(options_for(environment)).build_certificate_verification_url(
        seller_nip=nip,
        context_identifier_type="Nip",
        context_identifier_value=nip,
        certificate_serial=f"{credential.x509.serial_number:016X}",
        invoice_hash=sha256,
        private_key_pem=credential.key,
    )


class Trouble(Exception):
    """The talk with KSeF broke off. `retry_at` is set when KSeF named a time."""

    def __init__(self, reason: Phrase, retry_at: datetime | None = None) -> None:
        super().__init__(reason)
        self.reason, self.retry_at = reason, retry_at


class BadAnswer(Trouble):
    """This request failed, but KSeF answers, so another may succeed."""


class Declined(BadAnswer):
    """KSeF understood the request and said no. `codes` are its own numbers for the causes."""

    codes: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Status:
    code: int
    text: str
    receipts: tuple[str, ...] = ()


@dataclass(frozen=True)
class Verdict:
    sha256: str
    code: int
    text: str
    number: str
    original_number: str
    original_session: str


@dataclass(frozen=True)
class Opened:
    reference: str
    upload: Callable[[], Any]


def hashes_in(receipt: bytes) -> dict[str, str]:
    """By KSeF number."""
    try:
        root = etree.fromstring(receipt, etree.XMLParser(resolve_entities=False))
    except etree.XMLSyntaxError:
        root = None
    if root is None or etree.QName(root).localname != "Potwierdzenie":
        raise BadAnswer(phrase("KSeF sent something else in place of the receipt (UPO)."))
    return {
        each.findtext("{*}NumerKSeFDokumentu", ""): each.findtext("{*}SkrotDokumentu", "")
        for each in root.iter("{*}Dokument")
    }


def _retry_at(header: str | None) -> datetime | None:
    """From the raw header: the library's own figure stops at 300 seconds."""
    if header and header.strip().isdecimal():
        return timezone.now() + timedelta(seconds=int(header))
    try:
        return parsedate_to_datetime(header or "")
    except ValueError:
        return None


@contextmanager
def _translated() -> Iterator[None]:
    try:
        yield
    except KsefHttpError as error:
        code = error.status_code
        if code == 429:
            raise Trouble(phrase("KSeF asks us to slow down."), _retry_at(error.retry_after_raw)) from None
        if code in (400, 403, 404, 410):
            causes = _causes(error.response_body)
            cause = "; ".join(f"{key} {text}" for key, text in causes.items()) or str(error.message)
            declined = Declined(
                phrase("KSeF refused the request (%(code)s): %(cause)s", code=str(code), cause=cause[:500])
            )
            declined.codes = frozenset(causes)
            raise declined from None
        kind = BadAnswer if code == 500 else Trouble
        reason = phrase("KSeF does not answer: %(cause)s", cause=str(error)[:300])
        raise kind(reason, _retry_at(error.retry_after_raw)) from None


def _causes(body: Any) -> dict[int, str]:
    """KSeF's descriptions by their codes, from either of the two forms of its errors."""
    if not isinstance(body, dict):
        return {}
    listed = (body.get("exception") or {}).get("exceptionDetailList") or ()
    return {each.get("exceptionCode"): each.get("exceptionDescription") or "" for each in listed} | {
        each.get("code"): each.get("description") or "" for each in body.get("errors") or ()
    }


def _words(status: Any) -> str:
    return " ".join([status.description, *(status.details or ())])


class Gateway:
    def __init__(self, environment: str, nip: str, credential: Credential) -> None:
        self.client = KsefClient(options_for(environment))
        self.nip, self.credential, self.token = nip, credential, ""

    def hang_up(self) -> None:
        self.client.close()

    def sign_in(self) -> None:
        coordinator, credential = AuthCoordinator(self.client.auth), self.credential
        context: dict[str, Any] = {"context_identifier_type": "nip", "context_identifier_value": self.nip}
        try:
            with _translated():
                if credential.token:
                    key = self.client.security.get_public_key_certificate("KsefTokenEncryption")
                    result = coordinator.authenticate_with_ksef_token(
                        token=credential.token,
                        public_certificate=key.certificate,
                        public_key_id=key.public_key_id,
                        **context,
                    )
                else:
                    result = coordinator.authenticate_with_xades(
                        subject_identifier_type="certificateSubject",
                        certificate_pem=credential.certificate,
                        private_key_pem=credential.key,
                        **context,
                    )
        except (RuntimeError, TimeoutError, ValueError, BadAnswer) as error:
            cause = error.reason if isinstance(error, BadAnswer) else str(error)
            raise Trouble(phrase("KSeF did not let us sign in: %(cause)s", cause=cause)) from None
        self.token = result.access_token

    def _call(self, request: Callable[..., Result], *arguments: Any, **named: Any) -> Result:
        """Signs in first, and once more if the sign-in has expired."""
        with _translated():
            if self.token:
                try:
                    return request(*arguments, access_token=self.token, **named)
                except KsefHttpError as error:
                    if error.status_code != 401:
                        raise
            self.sign_in()
            return request(*arguments, access_token=self.token, **named)

    @cached_property
    def _session_terms(self) -> dict[str, Any]:
        with _translated():
            key = self.client.security.get_public_key_certificate("SymmetricKeyEncryption")
        return {"form_code": _FA3, "public_certificate": key.certificate, "public_key_id": key.public_key_id}

    def open_batch(self, files: dict[str, bytes], *, offline: bool) -> Opened:
        workflow = BatchSessionWorkflow(self.client.sessions, uploader_for(self.client))
        session = self._call(
            workflow.open_session, zip_bytes=build_zip(files), offline_mode=offline, **self._session_terms
        )
        return Opened(session.reference_number, _translated()(session.upload_parts))

    def open_for_correction(self, content: bytes, rejected_hash: str) -> Opened:
        session = self._call(OnlineSessionWorkflow(self.client.sessions).open_session, **self._session_terms)
        return Opened(
            session.reference_number,
            lambda: self._call(
                session.send_invoice, content, offline_mode=True, hash_of_corrected_invoice=rejected_hash
            ),
        )

    def close(self, reference: str, *, is_batch: bool) -> None:
        sessions = self.client.sessions
        self._call(sessions.close_batch_session if is_batch else sessions.close_online_session, reference)

    def status(self, reference: str) -> Status:
        answer = self._call(self.client.sessions.get_session_status, reference)
        receipts = tuple(page.reference_number for page in answer.upo.pages) if answer.upo else ()
        return Status(answer.status.code, _words(answer.status), receipts)

    def verdicts(self, reference: str) -> Iterator[Verdict]:
        more = None
        while True:
            page = self._call(
                self.client.sessions.get_session_invoices, reference, page_size=_PAGE, continuation_token=more
            )
            for each in page.invoices:
                extras = each.status.extensions or {}
                yield Verdict(
                    each.invoice_hash or "",
                    each.status.code,
                    _words(each.status),
                    each.ksef_number or "",
                    extras.get("originalKsefNumber") or "",
                    extras.get("originalSessionReferenceNumber") or "",
                )
            if not (more := page.continuation_token):
                return

    def session_receipt(self, reference: str, page: str) -> bytes:
        return self._call(self.client.sessions.get_session_upo, reference, page)

    def invoice_receipt(self, reference: str, number: str) -> bytes:
        return self._call(self.client.sessions.get_session_invoice_upo_by_ksef, reference, number)
