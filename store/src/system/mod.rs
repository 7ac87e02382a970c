//! All that differs between operating systems.

mod common;
#[cfg(not(windows))]
mod memory;
#[cfg(not(windows))]
mod permissions;
#[cfg(not(windows))]
mod signals;
#[cfg(not(windows))]
mod storage;
#[cfg(not(windows))]
mod unix;
#[cfg(windows)]
mod windows;

pub use common::*;
#[cfg(windows)]
pub use windows::*;
#[cfg(not(windows))]
pub use {memory::*, permissions::*, signals::*, storage::*, unix::*};
