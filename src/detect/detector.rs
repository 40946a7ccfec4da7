//! The detectors by name.

use crate::{Error, Groups, Receiver, Result};

const FORMS: &str = "slas, slas-random, plas, gplas:GROUPS, las:SETS, wslas[:SIZE], ehe, fmd, lmlas:J, gml, mf, zf, mmse, amp or single-bit";
const MOST_GML_BITS: usize = 256;
const MOST_LMLAS_BITS: usize = 4096;
const MOST_NEIGHBOURS: f64 = 1e8;

/// A rule that decides the bits of one received vector. It parses from the text that `--detector` takes.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detector {
    /// `slas`: one bit a step, in cyclic order (Eq. 22).
    #[default]
    Slas,
    /// `slas-random`: one bit a step, each sweep in a new random order.
    RandomSlas,
    /// `plas`: all bits in every step (Eq. 23).
    Plas,
    /// `gplas:GROUPS`: the groups of a partition in turn (Eq. 24).
    Gplas(Groups),
    /// `las:SETS`: any periodic schedule, whose sets may overlap (Eqs. 20 and 21).
    Las(Groups),
    /// `wslas:SIZE`: a sweep for each of the group sizes SIZE, SIZE/2, …, and then SLAS. The default is √N.
    Wslas(Option<usize>),
    /// `ehe`: of the bits that meet the flip condition, the one with the largest |g_k|/A_k.
    Ehe,
    /// `fmd`: the flip that gains the most likelihood.
    Fmd,
    /// `lmlas:J`: ascent to a vector that no change of up to J bits improves (Eq. 7).
    Lmlas(usize),
    /// `gml`: the most likely vector, by sphere decoding. It takes up to 256 bits.
    Gml,
    /// `mf`: the signs of the matched filter's outputs.
    MatchedFilter,
    /// `zf`: the decorrelator, below load 1. It is the pseudo-inverse where R is singular.
    Decorrelator,
    /// `mmse`: the linear MMSE detector.
    Mmse,
    /// `amp`: approximate message passing with the posterior mean.
    Amp,
    /// `single-bit`: each bit decided with all others known. Only a simulation can do that.
    SingleBit,
}

named_enum! {
    /// The vector b(0) that a search starts from.
    #[derive(Default)]
    pub enum Start("start") {
        /// Independent random bits.
        #[default]
        Random = "random",
        /// The matched filter's decision.
        Matched = "matched" | "mf",
        /// The decorrelator's decision.
        Decorrelator = "zf" | "decorrelator",
        /// The linear MMSE detector's decision.
        Mmse = "mmse",
        /// The bits that were sent, which shows the good solution where there are several.
        Sent = "sent",
    }
}

impl Detector {
    /// The large-system theory that this detector is compared with, if there is one.
    pub fn receiver(&self) -> Option<Receiver> {
        Some(match self {
            Self::Plas | Self::Gplas(_) | Self::Las(_) => return None,
            Self::Slas | Self::RandomSlas | Self::Wslas(_) | Self::Ehe | Self::Fmd | Self::Lmlas(_) => Receiver::Lml,
            Self::Gml => Receiver::Gml,
            Self::MatchedFilter => Receiver::MatchedFilter,
            Self::Decorrelator => Receiver::Decorrelator,
            Self::Mmse => Receiver::Mmse,
            Self::Amp => Receiver::IndividuallyOptimal,
            Self::SingleBit => Receiver::SingleBit,
        })
    }

    /// Whether it climbs from a start, so that the start and restarts matter.
    pub(crate) fn climbs(&self) -> bool {
        !matches!(self, Self::Gml | Self::MatchedFilter | Self::Decorrelator | Self::Mmse | Self::Amp | Self::SingleBit)
    }

    pub(crate) fn check(&self, start: Start, bits: usize, dimensions: usize) -> Result<()> {
        ensure!(
            bits < dimensions || bits == 1 || (*self != Self::Decorrelator && start != Start::Decorrelator),
            "the decorrelator has no answer for {bits} bits in {dimensions} dimensions: from load 1 up it cannot null \
             the interference. Use a lower load, or mmse"
        );
        match self {
            Self::Gplas(groups) | Self::Las(groups) => drop(groups.sets(bits, matches!(self, Self::Gplas(_)))?),
            Self::Wslas(Some(0)) | Self::Lmlas(0) => bail!("the size in '{self}' must be at least 1"),
            Self::Gml if bits > MOST_GML_BITS => {
                bail!("gml takes at most {MOST_GML_BITS} bits, not {bits}; try lmlas:2")
            }
            Self::Lmlas(size) => {
                ensure!(bits <= MOST_LMLAS_BITS, "lmlas takes at most {MOST_LMLAS_BITS} bits, not {bits}");
                let choices =
                    (1..=bits.min(*size)).map(|j| statrs::function::factorial::binomial(bits as u64, j as u64));
                ensure!(
                    choices.sum::<f64>() <= MOST_NEIGHBOURS,
                    "{self} on {bits} bits has more than the limit of 1e8 neighbours; use a smaller J or fewer bits"
                );
            }
            _ => {}
        }
        Ok(())
    }
}

impl std::str::FromStr for Detector {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let lower = text.trim().to_ascii_lowercase();
        let size = |size: &str| match size.trim().parse() {
            Ok(size @ 1..) => Ok(size),
            _ => bail!("the size in '{text}' must be a whole number from 1"),
        };
        Ok(match lower.split_once(':').map_or((lower.as_str(), None), |(name, rest)| (name, Some(rest))) {
            ("slas" | "lml" | "lml1", None) => Self::Slas,
            ("slas-random", None) => Self::RandomSlas,
            ("plas", None) => Self::Plas,
            ("gplas", Some(groups)) => Self::Gplas(groups.parse()?),
            ("las", Some(sets)) => Self::Las(sets.parse()?),
            ("wslas", first) => Self::Wslas(first.map(size).transpose()?),
            ("ehe", None) => Self::Ehe,
            ("fmd", None) => Self::Fmd,
            ("lmlas", Some(neighbourhood)) => Self::Lmlas(size(neighbourhood)?),
            ("gml", None) => Self::Gml,
            ("mf" | "matched", None) => Self::MatchedFilter,
            ("zf" | "decorrelator", None) => Self::Decorrelator,
            ("mmse", None) => Self::Mmse,
            ("amp", None) => Self::Amp,
            ("single-bit", None) => Self::SingleBit,
            ("io", None) => bail!("io cannot be simulated exactly; amp reaches its worst stable solution"),
            _ => bail!("unknown detector '{text}'; use {FORMS}"),
        })
    }
}

impl std::fmt::Display for Detector {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Gplas(groups) => return write!(f, "gplas:{groups}"),
            Self::Las(sets) => return write!(f, "las:{sets}"),
            Self::Wslas(Some(size)) => return write!(f, "wslas:{size}"),
            Self::Lmlas(size) => return write!(f, "lmlas:{size}"),
            Self::Slas => "slas",
            Self::RandomSlas => "slas-random",
            Self::Plas => "plas",
            Self::Wslas(None) => "wslas",
            Self::Ehe => "ehe",
            Self::Fmd => "fmd",
            Self::Gml => "gml",
            Self::MatchedFilter => "mf",
            Self::Decorrelator => "zf",
            Self::Mmse => "mmse",
            Self::Amp => "amp",
            Self::SingleBit => "single-bit",
        })
    }
}

serde_as_text!(Detector);
