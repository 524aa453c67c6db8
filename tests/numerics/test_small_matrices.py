import numpy as np
import pytest

from actuarial.numerics import small_matrices as small

MATRICES = np.array([[[2.0, 1], [1, 3]], [[4, 0], [0, 5]]])


@pytest.mark.parametrize(
    ("solve", "inverse"),
    [(small.solve, small.inverse), (small._checked_solve, small._checked_inverse)],
)
def test_a_stack_or_a_lone_matrix_is_solved_with_or_without_numpys_kernels(solve, inverse):
    np.testing.assert_allclose(solve(MATRICES, np.array([[4.0, 7], [4, 10]])), [[1, 2], [1, 2]])
    np.testing.assert_allclose(solve(MATRICES[0], np.array([4.0, 7])), [1, 2])
    np.testing.assert_allclose(inverse(MATRICES)[0], [[0.6, -0.2], [-0.2, 0.4]])
    with np.errstate(invalid="ignore"):
        assert np.isnan(inverse(np.ones((1, 2, 2)))).all()
