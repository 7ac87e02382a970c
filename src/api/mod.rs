//! The safe Rust API. It checks lengths, allocates, and chooses widths and routes.

#![forbid(unsafe_code)]

mod functions;
mod index;
mod input;
mod routes;
mod sorter;

pub use functions::{check, search, search_batch, search_batch_into, suffix_array};
#[cfg(feature = "capi")]
pub use index::Array;
pub use index::Index;
pub use input::Input;
pub use sorter::Sorter;
