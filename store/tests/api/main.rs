//! The store through its typed interface.

mod bwa;
mod folder;
mod index;
mod outputs;
