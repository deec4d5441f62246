import hashlib
import io

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils.translation import gettext as _

from common.errors import Refusal
from tariffs.models import Seller

MAX_LOGO_BYTES = 5 * 1024 * 1024
MAX_LOGO_PIXELS = 30_000_000
LOGO_BOX = (700, 200)


def seller_by_code(code: str) -> Seller:
    sellers = {seller.code: seller for seller in Seller.objects.all()}
    if code not in sellers:
        raise Refusal(
            _("There is no seller “%(code)s”. Known codes: %(codes)s.")
            % {"code": code, "codes": ", ".join(sellers) or "–"}
        )
    return sellers[code]


def store_logo(content: bytes) -> str:
    """Logos are named after their content and never removed, since issued invoices keep theirs."""
    from PIL import Image, ImageOps

    if len(content) > MAX_LOGO_BYTES:
        raise Refusal(_("The logo must be a PNG or JPEG picture of up to 5 MB."))
    try:
        opened = Image.open(io.BytesIO(content), formats=["PNG", "JPEG"])
        if opened.width * opened.height > MAX_LOGO_PIXELS:
            raise Image.DecompressionBombError
        picture = ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError) as error:
        raise Refusal(_("The logo must be a PNG or JPEG picture of up to 5 MB.")) from error
    picture.thumbnail(LOGO_BOX)
    on_paper = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB")
    out = io.BytesIO()
    on_paper.save(out, "PNG", optimize=True)
    name = f"logos/{hashlib.sha256(out.getvalue()).hexdigest()[:32]}.png"
    return name if default_storage.exists(name) else default_storage.save(name, ContentFile(out.getvalue()))
