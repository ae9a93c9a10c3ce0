//! Merging the ranks' logs of a scope into that of rank 0, on its clock.

use std::collections::HashMap;

use tilerun_runtime::backend::{Log, Span, now};
use tilerun_runtime::record::{Track, Transfer};

use crate::channel::Channel;
use crate::post::Letter;

/// Comparisons of the clocks, of which the quickest is used.
const CLOCK_ROUNDS: usize = 8;

/// A span or a letter: what it is, its start and end, and three numbers that describe it.
type Event = [u64; 6];
const SPAN: u64 = 0;
const RECEIVE: u64 = 1;
const SEND: u64 = 2;

/// If rank 0 keeps a log, adds to it the spans and `letters` of every rank that does.
pub(crate) fn merge(channel: &Channel, log: Option<&mut Log>, letters: Vec<(Letter, [u64; 2])>) {
    let wanted = channel.rank == 0 && log.is_some();
    if channel.gather(if wanted { &[1] } else { &[] }, true)[0].is_empty() {
        return;
    }
    let spans = log
        .iter()
        .flat_map(|log| &log.spans)
        .map(|span| [SPAN, span.start, span.end, span.task, span.track as u64, span.stolen.into()]);
    let letters = letters.into_iter().map(|(letter, [start, end])| {
        let kind = if letter.outgoing { SEND } else { RECEIVE };
        [kind, start, end, letter.peer as u64, letter.number, letter.bytes as u64]
    });
    let (mut events, offset): (Vec<Event>, _) = (spans.chain(letters).collect(), offset(channel));
    for time in events.iter_mut().flat_map(|event| &mut event[1..3]) {
        *time = time.saturating_add_signed(offset);
    }
    let all = channel.gather(bytemuck::cast_slice(&events), false);
    if let Some(log) = log.filter(|_| wanted) {
        fill(log, &all);
    }
}

/// What to add to this rank's clock to get that of rank 0.
fn offset(channel: &Channel) -> i64 {
    // Rank 0 reads its clock after all have entered one exchange, and before any leaves the next.
    let round = |_| {
        let before = now();
        channel.gather(&[], true);
        let theirs = channel.gather(&now().to_ne_bytes(), true).swap_remove(0);
        let (theirs, after) = (bytemuck::pod_read_unaligned::<u64>(&theirs), now());
        (after - before, theirs as i64 - before.midpoint(after) as i64)
    };
    let quickest = (0..CLOCK_ROUNDS).map(round).min();
    quickest.filter(|_| channel.rank != 0).map_or(0, |(_, offset)| offset)
}

/// Gives each rank its workers' tracks and one for messages, and joins each receive to its send.
fn fill(log: &mut Log, ranks: &[Vec<u8>]) {
    let (workers, mut sends, mut receives) =
        (std::mem::take(&mut log.tracks), HashMap::new(), vec![]);
    log.spans.clear();
    for (rank, events) in ranks.iter().enumerate() {
        let (first, network) = (log.tracks.len(), log.tracks.len() + workers.len());
        log.tracks.extend(workers.iter().map(|worker| Track::worker(rank, &worker.name)));
        log.tracks.push(Track::channel(rank, "messages"));
        for event in events.chunks_exact(size_of::<Event>()) {
            match bytemuck::pod_read_unaligned::<Event>(event) {
                [SPAN, start, end, task, worker, stolen] => {
                    let track = first + worker as usize;
                    log.spans.push(Span { task, track, start, end, stolen: stolen != 0 });
                }
                [SEND, start, end, to, number, bytes] => {
                    sends.insert([rank as u64, to, number], log.transfers.len());
                    log.transfers.push(Transfer::new("send", network, start, end, bytes));
                }
                [_, start, end, from, number, bytes] => {
                    receives.push(([from, rank as u64, number], log.transfers.len()));
                    log.transfers.push(Transfer::new("receive", network, start, end, bytes));
                }
            }
        }
    }
    for (message, receive) in receives {
        log.transfers[receive].source = sends.get(&message).copied();
    }
}
