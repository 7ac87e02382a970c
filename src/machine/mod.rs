//! The ground floor: all that depends on a processor or an operating system.
//!
//! Each module imports only from those listed before it.
//!
//! | Module | Gives |
//! |---|---|
//! | [`os`] | native threads, the number of cores, huge pages |
//! | [`mod@prefetch`] | cache misses that start early |
//! | [`memory`] | allocation that can fail, and other views of memory |
//! | [`word`] | the integers of texts and arrays |
//! | [`cells`] | memory that threads share |
//! | [`isa`] | vector kernels, each with a portable twin |
//! | [`threads`] | the threads of one call, and ways to share work among them |

mod cells;
mod isa;
mod memory;
pub mod os;
mod prefetch;
mod threads;
mod word;

pub use cells::*;
pub use isa::*;
pub use memory::*;
pub use prefetch::*;
pub use threads::*;
pub use word::*;

/// Whether the lowest byte of a number comes first in memory.
pub const IS_LITTLE_ENDIAN: bool = cfg!(target_endian = "little");
