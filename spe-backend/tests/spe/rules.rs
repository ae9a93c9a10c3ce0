//! What runs where, and what moves.

use tilerun_runtime::{Error, Home, Recorder, policy};
use tilerun_spe_backend::Misfit;

use crate::builder;

const HOME: Home = Home::new(0, 0);

#[test]
fn a_kernel_sees_a_copy_and_a_task_that_cannot_move_sees_the_original() {
    let model = builder("cell", "locality").build().unwrap();
    let (mut copied, mut kept) = ([0_usize], [0_usize]);
    let note_address = |x: &mut [usize]| x[0] = x.as_ptr().addr();
    let scope = model.runtime().scope(|s| {
        s.task("moves").offload(s.share_plain(&mut copied, HOME).write(), note_address);
        s.task("stays").run(s.share_plain(&mut kept, HOME).write(), note_address);
    });
    scope.unwrap();
    assert!(copied[0] != 0 && copied[0] != copied.as_ptr().addr());
    assert_eq!(kept[0], kept.as_ptr().addr());
    let report = model.take_report();
    assert_eq!((report.spe_tasks, report.ppe_tasks), (1, 1));
}

#[test]
fn a_transfer_that_is_left_out_gives_a_wrong_answer() {
    let model = builder("cell", "locality").build().unwrap();
    let mut values: Vec<u64> = (1..=512).map(|i| i * 0x9e37_79b9).collect();
    let expected: Vec<u64> = values.iter().map(|value| value + 1).collect();
    let scope = model.runtime().scope(|s| {
        // The task reads what it has promised only to overwrite, so no get brings it in.
        let values = s.share_plain(&mut values, HOME).overwrite();
        s.task("add").offload(values, |x| x.iter_mut().for_each(|x| *x = x.wrapping_add(1)));
    });
    scope.unwrap();
    assert_ne!(values, expected);
    assert_eq!(model.take_report().dma_bytes, 4096);
}

/// The DMA bytes of 40 updates to each of 16 sums, which all read one table.
fn bytes_of_chains(machine: &str, policy: &str) -> u64 {
    let model = builder(machine, policy).build().unwrap();
    let (table, mut sums) = (vec![1_u128; 64], vec![0_u128; 16 * 64]);
    let scope = model.runtime().scope(|s| {
        let table = s.share_plain_ref(&table, HOME);
        for (place, sum) in sums.chunks_mut(64).enumerate() {
            let operands = (table.read(), s.share_plain(sum, HOME).write());
            for _ in 0..40 {
                s.task("add").cost(4e4).place(place).offload(operands, |(x, y)| y[63] += x[63]);
            }
        }
    });
    scope.unwrap();
    assert!(sums.chunks(64).all(|sum| sum[63] == 40));
    model.take_report().dma_bytes
}

#[test]
fn cached_operands_are_fetched_once_and_written_back_once_to_each_chip() {
    assert_eq!(bytes_of_chains("cell", "static"), (8 + 16 + 16) * 1024);
    assert_eq!(bytes_of_chains("qs20", "static"), (16 + 16 + 2 * 16) * 1024);
}

#[test]
fn locality_keeps_a_chain_on_its_spe() {
    assert!(bytes_of_chains("cell", "locality") * 10 < bytes_of_chains("cell", "fifo"));
}

#[test]
fn what_exceeds_a_local_store_runs_on_the_ppe() {
    let model = builder("cell", "locality").build().unwrap();
    let room = model.machine().data_bytes() / 16;
    for (len, tasks) in [(room, (1, 0)), (room + 1, (0, 1))] {
        let mut values = vec![0_u128; len];
        let scope = model.runtime().scope(|s| {
            s.task("fill").offload(s.share_plain(&mut values, HOME).write(), |x| x.fill(3));
        });
        scope.unwrap();
        assert!(values.iter().all(|&value| value == 3));
        let report = model.take_report();
        assert_eq!((report.spe_tasks, report.ppe_tasks), tasks);
        assert_eq!(report.local_store_peak, if len == room { 256 * 1024 } else { 48 * 1024 });
    }
}

#[test]
fn data_aligned_beyond_a_local_store_stays_on_the_ppe() {
    #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
    #[repr(C, align(256))]
    struct Page([u8; 256]);

    let model = builder("cell", "locality").build().unwrap();
    let mut pages = [Page([0; 256])];
    let scope = model.runtime().scope(|s| {
        s.task("mark").offload(s.share_plain(&mut pages, HOME).write(), |x| x[0].0[9] = 1);
    });
    scope.unwrap();
    assert_eq!((pages[0].0[9], model.take_report().ppe_tasks), (1, 1));
}

#[test]
fn a_task_that_demands_an_spe_and_cannot_have_one_says_why() {
    let model = builder("cell", "locality").demand_spe("fill").build().unwrap();
    let mut values = vec![0_u128; 20_000];
    let too_large = model.runtime().scope(|s| {
        let values = s.share_plain(&mut values, HOME);
        s.task("fill").indices([4]).offload(values.write(), |x| x.fill(3));
        s.task("later").offload(values.write(), |x| x.fill(5));
    });
    assert_eq!(
        too_large.unwrap_err().to_string(),
        "task fill(4) demands an SPE, but its operands take 320000 bytes and a local store has \
         212992 for data; cut it into smaller tasks"
    );
    assert_eq!(values[0], 0);
    let opaque = model.runtime().scope(|s| s.task("fill").offload(s.own(0).write(), |x| *x = 3));
    assert!(matches!(opaque.unwrap_err().downcast_ref(), Some(Misfit::Immovable { .. })));
}

#[test]
fn a_panic_a_refusal_and_a_lack_of_memory_are_errors_of_the_scope() {
    let model = builder("cell", "locality").build().unwrap();
    let runtime = model.runtime();
    let panicked = runtime.scope(|s| {
        s.task("bad").offload(s.temporary::<u8>(9, HOME).write(), |_| panic!("on purpose"));
    });
    assert!(matches!(panicked, Err(Error::Panicked { .. })));
    let aliased = runtime.scope(|s| {
        let x = s.temporary::<u8>(9, HOME);
        s.task("bad").offload((x.read(), x.write()), |_| {});
    });
    assert!(matches!(aliased, Err(Error::Refused { .. })));
    let huge = runtime.scope(|s| {
        s.task("bad").offload(s.temporary::<u64>(usize::MAX, HOME).write(), |_| {});
    });
    assert!(matches!(huge, Err(Error::OutOfMemory(_))));
}

#[test]
fn a_graph_longer_than_the_window_runs_to_its_end() {
    for policy in policy::NAMES {
        let mut count = [0_u32];
        let model = builder("ps3", policy).build().unwrap();
        let scope = model.runtime().scope(|s| {
            let count = s.share_plain(&mut count, HOME);
            for _ in 0..5000 {
                s.task("count").cost(1e6).offload(count.write(), |x| x[0] += 1);
            }
        });
        scope.unwrap();
        assert_eq!(count, [5000]);
    }
}

#[test]
fn a_trace_has_a_compute_row_and_a_dma_row_for_each_spe() {
    let (model, recorder) = (builder("cell", "static").spes(2).build().unwrap(), Recorder::new());
    let scope = model.runtime().recording(&recorder).scope(|s| {
        s.task("fill").place(1).offload(s.temporary::<u8>(64, HOME).write(), |x| x.fill(1));
    });
    scope.unwrap();
    let record = recorder.take();
    assert_eq!(record.clock, tilerun_runtime::record::Clock::Modelled);
    let rows: Vec<_> = record.tracks.iter().map(|track| &track.name).collect();
    assert_eq!(rows, ["SPE 0", "SPE 0 DMA", "SPE 1", "SPE 1 DMA", "PPE"]);
    let (run, [get, put]) = (record.tasks[0].run.unwrap(), &record.transfers[..]) else {
        panic!("expected one get and one put");
    };
    assert_eq!((run.track, get.track, &*get.name, &*put.name), (2, 3, "get", "put"));
    assert!(get.end <= run.start && run.end <= put.start);
}
