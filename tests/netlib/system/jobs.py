"""Ordinary jobs in NumPy, each checked by its residual."""

import numpy as np
from numpy.testing import assert_allclose

N, TOLERANCE = 150, 1e-9
rng = np.random.default_rng(1)
real = rng.standard_normal((N, N))
for a in (real, real + 1j * rng.standard_normal((N, N))):
    x, gram = a[:, 0], a.conj().T @ a
    assert_allclose(gram, np.einsum("ki,kj->ij", a.conj(), a), atol=TOLERANCE)
    assert_allclose(np.vdot(x, x), (abs(x) ** 2).sum(), atol=TOLERANCE)
    assert_allclose(np.linalg.solve(a, a @ x), x, atol=TOLERANCE)
    assert_allclose(np.linalg.lstsq(a, a @ x, rcond=None)[0], x, atol=TOLERANCE)
    factor, (q, r) = np.linalg.cholesky(gram), np.linalg.qr(a)
    assert_allclose(factor @ factor.conj().T, gram, atol=TOLERANCE)
    assert_allclose(q @ r, a, atol=TOLERANCE)
    u, s, vh = np.linalg.svd(a)
    assert_allclose(u * s @ vh, a, atol=TOLERANCE)
    for matrix, (w, v) in ((gram, np.linalg.eigh(gram)), (a, np.linalg.eig(a))):
        assert_allclose(matrix @ v, v * w, atol=TOLERANCE)
