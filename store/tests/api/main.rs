//! The store through its typed interface.

mod folder;
mod genome;
mod index;
mod outputs;
