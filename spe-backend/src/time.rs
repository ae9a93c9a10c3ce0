//! The unit of modelled time.

/// Modelled nanoseconds.
pub(crate) type Nanos = u64;

/// No step takes longer than this hour, so that an absurd cost cannot overflow the clock.
const LONGEST_STEP: f64 = 3.6e12;

/// Rounds a duration to the clock's unit. NaN and negative durations take no time.
pub(crate) fn nanos(exact: f64) -> Nanos {
    exact.clamp(0.0, LONGEST_STEP).round() as Nanos
}

pub(crate) fn seconds(time: Nanos) -> f64 {
    time as f64 * 1e-9
}
