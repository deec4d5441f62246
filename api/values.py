"""Values that several routes take."""

from datetime import date
from typing import Annotated

from ninja import Schema
from pydantic import ConfigDict, Field

from common.tables.cells import YEARS

Code = Annotated[str, Field(min_length=1, max_length=60, pattern=r"^[^\x00]*$")]
Day = Annotated[date, Field(ge=date(YEARS.start, 1, 1), le=date(YEARS.stop - 1, 12, 31))]
Key = Annotated[int, Field(ge=0, le=10**17)]


class Strict(Schema):
    """A mistyped name must not be passed over."""

    model_config = ConfigDict(extra="forbid")
