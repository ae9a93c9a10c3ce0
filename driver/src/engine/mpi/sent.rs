//! The traffic between ranks, for the report.

use crate::io::report::Report;
use tilerun_formats::Size;

/// What all ranks together have sent.
#[derive(Clone, Copy)]
pub struct Sent {
    pub messages: u64,
    pub bytes: u64,
}

impl Sent {
    pub fn since(self, before: Self) -> Self {
        Self { messages: self.messages - before.messages, bytes: self.bytes - before.bytes }
    }

    pub fn describe(&self, report: &mut Report) {
        let Self { messages, bytes } = *self;
        report.line("sent", format!("{} in {messages} messages", Size(bytes as f64)));
        report.key("bytes_sent", bytes).key("messages", messages);
    }
}
