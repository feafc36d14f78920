//! Searches through text sixteen bytes at a time, for what memchr has no function for.

use wide::u8x16;

const WIDTH: usize = 16;

/// The offset of the first byte that is one of `marks`.
#[inline]
pub fn find_any<const N: usize>(bytes: &[u8], marks: &[u8; N]) -> Option<usize> {
    let (chunks, rest) = bytes.as_chunks::<WIDTH>();
    for (index, &chunk) in chunks.iter().enumerate() {
        let chunk = u8x16::from_array(chunk);
        let hits = marks.iter().fold(u8x16::splat(0), |hits, &mark| hits | chunk.simd_eq(u8x16::splat(mark)));
        if let mask @ 1.. = hits.to_bitmask() {
            return Some(index * WIDTH + mask.trailing_zeros() as usize);
        }
    }
    rest.iter().position(|byte| marks.contains(byte)).map(|at| at + chunks.len() * WIDTH)
}

/// The offsets of the lines that do not start with a space, the first line aside.
pub fn unindented_lines(bytes: &[u8]) -> Vec<usize> {
    let next = bytes.get(1..).unwrap_or_default().as_chunks::<WIDTH>().0;
    let mut starts = Vec::new();
    for (index, (&chunk, &next)) in bytes.as_chunks::<WIDTH>().0.iter().zip(next).enumerate() {
        let is = |chunk, byte| u8x16::from_array(chunk).simd_eq(u8x16::splat(byte));
        let mut mask = (is(chunk, b'\n') & !is(next, b' ')).to_bitmask();
        while mask != 0 {
            starts.push(index * WIDTH + mask.trailing_zeros() as usize + 1);
            mask &= mask - 1;
        }
    }
    starts.extend((next.len() * WIDTH + 1..bytes.len()).filter(|&at| bytes[at - 1] == b'\n' && bytes[at] != b' '));
    starts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_searches_agree_with_plain_loops_at_every_length() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in (0..100).cycle().take(2000) {
            let bytes: Vec<_> = (0..length).map(|_| random.choice(*b"aaaaaaaaaaaa\xff  \n\n{}").unwrap()).collect();
            assert_eq!(find_any(&bytes, b"{}"), bytes.iter().position(|byte| b"{}".contains(byte)));
            let starts: Vec<_> = (1..length).filter(|&at| bytes[at - 1] == b'\n' && bytes[at] != b' ').collect();
            assert_eq!(unindented_lines(&bytes), starts);
        }
    }
}
