//! For each *item*, which is a document of the files to compare against: what share of it occurs in the shards, and where.

use std::collections::BTreeMap;
use std::io::{BufWriter, Seek, Write};
use std::sync::Mutex;

use divsufsort::{Documents, Repeats};
use divsufsort_store::Result;
use divsufsort_store::error::About;
use divsufsort_store::input::source::{Content, nameless};
use divsufsort_store::job::Task;
use divsufsort_store::output::file::Output;
use serde_core::ser::{Serialize, SerializeMap, Serializer};

use crate::shards::Input;
use crate::texts::{Texts, numbers};

/// The number of a group, and that of a line in it.
type Place = (usize, usize);

/// What an item's list takes beyond its entries.
const LIST_COST: usize = 96;

pub struct Report<'a> {
    pub task: Task<'a>,
    pub inputs: &'a [Input],
    pub items: &'a [Texts],
    pub shards: &'a [Texts],
    pub window: usize,
    pub memory: usize,
    /// The most documents that are listed for an item.
    pub limit: usize,
}

impl Report<'_> {
    /// Writes a line for each item that has text. The shards are searched once for as many lists as fit in the budget.
    pub fn write(&self, output: &mut Output) -> Result<()> {
        let items = self.items.iter().map(Texts::documents).collect::<Result<Vec<_>>>()?;
        let shards = self.shards.iter().map(Texts::documents).collect::<Result<Vec<_>>>()?;
        let matched = self.matched_ranges(&items, &shards)?;
        let mut matched = numbers(&matched).as_chunks::<3>().0;
        let mut lists = Lists { end: Some((0, 0)), ..Lists::default() };
        for (group, texts) in self.items.iter().enumerate() {
            for (line, text) in
                (0..).map_while(|line| Some((line, texts.range_of(line)?))).filter(|own| !own.1.is_empty())
            {
                if lists.end.is_some_and(|end| end <= (group, line)) {
                    drop(lists);
                    lists = self.lists_from((group, line), &items, &shards)?;
                }
                let documents = lists.lists.remove(&(group, line)).unwrap_or_default();
                let own =
                    matched.iter().take_while(|&&[of, start, _]| (of, start) < (group as u64, text.end as u64)).count();
                let in_windows = matched.split_off(..own).unwrap_or_default().iter().map(|[_, start, end]| end - start);
                let is_found_whole = text.len() < self.window && !documents.is_empty();
                let matched = if is_found_whole { text.len() } else { in_windows.sum::<u64>() as usize };
                let row = Row { report: self, item: texts.locate(line), bytes: text.len(), matched, documents };
                output.write(|out| {
                    serde_json::to_writer(&mut *out, &row).map_err(Into::into).and_then(|()| writeln!(out))
                })?;
            }
        }
        Ok(())
    }

    /// A scratch file of the ranges of the items whose windows occur in the shards, each as a group, a start and an end.
    fn matched_ranges(&self, items: &[Documents], shards: &[Documents]) -> Result<Content> {
        let scratch = &self.task.folder.scratch;
        let mut file = BufWriter::new(nameless(scratch)?);
        let options = Repeats::new(self.window).memory(self.memory).against(shards).windows_only();
        self.task.session.sorter().for_each_repeat(items, options, |group, range| {
            file.write_all([group, range.start, range.end].map(|number| (number as u64).to_ne_bytes()).as_flattened())
                .about(scratch)
        })?;
        file.rewind().and_then(|()| Content::of_file(file.get_ref())).about(scratch)
    }

    /// The lists of the items from `first` on, as far as they fit.
    fn lists_from(&self, first: Place, items: &[Documents], shards: &[Documents]) -> Result<Lists> {
        // One more than is listed shows that a list is cut.
        let most = self.limit.saturating_add(1);
        let options = Repeats::new(self.window).against(items).most_overlaps(most);
        let len = self.items.iter().chain(self.shards).map(|texts| texts.bytes().len()).sum();
        let for_search = options.least_memory(len).max(self.memory / 2);
        let room = (self.memory - for_search).max(1 << 20);
        let lists = Mutex::new(Lists { first, most, room, ..Lists::default() });
        self.task.session.sorter().for_each_overlap(
            shards,
            options.memory(for_search),
            &|(item, there), (shard, here)| {
                let (item, document) =
                    ((item, self.items[item].line_at(there)), (shard, self.shards[shard].line_at(here)));
                lists.lock().expect("adding does not panic").add(item, document);
            },
        )?;
        Ok(lists.into_inner().expect("adding does not panic"))
    }
}

/// The first documents of each item in a range of items.
#[derive(Default)]
struct Lists {
    lists: BTreeMap<Place, Vec<Place>>,
    first: Place,
    /// The first item that was given up for lack of room.
    end: Option<Place>,
    most: usize,
    room: usize,
    used: usize,
}

impl Lists {
    fn add(&mut self, item: Place, document: Place) {
        if item < self.first || self.end.is_some_and(|end| end <= item) {
            return;
        }
        let cost =
            |list: &Vec<Place>| if list.is_empty() { 0 } else { LIST_COST + list.capacity() * size_of::<Place>() };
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

/// A line of the report. Its fields keep their order, which a map of `serde_json` would not.
struct Row<'a> {
    report: &'a Report<'a>,
    item: (usize, usize),
    bytes: usize,
    matched: usize,
    documents: Vec<Place>,
}

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let Report { inputs, shards, limit, .. } = *self.report;
        let listed = self.documents.iter().take(limit).map(|&(group, line)| shards[group].locate(line));
        let documents =
            Vec::from_iter(listed.map(|(input, line)| serde_json::json!({"file": inputs[input].name, "line": line})));
        let mut row = serializer.serialize_map(None)?;
        row.serialize_entry("file", &inputs[self.item.0].name)?;
        row.serialize_entry("line", &self.item.1)?;
        row.serialize_entry("bytes", &self.bytes)?;
        row.serialize_entry("matched_bytes", &self.matched)?;
        row.serialize_entry("share", &(self.matched as f64 / self.bytes as f64))?;
        row.serialize_entry("documents", &documents)?;
        if self.documents.len() > limit {
            row.serialize_entry("more_documents", &true)?;
        }
        row.end()
    }
}
