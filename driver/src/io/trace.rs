//! Reading a trace. It is held in memory, so its size is limited.

use crate::io::input::is_dash;
use crate::process::memory;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use tilerun_formats::{Gunzip, Size};
use tilerun_traces::{ReadError, Record, read_chrome};

/// The text, the record and its graph take up to this many times the bytes of the text.
const GROWTH: u64 = 4;

/// Gzip shrinks a trace about 15 times, and a run of one byte 1000 times.
const MOST_EXPANSION: u64 = 100;

/// Up to this size, any expansion is harmless.
const FREE_EXPANSION: u64 = 16 << 20;

/// Reads a file, or standard input for `-`, gzipped or not.
pub fn read(path: &Path) -> Result<Record, ReadError> {
    let input: Box<dyn Read> =
        if is_dash(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut input = BufReader::new(input);
    let room = memory::available().map_or(u64::MAX, |bytes| bytes / GROWTH);
    let fits = |bytes| {
        let room = Size(room as f64);
        (Size(bytes as f64) <= room).then_some(()).ok_or_else(|| {
            format!("the trace is over the limit of {room}, a quarter of the available memory")
        })
    };
    // No JSON starts with the first byte of gzip, and a pipe may give no more at first.
    if !input.fill_buf()?.starts_with(b"\x1F") {
        return read_chrome(Limited { input, bytes: 0, check: |_: &_, bytes| fits(bytes) });
    }
    let check = |gzip: &Gunzip<_>, bytes| {
        if bytes > FREE_EXPANSION.max(gzip.compressed().saturating_mul(MOST_EXPANSION)) {
            return Err(format!(
                "the gzip stream expands past the limit of {MOST_EXPANSION} times its size; if it \
                 is a trace all the same, pipe it through zcat"
            ));
        }
        fits(bytes)
    };
    read_chrome(Limited { input: Gunzip::new(input), bytes: 0, check })
}

/// Fails once `check` objects to the bytes that have been read.
struct Limited<R, F> {
    input: R,
    bytes: u64,
    check: F,
}

impl<R: Read, F: Fn(&R, u64) -> Result<(), String>> Read for Limited<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.input.read(buffer)?;
        self.bytes += read as u64;
        (self.check)(&self.input, self.bytes).map(|()| read).map_err(io::Error::other)
    }
}
