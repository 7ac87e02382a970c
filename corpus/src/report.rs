//! For each document of the files to compare against: what share of it occurs in the shards, and where.

use std::collections::{BTreeSet, HashMap};
use std::io::Write;
use std::path::Path;
use std::sync::Mutex;

use divsufsort::{Documents, Repeats};
use serde_json::Value;

use super::shards::Dedup;
use super::texts::Texts;
use divsufsort_store::error::{Error, Result};
use divsufsort_store::output::destination::Destination;
use divsufsort_store::output::file::Output;
use divsufsort_store::session::Session;

/// The number of an input, and that of a line in it.
type Place = (usize, usize);

/// Writes a line for each document of `references` that has text. `options` has the length and the budget.
pub fn write(
    session: Session,
    dedup: &Dedup,
    [references, shards]: [&[Texts]; 2],
    options: Repeats,
    path: &Path,
) -> Result<()> {
    let theirs = references.iter().map(Texts::documents).collect::<Result<Vec<Documents>>>()?;
    let ours = shards.iter().map(Texts::documents).collect::<Result<Vec<Documents>>>()?;

    let mut matched = HashMap::<Place, usize>::new();
    session.sorter.for_each_repeat(&theirs, options.against(&ours), |group, range| {
        *matched.entry(references[group].locate(range.start)).or_default() += range.len();
        Ok::<_, Error>(())
    })?;
    let pairs = Mutex::new(BTreeSet::<(Place, Place)>::new());
    session.sorter.for_each_overlap(&ours, options.against(&theirs), &|(reference, there), (shard, here)| {
        let pair = (references[reference].locate(there), shards[shard].locate(here));
        pairs.lock().expect("inserting does not panic").insert(pair);
    })?;
    let pairs = pairs.into_inner().expect("inserting does not panic");

    let file = |input: usize| match dedup.shard(input) {
        Some(shard) => Value::from(&*shard.name),
        None => dedup
            .against_names
            .get(input)
            .map_or(dedup.repeated.against[input].to_string_lossy().into(), |name| Value::from(&**name)),
    };
    let mut output = Output::create(&Destination::resolve(path)?)?;
    for texts in references {
        for text in (0..).map_while(|line| texts.range_of(line)).filter(|text| !text.is_empty()) {
            let place = texts.locate(text.start);
            let bytes = text.len();
            let matched = matched.get(&place).copied().unwrap_or(0);
            let share = Value::from(matched as f64 / bytes as f64);
            output.write(|out| {
                write!(out, r#"{{"file":{},"line":{},"#, file(place.0), place.1)?;
                write!(out, r#""bytes":{bytes},"matched_bytes":{matched},"share":{share},"documents":["#)?;
                for (i, (_, (input, line))) in pairs.range((place, (0, 0))..(place, (usize::MAX, 0))).enumerate() {
                    write!(out, r#"{}{{"file":{},"line":{line}}}"#, if i == 0 { "" } else { "," }, file(*input))?;
                }
                writeln!(out, "]}}")
            })?;
        }
    }
    output.finish()
}
