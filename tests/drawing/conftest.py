import matplotlib.pyplot as plt
import pytest


@pytest.fixture(autouse=True)
def _no_display_and_no_leftovers():
    plt.switch_backend("agg")
    plt.close("all")
    yield
    plt.close("all")
