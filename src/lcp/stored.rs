//! The LCP array of a suffix array that is read a stretch at a time.
//!
//! This is [`crate::lcp::sampled`] with the array read twice: once for the samples of Φ, which stay in
//! memory, and once for the values.

use super::sampled::Samples;
use crate::base::width::can_narrow;
use crate::base::{Context, Error, Phase, Text};
use crate::base::{Read, Write};
use crate::machine::{Unsigned, Word, view, view_mut, zeroed};

/// Long enough to share among many threads.
const STRETCH: usize = 1 << 22;

pub fn compute<S: Unsigned>(
    context: &Context,
    text: Text<S>,
    memory: usize,
    read: Read,
    write: Write,
) -> Result<(), Error> {
    context.enter(Phase::Lcp);
    if can_narrow::<u64>(context, text.len()) {
        compute_with::<S, u32>(context, text, memory, read, write)
    } else {
        compute_with::<S, u64>(context, text, memory, read, write)
    }
}

/// `V` is the type of the samples. They get up to half of `memory`, and the two stretches a quarter.
fn compute_with<S: Unsigned, V: Word>(
    context: &Context,
    text: Text<S>,
    memory: usize,
    read: Read,
    write: Write,
) -> Result<(), Error> {
    let densest = text.len().div_ceil(memory / 2 / size_of::<V>()).next_power_of_two().ilog2();
    let shift = context.tuning.phi_shift.max(densest);
    let mut samples = Samples::<V> { values: &mut zeroed(text.len().div_ceil(1 << shift))?, shift };
    let len = STRETCH.min(memory / 64).min(context.tuning.part_len).min(text.len()).max(1);
    let mut buffer = zeroed::<i64>(len + 1)?;
    let mut values = zeroed::<i64>(len)?;
    // Each stretch comes after the last entry of the one before, or else after the empty suffix.
    let mut for_stretches = |visit: Write| {
        buffer[len] = text.len() as i64;
        (0..text.len()).step_by(len).try_for_each(|start| {
            buffer[0] = buffer[len];
            let stretch = &mut buffer[..=len.min(text.len() - start)];
            read(start, &mut stretch[1..])?;
            match stretch[1..].iter().position(|&entry| entry as u64 >= text.len() as u64) {
                Some(i) => Err(Error::OutOfRange { index: start + i }),
                None => visit(start, stretch),
            }
        })
    };
    for_stretches(&mut |_, stretch| samples.record::<u64>(context, text.len(), view(stretch), 1))?;
    samples.match_all(context, text);
    for_stretches(&mut |start, stretch| {
        let values = &mut values[..stretch.len() - 1];
        samples.fill::<S, u64>(context, text, view(stretch), view_mut(values));
        write(start, values)
    })
}
