"""A stage is a result that is kept until one of its declared inputs changes.

Its key is made from those inputs and its arguments, and while it runs it can read nothing else.
An input that was forgotten therefore fails at once, instead of serving a stale answer later.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import wraps
from inspect import signature
from types import FunctionType
from typing import Any, Generic, Literal, Self, TypeVar, cast

from eoq_core.service.fingerprints import fingerprint
from eoq_core.service.inputs import Inputs
from eoq_core.service.memo import Memo

Method = TypeVar("Method", bound=Callable[..., Any])
Kind = TypeVar("Kind", bound="Staged")
Size = Literal["tiny", "small", "large", "latest"]


class UndeclaredInput(LookupError):
    """A stage read an input that it does not declare. This is a fault of the code."""


@dataclass(frozen=True)
class Memos:
    """Kept results. Keys hold every input, so visitors with the same files can share them."""

    tiny: Memo = field(default_factory=lambda: Memo(5_000))
    """One or more for each group."""
    small: Memo = field(default_factory=lambda: Memo(400))
    large: Memo = field(default_factory=lambda: Memo(24))
    """Those of the whole catalogue."""
    latest: Memo = field(default_factory=lambda: Memo(4))
    """Bulky workings, of use only while someone edits that group."""


class Staged:
    """Some stages that belong together, with their inputs and what has been kept."""

    def __init__(self, inputs: Inputs, memos: Memos | None = None) -> None:
        self.inputs = inputs
        self._memos = memos or Memos()
        self._fingerprints: dict[str, Hashable] = {}

    def _fingerprint(self, name: str) -> Hashable:
        value = self.inputs
        for part in name.split("."):
            value = getattr(value, part)
        if name not in self._fingerprints:
            self._fingerprints[name] = fingerprint(value)
        return self._fingerprints[name]

    def _seeing_only(self, names: tuple[str, ...]) -> Self:
        limited = self._as(type(self))
        limited.inputs = cast("Inputs", _Declared(self.inputs, Inputs, names))
        return limited

    def _as(self, kind: type[Kind]) -> Kind:
        other = object.__new__(kind)
        vars(other).update(vars(self))
        return other


class Stages(Generic[Kind]):
    """An attribute that gives other stages on the same inputs, which are just as limited."""

    def __init__(self, kind: type[Kind]) -> None:
        self._kind = kind

    def __get__(self, owner: Staged, _: type) -> Kind:
        return owner._as(self._kind)


def stage(*declared: str, size: Size = "small") -> Callable[[Method], Method]:
    """Keep a method's results. Declare fields of `Inputs`, or single settings: "settings.method".

    A stage that calls another declares that one's inputs too. `progress` is no part of the key.
    """
    names = tuple(dict.fromkeys(declared))

    def decorate(method: Method) -> Method:
        parameters = signature(method)

        @wraps(method)
        def kept(self: Staged, *args: Any, **kwargs: Any) -> Any:
            call = parameters.bind(self, *args, **kwargs)
            call.apply_defaults()
            arguments = [
                value for name, value in call.arguments.items() if name not in ("self", "progress")
            ]
            key = (method, fingerprint(arguments), *map(self._fingerprint, names))
            memo: Memo = getattr(self._memos, size)
            return memo.get(key, lambda: method(self._seeing_only(names), *args, **kwargs))

        return cast("Method", kept)

    return decorate


class _Declared:
    """An object of which only the named fields can be read, also through its own methods."""

    def __init__(self, whole: object, kind: type, names: tuple[str, ...]) -> None:
        self._whole, self._kind, self._names = whole, kind, names

    def __getattr__(self, name: str) -> Any:
        if name in self._names:
            return getattr(self._whole, name)
        member = getattr(self._kind, name, None)
        if isinstance(member, property | FunctionType):
            return member.__get__(self)
        inner = tuple(each.partition(".")[2] for each in self._names if each.startswith(f"{name}."))
        if not inner:
            raise UndeclaredInput(f"A stage reads the input '{name}' without declaring it.")
        return _Declared(getattr(self._whole, name), object, inner)
