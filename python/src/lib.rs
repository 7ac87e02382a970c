//! The native half of the Python package. It borrows buffers, releases the GIL, and calls the library
//! or the store. The Python half has already put every argument into one plain form.

#![forbid(unsafe_code)]

mod arrays;
mod calls;
mod files;
mod jobs;
mod options;
mod repeats;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::arrays::{bwt, dna_bwt, find_all, inverse_bwt, lcp, longest_match, sort};
    #[pymodule_export]
    use super::files::{StoredIndex, main};
    #[pymodule_export]
    use super::jobs::{Job, build, dedup};
    #[pymodule_export]
    use super::repeats::repeats;

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        // A panic becomes an exception, which carries its message. The hook is this module's alone.
        std::panic::set_hook(Box::new(|_| {}));
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
