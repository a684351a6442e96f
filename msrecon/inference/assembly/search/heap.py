"""A heap of fixed size that keeps the best candidates, with the worst on top."""

import numpy as np
from numpy.typing import NDArray

from msrecon._jit import inline, part

CANDIDATE = np.dtype([("score", "f8"), ("parent", "i8"), ("letter", "i8")])


@part
def push(heap: NDArray[np.void], size: int, score: float, parent: int, letter: int) -> int:
    """Add a candidate, in place of the worst if the heap is full. Returns the new size."""
    if size == len(heap):
        if score > heap[0]["score"]:
            _write(heap[_sink(heap, size, score)], score, parent, letter)
        return size
    place = size
    while place and heap[(place - 1) // 2]["score"] > score:
        heap[place] = heap[(place - 1) // 2]
        place = (place - 1) // 2
    _write(heap[place], score, parent, letter)
    return size + 1


@inline
def pop(heap: NDArray[np.void], size: int, worst: np.void) -> None:
    """Move the worst candidate out."""
    _write(worst, heap[0]["score"], heap[0]["parent"], heap[0]["letter"])
    heap[_sink(heap, size - 1, heap[size - 1]["score"])] = heap[size - 1]


@inline
def _sink(heap: NDArray[np.void], size: int, score: float) -> int:
    """Make room for a score, starting at the top, and return its place."""
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and heap[child + 1]["score"] < heap[child]["score"]:
            child += 1
        if heap[child]["score"] >= score:
            break
        heap[place] = heap[child]
        place = child
    return place


@inline
def _write(entry: np.void, score: float, parent: int, letter: int) -> None:
    entry["score"], entry["parent"], entry["letter"] = score, parent, letter
