//! What `Dedup` removes under each option, against a naive program.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use divsufsort::testing::Random;
use divsufsort_corpus::Dedup;
use divsufsort_store::{Cause, Cut, Keep, Repeated, Session};
use serde_json::{Value, json};

const WINDOW: usize = 12;

fn documents(seed: u64, count: usize) -> Vec<String> {
    const PIECES: [&str; 9] = ["a", "b", "cd", "é", "€", " ", " \t", "\n", "\r\n"];
    let mut random = Random::new(seed);
    let source = random.bytes(10 * count, PIECES.len());
    let mut document = || {
        let (start, noise) = (random.below(source.len() - 40), random.below(9));
        let pieces = [&random.bytes(noise, PIECES.len())[..], &source[start..][..1 + random.below(39)]].concat();
        pieces.into_iter().map(|piece| PIECES[usize::from(piece)]).collect()
    };
    (0..count).map(|_| document()).collect()
}

/// Whether each byte of each document lies in a window that has ended earlier.
fn repeated(documents: &[String]) -> Vec<Vec<bool>> {
    let mut first_ends = HashMap::new();
    let marks = documents.iter().enumerate().map(|(number, text)| {
        let mut marks = vec![false; text.len()];
        for (start, window) in text.as_bytes().windows(WINDOW).enumerate() {
            if *first_ends.entry(window).or_insert((number, start + WINDOW)) <= (number, start) {
                marks[start..][..WINDOW].fill(true);
            }
        }
        marks
    });
    marks.collect()
}

fn units(text: &str, cut: Cut) -> Vec<String> {
    let mut units = vec![String::new()];
    for character in text.chars() {
        let before = units[units.len() - 1].chars().next_back();
        let starts_unit = before.is_some_and(|before| match cut {
            Cut::Words => before.is_whitespace() && !character.is_whitespace(),
            Cut::Lines => before == '\n',
            _ => true,
        });
        units.extend(starts_unit.then(String::new));
        units.last_mut().unwrap().push(character);
    }
    units
}

fn left(text: &str, marks: &[bool], options: &Dedup) -> String {
    let mut bytes = marks.iter();
    let mut stays =
        |unit: &String| bytes.by_ref().take(unit.len()).filter(|&&is_marked| is_marked).count() < unit.len();
    let rest = String::from_iter(
        units(text, options.cut).into_iter().filter(|unit| stays(unit) || options.cut == Cut::Nothing),
    );
    let share = marks.iter().filter(|&&is_marked| is_marked).count() as f64 / text.len() as f64;
    let goes =
        options.drop_above.is_some_and(|most| share > most) || (rest != text && rest.len() < options.min_remainder);
    if goes { String::new() } else { rest }
}

fn write(path: PathBuf, lines: impl IntoIterator<Item = Value>) -> PathBuf {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, String::from_iter(lines.into_iter().map(|line| format!("{line}\n")))).unwrap();
    path
}

fn read(path: impl AsRef<Path>) -> Vec<Value> {
    fs::read_to_string(path).unwrap().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn lines(texts: &[String]) -> Vec<Value> {
    texts.iter().filter(|text| !text.is_empty()).map(|text| json!({ "text": text })).collect()
}

fn dedup(inputs: Vec<PathBuf>, folder: &Path) -> Dedup {
    Dedup::new(
        inputs,
        folder.join("out"),
        Repeated { min_length: WINDOW.try_into().unwrap(), keep: Keep::First, against: vec![] },
    )
}

#[test]
fn what_goes_and_what_the_summary_says() {
    for round in 0..24 {
        let (folder, texts) = (tempfile::tempdir().unwrap(), documents(round as u64, 90));
        let folder = folder.path();
        let [earlier, first, second] =
            [0, 1, 2].map(|i| write(folder.join(i.to_string()), lines(&texts[30 * i..][..30])));
        let options = Dedup {
            after: vec![earlier],
            cut: Cut::ALL[round % 4].0,
            drop_above: [None, Some(0.0), Some(0.6)][round % 3],
            min_remainder: [0, 15][round / 12],
            dry_run: round % 5 == 4,
            summary: Some(folder.join("summary")),
            ..dedup(vec![first, second], folder)
        };
        let summary = options.run(Session::new(round % 5)).unwrap();
        let written: Value = serde_json::from_slice(&fs::read(folder.join("summary")).unwrap()).unwrap();
        assert_eq!(written["bytes_removed"], summary.bytes_removed);
        assert_eq!(folder.join("out").exists(), !options.dry_run);

        let rests =
            Vec::from_iter(texts.iter().zip(repeated(&texts)).map(|(text, marks)| left(text, &marks, &options)));
        for (shard, (texts, rests)) in texts.chunks(30).zip(rests.chunks(30)).enumerate().skip(1) {
            let expected = json!({
                "file": folder.join(shard.to_string()).to_str(),
                "documents": 30,
                "documents_without_text": 0,
                "documents_changed": texts.iter().zip(rests).filter(|(text, rest)| text != rest && !rest.is_empty()).count(),
                "documents_removed": 30 - lines(rests).len(),
                "bytes": texts.concat().len(),
                "bytes_removed": texts.concat().len() - rests.concat().len(),
            });
            assert_eq!(written["shards"][shard - 1], expected, "round {round}");
            assert!(options.dry_run || read(folder.join(format!("out/{shard}"))) == lines(rests), "round {round}");
        }
    }
}

#[test]
fn a_folder_is_taken_in_order_and_mirrored() {
    let (folder, text) = (tempfile::tempdir().unwrap(), ["a text that occurs in each".to_owned()]);
    let folder = folder.path();
    for name in [
        "b.jsonl",
        "a/z/1.json",
        "a/y.jsonl",
        "README.md",
        ".cache/0.jsonl",
        "a/_k=v/0.jsonl",
        "_temporary/0.jsonl",
        "dataset_info.json",
    ] {
        write(folder.join("in").join(name), lines(&text));
    }
    assert_eq!(dedup(vec![folder.join("in")], folder).run(Session::new(2)).unwrap().documents, 4);
    let kept =
        ["a/_k=v/0.jsonl", "a/y.jsonl", "a/z/1.json", "b.jsonl"].map(|name| read(folder.join("out").join(name)).len());
    assert_eq!((kept, fs::read_dir(folder.join("out")).unwrap().count()), ([1, 0, 0, 0], 2));
}

#[test]
fn dotted_fields_lists_of_strings_and_ids() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let nested = |text: &str| json!({ "a": { "b": text } });
    let plain = |text: &str| json!({ "a.b": text, "a": { "b": "what is the question" } });
    let shard = write(
        folder.join("shard"),
        [nested("1 what is the question 2"), plain("3 a longer answer 4"), nested("nothing")],
    );
    let answers = json!([{ "label": 4, "text": ["nothing", { "what is the question": "a longer answer" }] }]);
    let items = [
        json!({ "id": "q\"1", "q": "what is the question", "a": answers }),
        json!({ "q": "another long one" }),
        json!({ "q": "nothing" }),
    ];
    let mut options = Dedup {
        field: "a.b".into(),
        against_field: vec!["q".into(), "a.text".into()],
        report: Some(folder.join("report")),
        ..dedup(vec![shard], folder)
    };
    options.repeated.against.push(write(folder.join("items"), items));
    options.run(Session::new(3)).unwrap();
    assert_eq!(read(folder.join("out/shard")), [nested("1  2"), plain("3  4"), nested("nothing")]);
    let rows = read(folder.join("report")).into_iter();
    let rows = rows
        .map(|row| json!([row["id"], row["bytes"], row["matched_bytes"], row["documents"].as_array().map(Vec::len)]));
    assert_eq!(Vec::from_iter(rows), [json!(["q\"1", 35, 35, 2]), json!([null, 16, 0, 0]), json!([null, 0, 0, 0])]);

    options.against_field.push("slip".into());
    assert!(matches!(options.run(Session::new(1)).unwrap_err().cause, Cause::NoText { field, .. } if field == "slip"));
    options.drop_above = Some(50.0);
    assert!(matches!(options.run(Session::new(1)).unwrap_err().cause, Cause::OutOfRange("drop_above", _)));
}

#[test]
fn only_the_first_field_is_looked_for_whole_and_only_if_nothing_is_long() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let texts =
        ["A question of twenty.", "None of the above is correct", "Another short question", "4"].map(String::from);
    let items = [
        json!({ "q": texts[0], "choices": [texts[1], texts[3]] }),
        json!({ "q": texts[2], "choices": ["x".repeat(50)] }),
        json!({ "q": "Why?", "choices": texts[1] }),
        json!({ "choices": [texts[1], texts[2]] }),
    ];
    let mut options = Dedup {
        against_field: vec!["q".into(), "choices".into()],
        ..dedup(vec![write(folder.join("shard"), lines(&texts))], folder)
    };
    options.repeated.min_length = 50.try_into().unwrap();
    options.repeated.against.push(write(folder.join("items"), items));
    assert_eq!(options.run(Session::new(3)).unwrap().items_too_short, 2);
    assert_eq!(read(folder.join("out/shard")), lines(&texts[1..]));
}
