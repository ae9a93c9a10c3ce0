//! The most that one core can compute: fused multiply-adds on registers, with nothing else to do.

use std::time::Instant;

use tilerun::Isa;

/// The Gflop/s of this thread over `steps` of the loop, or `None` if `isa` has no such loop here.
pub fn rate(isa: Isa, steps: usize) -> Option<f64> {
    let start = Instant::now();
    let flops = run(isa, steps)?;
    Some(flops as f64 / start.elapsed().as_secs_f64() / 1e9)
}

#[cfg(not(target_arch = "x86_64"))]
fn run(_: Isa, _: usize) -> Option<usize> {
    None
}

#[cfg(target_arch = "x86_64")]
fn run(isa: Isa, steps: usize) -> Option<usize> {
    use std::arch::x86_64::*;
    use std::hint::black_box;

    /// More sums than latency times pipes, and few enough for the sixteen registers of AVX2.
    const SUMS: usize = 12;

    macro_rules! chains {
        ($name:ident, $features:literal, $lanes:literal, $load:ident, $fma:ident) => {
            #[target_feature(enable = $features)]
            fn $name(steps: usize) -> usize {
                // Zeros would draw less power than real data does, and allow a higher clock.
                let mut noise = crate::work::noise();
                let mut vector = || {
                    let lanes = [(); $lanes].map(|()| noise.next().unwrap_or(1.0));
                    // SAFETY: the array is one vector long.
                    black_box(unsafe { $load(lanes.as_ptr()) })
                };
                let (a, b) = ([vector(), vector()], vector());
                let mut sums = [(); SUMS].map(|()| vector());
                for _ in 0..steps {
                    for k in 0..SUMS {
                        sums[k] = $fma(a[k % 2], b, sums[k]);
                    }
                }
                black_box(sums);
                2 * $lanes * SUMS * steps
            }
        };
    }
    chains!(avx512, "avx512f", 8, _mm512_loadu_pd, _mm512_fmadd_pd);
    chains!(avx2, "avx2,fma", 4, _mm256_loadu_pd, _mm256_fmadd_pd);

    match Isa::available().find(|&available| available == isa)? {
        // SAFETY: the processor has this instruction set.
        Isa::Avx512 => Some(unsafe { avx512(steps) }),
        // SAFETY: likewise.
        Isa::Avx2 => Some(unsafe { avx2(steps) }),
        _ => None,
    }
}
