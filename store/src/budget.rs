//! Choosing between work in memory and work in parts.

use std::path::Path;

use divsufsort::{Error, Plan};

use crate::error::{About, Result};
use crate::input::source::Spool;
use crate::job::memory::{OWN, capacity, share_of};
use crate::options::{Limits, Width, format_size};
use crate::session::Session;
use crate::system;
use crate::text::TextFile;

/// The sorter's budget for work in parts.
#[derive(Clone, Copy)]
pub struct PartsBudget {
    pub wanted: usize,
    /// An earlier run can be continued if its budget was no more than this.
    pub most: usize,
}

/// What can be allocated without pushing `text` out of memory.
pub fn available(text: &TextFile) -> usize {
    let system::Memory { resident, allocatable, .. } = system::memory();
    allocatable.min(resident.saturating_sub(text.bytes().len()))
}

/// A stream stays in memory only if there is no limit, and there would be room to sort it there.
pub fn spool<'a>(limits: &Limits, folder: &'a Path) -> Spool<'a> {
    Spool { folder, most_in_memory: if limits.memory.is_some() { 0 } else { capacity() / 5 } }
}

/// The sorter's budget, if there is a limit. A limit above what there is counts for nothing.
pub fn given(text: &TextFile, limits: &Limits) -> Result<Option<usize>> {
    let given = share_of(limits, Plan::least_memory(text.bytes()), &text.path)?;
    Ok(given.map(|memory| if memory <= capacity() { memory } else { memory.min(default_for_parts(text)) }))
}

/// A budget that leaves the text in memory if it can, and some room for others.
fn default_for_parts(text: &TextFile) -> usize {
    // More than this is no faster.
    let ample = text.bytes().len().saturating_add(64 << 20);
    (available(text).saturating_sub(OWN) / 4 * 3).min(ample).max(Plan::least_memory(text.bytes()))
}

/// `None` if so many `arrays` of `width` can be built in memory, and otherwise the budget for parts.
pub fn choose(
    session: Session,
    text: &TextFile,
    limits: &Limits,
    arrays: usize,
    width: Width,
    by_bytes: bool,
) -> Result<Option<PartsBudget>> {
    let needed = match width {
        Width::Narrow => session.sorter.memory_of_sort::<i32>(text.input(by_bytes)?, arrays),
        Width::Wide => session.sorter.memory_of_sort::<i64>(text.input(by_bytes)?, arrays),
    };
    let least = Plan::least_memory(text.bytes());
    let limit = share_of(limits, least, &text.path)?;
    // Parts would take no less than `least`.
    let room = available(text).saturating_sub(OWN).max(least).min(limit.unwrap_or(usize::MAX));
    if needed <= room as u64 {
        return Ok(None);
    }
    if let Some(wanted) = given(text, limits)? {
        return Ok(Some(PartsBudget { wanted, most: wanted.max(capacity().min(limit.unwrap_or(0))) }));
    }
    if capacity() < least {
        return Err(Error::OutOfMemory).about(&text.path);
    }
    let budget = PartsBudget { wanted: default_for_parts(text), most: capacity() };
    let [needed, taken] = [needed, (budget.wanted + OWN) as u64].map(format_size);
    session.note(&text.path, format!("the work would take {needed} of memory, so it is done in parts within {taken}"));
    Ok(Some(budget))
}

/// The budget on a cluster, whose nodes this process cannot see.
pub fn for_nodes(text: &TextFile, limits: &Limits) -> Result<PartsBudget> {
    let given = share_of(limits, Plan::least_memory(text.bytes()), &text.path)?;
    let memory = given.unwrap_or(text.bytes().len() / 2 + (64 << 20) - OWN);
    Ok(PartsBudget { wanted: memory, most: memory })
}
