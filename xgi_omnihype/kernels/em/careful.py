"""One hyperedge in logarithms and without subtraction, for when the quick product fails.

That happens where the rate leaves the range of a double, or where omni's signed sum cancels.
"""

import math

from ..compiler import Floats, Ints, piece, short_loops
from .edges import MASKED
from .workspace import BATCH, Workspace

_NEGLIGIBLE = -45.0  # e^−45 is far below rounding
_SHARE, _LOG_PRODUCT, _KEPT = range(BATCH, BATCH + 3)  # rows of the tally's products


@piece
def allocate_carefully(work: Workspace, part: int, s: int, members: Ints, count: float) -> float:
    """Allocate one hyperedge, of shape s, and return its log rate.

    `terms` has each community's share of μ, its log product, and the part of its product that omni
    keeps (exactly 1 where it leaves nothing out).
    """
    tally, coefficients, trial = work.tally, work.coefficients, work.control[0].trial
    m, w, n_roles = work.slots.rows[trial], work.slots.w[trial], work.n_roles
    n_classes, n_communities = work.settings.n_classes, work.settings.n_communities
    terms, split, by_row = tally.products[part], tally.split[part], tally.rows[part]
    shapes, top = work.edges.shapes, -math.inf
    for k in range(n_communities):
        product, log_product = 1.0, 0.0
        for row in members:
            if product < 1e-100 or product > 1e100 or m[row, k] < 1e-200:
                log_product += math.log(product)
                product = 1.0
            product *= m[row, k]
        log_product += math.log(product)
        log_share, kept = coefficients.log_gamma[s, k] + log_product, 1.0
        if work.settings.omni and k >= n_classes and log_share > -math.inf:
            purest = -math.inf
            for c in range(n_classes):
                log_pure = terms[_LOG_PRODUCT, c]
                for r in range(n_roles):
                    if shapes[s, r]:
                        log_pure += shapes[s, r] * coefficients.log_w[r * n_communities + k, c]
                purest = max(purest, log_pure)
            if purest - log_product > _NEGLIGIBLE:
                kept = _split_impure(members, m, w, n_roles, n_classes, k, split)
                log_share += math.log(kept)
        terms[_SHARE, k], terms[_LOG_PRODUCT, k], terms[_KEPT, k] = log_share, log_product, kept
        top = max(top, log_share)
    if top == -math.inf:
        return top
    rate = 0.0
    for k in range(n_communities):
        share = terms[_SHARE, k] = math.exp(terms[_SHARE, k] - top)
        rate += share
    log_rate = top + math.log(rate)

    if count == MASKED:
        count = math.exp(log_rate)
    for k in range(n_communities):
        share, kept = count * (terms[_SHARE, k] / rate), terms[_KEPT, k]
        tally.exact_by_size[part, s, k] += share
        if kept == 1.0:
            for row in members:
                by_row[row, k] += share
        elif share > 0.0:
            _split_impure(members, m, w, n_roles, n_classes, k, split)
            for j in range(len(members)):
                row = members[j]
                for c in range(n_classes):
                    # A pure community's column passes its counts to that class unchanged.
                    as_class = share * (split[0, j, c] / kept)
                    by_row[row, c] += as_class
                    tally.exact_by_class[part, row % n_roles * n_communities + k, c] += as_class
    return log_rate


@piece
def _split_impure(
    members: Ints, m: Floats, w: Floats, n_roles: int, n_classes: int, k: int, split: Floats
) -> float:
    """The chance that `members` do not all act as one class in community k.

    Member j acts as class c with chance w_r[k,c] m[j,c] / m[j,k]. This leaves in split[0,j,c] the
    chance that it does and that some other member does not; `split` is 3×d×C at least.
    """
    short_loops()
    joint, chance, otherwise = split[0], split[1], split[2]
    for j in range(len(members)):
        row, before, after = members[j], 0.0, 0.0
        mix = row % n_roles * (len(w) // n_roles) + k
        for c in range(n_classes):
            chance[j, c] = w[mix, c] * m[row, c] / m[row, k]
            otherwise[j, c] = before
            before += chance[j, c]
        for c in range(n_classes - 1, -1, -1):
            otherwise[j, c] += after
            after += chance[j, c]
    impure = 0.0
    for c in range(n_classes):
        strays = 0.0  # the chance that some later member is not c
        for j in range(len(members) - 1, -1, -1):
            joint[j, c] = strays
            strays = otherwise[j, c] + chance[j, c] * strays
        all_before, strays = 1.0, 0.0
        for j in range(len(members)):
            joint[j, c] = chance[j, c] * (strays + all_before * joint[j, c])
            strays += all_before * otherwise[j, c]
            all_before *= chance[j, c]
        impure += joint[0, c]
    return impure
