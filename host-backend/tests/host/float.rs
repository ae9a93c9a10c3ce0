//! Tasks compute as the thread that submitted them would.

use std::ffi::c_int;
use std::hint::black_box;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use tilerun_host_backend::Builder;
use tilerun_runtime::policy::Static;

unsafe extern "C" {
    safe fn fesetround(direction: c_int) -> c_int;
    safe fn fegetround() -> c_int;
    safe fn feclearexcept(flags: c_int) -> c_int;
    safe fn fetestexcept(flags: c_int) -> c_int;
}

const X86: bool = cfg!(target_arch = "x86_64");
const NEAREST: c_int = 0;
const UPWARD: c_int = if X86 { 0x800 } else { 0x40_0000 };
const DIVISION_BY_ZERO: c_int = if X86 { 4 } else { 2 };

fn set_flushing(on: bool) {
    // SAFETY: these are the usual modes, with or without flushing to zero.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        std::arch::asm!("ldmxcsr [{}]", in(reg) &if on { 0x9fc0u32 } else { 0x1f80 });
        #[cfg(target_arch = "aarch64")]
        std::arch::asm!("msr fpcr, {}", in(reg) u64::from(on) << 24);
    }
}

/// Whether this thread rounds upward, whether C's library says so, and whether it flushes.
#[inline(never)]
fn mode() -> [bool; 3] {
    let (sum, tiny) = (black_box(1.0) + 1e-30, black_box(f64::MIN_POSITIVE) / 4.0);
    [sum > 1.0f64, fegetround() == UPWARD, black_box(tiny).to_bits() == 0]
}

#[test]
fn each_task_has_the_rounding_and_flushing_of_its_submission() {
    let modes = [(false, true), (true, false), (false, false), (true, true), (false, false)];
    let mut seen = [[[false; 3]; 3]; 5];
    // The workers start in a mode that most of the tasks do not have.
    set_flushing(true);
    let result = Builder::new().threads(3).policy(Static).build().scope(|s| {
        for ((upward, flushing), seen) in modes.into_iter().zip(&mut seen) {
            set_flushing(flushing);
            fesetround(if upward { UPWARD } else { NEAREST });
            for (worker, seen) in seen.iter_mut().enumerate() {
                s.task("look").place(worker).run((), move |()| *seen = mode());
            }
        }
    });
    assert_eq!(result.map(|()| mode()).unwrap(), [false; 3]);
    assert_eq!(seen, modes.map(|(upward, flushing)| [[upward, upward, flushing]; 3]));
}

#[test]
fn a_flag_that_a_task_raises_ends_on_the_thread_of_its_scope_and_no_later_one() {
    let runtime = Builder::new().threads(3).policy(Static).build();
    for (worker, divisor) in (0..3).flat_map(|worker| [(worker, 0.0), (worker, 2.0)]) {
        feclearexcept(DIVISION_BY_ZERO);
        let divide = move |()| _ = black_box(1.0 / black_box(divisor));
        runtime.scope(|s| s.task("divide").place(worker).run((), divide)).unwrap();
        assert_eq!(fetestexcept(DIVISION_BY_ZERO) != 0, divisor == 0.0, "on worker {worker}");
    }
}

#[test]
fn the_shares_of_a_fork_have_its_rounding_and_give_it_their_flags() {
    let (runtime, begun) = (crate::host(2), AtomicUsize::new(0));
    runtime.scope(|_| ()).unwrap();
    feclearexcept(DIVISION_BY_ZERO);
    fesetround(UPWARD);
    let forked = runtime.fork(&[(); 2], &|share| {
        assert_eq!(mode(), [true, true, false]);
        black_box(1.0 / black_box([2.0, 0.0][share]));
        begun.fetch_add(1, Relaxed);
        crate::eventually(|| begun.load(Relaxed) == 2);
    });
    fesetround(NEAREST);
    assert!(forked && fetestexcept(DIVISION_BY_ZERO) != 0);
}
