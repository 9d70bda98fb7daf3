"""What the caller says besides the file: the method, and which of its settings may be passed over."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from amb.errors import InputError
from amb.spec.spec import Spec
from amb.support.types import MethodName
from amb.support.wording import listed
from amb.x11.options import X11

EVERYTHING = "all"
MOST_NAMED = 20  # settings in one message
Ignored = str | Iterable[str] | None


class Unhonoured(NamedTuple):
    """A setting that would move the figures, and that amb cannot follow.

    `name` is its dotted path, as in force.rho. `instead` says what amb does if the setting is ignored.
    """

    name: str
    as_written: str
    instead: str = ""


@dataclass(frozen=True)
class Overrides:
    """`ignore` holds the words of each name that the caller gave."""

    ignore: tuple[tuple[str, ...], ...] = ()
    method: MethodName | X11 | None = None

    def runs_x11(self, file_asks_for_it: bool) -> bool:
        return file_asks_for_it if self.method is None else self.method != "model"

    @property
    def keeps_x11_settings(self) -> bool:
        """Whether a file's own settings of X-11 apply, if it has any."""
        return self.method in (None, "x11")

    def ignores(self, setting: Unhonoured) -> bool:
        """A name covers every setting whose path holds it: force, rho and force{rho} all cover force.rho."""
        path = _words(setting.name)
        runs = {path[start:stop] for start in range(len(path)) for stop in range(start + 1, len(path) + 1)}
        return any(name == (EVERYTHING,) or name in runs for name in self.ignore)

    def notes_on(self, settings: Sequence[Unhonoured]) -> list[str]:
        """Return a note for each setting that is ignored, or refuse those that are not."""
        refused = [setting for setting in settings if not self.ignores(setting)]
        if refused:
            raise _refusal(refused)
        return [f"{x.as_written} was ignored, so figures may differ. {x.instead}".rstrip() for x in settings]


def overrides_of(ignore: Ignored, method: MethodName | X11 | None = None) -> Overrides:
    """Check the keywords `ignore` and `method` of an import."""
    Spec(method=method)  # it checks the value
    if ignore is None:
        return Overrides(method=method)
    given = ignore.split(",") if isinstance(ignore, str) else ignore
    names = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f'ignore={ignore!r} must list settings of the file, as in ["x11regression"], or be "all".')
    return Overrides(tuple(map(_words, names)), method)


def _words(name: str) -> tuple[str, ...]:
    """Split force.rho, or force{rho=0.9}, into force and rho."""
    return tuple(re.findall(r"[^\s.{}]+", name.partition("=")[0].lower()))


def _refusal(settings: list[Unhonoured]) -> InputError:
    names = ",".join(dict.fromkeys(x.name for x in settings[:MOST_NAMED]))
    pronoun = "it" if len(settings) == 1 else "them"
    sentences = [
        f"{listed([x.as_written for x in settings], MOST_NAMED)} would move the figures, and amb cannot honour "
        f"{pronoun}.",
        f'To import without {pronoun}, pass ignore="{names}".',
        *dict.fromkeys(x.instead for x in settings if x.instead),
    ]
    return InputError(" ".join(sentences))
