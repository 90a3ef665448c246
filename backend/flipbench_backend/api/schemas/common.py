"""Types that several resources share."""

from datetime import UTC, datetime
from typing import Annotated, Generic, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints

LARGEST_ID = 2**31 - 1
LONGEST_NAME = 200

Item = TypeVar("Item")


def storable(text: str) -> str:
    if any(character == "\0" or "\ud800" <= character <= "\udfff" for character in text):
        raise ValueError("Text cannot hold NUL characters or lone surrogates")
    return text


Id = Annotated[int, Field(ge=1, le=LARGEST_ID)]
Name = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=LONGEST_NAME), AfterValidator(storable)
]
Word = Annotated[str, StringConstraints(max_length=LONGEST_NAME), AfterValidator(storable)]
Notes = Annotated[str, StringConstraints(max_length=100_000), AfterValidator(storable)]
Moment = Annotated[datetime, AfterValidator(lambda moment: moment if moment.tzinfo else moment.replace(tzinfo=UTC))]


class Body(BaseModel):
    """A request. A misspelt field is refused, since ignoring `time_limt` would run the wrong experiment."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Reply(BaseModel):
    model_config = ConfigDict(from_attributes=True)


class Page(Reply, Generic[Item]):
    items: list[Item]
    total: int = Field(description="How many match the filters, over all pages.")


class Choice(Reply):
    """Something that a file's content cannot tell."""

    name: str = Field(description="The form field to send with the same file.")
    options: list[str]


class Error(Reply):
    detail: str = Field(description="The cause, fit to show as it is.")
    choices: list[Choice] = []
