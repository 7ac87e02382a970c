//! The table with the first row of each prefix of `ftabchars` bases.
//!
//! The rows come from the transform, by the same backward search that an aligner makes, so the text is not read.
//!
//! A prefix's rows end where the next entry's begin, unless suffixes that are too short for the table lie between. The
//! entry is then the complement of an index into a *side table*, which has both rows. One more entry ends the table.

use super::shape::Shape;
use crate::error::Result;
use crate::genome::driver::Job;
use crate::genome::transform::Transform;
use crate::output::file::Output;

/// The rows whose suffixes start with a prefix: the first, and the one after the last.
type Rows = [u64; 2];

/// The prefixes that are one base shorter than those of the table.
fn stems(shape: Shape) -> usize {
    1 << (2 * shape.ftabchars - 2)
}

pub fn memory(shape: Shape) -> usize {
    stems(shape).saturating_mul(size_of::<Rows>())
}

pub fn write(job: &Job, shape: Shape, transform: &Transform, output: &mut Output) -> Result<()> {
    let smaller = transform.smaller();
    // The rows of a prefix with each base put before it.
    let extended = |[first, end]: Rows| {
        let before_first = transform.count_before_row(first as usize);
        let before_end = if end == first { before_first } else { transform.count_before_row(end as usize) };
        [0, 1, 2, 3].map(|base| [smaller[base] + before_first[base], smaller[base] + before_end[base]])
    };

    let mut rows_of = job.zeroed::<Rows>(stems(shape))?;
    rows_of[0] = [0, transform.rows() as u64];
    for len in 0..shape.ftabchars - 1 {
        let prefixes = 1 << (2 * len);
        for prefix in 0..prefixes {
            for (base, rows) in extended(rows_of[prefix]).into_iter().enumerate() {
                rows_of[base * prefixes + prefix] = rows;
            }
        }
    }

    let mut side_table = Vec::new();
    let mut write_entry = |previous_end: u64, first: u64| {
        if first == previous_end {
            return shape.write(output, [first]);
        }
        side_table.push([previous_end, first]);
        shape.write(output, [!(side_table.len() as u64 - 1)])
    };
    let mut previous_end = 0;
    for base in 0..4 {
        job.session.poll()?;
        for &stem in &rows_of {
            let [first, end] = extended(stem)[base];
            if first == end {
                write_entry(previous_end, previous_end)?;
            } else {
                write_entry(previous_end, first)?;
                previous_end = end;
            }
        }
    }
    write_entry(previous_end, transform.rows() as u64)?;
    side_table.resize(shape.ftabchars as usize, [0; 2]);
    side_table.into_iter().try_for_each(|rows| shape.write(output, rows))
}
