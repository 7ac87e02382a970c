//! A record that this crate built an array for a text, so that a search need not check it again.
//!
//! The stamp names the versions of both files. It is a [`Note`] on the array. A stamp that is missing or stale only costs a check.
//!
//! Programs can set a file's time of modification, but not its time of change. Writing the attribute
//! changes the array, so the stamp gives a deadline for that time, and the writer waits until it has passed.

use std::fs::{self, File};
use std::path::Path;
use std::thread::sleep;
use std::time::Instant;

use crate::options::Symbols;
use crate::output::destination::Destination;
use crate::output::draft;
use crate::output::note::Note;
use crate::system::Version;
use crate::text::TextFile;

/// A shorter text is checked in a few milliseconds.
const FROM_LEN: usize = 1 << 20;

/// The first word of a stamp. It changes with the rest.
const FORMAT: &str = "divsufsort-stamp-1";

/// The place of the stamp of `array`, and another that stamps have had and are still read from.
fn notes(array: &Path) -> Option<[Note; 2]> {
    let array = fs::canonicalize(array).ok()?;
    let name = draft::helper_name(array.file_name()?, "stamp");
    let places = [array.with_file_name(name), array.with_added_extension("stamp")];
    Some(places.map(|beside| Note { attribute: "user.divsufsort.stamp", beside, first_word: FORMAT }))
}

/// All of the stamp but its deadline.
fn claim(text: &TextFile, array: Version) -> Option<String> {
    let Version { len, id, modified, changed } = text.version().filter(|_| text.bytes().len() >= FROM_LEN)?;
    let kind = match text.symbols {
        Symbols::Bytes => "Bytes",
        Symbols::Strings => "Strings",
        Symbols::U16 => "U16",
        Symbols::U32 => "U32",
    };
    // An array of the whole file, NumPy's header included, must not pass for that of the elements.
    let symbols = format!("{kind}{}", if text.header > 0 { "-npy" } else { "" });
    Some(format!("{FORMAT} {symbols} {len} {id} {modified} {changed} {} {} {} ", array.len, array.id, array.modified))
}

/// Call this before `text` is read. Any later change then gives it another version.
pub fn wait_for_next_tick(text: &TextFile) {
    if let Some(version) = text.version().filter(|_| text.bytes().len() >= FROM_LEN) {
        version.wait_for_next_tick();
    }
}

/// Dropping it waits until a stamp's deadline has passed. Until then, a change could go unnoticed.
pub struct Deadline(Instant);

impl Drop for Deadline {
    fn drop(&mut self) {
        sleep(self.0.saturating_duration_since(Instant::now()));
    }
}

/// Stamps the array that was just put in place. That may fail, and no harm is done.
pub fn write(destination: &Destination, text: &TextFile) -> Option<Deadline> {
    let path = destination.replaced()?;
    let file = File::open(path).ok()?;
    let notes = notes(path)?;
    notes.iter().for_each(Note::remove_beside);
    // The deadline counts from the last change, so the first one may have passed already.
    for quarters in [1, 1, 4, 16, 64, 256] {
        let version = Version::of(&file).ok()?;
        let claim = claim(text, version)?;
        let slack = version.tick() / 4 * quarters;
        let stamp = format!("{claim}{}\n", version.changed + slack.as_nanos() as i128);
        notes[0].write(&file, &stamp).ok()?;
        if is_valid(path, &file, text) {
            return Some(Deadline(Instant::now() + slack + version.tick()));
        }
    }
    None
}

/// Whether `stamp` makes this `claim`, with a deadline at or after the time at which the array `changed`.
pub fn holds(stamp: &str, claim: &str, changed: i128) -> bool {
    let deadline = || stamp.strip_prefix(claim)?.trim_end().parse::<i128>().ok();
    deadline().is_some_and(|deadline| changed <= deadline)
}

/// Whether `array`, whose name is `path`, has a stamp that holds for `text`.
pub fn is_valid(path: &Path, array: &File, text: &TextFile) -> bool {
    let is_in_time = || {
        let version = Version::of(array).ok()?;
        let claim = claim(text, version)?;
        let stamp = notes(path)?.iter().find_map(|note| note.read(array))?;
        Some(holds(&stamp, &claim, version.changed))
    };
    is_in_time() == Some(true)
}
