//! For each *item*, which is a document of the files to compare against: what share of it occurs in the shards, and where.

use std::collections::BTreeMap;
use std::io::{self, Write};

use crate::passes::spills::Files as Scratch;
use divsufsort_store::Result;
use divsufsort_store::output::file::Output;
use serde_json::json;

use crate::ranges::Ranges;
use crate::shards::{Files, Role};
use crate::texts::Texts;

/// What a list takes beyond its entries.
const LIST_COST: usize = 96;

pub struct Report<'a> {
    pub files: &'a Files,
    pub texts: &'a Texts<'a>,
    /// They have pairs of documents that overlap: a string of an item, and one of a shard.
    pub pairs: Scratch<'a>,
    pub window: usize,
    pub memory: usize,
    /// The most documents that are listed for an item.
    pub limit: usize,
}

/// A line of the report.
#[derive(Default)]
struct Row {
    input: usize,
    line: u64,
    id: Vec<u8>,
    bytes: usize,
    matched: usize,
    documents: Vec<u64>,
}

impl Report<'_> {
    /// Writes a line for each item that has text. `matched` are the ranges of the items that occur in the shards.
    pub fn write(&self, mut matched: Ranges, output: &mut Output) -> Result<()> {
        let (mut lists, mut ranges, mut row) = (Lists { end: Some(0), ..Lists::default() }, Vec::new(), Row::default());
        for group in self.files.groups_of(Role::Items) {
            let (mut documents, mut ids) = (self.texts.documents(group)?, self.texts.reader(group, "ids")?);
            for (input, placed) in self.files.groups[group].clone().zip(self.texts.of_group(group)) {
                let mut line = 0;
                for string in placed.document..placed.document + placed.scanned.entries {
                    let (positions, entry) = documents.take()?;
                    if !entry.continues {
                        output.write(|out| self.write_row(&row, out))?;
                        let len = ids.number()? as usize;
                        line += 1;
                        row = Row { input, line, id: ids.take(len)?.into(), ..Row::default() };
                    }
                    if lists.end.is_some_and(|end| end <= string) {
                        drop(lists);
                        lists = self.lists_from(string)?;
                    }
                    let (len, own) =
                        ((positions.end - positions.start) as usize, lists.lists.remove(&string).unwrap_or_default());
                    matched.within(&positions, &mut ranges)?;
                    row.bytes += len;
                    row.matched += if len < self.window && !own.is_empty() {
                        len
                    } else {
                        ranges.iter().map(|range| range.len()).sum()
                    };
                    row.documents.extend(own);
                    row.documents.sort_unstable();
                    row.documents.dedup();
                    row.documents.truncate(lists.most);
                }
            }
        }
        output.write(|out| self.write_row(&row, out))
    }

    /// The lists of the strings from `first` on, as far as they fit.
    fn lists_from(&self, first: u64) -> Result<Lists> {
        // One more than is listed shows that a list is cut.
        let mut lists = Lists { first, most: self.limit.saturating_add(1), room: self.memory / 2, ..Lists::default() };
        (self.pairs)(&mut |file| {
            let mut pairs = file.reader(0..file.len);
            while !pairs.is_empty() {
                lists.add(pairs.number()?, pairs.number()?);
            }
            Ok(())
        })?;
        Ok(lists)
    }

    /// Its fields keep their order, which a map of `serde_json` would not.
    fn write_row(
        &self,
        Row { input, line, id, bytes, matched, documents }: &Row,
        out: &mut impl Write,
    ) -> io::Result<()> {
        if *bytes == 0 {
            return Ok(());
        }
        let name = |input: usize| json!(self.files.inputs[input].name);
        write!(out, r#"{{"file":{},"line":{line}"#, name(*input))?;
        if !id.is_empty() {
            out.write_all(br#","id":"#).and_then(|()| out.write_all(id))?;
        }
        write!(
            out,
            r#","bytes":{bytes},"matched_bytes":{matched},"share":{},"documents":["#,
            json!(*matched as f64 / *bytes as f64)
        )?;
        for (i, (input, line)) in
            documents.iter().take(self.limit).map(|&document| self.texts.locate(document)).enumerate()
        {
            write!(out, r#"{}{{"file":{},"line":{line}}}"#, if i > 0 { "," } else { "" }, name(input))?;
        }
        writeln!(out, "]{}}}", if documents.len() > self.limit { r#","more_documents":true"# } else { "" })
    }
}

/// The first documents of each string in a range of strings.
#[derive(Default)]
struct Lists {
    lists: BTreeMap<u64, Vec<u64>>,
    first: u64,
    /// The first string that was given up for lack of room.
    end: Option<u64>,
    most: usize,
    room: usize,
    used: usize,
}

impl Lists {
    fn add(&mut self, item: u64, document: u64) {
        if item < self.first || self.end.is_some_and(|end| end <= item) {
            return;
        }
        let cost = |list: &Vec<u64>| if list.is_empty() { 0 } else { LIST_COST + list.capacity() * size_of::<u64>() };
        let list = self.lists.entry(item).or_default();
        self.used -= cost(list);
        if let Err(index) = list.binary_search(&document)
            && index < self.most
        {
            list.truncate(self.most - 1);
            list.insert(index, document);
        }
        self.used += cost(list);
        while self.used > self.room
            && self.lists.len() > 1
            && let Some((last, list)) = self.lists.pop_last()
        {
            self.used -= cost(&list);
            self.end = Some(last);
        }
    }
}
