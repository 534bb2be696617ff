"""Plain, slow versions of the paper's definitions. They share no code with the product."""

import itertools
from fractions import Fraction


def allocations(frame, k):
    """A_k*: each as the tuple of its RBs."""
    rates, found = frame.sinr_db[k].tolist(), []
    for i in range(frame.rbs):
        for end in range(i + 1, frame.rbs + 1):
            if min(rates[i:end]) * (end - i) >= frame.demand_bits[k]:
                found.append(tuple(range(i, end)))
                break
    return found


def cells(a, t):
    return {(rb, t) for rb in a}


def sets_of(frame):
    return [set(row.nonzero()[0].tolist()) for row in frame.covers]


def algorithm_1(frame):
    """Returns {camera: (a, t)}, and whether relocation placed every chosen camera."""
    s = sets_of(frame)
    options = {
        k: [(a, t) for a in allocations(frame, k) for t in range(frame.slots)]
        for k in range(frame.cameras)
    }
    g, placed_all = {}, True

    def free(k):
        taken = set().union(*(cells(*g[other]) for other in g if other != k))
        return [(a, t) for a, t in options[k] if not cells(a, t) & taken]

    while True:
        z = set(range(frame.targets)).difference(*(s[k] for k in g))
        fitting = {k: free(k) for k in options if k not in g}
        unadjusted = set()
        while costs := [
            (Fraction(len(a), len(s[k] & z)), k, a, t)
            for k in fitting
            for a, t in fitting[k]
            if s[k] & z
        ]:
            _, k, a, t = min(costs)
            z -= s[k]
            g[k] = a, t
            unadjusted.add(k)
        if not unadjusted:
            return g, placed_all
        while unadjusted:
            k = min(unadjusted, key=lambda k: (len(g[k][0]), k))
            unadjusted.remove(k)
            for other in sorted(unadjusted):
                if cells(*g[other]) & cells(*g[k]):
                    unadjusted.remove(other)
                    if free(other):
                        g[other] = min(free(other), key=lambda at: (len(at[0]), at))
                    else:
                        del g[other]
                        placed_all = False


def brute_force(frame):
    """(targets covered, RBs) of the best of all schedules, with explicit slots."""
    s = sets_of(frame)
    choices = [
        [set(), *(cells(a, t) for a in allocations(frame, k) for t in range(frame.slots))]
        for k in range(frame.cameras)
    ]
    best = 0, 0
    for schedule in itertools.product(*choices):
        rbs = sum(map(len, schedule))
        if len(set().union(*schedule)) == rbs:
            covered = set().union(*(s[k] for k, used in enumerate(schedule) if used))
            best = max(best, (len(covered), -rbs))
    return best[0], -best[1]


def harmonic(n):
    return sum(1 / i for i in range(1, n + 1))
