//! The suffix array, in memory or in parts.

use super::setup::{self, Build};
use crate::arrays::encoding::{Encoding, Entry};
use crate::arrays::stamp;
use crate::budget;
use crate::error::{About, Result};
use crate::options::Width;
use crate::output::destination::Destination;
use crate::output::file::Output;
use crate::session::Session;
use crate::text::TextFile;

impl Build {
    /// Writes the suffix array.
    pub fn suffix_array(&self, session: Session) -> Result<()> {
        let destination = self.destination(&self.output)?;
        let text = self.open_text(&destination)?;
        let encoding = self.encoding(&text, &self.output)?;
        let width = text.width(self.width)?;
        let by_bytes = encoding.layout.is_by_bytes();
        let budget = budget::choose(session, &text, &self.limits, 1, width, by_bytes)?;
        setup::get_ready(session, &text)?;
        match (budget, destination.replaced()) {
            (None, _) if width == Width::Narrow => in_memory::<i32>(session, &text, encoding, &destination)?,
            (None, _) => in_memory::<i64>(session, &text, encoding, &destination)?,
            // What has gone down a pipe cannot be continued.
            (Some(budget), None) => {
                let mut output = Output::create(&destination)?;
                setup::stream(session, &text, by_bytes, budget, |at, entries| {
                    encoding.write(&mut output, at, entries)
                })?;
                output.finish()?;
            }
            (Some(budget), Some(target)) => {
                let job = self.begin_job(session, &text, encoding, target, budget)?;
                let sorted = job.run(session, &text).and_then(|()| job.assemble(session, &text));
                let draft = sorted.inspect_err(|error| job.give_up(Some(error)))?;
                return setup::deliver(job, draft, target, || stamp::vouch(&destination, &text));
            }
        }
        self.tidy_up(&destination);
        stamp::vouch(&destination, &text);
        Ok(())
    }
}

fn in_memory<I: Entry>(session: Session, text: &TextFile, encoding: Encoding, destination: &Destination) -> Result<()> {
    let mut output = Output::create(destination)?;
    let input = text.input(encoding.layout.is_by_bytes())?;
    let sa = text.watch.during(|| session.with_phases(|sorter| sorter.suffix_array::<I>(input)).about(&text.path))?;
    text.expect_same_bytes(session)?;
    setup::write_all(session, &mut output, encoding, &sa)?;
    output.finish()
}
