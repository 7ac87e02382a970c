//! The first lines of `--verbose`: what is about to run, on what, and within which limits.

use std::fs;
use std::path::PathBuf;
use std::slice::from_ref;

use divsufsort_store::job::memory;
use divsufsort_store::{Observer, Session};

use crate::args::Command;

struct Summary<'a> {
    /// The first step, of a command whose job reports none.
    doing: Option<&'static str>,
    inputs: &'a [PathBuf],
    memory: Option<usize>,
}

fn summary(command: &Command) -> Summary<'_> {
    let job = |inputs, memory| Summary { doing: None, inputs, memory };
    let plain = |doing, inputs| Summary { doing: Some(doing), inputs, memory: None };
    match command {
        Command::Sa(build) | Command::Lcp { build, .. } => job(from_ref(&build.text), build.limits.memory),
        Command::Bwt { input, .. } => plain("transforming", from_ref(input)),
        Command::Unbwt { input, .. } => plain("inverting", from_ref(input)),
        Command::Search(search) => plain("searching", from_ref(&search.text)),
        Command::Pack(pack) => plain("packing", &pack.inputs),
        Command::Repeats { text, limits, .. } | Command::Check { text, limits, .. } => {
            job(from_ref(text), limits.memory)
        }
        Command::Dedup(dedup) => job(&dedup.inputs, dedup.limits.memory),
        Command::BwaIndex(bwa) => job(from_ref(&bwa.shared.genome), bwa.shared.common.memory),
        Command::BwaMem2Index(bwa) => job(from_ref(&bwa.genome), bwa.common.memory),
        Command::Bowtie2Index(bowtie2) => job(&bowtie2.genomes, bowtie2.common.memory),
        Command::StarIndex(star) => job(&star.genomes, star.memory()),
        Command::Completions { .. } | Command::Man => plain("printing", &[]),
    }
}

pub fn introduce(observer: &dyn Observer, session: Session, command: &Command) {
    let Summary { doing, inputs, memory } = summary(command);
    observer.detail(format!("version {}", env!("CARGO_PKG_VERSION")));
    let sizes = inputs.iter().filter_map(|path| fs::metadata(path).ok().filter(|file| file.is_file()));
    let sizes = Vec::from_iter(sizes.map(|file| file.len()));
    let others = match inputs.len() - sizes.len() {
        0 => String::new(),
        count => format!(", and {count} folders or streams"),
    };
    observer.detail(format!("input: {} bytes in {} files{others}", sizes.iter().sum::<u64>(), sizes.len()));
    let budget = match memory {
        Some(given) => format!("{}M", given >> 20),
        None => format!("up to the {}M that are available", memory::capacity() >> 20),
    };
    observer.detail(format!("threads: {}; memory budget: {budget}", session.sorter().most_threads()));
    if let Some(doing) = doing {
        observer.step(doing, None);
    }
}
