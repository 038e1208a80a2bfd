"""One hyperedge in logarithms and without subtraction, for when the quick product fails.

That happens where the rate leaves the range of a double, or where omni's signed sum cancels.
"""

import math

from ..compiler import Floats, Ints, piece
from .coefficients import Coefficients

_NEGLIGIBLE = -45.0  # e^−45 is far below rounding


@piece
def careful_log_rate(
    nodes: Ints,
    m: Floats,
    w: Floats,
    n_classes: int,
    omni: bool,
    s: int,
    coefficients: Coefficients,
    terms: Floats,
    split: Floats,
) -> float:
    """Return log μ of the set `nodes`, whose size has index `s`. `w` is K×C.

    Leaves each community's share of μ in terms[0], and in terms[2] the part of its product that
    omni keeps (exactly 1 where it leaves nothing out).
    """
    shares, log_products, kept = terms[0], terms[1], terms[2]
    top = -math.inf
    for k in range(len(w)):
        product, log_product = 1.0, 0.0
        for node in nodes:
            if product < 1e-100 or product > 1e100 or m[node, k] < 1e-200:
                log_product += math.log(product)
                product = 1.0
            product *= m[node, k]
        log_products[k] = log_product + math.log(product)
        shares[k], kept[k] = coefficients.log_gamma[s, k] + log_products[k], 1.0
        if omni and k >= n_classes and shares[k] > -math.inf:
            purest = -math.inf
            for c in range(n_classes):
                purest = max(purest, len(nodes) * coefficients.log_w[k, c] + log_products[c])
            if purest - log_products[k] > _NEGLIGIBLE:
                kept[k] = split_impure(nodes, m, w, n_classes, k, split)
                shares[k] += math.log(kept[k])
        top = max(top, shares[k])
    if top == -math.inf:
        return top
    rate = 0.0
    for k in range(len(w)):
        shares[k] = math.exp(shares[k] - top)
        rate += shares[k]
    for k in range(len(w)):
        shares[k] /= rate
    return top + math.log(rate)


@piece
def split_impure(nodes: Ints, m: Floats, w: Floats, n_classes: int, k: int, split: Floats) -> float:
    """The chance that the members of `nodes` do not all act as one class in community k.

    Member j acts as class c with chance r = w[k,c] θ[j,c] / m[j,k]. This leaves in split[0,j,c] the
    chance that it does and that some other member does not; `split` is 3×d×C at least.
    """
    joint, chance, otherwise = split[0], split[1], split[2]
    for j in range(len(nodes)):
        before = after = 0.0
        for c in range(n_classes):
            chance[j, c] = w[k, c] * m[nodes[j], c] / m[nodes[j], k]
            otherwise[j, c] = before
            before += chance[j, c]
        for c in range(n_classes - 1, -1, -1):
            otherwise[j, c] += after
            after += chance[j, c]
    impure = 0.0
    for c in range(n_classes):
        strays = 0.0  # the chance that some later member is not c
        for j in range(len(nodes) - 1, -1, -1):
            joint[j, c] = strays
            strays = otherwise[j, c] + chance[j, c] * strays
        all_before, strays = 1.0, 0.0
        for j in range(len(nodes)):
            joint[j, c] = chance[j, c] * (strays + all_before * joint[j, c])
            strays += all_before * otherwise[j, c]
            all_before *= chance[j, c]
        impure += joint[0, c]
    return impure
