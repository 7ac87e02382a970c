//! Sorting records by key. Both sorters stand on this.
//!
//! | Module | Holds |
//! |---|---|
//! | [`record`] | a position and its key in one integer |
//! | [`sorter`] | sorting records |
//! | [`marks`] | an *order*: sorted positions, with a mark on each that is tied with the next |
//! | [`ranks`] | the inverse of an order |
//! | [`group`] | splitting one tied group by ranks |
//! | [`repetitions`] | splitting a group whose members follow each other in periodic text |
//! | [`doubling`] | splitting all groups, by rank doubling |

pub mod doubling;
pub mod group;
pub mod marks;
pub mod ranks;
mod record;
pub mod repetitions;
mod sorter;

pub use record::{Format, Record};
pub use sorter::{RecordSorter, scratch, sort_by_bits};
