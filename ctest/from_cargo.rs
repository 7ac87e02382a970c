//! Runs the C harness on the test build, which has assertions and every tuning, and checks that
//! the committed headers are the generated ones.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn compiler() -> Command {
    let version = Command::new("rustc").arg("-vV").output().unwrap().stdout;
    let version = String::from_utf8(version).unwrap();
    let host = version.lines().find_map(|line| line.strip_prefix("host: ")).unwrap();
    let mut build = cc::Build::new();
    build.host(host).target(host).opt_level(2).debug(false).cargo_metadata(false).warnings_into_errors(true);
    build.include(Path::new(ROOT).join("include")).get_compiler().to_command()
}

/// `DIVSUFSORT_ORIGINAL_DIR` can name a folder with another copy.
fn original(name: &str) -> PathBuf {
    if let Some(folder) = env::var_os("DIVSUFSORT_ORIGINAL_DIR") {
        return Path::new(&folder).join(name);
    }
    let found = compiler().arg(format!("-print-file-name={name}")).output().unwrap().stdout;
    let path = PathBuf::from(String::from_utf8(found).unwrap().trim());
    assert!(path.is_absolute(), "{name} is missing: install Debian's libdivsufsort-dev");
    path
}

#[test]
fn every_answer_is_the_originals() {
    let harness = Path::new(env!("CARGO_TARGET_TMPDIR")).join("harness");
    let files = fs::read_dir(Path::new(ROOT).join("ctest/harness")).unwrap().map(|entry| entry.unwrap().path());
    let sources = files.filter(|path| path.extension().is_some_and(|extension| extension == "c"));
    assert!(compiler().args(sources).arg("-o").arg(&harness).arg("-ldl").status().unwrap().success());

    let ours = env::current_exe().unwrap().with_file_name("libdivsufsort.so");
    let libraries = [ours.clone(), ours, original("libdivsufsort.so.3"), original("libdivsufsort64.so.3")];
    assert!(Command::new(harness).arg("--quick").args(libraries).status().unwrap().success());
}

#[test]
fn committed_headers_are_current() {
    let folders: [(&str, &[&str]); 3] = [
        ("include", &["divsufsort.h", "divsufsort64.h"]),
        ("include/divsufsort-sais", &["libsais.h", "libsais64.h", "libsais16.h", "libsais16x64.h"]),
        ("cmake", &["sais.symbols"]),
    ];
    for (folder, name) in folders.into_iter().flat_map(|(folder, names)| names.iter().map(move |name| (folder, name))) {
        let generated = Path::new(env!("OUT_DIR")).join(name);
        let is_current = fs::read(&generated).ok() == fs::read(Path::new(ROOT).join(folder).join(name)).ok();
        assert!(generated.exists() && is_current, "{name} has drifted; run: cp {} {folder}/", generated.display());
    }
}
