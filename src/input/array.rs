//! The numeric arrays of binary files.

use super::sheet::{Cell, MOST_CELLS, Sheet, quoted};
use crate::Result;

pub(super) struct Array {
    pub rows: usize,
    pub columns: usize,
    pub column_major: bool,
    pub real: Vec<f64>,
    pub imaginary: Option<Vec<f64>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Signed,
    Unsigned,
    Float,
}

/// Numbers of `size` bytes each.
pub(super) fn numbers(bytes: &[u8], kind: Kind, size: usize, big_endian: bool) -> Result<Vec<f64>> {
    ensure!(
        matches!((kind, size), (Kind::Float, 4 | 8) | (Kind::Signed | Kind::Unsigned, 1 | 2 | 4 | 8)),
        "numbers of {size} bytes are not read; save them as doubles"
    );
    ensure!(bytes.len() / size <= 2 * MOST_CELLS, "it has more than the limit of 2^25 cells");
    let number = |bytes: &[u8]| {
        let push = |word: u64, byte: &u8| word << 8 | u64::from(*byte);
        let word = if big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) };
        match (kind, 64 - 8 * size) {
            (Kind::Float, 0) => f64::from_bits(word),
            (Kind::Float, _) => f32::from_bits(word as u32).into(),
            (Kind::Unsigned, _) => word as f64,
            (Kind::Signed, unused) => ((word << unused) as i64 >> unused) as f64,
        }
    };
    Ok(bytes.chunks_exact(size).map(number).collect())
}

impl Array {
    /// (rows, columns) of a shape with at most two axes longer than 1.
    pub fn plane(shape: &[u64]) -> Result<(usize, usize)> {
        let size = shape.iter().fold(1u64, |size, &length| size.saturating_mul(length.max(1)));
        ensure!(size <= MOST_CELLS as u64, "it has more than the limit of 2^25 cells");
        ensure!(
            shape.iter().skip(2).all(|&length| length == 1),
            "it has {} axes, and must be a vector or a matrix",
            shape.len()
        );
        Ok((shape.first().map_or(1, |&rows| rows as usize), shape.get(1).map_or(1, |&columns| columns as usize)))
    }

    pub fn check(self) -> Result<Self> {
        let whole = |part: &Vec<f64>| part.len() == self.rows * self.columns;
        ensure!(
            whole(&self.real) && self.imaginary.iter().all(whole),
            "it is cut short or damaged: its data do not fill its shape"
        );
        Ok(self)
    }

    fn cell(&self, index: usize) -> Cell {
        self.imaginary
            .as_ref()
            .map_or(Cell::Number(self.real[index]), |parts| Cell::Complex(self.real[index], parts[index]))
    }

    pub fn into_sheet(self) -> Result<Sheet> {
        let mut sheet = Sheet::default();
        for i in 0..self.rows.min(self.real.len()) {
            let index = |j| if self.column_major { j * self.rows + i } else { i * self.columns + j };
            sheet.push_row(None, (0..self.columns).map(|j| self.cell(index(j))))?;
        }
        Ok(sheet)
    }
}

/// Named columns of one length. A single value goes into every row.
pub(super) fn side_by_side(columns: Vec<(String, Vec<Cell>)>) -> Result<Sheet> {
    let mut sheet = Sheet::default();
    let Some((longest, rows)) = columns.iter().map(|column| (&column.0, column.1.len())).max_by_key(|column| column.1)
    else {
        return Ok(sheet);
    };
    if let Some((name, cells)) = columns.iter().find(|column| column.1.len() != rows && column.1.len() != 1) {
        bail!(
            "{} has {} values and {} has {rows}; name the ones to use with --columns, as in ebn0=x,ber=y",
            quoted(name),
            cells.len(),
            quoted(longest)
        );
    }
    for row in 0..rows {
        sheet.push_row(None, columns.iter().map(|column| column.1[row.min(column.1.len() - 1)].clone()))?;
    }
    sheet.names = Some(columns.into_iter().map(|column| column.0).collect());
    Ok(sheet)
}

/// The variable that was asked for, or the vectors with known names, or the only array that is not a single number.
pub(super) fn choose(
    mut variables: Vec<(String, Array)>,
    wanted: Option<&str>,
    is_name: &dyn Fn(&str) -> bool,
) -> Result<Sheet> {
    ensure!(
        !variables.is_empty(),
        "it has no numeric array; structs, cells, tables and sparse matrices are not read, so save plain arrays"
    );
    let listed = variables.iter().take(20).map(|variable| quoted(&variable.0)).collect::<Vec<_>>().join(", ");
    let is_column = |(name, array): &(String, Array)| array.rows.min(array.columns) == 1 && is_name(name);
    if let Some(wanted) = wanted {
        variables.retain(|variable| variable.0 == wanted);
        ensure!(!variables.is_empty(), "it has no numeric variable {}, only {listed}", quoted(wanted));
    } else if variables.iter().filter(|variable| is_column(variable)).any(|variable| variable.1.real.len() > 1) {
        let column =
            |(name, array): (String, Array)| (name, (0..array.real.len()).map(|index| array.cell(index)).collect());
        return side_by_side(variables.into_iter().filter(is_column).map(column).collect());
    } else if variables.len() > 1 {
        variables.retain(|variable| variable.1.real.len() > 1);
    }
    match <[_; 1]>::try_from(variables) {
        Ok([(_, array)]) => array.into_sheet(),
        Err(_) => bail!("it has the variables {listed}; choose one with --variable"),
    }
}
