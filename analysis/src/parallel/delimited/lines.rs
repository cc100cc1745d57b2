//! From text to lines, and from a line to its fields.

/// What stands between two fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Separator {
    Semicolon,
    Tab,
    /// Any run of spaces and tabs.
    Blanks,
    Comma,
    Bar,
}

impl Separator {
    /// In order of preference, where two explain a file equally well.
    pub const ALL: [Self; 5] = [
        Self::Semicolon,
        Self::Tab,
        Self::Blanks,
        Self::Comma,
        Self::Bar,
    ];

    /// The separator as a character.
    pub fn letter(self) -> char {
        match self {
            Self::Semicolon => ';',
            Self::Tab => '\t',
            Self::Blanks => ' ',
            Self::Comma => ',',
            Self::Bar => '|',
        }
    }

    fn is(self, byte: u8) -> bool {
        char::from(byte) == self.letter() || (self == Self::Blanks && byte == b'\t')
    }
}

/// What a line holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Kind {
    Blank,
    /// It starts with `#`, `%` or `//`.
    Remark,
    Row,
}

/// A line, or several if a quoted field holds line ends.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    /// The number of its first line, from 1.
    pub number: usize,
    /// What it holds.
    pub kind: Kind,
    /// Its first line.
    pub text: &'a str,
    /// Whether a field opens a quotation that nothing closes. The mark is then part of the field.
    pub unclosed: bool,
}

/// The lines of a text, whichever system ended them. Nothing is copied.
pub struct Lines<'a> {
    rest: &'a str,
    separator: Separator,
    line_end: char,
    read: usize,
}

impl<'a> Lines<'a> {
    /// Starts at the first line of `text`.
    pub fn new(text: &'a str, separator: Separator) -> Self {
        let rest = text
            .trim_start_matches('\u{feff}')
            .trim_end_matches('\u{1a}');
        let has_feeds = rest.trim_end().contains('\n') || !rest.contains('\r');
        Self {
            rest,
            separator,
            line_end: if has_feeds { '\n' } else { '\r' },
            read: 0,
        }
    }

    /// The next line. `fields` become its own, without their quotes and surrounding spaces.
    pub fn next_into(&mut self, fields: &mut Vec<&'a str>) -> Option<Line<'a>> {
        if self.rest.is_empty() {
            return None;
        }
        fields.clear();
        self.read += 1;
        let end = self.end_after(0);
        let text = &self.rest[..end];
        let mut line = Line {
            number: self.read,
            kind: kind(text),
            text,
            unclosed: false,
        };
        let end = self.split(&mut line, fields).unwrap_or(end);
        self.rest = self.rest.get(end + 1..).unwrap_or_default();
        Some(line)
    }

    /// How many lines have been read.
    pub(super) fn read(&self) -> usize {
        self.read
    }

    fn end_after(&self, at: usize) -> usize {
        let length = self.rest[at..].find(self.line_end);
        length.map_or(self.rest.len(), |length| at + length)
    }

    /// Returns where the row ends, if a quotation carries it beyond its first line.
    fn split(&mut self, line: &mut Line, fields: &mut Vec<&'a str>) -> Option<usize> {
        let (all, separator) = (self.rest, self.separator);
        let is_padding =
            |byte: &u8| *byte == b' ' || (*byte == b'\t' && separator != Separator::Tab);
        let (mut at, mut end) = inside_brackets(line.text).unwrap_or((0, line.text.len()));
        let mut extended = None;
        loop {
            at += all[at..end].bytes().take_while(is_padding).count();
            let mut closing = at;
            if all[at..end].starts_with('"') {
                match closing_quote(all, at) {
                    Some(found) if found < end => closing = found,
                    Some(found) if line.kind == Kind::Row && self.ends_field(found + 1) => {
                        self.read += all[end..found].matches(self.line_end).count();
                        (closing, end) = (found, self.end_after(found));
                        extended = Some(end);
                    }
                    _ => line.unclosed = true,
                }
            }
            let length = all[closing..end].bytes().position(|it| separator.is(it));
            let field = trimmed(&all[at..length.map_or(end, |length| closing + length)]);
            if closing > at && field.len() == closing - at + 1 {
                fields.push(trimmed(&field[1..field.len() - 1]));
            } else if !field.is_empty() || separator != Separator::Blanks {
                fields.push(field);
            }
            match length {
                Some(length) => at = closing + length + 1,
                None => return extended,
            }
        }
    }

    fn ends_field(&self, at: usize) -> bool {
        let next = self.rest[at..].bytes().find(|&byte| byte != b' ');
        next.is_none_or(|byte| self.separator.is(byte) || matches!(byte, b'\r' | b'\n'))
    }
}

fn kind(line: &str) -> Kind {
    match line.trim_start().as_bytes() {
        [] => Kind::Blank,
        [b'#', rest @ ..] if is_spreadsheet_error(rest) => Kind::Row,
        [b'#' | b'%', ..] | [b'/', b'/', ..] => Kind::Remark,
        _ => Kind::Row,
    }
}

/// Taking `#DIV/0!` in a first column for a remark would lose its row without a word.
fn is_spreadsheet_error(after_sign: &[u8]) -> bool {
    let length = after_sign
        .iter()
        .take_while(|byte| matches!(byte, b'A'..=b'Z' | b'/' | b'0'))
        .count();
    let (code, rest) = after_sign.split_at(length);
    code == b"N/A" || (length > 0 && matches!(rest.first(), Some(b'!' | b'?')))
}

/// Where the numbers stand in a row of a printed array, such as `[[1. 4.]` or `[2.0, 2.0],`.
fn inside_brackets(line: &str) -> Option<(usize, usize)> {
    let rest = line.trim_start().strip_prefix('[')?.trim_start_matches('[');
    let inside = (rest.trim_end().trim_end_matches(',').strip_suffix(']')?).trim_end_matches(']');
    let start = line.len() - rest.len();
    (!inside.contains(['[', ']', '"'])).then_some((start, start + inside.len()))
}

/// Where the quotation that opens at `at` closes. A doubled quote stands for itself.
fn closing_quote(text: &str, mut at: usize) -> Option<usize> {
    loop {
        at += 1 + text[at + 1..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        at += 1;
    }
}

fn trimmed(field: &str) -> &str {
    field.trim_matches(|it: char| {
        it.is_whitespace() || matches!(it, '\u{1a}' | '\u{200b}' | '\u{feff}')
    })
}

/// A field as text, with its doubled quotes single again.
pub fn unescaped(field: &str) -> String {
    field.replace("\"\"", "\"")
}

/// The fields up to the last that holds something. Spreadsheets pad rows with empty ones.
pub fn filled<'a, 'b>(fields: &'a [&'b str]) -> &'a [&'b str] {
    let last = fields.iter().rposition(|field| !field.is_empty());
    &fields[..last.map_or(0, |last| last + 1)]
}
