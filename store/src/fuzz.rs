//! Seeded damage to every file that this crate parses. A parser may refuse, but must not panic or hang,
//! and an array that passes its check must be right. `DIVSUFSORT_FUZZ_ROUNDS` makes the run longer.

use std::fs;
use std::path::Path;

use divsufsort::testing::Random;
use divsufsort::{Plan, Sorter};

use crate::arrays::parts::pages::{Receipt, seal};
use crate::arrays::stamp;
use crate::collection::{Names, sequences};
use crate::input::lines::Lines;
use crate::{Build, Format, Index, Session, Symbols, TextFile, Trust};

const TEXT: &[u8] = b"GATTACA\0CAT\0\0TACAGATTACA\0";

/// Calls `visit` with many damaged copies of `sound`.
fn damage(sound: &[u8], mut visit: impl FnMut(&[u8])) {
    const TELLING: &[u8] = b"\0\x01\x7f\x80\xff\n\r\t 09-(,'>@+#";
    let rounds = std::env::var("DIVSUFSORT_FUZZ_ROUNDS").map_or(1000, |rounds| rounds.parse().unwrap());
    let mut random = Random::new(sound.len() as u64);
    for _ in 0..rounds {
        let mut bytes = sound.to_vec();
        for _ in 0..=random.below(3) {
            let at = random.below(bytes.len() + 1);
            let end = bytes.len().min(at + [1, 1, 1, 8, 1000][random.below(5)]);
            let telling = TELLING[random.below(TELLING.len())];
            match random.below(6) {
                0 => drop(bytes.drain(at..end)),
                1 => drop(bytes.splice(at..at, vec![telling; 1 + random.below(20)])),
                2 => bytes[at..end].fill(telling),
                3 => bytes[at..end].reverse(),
                _ => bytes[at..end].iter_mut().take(1).for_each(|byte| *byte ^= 1 << random.below(8)),
            }
        }
        visit(&bytes);
    }
}

#[test]
fn arrays_in_every_format() {
    let folder = tempfile::tempdir().unwrap();
    let [text, array] = ["text", "array"].map(|name| folder.path().join(name));
    let session = Session::new(1);
    fs::write(&text, &TEXT[1..]).unwrap();
    for (&(format, ..), symbols) in Format::ALL.iter().zip([Symbols::Bytes, Symbols::U16].into_iter().cycle().skip(1)) {
        let open = |trust| Index::open(session, TextFile::open(&text, Some(symbols)).unwrap(), &array, trust);
        let positions = |index: Index| Vec::from_iter((0..index.text().len()).map(|i| index.position(i).unwrap()));
        Build { symbols: Some(symbols), format: Some(format), ..Build::new(&text, &array) }
            .suffix_array(session)
            .unwrap();
        let right = positions(open(Trust::Never).unwrap());
        let mut refused = 0;
        damage(&fs::read(&array).unwrap(), |bytes| {
            fs::write(&array, bytes).unwrap();
            match open(Trust::Never) {
                Ok(index) => assert_eq!(positions(index), right),
                Err(_) => refused += 1,
            }
            if let Ok(found) = open(Trust::Always).and_then(|index| index.find(session, b"TA")) {
                assert!(found.end <= right.len());
            }
        });
        assert!(refused > 500);
        fs::remove_file(&array).unwrap();
    }
}

#[test]
fn texts_with_a_numpy_header() {
    let file = tempfile::NamedTempFile::new().unwrap();
    damage(&[crate::input::npy::header(4, 6), TEXT[1..].into()].concat(), |bytes| {
        fs::write(&file, bytes).unwrap();
        if let Ok(text) = TextFile::open(&file, None) {
            assert!(bytes.ends_with(text.bytes()) && text.input(false).is_ok());
        }
    });
}

#[test]
fn tables_of_names() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("text"), TEXT).unwrap();
    let text = TextFile::open(folder.path().join("text"), Some(Symbols::Strings)).unwrap();
    let mut located = 0;
    damage(b"a\t0\t7\nb\t8\t3\nc\t12\t0\nd\t13\t11\n", |bytes| {
        fs::write(folder.path().join("text.names"), bytes).unwrap();
        let Ok(names) = Names::open(&text) else { return };
        for position in 0..TEXT.len() + 2 {
            if let Ok((_, offset)) = names.locate(position) {
                assert!(position == offset || TEXT[position - offset - 1] == 0);
                located += 1;
            }
        }
    });
    assert!(located > 0);
}

#[test]
fn plans() {
    let sorter = Sorter::new();
    damage(sorter.plan(TEXT, Plan::least_memory(TEXT)).unwrap().as_bytes(), |bytes| {
        let Ok(plan) = Plan::from_bytes(bytes) else { return };
        _ = sorter.sort_part(TEXT, &plan, 0, |start, entries| {
            assert!(start + entries.len() <= TEXT.len());
            Ok::<_, divsufsort::Error>(())
        });
    });
}

#[test]
fn stamps_and_receipts() {
    let claim = "divsufsort-stamp-1 Bytes 1 2 3 4 5 6 7 ";
    assert!(stamp::holds(format!("{claim}9\n").as_bytes(), claim, 9));
    damage(format!("{claim}9\n").as_bytes(), |bytes| {
        assert!(!stamp::holds(bytes, claim, 9) || bytes.starts_with(claim.as_bytes()));
    });
    let draft = tempfile::tempfile().unwrap();
    let content = [[3u64, 9, 0].map(u64::to_le_bytes).as_flattened(), b"abcdef"].concat();
    assert!(Receipt::from_bytes(&seal(content.clone())).is_some());
    damage(&content, |bytes| {
        assert!(Receipt::from_bytes(&seal(bytes.to_vec())).is_none_or(|receipt| !receipt.matches(&draft).unwrap()));
    });
}

#[test]
fn sequences() {
    for sound in [&b"#c\n>a b\n1 ACGT\nac\n>b\n"[..], b"@a\nAC\nGT\n+\n@#II\n@b\n+\n"] {
        damage(sound, |bytes| {
            _ = sequences::read(Lines::of(Path::new("file"), bytes), |event| {
                if let sequences::Event::Bases(bases) = event {
                    assert!(bases.iter().all(|base| base.is_ascii_graphic() && !base.is_ascii_digit()));
                }
                Ok(())
            });
        });
    }
}

/// Escapes fall on every place in a chunk, and on either side of the end of a piece.
#[test]
fn long_strings_of_json() {
    use crate::input::json::Escaped;
    for padding in (0..40).chain(1000..1040) {
        let json = format!(r#""{}\\\ud83d\ude00\n\\u0041é{}\u0000\"""#, "a".repeat(padding), "b".repeat(padding % 37));
        let text: String = serde_json::from_str(&json).unwrap();
        let escaped = Escaped::of(json.as_bytes()).unwrap();
        assert_eq!(escaped.to_vec(), text.as_bytes());
        for (border, _) in text.char_indices().skip(padding.saturating_sub(20)) {
            let mut rest = escaped;
            assert_eq!(Escaped(rest.take(border)).to_vec(), text.as_bytes()[..border]);
            assert_eq!(rest.to_vec(), text.as_bytes()[border..]);
        }
    }
}

#[test]
fn lines_of_json() {
    use crate::input::json::{Escaped, fields};
    let mut strings = 0;
    damage(r#"{"a":[1,{}],"text":"x\n\u00e9é\ud83d\ude00\ud83d\\\"y"} "#.as_bytes(), |line| {
        // A line that changed between two readings is taken apart unchecked.
        assert!(line.starts_with(Escaped(line).take(line.len())));
        let Ok(Some([Some(value)])) = fields(line, ["text"]) else { return };
        let Some(mut escaped) = Escaped::of(&line[value.clone()]) else { return };
        let text = escaped.to_vec();
        if let Ok(expected) = serde_json::from_slice::<String>(&line[value]) {
            assert_eq!(text, expected.as_bytes());
        }
        assert_eq!(Escaped(escaped.take(text.len())).to_vec(), text);
        strings += 1;
    });
    assert!(strings > 20);
}
