//! Headings and labels, however they are spelt.

/// The most characters of a cell that a message shows.
const EXCERPT: usize = 40;

/// The words of a heading or a value, in lower case, however they are joined.
pub fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for letter in text.chars() {
        if after_lower && letter.is_uppercase() {
            spaced.push(' ');
        }
        after_lower = letter.is_lowercase();
        spaced.extend(letter.to_lowercase());
    }
    let words = spaced.split(|letter: char| !letter.is_alphanumeric());
    words
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

/// Whether two names differ only in case, spaces and punctuation.
pub fn same(a: &str, b: &str) -> bool {
    let letters = |text| {
        let kept = str::chars(text).filter(|letter| letter.is_alphanumeric());
        kept.flat_map(char::to_lowercase)
    };
    letters(a).eq(letters(b))
}

/// As much of a user's text as fits a message. Print it with `{:?}`, to keep it on one line.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(EXCERPT) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
