//! The command `generate`.

use crate::{Error, franchise};

/// The arguments of `generate`, to be flattened into a clap command.
#[derive(Clone, Debug, clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct GenerateArgs {
    /// The number of demand points
    #[arg(long, value_name = "Q")]
    demand: usize,
    /// The number of existing facilities
    #[arg(long, value_name = "R")]
    facilities: usize,
    /// How many of those belong to the franchise
    #[arg(long, value_name = "K")]
    own: usize,
    /// The seed; with 1, the paper's ten settings give the built-in instances
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
}

/// The text of a random instance's file.
pub fn generate(arguments: &GenerateArgs) -> Result<String, Error> {
    let GenerateArgs {
        demand,
        facilities,
        own,
        seed,
    } = *arguments;
    let instance = franchise::generate(demand, facilities, own, seed);
    instance
        .map(|instance| instance.to_toml())
        .map_err(|cause| Error::Settings(cause.to_string()))
}
