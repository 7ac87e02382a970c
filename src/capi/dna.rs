//! The transform of DNA, for both widths.

use super::buffers::{bytes, expect_apart, length, optional, output, overlap, region};
use super::codes::{CIndex, Failure, Result};
use crate::dna::{default_memory, least_memory};
use crate::machine::{Unsigned, view_mut, zeroed};
use crate::{Dna, Error, Sorter};

/// # Safety
/// It passes on the promises of [`buffers`](super::buffers).
pub unsafe fn bwt<I: CIndex>(
    sorter: Sorter,
    (text, n, strands): (*const u8, I, i32),
    bwt: *mut u8,
    (rate, samples): (I, *mut I),
    memory: u64,
) -> Result<usize> {
    let (stored, rate) = (length::<u8>(n)?, rate.into());
    let len = stored.saturating_mul(strands as usize);
    if !(1..=2).contains(&strands) || rate < 1 || len > I::LIMIT {
        return Err(Failure::BadArgument);
    }
    let rate = (rate as u64).get();
    let [from, to, count] = [stored.div_ceil(4), len.div_ceil(4), len / rate + 1].map(|len| len as i64);
    expect_apart(&[region(samples, count)], &[region(text, from), region(bwt, to)])?;
    // SAFETY: the promise is passed on. If the output overlaps this borrow, it is not used again once that is made.
    let mut packed = unsafe { bytes(text, from) }?;
    let mut memory = if memory == 0 { default_memory(len) } else { memory.get() };
    let mut copy;
    if overlap(&region(text, from), &region(bwt, to)) {
        let least = least_memory(len) + packed.len();
        if memory < least {
            return Err(Error::BudgetTooSmall { least }.into());
        }
        memory -= packed.len();
        copy = zeroed(packed.len()).map_err(Error::from)?;
        copy.copy_from_slice(packed);
        packed = &copy;
    }
    let dna = Dna::packed(packed, stored)?;
    let dna = if strands == 2 { dna.both_strands() } else { dna };
    // SAFETY: the promise is passed on, and the outputs are now apart from all else.
    let (bwt, samples) = unsafe { (view_mut(output(bwt, to)?), optional(samples, count)?) };
    Ok(sorter.transform_dna::<I>(&dna, bwt, samples.map(|samples| (rate, samples)), memory)?)
}
