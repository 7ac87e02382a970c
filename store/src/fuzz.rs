//! Seeded damage to every file that this crate parses. A parser may refuse, but must not panic or hang,
//! and an array that passes its check must be right.

use std::fs;
use std::path::Path;

use divsufsort::testing::damage;
use divsufsort::{Plan, Sorter};

use crate::arrays::stamp;
use crate::collection::sequences;
use crate::input::lines::{Form, Lines};
use crate::job::Receipt;
use crate::{Build, Format, Index, Session, Symbols, TextFile, Trust};

const TEXT: &[u8] = b"GATTACA\0CAT\0\0TACAGATTACA\0";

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
        let mut searched = 0;
        damage(&fs::read(&array).unwrap(), |bytes| {
            fs::write(&array, bytes).unwrap();
            match open(Trust::Never) {
                Ok(index) => assert_eq!(positions(index), right),
                Err(_) => refused += 1,
            }
            if let Ok(found) = open(Trust::Always).and_then(|index| index.find(session, b"TA")) {
                assert!(found.end <= right.len());
                searched += 1;
            }
        });
        assert!(refused > 500 && searched > 50);
        fs::remove_file(&array).unwrap();
    }
}

#[test]
fn texts_with_a_numpy_header() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let sound = [crate::input::npy::header(4, 6), TEXT[1..].into()].concat();
    let open = |bytes: &[u8]| fs::write(&file, bytes).map(|()| TextFile::open(&file, None)).unwrap();
    assert_eq!(open(&sound).unwrap().bytes(), &TEXT[1..]);
    let (mut opened, mut refused) = (0, 0);
    damage(&sound, |bytes| match open(bytes) {
        Ok(text) => {
            assert!(bytes.ends_with(text.bytes()) && text.input(false).is_ok());
            opened += 1;
        }
        Err(_) => refused += 1,
    });
    assert!(opened > 50 && refused > 50);
}

#[test]
fn tables_of_names() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("text"), TEXT).unwrap();
    let rows = "a\t0\t7\nb\t8\t3\nc\t12\t0\nd\t13\t11\n";
    for table in [rows.to_owned(), format!("{rows}#divsufsort-collection-2 sequences 25\n")] {
        let mut located = 0;
        damage(table.as_bytes(), |bytes| {
            fs::write(folder.path().join("text.names"), bytes).unwrap();
            let Ok(text) = TextFile::open(folder.path().join("text"), None) else { return };
            for (position, (_, offset)) in (0..TEXT.len() + 2).filter_map(|at| Some((at, text.locate(at).ok()?))) {
                assert!(position == offset || TEXT[position - offset - 1] == 0);
                located += 1;
            }
        });
        assert!(located > 100);
    }
}

/// A plan has no checksum, but its footer says what it is for. Whatever else is damaged, entries stay in range.
#[test]
fn plans() {
    let sorter = Sorter::new();
    let (mut written, mut refused) = (0, 0);
    damage(sorter.plan(TEXT, Plan::least_memory(TEXT)).unwrap().as_bytes(), |bytes| {
        let check = |start: usize, entries: &[i64]| {
            assert!(start + entries.len() <= TEXT.len() && entries.iter().all(|&entry| (entry as usize) < TEXT.len()));
            written += entries.len();
            Ok::<_, divsufsort::Error>(())
        };
        refused +=
            usize::from(Plan::from_bytes(bytes).and_then(|plan| sorter.sort_part(TEXT, &plan, 0, check)).is_err());
    });
    assert!(written > 1000 && refused > 100);
}

#[test]
fn stamps_and_receipts() {
    let claim = "divsufsort-stamp-1 Bytes 1 2 3 4 5 6 7 ";
    assert!(stamp::holds(&format!("{claim}9\n"), claim, 9) && !stamp::holds(&format!("{claim}9\n"), claim, 10));
    damage(format!("{claim}9\n").as_bytes(), |bytes| {
        assert!(!stamp::holds(&String::from_utf8_lossy(bytes), claim, 9) || bytes.starts_with(claim.as_bytes()));
    });
    let receipt = Receipt::new(vec![7], &[3, 9]);
    let sound = receipt.to_bytes();
    assert_eq!(Receipt::from_bytes(&sound), Some(receipt));
    damage(&sound, |bytes| assert_eq!(Receipt::from_bytes(bytes).is_some(), bytes == sound));
}

#[test]
fn sequences() {
    let read = |bytes: &[u8]| {
        let mut all = Vec::new();
        let outcome = sequences::read(&mut Lines::of(Path::new("file"), bytes, Form::Typed).unwrap(), |event| {
            if let sequences::Event::Bases(bases) = event {
                all.extend_from_slice(bases);
            }
            Ok(())
        });
        assert!(all.iter().all(|base| base.is_ascii_graphic() && !base.is_ascii_digit()));
        outcome.ok().map(|()| all)
    };
    for (sound, bases) in
        [(&b"#c\n>a b\n1 ACGT\nac\n>b\n"[..], &b"ACGTac"[..]), (b"@a\nAC\nGT\n+\n@#II\n@b\n+\n", b"ACGT")]
    {
        assert_eq!(read(sound).as_deref(), Some(bases));
        let mut refused = 0;
        damage(sound, |bytes| refused += usize::from(read(bytes).is_none()));
        assert!(refused > 100);
    }
}

/// Line ends and marks fall on either side of the end of the buffer.
#[test]
fn lines_across_the_buffer() {
    for ending in ["\n", "\r\n", "\r", "\r\r\n"] {
        for len in (1 << 20) - 6..(1 << 20) + 2 {
            let content = format!("{}{ending}\u{feff}b{ending}c", "a".repeat(len));
            let mut lines = Vec::new();
            let add = &mut |number, line: &[u8]| {
                lines.push((number, line.len()));
                Ok(())
            };
            let typed = Lines::of(Path::new("file"), content.as_bytes(), Form::Typed).unwrap();
            typed.for_each(Session::new(1), &std::env::temp_dir(), add).unwrap();
            assert_eq!(lines, [(1, len), (2, 1), (3, 1)]);
        }
    }
}
