//! The safe Rust API. It checks lengths, allocates, and chooses widths and routes.

#![forbid(unsafe_code)]

mod failure;
mod functions;
mod index;
mod plan;
mod repeats;
mod routes;
mod sorter;
mod transforms;

pub use functions::{
    check, longest_match, longest_match_stored, search, search_batch, search_batch_into, search_symbols,
    search_symbols_batch, suffix_array,
};
pub use index::{Index, Symbol};
pub use plan::Plan;
pub use repeats::{Keep, Repeats};
pub use sorter::Sorter;
