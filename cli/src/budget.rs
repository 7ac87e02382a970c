//! Choosing between work in memory and work in parts.

use std::path::Path;

use divsufsort::{Error, Plan};

use crate::args::{Limits, Symbols, Width};
use crate::failure::{About, Result, fail};
use crate::files::source::Spool;
use crate::files::text::Text;
use crate::{Session, system};

/// What the tool takes beside the library: its code, and its buffers.
const OWN: usize = 6 << 20;

/// What a sort in memory may take for each thread.
const PER_THREAD: usize = 4 << 20;

/// The library's budget for work in parts.
#[derive(Clone, Copy)]
pub struct Budget {
    pub wanted: usize,
    /// An earlier run can be continued if its budget was no more than this.
    pub most: usize,
}

/// `bytes` as `--memory` takes them, rounded up.
pub fn size(bytes: u64) -> String {
    format!("{}M", bytes.div_ceil(1 << 20))
}

/// What can be allocated without pushing `text` out of memory.
pub fn available(text: &Text) -> usize {
    let system::Memory { resident, allocatable } = system::memory();
    allocatable.min(resident.saturating_sub(text.bytes().len()))
}

/// A stream stays in memory only if there is no `--memory`, and there would be room to sort it there.
pub fn spool<'a>(limits: &Limits, folder: &'a Path) -> Spool<'a> {
    let system::Memory { resident, allocatable } = system::memory();
    Spool { folder, most_in_memory: if limits.memory.is_some() { 0 } else { resident.min(allocatable) / 5 } }
}

/// The budget that `--memory` gives the library.
pub fn given(text: &Text, limits: &Limits) -> Result<Option<usize>> {
    let least = Plan::least_memory(text.bytes()) + OWN;
    match limits.memory {
        Some(memory) if memory < least => fail(&text.path, format!("needs --memory {} at least", size(least as u64))),
        memory => Ok(memory.map(|memory| memory - OWN)),
    }
}

/// `None` if `arrays` of `width` can be built in memory, and otherwise the budget for parts.
pub fn choose(
    session: Session,
    text: &Text,
    limits: &Limits,
    arrays: usize,
    width: Width,
    by_bytes: bool,
) -> Result<Option<Budget>> {
    let word = if width == Width::Narrow { 4 } else { 8 };
    let threads = session.cores().min(1 + (text.len() >> 16));
    let is_copied = text.symbols.size() > 1 && by_bytes == cfg!(target_endian = "little");
    let bytes = text.bytes().len() as u64;
    // These are the limits that the manual gives.
    let buckets = |alphabet: u64| 3 * word * alphabet;
    let for_symbols = match text.symbols {
        Symbols::Bytes | Symbols::Strings => 0,
        Symbols::U16 => buckets(1 << 16),
        Symbols::U32 => {
            let values = text.integers::<u32>().iter().map(|&value| if is_copied { value.swap_bytes() } else { value });
            buckets(values.max().map_or(0, |largest| u64::from(largest) + 1)).min(bytes + buckets(text.len() as u64))
        }
    };
    let main = arrays as u64 * word * text.len() as u64 + bytes;
    let needed = main + main / 50 - if is_copied { 0 } else { bytes } + for_symbols + (threads * PER_THREAD) as u64;
    let room = available(text).saturating_sub(OWN);
    match given(text, limits)? {
        Some(memory) => Ok((needed > memory.min(room) as u64).then_some(Budget { wanted: memory, most: memory })),
        // Parts would take no less.
        None if needed <= room.max(Plan::least_memory(text.bytes())) as u64 => Ok(None),
        None => {
            let budget = automatic(text)?;
            let [needed, taken] = [needed, (budget.wanted + OWN) as u64].map(size);
            session.status.note(
                &text.path,
                format!("the work would take {needed} of memory, so it is done in parts within {taken}"),
            );
            Ok(Some(budget))
        }
    }
}

/// A budget that leaves the text in memory if it can, and some room for others.
fn automatic(text: &Text) -> Result<Budget> {
    let system::Memory { resident, allocatable } = system::memory();
    let (least, most) = (Plan::least_memory(text.bytes()), resident.min(allocatable).saturating_sub(OWN));
    if most < least {
        return Err(Error::OutOfMemory).about(&text.path);
    }
    // More than this is no faster.
    let ample = text.bytes().len().saturating_add(64 << 20);
    Ok(Budget { wanted: (available(text).saturating_sub(OWN) / 4 * 3).min(ample).max(least), most })
}

/// The budget on a cluster, whose nodes this process cannot see.
pub fn for_nodes(text: &Text, limits: &Limits) -> Result<Budget> {
    let memory = given(text, limits)?.unwrap_or(text.bytes().len() / 2 + (64 << 20) - OWN);
    Ok(Budget { wanted: memory, most: memory })
}

/// All that a process takes whose library has `memory`.
pub fn with_own(memory: usize) -> usize {
    memory + OWN
}
