//! The safe Rust API. It checks lengths, allocates, and chooses widths and routes.

#![forbid(unsafe_code)]

mod dna;
mod failure;
mod index;
mod memory;
mod plan;
mod repeats;
mod routes;
mod searches;
mod sorter;
mod transforms;

pub use dna::{Dna, DnaBwt, PackedSamples};
pub use index::{Index, Symbol};
pub use plan::Plan;
pub use repeats::{Keep, Repeats};
pub use searches::{
    longest_match, longest_match_stored, search, search_batch, search_batch_into, search_symbols, search_symbols_batch,
};
pub use sorter::{Sorter, check, suffix_array};
