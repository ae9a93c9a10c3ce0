% Ordinary jobs in Octave, each checked by its residual.
randn("seed", 1);
n = 150;
tolerance = 1e-9;
for each = {randn(n), complex(randn(n), randn(n))}
  a = each{1};
  x = a(:, 1);
  assert(a * x, sum(a .* x.', 2), tolerance);
  assert(dot(x, x), sumsq(x), tolerance);
  assert(a \ (a * x), x, tolerance);
  assert(inv(a) * a, eye(n), tolerance);
  r = chol(a' * a);
  assert(r' * r, a' * a, tolerance);
  [q, r] = qr(a);
  assert(q * r, a, tolerance);
  [u, s, v] = svd(a);
  assert(u * s * v', a, tolerance);
  for matrix = {a, a + a'}
    [v, w] = eig(matrix{1});
    assert(matrix{1} * v, v * w, tolerance);
  end
end
