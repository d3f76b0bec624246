"""Step 1: how far a proposed group can be trusted, from its links and its products' names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from eoq_core.steps.step1_groups.naming import MOST, is_filler

_LINKS, _CONFIDENCE = (3, 4, 6, 7, 9, 12), (0.35, 0.55, 0.72, 0.82, 0.88, 0.95)
"""At a real grocer, groups with these mean links had these shares of pairs of one type."""
_FOR_EACH_LACKING = 0.6
"""Without baskets, and again without customers, a link had to be this much stronger."""

# These were set by reading the proposals for a gift wholesaler.
_NAMES_DISAGREE = 0.8
"""The share of its confidence that a group keeps if its names speak against it."""
_FEWEST_OF_A_KIND = 4
"""A word can name a kind of product once this many products are grouped under it."""


def link_confidence(strength: float, signs: Collection[str]) -> float:
    """About the share of a cluster's pairs that are of one type, given its mean link."""
    lacking = {"customers", "companions"}.difference(signs)
    return float(np.interp(strength - _FOR_EACH_LACKING * len(lacking), _LINKS, _CONFIDENCE))


class NameCheck:
    """Tells a family of one product from a range of matching things.

    Shoppers tie a notebook to the box of the same pattern as closely as to another notebook. But
    "notebook" is a word that whole clusters go by, and a colour or a design seldom is.
    """

    def __init__(self, words: list[list[str]], clusters: Sequence[Sequence[int]]):
        self._words = [
            {word.casefold().removesuffix("s") for word in name if not is_filler(word)}
            for name in words
        ]
        self._uses: Counter[str] = Counter()
        self._uses_in_common: Counter[str] = Counter()
        for members in clusters:
            counts = self._counts(members)
            self._uses.update(counts)
            self._uses_in_common.update({word: counts[word] for word in self._common(members)})

    def agreement(self, members: Sequence[int]) -> float:
        """The share of its confidence that one of the clusters keeps."""
        counts, common = self._counts(members), self._common(members)
        kinds = {word for word in counts.keys() - common if self._names_a_kind(word, counts[word])}
        names = [self._words[member] for member in members]
        of_another_kind = np.mean([bool(name & kinds) for name in names])
        if not common or of_another_kind >= 0.5:
            return _NAMES_DISAGREE
        namesakes = np.mean([2 * len(name & common) >= len(common) for name in names])
        return max(float(namesakes), _NAMES_DISAGREE)

    def _names_a_kind(self, word: str, uses_here: int) -> bool:
        elsewhere = self._uses[word] - uses_here
        return self._uses_in_common[word] >= max(_FEWEST_OF_A_KIND, MOST * elsewhere)

    def _counts(self, members: Sequence[int]) -> Counter[str]:
        return Counter(word for member in members for word in self._words[member])

    def _common(self, members: Sequence[int]) -> set[str]:
        counts = self._counts(members)
        return {word for word, count in counts.items() if count > MOST * len(members)}
