//! A few lines about a file. They are an extended attribute of it or, where there are none, a file beside it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;

use super::draft::Draft;
use crate::system;

pub struct Note {
    pub attribute: &'static str,
    pub beside: PathBuf,
    /// Every such note starts with this. A file that does not is someone else's, and is left alone.
    pub first_word: &'static str,
}

impl Note {
    pub fn read(&self, file: &File) -> Option<String> {
        system::attribute(file, self.attribute).map_or_else(|| self.read_beside(), |note| String::from_utf8(note).ok())
    }

    pub fn read_beside(&self) -> Option<String> {
        fs::metadata(&self.beside).ok().filter(|file| file.is_file() && file.len() < 1024)?;
        fs::read_to_string(&self.beside).ok().filter(|note| note.starts_with(self.first_word))
    }

    pub fn write(&self, file: &File, note: &str) -> io::Result<()> {
        if system::set_attribute(file, self.attribute, note.as_bytes()).is_ok() {
            self.remove_beside();
            return Ok(());
        }
        if self.beside.symlink_metadata().is_ok() && self.read_beside().is_none() {
            return Err(io::ErrorKind::AlreadyExists.into());
        }
        let (mut own, draft) = Draft::create(self.beside.parent().expect("a file is in a folder"), false)?;
        own.write_all(note.as_bytes()).and_then(|()| fs::rename(&draft.path, &self.beside))
    }

    pub fn remove_beside(&self) {
        if self.read_beside().is_some() {
            _ = fs::remove_file(&self.beside);
        }
    }
}
