//! How the library behaves in somebody else's process.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tilerun::runtime::{Buffer, trim_pool};
use tilerun::{C64, Isa};

use crate::support::{SOLVERS, assert_close, blas, definite, lapack, random, times};

/// A child that takes longer has hung.
const PATIENCE_SECONDS: u32 = 200;

struct Counting;

static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: the system's allocator does all the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Relaxed);
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Runs `test` in a child of `fork`, where it has the process to itself.
fn in_child(test: impl FnOnce()) {
    let mut status = -1;
    // SAFETY: the child never returns from here, and the parent waits for that child alone.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            libc::alarm(PATIENCE_SECONDS);
            let failure = catch_unwind(AssertUnwindSafe(test)).err();
            if let Some(message) = failure.as_ref().and_then(|e| e.downcast_ref::<String>()) {
                // What the test harness captures is lost with the child.
                let _ = writeln!(std::io::stderr(), "{message}");
            }
            libc::_exit(failure.is_some().into());
        }
        assert!(child > 0 && libc::waitpid(child, &mut status, 0) == child);
    }
    assert_eq!(status, 0, "the child failed");
}

fn threads() -> usize {
    std::fs::read_dir("/proc/self/task").unwrap().count()
}

/// Solves a system of order `n` by each method.
fn solve_by_each_method(n: i32) {
    let (matrix, x) = (definite(n), random(n, n as u64));
    for solve in SOLVERS {
        let mut b = times(&matrix, &x);
        assert_eq!(solve(n, &mut matrix.clone(), n, &mut b), 0);
        assert_close(&b, &x);
    }
}

#[test]
fn small_calls_allocate_nothing_and_start_no_thread() {
    // Reading `TILERUN_ISA` takes a string, once.
    Isa::current();
    let shapes = [(1, 1), (8, 8), (33, 5), (64, 1), (64, 64)];
    in_child(|| {
        for (n, k) in shapes {
            small_calls(n, k, b"L", b"L", b"N");
            small_calls(n, k, b"U", b"R", b"C");
        }
        assert_eq!(threads(), 1);
    });
}

/// Every routine but those of mixed precision, in the element type that needs the most room.
fn small_calls(n: i32, k: i32, uplo: &[u8; 1], side: &[u8; 1], trans: &[u8; 1]) {
    let matrix: Vec<_> = definite(n).into_iter().map(C64::from).collect();
    let (mut a, mut b, mut c) = (matrix.clone(), matrix.clone(), matrix.clone());
    let (mut tau, mut work, mut ipiv) = ([C64::ONE; 64], [C64::ONE; 128], [0; 64]);
    let (one, lwork, mut rcond) = (C64::ONE, 128, 0.0);
    let (a, b, c, tau, work) = (&mut *a, &mut *b, &mut *c, &mut tau, &mut work);
    macro_rules! each {
        ($interface:ident: $($symbol:ident($($argument:expr),+);)+) => {$(
            let before = ALLOCATIONS.load(Relaxed);
            let info = $interface!($symbol($($argument),+));
            let found = (ALLOCATIONS.load(Relaxed) - before, info);
            assert_eq!(found, Default::default(), "{} at {n}, {k}", stringify!($symbol));
        )+};
    }
    each! { blas:
        zgemm_(trans, trans, &n.min(32), &k.min(32), &n.min(32), &one, &*a, &n, &*b, &n, &one, &mut *c, &n);
        zhemm_(side, uplo, &n, &k, &one, &*a, &n, &*b, &n, &one, &mut *c, &n);
        zherk_(uplo, trans, &n, &k, &1.0, &*a, &n, &1.0, &mut *c, &n);
        zher2k_(uplo, trans, &n, &k, &one, &*a, &n, &*b, &n, &1.0, &mut *c, &n);
        ztrmm_(side, uplo, trans, b"N", &n, &k, &one, &*a, &n, &mut *c, &n);
        ztrsm_(side, uplo, trans, b"N", &n, &k, &one, &*a, &n, &mut *c, &n);
    }
    each! { lapack:
        ztrtrs_(uplo, trans, b"N", &n, &k, &*a, &n, &mut *c, &n);
        zposv_(uplo, &n, &k, &mut *b, &n, &mut *c, &n);
        zpotrs_(uplo, &n, &k, &*b, &n, &mut *c, &n);
        zpocon_(uplo, &n, &*b, &n, &1.0, &mut rcond, &mut *work, &mut *tau);
        zpotri_(uplo, &n, &mut *b, &n);
        zpotrf_(uplo, &n, &mut *b, &n);
        ztrtri_(uplo, b"N", &n, &mut *b, &n);
        zlauum_(uplo, &n, &mut *b, &n);
        zgesv_(&n, &k, &mut *a, &n, &mut ipiv, &mut *c, &n);
        zgetrs_(trans, &n, &k, &*a, &n, &ipiv, &mut *c, &n);
        zgecon_(b"1", &n, &*a, &n, &1.0, &mut rcond, &mut *work, &mut *tau);
        zgetri_(&n, &mut *a, &n, &ipiv, &mut *work, &lwork);
        zgetrf_(&k, &n, &mut *a, &n, &mut ipiv);
        zgels_(trans, &n, &k, &k, &mut *a, &n, &mut *c, &n, &mut *work, &lwork);
        zgeqrf_(&n, &k, &mut *a, &n, &mut *tau, &mut *work, &lwork);
        zunmqr_(side, trans, &n, &n, &k, &*a, &n, &*tau, &mut *c, &n, &mut *work, &lwork);
        zungqr_(&n, &n, &k, &mut *a, &n, &*tau, &mut *work, &lwork);
        zgelqf_(&k, &n, &mut *a, &n, &mut *tau, &mut *work, &lwork);
        zunmlq_(side, trans, &n, &n, &k, &*a, &n, &*tau, &mut *c, &n, &mut *work, &lwork);
        zunglq_(&n, &n, &k, &mut *a, &n, &*tau, &mut *work, &lwork);
    }
    a.fill(one);
    each! { lapack:
        zpftrs_(trans, uplo, &n, &k, &*a, &mut *c, &n);
        zpftri_(trans, uplo, &n, &mut *a);
        zpftrf_(trans, uplo, &n, &mut *a);
    }
}

#[test]
fn many_threads_may_call_at_once() {
    std::thread::scope(|s| {
        for thread in 0..8 {
            s.spawn(move || [20, 130 + 10 * thread].map(solve_by_each_method));
        }
    });
}

#[test]
fn a_child_of_fork_works_even_if_its_parent_was_in_the_middle_of_a_call() {
    std::thread::scope(|s| {
        solve_by_each_method(200);
        let busy = s.spawn(|| (0..4).for_each(|_| solve_by_each_method(200)));
        loop {
            in_child(|| solve_by_each_method(150));
            if busy.is_finished() {
                break;
            }
        }
    });
}

/// Caps the address space, and takes all but `mebibytes` of what is left, the allocator's own
/// reserves included.
fn leave_only(mebibytes: usize) {
    trim_pool();
    let statm = std::fs::read_to_string("/proc/self/statm").unwrap();
    let pages: u64 = statm.split(' ').next().unwrap().parse().unwrap();
    // SAFETY: the calls take and give plain numbers.
    unsafe {
        let used = pages * libc::sysconf(libc::_SC_PAGESIZE) as u64;
        let limit = used + ((mebibytes as u64) << 20);
        let limit = libc::rlimit { rlim_cur: limit, rlim_max: limit };
        assert_eq!(libc::setrlimit(libc::RLIMIT_AS, &limit), 0);
    }
    let block = || {
        let mut block = Vec::<u8>::new();
        block.try_reserve_exact(1 << 20).ok().map(|()| block)
    };
    let _room: Vec<_> = std::iter::from_fn(block).take(mebibytes).collect();
    std::iter::from_fn(block).for_each(|block| std::mem::forget(std::hint::black_box(block)));
}

#[test]
fn a_call_completes_without_room_for_a_copy_of_its_matrix() {
    const N: i32 = 1500;
    let (matrix, x) = (definite(N), random(N, 2));
    let (mut a, b) = (matrix.clone(), times(&matrix, &x));
    in_child(|| {
        leave_only(6);
        assert!(Buffer::<f64>::zeroed(matrix.len() / 2).is_err(), "there is room at {N}");
        for solve in SOLVERS {
            let mut b = b.clone();
            a.copy_from_slice(&matrix);
            assert_eq!(solve(N, &mut a, N, &mut b), 0);
            assert_close(&b, &x);
        }
        let (m, alpha) = (&*matrix, f64::from(N).powi(-2));
        blas!(dgemm_(b"N", b"T", &N, &N, &N, &alpha, m, &N, m, &N, &0.0, &mut *a, &N));
        let expected: Vec<_> = times(m, &b).iter().map(|y| alpha * y).collect();
        assert_close(&times(&a, &x), &expected);
    });
}

#[test]
#[cfg(target_pointer_width = "64")]
fn elements_may_lie_more_than_four_billion_apart() {
    for (n, lda) in [(9, 1 << 29), (150, 1 << 25)] {
        let (matrix, x, rows) = (definite(n), random(n, 3), n as usize);
        let len = rows * lda as usize;
        // SAFETY: the mapping is new, reads as zeros, and is checked before it is used. Only the
        // pages that are touched take memory.
        let a = unsafe {
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
            let access = libc::PROT_READ | libc::PROT_WRITE;
            let start = libc::mmap(std::ptr::null_mut(), 8 * len, access, flags, -1, 0);
            assert_ne!(start, libc::MAP_FAILED);
            libc::madvise(start, 8 * len, libc::MADV_NOHUGEPAGE);
            std::slice::from_raw_parts_mut(start.cast::<f64>(), len)
        };
        for solve in SOLVERS {
            for (to, from) in a.chunks_mut(lda as usize).zip(matrix.chunks(rows)) {
                to[..rows].copy_from_slice(from);
            }
            let mut b = vec![0.0; rows];
            blas!(dgemm_(b"N", b"N", &n, &1, &n, &1.0, &*a, &lda, &*x, &n, &0.0, &mut *b, &n));
            assert_close(&b, &times(&matrix, &x));
            assert_eq!(solve(n, a, lda, &mut b), 0);
            assert_close(&b, &x);
        }
        // SAFETY: this is the whole mapping, which is not used again.
        unsafe { libc::munmap(a.as_mut_ptr().cast(), 8 * len) };
    }
}
