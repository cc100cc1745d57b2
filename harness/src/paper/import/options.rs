//! The options of `femoea import`.

use femoea_analysis::parallel::delimited::Decimal;

use super::columns::ColumnNames;
use super::place::Coordinates;
use crate::optimiser::table_file;

/// How to read the two files.
#[derive(clap::Args, Default)]
pub(crate) struct Options {
    /// Your chain, as the stores file spells it; repeat it for each of your banners
    #[arg(long, value_name = "CHAIN", required = true)]
    pub(super) own: Vec<String>,
    /// Your chain has no store here yet
    #[arg(long)]
    pub(super) new_chain: bool,
    /// The instance's name [default: the demand file's]
    #[arg(long)]
    pub(super) name: Option<String>,
    /// A status that means a store is trading; repeat for several [default: existing, open, ...]
    #[arg(long, value_name = "STATUS")]
    pub(super) existing: Vec<String>,
    /// What the coordinates are [default: by the columns' names]
    #[arg(long)]
    pub(super) coordinates: Option<Coordinates>,
    /// The decimal mark, for files in which 1,234 or 1.234 could be either
    #[arg(long, value_parser = table_file::decimal_mark())]
    pub(super) decimal: Option<Decimal>,
    /// What stands for no data, such as -1; repeat for several. A row without its demand or its
    /// position is left out, and a store without its size gets the median
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    pub(super) missing: Vec<String>,
    /// The size that a text in the size column stands for, as in "small=250"; repeat for each
    #[arg(long, value_name = "TEXT=NUMBER", value_parser = size)]
    pub(super) size: Vec<(String, f64)>,
    /// Count all stores the same, whatever their size column says
    #[arg(long, conflicts_with_all = ["size", "quality_column"])]
    pub(super) equal_sizes: bool,
    /// Let places that lie far from the others widen the region
    #[arg(long)]
    pub(super) keep_far: bool,
    #[command(flatten)]
    pub(super) columns: ColumnNames,
}

fn size(text: &str) -> Result<(String, f64), &'static str> {
    let pair = text.rsplit_once('=').and_then(|(name, number)| {
        let number: f64 = number.trim().parse().ok()?;
        (number > 0.0 && number.is_finite()).then(|| (name.trim().to_owned(), number))
    });
    pair.ok_or("give a text and a positive number, as in \"under 280 m2=200\"")
}
