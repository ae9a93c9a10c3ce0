//! The roots of the secular equation `f(λ) = 1 + Σ z² / (D - λ) = 0`, one above each pole.
//!
//! Each guess is the root of a function with only the two poles beside it, which has the value, slope
//! and curvature of f at the guess before. That is Gragg's scheme, and converges cubically.

use smallvec::SmallVec;
use tilerun_tile_kernels::{POINTS, Points, Poles, tridiagonal_kernels};

/// The relative size of a step after which the error is well below `epsilon`: under half its cube root.
fn last_step(epsilon: f64) -> f64 {
    if epsilon > f64::EPSILON { 1.0 / (1 << 9) as f64 } else { 1.0 / (1 << 19) as f64 }
}

/// Bisection alone would have finished by then.
const MAX_ROUNDS: u32 = 300;

/// The search for the root above one pole.
#[derive(Clone, Copy)]
struct Search {
    pole: usize,
    /// The distance to the next pole. For the last it is twice a bound on the root.
    gap: f64,
    /// Whether the root is nearer to the next pole, and is measured down from that.
    downwards: bool,
    /// The guess at that distance, and what is known of it.
    x: f64,
    bracket: (f64, f64),
    rounds: u32,
}

impl Search {
    fn new(poles: Poles, z: &[f64], pole: usize) -> Search {
        let gap = match poles.d.get(pole + 1) {
            Some(&next) => poles.apart(next, poles.d[pole]),
            None => 2.0 * z.iter().map(|z| z * z).sum::<f64>(),
        };
        Search { pole, gap, downwards: false, x: gap / 2.0, bracket: (0.0, gap), rounds: 0 }
    }

    /// The d that it is measured from, the offset of the guess, and that of the lower pole.
    fn place(&self, d: &[f64]) -> (f64, f64, f64) {
        if self.downwards {
            (d[self.pole + 1], -self.x, -self.gap)
        } else {
            (d[self.pole], self.x, 0.0)
        }
    }

    /// Takes the kernel's sums at the guess, and says whether the next guess is the root.
    fn advance(
        &mut self,
        [terms, sizes, lower, upper]: [f64; 4],
        is_last: bool,
        last_step: f64,
    ) -> bool {
        let (x, gap, f) = (self.x, self.gap, 1.0 + terms);
        self.downwards |= self.rounds == 0 && f < 0.0 && !is_last;
        self.rounds += 1;
        if f.abs() <= 2.0 * f64::EPSILON * (1.0 + sizes) {
            return true;
        }
        // As seen from the nearer pole, the model is `c - near / x + far / (gap - x)`.
        let (f, near, far) = if self.downwards { (-f, lower, upper) } else { (f, upper, lower) };
        let (near, far) = (near * (x * x / gap), far * ((gap - x) * (gap - x) / gap));
        // A cluster behind the nearer pole makes `far` huge, and c its opposite. So `c·gap + far` must not
        // be summed as it stands.
        let (c, rest) = (f + near - far, (f + near) * gap - far * x);
        let (near, far) = (near * x, far * (gap - x));
        let (b, skew) = (rest + near, rest - near);
        let root = (skew * skew + 4.0 * near * far).abs().sqrt();
        let next = if b > 0.0 { 2.0 * near * gap / (b + root) } else { (b - root) / (2.0 * c) };

        let (low, high) = if f > 0.0 { (self.bracket.0, x) } else { (x, self.bracket.1) };
        let is_root = (next - x).abs() <= last_step * x;
        self.x = if is_root || (low < next && next < high) { next } else { (low + high) / 2.0 };
        self.bracket = (low, high);
        is_root || high - low <= f64::EPSILON * high || self.rounds == MAX_ROUNDS
    }
}

/// Finds the roots from number `first` on, to within `epsilon`. The poles ascend, and no z is negligible.
pub(super) fn find_roots(
    (poles, z): (Poles, &[f64]),
    epsilon: f64,
    first: usize,
    roots: &mut [Points],
) {
    let (kernels, mut waiting) =
        (tridiagonal_kernels(), first..z.len().min(first + POINTS * roots.len()));
    let mut searches = SmallVec::<[Search; POINTS]>::new();
    loop {
        while searches.len() < POINTS
            && let Some(pole) = waiting.next()
        {
            searches.push(Search::new(poles, z, pole));
        }
        if searches.is_empty() {
            return;
        }
        let (mut points, mut ends) = (Points::default(), [[0.0; POINTS]; 2]);
        for (k, search) in searches.iter().enumerate() {
            (points.origins[k], points.offsets[k], ends[0][k]) = search.place(poles.d);
            ends[1][k] = ends[0][k] + search.gap;
        }
        points.pad(searches.len());
        let sums = kernels.secular_sums(poles, z, &points, &ends);
        for k in (0..searches.len()).rev() {
            let search = &mut searches[k];
            let own = sums.each_ref().map(|sums| sums[k]);
            if search.advance(own, search.pole + 1 == z.len(), last_step(epsilon)) {
                let (some, lane) =
                    (&mut roots[(search.pole - first) / POINTS], search.pole % POINTS);
                (some.origins[lane], some.offsets[lane], _) = search.place(poles.d);
                searches.swap_remove(k);
            }
        }
    }
}
