//! Gzip, as archivers and tape drives leave it: in several members, and padded with zeros.

use flate2::bufread::GzDecoder;
use std::io::{self, BufRead, Read, Take};

pub(crate) const GZIP_MAGIC: &[u8] = b"\x1F\x8B";

/// Decompresses, and puts the decompressor's errors in the user's terms.
#[derive(Debug)]
#[doc(hidden)]
pub struct Gunzip<R> {
    /// `None` once the input has ended. Its limit counts down the bytes that have been read.
    member: Option<GzDecoder<Take<R>>>,
    compressed: u64,
}

impl<R: BufRead> Gunzip<R> {
    /// `input` is at the start of a member.
    pub fn new(input: R) -> Self {
        Self { member: Some(GzDecoder::new(input.take(u64::MAX))), compressed: 0 }
    }

    /// The bytes of the input that have been used.
    pub fn compressed(&self) -> u64 {
        self.compressed
    }
}

impl<R: BufRead> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let read = member.read(buffer).map_err(explain)?;
            self.compressed = u64::MAX - member.get_ref().limit();
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            let more = has_another_member(member.get_mut())?;
            let rest = self.member.take().filter(|_| more).map(GzDecoder::into_inner);
            self.member = rest.map(GzDecoder::new);
        }
        Ok(0)
    }
}

/// Passes the zeros after a member. Anything else there may be data, and is not ignored.
fn has_another_member(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        match input.fill_buf()? {
            [] => return Ok(false),
            bytes @ [0, ..] => {
                let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
                input.consume(zeros);
            }
            [first, ..] if *first == GZIP_MAGIC[0] => return Ok(true),
            _ => return Err(io::Error::other("other data follows the end of the gzip stream")),
        }
    }
}

fn explain(error: io::Error) -> io::Error {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => io::Error::other("the gzip stream is truncated"),
        io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => {
            io::Error::other(format!("the gzip stream is damaged ({error})"))
        }
        _ => error,
    }
}
