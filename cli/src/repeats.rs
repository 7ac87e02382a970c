//! The `repeats` and `dedup` commands.

use std::io::Write;
use std::path::Path;

use divsufsort_corpus::{Shard, Summary};
use divsufsort_store::{self as store, Observer, Result, Session, Symbols};

use crate::args::{Dedup, Limits, Repeated};
use crate::stdout::Stdout;

pub fn print(
    session: Session,
    text: &Path,
    symbols: Option<Symbols>,
    repeated: Repeated,
    limits: Limits,
) -> Result<()> {
    let mut output = Stdout::open()?;
    store::repeats(session, text, symbols, &repeated.into(), &limits.into(), |name, range| {
        output.write(|out| {
            if let Some(name) = name {
                out.write_all(name)?;
                out.write_all(b"\t")?;
            }
            writeln!(out, "{}\t{}", range.start, range.end)
        })
    })?;
    output.finish()
}

pub fn remove(session: Session, observer: &dyn Observer, options: Dedup) -> Result<()> {
    let Dedup { inputs, output_dir, repeated, field, against_field, annotate, report, limits } = options;
    let dedup = divsufsort_corpus::Dedup {
        shards: Shard::in_folder(&inputs, &output_dir, &repeated.against)?,
        folder: output_dir,
        repeated: repeated.into(),
        field,
        against_field,
        annotate,
        report,
        against_names: Vec::new(),
        limits: limits.into(),
    };
    let Summary { documents, documents_removed, bytes, bytes_removed } = dedup.run(session)?;
    let verb = if annotate { "marked" } else { "removed" };
    let percent = 100.0 * bytes_removed as f64 / bytes.max(1) as f64;
    observer.note(format!(
        "read {documents} documents with {bytes} bytes of text; \
         {verb} {documents_removed} documents and {bytes_removed} bytes ({percent:.1}%)"
    ));
    Ok(())
}
