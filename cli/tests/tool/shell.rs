//! Running a script in a folder of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub struct Shell(PathBuf);

impl Shell {
    /// The folder starts with `text`, which holds `banana`, and `long`, of 2.7 MB.
    pub fn new(name: &str) -> Self {
        let shell = Self(Path::new(env!("CARGO_TARGET_TMPDIR")).join(name));
        let _ = fs::remove_dir_all(&shell.0);
        fs::create_dir_all(&shell.0).unwrap();
        shell.prints("printf banana >text; seq 400000 >long", "");
        shell
    }

    pub fn run(&self, script: &str) -> Output {
        let script = format!("set -eo pipefail; d={:?}; {script}", env!("CARGO_BIN_EXE_divsufsort"));
        Command::new("bash").args(["-c", &script]).current_dir(&self.0).output().unwrap()
    }

    /// Compiles `name`.c, from beside this file, into `name`.so.
    pub fn compile(&self, name: &str) {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/tool").join(name).with_extension("c");
        self.prints(&format!("cc -Wall -Wextra -Werror -shared -fPIC {source:?} -o {name}.so"), "");
    }

    #[track_caller]
    pub fn prints(&self, script: &str, expected: &str) {
        let output = self.run(script);
        assert!(output.status.success() && output.stderr.is_empty(), "{script}: {output:?}");
        assert_eq!(String::from_utf8_lossy(&output.stdout).trim_end().replace('\n', ","), expected, "{script}");
    }

    #[track_caller]
    pub fn fails(&self, script: &str, cause: &str) {
        let output = self.run(script);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), message.lines().count()), (Some(1), 1), "{script}: {message}");
        assert!(message.starts_with("divsufsort: ") && message.contains(cause), "{script}: {message}");
        self.prints("find . -name '.divsufsort-draft*'", "");
    }
}
