//! Texts and arrays in memory.
//!
//! Python cannot promise that no other thread writes to an input during a call, so the manual asks for
//! that. The library checks every index all the same. Outputs are arrays that no one else has yet.

use divsufsort::{Dna, Error, Index, Input};
use divsufsort_store::parse_size;
use numpy::{Element, PyReadonlyArray1 as Array, PyReadwriteArray1 as Output};
use pyo3::prelude::*;

use crate::calls::{briefly, run};
use crate::options::parse;

#[derive(FromPyObject)]
pub enum Text<'py> {
    Bytes(Array<'py, u8>),
    U16(Array<'py, u16>),
    U32(Array<'py, u32>),
}

#[derive(FromPyObject)]
pub enum Indices<'py> {
    Narrow(Array<'py, i32>),
    Wide(Array<'py, i64>),
}

#[derive(FromPyObject)]
pub enum OutputIndices<'py> {
    Narrow(Output<'py, i32>),
    Wide(Output<'py, i64>),
}

/// Evaluates `$body` with the array inside one of the enums above.
macro_rules! with_array {
    (Text, $value:expr, |$array:pat_param| $body:expr) => {
        match $value {
            Text::Bytes($array) => $body,
            Text::U16($array) => $body,
            Text::U32($array) => $body,
        }
    };
    ($indices:ident, $value:expr, |$array:pat_param| $body:expr) => {
        match $value {
            $indices::Narrow($array) => $body,
            $indices::Wide($array) => $body,
        }
    };
}

impl Text<'_> {
    pub fn input(&self) -> PyResult<Input<'_>> {
        with_array!(Text, self, |symbols| Ok(symbols.as_slice()?.into()))
    }
}

#[pyfunction]
pub fn sort(py: Python, text: Text, sa: OutputIndices, lcp: Option<Bound<PyAny>>, threads: usize) -> PyResult<()> {
    fn of_width<I: Index + Element>(
        py: Python,
        text: Input,
        sa: &mut [I],
        lcp: Option<Bound<PyAny>>,
        threads: usize,
    ) -> PyResult<()> {
        let mut lcp: Option<Output<I>> = lcp.map(|lcp| lcp.extract()).transpose()?;
        let lcp = lcp.as_mut().map(Output::as_slice_mut).transpose()?;
        run(py, threads, sa.len(), |session| match lcp {
            Some(lcp) => Ok(session.sorter().suffix_and_lcp_arrays_into(text, sa, lcp)?),
            None => Ok(session.sorter().suffix_array_into(text, sa)?),
        })
    }
    with_array!(OutputIndices, sa, |mut sa| of_width(py, text.input()?, sa.as_slice_mut()?, lcp, threads))
}

#[pyfunction]
pub fn lcp(py: Python, text: Text, sa: Indices, lcp: Bound<PyAny>, threads: usize) -> PyResult<()> {
    with_array!(Indices, sa, |sa| {
        let mut lcp: Output<_> = lcp.extract()?;
        let (text, sa, lcp) = (text.input()?, sa.as_slice()?, lcp.as_slice_mut()?);
        run(py, threads, sa.len(), |session| Ok(session.sorter().lcp_array_into(text, sa, lcp)?))
    })
}

#[pyfunction]
pub fn bwt(
    py: Python,
    text: Array<u8>,
    mut output: Output<u8>,
    scratch: OutputIndices,
    threads: usize,
) -> PyResult<usize> {
    let (text, output) = (text.as_slice()?, output.as_slice_mut()?);
    with_array!(OutputIndices, scratch, |mut scratch| {
        let scratch = scratch.as_slice_mut()?;
        run(py, threads, text.len(), |session| Ok(session.sorter().bwt_into(text, output, scratch)?))
    })
}

#[pyfunction]
pub fn inverse_bwt(
    py: Python,
    bwt: Array<u8>,
    primary: usize,
    mut output: Output<u8>,
    scratch: OutputIndices,
    threads: usize,
) -> PyResult<()> {
    let (bwt, output) = (bwt.as_slice()?, output.as_slice_mut()?);
    with_array!(OutputIndices, scratch, |mut scratch| {
        let scratch = scratch.as_slice_mut()?;
        run(py, threads, bwt.len(), |session| Ok(session.sorter().inverse_bwt_into(bwt, primary, output, scratch)?))
    })
}

/// `text` has the bases, their number if they are packed, and whether both strands are meant. Returns the primary index.
#[pyfunction]
pub fn dna_bwt(
    py: Python,
    text: (Array<u8>, Option<usize>, bool),
    mut output: Output<u8>,
    sampled: (usize, Output<i64>),
    memory: Option<&str>,
    threads: usize,
) -> PyResult<usize> {
    let ((bases, len, has_both_strands), (rate, mut samples)) = (text, sampled);
    // 0 would stand for the default.
    let memory = parse("memory", memory, parse_size)?.map_or(0, |memory| memory.max(1));
    let (bases, output, samples) = (bases.as_slice()?, output.as_slice_mut()?, samples.as_slice_mut()?);
    run(py, threads, 4 * output.len(), |session| {
        let dna = len.map_or_else(|| Dna::letters(bases), |len| Dna::packed(bases, len))?;
        let dna = if has_both_strands { dna.both_strands() } else { dna };
        Ok(session.sorter().dna_bwt_into(&dna, output, Some((rate, samples)), memory)?)
    })
}

/// A pattern comes as the little-endian bytes of its symbols, as it does for a stored index.
fn symbols<S: TryFrom<u32> + Default>(pattern: &[u8]) -> Vec<S> {
    let value = |bytes: &[u8]| bytes.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte));
    pattern.chunks_exact(size_of::<S>()).map(|bytes| value(bytes).try_into().unwrap_or_default()).collect()
}

/// Runs a search that is too short to need watching.
fn search<T: Send>(py: Python, search: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
    briefly(py, 1, |_| Ok(search()?))
}

#[pyfunction]
pub fn find_all(py: Python, text: Text, sa: Indices, patterns: Vec<Vec<u8>>) -> PyResult<Vec<(usize, usize)>> {
    let found = with_array!(Text, &text, |text| with_array!(Indices, &sa, |sa| {
        let (text, sa) = (text.as_slice()?, sa.as_slice()?);
        let patterns = Vec::from_iter(patterns.iter().map(|bytes| symbols(bytes)));
        search(py, || divsufsort::search_symbols_batch(text, sa, &patterns))
    }))?;
    Ok(found.into_iter().map(|range| (range.start, range.end)).collect())
}

#[pyfunction]
pub fn longest_match(py: Python, text: Text, sa: Indices, pattern: &[u8]) -> PyResult<(usize, usize)> {
    let (len, found) = with_array!(Text, &text, |text| with_array!(Indices, &sa, |sa| {
        let (text, sa) = (text.as_slice()?, sa.as_slice()?);
        search(py, || divsufsort::longest_match(text, sa, &symbols(pattern)))
    }))?;
    Ok((len, found.start))
}
