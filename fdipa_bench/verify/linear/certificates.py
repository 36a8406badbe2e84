"""A Farkas ray and an improving ray. Each makes a gain, while its sums M·v keep to their signs.

An interior point has no exact zeros. Any vector that passes is a proof, so a ray is tried with
its noise cleared in several ways, and the best counts.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...jit import kernel
from ...measures import Measure
from ...measures.evidence import max_norm
from ...problems import Floats, Ints, LinearProgram
from .faults import Faults, worst
from .pattern import Pattern
from .pricing import DOUBTFUL, blocked, priced
from .sums import ROUNDING, share

# A gain must stand clear of the rounding error of the sum that forms it.
_LEAST_GAIN = 1e-13
_NOISE_LEVELS = (0.0, *(10.0**-k for k in range(15, 2, -1)))
_FAILING_SHARES = (1e-6, 1e-9)
# No other way of clearing a ray could do better than this to any purpose.
_GOOD_ENOUGH = 1e-12


class _Trial(NamedTuple):
    """What a ray gains and violates. `data` holds the bounds or costs of its entries and sums."""

    gain: float
    gain_terms: float
    violation: Floats
    data: tuple[Floats, Floats]


def farkas_measures(problem: LinearProgram, y: Floats) -> list[Measure]:
    pattern = Pattern.of(problem.A).transposed()

    def trial(y: Floats) -> _Trial:
        row_bound, _ = priced(y, problem.row_lower, problem.row_upper)
        z, terms = -(y @ problem.A), pattern.terms(y)
        column_bound, wrong_z = priced(z, problem.lower, problem.upper)
        # Where rounding error would cost much of the gain, its bound counts as missing.
        doubtful = (np.abs(z) <= DOUBTFUL * terms) & (z * column_bound <= 0)
        sure_gain = y @ row_bound + z @ (column_bound * ~doubtful)
        cost = (np.abs(z) + _LEAST_GAIN * terms) * np.abs(column_bound)
        idle = doubtful & (2 * np.count_nonzero(doubtful) * cost > sure_gain) & (cost > 0)
        column_bound[idle], wrong_z[idle] = 0.0, z[idle]
        gain = y @ row_bound + z @ column_bound
        gain_terms = np.abs(y) @ np.abs(row_bound) + terms @ np.abs(column_bound)
        return _Trial(gain, gain_terms, wrong_z, (row_bound * (y != 0), column_bound * ~doubtful))

    y = y - priced(y, problem.row_lower, problem.row_upper)[1]
    signs = np.isinf(problem.upper), np.isinf(problem.lower)
    ray = _Ray(problem, pattern, signs, trial, "column", "y leaves {} uncancelled by {}")
    return ray.measures(y, "y shows no conflict among the bounds")


def ray_measures(problem: LinearProgram, direction: Floats) -> list[Measure]:
    def trial(d: Floats) -> _Trial:
        violation = blocked(problem.A @ d, problem.row_lower, problem.row_upper)
        gain, gain_terms = -problem.sense * float(problem.c @ d), float(abs(problem.c) @ abs(d))
        return _Trial(gain, gain_terms, violation, (problem.c * (d != 0), np.zeros(problem.rows)))

    stopped = blocked(direction, problem.lower, problem.upper)
    no_gain = "the ray does not improve the objective"
    if stopped.any():
        faults = Faults("column", "it moves {} towards a bound at the rate {}", stopped, stopped)
        no_gain += f" within the bounds: {worst(problem, '', faults).fault}"
    signs = np.isfinite(problem.row_upper), np.isfinite(problem.row_lower)
    text = "the ray moves {} towards a bound at the rate {}"
    ray = _Ray(problem, Pattern.of(problem.A), signs, trial, "row", text)
    return ray.measures(direction - stopped, no_gain)


class _Ray:
    """`signs` says which sums may not be positive, and which may not be negative."""

    def __init__(
        self,
        problem: LinearProgram,
        pattern: Pattern,
        signs: tuple[np.ndarray, np.ndarray],
        trial: Callable[[Floats], _Trial],
        line: str,
        text: str,
    ) -> None:
        self._problem, self._signs, self._trial = problem, signs, trial
        self._line, self._text = line, text
        self._pattern, self._transposed = pattern, pattern.transposed()
        self._weight = self._transposed.largest(self._transposed.magnitudes)
        self._reach = pattern.largest(pattern.magnitudes / self._weight[pattern.entry_of])

    def measures(self, v: Floats, no_gain: str) -> list[Measure]:
        best = [Measure(name, np.inf, no_gain) for name in ("certificate_error", "ray_error")]
        for candidate in self._cleared(v):
            trial = self._trial(candidate)
            if trial.gain > _LEAST_GAIN * trial.gain_terms:
                best = min(best, self._measures(candidate, trial), key=_largest)
            if _largest(best) <= _GOOD_ENOUGH:
                break
        return best

    def _cleared(self, v: Floats) -> Iterator[Floats]:
        """Without its small entries, and then also without those of the sums that still fail."""
        by_sum, by_entry = (
            (each.indptr, each.indices, each.data)
            for each in (self._pattern.by_sum, self._pattern.by_entry)
        )
        seen = set()
        for level in _NOISE_LEVELS:
            kept = np.where(np.abs(v) > level * max_norm(v), v, 0.0)
            if (count := np.count_nonzero(kept)) in seen:
                continue
            seen.add(count)
            yield kept
            for failing_share in _FAILING_SHARES:
                cleared = kept.copy()
                _clear_failing(by_sum, by_entry, self._signs, failing_share, cleared)
                if np.count_nonzero(cleared) < count:
                    yield cleared

    def _measures(self, v: Floats, trial: _Trial) -> list[Measure]:
        """The violation against the gain, which alone would not do since any large right side or
        cost makes it large, and against the size of the ray or of the sum's own terms."""
        violation, terms = np.abs(trial.violation), self._pattern.terms(v)
        # What the violation takes from the gain at a point, or multipliers, of natural size.
        sizes = self._transposed.natural_sizes(*trial.data)
        loss = violation * sizes / trial.gain
        real = np.where((violation <= ROUNDING * terms) & (loss <= 1e-9), 0.0, violation)
        customary = real / np.minimum(trial.gain, self._reach * max_norm(self._weight * v))
        errors = {"certificate_error": customary, "ray_error": np.maximum(share(real, terms), loss)}
        return [
            worst(self._problem, name, Faults(self._line, self._text, real, each))
            for name, each in errors.items()
        ]


def _largest(measures: list[Measure]) -> float:
    return max(measure.error for measure in measures)


@kernel
def _clear_failing(
    by_sum: tuple[Ints, Ints, Floats],
    by_entry: tuple[Ints, Ints, Floats],
    signs: tuple[np.ndarray, np.ndarray],
    failing_share: float,
    v: Floats,
) -> None:
    """Zero the entries of each sum that fails by this share of its terms, until none does."""
    (starts, entries, values), (entry_starts, sums, entry_values) = by_sum, by_entry
    total, terms = np.zeros(len(starts) - 1), np.zeros(len(starts) - 1)
    for i in range(len(total)):
        for k in range(starts[i], starts[i + 1]):
            total[i] += values[k] * v[entries[k]]
            terms[i] += abs(values[k] * v[entries[k]])
    done, waiting = np.zeros(len(total), np.bool_), list(range(len(total)))
    while waiting:
        i = waiting.pop()
        forbidden = signs[0][i] if total[i] > 0 else signs[1][i]
        if done[i] or not (forbidden and abs(total[i]) > failing_share * terms[i]):
            continue
        done[i] = True
        for j in entries[starts[i] : starts[i + 1]]:
            if v[j] != 0:
                for k in range(entry_starts[j], entry_starts[j + 1]):
                    total[sums[k]] -= entry_values[k] * v[j]
                    terms[sums[k]] -= abs(entry_values[k] * v[j])
                    waiting.append(int(sums[k]))
                v[j] = 0.0
