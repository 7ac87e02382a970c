//! The Burrows-Wheeler transform and its inverse.
//!
//! The text has an implicit sentinel, so there are n + 1 rows. Row 0 is the empty suffix, and row
//! i + 1 is `SA[i]`. The transform lists the byte before each row, leaving out the row of the
//! whole text. That row's number is the *primary index*.

pub mod cyclic;
pub mod forward;
mod heads;
pub mod indexes;
pub mod inverse;
mod pieces;
mod rows;

mod transfer;
pub mod wide;

pub use transfer::{Key, Transfer};
