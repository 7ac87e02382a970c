//! Finding repeats in memory.

use divsufsort::{Documents, Input, Repeats};
use divsufsort_store::{Cause, Keep, parse_size};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::arrays::Text;
use crate::calls::{exception, run};
use crate::options::{named, parse};

/// A text, and where its documents end.
type Collection<'py> = (Text<'py>, PyReadonlyArray1<'py, u64>);

fn documents<'a>((text, ends): &'a Collection) -> PyResult<Documents<'a>> {
    let text: Input = text.input()?;
    Documents::new(text, ends.as_slice()?).map_err(|error| exception(error.into()))
}

/// The starts and the ends of the ranges, in turn.
#[pyfunction]
pub fn repeats<'py>(
    py: Python<'py>,
    collection: Collection,
    against: Option<Collection>,
    min_length: usize,
    keep: &str,
    memory: Option<&str>,
    threads: usize,
) -> PyResult<Bound<'py, PyArray1<i64>>> {
    let against = against.as_ref().map(documents).transpose()?;
    let mut options = Repeats::new(min_length);
    if named("keep", Some(keep))? == Some(Keep::None) {
        if against.is_some() {
            return Err(exception(Cause::Contradiction("against", "keep").into()));
        }
        options = options.keep(divsufsort::Keep::None);
    }
    if against.is_some() {
        options = options.against(against.as_slice());
    }
    if let Some(memory) = parse("memory", memory, parse_size)? {
        options = options.memory(memory);
    }
    let text = documents(&collection)?;
    let len = collection.1.as_slice()?.last().map_or(0, |&end| end as usize);
    let len = if against.is_some() { usize::MAX } else { len };
    let ranges = run(py, threads, len, |session| Ok(session.sorter().repeats(text, options)?))?;
    Ok(PyArray1::from_iter(py, ranges.into_iter().flat_map(|range| [range.start as i64, range.end as i64])))
}
