//! The `trimtess` command line.

#![deny(unsafe_code)]

mod adapter;
mod arguments;
mod bench;
mod choice;
mod console;
mod content;
mod counts;
mod destination;
mod draft;
#[path = "../drawing/mod.rs"]
mod drawing;
mod fuse;
mod info;
mod interruption;
mod mesh;
mod mesher;
mod output;
mod part_names;
mod render;
mod selftest;
mod verdict;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use std::process::ExitCode;

/// Why a command, or its work on one input, stopped.
#[derive(Debug)]
enum Failure {
    /// The arguments do not go together.
    Usage(String),
    Work(String),
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Work(error.to_string())
    }
}

/// The exit status. Wrong usage is 2.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Done = 0,
    NothingWritten = 1,
    Flawed = 3,
}

impl Outcome {
    fn flawed_if(flawed: bool) -> Self {
        if flawed { Self::Flawed } else { Self::Done }
    }

    /// Does `work` on every input; one that fails is reported and does not stop the rest.
    fn of_each<'a>(
        inputs: impl IntoIterator<Item = &'a std::path::PathBuf>,
        mut work: impl FnMut(usize, &std::path::Path) -> Result<Self, Failure>,
    ) -> Self {
        let outcomes = inputs.into_iter().enumerate().map(|(index, input)| {
            work(index, input).unwrap_or_else(|(Failure::Usage(cause) | Failure::Work(cause))| {
                console::error(format_args!("{}: {cause}", input.display()));
                Self::NothingWritten
            })
        });
        outcomes.reduce(|a, b| if a == b { a } else { Self::Flawed }).unwrap_or(Self::Done)
    }
}

/// Mesa's layer that sorts adapters by display prints errors where there is no desktop session.
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "the layer can be turned off only through the environment")]
fn quieten_mesa() {
    if ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"].map(std::env::var_os)
        == [None, None, None]
    {
        // SAFETY: `main` calls this first, before there is any other thread.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
}

fn main() -> ExitCode {
    #[cfg(target_os = "linux")]
    quieten_mesa();
    let (name, result) = match Arguments::parse().command {
        Command::Mesh(arguments) => ("mesh", mesh::run(&arguments)),
        Command::Info(arguments) => ("info", Ok(info::run(&arguments))),
        Command::Render(arguments) => ("render", render::run(&arguments)),
        Command::Bench(arguments) => ("bench", bench::run(&arguments)),
        Command::Fuse(arguments) => ("fuse", fuse::run(&arguments)),
        Command::Selftest(arguments) => ("selftest", selftest::run(&arguments)),
    };
    ExitCode::from(match result {
        Ok(outcome) => outcome,
        Err(Failure::Work(cause)) => {
            console::error(cause);
            Outcome::NothingWritten
        }
        Err(Failure::Usage(cause)) => {
            let mut whole = Arguments::command();
            whole.build();
            let mut command = whole.find_subcommand(name).cloned().unwrap_or(whole);
            command.error(clap::error::ErrorKind::ValueValidation, console::plain(cause)).exit()
        }
    } as u8)
}
