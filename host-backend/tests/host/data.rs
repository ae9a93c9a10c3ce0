//! Handles, operands and buffers.

use std::cell::Cell;
use std::fmt::Write as _;
use std::sync::Arc;

use tilerun_runtime::{
    Buffer, Error, Handle, Home, OutOfMemory, Pod, Runtime, Scope, overwrite_all, read_all,
    with_scratch,
};

use crate::{each_runtime, host};

#[test]
fn operands_nest_as_tuples_arrays_options_and_lists() {
    for runtime in each_runtime() {
        let (mut values, mut seen) = ([1, 2, 3, 4, 5], Vec::new());
        runtime
            .scope(|s| {
                let v: Vec<_> = values.iter_mut().map(|value| s.share(value)).collect();
                let absent = None::<Handle<i32>>.map(Handle::write);
                let lists = (read_all([v[3], v[0], v[3]]), read_all(v[..0].iter().copied()));
                let operands = ([v[1].read(), v[0].read()], absent, lists, Some(v[4].write()));
                s.task("all").run((operands, s.share(&mut seen).write()), |(args, seen)| {
                    let (pair, absent, (list, empty), present) = args;
                    assert_eq!((absent, list.len(), empty.len()), (None, 3, 0));
                    seen.extend(pair.into_iter().chain(list).copied());
                    *present.unwrap() = 50;
                });
            })
            .unwrap();
        assert_eq!((seen, values[4]), (vec![2, 1, 4, 1, 4], 50));
    }
}

#[test]
fn handles_may_hold_unsized_and_borrowing_values() {
    for runtime in each_runtime() {
        let (word, mut text, mut numbers) = (String::from("flow"), String::new(), [0; 5]);
        runtime
            .scope(|s| {
                let sink = s.share::<dyn std::fmt::Write + Send>(&mut text);
                let (view, name) = (s.own(word.split_at(2)), s.share_ref("data"));
                s.task("print")
                    .try_run((name.read(), view.read(), sink.write()), |(name, view, sink)| {
                        write!(sink, "{name}{}{}", view.0, view.1)
                    });
                for (i, chunk) in s.share_chunks(&mut numbers, 2).into_iter().enumerate() {
                    s.task("fill").run(chunk.write(), move |chunk| chunk.fill(i));
                }
            })
            .unwrap();
        write!(text, "!").unwrap();
        assert_eq!((text.as_str(), numbers), ("dataflow!", [0, 0, 1, 1, 2]));
    }
}

#[test]
fn a_cell_may_be_written_by_one_task_at_a_time() {
    let mut cell = Cell::new(0);
    let result = host(2).scope(|s| {
        let cell = s.share(&mut cell);
        for _ in 0..10 {
            s.task("bump").run(cell.write(), |cell| cell.set(cell.get() + 1));
        }
    });
    assert_eq!((result.is_ok(), cell.get()), (true, 10));
}

#[test]
fn a_list_may_submit_tasks_while_it_is_gathered() {
    fn load<'s, T: Pod + Send>(s: &Scope<'s>, value: T) -> Handle<'s, [T]> {
        let tile = s.temporary(3, Home::default());
        s.task("load")
            .offload(overwrite_all([tile]), move |tiles| tiles.for_each(|tile| tile.fill(value)));
        tile
    }
    for runtime in each_runtime() {
        let sum = runtime.scope(|s| {
            let sum = s.own(0);
            let tiles = read_all((1..=100_u64).map(|value| load(s, value)));
            s.task("sum").run((sum.write(), tiles), |(sum, tiles)| *sum = tiles.flatten().sum());
            s.wait(sum, |sum: &u64| *sum).unwrap()
        });
        assert_eq!(sum.unwrap(), 3 * 5050);
    }
}

#[test]
fn waiting_gives_the_value_so_far_and_the_scope_goes_on() {
    for runtime in each_runtime() {
        let (mut x, mut steps) = (27_u64, 0);
        runtime
            .scope(|s| {
                let x = s.share(&mut x);
                while s.wait(x, |x| *x != 1).unwrap() {
                    s.task("collatz")
                        .run(x.write(), |x| *x = if *x % 2 == 0 { *x / 2 } else { 3 * *x + 1 });
                    steps += 1;
                }
            })
            .unwrap();
        assert_eq!((x, steps), (1, 111));
    }
}

#[test]
fn large_and_overaligned_closures_keep_their_captures() {
    #[derive(Clone, Copy)]
    #[repr(align(256))]
    struct Aligned(u64);

    let (large, aligned, mut sum) = ([7_u64; 100], Aligned(5), 0);
    let result = host(2).scope(|s| {
        let sum = s.share(&mut sum);
        s.task("large").run(sum.write(), move |sum| *sum += large.iter().sum::<u64>());
        s.task("aligned").run(sum.write(), move |sum| *sum += std::hint::black_box(aligned).0);
    });
    assert_eq!((result.is_ok(), sum), (true, 705));
}

#[test]
fn an_owned_value_is_dropped_on_release_or_at_the_end() {
    for runtime in [Runtime::inline(), host(1)] {
        let token = Arc::new(());
        runtime
            .scope(|s| {
                let (early, _late, done) =
                    (s.own(Arc::clone(&token)), s.own(Arc::clone(&token)), s.own(()));
                s.task("use").run((early.read(), done.write()), |(early, _)| {
                    assert_eq!(Arc::strong_count(early), 3)
                });
                s.release(early);
                s.release(early);
                s.wait(done, |()| ()).unwrap();
                assert_eq!(Arc::strong_count(&token), 2);
            })
            .unwrap();
        assert_eq!(Arc::strong_count(&token), 1);
    }
}

#[test]
fn a_released_temporary_is_reused_by_the_next() {
    for runtime in [Runtime::inline(), host(1)] {
        let mut addresses = Vec::new();
        runtime
            .scope(|s| {
                let addresses = s.share(&mut addresses);
                for _ in 0..20 {
                    let tile = s.temporary::<f64>(4096, Home::default());
                    s.task("use").run(
                        (tile.overwrite(), addresses.write()),
                        |(tile, addresses)| {
                            assert_eq!(tile.len(), 4096);
                            addresses.push(tile.as_ptr().addr());
                        },
                    );
                    s.release(tile);
                }
            })
            .unwrap();
        assert_eq!((addresses[0] % 64, &addresses), (0, &vec![addresses[0]; 20]));
    }
}

#[test]
fn a_temporary_too_large_for_memory_fails_the_scope() {
    for runtime in each_runtime() {
        let result = runtime.scope(|s| {
            let huge = s.temporary::<f64>(usize::MAX / 4, Home::default());
            s.task("fill").run(huge.overwrite(), |_| unreachable!());
        });
        assert!(matches!(result, Err(Error::OutOfMemory(_))), "{result:?}");
    }
}

#[test]
fn buffers_are_aligned_and_zeroed_ones_are_zero_after_others_were_dirtied() {
    for len in [0, 1, 1000, if cfg!(miri) { 2000 } else { 1 << 19 }] {
        Buffer::<u64>::recycled(len).unwrap().fill(7);
        let (zeroed, recycled) =
            (Buffer::<u64>::zeroed(len).unwrap(), Buffer::<u64>::recycled(len).unwrap());
        assert_eq!(*zeroed, *vec![0; len]);
        assert_eq!(
            (zeroed.as_ptr().addr() % 64, recycled.as_ptr().addr() % 64, recycled.len()),
            (0, 0, len)
        );
    }
    assert_eq!(Buffer::<u64>::zeroed(usize::MAX).unwrap_err(), OutOfMemory { bytes: usize::MAX });
}

#[test]
fn nested_scratch_is_distinct_and_is_reused_afterwards() {
    let outer = with_scratch(100, |outer: &mut [u32]| {
        outer.fill(1);
        with_scratch(100, |inner: &mut [u32]| inner.fill(2)).unwrap();
        assert_eq!(outer, [1; 100]);
        outer.as_ptr().addr()
    });
    assert_eq!(with_scratch(100, |again: &mut [u32]| again.as_ptr().addr()), outer);
}
