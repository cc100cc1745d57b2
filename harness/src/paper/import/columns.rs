//! The usual names of columns, and the options that override them.

use femoea_analysis::parallel::delimited::words;

/// Words of a heading that rule out an amount of any kind.
const LABELS: &str = "code id no nr number name type zip";
/// Words of a figure about the demand that is not the demand itself.
const RATIOS: &str = "density share pct percent rate ratio growth change rank capita mean median";
/// Words of a size or an area that is not the store's.
const OTHER_SIZES: &str = "catchment trade market parking lot plot household population postal";

/// What a column is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    X,
    Y,
    Longitude,
    Latitude,
    Weight,
    Chain,
    Quality,
    Status,
    Name,
}

impl Role {
    pub(super) const ALL: [Self; 9] = [
        Self::X,
        Self::Y,
        Self::Longitude,
        Self::Latitude,
        Self::Weight,
        Self::Chain,
        Self::Quality,
        Self::Status,
        Self::Name,
    ];

    /// Words that mark such a column. Those of an earlier group win over those of a later one.
    fn words(self) -> &'static [&'static str] {
        match self {
            Self::X => &["x xcoord easting rechtswert", "east"],
            Self::Y => &["y ycoord northing hochwert", "north"],
            Self::Longitude => &["longitude lon lng", "long"],
            Self::Latitude => &["latitude lat"],
            Self::Weight => &[
                "weight demand",
                "buying purchasing spending",
                "population pop totalpop totpop residents inhabitants people einwohner",
                "households customers",
            ],
            Self::Chain => &[
                "chain",
                "brand banner retailer kette",
                "operator company owner",
                "name",
            ],
            Self::Quality => &[
                "quality attractiveness attraction",
                "size area floorspace salesarea m2 m² sqm sqft gla nla verkaufsfläche \
                 verkaufsflaeche vkf",
            ],
            Self::Status => &["status"],
            Self::Name => &["name label", "district"],
        }
    }

    /// For messages: what the column holds, and the option that names it.
    pub(super) fn description(self) -> (&'static str, &'static str) {
        match self {
            Self::X | Self::Longitude => ("x or longitude", "--x-column"),
            Self::Y | Self::Latitude => ("y or latitude", "--y-column"),
            Self::Weight => ("the demand", "--weight-column"),
            Self::Chain => ("the chain", "--chain-column"),
            Self::Quality => ("the stores' size", "--quality-column"),
            Self::Status => ("the status", "--status-column"),
            Self::Name => ("the name", "--name-column"),
        }
    }

    /// Whether the column holds amounts, of which a file often has several.
    pub(super) fn is_amount(self) -> bool {
        matches!(self, Self::Weight | Self::Quality)
    }

    /// How well a heading fits, with the best fit least; `None` if it does not fit.
    pub(super) fn fit(self, heading: &str) -> Option<(usize, bool)> {
        let words = words(heading);
        let mut forms = words.clone();
        if self.is_amount() {
            // As in `POP2020` and `sq ft`.
            let stem = |word: &String| word.trim_end_matches(char::is_numeric).to_owned();
            forms.extend(
                words
                    .iter()
                    .map(stem)
                    .chain(words.windows(2).map(<[_]>::concat)),
            );
        }
        let has = |list: &str| {
            list.split(' ')
                .any(|usual| forms.iter().any(|it| it == usual))
        };
        let group = self.words().iter().position(|group| has(group))?;
        match self {
            Self::Weight if has("code id") => None,
            Self::Quality if has(LABELS) || has(OTHER_SIZES) => None,
            Self::Weight if has(RATIOS) => Some((self.words().len(), false)),
            // `population` is no likelier to be the demand than `total_population` is.
            _ => Some((group, words.len() > 1 && !self.is_amount())),
        }
    }
}

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Columns, where their names are not the usual ones")]
pub(super) struct ColumnNames {
    /// x, easting or longitude; give it twice if the files differ
    #[arg(long, value_name = "NAME")]
    pub(super) x_column: Vec<String>,
    /// y, northing or latitude; give it twice if the files differ
    #[arg(long, value_name = "NAME")]
    pub(super) y_column: Vec<String>,
    /// The demand: population, buying power, ...
    #[arg(long, value_name = "NAME")]
    pub(super) weight_column: Option<String>,
    /// A store's chain
    #[arg(long, value_name = "NAME")]
    chain_column: Option<String>,
    /// A store's attractiveness, such as its sales area
    #[arg(long, value_name = "NAME")]
    pub(super) quality_column: Option<String>,
    /// Whether a store exists, is planned or has closed
    #[arg(long, value_name = "NAME")]
    status_column: Option<String>,
    /// A demand point's name, for the map
    #[arg(long, value_name = "NAME")]
    name_column: Option<String>,
}

impl ColumnNames {
    /// The names that the user gave for a role.
    pub(super) fn given(&self, role: Role) -> &[String] {
        let single = match role {
            Role::X | Role::Longitude => return &self.x_column,
            Role::Y | Role::Latitude => return &self.y_column,
            Role::Weight => &self.weight_column,
            Role::Chain => &self.chain_column,
            Role::Quality => &self.quality_column,
            Role::Status => &self.status_column,
            Role::Name => &self.name_column,
        };
        single.as_slice()
    }
}
