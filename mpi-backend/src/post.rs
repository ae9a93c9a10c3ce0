//! The transfers of one scope: each is a task in the graph, and a message while it is ready.
//!
//! Both ends number the messages between them in submission order, which gives the tag. An empty
//! message says that the data depends on a failure, and so carries cancellation across ranks.
//! Zeros at the end of the data are not sent, so a buffer costs only what has been put into it.

use std::ptr::NonNull;

use tilerun_host_backend::HostSession;
use tilerun_runtime::backend::{DataId, Graph, Mode, Ready, Ticket, now};

use crate::Traffic;
use crate::channel::{Channel, Requests, TAGS};

/// One end of a message.
#[derive(Clone, Copy)]
pub(crate) struct Letter {
    pub(crate) peer: usize,
    /// How many messages went the same way between the two ranks before it.
    pub(crate) number: u64,
    pub(crate) outgoing: bool,
    /// 0 if the receiver needs no contents, and only has to learn of a failure.
    pub(crate) bytes: usize,
}

struct Underway {
    transfer: Ready,
    letter: Letter,
    start: u64,
    /// The memory that it is sent from or received into.
    bytes: NonNull<[u8]>,
    /// The one byte that stands in for contents that are not needed.
    _token: Vec<u8>,
}

pub(crate) struct Post {
    /// By rank: the messages from it, and to it.
    numbers: Vec<[u64; 2]>,
    /// By the slot of the transfer.
    letters: Vec<Option<(Ticket, Letter)>>,
    requests: Requests<Underway>,
    pub(crate) sent: Traffic,
    /// Each letter with its times, if the scope is recorded.
    pub(crate) log: Option<Vec<(Letter, [u64; 2])>>,
}

impl Post {
    pub(crate) fn new(ranks: usize) -> Self {
        Self {
            numbers: vec![[0; 2]; ranks],
            letters: Vec::new(),
            requests: Requests::new(),
            sent: Traffic::default(),
            log: None,
        }
    }

    /// Addresses the next message to or from `peer`.
    pub(crate) fn letter(&mut self, peer: usize, outgoing: bool, bytes: usize) -> Letter {
        let count = &mut self.numbers[peer][usize::from(outgoing)];
        Letter { peer, number: std::mem::replace(count, *count + 1), outgoing, bytes }
    }

    /// A transfer in flight that goes the same way as `next`.
    pub(crate) fn unfinished(&self, graph: &Graph, next: Letter) -> Option<Ticket> {
        let way = |letter: Letter| (letter.peer, letter.outgoing);
        let alike = self.letters.iter().flatten().filter(|(_, letter)| way(*letter) == way(next));
        alike.map(|&(ticket, _)| ticket).find(|&ticket| graph.task(ticket).is_some())
    }

    /// The messages that have been started, and have not completed.
    pub(crate) fn underway(&self) -> usize {
        self.requests.len()
    }

    /// Adds the transfer of `data` to the graph.
    pub(crate) fn submit(
        &mut self,
        (graph, host): (&mut Graph, &mut HostSession),
        data: DataId,
        letter: Letter,
    ) {
        let (kind, mode) =
            if letter.outgoing { ("send", Mode::Read) } else { ("receive", Mode::Overwrite) };
        let transfer = graph.draft_transfer(kind, data, mode);
        let slot = transfer.ticket().slot();
        self.letters.resize(self.letters.len().max(slot + 1), None);
        self.letters[slot] = Some((transfer.ticket(), letter));
        host.insert(graph, transfer);
    }

    /// Starts the transfers that are ready, and finishes those that have completed. False if none
    /// had.
    pub(crate) fn advance(&mut self, channel: &Channel, host: &HostSession) -> bool {
        self.start_ready(channel, host);
        let polled = self.log.as_ref().map_or(0, |_| now());
        let completed = self.requests.poll(|message, count| {
            let Underway { transfer, mut letter, start, mut bytes, .. } = message;
            if letter.bytes > 0 && channel.is_one_part(letter.bytes) {
                letter.bytes = if letter.outgoing { bytes.len() } else { count };
                if !letter.outgoing {
                    // SAFETY: the transfer still holds its write access, and MPI is done with the data.
                    unsafe { bytes.as_mut()[count..].fill(0) };
                }
            }
            if let Some(log) = &mut self.log {
                // Hundreds of messages wait at once. Each is shown at the call that moved it.
                log.push((letter, if letter.outgoing { [start; 2] } else { [polled, now()] }));
            }
            let worker = host.worker();
            let spoiled = count == 0 && !letter.outgoing;
            host.finish(if spoiled { worker.cancel(transfer) } else { worker.run(transfer) });
        });
        // A tile that has just arrived may have to be passed on.
        self.start_ready(channel, host);
        completed
    }

    fn start_ready(&mut self, channel: &Channel, host: &HostSession) {
        while let Some(transfer) = host.take_transfer() {
            let (_, letter) = self.letters[transfer.ticket().slot()].expect("`submit` made it");
            let mut token = if letter.bytes == 0 { vec![0] } else { Vec::new() };
            let spoiled = letter.outgoing && host.worker().is_cancelled(&transfer);
            let mut bytes = match transfer.operands()[0].data() {
                _ if spoiled => NonNull::from(&mut token[..0]),
                _ if letter.bytes == 0 => NonNull::from(&mut token[..]),
                data => data.bytes().unwrap_or_else(|error| channel.abort(error)),
            };
            let (tag, start) = ((letter.number % TAGS) as i32, self.log.as_ref().map(|_| now()));
            let parts = if letter.outgoing {
                if channel.is_one_part(letter.bytes) {
                    // SAFETY: the transfer holds its read access, and the token is its own.
                    bytes = without_last_zeros(unsafe { bytes.as_ref() }).into();
                }
                self.sent.messages += 1;
                self.sent.bytes += bytes.len() as u64;
                // SAFETY: the transfer holds its read access, and is kept with the token until the
                // message completes.
                unsafe { channel.send(bytes, letter.bytes, letter.peer, tag) }
            } else {
                // SAFETY: the same for write access. The data is not read-only, since such data is
                // at its home and no task writes it, so that it is never lacking here.
                unsafe { channel.receive(bytes, letter.peer, tag) }
            };
            let start = start.unwrap_or(0);
            self.requests.push(parts, Underway { transfer, letter, start, bytes, _token: token });
        }
    }
}

/// All but the cache lines of zeros at the end. The first stays, since an empty message is a failure.
fn without_last_zeros(bytes: &[u8]) -> &[u8] {
    const LINE: usize = 64;
    let last = bytes.chunks(LINE).rposition(|line| line != &[0; LINE][..line.len()]);
    &bytes[..bytes.len().min((last.unwrap_or(0) + 1) * LINE)]
}
