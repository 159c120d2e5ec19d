"""AnnData, whose views write through to their parent."""

import numpy as np
import pytest
from anndata import AnnData
from scipy import sparse

import rscl


@pytest.mark.parametrize("kind", [sparse.csr_matrix, sparse.csc_array, np.asarray])
def test_a_result_shares_no_state_with_a_view(kind):
    values = np.array([[3.0, 4], [0, 2], [1, 0]])
    calls = [lambda x: rscl.divide(x, 5), lambda x: rscl.normalize(x, axis=1)]
    for call in calls[: 1 if kind is np.asarray else 2]:
        view = AnnData(kind(values))[:2]
        y = call(view.X)
        y[0, 0] = 99
        assert (y[0, 0], y[0, 1], view.X[0, 0], view.is_view) == (99, 0.8, 3, True)


def test_the_object_itself_is_refused_by_name():
    data = AnnData(np.ones((3, 2)))
    for call in [rscl.norm, lambda x: rscl.normalize(x, axis=1), lambda x: rscl.divide(x, 2)]:
        with pytest.raises(TypeError, match=r"x is an AnnData object; pass x\.X"):
            call(data)
