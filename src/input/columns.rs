//! Which column of a BER curve holds what.

use super::sheet::{Cell, Sheet, quoted};
use crate::Result;

named_enum! {
    pub(super) enum Role("column") {
        EbN0 = "ebn0" | "ebn0_db",
        EsN0 = "esn0",
        Snr = "snr",
        Ber = "ber",
        Log10Ber = "log10_ber",
        Low = "ber_low",
        High = "ber_high",
        Errors = "errors",
        TotalBits = "total_bits",
        Bits = "bits",
        FrameBits = "frame_bits",
        Frames = "frames",
        Load = "load",
        Label = "label",
        Detector = "detector",
        Energy = "energy",
        Stable = "stable",
        Note = "note",
        Ensemble = "ensemble",
        Branch = "branch",
    }
}

const SPELLINGS: [(Role, &str); 20] = [
    (Role::EbN0, "ebn0 ebno ebovern0 eboverno ebn0range ebnorange ebn0vec ebnovec snrperbit"),
    (Role::EsN0, "esn0 esno esovern0"),
    (Role::Snr, "snr snrs snrrange snrvec signaltonoiseratio sn 1sigma2 1σ²"),
    (Role::Ber, "ber bers biterrorrate biterrorratio biterrorprobability errorrate bep pb pe bitfehlerrate teb"),
    (Role::Log10Ber, "log10ber"),
    (Role::Low, "berlow berlower"),
    (Role::High, "berhigh berupper"),
    (
        Role::Errors,
        "errors error biterrors biterror be nerrors numerrors nerr nerrs numerr numerrs errs errorcount nbiterrors numbiterrors totalerrors numberoferrors",
    ),
    (
        Role::TotalBits,
        "totalbits bitstotal bitssent sentbits transmittedbits bitstransmitted simulatedbits bitssimulated",
    ),
    (Role::Bits, "bits nbits numbits bitcount numberofbits"),
    (Role::FrameBits, "framebits bitsperframe framesize framelength"),
    (Role::Frames, "frames fra nframes numframes"),
    (Role::Load, "load alpha α channelload systemload"),
    (Role::Label, "label name curve series legend"),
    (Role::Detector, "detector"),
    (Role::Energy, "energy"),
    (Role::Stable, "stable"),
    (Role::Note, "note"),
    (Role::Ensemble, "ensemble"),
    (Role::Branch, "branch"),
];

/// A column's name without case, punctuation or unit.
pub(super) struct Name {
    pub stem: String,
    pub decibels: bool,
    pub linear: bool,
    pub percent: bool,
    words: Vec<String>,
}

impl Name {
    pub fn new(text: &str) -> Self {
        let lower = text[..text.floor_char_boundary(200)].to_lowercase().replace('₀', "0");
        let words: Vec<String> =
            lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_owned).collect();
        let mut stem = words.concat();
        let mut strip = |units: &[&str]| {
            let length = units.iter().find_map(|unit| stem.strip_suffix(unit)).map(str::len);
            length.inspect(|&length| stem.truncate(length)).is_some()
        };
        let (decibels, linear, percent) =
            (strip(&["indb", "db"]), strip(&["linear", "lin"]), strip(&["inpercent", "percent", "pct"]));
        // The sign in "lower 95%" is a confidence level, not a unit.
        let is_unit = |(at, _): (usize, &str)| !lower[..at].trim_end().ends_with(|c: char| c.is_ascii_digit());
        Self { stem, decibels, linear, percent: percent || lower.match_indices('%').any(is_unit), words }
    }

    fn role(&self) -> Option<Role> {
        SPELLINGS
            .iter()
            .find(|(_, spellings)| spellings.split(' ').any(|spelling| spelling == self.stem))
            .map(|entry| entry.0)
    }

    /// Such as `BER`, `BER (MMSE)` or `simBER`.
    pub fn mentions_ber(&self) -> bool {
        let edge = |word: &String| {
            word == "ber" || ["simber", "bersim", "simulatedber", "bersimulated"].contains(&word.as_str())
        };
        self.words.iter().any(edge) && !self.stem.contains("log")
    }
}

pub(super) fn is_name(text: &str) -> bool {
    let name = Name::new(text);
    name.role().is_some() || name.mentions_ber()
}

pub(super) struct Columns(Vec<(Role, usize)>);

impl Columns {
    pub fn get(&self, role: Role) -> Option<usize> {
        self.0.iter().find(|entry| entry.0 == role).map(|entry| entry.1)
    }

    /// `given` is the text of `--columns`: roles in the order of the columns, or `role=name` for some.
    pub fn find(sheet: &Sheet, given: Option<&str>, notes: &mut Vec<String>) -> Result<Self> {
        let names = sheet.names.as_deref().unwrap_or_default();
        let mut columns = Self(Vec::new());
        for (position, item) in given.into_iter().flat_map(|given| given.split(',')).map(str::trim).enumerate() {
            match item.split_once('=') {
                _ if ["", "-", "_", "skip"].contains(&item) => {}
                None => columns.0.push((item.parse()?, position)),
                Some((role, name)) => {
                    let named = names.iter().position(|other| other.eq_ignore_ascii_case(name.trim()));
                    let column = named.or_else(|| name.trim().parse::<usize>().ok()?.checked_sub(1));
                    columns.0.push((
                        role.parse()?,
                        column.ok_or_else(|| input_error!("it has no column {}", quoted(name)))?,
                    ));
                }
            }
        }
        if names.is_empty() {
            return if given.is_some() { Ok(columns) } else { Self::by_position(sheet, notes) };
        }
        if given.is_some_and(|given| !given.contains('=')) {
            return Ok(columns);
        }
        let chosen = columns.0.clone();
        let free = || names.iter().enumerate().filter(|(column, _)| chosen.iter().all(|entry| entry.1 != *column));
        for (column, name) in free() {
            let Some(role) = Name::new(name).role().filter(|role| chosen.iter().all(|entry| entry.0 != *role)) else {
                continue;
            };
            if let Some(first) = columns.get(role) {
                bail!(
                    "both {} and {} could be the {role} column; choose with --columns {role}={}",
                    quoted(&names[first]),
                    quoted(name),
                    first + 1
                );
            }
            columns.0.push((role, column));
        }
        let rivals: Vec<_> =
            free().filter(|(_, name)| Name::new(name).role().is_none() && Name::new(name).mentions_ber()).collect();
        if let Some((taken, (column, name))) = columns.get(Role::Ber).zip(rivals.first())
            && let Some(taken) = free().find(|entry| entry.0 == taken)
        {
            let (taken, name) = (quoted(taken.1), quoted(name));
            notes.push(format!("{taken} was taken as the BER; --columns ber={} takes {name} instead", column + 1));
        } else if columns.get(Role::Ber).is_none() && columns.get(Role::Errors).is_none() {
            match rivals[..] {
                [] => {}
                [(column, name)] => {
                    notes.push(format!("the column {} was taken as the BER", quoted(name)));
                    columns.0.push((Role::Ber, column));
                }
                [(column, first), (_, second), ..] => {
                    bail!(
                        "both {} and {} could be the BER; choose with --columns ber={}",
                        quoted(first),
                        quoted(second),
                        column + 1
                    )
                }
            }
        }
        Ok(columns)
    }

    fn by_position(sheet: &Sheet, notes: &mut Vec<String>) -> Result<Self> {
        let span = sheet.rectangle()?;
        let whole = |column: usize| {
            (0..sheet.rows()).all(|row| matches!(sheet.cell(row, column), Cell::Number(value) if value.fract() == 0.0))
        };
        let (roles, text) = match span.len() {
            2 => (vec![Role::EbN0, Role::Ber], "column 2 as the BER"),
            3 if whole(span.start + 1) && whole(span.start + 2) => {
                (vec![Role::EbN0, Role::Errors, Role::TotalBits], "column 2 as errors and column 3 as bits")
            }
            count => bail!(
                "it has {count} columns and no header; name them in order with --columns, as in --columns ebn0,ber,-, or transpose it if its rows are the vectors"
            ),
        };
        notes.push(format!(
            "there is no header, so column 1 was taken as the SNR (Eb/N0 in dB, unless --snr is given), and {text}"
        ));
        Ok(Self(roles.into_iter().zip(span).collect()))
    }
}
