"""With NUMBA_DISABLE_JIT=1 the kernels run as ordinary Python, and agree with the compiled ones."""

import json
import math
import warnings

import numpy as np

import xgi_omnihype as oh
from tests.graphs import VARIANTS, enumerable, planted, run_python, tensors
from xgi_omnihype.kernels.compiler import kernel, piece
from xgi_omnihype.kernels.em.edges import pack, uncut
from xgi_omnihype.kernels.em.projection import LINE, add_neighbours, collect


def fits():
    found, masked = {}, tensors(*enumerable(0, n_masked=2))
    cases = {variant: (planted(20, 2, n_edges=60), {"variant": variant}) for variant in VARIANTS}
    cases["masked"] = masked, {"prior": 0, "init": "random"}
    cases["gamma"] = masked, {"prior": oh.GammaPrior(), "weighting": "raw", "init": "paper"}
    cases["wide"] = [range(70), range(60, 80), [0, 1], [1, 2]], {"init": "random", "max_iter": 2}
    for name, (H, options) in cases.items():
        model = oh.fit(H, 2, **{"n_init": 1, "max_iter": 8, "seed": 0, **options})
        for part in ("theta", "w", "expected_counts", "trace"):
            found[f"{name} {part}"] = getattr(model, part)
    return found


def samples():
    model = oh.planted_model(20, 2, structure="disassortative", n_edges=60, seed=0)
    found = {"mixing": np.asarray(oh.class_mixing(model))}
    for method in ("exact", "sequential"):
        counts = oh.sample(model, method=method, output="counts", seed=0)
        found |= {f"{method} {d}": np.column_stack(counts[d]) for d in counts.sizes}
    return found


def projections():
    """Only large fits reach these kernels. Whole numbers keep single precision exact."""
    edges, found = pack({3: (np.array([[0, 1, 2], [1, 2, 3]]), np.ones(2))}), {}
    for width in (1, LINE):
        x = np.arange(4 * width, dtype=np.float32).reshape(4, width)
        parts = np.zeros((1, 4, width), np.float32)
        add_neighbours(edges, *uncut(edges), np.float32([2, 3]), x, parts[0])
        collect(parts, np.float32([1, 2, 3, 4]), x, 0, 4)
        found[f"projection {width}"] = x
    return found


@piece
def _ratio(above, below):
    return above / below


def out_of_range(records, zero, out):
    none = 0.0
    out[0], out[1], out[2] = math.log(zero), math.exp(zero + 1000), math.sqrt(zero - 1)
    out[3], out[4], out[5] = _ratio(1, zero), 1 / none, zero / zero
    records[0].base += 2


def arithmetic():
    records, out = np.ones(1, [("base", np.int64)]), np.zeros(6)
    kernel(out_of_range, cache=False)(records, 0.0, out)
    return {"out of range": out, "record": records["base"]}


def results():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", oh.ConvergenceWarning)
        found = fits() | samples() | projections() | arithmetic()
    return {name: array.tolist() for name, array in found.items()}


def test_plain_python_agrees_with_compiled_code():
    code = f"""if True:
        import json, runpy, numba
        with numba.core.event.install_recorder("numba:compile") as compiled:
            print(json.dumps(runpy.run_path({__file__!r})["results"]()))
        assert not compiled.buffer
    """
    expected, plain = results(), json.loads(run_python(code, NUMBA_DISABLE_JIT="1"))
    assert plain.keys() == expected.keys()
    for name, values in expected.items():  # compiled code fuses products and sums
        np.testing.assert_allclose(plain[name], values, rtol=1e-8, atol=1e-12, err_msg=name)
