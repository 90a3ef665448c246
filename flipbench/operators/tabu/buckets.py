"""Moves in one bucket for each lane and gain, for small whole weights. A change of gain costs O(1).

Most moves lose far too much to be chosen. Only those at or above a cutoff are filed in their buckets, so changing
any other is one addition. The cutoff falls whenever the search needs it to, and rises when it has not been needed.
"""

from typing import NamedTuple

import numpy as np

from flipbench.operators.jit import inline, subroutine
from flipbench.operators.tabu import ranking, sparse
from flipbench.operators.tabu.ranking import LANES, index, private
from flipbench.problems.base import Array

_CUTOFF, _LOWEST_CHOSEN, _CHOICES = range(3)


class Buckets(NamedTuple):
    """A move's level is zero + gain, and its bucket is (lane << shift) + level. Level 0 stays empty."""

    homes: Array
    """uint32[moves]: each move's bucket, filed there or not."""
    places: Array
    """uint32[moves]: each filed move's slot."""
    slots: Array
    """uint32: bucket b holds the moves slots[begins[b]:ends[b]], in no order."""
    begins: Array
    ends: Array
    tops: Array
    """int64[lanes]: no higher bucket of the lane holds a move."""
    filing: Array
    """int64[3]: the cutoff level; the lowest level chosen, and the choices made, since it was last reviewed."""
    shift: int
    zero: int


def new_buckets(bounds: Array) -> Buckets:
    """Buckets for moves whose gains never exceed these bounds in size. Pages that no move reaches stay untouched."""
    reach = int(bounds.max())
    shift = (2 * reach + 1).bit_length()
    able = np.cumsum(np.bincount(bounds)[::-1])
    room = np.zeros(1 << shift, np.int64)
    room[1 : 2 * reach + 2] = np.concatenate([able, able[-2::-1]])
    room = np.tile(room, LANES)
    return Buckets(
        homes=private(len(bounds), np.uint32),
        places=private(len(bounds), np.uint32),
        slots=np.empty(room.sum(), np.uint32),
        begins=(np.cumsum(room) - room).astype(np.uint32),
        ends=private(len(room), np.uint32),
        tops=private(LANES, np.int64),
        filing=private(3, np.int64),
        shift=shift,
        zero=reach + 1,
    )


@inline
def _level(buckets: Buckets, bucket: int) -> int:
    return bucket & ((1 << buckets.shift) - 1)


@inline
def _file(buckets: Buckets, move: int, bucket: int) -> None:
    lane = index(bucket >> buckets.shift)
    slot, top = buckets.ends[index(bucket)], buckets.tops[lane]
    buckets.ends[index(bucket)] = slot + 1
    buckets.slots[slot] = move
    buckets.places[index(move)] = slot
    buckets.tops[lane] = max(top, bucket)


@ranking.change.register(Buckets)
def _change(buckets: Buckets, move: int, gain_change: int, lane_change: int) -> None:
    old, cutoff = buckets.homes[index(move)], buckets.filing[_CUTOFF]
    new = old + gain_change + (lane_change << buckets.shift)
    buckets.homes[index(move)] = new
    if _level(buckets, old) >= cutoff:
        slot, end = buckets.places[index(move)], index(buckets.ends[old] - 1)
        last = buckets.slots[end]
        buckets.ends[old] = end
        buckets.slots[slot] = last
        buckets.places[last] = slot
    if _level(buckets, new) >= cutoff:
        _file(buckets, move, new)


@ranking.insert.register(Buckets)
def _insert(buckets: Buckets, move: int, gain: int, lane: int) -> None:
    bucket = (lane << buckets.shift) + buckets.zero + gain
    buckets.homes[index(move)] = bucket
    if buckets.zero + gain >= buckets.filing[_CUTOFF]:
        _file(buckets, move, bucket)


@ranking.clear.register(Buckets)
def _clear(buckets: Buckets, confined: bool) -> None:
    for bucket in range(len(buckets.ends)):
        buckets.ends[bucket] = buckets.begins[bucket]
    for lane in range(LANES):
        buckets.tops[lane] = lane << buckets.shift
    # A confined search consults lanes that are often empty, so it files every move.
    buckets.filing[_CUTOFF] = 1 if confined else buckets.zero
    buckets.filing[_LOWEST_CHOSEN], buckets.filing[_CHOICES] = buckets.zero, -(2**62) if confined else 0


@ranking.gain_of.register(Buckets)
def _gain_of(buckets: Buckets, move: int) -> int:
    return _level(buckets, buckets.homes[index(move)]) - buckets.zero


@subroutine
def _lower_cutoff(buckets: Buckets, lane: int) -> None:
    """Bring the cutoff down to the best move of a lane that has none filed."""
    origin, old, new = lane << buckets.shift, buckets.filing[_CUTOFF], 1
    for bucket in buckets.homes:
        new = max(new, bucket - origin if bucket - origin < old else 0)
    for move in range(len(buckets.homes)):
        if index(_level(buckets, buckets.homes[move]) - new) < index(old - new):
            _file(buckets, move, np.int64(buckets.homes[move]))
    buckets.filing[_CUTOFF] = new


@subroutine
def _raise_cutoff(buckets: Buckets) -> None:
    for lane in range(LANES):
        for level in range(buckets.filing[_CUTOFF], buckets.filing[_LOWEST_CHOSEN]):
            bucket = index((lane << buckets.shift) + level)
            buckets.ends[bucket] = buckets.begins[bucket]
    buckets.filing[_CUTOFF] = buckets.filing[_LOWEST_CHOSEN]
    buckets.filing[_LOWEST_CHOSEN], buckets.filing[_CHOICES] = buckets.zero, 0


@ranking.top_gain.register(Buckets)
def _top_gain(buckets: Buckets, lane: int, floor: int) -> int:
    origin, lowest = lane << buckets.shift, max(buckets.zero + floor, 1)
    top = buckets.tops[index(lane)]
    while top >= origin + lowest and buckets.ends[index(top)] == buckets.begins[index(top)]:
        top -= 1
    buckets.tops[index(lane)] = top
    if top < origin + lowest:
        if lowest >= buckets.filing[_CUTOFF]:
            return floor - 1
        _lower_cutoff(buckets, lane)
        top = buckets.tops[index(lane)]
    return top - origin - buckets.zero if top >= origin + lowest else floor - 1


@ranking.count_ties.register(Buckets)
def _count_ties(buckets: Buckets, lane: int, gain: int) -> np.int64:
    bucket = index((lane << buckets.shift) + buckets.zero + gain)
    return np.int64(buckets.ends[bucket] - buckets.begins[bucket])


@ranking.nth_tie.register(Buckets)
def _nth_tie(buckets: Buckets, lane: int, gain: int, rank: int) -> np.int64:
    bucket = index((lane << buckets.shift) + buckets.zero + gain)
    move = np.int64(buckets.slots[index(buckets.begins[bucket] + rank)])
    buckets.filing[_LOWEST_CHOSEN] = min(buckets.filing[_LOWEST_CHOSEN], buckets.zero + gain)
    buckets.filing[_CHOICES] += 1
    if 4 * buckets.filing[_CHOICES] > len(buckets.homes):  # rarely enough to pay for lowering the cutoff again
        _raise_cutoff(buckets)
    return move


ranking.load.register(Buckets, sparse.load)
ranking.flip.register(Buckets, sparse.flip)
