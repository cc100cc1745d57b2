//! The programs and files that commands name, also behind `env`, in `sh -c` and in shell scripts.
//!
//! Nothing is run, so a name that a script computes is not found. `inputs` is there for those.

use std::collections::{BTreeMap, BTreeSet};
use std::env;
use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use super::dependency::{Invocation, is_system};
use crate::parallel::host::is_executable;

const SHELLS: &str = "sh bash dash ksh zsh";
/// Programs and keywords after which another program's name follows.
const WRAPPERS: &str = "env exec command time nice ionice nohup timeout stdbuf setarch taskset \
    numactl chrt xargs mpirun mpiexec srun valgrind perf if then elif else while until do ! {";
const BUILT_IN: &str = "echo printf test [ true false kill pwd";
/// Programs that make programs.
const BUILDERS: &str = "make cmake ninja cargo cc gcc g++ c++ clang gfortran mpicc mpicxx mpif90 \
    mpifort cp mv ln install chmod";
/// A file with one of these endings is a program, even if it is not executable.
const SCRIPTS: &str = "py sh r jl m pl rb js lua jar";
const PSEUDO_FILES: &str = "/proc /sys /dev/fd /dev/stdin /dev/stdout /dev/stderr";
/// Of a script, the part that is read.
const SCRIPT_BYTES: u64 = 1 << 16;

/// Where a command starts, and with which further variables.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Scope {
    pub(super) directory: PathBuf,
    pub(super) env: BTreeMap<String, String>,
}

#[derive(Default)]
pub(super) struct Named {
    pub(super) programs: BTreeMap<PathBuf, Scope>,
    pub(super) files: BTreeSet<PathBuf>,
    /// What the shell sends output to.
    pub(super) outputs: BTreeSet<PathBuf>,
}

fn among(list: &str, word: &str) -> bool {
    list.split(' ').any(|it| it == word)
}

fn last_part(word: &str) -> &str {
    word.rsplit('/').next().unwrap_or(word)
}

impl Named {
    pub(super) fn by(invocation: &Invocation) -> Self {
        let mut named = Self::default();
        let own = invocation
            .commands()
            .map(|command| (command, &invocation.directory));
        let helper = invocation
            .helper
            .iter()
            .map(|it| (&it.command[..], &it.directory));
        for (command, directory) in own.into_iter().chain(helper) {
            let (directory, env) = (directory.clone(), invocation.env.clone());
            named.command(command, &mut Scope { directory, env });
        }
        named
    }

    /// Whether the commands may make some of the programs that they run.
    pub(super) fn builds(&self) -> bool {
        let is_builder = |path: &PathBuf| among(BUILDERS, last_part(&path.to_string_lossy()));
        self.programs.keys().any(is_builder)
    }

    fn command(&mut self, words: &[String], scope: &mut Scope) {
        let (mut wants_program, mut has_shell, mut previous) = (true, false, "");
        for word in words {
            let assignment = word.split_once('=');
            let path = scope.directory.join(word);
            let is_flags = previous.starts_with('-') && !previous.starts_with("--");
            let is_text = has_shell && is_flags && previous.ends_with('c');
            if previous == ">" {
                self.outputs.insert(path);
            } else if is_text {
                self.shell(word, scope.clone());
            } else if let Some((name, value)) =
                assignment.filter(|_| wants_program && !path.exists())
            {
                scope.env.insert(name.to_owned(), value.to_owned());
            } else if wants_program && previous != "<" {
                let program = scope.find(word);
                // What follows a wrapper and is no program is one of its options.
                wants_program = among(WRAPPERS, last_part(word))
                    || (program.is_none() && !previous.is_empty() && !among(BUILT_IN, word));
                has_shell = among(SHELLS, last_part(word));
                program.into_iter().for_each(|it| self.program(it, scope));
            } else {
                self.argument(path, scope);
                if let Some((_, value)) = assignment {
                    self.argument(scope.directory.join(value), scope);
                }
            }
            previous = word;
        }
    }

    fn argument(&mut self, path: PathBuf, scope: &Scope) {
        let ending = path.extension().unwrap_or_default().to_string_lossy();
        let is_pseudo = PSEUDO_FILES.split(' ').any(|it| path.starts_with(it));
        if is_pseudo || !path.is_file() {
            return;
        }
        if is_executable(&path) || among(SCRIPTS, &ending.to_lowercase()) {
            self.program(path, scope);
        } else {
            self.files.insert(path);
        }
    }

    fn program(&mut self, path: PathBuf, scope: &Scope) {
        // Scripts may call each other, under ever longer paths.
        let same = |known: &PathBuf| known.canonicalize().ok() == path.canonicalize().ok();
        let is_known = self.programs.keys().any(same);
        self.programs.insert(path.clone(), scope.clone());
        if is_known || is_system(&path) {
            return;
        }
        let mut start = Vec::new();
        let _ = File::open(&path).and_then(|it| it.take(SCRIPT_BYTES).read_to_end(&mut start));
        let text = String::from_utf8_lossy(&start);
        let first_line = text.strip_prefix("#!").and_then(|rest| rest.lines().next());
        let interpreter = first_line.unwrap_or_default().split_whitespace();
        let interpreter: Vec<String> = interpreter.map(str::to_owned).collect();
        self.command(&interpreter, &mut scope.clone());
        let is_shell = |word: &String| among(SHELLS, last_part(word));
        if interpreter.iter().any(is_shell) || path.extension().is_some_and(|it| it == "sh") {
            let mut scope = scope.clone();
            let folder = path.parent().unwrap_or(&path).display().to_string();
            scope.env.insert("SCRIPT_FOLDER".to_owned(), folder);
            let ways = [
                "$(dirname \"$0\")",
                "$(dirname $0)",
                "`dirname $0`",
                "${0%/*}",
            ];
            let replace = |text: String, way| text.replace(way, "${SCRIPT_FOLDER}");
            // A script names many files that it keeps for itself, so only its programs count.
            let files = self.files.clone();
            self.shell(&ways.into_iter().fold(text.into_owned(), replace), scope);
            self.files = files;
        }
    }

    fn shell(&mut self, text: &str, mut scope: Scope) {
        let text = (text.replace("\\\n", "").replace('\n', "\n;"))
            .replace([';', '&', '|', '(', ')', '`'], " ; ")
            .replace('>', " > ")
            .replace('<', " < ");
        let words: Vec<String> = shlex::Shlex::new(&text).collect();
        for command in words.split(|word| word == ";") {
            let command: Vec<String> = command.iter().map(|word| scope.expand(word)).collect();
            match &command[..] {
                [cd, folder] if cd == "cd" => scope.directory.push(folder),
                [export, rest @ ..] if export == "export" => self.command(rest, &mut scope),
                [dot, file] if among(". source", dot) => {
                    self.argument(scope.directory.join(file), &scope)
                }
                [_] => self.command(&command, &mut scope),
                _ => self.command(&command, &mut scope.clone()),
            }
        }
    }
}

impl Scope {
    fn variable(&self, name: &str) -> Option<String> {
        match name {
            "PWD" => Some(self.directory.display().to_string()),
            _ => self.env.get(name).cloned().or_else(|| env::var(name).ok()),
        }
    }

    /// The executable that a shell would start.
    fn find(&self, word: &str) -> Option<PathBuf> {
        if word.contains('/') {
            return Some(self.directory.join(word)).filter(|path| is_executable(path));
        }
        let folders = self.variable("PATH").filter(|_| !among(BUILT_IN, word))?;
        let mut paths = env::split_paths(&folders).map(|it| self.directory.join(it).join(word));
        paths.find(|path| is_executable(path))
    }

    /// Fills in `$NAME` and `${NAME}`.
    fn expand(&self, word: &str) -> String {
        let mut pieces = word.split('$');
        let mut expanded = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let end = piece.find(|c: char| !c.is_alphanumeric() && c != '_');
            let braced = piece.strip_prefix('{').and_then(|it| it.split_once('}'));
            let (name, rest) = braced.unwrap_or(piece.split_at(end.unwrap_or(piece.len())));
            expanded += &self.variable(name).unwrap_or_default();
            expanded += rest;
        }
        expanded
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    #[test]
    fn a_program_is_found_however_the_command_reaches_it() {
        let folder = tempfile::tempdir().unwrap();
        let app = folder.path().join("bin/app");
        fs::create_dir(app.parent().unwrap()).unwrap();
        fs::write(&app, "").unwrap();
        fs::set_permissions(&app, fs::Permissions::from_mode(0o755)).unwrap();
        let wrapper =
            "# it's old\nhere=$(dirname \"$0\")\nsh ./bin/w.sh\nexec \"$here/app\" \"$@\"";
        fs::write(folder.path().join("bin/w.sh"), wrapper).unwrap();
        let finds = |command: &str| {
            let invocation = Invocation {
                command: shlex::split(command).unwrap(),
                directory: folder.path().to_owned(),
                ..Invocation::default()
            };
            Named::by(&invocation).programs.contains_key(&app)
        };
        for command in [
            "env A=1 PATH=bin app",
            "nice -n 5 bin/app",
            "sh -ec 'cd bin&&./app>log'",
            "sh -c 'export PATH=$PWD/bin:$PATH; echo $(timeout 5 app)'",
            r#"sh -c "sh -c 'true; ./bin/app'""#,
            "sh bin/w.sh",
        ] {
            assert!(finds(command), "{command}");
        }
        for command in [
            "sh -c 'echo > bin/app'",
            "env PATH=bin echo app",
            "sh -c '# bin/app'",
        ] {
            assert!(!finds(command), "{command}");
        }
    }
}
