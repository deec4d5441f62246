from django.conf import settings
from django.urls import path
from ninja import NinjaAPI, Router

from api import access, billing, errors, quotes
from api.docs import LocalSwagger
from api.listings import listings
from api.reading import add_list
from api.writing import add_import
from common.importing.kinds import resources

ABOUT = (
    f"Send `Authorization: Bearer TOKEN`. A token may make {settings.API_REQUESTS_A_MINUTE} requests a minute, "
    f"each of up to {access.MAX_BODY_MB} MB and {access.MAX_ROWS} rows. Decimals are returned as strings. "
    "Repeating a POST stores and bills nothing twice."
)

api = NinjaAPI(
    title="Gazownik",
    version="1",
    description=ABOUT,
    urls_namespace="api",
    docs=LocalSwagger(),
    auth=access.TokenHolder(),
    parser=access.ExactParser(),
)
errors.handle(api)
tables = Router()
for _name, _listing in listings().items():
    add_list(tables, _name, _listing)
for _name, _kind in resources().items():
    add_import(tables, _name, _kind)
for _router in (billing.router, quotes.router, tables):
    api.add_router("", _router)

urlpatterns = [path("", api.urls)]
