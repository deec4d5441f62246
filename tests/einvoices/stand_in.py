"""A stand-in for KSeF on loopback. It decrypts and validates what it gets, and checks its own replies."""

import base64
import hashlib
import io
import json
import re
import threading
import zipfile
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import cache, reduce
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from operator import getitem
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import jsonschema
import ksef_client
import xmlsec
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from django.utils import timezone
from lxml import etree

from einvoices.checking import compile_schema
from tests.installation import SHARED

OFFICIAL = SHARED / "ksef"  # without these files, the client library's schema serves and replies go unchecked
TOKEN = "invented-token"
PAGE = 2  # so that every test with a few invoices turns pages
OAEP = padding.OAEP(padding.MGF1(hashes.SHA256()), hashes.SHA256(), None)


@cache
def schema():
    return compile_schema(
        OFFICIAL / "fa3" if OFFICIAL.exists() else Path(ksef_client.__file__).parent / "documents/fa3/schemas"
    )


@cache
def api():
    return json.loads((OFFICIAL / "openapi" / "open-api-2.7.0-snapshot.json").read_bytes())


@cache
def key_pair(name):
    key = rsa.generate_private_key(65537, 2048)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    validity = datetime(2020, 1, 1, tzinfo=UTC), datetime(2099, 1, 1, tzinfo=UTC)
    usage = x509.KeyUsage(name != "offline", name == "offline", *[False] * 7)
    builder = x509.CertificateBuilder(subject, subject, key.public_key(), 0x1F20A5, *validity)
    return key, builder.add_extension(usage, critical=True).sign(key, hashes.SHA256())


def sha256(content):
    return base64.b64encode(hashlib.sha256(content).digest()).decode()


def with_crc(start):
    crc = 0
    for byte in start.encode():
        crc ^= byte
        for _bit in range(8):
            crc = (crc << 1 ^ 0x07 if crc & 0x80 else crc << 1) & 0xFF
    return f"{start}-{crc:02X}"


def moment(hours=0):
    return (datetime.now(UTC) + timedelta(hours=hours)).isoformat()


def conform(value, *place):
    if OFFICIAL.exists():
        wanted = reduce(getitem, (*place, "content", "application/json", "schema"), api()["paths"])
        jsonschema.Draft4Validator({**wanted, "components": api()["components"]}).validate(value)


@dataclass
class Session:
    request: dict
    code: int = 100
    parts: dict = field(default_factory=dict)
    sent: list = field(default_factory=list)
    verdicts: list = field(default_factory=list)

    def decrypt(self, content):
        encryption = self.request["encryption"]
        key = key_pair("ksef")[0].decrypt(base64.b64decode(encryption["encryptedSymmetricKey"]), OAEP)
        cipher = Cipher(algorithms.AES(key), modes.CBC(base64.b64decode(encryption["initializationVector"])))
        padded = cipher.decryptor().update(content)
        return padded[: -padded[-1]]


class StandIn:
    def __init__(self):
        self.sessions, self.accepted, self.tokens = {}, {}, set()
        self.requests, self.faults, self.arrivals = [], [], []
        self.rejects = {}  # invoice number: status code
        self.mishaps = {}  # end of a route: what happens to the next request on it
        self.broken = {}  # end of a path: its every answer, as a status and a body
        self.is_slow, self.is_refusing = False, False
        self.serial = count(1)
        stand_in = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                try:
                    stand_in.serve(self)
                except Exception as fault:
                    stand_in.faults.append(fault)

            do_POST = do_GET

            def log_message(self, *arguments):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server.server_port}"
        threading.Thread(target=self.server.serve_forever, args=[0.01], daemon=True).start()

    def stop(self):
        self.server.shutdown()
        self.server.server_close()

    def request(self, method, url, *, data, **rest):
        """The in-memory uploader of a batch's parts."""
        *_start, reference, ordinal = url.split("/")
        self.sessions[reference].parts[int(ordinal)] = data

    def serve(self, http):
        address, method = urlsplit(http.path), http.command.lower()
        route, found = next(
            (route, found)
            for route in self.ROUTES
            if (found := re.fullmatch(re.sub(r"{\w+}", "([^/]+)", "/v2" + route), address.path))
            and (method == "post") == (self.ROUTES[route][0] == "post")
        )
        self.requests.append(route)
        body = http.rfile.read(int(http.headers.get("Content-Length", 0)))
        if body.startswith(b"{"):
            body = json.loads(body)
            conform(body, route, method, "requestBody")
        mishap = next((self.mishaps.pop(end) for end in list(self.mishaps) if route.endswith(end)), None)
        headers = {}
        if isinstance(mishap, int):
            headers["Retry-After"] = str(mishap)
            code, reply = 429, {"status": {"code": 429, "description": "Too Many Requests", "details": ["Limit"]}}
        elif mishap == "lost request":
            return
        elif route.startswith("/sessions") and (
            mishap == "expiry" or http.headers["Authorization"][7:] not in self.tokens
        ):
            self.tokens.clear()
            code, reply = 401, None
        elif broken := next((answer for end, answer in self.broken.items() if address.path.endswith(end)), None):
            code, reply = broken
        else:
            self.page = int(http.headers.get("x-continuation-token", 0))
            assert 10 <= int(parse_qs(address.query).get("pageSize", [10])[0]) <= 1000
            code, reply = getattr(self, self.ROUTES[route][1])(body, *found.groups())
        if mishap == "lost reply":
            return
        if isinstance(reply, dict | list):
            conform(reply, route, method, "responses", str(code))
            reply, headers["Content-Type"] = json.dumps(reply).encode(), "application/json"
        http.send_response(code)
        for name, value in {**headers, "Content-Length": len(reply or b"")}.items():
            http.send_header(name, value)
        http.end_headers()
        http.wfile.write(reply or b"")

    ROUTES = {
        "/security/public-key-certificates": ("get", "public_keys"),
        "/auth/challenge": ("post", "challenge"),
        "/auth/ksef-token": ("post", "by_token"),
        "/auth/xades-signature": ("post", "by_certificate"),
        "/auth/token/redeem": ("post", "redeem"),
        "/auth/{referenceNumber}": ("get", "sign_in_status"),
        "/sessions/batch": ("post", "open_batch"),
        "/sessions/online": ("post", "open_online"),
        "/sessions/batch/{referenceNumber}/close": ("post", "close_batch"),
        "/sessions/online/{referenceNumber}/close": ("post", "close_online"),
        "/sessions/online/{referenceNumber}/invoices": ("post", "take_single"),
        "/sessions/{referenceNumber}": ("get", "status"),
        "/sessions/{referenceNumber}/invoices": ("get", "verdicts"),
        "/sessions/{referenceNumber}/upo/{upoReferenceNumber}": ("get", "receipt"),
        "/sessions/{referenceNumber}/invoices/ksef/{ksefNumber}/upo": ("get", "receipt"),
    }

    def reference(self):
        return f"20261220-SB-{next(self.serial):010}-0000000000-00"

    def refusal(self, code):
        return 400, {"exception": {"exceptionDetailList": [{"exceptionCode": code, "exceptionDescription": "Odmowa"}]}}

    def public_keys(self, body):
        der = key_pair("ksef")[1].public_bytes(serialization.Encoding.DER)
        known = {
            "certificate": base64.b64encode(der).decode(),
            "certificateId": sha256(der),
            "publicKeyId": sha256(der),
        }
        validity = {"validFrom": moment(-24), "validTo": moment(24)}
        return 200, [{**known, **validity, "usage": ["KsefTokenEncryption", "SymmetricKeyEncryption"]}]

    def challenge(self, body):
        return 200, {"challenge": self.reference(), "timestamp": moment(), "timestampMs": 7, "clientIp": "127.0.0.1"}

    def by_token(self, body):
        return self.signing_in(
            key_pair("ksef")[0].decrypt(base64.b64decode(body["encryptedToken"]), OAEP) == f"{TOKEN}|7".encode()
        )

    def by_certificate(self, body):
        root, context = etree.fromstring(body), xmlsec.SignatureContext()
        xmlsec.tree.add_ids(root, ["Id"])
        pem = key_pair("seller")[1].public_bytes(serialization.Encoding.PEM)
        context.key = xmlsec.Key.from_memory(pem, xmlsec.KeyFormat.CERT_PEM)
        context.verify(root.find(".//{*}Signature"))
        return self.signing_in(True)

    def signing_in(self, is_known):
        self.is_refusing = not is_known
        return 202, {
            "referenceNumber": self.reference(),
            "authenticationToken": {"token": "t", "validUntil": moment(1)},
        }

    def sign_in_status(self, body, reference):
        return 200, {
            "startDate": moment(),
            "authenticationMethod": "Token",
            "authenticationMethodInfo": {"category": "Token", "code": "token.ksef", "displayName": "Token"},
            "status": {"code": 450 if self.is_refusing else 200, "description": "Wynik"},
        }

    def redeem(self, body):
        self.tokens.add(token := self.reference())
        return 200, {name: {"token": token, "validUntil": moment(1)} for name in ("accessToken", "refreshToken")}

    def open_batch(self, body):
        self.sessions[reference := self.reference()] = Session(body)
        uploads = [
            {"ordinalNumber": ordinal, "method": "PUT", "url": f"{self.url}/{reference}/{ordinal}", "headers": {}}
            for ordinal in (part["ordinalNumber"] for part in body["batchFile"]["fileParts"])
        ]
        return 201, {"referenceNumber": reference, "partUploadRequests": uploads}

    def open_online(self, body):
        self.sessions[reference := self.reference()] = Session(body)
        return 201, {"referenceNumber": reference, "validUntil": moment(12)}

    def close_batch(self, body, reference):
        session = self.sessions[reference]
        declared = session.request["batchFile"]
        if session.code != 100 or len(session.parts) != len(declared["fileParts"]):
            return self.refusal(21180 if session.code != 100 else 21205)
        archive = b"".join(session.decrypt(part) for _ordinal, part in sorted(session.parts.items()))
        assert sha256(archive) == declared["fileHash"]
        with zipfile.ZipFile(io.BytesIO(archive)) as files:
            session.sent = [(files.read(name), session.request) for name in reversed(files.namelist())]
        session.code = 150
        return 204, None

    def take_single(self, body, reference):
        session = self.sessions[reference]
        content = session.decrypt(base64.b64decode(body["encryptedInvoiceContent"]))
        assert sha256(content) == body["invoiceHash"]
        session.sent.append((content, body))
        return 202, {"referenceNumber": self.reference()}

    def close_online(self, body, reference):
        self.sessions[reference].code = 170 if self.sessions[reference].sent else 440
        return 204, None

    def process(self, reference):
        session = self.sessions[reference]
        for ordinal, (content, request) in enumerate(session.sent, 1):
            verdict = {"ordinalNumber": ordinal, "referenceNumber": self.reference(), "invoicingDate": moment()}
            session.verdicts.append(
                {**verdict, "invoiceHash": sha256(content), **self.judge(content, request, reference)}
            )
        session.code = 200 if any("ksefNumber" in each for each in session.verdicts) else 445

    def judge(self, content, request, reference):
        root = etree.fromstring(content)
        schema().assertValid(root)
        number, issued = root.findtext(".//{*}P_2"), root.findtext(".//{*}P_1")
        assert issued <= str(timezone.localdate())
        self.arrivals.append(
            (number, sha256(content), request.get("offlineMode"), request.get("hashOfCorrectedInvoice"))
        )
        if number in self.rejects:
            return {"status": {"code": self.rejects.pop(number), "description": "Błąd", "details": ["Powód <b>"]}}
        if first := self.accepted.get(number):
            extensions = {"originalKsefNumber": first["number"], "originalSessionReferenceNumber": first["session"]}
            return {"status": {"code": 440, "description": "Duplikat faktury", "extensions": extensions}}
        given = with_crc(f"{root.findtext('.//{*}NIP')}-20261220-{next(self.serial):012X}")
        self.accepted[number] = {"number": given, "hash": sha256(content), "session": reference}
        return {"ksefNumber": given, "status": {"code": 200, "description": "Sukces"}}

    def status(self, body, reference):
        if reference not in self.sessions:
            return self.refusal(21173)
        session = self.sessions[reference]
        if session.code in (150, 170) and not self.is_slow:
            self.process(reference)
        reply = {
            "status": {"code": session.code, "description": "Stan"},
            "dateCreated": moment(),
            "dateUpdated": moment(),
        }
        page = {"referenceNumber": reference, "downloadUrl": self.url, "downloadUrlExpirationDate": moment(1)}
        return 200, {**reply, "upo": {"pages": [page]}} if session.code == 200 else reply

    def verdicts(self, body, reference):
        verdicts, end = self.sessions[reference].verdicts, self.page + PAGE
        more = {"continuationToken": str(end)} if end < len(verdicts) else {}
        return 200, {"invoices": verdicts[self.page : end], **more}

    def receipt(self, body, reference, which):
        documents = "".join(
            f"<Dokument><NumerKSeFDokumentu>{each['number']}</NumerKSeFDokumentu>"
            f"<SkrotDokumentu>{each['hash']}</SkrotDokumentu></Dokument>"
            for each in self.accepted.values()
            if each["session"] == reference and which in (reference, each["number"])
        )
        return (
            200,
            f'<Potwierdzenie xmlns="http://upo.schematy.mf.gov.pl/KSeF/v4-3">{documents}</Potwierdzenie>'.encode(),
        )
