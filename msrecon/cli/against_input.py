"""Lay what a simulation read beside the sequence that went in, for display only."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from difflib import Match, SequenceMatcher
from itertools import pairwise

from msrecon.model.result import Contig, Reconstruction
from msrecon.study.scoring import SHORTEST_STRETCH

GAP = "-"

_ENDS_AND_BODY = re.compile(r"^(?:(\[[^]]*\])-)?(.+?)(?:-(\[[^]]*\]))?$")
_RESIDUE = re.compile(r".(?:\[[^]]*\])*")


@dataclass(frozen=True)
class Overlay:
    """A text that was read, over the part of a true chain that it matches.

    Attributes
    ----------
    first, last
        That part, counted from 1.
    read, truth, differs
        All of one length. `GAP` stands where one has no residue.
    """

    chain: str
    first: int
    last: int
    read: str
    truth: str
    differs: tuple[bool, ...]


class TrueChains:
    """The chains that went in, by name. `fold` makes equal the letters that data cannot part."""

    def __init__(self, chains: Mapping[str, str], fold: Callable[[str], str]) -> None:
        self.chains, self._fold = chains, fold
        self._size = min(SHORTEST_STRETCH, *map(len, chains.values()))
        self._matchers = {
            name: SequenceMatcher(b=self._words(chains[name]), autojunk=False)
            for name in sorted(chains, key=lambda name: len(chains[name]))
        }

    def is_backward(self, text: str) -> bool:
        """Whether more of the text matches when it is reversed."""
        return _matched(self._best(text[::-1])[1]) > _matched(self._best(text)[1])

    def same_way_round(self, result: Reconstruction) -> Reconstruction:
        """The result with each reversed stretch turned, unless it claims its direction."""
        if result.directed:
            return result
        lengths = {
            number: len(contig.sequence)
            for number, contig in enumerate(result.contigs, 1)
            if contig.offset_da is None and self.is_backward(contig.sequence)
        }
        contigs = [_turned(c) if k in lengths else c for k, c in enumerate(result.contigs, 1)]
        return replace(
            result,
            contigs=tuple(contigs),
            sequences=tuple(s[::-1] if self.is_backward(s) else s for s in result.sequences),
            proforma=contigs[0].proforma if result.sequences else result.proforma,
            modifications=tuple(
                replace(one, position=lengths[one.contig] + 1 - one.position)
                if one.contig in lengths
                else one
                for one in result.modifications
            ),
        )

    def overlay(self, text: str, *, is_whole: bool) -> Overlay | None:
        """A whole text is held to all of a chain. A stretch that matches nowhere gives None."""
        name, blocks = self._best(text)
        chain = self.chains[name]
        if is_whole:  # in a repeat, the longest match may be a worse guide than the first residue
            ways = filter(None, (blocks, [Match(0, 0, 0)]))
            laid = (self._laid(text, name, way, 0, len(chain)) for way in ways)
            return min(laid, key=lambda one: sum(one.differs))
        if not blocks:
            return None
        start, stop = blocks[0].b - blocks[0].a, blocks[-1].b + len(text) - blocks[-1].a
        return self._laid(text, name, blocks, max(start, 0), min(stop, len(chain)))

    def _laid(self, text: str, name: str, blocks: list[Match], start: int, stop: int) -> Overlay:
        parts = _side_by_side(text, self.chains[name], blocks, start, stop)
        read, truth = map("".join, zip(*parts, strict=True))
        differs = tuple(a != b for a, b in zip(self._fold(read), self._fold(truth), strict=True))
        return Overlay(name, start + 1, stop, read, truth, differs)

    def _words(self, text: str) -> list[str]:
        """Matching these in place of letters ignores chance agreements, and is quick."""
        folded = self._fold(text)
        return [folded[at : at + self._size] for at in range(len(text) - self._size + 1)]

    def _best(self, text: str) -> tuple[str, list[Match]]:
        """The chain that most of the text matches, and where. Of equals, the shortest."""
        words, found = self._words(text), []
        for name in self._matchers:  # the matcher is slow on long repeats, so look for all first
            if words and (at := self._fold(self.chains[name]).find(self._fold(text))) >= 0:
                return name, [Match(0, at, len(words))]
        for name, matcher in self._matchers.items():
            matcher.set_seq1(words)
            found.append((name, matcher.get_matching_blocks()[:-1]))
        return max(found, key=lambda one: _matched(one[1]))


def _matched(blocks: list[Match]) -> int:
    return sum(block.size for block in blocks)


def _side_by_side(
    text: str, chain: str, blocks: list[Match], start: int, stop: int
) -> Iterator[tuple[str, str]]:
    """Both in parts of equal length, so that each block begins in one column."""
    read, truth = text[: blocks[0].a], chain[start : blocks[0].b]
    yield read.rjust(len(truth), GAP), truth.rjust(len(read), GAP)
    for here, there in pairwise([*blocks, Match(len(text), stop, 0)]):
        read, truth = text[here.a : there.a], chain[here.b : there.b]
        yield read.ljust(len(truth), GAP), truth.ljust(len(read), GAP)


def _turned(contig: Contig) -> Contig:
    return replace(
        contig,
        sequence=contig.sequence[::-1],
        confidence=contig.confidence[::-1],
        proforma=contig.proforma and _turned_proforma(contig.proforma),
    )


def _turned_proforma(text: str) -> str:
    """Each tag stays with its residue or its end.

    >>> _turned_proforma("[+42.01]-PEM[+15.99]K[-1.03]")
    'K[-1.03]M[+15.99]EP-[+42.01]'
    """
    [(first, body, last)] = _ENDS_AND_BODY.findall(text)
    return "-".join(filter(None, (last, "".join(_RESIDUE.findall(body)[::-1]), first)))
