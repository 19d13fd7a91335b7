//! Runs the binary with a cap on its memory and its processor time, so that a hang or an unbounded
//! allocation fails one test and not the machine.

use super::{Folder, Run};
use std::process::Command;

/// Half a gigabyte of address space, and a minute of work.
const CAPS: &str = "ulimit -v 524288 && ulimit -t 60";

impl Folder {
    /// As [`Folder::run`], after the shell has run `preamble`.
    #[track_caller]
    pub(super) fn run_capped(&self, preamble: &str, arguments: &str, status: i32) -> Run {
        let mut command = Command::new("sh");
        command.arg("-c").arg(format!("{CAPS} && {preamble} && exec \"$0\" \"$@\""));
        // Each thread reserves address space, whether it uses it or not.
        command.env("RAYON_NUM_THREADS", "2").env("MALLOC_ARENA_MAX", "1");
        command.arg(env!("CARGO_BIN_EXE_trimtess"));
        self.run_with(command, arguments, status)
    }

    /// Asserts that the file `input` gives no mesh, and a message with all of `words` in it.
    #[track_caller]
    pub(super) fn assert_refused(&self, options: &str, words: &[&str]) {
        let arguments = format!("mesh input -o out.ply --backend cpu {options}");
        let Run { stderr, .. } = self.run_capped("true", arguments.trim_end(), 1);
        let tells = |line: &str| words.iter().all(|word| line.contains(word));
        assert!(stderr.lines().any(tells), "{words:?} is not in\n{stderr}");
        assert!(!self.0.join("out.ply").exists());
    }

    #[track_caller]
    pub(super) fn assert_text_refused(&self, text: impl AsRef<[u8]>, words: &[&str]) {
        self.write("input", text);
        self.assert_refused("", words);
    }
}
