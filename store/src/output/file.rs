//! Outputs that appear only once they are complete.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use super::destination::{Destination, Target};
use super::draft::{self, Draft};
use crate::error::{About, Result};
use crate::system;

/// A file is written as a draft beside its destination. Anything else is written directly.
pub struct Output<'a> {
    pub destination: &'a Destination,
    pub writer: BufWriter<File>,
    draft: Option<Draft>,
}

impl<'a> Output<'a> {
    pub fn create(destination: &'a Destination) -> Result<Self> {
        destination.folder().inspect(|folder| draft::remove_abandoned(folder));
        Self::create_among_many(destination)
    }

    /// [`create`](Self::create) for a caller that has removed the folder's abandoned drafts itself.
    pub fn create_among_many(destination: &'a Destination) -> Result<Self> {
        let path = &destination.path;
        let (file, draft) = match (&destination.target, destination.folder()) {
            (_, Some(folder)) => Draft::create(folder, true).map(|(file, draft)| (file, Some(draft))).about(path)?,
            (Target::Standard, _) => (system::standard_output().about(path)?, None),
            (Target::Descriptor(descriptor), _) => (descriptor.open(path).about(path)?, None),
            (Target::File(device), _) => (File::options().write(true).open(device).about(path)?, None),
        };
        Ok(Self { destination, writer: BufWriter::with_capacity(1 << 16, file), draft })
    }

    pub fn write(&mut self, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
        write(&mut self.writer).about(&self.destination.path)
    }

    /// Makes sure that all is stored, so that [`finish`](Self::finish) has little left to fail.
    pub fn flush(&mut self) -> Result<()> {
        let is_draft = self.draft.is_some();
        self.write(|out| out.flush().and_then(|()| if is_draft { system::sync(out.get_ref()) } else { Ok(()) }))
    }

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
