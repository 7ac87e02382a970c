//! Writing a collection.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::distinct::Distinct;
use super::names::{self, Packed};
use super::sequences::{self, Event};
use crate::error::{Cause, Result, fail, malformed, unsupported};
use crate::input::lines::{Form, Lines};
use crate::output::file::Output;
use crate::output::rule::Rule;

/// Which files become a collection, and where it goes.
#[derive(Clone, Debug, Default)]
pub struct Pack {
    /// They may be compressed.
    pub inputs: Vec<PathBuf>,
    /// The table of names goes beside it, with `.names` added.
    pub text: PathBuf,
    /// Replace files that are no earlier collection.
    pub force: bool,
    /// Take a compressed file that lacks its end marker, or has no bytes.
    pub allow_truncated: bool,
    /// Let several records have one name.
    pub allow_repeated_names: bool,
}

impl Pack {
    /// Takes the sequences of FASTA or FASTQ files, in upper case unless `keep_case`.
    pub fn sequences(&self, keep_case: bool) -> Result<()> {
        self.write(if keep_case { Packed::Sequences } else { Packed::UpperCaseSequences }, &mut |writer, mut lines| {
            sequences::read(&mut lines, |event| match event {
                Event::Record(header) => writer.begin_named(header.name()),
                Event::Bases(bases) => {
                    if !keep_case {
                        bases.make_ascii_uppercase();
                    }
                    writer.extend(bases)
                }
            })
        })
    }

    /// Takes the lines of any text that are not empty.
    pub fn lines(&self) -> Result<()> {
        self.write(Packed::Documents, &mut |writer, mut lines| {
            let path = lines.path;
            while let Some(piece) = lines.next_piece()? {
                if piece.bytes.contains(&0) {
                    return malformed(path, format!("line {} holds a 0 byte, which would end its string", piece.line));
                }
                if piece.starts_line && !piece.bytes.is_empty() {
                    writer.begin_numbered(piece.line)?;
                }
                writer.extend(piece.bytes)?;
            }
            Ok(())
        })
    }

    /// Has `add` give the strings of each input to the writer.
    pub fn write(&self, packed: Packed, add: &mut dyn FnMut(&mut Writer, Lines) -> Result<()>) -> Result<()> {
        let mut rule = Rule::new(&self.inputs, self.force);
        let text = rule.settle(&self.text, "pack")?;
        let Some(folder) = text.folder() else {
            return unsupported(&self.text, "must be a file, with room for the table of names beside it");
        };
        let names = rule.settle(&names::path_for(&self.text), "names")?;
        let mut writer = Writer {
            folder,
            text: Output::create(&text)?,
            names: Output::create(&names)?,
            file_name: String::new(),
            name: None,
            start: 0,
            len: 0,
            distinct: (!self.allow_repeated_names).then(|| Distinct::new(folder)),
        };
        for path in &self.inputs {
            if self.inputs.len() > 1 {
                writer.file_name = format!("{}:", path.display());
            }
            add(&mut writer, Lines::open(path, Form::Typed, self.allow_truncated, &|_| {})?)?;
        }
        writer.end()?;
        if let Some(name) = writer.distinct.map(Distinct::find_repeated).transpose()?.flatten() {
            return fail(&self.text, Cause::RepeatedName(name));
        }
        writer.names.write(|out| out.write_all(names::last_line(packed, writer.start).as_bytes()))?;
        Output::finish_together(vec![writer.names, writer.text])
    }
}

/// Takes the strings of a collection, one after the other.
pub struct Writer<'a> {
    /// For scratch files.
    pub folder: &'a Path,
    text: Output<'a>,
    names: Output<'a>,
    /// What stands before the number of a line, in a name.
    file_name: String,
    /// The name, the position and the length so far of the string that is being written.
    name: Option<Vec<u8>>,
    start: u64,
    len: u64,
    distinct: Option<Distinct<'a>>,
}

impl Writer<'_> {
    /// Begins a string that has a name of its own.
    pub fn begin_named(&mut self, name: &[u8]) -> Result<()> {
        let name = self.begin(name)?;
        self.distinct.as_mut().map_or(Ok(()), |distinct| distinct.add(&name))
    }

    /// Begins a string that is named by its `line`.
    pub fn begin_numbered(&mut self, line: u64) -> Result<()> {
        self.begin(format!("{}{line}", self.file_name).as_bytes()).map(drop)
    }

    /// A tab or a line end in `name` would end its field, and so becomes a space.
    fn begin(&mut self, name: &[u8]) -> Result<Vec<u8>> {
        self.end()?;
        Ok(self
            .name
            .insert(name.iter().map(|&byte| if b"\t\n\r".contains(&byte) { b' ' } else { byte }).collect())
            .clone())
    }

    /// Appends `bytes` to the current string.
    pub fn extend(&mut self, bytes: &[u8]) -> Result<()> {
        self.len += bytes.len() as u64;
        self.text.write(|out| out.write_all(bytes))
    }

    fn end(&mut self) -> Result<()> {
        let Some(name) = self.name.take() else { return Ok(()) };
        self.names.write(|out| names::write_row(out, &name, self.start, self.len))?;
        self.start += std::mem::take(&mut self.len) + 1;
        self.text.write(|out| out.write_all(&[0]))
    }
}
