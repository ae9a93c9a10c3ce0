//! A thread's floating-point environment, and running code in another one.
//!
//! The compiler takes the environment for fixed, and may move arithmetic across a change of it.
//! It cannot move any out of a call that it does not see into, which is how the code here is run.

use std::cell::Cell;
use std::hint::black_box;

thread_local! {
    /// This thread's mode, while it is in [`as_submitter`].
    static SUBMITTERS_MODE: Cell<Option<u32>> = const { Cell::new(None) };
}

/// Calls `work`, which runs tasks that this very thread has submitted. Their flags may stay here,
/// so one look at the environment serves them all, where each would take two.
#[inline]
pub fn as_submitter<R>(work: impl FnOnce() -> R) -> R {
    let outer = SUBMITTERS_MODE.replace(Some(Environment::current().mode()));
    let result = work();
    SUBMITTERS_MODE.set(outer);
    result
}

/// The mode of a thread, which is its rounding, flushing and traps, and the flags that it has raised.
#[derive(Clone, Copy)]
pub(crate) struct Environment(u32);

impl Environment {
    /// That of this thread.
    #[inline]
    pub(crate) fn current() -> Self {
        Self(register::read())
    }

    #[inline]
    fn mode(self) -> u32 {
        self.0 & !register::FLAGS
    }

    /// Runs a task's `body` as if in this environment, and returns the flags that its submitter has
    /// yet to get. Those are not left on this thread, which may go on to serve another.
    #[inline]
    pub(crate) fn run(self, body: impl FnOnce()) -> u32 {
        if SUBMITTERS_MODE.get() == Some(self.mode()) {
            body();
            return 0;
        }
        let own = register::read();
        // Writing is slow. A flag that this thread lacks is no reason for it: the caller has it.
        let differs = (own | self.0 & register::FLAGS) != self.0;
        if differs {
            register::write(self.0);
        }
        body();
        let raised = register::read() & register::FLAGS & !self.0;
        if differs || raised != 0 {
            register::write(own);
        }
        raised
    }
}

/// Sets `flags` on this thread. It springs no trap.
pub(crate) fn raise(flags: u32) {
    register::write(register::read() | flags);
}

/// Runs `probe` with no trap, and drops the flags that it raises. It is for a computation to which
/// an overflow is an answer.
pub fn without_exceptions<R>(probe: impl FnOnce() -> R) -> R {
    struct Restore(u32);

    impl Drop for Restore {
        fn drop(&mut self) {
            register::write(self.0);
        }
    }

    let own = Restore(register::read());
    register::write(register::without_traps(own.0));
    black_box(black_box(probe)())
}

/// MXCSR. The x87 is not read for each task, but its rounding changes along with that of MXCSR,
/// since C's library takes it from there.
#[cfg(all(target_arch = "x86_64", not(miri)))]
mod register {
    use std::arch::asm;

    pub(super) const FLAGS: u32 = 0x3f;
    const TRAP_MASKS: u32 = 0x1f80;
    const ROUNDING: u32 = 0x6000;
    /// The control word of the x87 has its rounding this many bits lower.
    const X87_SHIFT: u32 = 3;

    #[inline]
    pub(super) fn read() -> u32 {
        let mut word = 0u32;
        // SAFETY: it stores four bytes in `word`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut word, options(nostack, preserves_flags)) };
        word
    }

    pub(super) fn write(word: u32) {
        let turn = (((read() ^ word) & ROUNDING) >> X87_SHIFT) as u16;
        // SAFETY: the bits come from these registers, so no reserved one is set, and the mode is
        // one that the program chose for the code that follows.
        unsafe {
            asm!("ldmxcsr [{}]", in(reg) &word, options(nostack));
            if turn != 0 {
                let mut x87 = 0u16;
                asm!("fnstcw [{}]", in(reg) &raw mut x87, options(nostack));
                asm!("fldcw [{}]", in(reg) &(x87 ^ turn), options(nostack));
            }
        }
    }

    pub(super) fn without_traps(word: u32) -> u32 {
        word | TRAP_MASKS
    }
}

/// The flags of FPSR, and above them FPCR.
#[cfg(all(target_arch = "aarch64", not(miri)))]
mod register {
    use std::arch::asm;

    pub(super) const FLAGS: u32 = 0x1f;
    const SHIFT: u32 = FLAGS.count_ones();
    const TRAP_ENABLES: u32 = 0x9f00 << SHIFT;

    #[inline]
    fn control_and_status() -> (u64, u64) {
        let (control, status);
        // SAFETY: it only reads two registers.
        unsafe {
            asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) control, out(reg) status, options(nostack));
        }
        (control, status)
    }

    #[inline]
    pub(super) fn read() -> u32 {
        let (control, status) = control_and_status();
        (control as u32) << SHIFT | status as u32 & FLAGS
    }

    pub(super) fn write(word: u32) {
        let control = u64::from(word >> SHIFT);
        let status = control_and_status().1 & !u64::from(FLAGS) | u64::from(word & FLAGS);
        // SAFETY: the bits come from these registers, so no reserved one is set, and the mode is
        // one that the program chose for the code that follows.
        unsafe {
            asm!("msr fpcr, {}", "msr fpsr, {}", in(reg) control, in(reg) status, options(nostack));
        }
    }

    pub(super) fn without_traps(word: u32) -> u32 {
        word & !TRAP_ENABLES
    }
}

/// Elsewhere each thread keeps its own environment.
#[cfg(any(miri, not(any(target_arch = "x86_64", target_arch = "aarch64"))))]
mod register {
    pub(super) const FLAGS: u32 = 0;

    pub(super) fn read() -> u32 {
        0
    }

    pub(super) fn write(_: u32) {}

    pub(super) fn without_traps(word: u32) -> u32 {
        word
    }
}
