//! For each *item*, which is a document of the files to compare against: what share of it occurs in the shards, and where.

use std::collections::BTreeMap;
use std::io::{self, Write};

use divsufsort_store::Result;
use divsufsort_store::output::Output;
use serde::Serialize;
use serde_json::value::RawValue;

use crate::passes::ranges::Ranges;
use crate::passes::stretch::Stored;
use crate::shards::{Files, Role};
use crate::texts::Texts;

/// What a list takes beyond its entries.
const LIST_COST: usize = 96;

pub struct Report<'a> {
    pub files: &'a Files,
    pub texts: &'a Texts<'a>,
    /// They have pairs of documents that overlap: a string of an item, and one of a shard.
    pub pairs: Vec<Stored>,
    pub window: usize,
    pub memory: usize,
    /// The most documents that are listed for an item.
    pub limit: usize,
}

/// What is known of an item so far.
#[derive(Default)]
struct Findings<'a> {
    place: Place<'a>,
    id: Vec<u8>,
    is_too_short: bool,
    bytes: usize,
    matched_bytes: usize,
    documents: Vec<u64>,
}

#[derive(Clone, Copy, Default, Serialize)]
struct Place<'a> {
    file: &'a str,
    line: u64,
}

/// A line of the report.
#[derive(Serialize)]
struct Row<'a> {
    file: &'a str,
    line: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<&'a RawValue>,
    bytes: usize,
    matched_bytes: usize,
    share: Option<f64>,
    documents: Vec<Place<'a>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    more_documents: bool,
}

/// An input, and the number of its first document.
struct Start<'a> {
    file: &'a str,
    document: u64,
}

impl Report<'_> {
    /// Writes a line for each item that has text. `matched` are the ranges of the items that occur in the shards.
    pub fn write(&self, mut matched: Ranges, output: &mut Output) -> Result<()> {
        let starts = self.starts()?;
        let mut lists = self.lists_from(0)?;
        let mut item = Findings::default();
        let mut ranges = Vec::new();
        let mut document = 0;
        for group in self.files.groups_of(Role::Items) {
            let mut documents = self.texts.documents(group)?;
            let mut ids = self.texts.reader(group, "ids")?;
            for (input, scanned) in self.files.groups[group].inputs.iter().zip(self.texts.scanned(group)?) {
                let mut place = Place { file: &input.name, line: 0 };
                for _ in 0..scanned.entries {
                    let (positions, entry) = documents.take()?;
                    if !entry.continues {
                        output.write(|out| self.write_row(&item, &starts, out))?;
                        place.line += 1;
                        let len = ids.number()? as usize;
                        let id = ids.take(len)?.into();
                        item = Findings { place, id, is_too_short: entry.is_too_short, ..Findings::default() };
                    }
                    if lists.end.is_some_and(|end| end <= document) {
                        drop(lists);
                        lists = self.lists_from(document)?;
                    }
                    let overlapping = lists.lists.remove(&document).unwrap_or_default();
                    let len = (positions.end - positions.start) as usize;
                    matched.within(&positions, &mut ranges)?;
                    let is_found_whole = len < self.window && !overlapping.is_empty();
                    item.bytes += len;
                    item.matched_bytes +=
                        if is_found_whole { len } else { ranges.iter().map(|range| range.len()).sum() };
                    item.documents.extend(overlapping);
                    item.documents.sort_unstable();
                    item.documents.dedup();
                    item.documents.truncate(lists.most);
                    document += 1;
                }
            }
        }
        output.write(|out| self.write_row(&item, &starts, out))
    }

    fn starts(&self) -> Result<Vec<Start<'_>>> {
        let mut starts = Vec::new();
        let mut document = 0;
        for (number, group) in self.files.groups.iter().enumerate() {
            for (input, scanned) in group.inputs.iter().zip(self.texts.scanned(number)?) {
                starts.push(Start { file: &input.name, document });
                document += scanned.entries;
            }
        }
        Ok(starts)
    }

    /// The lists of the strings from `first` on, as far as they fit.
    fn lists_from(&self, first: u64) -> Result<Lists> {
        // One more than is listed shows that a list is cut.
        let mut lists = Lists { first, most: self.limit.saturating_add(1), room: self.memory / 2, ..Lists::default() };
        for file in &self.pairs {
            let file = file.open()?;
            let mut pairs = file.reader(0..file.len);
            while !pairs.is_empty() {
                lists.add(pairs.number()?, pairs.number()?);
            }
        }
        Ok(lists)
    }

    fn write_row(&self, item: &Findings, starts: &[Start], out: &mut impl Write) -> io::Result<()> {
        if item.bytes == 0 && !item.is_too_short {
            return Ok(());
        }
        let mut documents = Vec::new();
        for &document in item.documents.iter().take(self.limit) {
            let start = &starts[starts.partition_point(|start| start.document <= document) - 1];
            documents.push(Place { file: start.file, line: document - start.document + 1 });
        }
        let row = Row {
            file: item.place.file,
            line: item.place.line,
            id: serde_json::from_slice(&item.id).ok(),
            bytes: item.bytes,
            matched_bytes: item.matched_bytes,
            share: (!item.is_too_short).then(|| item.matched_bytes as f64 / item.bytes as f64),
            documents,
            more_documents: item.documents.len() > self.limit,
        };
        serde_json::to_writer(&mut *out, &row)?;
        writeln!(out)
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
