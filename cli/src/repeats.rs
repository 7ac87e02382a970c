//! The `repeats` and `dedup` commands.

use std::io::Write;
use std::path::Path;

use divsufsort_corpus::Summary;
use divsufsort_store::{Observer, Result, Session, Symbols};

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
    divsufsort_corpus::repeats(session, text, symbols, &repeated.into(), &limits.into(), |name, range| {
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
    // A dry run only needs a place for its scratch files.
    let output_dir = options.output_dir.or(options.limits.scratch.clone()).unwrap_or(".".into());
    let dedup = divsufsort_corpus::Dedup {
        after: options.after,
        cut: options.cut,
        drop_above: options.drop_above,
        min_remainder: options.min_remainder,
        dry_run: options.dry_run,
        summary: options.summary,
        field: options.field,
        against_field: options.against_field,
        annotate: options.annotate,
        report: options.report,
        report_limit: options.report_limit,
        force: options.force.force,
        allow_truncated: options.truncated.allow_truncated,
        limits: options.limits.into(),
        ..divsufsort_corpus::Dedup::new(options.inputs, output_dir, options.repeated.into())
    };
    let summary = dedup.run(session)?;
    let Summary { documents, documents_removed, documents_changed, bytes, bytes_removed, .. } = summary;
    let (removed, changed) = match (dedup.dry_run, dedup.annotate) {
        (true, _) => ("would remove", "would change"),
        (_, true) => ("marked", "marked a part of"),
        _ => ("removed", "changed"),
    };
    let percent = 100.0 * bytes_removed as f64 / bytes.max(1) as f64;
    let mut note = format!(
        "read {documents} documents with {bytes} bytes of text; \
         {removed} {documents_removed} documents and {bytes_removed} bytes ({percent:.1}%); {changed} {documents_changed} documents"
    );
    let unexamined = [
        (summary.documents_without_text, "documents had no text"),
        (summary.items_without_text, "items of --against had no text"),
        (summary.items_too_short, "items of --against were too short to look for"),
    ];
    for (count, what) in unexamined {
        if count > 0 {
            note += &format!("; {count} {what}");
        }
    }
    observer.note(note);
    Ok(())
}
