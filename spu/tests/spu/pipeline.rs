//! The figures are those of Rojek and Szustak's paper on DGEMM, which IBM's static timing tools drew.

use tilerun_spu::{Chip, Instruction, Op, Pipeline};

fn op(op: Op, rt: u8, sources: &[u8]) -> Instruction {
    Instruction::new(op, rt, sources)
}

fn load(rt: u8) -> Instruction {
    op(Op::Lqd, rt, &[17])
}

/// The cycle of each instruction of straight-line code, if the first has `start`.
fn cycles(mut pipeline: Pipeline, start: u64, code: &[Instruction]) -> Vec<u64> {
    (0..).step_by(4).zip(code).map(|(at, i)| start + pipeline.issue(at, i).cycle).collect()
}

fn traced(chip: Chip, start: u64, code: &[Instruction]) -> Vec<u64> {
    cycles(Pipeline::without_fetch(chip), start, code)
}

fn sums(registers: &[u8]) -> Vec<Instruction> {
    registers.iter().map(|&rt| op(Op::Dfma, rt, &[4, 17])).collect()
}

#[test]
fn figure_1_the_cell_issues_f64_every_seventh_cycle() {
    assert_eq!(traced(Chip::Cell, 800, &sums(&[92, 94, 92, 94, 98])), [800, 807, 814, 821, 828]);
    assert_eq!(traced(Chip::Cell, 0, &sums(&[92, 92])), [0, 13]);
    assert_eq!(traced(Chip::Cell, 0, &[sums(&[92])[0], load(5)]), [0, 7]);
}

#[test]
fn figure_2_the_8i_needs_nine_independent_sums() {
    let nine = sums(&[75, 78, 92, 94, 96, 98, 99, 102, 109, 75]);
    assert_eq!(traced(Chip::PowerXCell8i, 170, &nine), Vec::from_iter(170..180));
    assert_eq!(traced(Chip::PowerXCell8i, 170, &sums(&[75, 78, 75])), [170, 171, 179]);
}

#[test]
fn figure_5_shifts_pair_once_they_are_in_the_odd_pipe() {
    let code = |shift| {
        let others = [op(Op::Ori, 94, &[5]), op(Op::Ai, 1, &[1]), op(Op::Ori, 85, &[58])];
        let pairs = others.into_iter().zip([86, 44, 43]);
        pairs.flat_map(|(first, rt)| [first, op(shift, rt, &[58])]).collect::<Vec<_>>()
    };
    assert_eq!(traced(Chip::PowerXCell8i, 21, &code(Op::Shli)), [21, 22, 23, 24, 25, 26]);
    assert_eq!(traced(Chip::PowerXCell8i, 21, &code(Op::Shlqbyi)), [21, 21, 22, 22, 23, 23]);
}

/// The loop of figures 6 and 7, with `early` loads before its splats, and then `pairs` of a product and
/// a load. Both figures show an instruction in every cycle from 38 to 71.
fn assert_opening(early: usize, pairs: usize) {
    let (a, b, splats) = ([61, 63, 65, 67], [34, 42, 50, 58, 66, 71, 78], [24, 25, 26, 27]);
    let mut loads = a.into_iter().chain(b).chain(90..).map(load);
    let mut code = vec![op(Op::Shli, 19, &[13])];
    code.extend(loads.by_ref().take(early));
    code.extend(splats.iter().zip(a).map(|(&rt, a)| op(Op::Shufb, rt, &[a, a, 2])));
    code.insert(code.len() - 1, op(Op::Nop, 0, &[]));
    let three = |k: usize| (0..3).map(move |i| (i, k));
    let last = |columns: std::ops::Range<usize>| columns.map(|k| (3, k));
    let order = (0..3).flat_map(three).chain(last(0..1)).chain((3..6).flat_map(three));
    let order = order.chain(last(1..4)).chain(three(6)).take(pairs);
    for (i, k) in order {
        code.extend([op(Op::Dfm, 28, &[splats[i], b[k]]), loads.next().unwrap()]);
    }

    let last_splat = 38 + early as u64 + 3;
    let singles = [38].into_iter().chain(38..last_splat);
    let expected: Vec<_> = singles.chain((last_splat..=71).flat_map(|cycle| [cycle; 2])).collect();
    assert_eq!(traced(Chip::PowerXCell8i, 38, &code), expected);
}

#[test]
fn figure_6_has_its_first_product_in_cycle_62() {
    assert_opening(20, 10);
}

#[test]
fn figure_7_has_its_first_product_in_cycle_48() {
    assert_opening(6, 24);
}

#[test]
fn a_pair_is_aligned_and_independent_and_begins_in_the_even_pipe() {
    let (add, lnop) = (op(Op::A, 3, &[4, 5]), op(Op::Lnop, 0, &[]));
    assert_eq!(traced(Chip::Cell, 0, &[add, lnop]), [0, 0]);
    assert_eq!(traced(Chip::Cell, 0, &[lnop, add, lnop]), [0, 1, 2]);
    assert_eq!(traced(Chip::Cell, 0, &[add, op(Op::Lqd, 6, &[3])]), [0, 2]);
}

#[test]
fn a_branch_is_free_only_where_a_timely_hint_sent_it() {
    // The cycles that are lost after a branch, which follows some instructions that follow a hint.
    let lost = |hinted: bool, between: u32, taken: bool| {
        let (mut pipeline, lnop, branch) =
            (Pipeline::new(Chip::Cell), op(Op::Lnop, 0, &[]), 4 + 4 * between);
        let hint = Instruction { branch: branch as i32, ..op(Op::Hbrr, 0, &[]).with(1024) };
        pipeline.issue(0, if hinted { &hint } else { &lnop });
        (4..branch).step_by(4).for_each(|at| _ = pipeline.issue(at, &lnop));
        pipeline.issue(branch, &op(Op::Brnz, 3, &[]));
        pipeline.issue(if taken { 1024 } else { branch + 4 }, &lnop).stall
    };
    assert_eq!([lost(false, 20, false), lost(false, 20, true)], [0, 18]);
    assert_eq!([lost(true, 20, false), lost(true, 20, true)], [18, 0]);
    assert_eq!(lost(true, 3, true), 10);
}

#[test]
fn unbroken_loads_starve_the_fetch_of_instructions() {
    let mut code = vec![load(3); 40];
    assert_eq!(cycles(Pipeline::new(Chip::Cell), 0, &code)[39], 39 + 18);
    code[30] = op(Op::Lnop, 0, &[]);
    assert_eq!(cycles(Pipeline::new(Chip::Cell), 0, &code)[39], 39);
}
