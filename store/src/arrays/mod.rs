//! Arrays in files.

pub mod build;
pub mod encoding;
pub mod file;
pub mod index;
pub mod parts;
pub mod recognise;
pub mod stamp;
