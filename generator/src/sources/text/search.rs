//! Searches through text sixteen bytes at a time, for what memchr has no function for.

use wide::u8x16;

const WIDTH: usize = 16;

/// The offset of the first byte that is one of `marks`.
#[inline]
pub fn find_any<const N: usize>(bytes: &[u8], marks: &[u8; N]) -> Option<usize> {
    let (chunks, rest) = bytes.as_chunks::<WIDTH>();
    for (index, &chunk) in chunks.iter().enumerate() {
        let chunk = u8x16::from_array(chunk);
        let hits = marks.iter().fold(u8x16::splat(0), |hits, &mark| hits | is(chunk, mark));
        if let mask @ 1.. = hits.to_bitmask() {
            return Some(index * WIDTH + mask.trailing_zeros() as usize);
        }
    }
    rest.iter().position(|byte| marks.contains(byte)).map(|at| at + chunks.len() * WIDTH)
}

/// For each stretch of `bytes` but the last, a bit for each place where `test` holds of a byte and the next one.
#[inline]
fn pair_masks(bytes: &[u8], test: impl Fn(u8x16, u8x16) -> u8x16) -> impl ExactSizeIterator<Item = u32> {
    let next = bytes.get(1..).unwrap_or_default().as_chunks::<WIDTH>().0;
    let pairs = bytes.as_chunks::<WIDTH>().0.iter().zip(next);
    pairs.map(move |(&first, &second)| test(u8x16::from_array(first), u8x16::from_array(second)).to_bitmask())
}

#[inline]
fn is(chunk: u8x16, byte: u8) -> u8x16 {
    chunk.simd_eq(u8x16::splat(byte))
}

/// The offset of the first `*/`.
pub fn find_comment_end(bytes: &[u8]) -> Option<usize> {
    let masks = pair_masks(bytes, |first, second| is(first, b'*') & is(second, b'/'));
    let covered = masks.len() * WIDTH;
    match masks.enumerate().find(|(_, mask)| *mask != 0) {
        Some((index, mask)) => Some(index * WIDTH + mask.trailing_zeros() as usize),
        None => bytes[covered..].windows(2).position(|pair| pair == b"*/").map(|at| at + covered),
    }
}

/// The offsets of the lines that do not start with a space, the first line aside.
pub fn unindented_lines(bytes: &[u8]) -> Vec<usize> {
    let masks = pair_masks(bytes, |first, second| is(first, b'\n') & !is(second, b' '));
    let (covered, mut starts) = (masks.len() * WIDTH, Vec::new());
    for (index, mut mask) in masks.enumerate() {
        while mask != 0 {
            starts.push(index * WIDTH + mask.trailing_zeros() as usize + 1);
            mask &= mask - 1;
        }
    }
    starts.extend((covered + 1..bytes.len()).filter(|&at| bytes[at - 1] == b'\n' && bytes[at] != b' '));
    starts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_searches_agree_with_plain_loops_at_every_length() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in (0..100).cycle().take(2000) {
            let bytes: Vec<_> = (0..length).map(|_| random.choice(*b"aaaaaaaaaaaa\xff  \n\n{}**//").unwrap()).collect();
            assert_eq!(find_any(&bytes, b"{}"), bytes.iter().position(|byte| b"{}".contains(byte)));
            assert_eq!(find_comment_end(&bytes), bytes.windows(2).position(|pair| pair == b"*/"));
            let starts: Vec<_> = (1..length).filter(|&at| bytes[at - 1] == b'\n' && bytes[at] != b' ').collect();
            assert_eq!(unindented_lines(&bytes), starts);
        }
    }
}
