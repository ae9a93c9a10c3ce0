//! The inner loop of reading text: a plain decimal number, converted with few branches.
//!
//! In a file of measured values the sign, the count of digits and the size follow no pattern, and
//! a general parser spends half its time on the branches that it misses. Here they are arithmetic.
//! Whatever is unusual, or too close to a rounding boundary to call, is left to that parser.

/// Powers of ten for which every significand gives a finite, normal number.
const POWERS: std::ops::RangeInclusive<i32> = -307..=288;
const POWER_COUNT: usize = (*POWERS.end() - *POWERS.start() + 1) as usize;

/// Digits that always fit in a `u64`.
const MOST_DIGITS: usize = 19;

/// For each power, (m, e) with the top bit of m set, and m·2^e ≤ power < (m + 1.01)·2^e.
static TABLE: [(u64, i32); POWER_COUNT] = {
    let mut table = [(0, 0); POWER_COUNT];
    let mut step = -1;
    while step <= 1 {
        // 124 bits, always rounded down, lose far less than the last of 64 in 300 steps.
        let (mut wide, mut exponent, mut power) = (1u128 << 123, -123, 0);
        while *POWERS.start() <= power && power <= *POWERS.end() {
            table[(power - *POWERS.start()) as usize] = ((wide >> 60) as u64, exponent + 60);
            (wide, exponent) =
                if step > 0 { (wide * 10, exponent) } else { ((wide << 4) / 10, exponent - 4) };
            let excess = 4 - wide.leading_zeros();
            (wide, exponent, power) = (wide >> excess, exponent + excess as i32, power + step);
        }
        step += 2;
    }
    table
};

/// The finite number that `text` starts with, correctly rounded, and what follows it.
#[inline(always)]
pub(crate) fn leading(text: &[u8]) -> Option<(f64, &[u8])> {
    let (value, length) = match plain(text) {
        Some(found) => found,
        None => general(text)?,
    };
    Some((value, &text[length..]))
}

#[cold]
fn general(text: &[u8]) -> Option<(f64, usize)> {
    fast_float2::parse_partial(text).ok().filter(|(value, _): &(f64, _)| value.is_finite())
}

/// `-12.5e-3`, with its length.
#[inline(always)]
fn plain(text: &[u8]) -> Option<(f64, usize)> {
    let negative = *text.first()? == b'-';
    let mut number = Digits { text, at: usize::from(negative), value: 0 };
    let (whole, mut fraction) = (number.take_eight(), 0);
    if whole == 0 || whole == 8 {
        return None;
    }
    let zeros = usize::from(number.value == 0);
    if text.get(number.at) == Some(&b'.') {
        number.at += 1;
        fraction = number.take_eight();
        if fraction == 8 {
            fraction += number.take_eight() + number.take_eight();
        }
    }
    if whole - zeros + fraction > MOST_DIGITS {
        return None;
    }
    let (mut power, mut end) = (-(fraction as i32), number.at);
    if let Some(&[b'e' | b'E', sign]) = text[end..].first_chunk() {
        let at = end + 1 + usize::from((sign == b'-') | (sign == b'+'));
        let mut exponent = Digits { text, at, value: 0 };
        if !(1..8).contains(&exponent.take_eight()) {
            return None;
        }
        power += exponent.value as i32 * (1 - 2 * i32::from(sign == b'-'));
        end = exponent.at;
    }
    Some((f64::from_bits(nearest(number.value, power)? | u64::from(negative) << 63), end))
}

/// A run of digits that is being read.
struct Digits<'a> {
    text: &'a [u8],
    at: usize,
    value: u64,
}

impl Digits<'_> {
    /// Appends up to eight digits to the value, all at once, and says how many there were.
    #[inline(always)]
    fn take_eight(&mut self) -> usize {
        const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
        const SCALE: [u64; 9] =
            [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
        let rest = &self.text[self.at..];
        let bytes = match rest.first_chunk() {
            Some(&bytes) => u64::from_le_bytes(bytes),
            None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        let digits = bytes ^ (0x30 * EACH_BYTE);
        // The top bit marks a byte over 9. A carry can only mislead after the first such byte.
        let others = (digits | digits.wrapping_add(0x76 * EACH_BYTE)) & (0x80 * EACH_BYTE);
        let count = others.trailing_zeros() / 8;
        // The first digit is the lowest byte, so this shift adds leading zeros.
        let digits = digits.unbounded_shl(64 - 8 * count);
        let pairs = digits.wrapping_mul(10).wrapping_add(digits >> 8) & 0x00FF_00FF_00FF_00FF;
        let fours = pairs.wrapping_mul(100).wrapping_add(pairs >> 16) & 0x0000_FFFF_0000_FFFF;
        let eight = fours.wrapping_mul(10_000).wrapping_add(fours >> 32) & 0xFFFF_FFFF;
        // A value that wraps has too many digits, and is not used.
        self.value = self.value.wrapping_mul(SCALE[count as usize]).wrapping_add(eight);
        self.at += count as usize;
        count as usize
    }
}

/// The bits of the `f64` nearest to significand·10^power, where one product settles it.
#[inline(always)]
fn nearest(significand: u64, power: i32) -> Option<u64> {
    if significand == 0 {
        return Some(0);
    }
    let &(factor, exponent) = TABLE.get(usize::try_from(power - POWERS.start()).ok()?)?;
    let shift = significand.leading_zeros();
    // Less than 2.01 below the exact product, and with one of its two top bits set.
    let product = ((u128::from(significand << shift) * u128::from(factor)) >> 64) as u64;
    let dropped = 10 + (product >> 63) as u32;
    let (rest, half) = (product & ((1 << dropped) - 1), 1 << (dropped - 1));
    if u64::wrapping_sub(half, rest) <= 2 {
        return None;
    }
    let rounded = (product >> dropped) + u64::from(rest > half);
    // The leading bit of `rounded` adds the last 1 to the bias, and a carry into it one more.
    let biased = exponent + 64 + dropped as i32 - shift as i32 + 52 + 1022;
    Some(((biased as u64) << 52) + rounded)
}
