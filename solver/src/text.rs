//! The one place that turns a user's file into text.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The largest file that [`read`] accepts: about ten million points of a front.
pub const MAX_FILE_BYTES: u64 = 512 << 20;

/// Why a file could not be read as text.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TextError {
    /// The system refused.
    #[error("{}: {cause}", path.display())]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// It is larger than [`MAX_FILE_BYTES`].
    #[error("{}: the file is larger than the limit of {} MiB", path.display(), MAX_FILE_BYTES >> 20)]
    TooLarge {
        /// The file.
        path: PathBuf,
    },
    /// It is binary, or broken in the encoding that it declares.
    #[error("{}: this is not a text file, or it is cut short; save it as UTF-8 text", path.display())]
    NotText {
        /// The file.
        path: PathBuf,
    },
}

/// Reads UTF-8, UTF-16 or Windows-1252 text, without its byte-order mark and with `\n` line ends.
pub fn read(path: &Path) -> Result<String, TextError> {
    let unreadable = |cause| TextError::Unreadable {
        path: path.into(),
        cause,
    };
    let too_large = || TextError::TooLarge { path: path.into() };
    let file = File::open(path).map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() > MAX_FILE_BYTES {
        return Err(too_large());
    }
    // A pipe has no length, so the limit also applies while reading.
    let mut bytes = Vec::new();
    let length = file
        .take(MAX_FILE_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    if length as u64 > MAX_FILE_BYTES {
        return Err(too_large());
    }
    decode(bytes).ok_or_else(|| TextError::NotText { path: path.into() })
}

fn decode(bytes: Vec<u8>) -> Option<String> {
    let marked = Encoding::for_bom(&bytes).or_else(|| Some((unmarked_utf16(&bytes)?, 0)));
    let text = match marked {
        Some((encoding, mark)) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])?
            .into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| legacy(error.as_bytes())),
    };
    if text.contains('\0') {
        None
    } else if text.contains('\r') {
        Some(
            text.replace("\r\r\n", "\n")
                .replace("\r\n", "\n")
                .replace('\r', "\n"),
        )
    } else {
        Some(text)
    }
}

/// Windows-1252, unless the text is mostly UTF-8 with a few such bytes pasted into it.
fn legacy(bytes: &[u8]) -> String {
    let decode = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let (accented, stray) = bytes
        .utf8_chunks()
        .fold((0, 0), |(accented, stray), chunk| {
            (
                accented
                    + chunk
                        .valid()
                        .chars()
                        .filter(|letter| !letter.is_ascii())
                        .count(),
                stray + chunk.invalid().len(),
            )
        });
    if accented < stray {
        return decode(bytes).into_owned();
    }
    bytes
        .utf8_chunks()
        .flat_map(|chunk| [chunk.valid().into(), decode(chunk.invalid())])
        .collect()
}

/// Our formats are mostly ASCII, which in UTF-16 leaves every other byte zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(256)];
    let mostly_zero = |offset: usize| {
        4 * start
            .iter()
            .skip(offset)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
            > start.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "name = \"Süd €\"\nx = 1\n";

    #[test]
    fn every_usual_encoding_and_line_end_gives_the_same_text() {
        let marked = format!("\u{feff}{TEXT}");
        let mut saved = vec![
            marked.clone().into_bytes(),
            TEXT.replace('\n', "\r\n").into_bytes(),
            TEXT.replace('\n', "\r").into_bytes(),
            b"name = \"S\xfcd \x80\"\nx = 1\n".to_vec(),
            b"name = \"S\xc3\xbcd \x80\"\nx = 1\n".to_vec(),
        ];
        for text in [TEXT, &marked] {
            saved.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            saved.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        for bytes in saved {
            assert_eq!(decode(bytes).as_deref(), Some(TEXT));
        }
    }

    #[test]
    fn binary_and_cut_files_are_not_text() {
        assert_eq!(
            decode(b"PK\x03\x04\x14\0\0\0\x08\0spreadsheet".to_vec()),
            None
        );
        assert_eq!(decode(b"\xff\xfea\0b".to_vec()), None);
    }

    #[test]
    fn a_file_over_the_limit_is_refused_unread() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len(MAX_FILE_BYTES + 1).unwrap();
        assert!(matches!(read(file.path()), Err(TextError::TooLarge { .. })));
    }
}
