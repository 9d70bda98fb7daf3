"""Banded LU with pivoting, in bounded memory.

The factors of a long system are not kept. Elimination goes through blocks of columns, and all that one block leaves
to the next is `width` partly eliminated rows. Those are kept, and a block is factorised again when it is needed.
Where the matrix repeats, these rows settle as a Kalman filter does, and one block's factors serve for the next too.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from amb.support.types import Array

Diagonals = Callable[[], Iterable[tuple[slice, slice, float | Array]]]  # runs of entries: rows, columns and values

WHOLE_BYTES = 128_000_000  # factors up to this size make one block
BLOCK_BYTES = 4_000_000
_SETTLED = 1e-14  # of a row's largest entry


class _Block(NamedTuple):
    factors: Array
    pivots: NDArray[np.int32]
    coupling: Array  # the 2·width columns after the block, in the last 2·width of its rows
    left: Array  # the rows left to the next block
    mixing: Array  # which combinations of the partly eliminated rows those are


class BandedLU:
    """A matrix of `size` rows, with `width` diagonals on each side, whose runs have a `step`. It is made in `solve`."""

    def __init__(self, size: int, width: int, step: int, diagonals: Diagonals) -> None:
        self.width, self.diagonals = width, diagonals
        column_bytes = 8 * (3 * width + 1)
        self.band_bytes = size * column_bytes
        length = step * (max(BLOCK_BYTES // column_bytes, 32 * width) // step)
        self.edges = [0, *(range(length, size - length, length) if self.band_bytes > WHOLE_BYTES else ()), size]
        self.bytes_held = (size - self.edges[-2]) * column_bytes + (len(self.edges) - 2) * 16 * width**2
        self._given = [np.empty((0, 0))]  # the rows left to each block
        self._latest: dict[object, _Block] = {}

    def solve(self, sides: Array) -> Array:
        """Overwrite each row of `sides` with its solution. A singular matrix raises LinAlgError."""
        w, edges, last = self.width, self.edges, len(self.edges) - 2
        tails = []
        for k in range(last):
            block, rows = self._block(k), sides[:, edges[k] : edges[k + 1] + w]
            tails.append(rows[:, -w:].copy())
            rows[:, -w:] = self._substituted(*block[:2], rows)[:, -w:] @ block.mixing.T
        sides[:, edges[last] :] = self._substituted(*self._block(last)[:2], sides[:, edges[last] :])
        for k in reversed(range(last)):
            block, start, stop = self._block(k), edges[k], edges[k + 1]
            rows = np.hstack([sides[:, start:stop], tails[k]])
            rows[:, -2 * w :] -= sides[:, stop : stop + 2 * w] @ block.coupling.T
            sides[:, start:stop] = self._substituted(*block[:2], rows)[:, :-w]
        return sides

    def _substituted(self, factors: Array, pivots: NDArray[np.int32], sides: Array) -> Array:
        from scipy.linalg.lapack import dgbtrs

        return dgbtrs(factors, self.width, self.width, sides.T, pivots)[0].T

    def _block(self, k: int) -> _Block:
        start, stop, given = self.edges[k], self.edges[k + 1], self._given[k]
        beyond = self.width * (stop < self.edges[-1])
        entries = list(self._entries(start, stop + 2 * beyond))
        key = id(given), *((at, span.start, span.stop, np.asarray(x).tobytes()) for at, span, x in entries)
        if key not in self._latest:
            self._latest.clear()
            band = np.zeros((3 * self.width + 1, stop - start + 2 * beyond), order="F")
            for diagonal, columns, value in entries:
                band[diagonal, columns] = value
            self._latest[key] = self._factorised(band, given, beyond)
        if k + 1 == len(self._given):
            self._given.append(self._latest[key].left)
        return self._latest[key]

    def _entries(self, start: int, stop: int) -> Iterator[tuple[int, slice, float | Array]]:
        """Yield the runs within some columns, at their places in LAPACK's band storage."""
        for rows, columns, value in self.diagonals():
            skipped = max(-((columns.start - start) // columns.step), 0)
            if inside := range(columns.start, min(columns.stop, stop), columns.step)[skipped:]:
                value = value[skipped : skipped + len(inside)] if isinstance(value, np.ndarray) else value
                span = slice(inside.start - start, inside.stop - start, inside.step)
                yield 2 * self.width + rows.start - columns.start, span, value

    def _factorised(self, band: Array, given: Array, beyond: int) -> _Block:
        from scipy.linalg.lapack import dgbtrf

        w, n = self.width, band.shape[1] - 2 * beyond
        i, j = np.tril_indices(len(given), w, given.shape[1])
        band[2 * w + i - j, j] = given[i, j]
        coupling = np.zeros((2 * beyond, 2 * beyond))
        i, j = np.tril_indices(2 * beyond)
        coupling[i, j] = band[w + i - j, n + j]
        factors, pivots, singular = dgbtrf(band[:, :n], w, w, m=n + beyond, overwrite_ab=True)
        if singular:
            raise np.linalg.LinAlgError
        if not beyond:
            return _Block(factors, pivots, coupling, given, given)
        # With columns of the identity after the factors, a substitution also returns the partly eliminated rows.
        band[:, :n], band[:, n:] = factors, (np.arange(3 * w + 1) == 2 * w)[:, None]
        factors, pivots = band[:, : n + w], np.append(pivots, np.arange(n, n + w, dtype=np.int32))
        corner = factors[:, -3 * w :], pivots[-3 * w :] - (n - 2 * w)
        rows = self._substituted(*corner, np.pad(coupling.T, ((0, 0), (w, 0))))[:, -w:].T
        return _Block(factors, pivots, coupling, *_recombined(rows, given))


def _recombined(rows: Array, given: Array) -> tuple[Array, Array]:
    """Return M·rows and M: the `given` rows if they say the same, or else rows that are rotated into the band."""
    if len(given):
        mixing: Array = np.asarray(np.linalg.lstsq(rows.T, given.T)[0].T, np.float64)
        if (np.abs(mixing @ rows - given).max(1) <= _SETTLED * np.abs(given).max(1)).all():
            return given, mixing
    mixing = np.asarray(np.linalg.qr(rows[:, : len(rows) - 1 : -1])[0].T[::-1], np.float64)
    return mixing @ rows, mixing
