"""Jobs for a new process, which must hold nothing that a user's would not."""

import importlib
import os
import pickle
import time

from ..measuring import peak_megabytes, timed


def bare_fit(pickled, seeds):
    """For each seed the seconds, the processor's seconds and C; and the peak megabytes."""
    import xgi_omnihype as oh

    oh.fit(oh.planted_hypergraph(1000, 3, seed=0), seed=0, progress=False)  # loads compiled code
    counts, runs = pickle.loads(pickled), []
    for seed in seeds:
        start = time.process_time()
        seconds, model = timed(oh.fit, counts, seed=seed, progress=False)
        runs.append((seconds, time.process_time() - start, model.n_classes))
    return runs, peak_megabytes()


def first_calls(cache):
    """The seconds of the import, after XGI's, and of a first and a second bare fit."""
    os.environ["NUMBA_CACHE_DIR"] = cache
    import networkx
    import xgi

    H = xgi.Hypergraph(list(networkx.find_cliques(networkx.les_miserables_graph())))
    importing, fit = timed(lambda: importlib.import_module("xgi_omnihype").fit)
    return importing, *(timed(fit, H, seed=0, progress=False)[0] for _ in range(2))


def sharded_fit(address, folder):
    """The seconds and the client's peak megabytes, for Parquet files and a cluster."""
    import dask.dataframe
    import distributed

    from xgi_omnihype import fit

    with distributed.Client(address):
        table = dask.dataframe.read_parquet(folder)
        seconds, _ = timed(fit, table, 8, n_init=1, seed=0, progress=False)
    return seconds, peak_megabytes()
