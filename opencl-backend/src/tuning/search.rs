//! The search: a random walk from the best parameters so far, first of the product and then of the
//! copies. Most of its time goes to the compiler, so it can try only tens of them.

use std::collections::HashSet;

use super::trial::{Timing, Trials};
use crate::error::{Error, Result};
use crate::kernels::Parameters;

/// The parts of the budget that have passed when the product, and then the copies, are settled.
const STAGE_ENDS: [f64; 2] = [0.75, 0.95];
/// A candidate's time is the least of this many runs,
const RUNS: usize = 4;
/// unless the first is this many times the best.
const HOPELESS: f64 = 2.0;
/// The best few are timed again in turns, since a device's rate drifts.
const FINALISTS: usize = 3;
const FINAL_ROUNDS: usize = 3;
/// After this many draws that are not new, or not allowed, the walk has seen all there is.
const DRAWS: usize = 10_000;

/// The product kernel or the copies, as an index of [`Timing::seconds`].
type Stage = usize;

pub(super) struct Outcome {
    pub best: (Parameters, Timing),
    /// That of the first candidate to pass.
    pub first: Timing,
    pub tried: usize,
    pub rejected: usize,
}

pub(super) struct Walk<'a> {
    pub trials: &'a mut dyn Trials,
    pub is_allowed: &'a dyn Fn(&Parameters) -> bool,
    /// The part of the budget that has passed.
    pub spent: &'a mut dyn FnMut() -> f64,
}

impl Walk<'_> {
    /// Starts from `seeds`, and tries them until one passes, whatever the budget.
    pub fn search(mut self, seeds: &[Parameters]) -> Result<Outcome> {
        let (mut random, mut seen) = (fastrand::Rng::with_seed(0), HashSet::new());
        let (mut seeds, mut passed) = (seeds.iter().copied(), Vec::<(Parameters, Timing)>::new());
        let (mut first, mut rejected) = (None, Vec::new());
        for (stage, end) in STAGE_ENDS.into_iter().enumerate() {
            while passed.is_empty() || (self.spent)() < end {
                let best = passed.first().copied();
                let steps = std::iter::repeat_with(|| Some(step(best?.0, stage, &mut random)));
                let seeds = seeds.by_ref().take_while(|_| stage == 0);
                let mut draws = seeds.chain(steps.take(DRAWS).flatten());
                let Some(next) = draws.find(|next| (self.is_allowed)(next) && seen.insert(*next))
                else {
                    break;
                };
                match self.measure(next, stage, best.map(|best| best.1)) {
                    Ok(timing) => passed.push((next, timing)),
                    Err(error) => rejected.push(error),
                }
                first = first.or(passed.first().copied());
                rank(&mut passed, stage);
            }
            self.settle(&mut passed, stage);
        }
        match (passed.first(), first) {
            (Some(&best), Some((parameters, timing))) => {
                // The winner has had more runs, and so more luck, than the first.
                let first = match parameters == best.0 {
                    true => best.1,
                    false => {
                        self.measure(parameters, 0, None).map_or(timing, |t| lesser(t, timing))
                    }
                };
                Ok(Outcome { best, first, tried: seen.len(), rejected: rejected.len() })
            }
            _ => Err(rejected.pop().unwrap_or(Error::Kernel("no kernel fits the device".into()))),
        }
    }

    fn measure(&mut self, next: Parameters, stage: Stage, best: Option<Timing>) -> Result<Timing> {
        self.trials.admit(next)?;
        let mut least = self.trials.time()?;
        if best.is_none_or(|best| least.seconds[stage] < HOPELESS * best.seconds[stage]) {
            for _ in 1..RUNS {
                least = lesser(least, self.trials.time()?);
            }
        }
        Ok(least)
    }

    /// Leaves the best of the finalists.
    fn settle(&mut self, passed: &mut Vec<(Parameters, Timing)>, stage: Stage) {
        let Some(&(_, best)) = passed.first() else { return };
        passed.truncate(FINALISTS);
        passed.retain(|(_, timing)| timing.seconds[stage] <= HOPELESS * best.seconds[stage]);
        for _ in 0..if passed.len() > 1 { FINAL_ROUNDS } else { 0 } {
            passed.retain_mut(|(parameters, timing)| {
                let again = self.measure(*parameters, stage, None);
                again.map(|again| *timing = lesser(*timing, again)).is_ok()
            });
        }
        rank(passed, stage);
        passed.truncate(1);
    }
}

fn rank(passed: &mut [(Parameters, Timing)], stage: Stage) {
    passed.sort_by(|a, b| a.1.seconds[stage].total_cmp(&b.1.seconds[stage]));
}

fn lesser(a: Timing, b: Timing) -> Timing {
    Timing { seconds: [0, 1].map(|stage| a.seconds[stage].min(b.seconds[stage])), ..a }
}

/// Doubles, halves or switches one parameter, and with falling odds some more.
fn step(mut next: Parameters, stage: Stage, random: &mut fastrand::Rng) -> Parameters {
    loop {
        let Parameters {
            group,
            items,
            block,
            width,
            unroll,
            local: [a, b],
            prefetch,
            copy_items,
            copy_block,
        } = &mut next;
        let mut sizes: Vec<&mut usize> = match stage {
            0 => [group, items, block].into_iter().flatten().chain([width, unroll]).collect(),
            _ => [copy_items, copy_block].into_iter().flatten().collect(),
        };
        let (count, switches) = (sizes.len(), [a, b, prefetch]);
        match random.usize(..count + if stage == 0 { switches.len() } else { 0 }) {
            k if k >= count => *switches[k - count] ^= true,
            k if random.bool() => *sizes[k] = sizes[k].saturating_mul(2),
            k => *sizes[k] = (*sizes[k] / 2).max(1),
        }
        if random.bool() {
            return next;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A device on which longer unrolling and larger copies are faster, and the longest is wrong.
    struct Imagined(Parameters);

    impl Trials for Imagined {
        fn admit(&mut self, parameters: Parameters) -> Result<()> {
            self.0 = parameters;
            if parameters.unroll == 16 { Err(Error::Kernel("wrong".into())) } else { Ok(()) }
        }

        fn time(&mut self) -> Result<Timing> {
            let sizes = [self.0.unroll, self.0.copy_block[0]];
            Ok(Timing { flops: 1.0, seconds: sizes.map(|size| 1.0 / size as f64) })
        }
    }

    fn search(seed: Parameters, each: f64) -> Result<Outcome> {
        let is_allowed = &|next: &Parameters| next.unroll <= 16 && next.copy_block[0] <= 32;
        let mut spent = (1..).map(|calls| f64::from(calls) * each);
        let spent = &mut || spent.next().unwrap();
        Walk { trials: &mut Imagined(seed), is_allowed, spent }.search(&[seed])
    }

    #[test]
    fn the_fastest_that_is_right_wins() {
        let Outcome { best: (best, _), rejected, .. } = search(Parameters::LEAST, 0.001).unwrap();
        assert_eq!((best.unroll, best.copy_block[0]), (8, 32));
        assert!(rejected > 0);
    }

    #[test]
    fn without_time_it_tries_one_and_says_why_that_fails() {
        assert_eq!(search(Parameters::LEAST, f64::INFINITY).unwrap().tried, 1);
        let failed = search(Parameters { unroll: 16, ..Parameters::LEAST }, 0.001);
        assert_eq!(failed.err(), Some(Error::Kernel("wrong".into())));
    }
}
