"""Declarations. Validation, faders, help and the reference docs all read these."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Self, get_args, get_origin, get_type_hints

import msgspec

from engine.model.errors import UserError, quoted, unknown
from engine.model.kinds import Kind

_OTHER_SPELLINGS = {"meter": "metre"}


class Value(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True, gc=False):
    """Base of the model. Values hold no cycles, so the garbage collector can skip them.

    A field written `Annotated[type, kind, help]` is a declaration: commands can set it.
    Mappings inside a value are never changed either; an edit builds a new one.
    """

    def but(self, **changes: Any) -> Self:
        """A copy with some fields changed, sharing the rest."""
        return msgspec.structs.replace(self, **changes)


@dataclass(frozen=True)
class Field:
    name: str
    kind: Kind
    default: Any
    help: str

    def parse(self, word: str) -> Any:
        try:
            value = self.kind.read(word)
        except ValueError:
            raise self._refusal(word) from None
        if not self.kind.accepts(value):
            raise self._refusal(word)
        return value

    def check(self, value: Any) -> None:
        if not self.kind.accepts(value):
            raise self._refusal(value)

    def _refusal(self, given: object) -> UserError:
        refusal = f"{self.name} must be {self.kind.legal}, not {quoted(given)}"
        return UserError("; ".join(filter(None, (refusal, self.kind.fault(given)))))


@cache
def fields_of(struct: type[Value]) -> Mapping[str, Field]:
    """The declared fields of a model class, by name."""
    defaults = {info.name: info.default for info in msgspec.structs.fields(struct)}
    declared = {}
    for name, hint in get_type_hints(struct, include_extras=True).items():
        if get_origin(hint) is Annotated:
            _, kind, help_text = get_args(hint)
            declared[name] = Field(name, kind, defaults[name], help_text)
    return declared


def field_named(name: str, fields: Mapping[str, Field], what: str = "setting") -> Field:
    try:
        return fields[_OTHER_SPELLINGS.get(name.lower(), name.lower())]
    except KeyError:
        raise unknown(what, name, fields) from None
