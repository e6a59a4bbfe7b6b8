"""Model fields that the three apps share."""

import json
from typing import TYPE_CHECKING, Any

from django.db import models

from planning.text import Message

if TYPE_CHECKING:
    _MessageBase = models.Field[Message | None, Message]
else:
    _MessageBase = models.Field


class MessageField(_MessageBase):
    """Holds a `Message`, or None, so that it is read in each reader's language."""

    def get_internal_type(self) -> str:
        return "TextField"

    def get_default(self) -> None:
        return None

    def from_db_value(self, value: str | None, *_: Any) -> Message | None:
        return self.to_python(value)

    def to_python(self, value: Any) -> Message | None:
        if isinstance(value, Message):
            return value
        return Message.from_json(json.loads(value)) if value else None

    def get_prep_value(self, value: Any) -> str:
        return (
            json.dumps(value.to_json(), ensure_ascii=False)
            if isinstance(value, Message)
            else value or ""
        )

    def value_to_string(self, obj: models.Model) -> str:
        return self.get_prep_value(self.value_from_object(obj))
