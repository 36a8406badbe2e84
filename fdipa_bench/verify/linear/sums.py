"""The sums M·v, and the size against which each one's violation counts, in no particular units.

The sums are the rows of Ax, or the columns of Aᵀy. A violation counts against the terms of its
own sum. That alone is too strict where every term is the noise that a solver leaves for zero, and
too lax where huge terms cancel. *Weights* mend the first, and *natural sizes* the second.
"""

import numpy as np

from ...measures.evidence import max_norm
from ...problems import Floats
from .pattern import Pattern

# A violation below this share of the terms is the rounding error of their sum.
ROUNDING = 1e-14
# A bound that the terms do not come this near to is idle, and says nothing of their size.
REACHED = 0.99
# Terms count up to this multiple of their natural size.
MOST_TERMS = 1e3
# Solvers hold their residuals to norms, so a sum is allowed this multiple of its own size.
ALLOWANCE = 20.0
# In a sum with no data these multiples of its natural size, or else of its terms, stand in.
STAND_IN, MOST_STAND_IN = 5.0, 5e3


class Sums:
    """`data` is the size of each sum's bound or cost, and `entry_data` that of each entry's.

    A natural size is infinite where no data tell it. `capped` is |v| as far as it counts.
    """

    def __init__(self, pattern: Pattern, v: Floats, data: Floats, entry_data: Floats) -> None:
        self._pattern, v = pattern, np.abs(v)
        self.terms = pattern.terms(v)
        # Data can hold rounding error too, such as 6e-17 for the cosine of a right angle.
        normwise = pattern.terms(np.full(len(v), max_norm(v)))
        telling = data * ((REACHED * data <= self.terms) & (data > ROUNDING * normwise))
        natural = pattern.natural_sizes(telling, entry_data * (REACHED * entry_data <= v))
        negligible = ROUNDING * np.minimum(pattern.terms(natural), normwise)
        self.data = data * (data > negligible)

        self.natural = np.where(natural > 0, natural, np.inf)
        self.natural_terms = pattern.terms(self.natural)
        self.capped = np.minimum(v, MOST_TERMS * self.natural)
        self.capped_terms = pattern.terms(self.capped)
        # Data that disagree about the sizes, as a far bound that binds does, explain larger ones.
        explained = self.capped_terms * _disagreement(pattern, natural, telling)
        self._noise = np.maximum(negligible, ROUNDING * np.minimum(self.terms, explained))

        terms = pattern.magnitudes * v[pattern.entry_of]
        largest = np.maximum(pattern.largest(terms), self.data)
        self._shares = terms / np.where(largest > negligible, largest, np.inf)[pattern.sum_of]
        entry_seeds = share(v, np.maximum(v, entry_data)) * (entry_data > 0)
        self._seeds = np.append(self.data > 0, entry_seeds)

    def beyond_rounding(self, violation: Floats) -> Floats:
        """For the residuals, which excuse only the rounding of terms of a natural size."""
        return np.where(np.abs(violation) < ROUNDING * self.capped_terms, 0.0, violation)

    def shares(self, amounts: Floats) -> Floats:
        return share(self._beyond_noise(amounts), self.terms + self.data)

    def errors(self, violation: Floats, weights: Floats) -> Floats:
        violation = self._beyond_noise(violation)
        stand_in = np.minimum(STAND_IN * self.natural_terms, MOST_STAND_IN * self.terms)
        own = weights * share(violation, self.terms + np.where(self.data > 0, self.data, stand_in))
        capped = share(violation, MOST_TERMS * self.natural_terms + self.data)
        return np.maximum(own, capped) / ALLOWANCE

    def _beyond_noise(self, amounts: Floats) -> Floats:
        return np.where(np.abs(amounts) < self._noise, 0.0, amounts)

    def weights(
        self, seeds: Floats | float = 0.0, entry_seeds: Floats | float = 0.0
    ) -> tuple[Floats, Floats]:
        """How much each sum and each entry matters, from 0 to 1, and at least as much as its seed.

        A sum with data matters fully, and any other as much as its weightiest entry. An entry
        matters as much as a sum that it is in, times its term over the largest one there.
        """
        count = self._pattern.count
        given = np.append(np.full(count, seeds), np.full(self._pattern.length, entry_seeds))
        weights = self._pattern.strongest_paths(np.maximum(self._seeds, given), self._shares)
        return weights[:count], weights[count:]


def share(part: Floats, whole: Floats | float) -> Floats:
    return np.where(part == 0, 0.0, np.abs(part) / whole)


def _disagreement(pattern: Pattern, natural: Floats, data: Floats) -> float:
    """The largest ratio between two natural terms of one sum, its data among them."""
    terms = pattern.magnitudes * natural[pattern.entry_of]
    largest = np.maximum(pattern.largest(terms), data)
    parts, wholes = np.append(terms, data), np.append(largest[pattern.sum_of], largest)
    return float(np.max(wholes / parts, initial=1.0, where=parts > 0))
