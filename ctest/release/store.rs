//! The interface of the store as the manual of release 0.3.0 showed it. It must never need a change.

use divsufsort_store::{Build, Index, Limits, Session, TextFile, Trust};

#[test]
fn an_index_is_built_opened_and_searched() -> divsufsort_store::Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let [text, array] = ["corpus", "corpus.sa"].map(|name| folder.path().join(name));
    std::fs::write(&text, "to be or not to be").unwrap();
    let session = Session::new(0);
    let limits = Limits { memory: Some(64 << 20), scratch: None };
    Build { limits, ..Build::new(&text, &array) }.suffix_array(session)?;

    let index = Index::open(session, TextFile::open(&text, None)?, &array, Trust::Stamp)?;
    assert_eq!(index.find(session, b"to be")?.len(), 2);
    Ok(())
}
