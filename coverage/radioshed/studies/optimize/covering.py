"""A problem of covering: options that each serve some elements, and aims that weigh them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.jit.compiled import formula, kernel

ROUNDING = 1e-9  # of an aim's whole
_DE_BRUIJN = 0x03F79D71B4CB0A89  # its top six bits differ for each shift
_BIT_OF = np.argsort([(_DE_BRUIJN << shift) % 2**64 >> 58 for shift in range(64)])


class Sets(NamedTuple):
    """Sets of elements, as the words of their bits that are not zero."""

    starts: Integers  # of each set among the words, and one past the last
    places: Integers  # a word holds the elements from 64 times its place
    words: Integers

    @classmethod
    def of(cls, elements: Integers, is_member: Booleans) -> "Sets":
        """From rising elements, and a row of truths for each set."""
        places, first = np.unique(elements // 64, return_index=True)
        bits = np.left_shift(np.uint64(1), (elements % 64).astype(np.uint64))
        words = np.array([np.bitwise_or.reduceat(bits * row, first) for row in is_member])
        owner, at = np.nonzero(words)
        starts = np.searchsorted(owner, np.arange(len(is_member) + 1))
        return cls(starts, places[at].astype(np.int32), words[owner, at])

    @classmethod
    def joined(cls, parts: Sequence["Sets"]) -> "Sets":
        sizes = np.concatenate([[0], *(np.diff(each.starts) for each in parts)])
        places = np.concatenate([np.empty(0, np.int32), *(each.places for each in parts)])
        words = np.concatenate([np.empty(0, np.uint64), *(each.words for each in parts)])
        return cls(sizes.cumsum(), places, words)


@dataclass(frozen=True, eq=False)
class Covering:
    sets: Sets  # one for each option
    site: Integers  # of each option; a plan has at most one option of a site
    cost: Floats
    aim: Integers  # of each element
    weight: Floats
    needs: Floats  # what each aim lacks; infinite for as much as can be had

    def counts(self, options: Iterable[int], amounts: Floats | None = None) -> Floats:
        """How often each element is covered, or the sum of the options' amounts on it."""
        chosen = np.array(list(options), np.int64)
        amounts = np.ones(len(chosen)) if amounts is None else amounts
        return _counts(self.sets, chosen, amounts, len(self.weight))

    def served(self, is_covered: Booleans) -> Floats:
        return np.bincount(self.aim, self.weight * is_covered, len(self.needs)).astype(float)

    def value(self, options: Iterable[int]) -> float:
        """What they serve of all that is needed."""
        return float(np.minimum(self.served(self.counts(options) > 0.0), self.needs).sum())

    def is_met(self, options: Iterable[int]) -> bool:
        return bool((self.served(self.counts(options) > 0.0) >= self.needs - ROUNDING).all())

    def sums(self, options: Integers, is_open: Booleans, group: Integers, groups: int) -> Floats:
        """[option, group]: the weight of the open elements that it covers."""
        padded = np.pad(is_open, (0, -len(is_open) % 64))
        open_words = np.packbits(padded, bitorder="little").view("<u8")
        return _sums(self.sets, options.astype(np.int64), open_words, self.weight, group, groups)

    def gains(self, options: Integers, is_open: Booleans, lacks: Floats) -> Floats:
        """What each adds of what the aims still lack."""
        found = self.sums(options, is_open, self.aim, len(self.needs))
        return np.minimum(found, np.maximum(lacks, 0.0)).sum(axis=1)


@formula
def _lowest_bit(word: np.uint64) -> int:
    alone = word & (~word + np.uint64(1))
    return _BIT_OF[alone * np.uint64(_DE_BRUIJN) >> np.uint64(58)]


@kernel
def _counts(sets: Sets, options: Integers, amounts: Floats, size: int) -> Floats:
    counts = np.zeros(size)
    for i, option in enumerate(options):
        for at in range(sets.starts[option], sets.starts[option + 1]):
            word, first = sets.words[at], 64 * np.int64(sets.places[at])
            while word:
                counts[first + _lowest_bit(word)] += amounts[i]
                word &= word - np.uint64(1)
    return counts


@kernel
def _sums(
    sets: Sets,
    options: Integers,
    open_words: Integers,
    weight: Floats,
    group: Integers,
    groups: int,
) -> Floats:
    sums = np.zeros((len(options), groups))
    for i, option in enumerate(options):
        for at in range(sets.starts[option], sets.starts[option + 1]):
            word = sets.words[at] & open_words[sets.places[at]]
            while word:
                element = 64 * np.int64(sets.places[at]) + _lowest_bit(word)
                sums[i, group[element]] += weight[element]
                word &= word - np.uint64(1)
    return sums
