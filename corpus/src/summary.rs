//! What a deduplication has done.

use std::io::{self, Write};

/// What a deduplication read and removed. If it only annotates, this is what it would have removed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The rows, and the lines that are not blank.
    pub documents: u64,
    /// Those of which nothing was left.
    pub documents_removed: u64,
    /// The UTF-8 bytes of all texts.
    pub bytes: u64,
    /// Those that were removed.
    pub bytes_removed: u64,
    /// The documents that lost some of their text, but not all.
    pub documents_changed: u64,
    /// The documents that have no text in the field, and so were not examined.
    pub documents_without_text: u64,
    /// The same in the files to compare against.
    pub items_without_text: u64,
}

impl Summary {
    /// The fields, in their order.
    pub fn to_numbers(mut self) -> [u64; 7] {
        self.fields().map(|field| *field)
    }

    pub(crate) fn add(&mut self, numbers: &[u64]) {
        self.fields().into_iter().zip(numbers).for_each(|(field, number)| *field += number);
    }

    /// Writes one object, with a list that has the summary of each of the `shards`.
    pub(crate) fn write_json(self, shards: &[(&str, Self)], out: &mut impl Write) -> io::Result<()> {
        write!(out, "{{{},\"items_without_text\":{},\"shards\":[", self.of_documents(), self.items_without_text)?;
        for (i, (name, own)) in shards.iter().enumerate() {
            write!(
                out,
                "{}\n{{\"file\":{},{}}}",
                if i > 0 { "," } else { "" },
                serde_json::json!(name),
                own.of_documents()
            )?;
        }
        writeln!(out, "\n]}}")
    }

    fn of_documents(self) -> String {
        let fields = [
            ("documents", self.documents),
            ("documents_without_text", self.documents_without_text),
            ("documents_changed", self.documents_changed),
            ("documents_removed", self.documents_removed),
            ("bytes", self.bytes),
            ("bytes_removed", self.bytes_removed),
        ];
        fields.map(|(name, count)| format!("\"{name}\":{count}")).join(",")
    }

    fn fields(&mut self) -> [&mut u64; 7] {
        [
            &mut self.documents,
            &mut self.documents_removed,
            &mut self.bytes,
            &mut self.bytes_removed,
            &mut self.documents_changed,
            &mut self.documents_without_text,
            &mut self.items_without_text,
        ]
    }
}
