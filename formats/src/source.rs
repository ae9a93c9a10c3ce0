//! Bytes that can be read more than once: a file, a spooled stream, or memory.

use crate::error::{Error, Result};
use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

type Progress = Box<dyn Fn(u64, Option<u64>) + Send + Sync>;

/// Where a matrix comes from, with the name that messages use for it.
pub struct Source {
    name: String,
    store: Mutex<Store>,
    length: Option<u64>,
    progress: Option<Progress>,
}

enum Store {
    /// Held open, so that renaming another file over it changes no later pass.
    File {
        file: File,
        modified: Option<SystemTime>,
    },
    /// Copied to an unnamed file as it is first read, so a bad header is refused at once.
    Stream {
        input: Option<Box<dyn Read + Send>>,
        spool: File,
        spooled: u64,
    },
    Memory(Vec<u8>),
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("name", &self.name()).finish_non_exhaustive()
    }
}

impl Source {
    /// Opens a file. A pipe or a device is treated as a [`stream`](Self::stream).
    pub fn path(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        let named = |error: io::Error| Error::from(error).in_file(&name);
        let file = File::open(path).map_err(named)?;
        let metadata = file.metadata().map_err(named)?;
        if metadata.is_dir() {
            Err(Error::new("this is a directory, not a matrix file").in_file(&name))
        } else if metadata.is_file() {
            let store = Store::File { file, modified: metadata.modified().ok() };
            Ok(Self::new(name, store, Some(metadata.len())))
        } else {
            Self::stream(name, file)
        }
    }

    /// Takes input that can be read only once, and keeps what it reads in a temporary file.
    pub fn stream(name: impl Into<String>, input: impl Read + Send + 'static) -> Result<Self> {
        let name = name.into();
        let spool =
            tempfile::tempfile().map_err(|e| Error::from(spool_failed(e)).in_file(&name))?;
        Ok(Self::new(name, Store::Stream { input: Some(Box::new(input)), spool, spooled: 0 }, None))
    }

    /// Takes the content of a file.
    pub fn bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        let bytes = bytes.into();
        let length = Some(bytes.len() as u64);
        Self::new(name.into(), Store::Memory(bytes), length)
    }

    fn new(name: String, store: Store, length: Option<u64>) -> Self {
        Self { name, store: Mutex::new(store), length, progress: None }
    }

    /// Calls `report` as bytes are read, with the position in this pass and the length, if known.
    pub fn with_progress(self, report: impl Fn(u64, Option<u64>) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Box::new(report)), ..self }
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Starts a pass from the first byte.
    pub(crate) fn pass(&self) -> impl Read + '_ {
        Pass { source: self, position: 0 }
    }
}

impl Store {
    fn read_at(&mut self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File { file, modified } => {
                if position == 0 && file.metadata()?.modified().ok() != *modified {
                    return Err(io::Error::other("the file changed while it was in use"));
                }
                file.seek(SeekFrom::Start(position))?;
                file.read(buffer)
            }
            Self::Stream { input, spool, spooled } => {
                spool.seek(SeekFrom::Start(position))?;
                let Some(stream) = input.as_mut().filter(|_| position == *spooled) else {
                    return spool.read(buffer);
                };
                let read = stream.read(buffer)?;
                spool.write_all(&buffer[..read]).map_err(spool_failed)?;
                *spooled += read as u64;
                if read == 0 && !buffer.is_empty() {
                    *input = None;
                }
                Ok(read)
            }
            Self::Memory(bytes) => (&bytes[position as usize..]).read(buffer),
        }
    }
}

fn spool_failed(error: io::Error) -> io::Error {
    let folder = std::env::temp_dir();
    io::Error::other(format!("cannot keep a copy in {} ({error}); set TMPDIR", folder.display()))
}

struct Pass<'a> {
    source: &'a Source,
    position: u64,
}

impl Read for Pass<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut store = self.source.store.lock().unwrap_or_else(PoisonError::into_inner);
        let read = store.read_at(self.position, buffer)?;
        self.position += read as u64;
        if let Some(report) = &self.source.progress {
            report(self.position, self.source.length);
        }
        Ok(read)
    }
}
