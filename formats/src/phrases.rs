//! Sizes, counts and quotations, as messages give them.

use std::fmt;

/// A number of bytes that prints for people, as in `1.5 GB`. It is a float because the size of
/// a declared matrix can overflow any integer.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
#[doc(hidden)]
pub struct Size(pub f64);

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 < 1e3 {
            return write!(f, "{:.0} bytes", self.0);
        }
        let mut amount = self.0;
        for unit in ["kB", "MB", "GB", "TB", "PB", "EB"] {
            amount /= 1e3;
            if amount < 1e3 {
                return write!(f, "{amount:.1} {unit}");
            }
        }
        write!(f, "{:.1e} bytes", self.0)
    }
}

/// Text from a file, quoted, shortened and made safe for a terminal.
pub(crate) fn quote(bytes: &[u8]) -> String {
    const LONGEST: usize = 48;
    let bytes = bytes.trim_ascii();
    let mut end = bytes.len().min(4 * LONGEST + 4);
    while end < bytes.len() && end > 4 * LONGEST && bytes[end] & 0xC0 == 0x80 {
        end -= 1;
    }
    let text = crate::legacy::to_text(&bytes[..end]);
    let mut chars = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let shown: String = chars.by_ref().take(LONGEST).collect();
    format!("'{shown}{}'", if chars.next().is_some() { "…" } else { "" })
}

/// `1 row`, `2 rows`.
pub(crate) fn count(n: impl TryInto<u64> + fmt::Display + Copy, one: &str, many: &str) -> String {
    format!("{n} {}", if n.try_into().is_ok_and(|n| n == 1) { one } else { many })
}

/// `A`, `A and B`, `A, B and C`. The end of a long list is only counted.
pub(crate) fn list(items: impl ExactSizeIterator<Item = String>) -> String {
    const MOST: usize = 12;
    let more = items.len().saturating_sub(MOST);
    let mut shown: Vec<_> = items.take(MOST).collect();
    let last = if more > 0 { format!("{more} more") } else { shown.pop().unwrap_or_default() };
    if shown.is_empty() { last } else { format!("{} and {last}", shown.join(", ")) }
}
