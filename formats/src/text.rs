//! Text as lines, and as blocks of whole lines that threads parse side by side.

use crate::Source;
use crate::decode::{self, Content, Input};
use crate::error::{Error, Result, no_memory};
use crate::phrases::Size;
use std::io::Read;
use std::sync::mpsc;
use std::thread;

/// Large enough to hide the hand-over between threads, and small enough to stay in L2.
const BLOCK: usize = 256 << 10;

/// Bounds the memory that a stream without line ends can take. It fits a row of two million
/// numbers at full precision.
const LONGEST_LINE: usize = 64 << 20;

/// Blocks that each thread may have waiting, so that it never runs dry.
const BLOCKS_PER_THREAD: usize = 4;

/// The calling thread reads and stores for all the others, and cannot keep more busy.
const MOST_THREADS: usize = 16;

/// A place in a block. Lines end with LF, CRLF or CR.
#[derive(Clone, Copy)]
pub(crate) struct Lines<'a> {
    pub rest: &'a [u8],
    /// The lines of this block that have been passed.
    pub passed: u64,
}

impl<'a> Lines<'a> {
    pub fn new(block: &'a [u8]) -> Self {
        Self { rest: block, passed: 0 }
    }

    /// What is left of the current line.
    #[inline]
    pub fn current(&self) -> &'a [u8] {
        &self.rest[..memchr::memchr2(b'\n', b'\r', self.rest).unwrap_or(self.rest.len())]
    }

    /// Moves to the start of the next line.
    #[inline(always)]
    pub fn advance(&mut self) {
        if self.rest.first() != Some(&b'\n') {
            self.rest = &self.rest[self.current().len()..];
        }
        self.rest = match self.rest {
            [b'\r', b'\n', rest @ ..] | [_, rest @ ..] => rest,
            [] => &[],
        };
        self.passed += 1;
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        if self.rest.is_empty() {
            return None;
        }
        let line = self.current();
        self.rest = &self.rest[line.len()..];
        self.advance();
        Some(line)
    }
}

/// One pass over a text.
pub(crate) struct Text<'a> {
    input: Input<'a>,
    /// Whole lines, of which those before `start` have been handed out.
    block: Vec<u8>,
    start: usize,
    /// The start of a line whose end has not been read.
    partial: Vec<u8>,
    /// The lines handed out so far.
    pub line: u64,
    /// The bytes before `block`.
    before: u64,
}

/// What one thread made of one block.
pub(crate) struct Parsed<S> {
    pub state: S,
    pub block: Vec<u8>,
    lines: u64,
    fault: Option<String>,
}

impl<'a> Text<'a> {
    pub fn new(input: Input<'a>) -> Self {
        Self { input, block: Vec::new(), start: 0, partial: Vec::new(), line: 0, before: 0 }
    }

    /// Starts another pass over a source that is known to be text, after `skip` lines.
    pub fn reopen(source: &'a Source, skip: u64) -> Result<Self> {
        Self::reopen_until(source, skip, u64::MAX)
    }

    /// The same for a pass that stops at the [`offset`](Self::offset) `end`.
    pub fn reopen_until(source: &'a Source, skip: u64, end: u64) -> Result<Self> {
        let (Content::Text(input) | Content::Npy(input)) = decode::open(source)?;
        let mut text = Self::new(Box::new(input.take(end)));
        while text.line < skip && text.next_line()?.is_some() {}
        Ok(text)
    }

    /// The bytes of the lines that [`next_line`](Self::next_line) has handed out.
    pub fn offset(&self) -> u64 {
        self.before + self.start as u64
    }

    /// The next line with its number.
    pub fn next_line(&mut self) -> Result<Option<(u64, &[u8])>> {
        if self.start == self.block.len() {
            self.before = self.offset();
            (self.block, self.start) = (self.read_block()?, 0);
        }
        let mut lines = Lines::new(&self.block[self.start..]);
        let line = lines.next();
        self.start = self.block.len() - lines.rest.len();
        self.line += lines.passed;
        Ok(line.map(|line| (self.line, line)))
    }

    /// Whole lines; none at the end of the text.
    fn read_block(&mut self) -> Result<Vec<u8>> {
        let mut block = std::mem::take(&mut self.partial);
        loop {
            // With one byte to spare, reading never grows the block, which could not fail gently.
            block.try_reserve(BLOCK + 1).map_err(no_memory).map_err(Error::new)?;
            let old = block.len();
            if self.input.by_ref().take(BLOCK as u64).read_to_end(&mut block)? < BLOCK {
                return Ok(block);
            }
            // The last byte is left out, since it may be the first half of a CRLF.
            if let Some(at) = memchr::memrchr2(b'\n', b'\r', &block[old..block.len() - 1]) {
                let crlf = block[old + at..].starts_with(b"\r\n");
                self.partial = block.split_off(old + at + 1 + usize::from(crlf));
                return Ok(block);
            }
            if block.len() > LONGEST_LINE {
                let most = Size(LONGEST_LINE as f64);
                return Err(Error::new(format!("a line is longer than {most}")));
            }
        }
    }

    /// Parses the rest of the text. `parse` takes one line, on any thread, into the state of its
    /// block. `collect` gets the blocks in order on this thread, each with the count of the lines
    /// before it. Of a block with a fault it gets the part before the fault, so that the error
    /// which is reported is the first in the file.
    pub fn parse<S: Default + Send>(
        &mut self,
        threads: usize,
        parse: impl Fn(&mut S, &mut Lines<'_>) -> std::result::Result<(), String> + Sync,
        mut collect: impl FnMut(&Parsed<S>, u64) -> Result<()>,
    ) -> Result<()> {
        let parse_block = |block: Vec<u8>| {
            let (mut state, mut lines, mut fault) = (S::default(), Lines::new(&block), None);
            while !lines.rest.is_empty() && fault.is_none() {
                fault = parse(&mut state, &mut lines).err();
                lines.advance();
            }
            Parsed { state, lines: lines.passed, fault, block }
        };
        let mut line = self.line;
        let mut finish = |parsed: Parsed<S>| {
            collect(&parsed, line)?;
            line += parsed.lines;
            parsed.fault.map_or(Ok(()), |cause| Err(Error::at(line, cause)))
        };

        self.block.drain(..self.start);
        finish(parse_block(std::mem::take(&mut self.block)))?;
        let mut blocks = std::iter::from_fn(|| match self.read_block() {
            Ok(block) if block.is_empty() => None,
            result => Some(result),
        })
        .peekable();
        if threads > 1 && blocks.peek().is_some() {
            map_in_order(blocks, threads.min(MOST_THREADS), &parse_block, &mut finish)?;
        } else {
            blocks.try_for_each(|block| finish(parse_block(block?)))?;
        }
        self.line = line;
        Ok(())
    }
}

/// Deals blocks to threads in turn and takes the results back in the same turn, which keeps order.
fn map_in_order<R: Send>(
    blocks: impl Iterator<Item = Result<Vec<u8>>>,
    threads: usize,
    work: &(dyn Fn(Vec<u8>) -> R + Sync),
    finish: &mut dyn FnMut(R) -> Result<()>,
) -> Result<()> {
    thread::scope(|scope| {
        let mut workers = Vec::new();
        for _ in 0..threads {
            let ((give, jobs), (answer, results)) = (mpsc::channel(), mpsc::channel());
            let serve = move || jobs.iter().try_for_each(|job| answer.send(work(job))).is_ok();
            thread::Builder::new().spawn_scoped(scope, serve)?;
            workers.push((give, results));
        }
        let mut take = |k: usize| finish(workers[k % threads].1.recv().expect("a parser panicked"));
        let (mut given, mut taken) = (0, 0);
        for block in blocks {
            workers[given % threads].0.send(block?).expect("a parser panicked");
            given += 1;
            if given - taken == threads * BLOCKS_PER_THREAD {
                take(taken)?;
                taken += 1;
            }
        }
        (taken..given).try_for_each(take)
    })
}
