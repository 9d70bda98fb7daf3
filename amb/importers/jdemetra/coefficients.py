"""Version 2 keeps the fixed coefficients of a regression apart, by their variables' names."""

import re
from typing import NamedTuple

from amb.importers.files import number
from amb.importers.jdemetra.xml import Items


class Coefficients(NamedTuple):
    fixed: Items

    def fixed_values(self, *names: str) -> list[float | None]:
        """Take those of a variable that has one of these names, which are written with various marks."""
        wanted = set(map(_letters, names))
        keys = [key for key in self.fixed.left if _letters(key) in wanted]
        return [number(word) for key in keys[:1] for word in self.fixed.text(key).split()]


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()
