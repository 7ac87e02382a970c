//! Texts and arrays in memory.

use bytemuck::Pod;
use divsufsort::Index;
use divsufsort_cli::failure::Failure;
use pyo3::buffer::Element;
use pyo3::prelude::*;

use crate::buffers::{Array, Indices, Text, with_array};
use crate::calls::{briefly, run};

#[pyfunction]
pub fn sort(py: Python, text: Text, sa: Indices, lcp: Option<Bound<PyAny>>, threads: usize) -> PyResult<()> {
    fn of_width<I: Index + Element>(
        py: Python,
        text: Text,
        mut sa: Array<I>,
        lcp: Option<Bound<PyAny>>,
        threads: usize,
    ) -> PyResult<()> {
        let mut lcp: Option<Array<I>> = lcp.map(|lcp| lcp.extract()).transpose()?;
        let (text, sa, lcp) = (text.input(), sa.items_mut(), lcp.as_mut().map(Array::items_mut));
        run(py, threads, sa.len(), |session| match lcp {
            Some(lcp) => Ok(session.sorter.suffix_and_lcp_arrays_into(text, sa, lcp)?),
            None => Ok(session.sorter.suffix_array_into(text, sa)?),
        })
    }
    with_array!(indices sa, |sa| of_width(py, text, sa, lcp, threads))
}

#[pyfunction]
pub fn lcp(py: Python, text: Text, sa: Indices, lcp: Bound<PyAny>, threads: usize) -> PyResult<()> {
    with_array!(indices sa, |sa| {
        let mut lcp: Array<_> = lcp.extract()?;
        let (text, sa, lcp) = (text.input(), sa.items(), lcp.items_mut());
        run(py, threads, sa.len(), |session| Ok(session.sorter.lcp_array_into(text, sa, lcp)?))
    })
}

#[pyfunction]
pub fn bwt(py: Python, text: Array<u8>, mut output: Array<u8>, scratch: Indices, threads: usize) -> PyResult<usize> {
    let (text, output) = (text.items(), output.items_mut());
    with_array!(indices scratch, |mut scratch| {
        let scratch = scratch.items_mut();
        run(py, threads, text.len(), |session| Ok(session.sorter.bwt_into(text, output, scratch)?))
    })
}

#[pyfunction]
pub fn inverse_bwt(
    py: Python,
    bwt: Array<u8>,
    primary: usize,
    mut output: Array<u8>,
    scratch: Indices,
    threads: usize,
) -> PyResult<()> {
    let (bwt, output) = (bwt.items(), output.items_mut());
    with_array!(indices scratch, |mut scratch| {
        let scratch = scratch.items_mut();
        run(py, threads, bwt.len(), |session| Ok(session.sorter.inverse_bwt_into(bwt, primary, output, scratch)?))
    })
}

/// A pattern comes as the little-endian bytes of its symbols, as it does for a stored index.
fn symbols<S: Pod>(pattern: &[u8]) -> Vec<S> {
    let symbol = |bytes: &[u8]| {
        let mut symbol: S = bytemuck::pod_read_unaligned(bytes);
        if cfg!(target_endian = "big") {
            bytemuck::bytes_of_mut(&mut symbol).reverse();
        }
        symbol
    };
    pattern.chunks_exact(size_of::<S>()).map(symbol).collect()
}

#[pyfunction]
pub fn find_all(py: Python, text: Text, sa: Indices, patterns: Vec<Vec<u8>>) -> PyResult<Vec<(usize, usize)>> {
    let found = with_array!(text & text, |text| with_array!(indices & sa, |sa| {
        let (text, sa, patterns) =
            (text.items(), sa.items(), Vec::from_iter(patterns.iter().map(|bytes| symbols(bytes))));
        briefly(py, 1, |_| divsufsort::search_symbols_batch(text, sa, &patterns).map_err(Failure::from))
    }))?;
    Ok(found.into_iter().map(|range| (range.start, range.end)).collect())
}

#[pyfunction]
pub fn longest_match(py: Python, text: Text, sa: Indices, pattern: &[u8]) -> PyResult<(usize, usize)> {
    let (len, found) = with_array!(text & text, |text| with_array!(indices & sa, |sa| {
        let (text, sa) = (text.items(), sa.items());
        briefly(py, 1, |_| divsufsort::longest_match(text, sa, &symbols(pattern)).map_err(Failure::from))
    }))?;
    Ok((len, found.start))
}
