//! The files that commands read and write.

pub(crate) mod destination;
pub(crate) mod encoding;
pub(crate) mod lines;
pub(crate) mod names;
pub(crate) mod output;
mod recognise;
pub mod source;
pub(crate) mod stamp;
pub(crate) mod stored;
pub mod text;
