"""What a run filled, dropped or replaced, in plain sentences."""

from dataclasses import dataclass, field

from amb.errors import warn


@dataclass
class Notes:
    """Collects sentences. Those that a user must not miss are also warnings, once the run has succeeded."""

    sentences: list[str] = field(default_factory=list)
    urgent: list[str] = field(default_factory=list)

    def add(self, sentence: str) -> None:
        if sentence not in self.sentences:
            self.sentences.append(sentence)

    def warn(self, sentence: str) -> None:
        if sentence not in self.sentences:
            self.sentences.append(sentence)
            self.urgent.append(sentence)

    def announce(self) -> None:
        for sentence in self.urgent:
            warn(sentence)
