//! Errors, panics and refused operands.

use std::panic::{AssertUnwindSafe, catch_unwind, panic_any};
use std::sync::Arc;

use tilerun_runtime::{Error, Fault, Home, Refusal, Runtime, Scope, write_all};

use crate::each_runtime;

fn assert_usable(runtime: &Runtime) {
    let answer = runtime.scope(|s| {
        let x = s.own(6);
        s.task("multiply").run(x.write(), |x| *x *= 7);
        s.wait(x, |x| *x).unwrap()
    });
    assert_eq!(answer.unwrap(), 42);
}

#[test]
fn a_panic_cancels_dependents_drops_their_closures_and_spares_the_rest() {
    for runtime in each_runtime() {
        let (mut x, mut y, mut other, token) = (0, 0, 0, Arc::new(()));
        let result = runtime.scope(|s| {
            let (x, y, held) = (s.share(&mut x), s.share(&mut y), Arc::clone(&token));
            s.task("first").indices([3, 4]).run(x.write(), |_| panic!("no {}", "luck"));
            s.task("second")
                .run((x.read(), y.write()), move |(_, y)| *y = Arc::strong_count(&held));
            s.task("third").run(y.write(), |y| *y = 9);
            s.task("other").run(s.share(&mut other).write(), |other| *other = 1);
            assert!(matches!(s.wait(y, |_| ()), Err(Error::Cancelled)));
        });
        assert_eq!(result.unwrap_err().to_string(), "task first(3, 4) panicked: no luck");
        assert_eq!((y, other, Arc::strong_count(&token)), (0, 1, 1));
        assert_usable(&runtime);
    }
}

#[test]
fn the_failure_returned_is_the_first_submitted_and_not_the_first_to_happen() {
    for runtime in each_runtime() {
        let result = runtime.scope(|s| {
            for index in 0..10 {
                s.task("fail")
                    .priority(index as i32)
                    .try_run((), move |()| Err(Fault::new(1, index)));
            }
        });
        let error = result.unwrap_err().downcast::<std::fmt::Error>().unwrap_err();
        assert_eq!(error.downcast_ref(), Some(&Fault::new(1, 0)));
    }
}

#[test]
fn a_panic_of_the_scope_itself_resumes_after_its_tasks_have_run() {
    for runtime in each_runtime() {
        let mut x = 0;
        let unwound = catch_unwind(AssertUnwindSafe(|| {
            runtime.scope(|s| {
                s.task("set").run(s.share(&mut x).write(), |x| *x = 1);
                panic_any(7_u8);
            })
        }));
        assert_eq!((unwound.unwrap_err().downcast_ref(), x), (Some(&7_u8), 1));
        assert_usable(&runtime);
    }
}

#[test]
fn a_destructor_that_panics_reaches_the_caller() {
    struct Bomb;
    impl Drop for Bomb {
        fn drop(&mut self) {
            panic!("boom");
        }
    }
    for runtime in each_runtime() {
        let released = runtime.scope(|s| s.release(s.own(Bomb)));
        assert_eq!(released.unwrap_err().to_string(), "task release panicked: boom");
        assert!(catch_unwind(AssertUnwindSafe(|| runtime.scope(|s| s.own(Bomb)))).is_err());
        assert_usable(&runtime);
    }
}

/// An error, or the payload of a panic, that panics with another of its kind when it is dropped.
#[derive(Debug)]
struct Mine;

impl Drop for Mine {
    fn drop(&mut self) {
        panic_any(Mine);
    }
}

impl std::fmt::Display for Mine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a mine")
    }
}

impl std::error::Error for Mine {}

#[test]
fn a_payload_that_panics_when_dropped_only_fails_its_task() {
    for runtime in each_runtime() {
        let result = runtime.scope(|s| s.task("throw").run((), |()| panic_any(Mine)));
        assert_eq!(result.unwrap_err().to_string(), "task throw panicked: (not a message)");
        assert_usable(&runtime);
    }
}

#[test]
fn a_later_error_that_panics_when_dropped_gives_way_to_the_first() {
    for runtime in each_runtime() {
        let result = runtime.scope(|s| {
            s.task("first").try_run((), |()| Err(Fault::new(1, 0)));
            s.task("sooner").priority(1).try_run((), |()| Err(Mine));
            s.task("later").priority(-1).try_run((), |()| Err(Mine));
        });
        assert_eq!(result.unwrap_err().downcast_ref(), Some(&Fault::new(1, 0)));
        assert_usable(&runtime);
    }
}

#[test]
fn a_scope_that_panics_drops_all_it_owns_whatever_else_panics() {
    for runtime in each_runtime() {
        let token = Arc::new(());
        let unwound = catch_unwind(AssertUnwindSafe(|| {
            runtime.scope(|s| {
                s.task("fail").try_run((), |()| Err(Mine));
                let _ = (s.own(Mine), s.own(Mine), s.own(Arc::clone(&token)));
                panic_any(7_u8);
            })
        }));
        let payload = std::mem::ManuallyDrop::new(unwound.unwrap_err());
        assert_eq!((payload.downcast_ref(), Arc::strong_count(&token)), (Some(&7_u8), 1));
        assert_usable(&runtime);
    }
}

#[test]
fn writing_a_handle_while_looking_at_it_panics_before_the_write() {
    for runtime in each_runtime() {
        let mut x = 0;
        let unwound = catch_unwind(AssertUnwindSafe(|| {
            runtime.scope(|s| {
                let x = s.share(&mut x);
                s.wait(x, |_| s.task("set").run(x.write(), |x| *x = 1))
            })
        }));
        assert_eq!((unwound.is_err(), x), (true, 0));
    }
}

#[track_caller]
fn assert_refused<'s, R>(expected: Refusal, submit: impl Fn(&Scope<'s>) -> R) {
    for runtime in each_runtime() {
        match runtime.scope(|s| drop(submit(s))) {
            Err(Error::Refused { reason, .. }) => assert_eq!(reason, expected),
            other => panic!("{runtime:?} gave {other:?}"),
        }
        assert_usable(&runtime);
    }
}

#[test]
fn a_written_handle_named_twice_is_refused_and_its_readers_are_cancelled() {
    assert_refused(Refusal::Aliased, |s| {
        let x = s.own(0);
        s.task("alias").run((x.read(), x.write()), |_| std::process::abort());
        assert!(matches!(s.wait(x, |_| ()), Err(Error::Cancelled)));
    });
    assert_refused(Refusal::Aliased, |s| {
        let x = s.own(0);
        s.task("alias").run((x.write(), x.read()), |_| std::process::abort())
    });
    assert_refused(Refusal::Aliased, |s| {
        let (x, y) = (s.own(0), s.own(0));
        s.task("alias").run(write_all([x, y, x]), |_| std::process::abort())
    });
}

#[test]
fn a_handle_or_task_of_an_ended_scope_is_refused() {
    for runtime in each_runtime() {
        let (old, task) = runtime.scope(|s| (s.own(1_u8), s.task("old").run((), |()| ()))).unwrap();
        let results = [
            runtime.scope(|s| {
                s.own(String::from("in the old handle's position"));
                s.task("stale").run(old.read(), |_| std::process::abort());
            }),
            runtime.scope(|s| {
                s.task("stale").after(task).run((), |()| std::process::abort());
            }),
            runtime.scope(|s| s.release(old)),
            runtime.scope(|s| s.wait(old, |_| ())).unwrap(),
        ];
        for result in results {
            assert!(
                matches!(result, Err(Error::Refused { reason: Refusal::Foreign, .. })),
                "{result:?}"
            );
        }
    }
}

#[test]
fn a_handle_of_an_enclosing_scope_is_refused() {
    let outer = Runtime::inline().scope(|outer| {
        let x = outer.own(0);
        assert_refused(Refusal::Foreign, |inner| {
            inner.own(0);
            inner.task("foreign").run(x.write(), |x| *x = 1)
        });
        outer.wait(x, |x| *x).unwrap()
    });
    assert_eq!(outer.unwrap(), 0);
}

#[test]
fn read_only_released_and_remote_handles_are_refused() {
    let home = Home::new(1, 2);
    assert_refused(Refusal::ReadOnly, |s| s.task("write").run(s.share_ref(&1).write(), |x| *x = 2));
    assert_refused(Refusal::ReadOnly, |s| {
        s.task("write").run(s.share_plain_ref(&[1], home).overwrite(), |x| x[0] = 2)
    });
    assert_refused(Refusal::Remote, |s| {
        s.task("read").run(s.remote::<f32>(4, home).read(), |_| ())
    });
    assert_refused(Refusal::Released, |s| {
        let x = s.own(String::new());
        s.release(x);
        s.task("late").run(x.write(), |x| x.push('!'))
    });
}
