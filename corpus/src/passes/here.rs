//! A whole search in passes in this process, on files that have no names.

use std::io::{BufWriter, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::Mutex;

use super::corpus::Corpus;
use super::plan::{Plan, Room};
use super::solve::{Mark, Solver};
use super::spills::Sink;
use super::steps::Search;
use divsufsort_store::Repeated;
use divsufsort_store::Session;
use divsufsort_store::error::{About, Result};
use divsufsort_store::input::reader::Opened;
use divsufsort_store::input::source;
use divsufsort_store::job::expect_disk;

/// Reports the marked ranges in order, merged where they touch.
pub fn run(
    session: Session,
    corpus: &Corpus,
    repeated: &Repeated,
    memory: usize,
    scratch: &Path,
    report: Mark,
) -> Result<()> {
    let at_once = session.sorter().most_threads().min(Room::most_at_once(corpus.window, corpus.size, memory));
    let plan = Plan { steps: at_once, ..Plan::new(corpus, memory / at_once, at_once) };
    let plan = Plan { buckets: plan.buckets.next_multiple_of(at_once), ..plan };
    expect_disk(scratch, plan.disk(corpus))?;
    let room = Room::new(corpus, memory / at_once);
    let done = Mutex::new(0.0);
    let advance = |share: f64| {
        let mut done = done.lock().expect("adding does not panic");
        *done += share / at_once as f64;
        session.observer.advance(done.min(1.0));
    };
    let begin = |doing| {
        *done.lock().expect("adding does not panic") = 0.0;
        session.observer.step(doing, Some(0.0));
    };
    let solver = Solver {
        session: session.shared_by(at_once),
        corpus,
        keep: repeated.kept(),
        marks_references: false,
        room,
        scratch,
    };
    let search = Search { solver, plan, advance: &advance };
    let written = |write: &mut dyn FnMut(Sink) -> Result<()>| {
        let mut out = BufWriter::with_capacity(1 << 17, source::nameless(scratch)?);
        write(&mut |bytes| out.write_all(bytes).about(scratch))?;
        out.flush().about(scratch).and_then(|()| Opened::new(out.into_parts().0, scratch))
    };

    begin("dealing the text into buckets");
    let short = written(&mut |out| search.list_short_references(out))?;
    let (buckets, marks) = (Mutex::new(vec![None; at_once]), Mutex::new(Vec::new()));
    let keep = |file| marks.lock().expect("pushing does not panic").push(file);
    session.for_each(at_once, at_once, &|step| {
        let dealt = written(&mut |dealt| {
            written(&mut |marks| search.deal(step, &|visit| visit(&short), [dealt, marks], None)).map(keep)
        })?;
        buckets.lock().expect("storing does not panic")[step] = Some(dealt);
        Ok(())
    })?;
    begin("finding repeats");
    let buckets = buckets.into_inner().expect("storing does not panic");
    session.for_each(at_once, at_once, &|step| {
        written(&mut |marks| search.solve(step, &|visit| buckets.iter().flatten().try_for_each(visit), marks)).map(keep)
    })?;
    drop(buckets);

    begin("gathering the ranges");
    let marks = marks.into_inner().expect("pushing does not panic");
    let mut open: Option<Range<u64>> = None;
    for step in 0..at_once {
        search.gather(step, &|visit| marks.iter().try_for_each(visit), &mut |range| match &mut open {
            Some(last) if last.end == range.start => {
                last.end = range.end;
                Ok(())
            }
            _ => open.replace(range).map_or(Ok(()), &mut *report),
        })?;
    }
    open.map_or(Ok(()), report)
}
