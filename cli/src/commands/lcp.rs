//! The `lcp` command.

use std::io::{Seek, SeekFrom, Write};
use std::path::Path;

use super::{sa, scratch_folder};
use crate::Session;
use crate::args::{Build, Format, Width};
use crate::budget::{self, Budget};
use crate::failure::{About, Result, fail};
use crate::files::destination::Destination;
use crate::files::encoding::{Encoding, Entry};
use crate::files::output::Output;
use crate::files::stamp;
use crate::files::stored::Stored;
use crate::files::text::Text;
use crate::job;

/// Where an array goes, and how.
type Target<'a> = (&'a Destination<'a>, Encoding);

fn resolve<'a>(build: &Build, path: &'a Path) -> Result<Destination<'a>> {
    if build.format == Some(Format::InfiniGram) {
        return fail(path, "infini-gram has no LCP array; choose another format");
    }
    Destination::resolve(path)?.apart_from(&build.text, "text")
}

pub fn with_sorting(session: Session, build: &Build, write_sa: Option<&Path>) -> Result<()> {
    let (destination, sa) = (resolve(build, &build.output)?, write_sa.map(|path| resolve(build, path)).transpose()?);
    if sa.as_ref().is_some_and(|sa| sa.is_same_as(&destination)) {
        return fail(&build.output, "the two arrays need a file each");
    }
    let (text, encoding) = sa::open(build, &destination)?;
    let width = text.width(build.width)?;
    let sa = sa
        .as_ref()
        .map(|sa| Encoding::choose(&text, build, width, sa.path).map(|encoding| (sa, encoding)))
        .transpose()?;
    let budget = budget::choose(session, &text, &build.limits, 2, width, false)?;
    sa::get_ready(session, &text)?;
    match budget {
        None if width == Width::Narrow => both_in_memory::<i32>(session, &text, (&destination, encoding), sa)?,
        None => both_in_memory::<i64>(session, &text, (&destination, encoding), sa)?,
        Some(budget) => both_in_parts(session, &text, build, budget, (&destination, encoding), sa)?,
    }
    sa::tidy_up(build, &destination);
    if let Some((sa, _)) = sa {
        sa::tidy_up(build, sa);
        stamp::vouch(sa, &text);
    }
    Ok(())
}

fn both_in_memory<I: Entry>(session: Session, text: &Text, lcp: Target, sa: Option<Target>) -> Result<()> {
    let (mut output, sa_output) = (Output::create(lcp.0)?, sa.map(|sa| Output::create(sa.0)).transpose()?);
    let arrays = session.sorter.suffix_and_lcp_arrays::<I>(text.input(false)?).about(&text.path)?;
    sa::write_all(session, &mut output, lcp.1, &arrays.1)?;
    if let Some((mut output, (_, encoding))) = sa_output.zip(sa) {
        sa::write_all(session, &mut output, encoding, &arrays.0)?;
        output.finish()?;
    }
    output.finish()
}

/// The suffix array has to be on disk. It takes no more room if it can be the draft of either output.
fn both_in_parts<'a>(
    session: Session,
    text: &Text,
    build: &Build,
    budget: Budget,
    lcp: Target<'a>,
    sa: Option<Target<'a>>,
) -> Result<()> {
    fn as_draft((destination, encoding): Target<'_>) -> Option<(&Path, Encoding)> {
        Some((destination.replaced().filter(|_| encoding.is_binary())?, encoding))
    }
    let sa_draft = sa.and_then(as_draft);
    let lcp_draft = as_draft(lcp).filter(|_| sa_draft.is_none());
    // The outputs that are not the job's draft.
    let (other_sa, other_lcp) = (sa.filter(|_| sa_draft.is_none()), lcp_draft.is_none().then_some(lcp));
    let create = |target: Target<'a>| Output::create(target.0).map(|output| (output, target.1));
    let mut sa_output = other_sa.map(create).transpose()?;
    let mut lcp_output = other_lcp.map(create).transpose()?;

    let spare = match lcp.0.replaced() {
        Some(target) => target.to_owned(),
        None => scratch_folder(&build.limits, None)
            .join(text.path.with_added_extension("lcp").file_name().unwrap_or_default()),
    };
    let (target, encoding) = sa_draft.or(lcp_draft).unwrap_or((&spare, Encoding::packed(text)));
    let job = sa::begin(session, text, encoding, target, build, budget)?;
    let mut work = || {
        [other_sa, other_lcp].into_iter().flatten().try_for_each(expect_room)?;
        let mut draft = job.run(session, text).and_then(|()| job.assemble())?;
        let stored = Stored::own(target, draft.try_clone().about(target)?, encoding.layout, text.len());
        if let Some((output, encoding)) = &mut sa_output {
            stored.for_stretches(|start, entries| encoding.write(output, start, entries))?;
            output.flush()?;
        }
        if let Some((output, encoding)) = &mut lcp_output {
            in_stretches(session, text, &stored, job.memory, |start, values| encoding.write(output, start, values))?;
            return output.flush().map(|()| draft);
        }
        in_stretches(session, text, &stored, job.memory, |start, values| {
            if start == 0 {
                job.forget_parts()?;
            }
            draft.seek(SeekFrom::Start(encoding.layout.offset(start))).about(target)?;
            encoding.encode(values, |bytes| draft.write_all(bytes)).about(target)
        })?;
        draft.sync_all().about(target).map(|()| draft)
    };
    let draft = work().inspect_err(|_| job.give_up(text))?;
    [sa_output, lcp_output].into_iter().flatten().try_for_each(|(output, _)| output.finish())?;
    if sa_draft.or(lcp_draft).is_some() {
        return sa::deliver(job, draft, target, || None);
    }
    drop(draft);
    job.folders.remove();
    Ok(())
}

/// Fails if the disk cannot hold an output. As text, its size is only known to be two bytes an entry or more.
fn expect_room((destination, encoding): Target) -> Result<()> {
    let needed = if encoding.is_binary() { encoding.file_len() } else { 2 * encoding.len as u64 };
    destination.replaced().and_then(Path::parent).map_or(Ok(()), |folder| job::expect_disk(folder, needed))
}

fn in_stretches(
    session: Session,
    text: &Text,
    stored: &Stored,
    memory: usize,
    mut write: impl FnMut(usize, &[i64]) -> Result<()> + Send,
) -> Result<()> {
    session.status.enter("comparing suffixes", Some(0.0));
    let write = |start: usize, values: &[i64]| {
        session.status.advance((start + values.len()) as f64 / text.len() as f64);
        write(start, values)
    };
    let (input, read) = (text.input(false)?, |start, entries: &mut [i64]| stored.read(start, entries));
    job::on_unchanged(text, || session.sorter.lcp_of_stored(input, memory, read, write).about(&text.path))
}

pub fn from_stored(session: Session, build: &Build, sa: &Path) -> Result<()> {
    let destination = resolve(build, &build.output)?.replacing_or_apart_from(sa, "suffix array")?;
    let ((text, _), folder) = (sa::open(build, &destination)?, scratch_folder(&build.limits, Some(&destination)));
    let given = budget::given(&text, &build.limits)?;
    let stored = Stored::open(sa, &text, given.is_some(), &folder)?;
    let width = text.width(build.width.or(stored.width))?;
    let encoding = Encoding::choose(&text, build, width, &build.output)?;
    let budget = budget::choose(session, &text, &build.limits, 2, width, false)?.map(|budget| budget.wanted);
    let mut output = Output::create(&destination)?;
    budget.map_or(Ok(()), |_| expect_room((&destination, encoding)))?;
    if !stored.is_vouched_for {
        stored.check(session, &text, budget.or(given))?;
    }
    match budget {
        Some(memory) => {
            in_stretches(session, &text, &stored, memory, |start, values| encoding.write(&mut output, start, values))?
        }
        None if width == Width::Narrow => one_in_memory::<i32>(session, &text, &stored, &mut output, encoding)?,
        None => one_in_memory::<i64>(session, &text, &stored, &mut output, encoding)?,
    }
    // The output may replace it, which some systems refuse while it is open.
    drop(stored);
    output.finish()
}

fn one_in_memory<I: Entry>(
    session: Session,
    text: &Text,
    stored: &Stored,
    output: &mut Output,
    encoding: Encoding,
) -> Result<()> {
    let lcp = session.sorter.lcp_array(text.input(false)?, &stored.entries::<I>()?).about(&text.path)?;
    sa::write_all(session, output, encoding, &lcp)
}
