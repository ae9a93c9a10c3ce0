//! Every call into MPI. An error there ends the job, so none is checked here.

use std::cell::Cell;
use std::ffi::c_int;
use std::fmt::Display;
use std::mem::MaybeUninit;
use std::num::NonZeroUsize;
use std::ptr::NonNull;
use std::time::{Duration, Instant};

use mpi::environment::{Threading, is_finalized, is_initialized, threading_support};
use mpi::ffi::{self, MPI_Request, MPI_Status};
use mpi::raw::AsRaw;
use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;
use smallvec::SmallVec;

use crate::Error;

/// Transfers use the tags below this, the largest that every MPI must allow.
pub(crate) const TAGS: u64 = 32767;
const NOTE_TAG: c_int = TAGS as c_int;
/// The most bytes in one call of MPI, whose counts have 31 bits. Longer messages go in parts.
const LONGEST_PART: usize = 1 << 30;
/// The exit status of a job that is aborted: that of a Rust program that panics.
const ABORTED: c_int = 101;

/// A rank with nothing to do polls for this long, and then offers its CPU between polls.
const GREEDY: Duration = Duration::from_micros(20);
/// After this long it sleeps between polls, for a time that is small beside it.
const AWAKE: Duration = Duration::from_millis(2);
const NAP: Duration = Duration::from_micros(50);

pub(crate) type Note = [u64; 3];

/// A request for each part of a message. The parts share a tag, so MPI matches them in order.
pub(crate) type Parts = SmallVec<[MPI_Request; 1]>;

/// A private duplicate of the application's communicator.
pub(crate) struct Channel {
    communicator: Option<SimpleCommunicator>,
    pub(crate) rank: usize,
    pub(crate) ranks: usize,
    longest_part: Cell<usize>,
}

// SAFETY: a communicator belongs to the process. Whoever takes a channel first asks `check_thread`,
// which lets a thread other than MPI's main one pass only if any may call MPI at any time.
unsafe impl Send for Channel {}

/// Checks that this thread may call MPI.
pub(crate) fn check_thread() -> Result<(), Error> {
    if !is_initialized() || is_finalized() {
        return Err(Error::NotRunning);
    }
    let mut is_main = 0;
    // SAFETY: any thread may ask this.
    unsafe { ffi::MPI_Is_thread_main(&raw mut is_main) };
    // Serialised calls would do, but nothing here can keep those of the application apart from ours.
    let allowed = is_main != 0 || threading_support() == Threading::Multiple;
    allowed.then_some(()).ok_or(Error::Threading("MPI_THREAD_MULTIPLE"))
}

impl Channel {
    pub(crate) fn new(communicator: &impl Communicator) -> Result<Self, Error> {
        check_thread()?;
        if communicator.test_inter() {
            return Err(Error::Intercommunicator);
        }
        let own = communicator.duplicate();
        // SAFETY: both handles are valid.
        unsafe { ffi::MPI_Comm_set_errhandler(own.as_raw(), ffi::RSMPI_ERRORS_ARE_FATAL) };
        let (rank, ranks) = (own.rank() as usize, own.size() as usize);
        Ok(Self { communicator: Some(own), rank, ranks, longest_part: Cell::new(LONGEST_PART) })
    }

    fn raw(&self) -> ffi::MPI_Comm {
        self.communicator.as_ref().expect("only `drop` takes the communicator").as_raw()
    }

    /// Ends the job.
    pub(crate) fn abort(&self, reason: impl Display) -> ! {
        eprintln!("tilerun: rank {}: {reason}; ending the job", self.rank);
        // SAFETY: the communicator is valid.
        unsafe { ffi::MPI_Abort(self.raw(), ABORTED) };
        std::process::abort()
    }

    pub(crate) fn split_at(&self, bytes: NonZeroUsize) {
        self.longest_part.set(bytes.get().min(LONGEST_PART));
    }

    /// Whether a message of `len` bytes goes in one part.
    pub(crate) fn is_one_part(&self, len: usize) -> bool {
        len <= self.longest_part.get()
    }

    /// The start and the count of each part of a message of `len` bytes, as far as `bytes` fills it.
    fn parts(&self, bytes: NonNull<[u8]>, len: usize) -> impl Iterator<Item = (*mut u8, c_int)> {
        let longest = self.longest_part.get();
        (0..len.max(1)).step_by(longest).map(move |offset| {
            let offset = offset.min(bytes.len());
            let count = longest.min(bytes.len() - offset) as c_int;
            (bytes.cast::<u8>().as_ptr().wrapping_add(offset), count)
        })
    }

    /// Sends `bytes` to a rank that receives `len` of them. They may be fewer if they are one
    /// part, and otherwise as many, or none.
    ///
    /// # Safety
    /// Nobody may write or free `bytes` until the requests have completed.
    pub(crate) unsafe fn send(
        &self,
        bytes: NonNull<[u8]>,
        len: usize,
        to: usize,
        tag: c_int,
    ) -> Parts {
        let send = |(start, count): (*mut u8, _)| {
            // SAFETY: by the contract, since the part lies within `bytes`.
            start_request(|request| unsafe {
                let byte = ffi::RSMPI_UINT8_T;
                ffi::MPI_Isend(start.cast(), count, byte, to as c_int, tag, self.raw(), request)
            })
        };
        self.parts(bytes, len).map(send).collect()
    }

    /// # Safety
    /// Nobody may use or free `bytes` until the requests have completed.
    pub(crate) unsafe fn receive(&self, bytes: NonNull<[u8]>, from: usize, tag: c_int) -> Parts {
        let receive = |(start, count): (*mut u8, _)| {
            // SAFETY: by the contract, since the part lies within `bytes`.
            start_request(|request| unsafe {
                let byte = ffi::RSMPI_UINT8_T;
                ffi::MPI_Irecv(start.cast(), count, byte, from as c_int, tag, self.raw(), request)
            })
        };
        self.parts(bytes, bytes.len()).map(receive).collect()
    }

    /// Every rank's `bytes`, in the order of the ranks. If `everywhere` is false, only rank 0
    /// gets them, and the others get an empty list.
    pub(crate) fn gather(&self, bytes: &[u8], everywhere: bool) -> Vec<Vec<u8>> {
        let (len, mut lens) = (bytes.len() as u64, vec![0u64; self.ranks]);
        let (from, to) = ((&raw const len).cast(), lens.as_mut_ptr().cast());
        // SAFETY: there is room for a length from each rank, and both buffers outlive the wait.
        complete(start_request(|request| unsafe {
            let long = ffi::RSMPI_UINT64_T;
            ffi::MPI_Iallgather(from, 1, long, to, 1, long, self.raw(), request)
        }));
        let receives = everywhere || self.rank == 0;
        let mut all = vec![Vec::new(); if receives { self.ranks } else { 0 }];
        // In each round, the shares of all ranks together make one part.
        let share = (self.longest_part.get() / self.ranks).max(1);
        for offset in (0..lens.iter().copied().max().unwrap_or(0)).step_by(share) {
            let count = |len: &u64| len.saturating_sub(offset).min(share as u64) as c_int;
            let counts: Vec<_> = lens.iter().map(count).collect();
            let own = &bytes[offset.min(len) as usize..][..counts[self.rank] as usize];
            let mut round = &self.gather_part(own, &counts, everywhere)[..];
            for (theirs, count) in all.iter_mut().zip(counts) {
                theirs.extend(round.split_off(..count as usize).expect("the counts add up"));
            }
        }
        all
    }

    /// The `bytes` of all ranks, one after another. Each gives as many as `counts` says.
    fn gather_part(&self, bytes: &[u8], counts: &[c_int], everywhere: bool) -> Vec<u8> {
        assert!(counts.len() == self.ranks && counts[self.rank] as usize == bytes.len());
        let (mut starts, mut total) = (Vec::new(), 0);
        for count in counts {
            starts.push(total);
            total += count;
        }
        let mut all = vec![0u8; if everywhere || self.rank == 0 { total as usize } else { 0 }];
        // An empty slice may lie at address 1, which is Open MPI's `MPI_IN_PLACE`.
        let from = if bytes.is_empty() { counts.as_ptr().cast() } else { bytes.as_ptr().cast() };
        let (to, raw, count) = (all.as_mut_ptr().cast(), self.raw(), counts[self.rank]);
        let (counts, starts) = (counts.as_ptr(), starts.as_ptr());
        // SAFETY: a rank that receives has room for all counts, and the buffers outlive the wait.
        complete(start_request(|request| unsafe {
            let byte = ffi::RSMPI_UINT8_T;
            if everywhere {
                ffi::MPI_Iallgatherv(from, count, byte, to, counts, starts, byte, raw, request)
            } else {
                ffi::MPI_Igatherv(from, count, byte, to, counts, starts, byte, 0, raw, request)
            }
        }));
        all
    }

    /// Sends a short note beside the transfers. `meanwhile` is called while that takes time.
    pub(crate) fn tell(&self, to: usize, note: Note, mut meanwhile: impl FnMut()) {
        // SAFETY: the note outlives the wait.
        let mut parts =
            unsafe { self.send(bytemuck::bytes_of(&note).into(), size_of::<Note>(), to, NOTE_TAG) };
        wait_until(|| {
            meanwhile();
            parts.iter_mut().all(is_complete)
        });
    }

    /// The next note from a rank, if it has come.
    pub(crate) fn listen(&self, from: usize) -> Option<Note> {
        let (mut found, mut note) = (0, Note::default());
        // SAFETY: the handles are valid.
        unsafe {
            let status = ffi::RSMPI_STATUS_IGNORE;
            ffi::MPI_Iprobe(from as c_int, NOTE_TAG, self.raw(), &raw mut found, status);
        }
        (found != 0).then(|| {
            // SAFETY: the note is left alone until the wait is over.
            let parts =
                unsafe { self.receive(bytemuck::bytes_of_mut(&mut note).into(), from, NOTE_TAG) };
            parts.into_iter().for_each(complete);
            note
        })
    }
}

impl Drop for Channel {
    fn drop(&mut self) {
        if let Err(error) = check_thread() {
            if error != Error::NotRunning && self.ranks > 1 {
                // The others would wait for this rank for ever, and this thread may not tell them.
                let reason = "the back end was dropped on a thread that may not call MPI";
                eprintln!("tilerun: rank {}: {reason}; ending the job", self.rank);
                std::process::abort();
            }
            std::mem::forget(self.communicator.take());
        }
    }
}

/// Messages under way, each with what it is for.
pub(crate) struct Requests<T> {
    /// One part of each message, which is being watched.
    requests: Vec<MPI_Request>,
    /// With the parts that are watched after that one.
    purposes: Vec<(Option<T>, Parts)>,
    indices: Vec<c_int>,
    statuses: Vec<MaybeUninit<MPI_Status>>,
}

impl<T> Requests<T> {
    pub(crate) fn new() -> Self {
        Self { requests: vec![], purposes: vec![], indices: vec![], statuses: vec![] }
    }

    pub(crate) fn len(&self) -> usize {
        self.requests.len()
    }

    pub(crate) fn push(&mut self, mut parts: Parts, purpose: T) {
        self.requests.push(parts.pop().expect("a message has a part"));
        self.purposes.push((Some(purpose), parts));
    }

    /// Lets MPI move data, and hands `done` each purpose whose message has completed, with the
    /// bytes in its first part. That means something only for a receive.
    pub(crate) fn poll(&mut self, mut done: impl FnMut(T, usize)) -> bool {
        let (len, mut count) = (self.requests.len(), 0);
        if len == 0 {
            return false;
        }
        self.indices.resize(len, 0);
        self.statuses.resize_with(len, MaybeUninit::zeroed);
        let (requests, indices) = (self.requests.as_mut_ptr(), self.indices.as_mut_ptr());
        let statuses = self.statuses.as_mut_ptr().cast();
        // SAFETY: the three arrays have `len` entries, and every request is active.
        unsafe { ffi::MPI_Testsome(len as c_int, requests, &raw mut count, indices, statuses) };
        let completed = &mut self.indices[..count as usize];
        for (&index, status) in completed.iter().zip(&self.statuses) {
            let ((purpose, parts), mut bytes) = (&mut self.purposes[index as usize], 0);
            // SAFETY: MPI has just written the status.
            unsafe { ffi::MPI_Get_count(status.as_ptr(), ffi::RSMPI_UINT8_T, &raw mut bytes) };
            // Parts that are done need no poll of their own, but for the first, whose count is wanted.
            while parts.len() > 1 && parts.last_mut().is_some_and(is_complete) {
                parts.pop();
            }
            match parts.pop() {
                Some(next) => self.requests[index as usize] = next,
                None => purpose.take().into_iter().for_each(|it| done(it, bytes as usize)),
            }
        }
        completed.sort_unstable();
        for index in completed.iter().rev().map(|&index| index as usize) {
            if self.purposes[index].0.is_none() {
                self.requests.swap_remove(index);
                self.purposes.swap_remove(index);
            }
        }
        count > 0
    }
}

fn start_request(start: impl FnOnce(*mut MPI_Request) -> c_int) -> MPI_Request {
    // SAFETY: the constant never changes.
    let mut request = unsafe { ffi::RSMPI_REQUEST_NULL };
    start(&raw mut request);
    request
}

fn is_complete(request: &mut MPI_Request) -> bool {
    let mut complete = 0;
    // SAFETY: the request is active or null.
    unsafe { ffi::MPI_Test(request, &raw mut complete, ffi::RSMPI_STATUS_IGNORE) };
    complete != 0
}

/// MPI's own waits spin, which starves the other ranks where there are too few CPUs.
fn complete(mut request: MPI_Request) {
    wait_until(|| is_complete(&mut request));
}

pub(crate) fn wait_until(mut done: impl FnMut() -> bool) {
    let mut idle = Idle::default();
    while !done() {
        idle.pause();
    }
}

/// How long a rank has had nothing to do.
#[derive(Default)]
pub(crate) struct Idle(Option<Instant>);

impl Idle {
    /// Waits a little. True once the wait has become a long one.
    pub(crate) fn pause(&mut self) -> bool {
        let waited = self.0.get_or_insert_with(Instant::now).elapsed();
        match waited {
            _ if waited < GREEDY => std::hint::spin_loop(),
            _ if waited < AWAKE => std::thread::yield_now(),
            _ => std::thread::sleep(NAP),
        }
        waited >= AWAKE
    }
}
