"""Banded LU factorisation with pivoting, in bounded memory.

A system of ordinary length is one block, which LAPACK factorises in one call. That will not do for a long one: the
factors of `trend_cycle` on a million monthly values with a seasonal would take several gigabytes.

So a long system is eliminated in blocks of columns, whose factors are not kept. All that a block passes on to the
next is `width` partly eliminated rows, the "carried" rows. Those are kept, and a block is factorised again whenever
it is needed. Where the matrix repeats from date to date, the carried rows converge as a Kalman filter does, and the
factors of one block then serve for the next too.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from amb.support.types import Array

WHOLE_BYTES = 128_000_000  # factors up to this size make one block
BLOCK_BYTES = 4_000_000  # the size of each block's factors otherwise
_CONVERGED = 1e-14  # a change in a carried row, relative to its largest entry


class Run(NamedTuple):
    """Equally spaced entries on one diagonal of a matrix, with one value for all or a value for each."""

    rows: slice
    columns: slice
    value: float | Array


class _Block(NamedTuple):
    factors: Array
    pivots: NDArray[np.int32]
    coupling: Array  # the matrix in the block's last 2·width rows and in the 2·width columns after it
    carried: Array  # the rows passed on to the next block
    mixing: Array  # those rows, as combinations of the partly eliminated rows


class BandedLU:
    """A square matrix of `size` rows with `width` diagonals on each side of the main one, ready to solve systems.

    Each call of `runs` yields all its entries. They are `step` columns apart within a run.
    """

    def __init__(self, size: int, width: int, step: int, runs: Callable[[], Iterable[Run]]) -> None:
        self.width = width
        self.runs = runs
        column_bytes = 8 * (3 * width + 1)  # pivoting needs `width` more diagonals
        self.factor_bytes = size * column_bytes

        self.edges = [0, size]  # block k has the columns from edges[k] to edges[k + 1]
        if self.factor_bytes > WHOLE_BYTES:
            columns = max(BLOCK_BYTES // column_bytes, 32 * width)
            columns -= columns % step  # so that successive blocks can be equal
            self.edges = [0, *range(columns, size - columns, columns), size]
        last_block_bytes = (size - self.edges[-2]) * column_bytes
        carried_bytes = (len(self.edges) - 2) * 16 * width**2
        self.peak_bytes = last_block_bytes + carried_bytes

        self._carried_into = [np.empty((0, 0))]  # for each block reached so far
        self._latest: dict[object, _Block] = {}  # one block, under a key that stands for all its input

    def solve(self, sides: Array) -> Array:
        """Overwrite each row of `sides`, a right-hand side, with its solution. A singular matrix raises LinAlgError."""
        w = self.width
        edges = self.edges
        last = len(edges) - 2

        # Forwards: each block turns the w right-hand sides after it into those of its carried rows.
        original_tails = []
        for k in range(last):
            block = self._block(k)
            part = sides[:, edges[k] : edges[k + 1] + w]
            original_tails.append(part[:, -w:].copy())
            part[:, -w:] = self._substituted(block.factors, block.pivots, part)[:, -w:] @ block.mixing.T

        block = self._block(last)
        sides[:, edges[last] :] = self._substituted(block.factors, block.pivots, sides[:, edges[last] :])

        # Backwards: the unknowns after each block are now known, and go to the right-hand side.
        for k in reversed(range(last)):
            block = self._block(k)
            start, stop = edges[k], edges[k + 1]
            part = np.hstack([sides[:, start:stop], original_tails[k]])
            part[:, -2 * w :] -= sides[:, stop : stop + 2 * w] @ block.coupling.T
            sides[:, start:stop] = self._substituted(block.factors, block.pivots, part)[:, :-w]
        return sides

    def _substituted(self, factors: Array, pivots: NDArray[np.int32], sides: Array) -> Array:
        """Return the solution for each row of `sides`, by forward and back substitution."""
        from scipy.linalg.lapack import dgbtrs

        solutions, _ = dgbtrs(factors, self.width, self.width, sides.T, pivots)
        return solutions.T

    def _block(self, k: int) -> _Block:
        """Return the factors of block k. The latest ones are used again if they came from the same input."""
        start, stop = self.edges[k], self.edges[k + 1]
        overlap = 0 if stop == self.edges[-1] else self.width  # rows shared with the next block
        stop += 2 * overlap
        carried = self._carried_into[k]
        entries = list(self._entries(start, stop))
        contents = [(row, columns.start, columns.stop, np.asarray(value).tobytes()) for row, columns, value in entries]
        key = id(carried), *contents  # carried rows that have converged are the same array
        if key not in self._latest:
            self._latest.clear()
            band = np.zeros((3 * self.width + 1, stop - start), order="F")
            for row, columns, value in entries:
                band[row, columns] = value
            self._latest[key] = self._factorised(band, carried, overlap)
        block = self._latest[key]
        if k + 1 == len(self._carried_into):
            self._carried_into.append(block.carried)
        return block

    def _entries(self, start: int, stop: int) -> Iterator[tuple[int, slice, float | Array]]:
        """Yield the part of each run within these columns: its row and columns in LAPACK's band storage, its value."""
        for rows, columns, value in self.runs():
            skipped = len(range(columns.start, start, columns.step))
            inside = range(columns.start, min(columns.stop, stop), columns.step)[skipped:]
            if not inside:
                continue
            if isinstance(value, np.ndarray):
                value = value[skipped : skipped + len(inside)]
            band_row = 2 * self.width + rows.start - columns.start
            yield band_row, slice(inside.start - start, inside.stop - start, inside.step), value

    def _factorised(self, band: Array, carried: Array, overlap: int) -> _Block:
        """Factorise a block whose first rows are `carried`. `band` holds its columns, and 2·overlap more."""
        from scipy.linalg.lapack import dgbtrf

        w = self.width
        n = band.shape[1] - 2 * overlap
        i, j = np.tril_indices(len(carried), w, carried.shape[1])
        band[2 * w + i - j, j] = carried[i, j]
        coupling = np.zeros((2 * overlap, 2 * overlap))
        i, j = np.tril_indices(2 * overlap)
        coupling[i, j] = band[w + i - j, n + j]

        factors, pivots, singular = dgbtrf(band[:, :n], w, w, m=n + overlap, overwrite_ab=True)
        if singular:
            raise np.linalg.LinAlgError
        if not overlap:
            return _Block(factors, pivots, coupling, carried=np.empty((0, 0)), mixing=np.empty((0, 0)))

        # With w columns of the identity after the factors, a substitution also returns the partly eliminated rows.
        band[:, :n] = factors
        band[:, n:] = 0.0
        band[2 * w, n:] = 1.0
        factors = band[:, : n + w]
        pivots = np.append(pivots, np.arange(n, n + w, dtype=np.int32))

        # Only the last 3w columns of the factors act on the coupling.
        corner_pivots = pivots[-3 * w :] - (n - 2 * w)
        padded = np.pad(coupling.T, ((0, 0), (w, 0)))
        eliminated = self._substituted(factors[:, -3 * w :], corner_pivots, padded)[:, -w:].T
        return _Block(factors, pivots, coupling, *_rows_to_carry(eliminated, carried))


def _rows_to_carry(eliminated: Array, previous: Array) -> tuple[Array, Array]:
    """Return the rows M·`eliminated` to pass on to the next block, and M.

    If some M gives the `previous` carried rows again, the elimination has converged, and those are returned.
    Otherwise M is the rotation that makes the rows fit into the band.
    """
    if len(previous):
        mixing: Array = np.asarray(np.linalg.lstsq(eliminated.T, previous.T)[0].T, np.float64)
        change = np.abs(mixing @ eliminated - previous).max(1)
        if (change <= _CONVERGED * np.abs(previous).max(1)).all():
            return previous, mixing
    right_half = eliminated[:, len(eliminated) :]
    rotation, _ = np.linalg.qr(right_half[:, ::-1])
    mixing = np.asarray(rotation.T[::-1], np.float64)
    return mixing @ eliminated, mixing
