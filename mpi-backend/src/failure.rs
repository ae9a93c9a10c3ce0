//! Agreeing on a scope's first failure, so that it returns the same error on every rank.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use tilerun_runtime::backend::Failure;
use tilerun_runtime::{Error, Fault, Label, LibraryFault, OutOfMemory};

use crate::channel::Channel;

/// The first failure of any rank, given that of this one. The rank where it happened keeps the
/// error as it is; the others get a task's own error as its text, unless it is a [`Fault`].
pub(crate) fn first(channel: &Channel, own: Option<Failure>) -> Option<Failure> {
    let all = channel.gather(own.as_ref().map(encode).unwrap_or_default().as_bytes(), true);
    let failures = all.iter().enumerate().filter_map(|(rank, text)| Some((rank, decode(text)?)));
    let (rank, first) = failures.min_by_key(|(_, failure)| failure.number)?;
    if rank == channel.rank { own } else { Some(first) }
}

/// Lines: the task's number, the variant, the indices, the kind, and what the variant holds.
fn encode(Failure { number, error }: &Failure) -> String {
    let fault = (error.downcast_ref().map(|&fault: &Fault| ("fault", fault)))
        .or(error.downcast_ref().map(|&LibraryFault(fault)| ("library", fault)));
    let (variant, task, detail) = match (error, fault) {
        (Error::Task { task, .. }, Some((variant, Fault { kind, index }))) => {
            (variant, Some(task), format!("{kind} {index}"))
        }
        (Error::Task { task, source }, None) => ("task", Some(task), source.to_string()),
        (Error::Panicked { task, message }, _) => ("panic", Some(task), message.clone()),
        (Error::OutOfMemory(error), _) => ("memory", None, error.bytes.to_string()),
        (other, _) => ("other", None, other.to_string()),
    };
    let indices = task.iter().flat_map(|task| task.indices()).map(|index| format!("{index} "));
    let (indices, kind) = (indices.collect::<String>(), task.map_or("", Label::kind));
    format!("{number}\n{variant}\n{indices}\n{}\n{detail}", kind.replace('\n', " "))
}

fn decode(bytes: &[u8]) -> Option<Failure> {
    let lines: Vec<_> = str::from_utf8(bytes).ok()?.splitn(5, '\n').collect();
    let [number, variant, indices, kind, detail] = lines.try_into().ok()?;
    let numbers = |text: &str| text.split(' ').flat_map(str::parse).collect::<Vec<usize>>();
    let task = Label::new(intern(kind), &numbers(indices));
    let error = match (variant, &numbers(detail)[..]) {
        ("fault", &[kind, index]) => {
            Error::Task { task, source: Fault::new(kind as u32, index).into() }
        }
        ("library", &[kind, index]) => {
            Error::Task { task, source: LibraryFault(Fault::new(kind as u32, index)).into() }
        }
        ("task", _) => Error::Task { task, source: detail.into() },
        ("panic", _) => Error::Panicked { task, message: detail.to_owned() },
        ("memory", &[bytes]) => OutOfMemory { bytes }.into(),
        _ => Error::Backend(detail.into()),
    };
    Some(Failure { number: number.parse().ok()?, error })
}

/// A label's kind must be static. A program has only so many, so each is leaked once.
fn intern(kind: &str) -> &'static str {
    static KINDS: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut kinds = KINDS.lock().unwrap_or_else(PoisonError::into_inner);
    let kind = kinds.get(kind).copied().unwrap_or_else(|| kind.to_owned().leak());
    kinds.insert(kind);
    kind
}
