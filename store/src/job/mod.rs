//! Work that continues after any interruption, on one machine or on many.
//!
//! A [`Work`] is a list of *stages*, each of some *steps*. The steps of a stage share nothing but files, and each
//! leaves a [`Receipt`] in the job's [`Folder`]. So they can run anywhere, in any order and more than once, even at
//! the same time, and a run that was killed continues from the receipts. [`Job`] is the one runner.

mod folder;
mod identity;
pub mod memory;
mod receipt;
mod runner;
mod work;

pub use folder::{Folder, Scratch};
pub use identity::Identity;
pub use receipt::{Receipt, Stage, Step};
pub use runner::{Job, Ticket};
pub use work::{Task, Work};
