//! Files that are taken for tables of text, and are none.

const SIGNATURES: [(&[u8], &str); 10] = [
    (
        b"PK\x03\x04",
        "an xlsx or ods workbook, or another ZIP archive",
    ),
    (b"\xd0\xcf\x11\xe0", "an Excel xls workbook"),
    (b"PAR1", "a Parquet file"),
    (b"\x93NUMPY", "a NumPy npy file"),
    (b"\x89HDF", "an HDF5 file"),
    (b"MATLAB 5", "a MATLAB mat file"),
    (b"SQLite format", "an SQLite database or a GeoPackage"),
    (b"\0\0\x27\x0a", "a shapefile"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"%PDF", "a PDF document"),
];

/// The name of the format that a file's first bytes show, unless they could start a table.
pub fn other_format(start: &[u8]) -> Option<&'static str> {
    if let Some((_, name)) = SIGNATURES.iter().find(|it| start.starts_with(it.0)) {
        return Some(name);
    }
    let text = String::from_utf8_lossy(&start[..start.len().min(4096)]);
    let text = text.trim_start();
    let object = (text.strip_prefix('[').unwrap_or(text).trim_start()).strip_prefix('{');
    if object.is_some_and(|rest| rest.trim_start().starts_with('"')) {
        let is_geographic = text.contains("\"Feature") || text.contains("\"geometry\"");
        return Some(if is_geographic { "GeoJSON" } else { "JSON" });
    }
    let is_markup =
        ["<?xml", "<kml", "<!DOCTYPE", "<html", "<table"].map(|it| text.starts_with(it));
    is_markup.contains(&true).then_some("XML, KML or HTML")
}
