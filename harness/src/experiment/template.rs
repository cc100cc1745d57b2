//! Placeholders such as `{ranks}` in an argument list.

use anyhow::{Result, bail, ensure};

/// Replaces each `{name}` of `values` in one pass, so that a value is never read as a placeholder.
/// Other braces are text.
pub(crate) fn fill(argument: &str, values: &[(&str, &str)]) -> String {
    let mut pieces = argument.split('{');
    let mut filled = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let known = piece.split_once('}').and_then(|(word, rest)| {
            let (_, value) = values.iter().find(|(name, _)| *name == word)?;
            Some([*value, rest])
        });
        filled.extend(known.unwrap_or(["{", piece]));
    }
    filled
}

pub(super) fn uses(arguments: &[String], name: &str) -> bool {
    arguments
        .iter()
        .any(|argument| argument.contains(&format!("{{{name}}}")))
}

/// Refuses an empty command, and what looks like a misspelling of one of `names`.
pub(super) fn check(key: &str, arguments: &[String], names: &[&str]) -> Result<()> {
    ensure!(
        arguments.first().is_some_and(|program| !program.is_empty()),
        "`{key}` is empty; give the program and then each argument as a string of its own"
    );
    for argument in arguments {
        ensure!(!argument.contains('\0'), "`{key}` has a NUL character");
        for (at, _) in argument.match_indices('{') {
            let rest = &argument[at + 1..];
            let word = rest.split(['{', '}']).next().unwrap_or_default();
            // `${RANK}` belongs to a shell that the user asked for.
            let shell = argument[..at].ends_with('$');
            if shell || names.contains(&word) || !rest[word.len()..].starts_with('}') {
                continue;
            }
            if let Some(meant) = nearest(word, names) {
                bail!("`{key}` has {{{word}}}, which is no placeholder; write {{{meant}}}");
            }
        }
    }
    Ok(())
}

/// The name of which `word` is most likely a misspelling.
pub(super) fn nearest<'a>(word: &str, names: &[&'a str]) -> Option<&'a str> {
    let word = word.trim().to_lowercase();
    let scored = names
        .iter()
        .map(|&name| (strsim::jaro_winkler(&word, name), name));
    let (score, name) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (score > 0.87).then_some(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_and_foreign_braces_stay_text() {
        let values = [("instance", "{out} $(x)"), ("out", "/o")];
        let filled = fill(r#"{"a":{instance}}{out}{"#, &values);
        assert_eq!(filled, r#"{"a":{out} $(x)}/o{"#);
    }

    #[test]
    fn a_misspelt_placeholder_is_refused_and_other_braces_are_not() {
        let check = |argument: &str| check("command", &[argument.to_owned()], &["ranks", "out"]);
        for misspelt in ["{rank}", "{RANKS}", "--to={output}", "{ out }"] {
            assert!(check(misspelt).is_err(), "{misspelt}");
        }
        for fine in ["{ranks}", "{{ranks}}", "${RANK}", "{print $1}", "{}", "{"] {
            assert!(check(fine).is_ok(), "{fine}");
        }
    }
}
