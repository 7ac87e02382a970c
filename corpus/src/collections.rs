//! JSON lines as the strings of a collection, and as patterns to search one for.

use std::path::Path;

use divsufsort_store::collection::{Pack, Packed};
use divsufsort_store::error::{fail, malformed};
use divsufsort_store::input::{Form, Lines};
use divsufsort_store::{Cause, Result, Session};

use crate::json::Escaped;
use crate::jsonl::{Line, one_array};

/// A NUL would end its string, so a collection has another byte in its place, which UTF-8 never has.
fn hide_nuls(text: &mut [u8]) {
    text.iter_mut().filter(|byte| **byte == 0).for_each(|byte| *byte = 0xff);
}

/// Packs the string `field` of each object. An object without it gives an empty string. A string is named by the
/// `id_field`, or else by the number of its line.
pub fn pack_jsonl(session: Session, pack: &Pack, field: &str, id_field: &str) -> Result<()> {
    pack.write(Packed::Documents, &mut |writer, lines| {
        let path = lines.path;
        let mut has_content = false;
        let mut has_text = false;
        let mut is_array = false;
        lines.for_each(session, writer.folder, &mut |number, bytes| {
            let line = Line { path, number, bytes };
            is_array |= number == 1 && line.starts_array();
            has_content |= !line.is_blank();
            let Some([text, id]) = line.fields([field, id_field])? else { return Ok(()) };
            match id.map(|id| &bytes[id]).filter(|id| id != b"null") {
                Some(id) => writer.begin_named(&Escaped::of(id).map_or(id.into(), Escaped::to_vec))?,
                None => writer.begin_numbered(number)?,
            }
            let Some(text) = line.text(field, text)? else { return Ok(()) };
            has_text = true;
            text.decode(|piece| {
                hide_nuls(piece);
                writer.extend(piece)
            })
        })?;
        if is_array && !has_text {
            one_array(path)
        } else if has_content && !has_text {
            fail(path, Cause::NoText { field: field.into(), option: "field" })
        } else {
            Ok(())
        }
    })
}

/// The string `field` of each line that is not blank. `for_strings` says that they are for a collection.
pub fn read_patterns(session: Session, path: &Path, field: &str, for_strings: bool) -> Result<Vec<Vec<u8>>> {
    let mut patterns = Vec::new();
    Lines::open(path, Form::Typed, false, &|_| {})?.for_each(
        session,
        &std::env::temp_dir(),
        &mut |number, bytes| {
            let line = Line { path, number, bytes };
            let [value] = line.fields([field])?.unwrap_or_default();
            let mut pattern = match line.string(value) {
                Some(text) => text.to_vec(),
                None if line.is_blank() => return Ok(()),
                None => return malformed(path, format!("line {number} has no string in the field {field:?}")),
            };
            if for_strings {
                hide_nuls(&mut pattern);
            }
            patterns.push(pattern);
            Ok(())
        },
    )?;
    Ok(patterns)
}
