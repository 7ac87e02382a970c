//! The one rule for outputs.

use std::fs;
use std::path::Path;

use divsufsort_store::collection::Pack;
use divsufsort_store::{Build, Cause, Limits, Result, blocks};

use crate::folder::{Folder, cause, session};

/// It takes an input, an output, and whether to force.
type Work = fn(&Path, &Path, bool) -> Result<()>;

const WORKS: [Work; 5] = [
    |text, output, force| Build { force, ..Build::new(text, output) }.suffix_array(session()),
    |text, output, force| Build { force, ..Build::new(text, output) }.lcp_array(session(), None),
    |text, output, force| blocks::transform(session(), text, output, None, force),
    |text, output, force| Pack { inputs: vec![text.into()], text: output.into(), force, ..Pack::default() }.lines(),
    |text, output, force| {
        let limits = Limits { memory: Some(15 << 20), scratch: None };
        Build { force, limits, ..Build::new(text, output) }.suffix_array(session())
    },
];

#[test]
fn only_an_earlier_output_of_the_same_work_is_replaced() {
    for (number, write) in WORKS.into_iter().enumerate() {
        let folder = Folder::new();
        // The last is sorted in parts.
        let text = folder
            .file("text", String::from_iter((0..if number == 4 { 400_000 } else { 9 }).map(|i| format!("{i}\n"))));
        let output = folder.file("output", "mine");
        assert!(matches!(cause(write(&text, &output, false)), Cause::Exists));
        assert_eq!(folder.read("output"), b"mine");

        folder.file("output", "");
        write(&text, &output, false).and_then(|()| write(&text, &output, false)).unwrap();
        assert!(matches!(cause(WORKS[(number + 2) % 4](&text, &output, false)), Cause::Exists));
        folder.file("output", [folder.read("output"), b"mine".into()].concat());
        assert!(matches!(cause(write(&text, &output, false)), Cause::Exists));
        assert!(folder.read("output").ends_with(b"mine"));
        write(&text, &output, true).unwrap();
        assert!(!folder.read("output").ends_with(b"mine"));
    }
}

#[test]
fn no_force_replaces_an_input() {
    let folder = Folder::new();
    let text = folder.file("text", "banana");
    fs::hard_link(&text, folder.path("link")).unwrap();
    for (write, name) in
        [0, 1, 3].into_iter().flat_map(|work| ["text", "./text", "link"].map(|name| (WORKS[work], name)))
    {
        assert!(matches!(cause(write(&text, &folder.path(name), true)), Cause::IsInput(input) if input == text));
    }
    assert_eq!((folder.read("text"), folder.names()), (b"banana".into(), vec!["link".into(), "text".into()]));
}

#[test]
fn a_table_of_names_follows_the_rule_too() {
    let folder = Folder::new();
    let (text, names) = (folder.file("text", "banana"), folder.file("packed.names", "mine"));
    let error = WORKS[3](&text, &folder.path("packed"), false).unwrap_err();
    assert!(matches!(error.cause, Cause::Exists) && error.path == Some(names));
    assert_eq!(folder.names(), ["packed.names", "text"]);
}
