"""Approximate minimum fill ordering on a quotient graph.

The method is that of Amestoy, Davis and Duff (1996), with the score of Rothberg and Eisenstat
(1998). An eliminated node becomes an *element*: the clique of its neighbours. A live *variable*
lists its elements, then the variables it still touches directly. Variables with equal lists merge
into one of greater `weight`.
"""

from typing import NamedTuple

import numpy as np

from ...jit import inner_vector_kernel, kernel
from ...problems import Ints

NONE = -1


class Graph(NamedTuple):
    start: Ints  # of a node's list in the pool
    length: Ints
    elements: Ints  # how many entries at the front of a variable's list are elements
    weight: Ints  # nodes that a variable stands for; 0 once it is merged or eliminated
    degree: Ints  # bound on a variable's external degree; an element's size
    outside: Ints  # an element's size outside the newest clique, plus a stamp; 0 if absorbed
    leader: Ints  # the node that a merged variable is eliminated with
    mark: Ints


class Queue(NamedTuple):
    """Doubly linked buckets of variables with equal score."""

    head: Ints
    after: Ints
    before: Ints
    score: Ints


@kernel
def minimum_degree_order(starts: Ints, neighbours: Ints) -> Ints:
    """An elimination order for a symmetric graph with no loops."""
    n, used = len(starts) - 1, len(neighbours)
    a, b = np.zeros((9, n), np.int64), np.full((4, n + 1), NONE, np.int64)
    g, queue = Graph(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7]), Queue(b[0], b[1], b[2], b[3])
    rank, buckets = a[8], 1
    while buckets <= n:
        buckets *= 2
    twins = np.full((2, buckets), NONE, np.int64)
    for i in range(n):
        g.start[i], g.weight[i], g.outside[i], g.leader[i] = starts[i], 1, 1, i
        g.length[i] = g.degree[i] = starts[i + 1] - starts[i]
        _push(queue, i, g.degree[i])
    pool, done, lowest = neighbours, 0, 0
    while done < n:
        if used + n > len(pool):  # cliques are appended to it
            pool, full = np.empty(2 * (used + n), np.int32), pool
            for k in range(used):
                pool[k] = full[k]
        while queue.head[lowest] == NONE:
            lowest += 1
        pivot = queue.head[lowest]
        rank[pivot] = done
        stamp = (done + 1) * (n + 1)
        done += g.weight[pivot]
        end = _form_clique(g, queue, pool, pivot, used)
        _measure_elements(g, pool, used, end, stamp)
        done += _update_lists(g, pool, pivot, twins, stamp)
        _merge_twins(g, pool, pivot, twins, stamp)
        lowest = min(lowest, _requeue(g, queue, pool, pivot, n - done))
        used += g.length[pivot]
    # A pivot's rank leaves room for the nodes that went with it.
    order = np.empty(n, np.int64)
    for i in range(n):
        pivot = i
        while g.leader[pivot] != pivot:
            g.leader[pivot] = g.leader[g.leader[pivot]]
            pivot = g.leader[pivot]
        order[rank[pivot]] = i
        rank[pivot] += 1
    return order


@inner_vector_kernel
def _push(queue: Queue, i: int | np.int64, score: int) -> None:
    first = queue.head[score]
    queue.score[i], queue.after[i], queue.before[i] = score, first, NONE
    queue.before[first] = i  # NONE lands on the spare last entry
    queue.head[score] = i


@inner_vector_kernel
def _remove(queue: Queue, i: int | np.int64) -> None:
    before, after = queue.before[i], queue.after[i]
    queue.before[after] = before
    if before == NONE:
        queue.head[queue.score[i]] = after
    else:
        queue.after[before] = after


@inner_vector_kernel
def _form_clique(g: Graph, queue: Queue, pool: Ints, pivot: int, used: int) -> int:
    """Gather the pivot's neighbours at `used`, flagging each by a negative weight."""
    _remove(queue, pivot)
    g.weight[pivot] = 0
    end, first, count = used, g.start[pivot], g.elements[pivot]
    for k in range(count + 1):
        low, high = first + count, first + g.length[pivot]
        if k < count:
            element = pool[first + k]
            low, high = g.start[element], g.start[element] + g.length[element]
            g.outside[element], g.length[element] = 0, 0
        for position in range(low, high):
            i = np.uint32(pool[np.uint64(position)])
            if g.weight[i] > 0:
                g.weight[i] = -g.weight[i]
                pool[end] = i
                end += 1
                _remove(queue, np.int64(i))
    g.start[pivot], g.length[pivot] = used, end - used
    return end


@inner_vector_kernel
def _measure_elements(g: Graph, pool: Ints, first: int, end: int, stamp: int) -> None:
    for k in range(first, end):
        i = pool[k]
        weight = g.weight[i]
        for position in range(g.start[i], g.start[i] + g.elements[i]):
            element = np.uint32(pool[np.uint64(position)])
            if g.outside[element] >= stamp:
                g.outside[element] += weight
            elif g.outside[element] != 0:
                g.outside[element] = stamp + g.degree[element] + weight


@inner_vector_kernel
def _update_lists(g: Graph, pool: Ints, pivot: int, twins: Ints, stamp: int) -> int:
    """Prune the clique's lists and hash them. Returns the weight that goes with the pivot."""
    eliminated = 0
    for k in range(g.start[pivot], g.start[pivot] + g.length[pivot]):
        i = pool[k]
        first = kept = g.start[i]
        degree = checksum = np.int64(0)
        for position in range(first, first + g.elements[i]):
            element = np.uint32(pool[np.uint64(position)])
            if g.outside[element] > stamp:
                degree += g.outside[element] - stamp
                checksum += element
                pool[np.uint64(kept)] = element
                kept += 1
            else:  # it lies inside the new clique
                g.outside[element], g.length[element] = 0, 0
        boundary = kept
        for position in range(first + g.elements[i], first + g.length[i]):
            j = np.uint32(pool[np.uint64(position)])
            if g.weight[j] > 0:
                degree += g.weight[j]
                checksum += j
                pool[np.uint64(kept)] = j
                kept += 1
        if degree == 0:
            eliminated -= g.weight[i]
            g.weight[i], g.leader[i] = 0, pivot
            continue
        # There is room: the pivot, or one of its elements, has just left this list.
        pool[kept], pool[boundary] = pool[boundary], pivot
        g.elements[i], g.length[i] = boundary - first + 1, kept - first + 1
        g.degree[i] = min(g.degree[i], degree)
        bucket = checksum & (twins.shape[1] - 1)
        twins[1, i], twins[0, bucket] = twins[0, bucket], i
        g.outside[i] = bucket  # unused until i becomes an element
    return eliminated


@inner_vector_kernel
def _merge_twins(g: Graph, pool: Ints, pivot: int, twins: Ints, stamp: int) -> None:
    for k in range(g.start[pivot], g.start[pivot] + g.length[pivot]):
        if g.weight[pool[k]] == 0:
            continue
        bucket = g.outside[pool[k]]
        i, twins[0, bucket] = twins[0, bucket], NONE
        while i != NONE and twins[1, i] != NONE:
            for position in range(g.start[i], g.start[i] + g.length[i]):
                g.mark[pool[position]] = stamp + i
            previous, j = i, twins[1, i]
            while j != NONE:
                position, end = g.start[j], g.start[j] + g.length[j]
                if g.length[j] == g.length[i] and g.elements[j] == g.elements[i]:
                    while position < end and g.mark[pool[position]] == stamp + i:
                        position += 1
                if position == end:
                    g.weight[i] += g.weight[j]
                    g.weight[j], g.leader[j] = 0, i
                    twins[1, previous] = twins[1, j]
                else:
                    previous = j
                j = twins[1, j]
            i = twins[1, i]


@inner_vector_kernel
def _requeue(g: Graph, queue: Queue, pool: Ints, pivot: int, remaining: int) -> int:
    """Score the clique's variables by the fill they would cause. Returns the lowest score."""
    first = kept = g.start[pivot]
    size = 0
    for k in range(first, first + g.length[pivot]):
        if g.weight[pool[k]] != 0:
            size -= g.weight[pool[k]]
            pool[kept] = pool[k]
            kept += 1
    g.length[pivot], g.degree[pivot], g.outside[pivot] = kept - first, size, 1
    lowest = remaining
    for k in range(first, kept):
        i = np.int64(pool[k])
        weight = g.weight[i] = -g.weight[i]
        inside = size - weight
        degree = g.degree[i] = min(g.degree[i] + inside, remaining - weight)
        # The root keeps the score within the range of a degree.
        score = int(np.sqrt((degree * degree - inside * inside) / weight))
        _push(queue, i, score)
        lowest = min(lowest, score)
    return lowest
