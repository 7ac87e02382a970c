//! Counting bytes into buckets.

#![forbid(unsafe_code)]

use std::sync::Mutex;

use super::context::Context;
use crate::machine::lock;

/// How often each byte occurs.
pub fn histogram(bytes: &[u8]) -> [usize; 256] {
    let mut counts = [0; 256];
    if bytes.len() < 1 << 12 {
        bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        return counts;
    }
    for piece in bytes.chunks(1 << 30) {
        // With a table for each of eight neighbours, equal bytes do not wait for one counter. The
        // odd length keeps their counters from aliasing in the cache.
        let mut lanes = [[0u32; 264]; 8];
        let (eights, rest) = piece.as_chunks::<8>();
        for eight in eights {
            lanes.iter_mut().zip(eight).for_each(|(lane, &byte)| lane[usize::from(byte)] += 1);
        }
        rest.iter().for_each(|&byte| lanes[0][usize::from(byte)] += 1);
        for lane in &lanes {
            counts.iter_mut().zip(lane).for_each(|(count, &more)| *count += more as usize);
        }
    }
    counts
}

/// Where the bucket of each byte starts, and last the length of the text.
pub fn byte_starts(context: &Context, bytes: &[u8]) -> [usize; 257] {
    let counts = Mutex::new([0; 256]);
    context.team(bytes.len()).for_ranges(bytes.len(), |range| {
        let own = histogram(&bytes[range]);
        lock(&counts).iter_mut().zip(own).for_each(|(count, more)| *count += more);
    });
    starts_of(*lock(&counts))
}

pub fn starts_of(counts: [usize; 256]) -> [usize; 257] {
    let mut starts = [0; 257];
    (0..256).for_each(|byte| starts[byte + 1] = starts[byte] + counts[byte]);
    starts
}

/// Moves each cursor on by its count, and returns where they stood.
pub fn reserve(cursors: &mut [usize; 257], counts: [usize; 256]) -> [usize; 257] {
    let reserved = *cursors;
    cursors.iter_mut().zip(counts).for_each(|(cursor, count)| *cursor += count);
    reserved
}
