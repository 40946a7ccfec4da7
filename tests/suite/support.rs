//! What several test files share.

use rand::{RngExt, SeedableRng};
use spinodal::{EbN0, EnergyLaw, Load, Receiver, Theory};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

pub fn rng(seed: u64) -> Rng {
    Rng::seed_from_u64(seed)
}

pub fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

/// A CSV row by column name.
#[derive(Debug, Clone, PartialEq)]
pub struct Row(HashMap<String, String>);

impl Row {
    pub fn text(&self, column: &str) -> &str {
        self.0.get(column).unwrap_or_else(|| panic!("no column {column} in {self:?}"))
    }

    pub fn number(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap_or_else(|_| panic!("{column} is no number in {self:?}"))
    }
}

pub fn rows(csv: &str) -> Vec<Row> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(|row| Row(row.unwrap())).collect()
}

/// A table of tests/data/reference, whose README names the source of each.
pub fn reference(name: &str) -> Vec<Row> {
    let table = rows(&std::fs::read_to_string(data("reference").join(name)).unwrap());
    assert!(!table.is_empty());
    table
}

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, relative: f64) {
    assert!(
        actual == expected || (actual - expected).abs() <= relative * expected.abs(),
        "{actual:e} is not within {relative:e} of {expected:e}"
    );
}

#[track_caller]
pub fn assert_refused<T: std::fmt::Debug>(result: spinodal::Result<T>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause), "'{message}' does not say '{cause}'");
}

pub fn db(db: f64) -> EbN0 {
    EbN0::from_db(db).unwrap()
}

pub fn load(load: f64) -> Load {
    Load::new(load).unwrap()
}

pub fn theory(receiver: Receiver, law: &str) -> Theory {
    Theory::new(receiver, law.parse().unwrap())
}

pub fn lml(law: &str) -> Theory {
    theory(Receiver::Lml, law)
}

/// The normal tail from a library other than the one that the crate uses for it. Good to 1e-10.
pub fn q(x: f64) -> f64 {
    0.5 * statrs::function::erf::erfc(x / 2f64.sqrt())
}

/// One to five classes, up to 50 dB apart.
pub fn random_classes(rng: &mut Rng) -> EnergyLaw {
    let count = rng.random_range(1..=5);
    let class = |_| (rng.random_range(0.05..1.0), 10f64.powf(rng.random_range(-5.0..0.0)));
    EnergyLaw::from_classes((0..count).map(class)).unwrap()
}

pub fn random_law(rng: &mut Rng) -> EnergyLaw {
    let text = match rng.random_range(0..6) {
        0 => format!("nakagami:{}", rng.random_range(0.5..20.0)),
        1 => format!("lognormal:{}dB", rng.random_range(0.1..20.0)),
        2 => format!("uniform:{}dB", rng.random_range(0.1..60.0)),
        _ => return random_classes(rng),
    };
    text.parse().unwrap()
}
