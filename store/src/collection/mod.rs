//! Collections: strings that each end in a 0 byte, with a table of their names beside them.

mod names;
mod patterns;
pub mod sequences;

use std::collections::HashSet;
use std::io::Write;
use std::path::{Path, PathBuf};

pub use names::Names;
pub use patterns::{PatternList, read_patterns};
use xxhash_rust::xxh3::xxh3_64;

use crate::error::{Result, malformed, unsupported};
use crate::input::json::{ESCAPED_NUL, Escaped};
use crate::input::jsonl;
use crate::input::lines::Lines;
use crate::output::destination::Destination;
use crate::output::file::Output;
use crate::output::slips::{self, Existing};
use crate::session::Session;
use crate::text::TextFile;

/// So many names are remembered, to notice one that comes again. That takes about 18 MB.
const REMEMBERED_NAMES: usize = 1 << 20;

/// What the strings of a collection are taken from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Records {
    /// The sequences of FASTA or FASTQ files.
    Sequences {
        /// Leave lower-case bases as they are.
        keep_case: bool,
    },
    /// The lines of any text that are not empty.
    Lines,
    /// A string field of each line of JSON. A line without it gives an empty string.
    Jsonl {
        /// The name of the field with the text.
        field: String,
        /// The name of the field that names the string. A line without it is named by its number.
        id_field: String,
    },
}

/// Writes the `records` of `inputs`, compressed or not, as the collection `text` and its names.
pub fn pack(session: Session, inputs: &[PathBuf], records: &Records, text: &Path) -> Result<()> {
    let names_path = names::path_for(text);
    let resolve = |path| inputs.iter().try_fold(Destination::resolve(path)?, |to, input| to.apart_from(input, "input"));
    let text = resolve(text)?;
    let names = resolve(&names_path)?;
    if !text.is_replaced() || text.is_same_as(&names) {
        return unsupported(text.path, "must be a file, with room for the table of names beside it");
    }
    expect_earlier_output(&text, &names)?;

    let mut writer = Writer::create(&text, &names)?;
    for path in inputs {
        match records {
            Records::Sequences { keep_case } => {
                writer.add_sequences(session, Lines::open(session, path)?, *keep_case)?
            }
            Records::Lines => writer.add_lines(session, Lines::open(session, path)?, inputs.len() > 1)?,
            Records::Jsonl { field, id_field } => {
                let folder = text.folder().expect("the text is a file");
                writer.add_jsonl(session, path, folder, [field, id_field], inputs.len() > 1)?;
            }
        }
    }
    writer.finish(session)
}

/// There are any number of inputs, so whatever the names are, only a collection may be replaced.
fn expect_earlier_output(text: &Destination, names: &Destination) -> Result<()> {
    let has_table = Existing::at(names).map(|table| names::starts_with_a_row(&table.start));
    if has_table == Some(false) {
        return slips::refuse(names.path, "is no table of names");
    }
    let Some(existing) = Existing::at(text) else { return Ok(()) };
    // Compressed files and UTF-16 often end in a 0 too.
    let is_plain = !existing.is_compressed_or_sequences()
        && !existing.start.contains(&b'\n')
        && encoding_rs::Encoding::for_bom(&existing.start).is_none();
    match existing.last_byte {
        0 if has_table.is_some() || is_plain => Ok(()),
        _ if matches!(existing.start[0], b'>' | b'@') => slips::refuse(text.path, "holds sequences"),
        _ => slips::refuse(text.path, "is no collection"),
    }
}

struct Writer<'a> {
    text: Output<'a>,
    names: Output<'a>,
    /// The name, the position and the length so far of the string that is being written.
    name: Option<Vec<u8>>,
    start: u64,
    len: u64,
    /// The hashes of the names that inputs gave, and the first such name that came twice.
    seen: HashSet<u64>,
    repeated: Option<String>,
}

impl<'a> Writer<'a> {
    fn create(text: &Destination<'a>, names: &Destination<'a>) -> Result<Self> {
        let text = Output::create(text)?;
        let names = Output::create(names)?;
        Ok(Self { text, names, name: None, start: 0, len: 0, seen: HashSet::new(), repeated: None })
    }

    /// Ends the current string, and begins one of this name.
    fn begin(&mut self, name: Option<Vec<u8>>) -> Result<()> {
        let Some(ended) = std::mem::replace(&mut self.name, name) else { return Ok(()) };
        self.names.write(|out| names::write(out, &ended, self.start, self.len))?;
        self.start += std::mem::take(&mut self.len) + 1;
        self.text.write(|out| out.write_all(&[0]))
    }

    /// [`begin`](Self::begin) for a name that the input chose, and so may have chosen before.
    fn begin_record(&mut self, name: &[u8]) -> Result<()> {
        let hash = xxh3_64(name);
        if self.seen.contains(&hash) {
            self.repeated.get_or_insert_with(|| format!("{:?}", String::from_utf8_lossy(name)));
        } else if self.seen.len() < REMEMBERED_NAMES && self.seen.try_reserve(1).is_ok() {
            self.seen.insert(hash);
        }
        self.begin(Some(name.into()))
    }

    fn extend(&mut self, bytes: &[u8]) -> Result<()> {
        self.len += bytes.len() as u64;
        self.text.write(|out| out.write_all(bytes))
    }

    fn add_lines(&mut self, session: Session, mut lines: Lines, is_one_of_many: bool) -> Result<()> {
        let path = lines.path;
        let mut is_first = true;
        while let Some(piece) = lines.next()? {
            if std::mem::take(&mut is_first) && jsonl::looks_like_an_object(piece.bytes) {
                session.warn(
                    path,
                    "looks like JSONL, whose escapes would hide its text from searches; use `pack --jsonl`",
                );
            }
            if piece.bytes.contains(&0) {
                return malformed(path, format!("line {} holds a 0 byte, which would end its string", piece.line));
            }
            if piece.starts_line {
                self.begin(Some(line_name(path, piece.line, is_one_of_many).into()))?;
            }
            self.extend(piece.bytes)?;
        }
        Ok(())
    }

    fn add_jsonl(
        &mut self,
        session: Session,
        path: &Path,
        folder: &Path,
        names: [&str; 2],
        is_one_of_many: bool,
    ) -> Result<()> {
        let mut has_objects = false;
        let mut has_text = false;
        jsonl::Reader::open(session, path, |_| {})?.for_each(session, folder, &mut |line| {
            let Some([text, id]) = line.fields(names)? else { return Ok(()) };
            has_objects = true;
            match id.clone().map(|id| &line.bytes[id]).filter(|id| id != b"null") {
                Some(value) => self.begin_record(&line.string(id).map_or(value.into(), Escaped::to_vec))?,
                None => self.begin(Some(line_name(path, line.number, is_one_of_many).into()))?,
            }
            let Some(text) = line.string(text) else { return Ok(()) };
            has_text = true;
            text.decode(|piece| {
                piece.iter_mut().for_each(|byte| *byte = if *byte == 0 { ESCAPED_NUL } else { *byte });
                self.extend(piece)
            })
        })?;
        if has_objects && !has_text {
            session.warn(path, format!("no line has a string in the field {:?}", names[0]));
        }
        Ok(())
    }

    fn add_sequences(&mut self, session: Session, lines: Lines, keep_case: bool) -> Result<()> {
        let path = lines.path;
        sequences::read(lines, |event| match event {
            sequences::Event::Record(name) => self.begin_record(name),
            sequences::Event::Bases(bases) if keep_case => self.extend(bases),
            sequences::Event::Bases(bases) => {
                bases.make_ascii_uppercase();
                self.extend(bases)
            }
        })?;
        if self.len == 0 {
            session.warn(path, "its last record is empty, so it may have been cut short");
        }
        Ok(())
    }

    fn finish(mut self, session: Session) -> Result<()> {
        self.begin(None)?;
        if let Some(name) = &self.repeated {
            session.warn(self.names.path, format!("several records are named {name}, so their matches look alike"));
        }
        self.text.flush()?;
        self.names.flush()?;
        self.text.finish()?;
        self.names.finish()
    }
}

fn line_name(path: &Path, line: u64, is_one_of_many: bool) -> String {
    if is_one_of_many { format!("{}:{line}", path.display()) } else { line.to_string() }
}

/// Whether `text` ends as a collection does, and has a table of names beside it.
pub fn has_names(text: &TextFile) -> bool {
    text.bytes().last() == Some(&0) && names::path_for(&text.path).exists()
}
