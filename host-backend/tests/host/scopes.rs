//! Scopes opened from everywhere, and what they cost in memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::fmt::Debug;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use tilerun_runtime::{Home, Runtime, read_all, with_scratch};
use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};

use crate::{each_policy, eventually, host};

/// 1 + 2 + … + 100, as a graph that fans out and in.
fn hundred(runtime: &Runtime) -> u64 {
    let sum = runtime.scope(|s| {
        let terms: [_; 100] = std::array::from_fn(|i| {
            let term = s.temporary::<u64>(1, Home::default());
            s.task("term").run(term.overwrite(), move |term| term[0] = i as u64 + 1);
            term
        });
        let sum = s.own(0);
        s.task("sum")
            .run((read_all(terms), sum.write()), |(terms, sum)| *sum = terms.flatten().sum());
        s.wait(sum, |sum: &u64| *sum)
    });
    sum.unwrap().unwrap()
}

fn on_one_and_on_three_workers(test: impl Fn(&Runtime)) {
    for builder in each_policy() {
        [1, 3]
            .into_iter()
            .for_each(|threads| test(&builder.clone().threads(threads).window(32).build()));
    }
}

#[test]
fn scopes_from_many_threads_at_once_all_finish() {
    on_one_and_on_three_workers(|runtime| {
        std::thread::scope(|threads| {
            for _ in 0..6 {
                threads.spawn(|| (0..3).for_each(|_| assert_eq!(hundred(runtime), 5050)));
            }
        });
    });
}

#[test]
fn scopes_inside_tasks_run_inline_and_scopes_inside_scopes_finish() {
    on_one_and_on_three_workers(|runtime| {
        let result = runtime.scope(|s| {
            for _ in 0..6 {
                s.task("outer").run((), |()| {
                    assert_eq!(runtime.scope(|s| s.runtime().backend_name()).unwrap(), "inline");
                    assert_eq!(hundred(runtime), 5050);
                });
            }
            hundred(runtime)
        });
        assert_eq!(result.unwrap(), 5050);
    });
}

#[test]
fn scopes_from_rayon_workers_and_rayon_inside_tasks_finish() {
    let pool = rayon_core::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    on_one_and_on_three_workers(|runtime| {
        let both = || assert_eq!(pool.join(|| hundred(runtime), || hundred(runtime)), (5050, 5050));
        both();
        runtime.scope(|s| (0..3).for_each(|_| _ = s.task("rayon").run((), |()| both()))).unwrap();
    });
}

#[test]
fn a_scope_finishes_while_a_task_of_a_later_scope_waits_for_it() {
    for builder in each_policy() {
        let runtime = builder.threads(2).build();
        let [blocked, finished] = &[false; 2].map(AtomicBool::new);
        std::thread::scope(|threads| {
            let earlier = runtime.scope(|s| {
                threads.spawn(|| {
                    let result = runtime.scope(|s| {
                        s.task("block").place(1).run((), |()| {
                            blocked.store(true, SeqCst);
                            eventually(|| finished.load(SeqCst));
                        });
                        eventually(|| blocked.load(SeqCst));
                    });
                    result.unwrap();
                });
                eventually(|| blocked.load(SeqCst));
                (0..4).for_each(|key| _ = s.task("free").place(key).run((), |()| ()));
            });
            finished.store(earlier.is_ok(), SeqCst);
        });
    }
}

/// Collects the fields of the spans that are opened.
#[derive(Default)]
struct Spans(Mutex<Vec<String>>);

impl tracing::Subscriber for Spans {
    fn enabled(&self, _: &tracing::Metadata<'_>) -> bool {
        true
    }
    fn new_span(&self, span: &Attributes<'_>) -> Id {
        let mut fields = self.0.lock().unwrap();
        span.record(&mut |field: &Field, value: &dyn Debug| {
            fields.push(format!("{field}={value:?}"))
        });
        Id::from_u64(1)
    }
    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn event(&self, _: &tracing::Event<'_>) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

#[test]
fn a_task_is_a_tracing_span() {
    crate::alone(|| {
        let spans = std::sync::Arc::new(Spans::default());
        tracing::subscriber::set_global_default(spans.clone()).unwrap();
        host(2).scope(|s| s.task("gemm").indices([2, 1]).run((), |()| ())).unwrap();
        assert_eq!(*spans.0.lock().unwrap(), ["kind=\"gemm\"", "indices=[2, 1]"]);
    });
}

/// Counts, for each thread, its allocations and the bytes that it has yet to free.
struct Counting;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
    static BYTES: Cell<isize> = const { Cell::new(0) };
}

// SAFETY: it passes every call on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        BYTES.set(BYTES.get().wrapping_add_unsigned(layout.size()));
        // SAFETY: the caller's contract is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        BYTES.set(BYTES.get().wrapping_sub_unsigned(layout.size()));
        // SAFETY: the caller's contract is the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static COUNTING: Counting = Counting;

#[test]
fn a_repeated_scope_allocates_nothing() {
    for runtime in [Runtime::inline(), host(1)] {
        let repeat = |times| {
            for _ in 0..times {
                let result = runtime.scope(|s| {
                    let (x, y) = (s.own(0), s.temporary::<f64>(64, Home::default()));
                    for _ in 0..20 {
                        s.task("scratch").run((x.read(), y.write()), |_| {
                            with_scratch(99, |_: &mut [u8]| ()).unwrap()
                        });
                    }
                });
                result.unwrap();
            }
            ALLOCATIONS.get()
        };
        assert_eq!(repeat(2), repeat(20));
    }
}

#[test]
fn a_long_scope_that_releases_its_handles_does_not_grow() {
    for runtime in
        [Runtime::inline(), tilerun_host_backend::Builder::new().threads(1).window(64).build()]
    {
        let result = runtime.scope(|s| {
            let (step, sum, first) = (s.own(1), s.own(0), s.own(0));
            let stream = |items| {
                for _ in 0..items {
                    let item = s.own(Box::new(0));
                    s.task("make").run((step.read(), item.write()), |(step, item)| **item = *step);
                    s.task("add").run((item.read(), sum.write()), |(item, sum)| *sum += **item);
                    s.release(item);
                }
                BYTES.get()
            };
            s.release(first);
            let (early, late) = (stream(2_000), stream(30_000));
            assert!(late - early < 30_000, "{early} bytes grew to {late}");
            s.wait(sum, |sum: &i32| *sum).unwrap()
        });
        assert_eq!(result.unwrap(), 32_000);
    }
}

#[test]
fn a_released_handle_is_still_refused_after_its_memory_is_reused() {
    let result = Runtime::inline().scope(|s| {
        let released = |_| {
            let handle = s.own(0);
            s.release(handle);
            handle
        };
        let handles: Vec<_> = (0..1000).map(released).collect();
        s.release(handles[0]);
        s.task("late").run(handles[0].write(), |x| *x = 1);
    });
    assert!(result.unwrap_err().to_string().ends_with("a handle that has been released"));
}
