# Ordinary jobs in R, each checked by its residual.
set.seed(1)
n <- 150
near <- function(found, expected) stopifnot(max(Mod(found - expected)) < 1e-9)
real <- matrix(rnorm(n * n), n)
for (a in list(real, real + 1i * rnorm(n * n))) {
  x <- a[, 1]
  near(a %*% x, colSums(t(a) * x))
  near(solve(a, a %*% x), x)
  near(qr.solve(a, a %*% x), x)
  s <- svd(a)
  near(s$u %*% (s$d * Conj(t(s$v))), a)
  for (m in list(a, a + Conj(t(a)))) {
    e <- eigen(m)
    near(m %*% e$vectors, t(t(e$vectors) * e$values))
  }
}
near(crossprod(chol(crossprod(real))), t(real) %*% real)
near(coef(lm(real[, 1:3] %*% c(1, 2, 3) ~ real[, 1:3])), 0:3)
