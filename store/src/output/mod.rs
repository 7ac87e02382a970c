//! Writing files, so that nothing is lost and nothing leaks.
//!
//! A [`Rule`] settles each output as a [`Destination`] before any work. An [`Output`] then writes it as a draft,
//! which takes its place only once it is complete.

pub(crate) mod destination;
mod disk;
pub(crate) mod draft;
pub(crate) mod file;
pub(crate) mod mark;
pub(crate) mod note;
pub(crate) mod rule;

pub use destination::Destination;
pub use disk::expect_disk;
pub use file::{Output, remove_drafts};
pub use rule::Rule;
