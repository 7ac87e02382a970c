//! Outputs that appear only once they are complete.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufWriter, Write};

use super::destination::{Destination, Target};
use super::draft::{self, Draft};
use crate::error::{About, Result};
use crate::system;

/// A file is written as a draft beside its destination. Anything else is written directly.
pub struct Output<'a> {
    /// Where it goes.
    pub destination: &'a Destination,
    /// What takes its bytes.
    pub writer: BufWriter<File>,
    draft: Option<Draft>,
}

impl<'a> Output<'a> {
    /// Begins the output. If it is dropped before it is [finished](Self::finish), the destination stays as it was.
    pub fn create(destination: &'a Destination) -> Result<Self> {
        // A job tidies each folder once, and not for each of its many outputs.
        if let (Some(folder), None) = (destination.folder(), destination.job()) {
            draft::remove_abandoned(folder);
        }
        let path = &destination.path;
        let (file, draft) = match (&destination.target, destination.folder()) {
            (_, Some(folder)) => {
                let (file, draft) = Draft::create_for(destination.job(), folder, true).about(path)?;
                (file, Some(draft))
            }
            (Target::Standard, _) => (system::standard_output().about(path)?, None),
            (Target::Descriptor(descriptor), _) => (descriptor.open(path).about(path)?, None),
            (Target::File(device), _) => (File::options().write(true).open(device).about(path)?, None),
        };
        Ok(Self { destination, writer: BufWriter::with_capacity(1 << 16, file), draft })
    }

    /// Lends `write` the writer, and blames its error on the destination.
    pub fn write(&mut self, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
        write(&mut self.writer).about(&self.destination.path)
    }

    /// Cuts a file off, or fills it with zeros, at `len` bytes.
    pub(crate) fn set_len(&mut self, len: u64) -> Result<()> {
        self.write(|out| out.flush().and_then(|()| out.get_ref().set_len(len)))
    }

    /// Has the disk take what is written so far, and does not wait for that.
    pub(crate) fn begin_storing(&mut self) -> Result<()> {
        self.write(|out| out.flush().inspect(|()| system::begin_sync(out.get_ref())))
    }

    /// Makes sure that all is stored, so that [`finish`](Self::finish) has little left to fail.
    pub fn flush(&mut self) -> Result<()> {
        let is_draft = self.draft.is_some();
        self.write(|out| out.flush().and_then(|()| if is_draft { system::sync(out.get_ref()) } else { Ok(()) }))
    }

    /// Puts the complete output in its place.
    pub fn finish(self) -> Result<()> {
        Self::finish_together(vec![self])
    }

    /// Finishes files that are only right as a set. All old ones go before any new one appears, and the last one is
    /// the first to go and the last to come. So wherever a run is killed, that file stands only in a whole set.
    pub fn finish_together(outputs: Vec<Self>) -> Result<()> {
        let mut drafts = Vec::new();
        let mut files = Vec::new();
        for mut output in outputs {
            output.flush()?;
            if let Some(draft) = output.draft {
                drafts.push(draft);
                files.push((output.destination, output.writer.into_parts().0));
            }
        }
        let staged =
            files.into_iter().zip(&drafts).map(|((destination, file), draft)| destination.stage(file, &draft.path));
        let staged = staged.collect::<Result<Vec<_>>>()?;
        system::without_signals(|| {
            if staged.len() > 1 {
                staged.iter().rev().try_for_each(|staged| staged.clear_target())?;
            }
            staged.into_iter().try_for_each(|staged| staged.commit())
        })
    }
}

/// Removes what killed runs and workers have left beside the `outputs` of a job. Only the run in charge of the job
/// may call it, and only while no step is running.
pub fn remove_drafts<'a>(outputs: impl IntoIterator<Item = &'a Destination>) {
    let mut seen = HashSet::new();
    for output in outputs {
        if let (Some(folder), Some(job)) = (output.folder(), output.job())
            && seen.insert(folder)
        {
            draft::remove_of_job(folder, job);
            draft::remove_abandoned(folder);
        }
    }
}
