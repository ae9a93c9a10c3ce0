//! Bytes as text, where a file names no encoding.

use encoding_rs::WINDOWS_1252;
use std::borrow::Cow;

/// UTF-8 where it is valid, and otherwise the commonest legacy code page.
pub(crate) fn to_text(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}
