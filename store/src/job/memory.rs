//! How much memory a job may use.

use std::path::Path;

use crate::error::{Cause, Result, fail};
use crate::options::Limits;
use crate::system;

/// What a process takes beside its work: its code, and its buffers.
pub const OWN: usize = 6 << 20;

/// All that work could be given in this process, within the limits of its container and of `ulimit`.
pub fn capacity() -> usize {
    let system::Memory { resident, allocatable, .. } = system::memory();
    resident.min(allocatable).saturating_sub(OWN)
}

/// The same while so many bytes of files are `mapped`, and stay in memory. `None` if those alone do not fit.
pub fn capacity_beside(mapped: usize) -> Option<usize> {
    let system::Memory { resident, allocatable, mappable } = system::memory();
    Some(resident.min(mappable).checked_sub(mapped)?.min(allocatable).saturating_sub(OWN))
}

/// The work's share of the limit, if there is one. It must be `least` or more, or else `path` is blamed.
pub fn share_of(limits: &Limits, least: usize, path: &Path) -> Result<Option<usize>> {
    match limits.memory {
        Some(memory) if memory < least.saturating_add(OWN) => {
            fail(path, Cause::BudgetTooSmall(least.saturating_add(OWN)))
        }
        memory => Ok(memory.map(|memory| memory - OWN)),
    }
}
