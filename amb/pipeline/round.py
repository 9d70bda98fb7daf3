"""What a run records beside its figures: how far the past is frozen, and what it found wrong with its data."""

from typing import NamedTuple

from amb.identify.slips import Slip


class Remark(NamedTuple):
    """A fault of the data: a few words for a batch's table, and a sentence for the top of a summary."""

    flag: str
    sentence: str


class Round(NamedTuple):
    """`revise_from` is the first row whose factors may be revised, or None if all may.

    `refit` is the policy that the update followed. It is None for a first run, and in older saved files.
    """

    revise_from: int | None = None
    slips: tuple[Slip, ...] = ()
    remarks: tuple[Remark, ...] = ()
    refit: str | None = None
