//! The suffix array, in memory or in parts.

use std::sync::Arc;

use super::setup::{self, Build};
use crate::arrays::encoding::{Encoding, Entry};
use crate::arrays::file::SUFFIX_ARRAY;
use crate::arrays::parts::Sort;
use crate::arrays::stamp;
use crate::budget;
use crate::error::{About, Result, unsupported};
use crate::job::Job;
use crate::options::Width;
use crate::output::destination::Destination;
use crate::output::file::Output;
use crate::session::Session;
use crate::text::TextFile;

impl Build {
    /// Writes the suffix array.
    pub fn suffix_array(&self, session: Session) -> Result<()> {
        let (destination, text, encoding) = self.open()?;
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
            (Some(budget), Some(_)) => {
                let mut job = Job::begin(session, self.in_parts(text, encoding, &destination, budget))?;
                return job
                    .run(session)
                    .and_then(|()| job.finish(session))
                    .inspect_err(|error| job.give_up(Some(error)));
            }
        }
        self.tidy_up(&destination);
        stamp::write(&destination, &text);
        Ok(())
    }

    /// The sort in parts, for a scheduler that spreads its steps over machines.
    pub fn shared(&self) -> Result<Sort> {
        let (destination, text, encoding) = self.open()?;
        if destination.replaced().is_none() {
            return unsupported(&self.output, "must be a file that all nodes share");
        }
        if !encoding.is_binary() {
            return unsupported(&self.output, "parts in the text format cannot be written side by side");
        }
        stamp::wait_for_next_tick(&text);
        let budget = budget::for_nodes(&text, &self.limits)?;
        Ok(Sort { is_shared: true, ..self.in_parts(text, encoding, &destination, budget) })
    }

    fn open(&self) -> Result<(Destination, Arc<TextFile>, Encoding)> {
        let mut destination = self.rule(None).settle(&self.output, SUFFIX_ARRAY)?;
        let text = self.open_text(&destination)?;
        text.expect_sortable()?;
        destination.describe(text.symbols);
        let encoding = self.encoding(&text, &self.output)?;
        Ok((destination, Arc::new(text), encoding))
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
