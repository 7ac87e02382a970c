//! Work that outlasts the process.

mod folder;

pub use folder::{Folders, publish};
