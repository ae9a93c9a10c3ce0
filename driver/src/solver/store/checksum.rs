//! Checksums of stored factors. They show damage and mixed-up files, but would not stop a forger.

use flate2::{Crc, CrcWriter};
use serde_json::Value;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

/// The manifest's key for them.
const KEY: &str = "checksums";

fn text(crc: &Crc) -> String {
    format!("crc32:{:08x}", crc.sum())
}

/// Passes on what `content` writes, and gives its checksum.
pub fn of_written(
    out: impl Write,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<String> {
    let mut out = CrcWriter::new(out);
    content(&mut out).map(|()| text(out.crc()))
}

pub fn of_file(path: &Path) -> io::Result<String> {
    of_written(io::sink(), |out| io::copy(&mut File::open(path)?, out).map(drop))
}

/// That of the manifest's other keys and their values, however they are laid out and spelled.
pub fn of_manifest(manifest: &Value) -> String {
    let mut crc = Crc::new();
    update(&mut crc, manifest);
    text(&crc)
}

fn update(crc: &mut Crc, value: &Value) {
    match value {
        Value::Object(object) => {
            let mut entries: Vec<_> = object.iter().filter(|(key, _)| *key != KEY).collect();
            entries.sort_by_key(|&(key, _)| key);
            for (key, value) in entries {
                crc.update(key.as_bytes());
                update(crc, value);
            }
        }
        Value::Array(items) => items.iter().for_each(|item| update(crc, item)),
        Value::Number(number) => crc.update(&number.as_f64().unwrap_or(f64::NAN).to_le_bytes()),
        Value::String(_) | Value::Bool(_) | Value::Null => crc.update(value.to_string().as_bytes()),
    }
}
