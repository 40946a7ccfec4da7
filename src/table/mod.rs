//! The one table that a command yields, which the three formats and Python share.

mod for_programs;
mod for_reading;

pub(crate) use for_reading::{printable, readable};

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Value {
    Empty,
    Number(f64),
    Count(u64),
    Flag(bool),
    Text(String),
}

/// A row as (column, value). All rows of a table name the same columns.
pub(crate) type Row = Vec<(&'static str, Value)>;

macro_rules! row {
    ($($name:literal: $value:expr),* $(,)?) => { vec![$(($name, $crate::table::Value::from($value))),*] };
}

#[derive(Debug, Default)]
pub(crate) struct Table {
    pub columns: Vec<&'static str>,
    pub rows: Vec<Vec<Value>>,
}

impl Table {
    /// A table that may stay empty, and then still has a header.
    pub fn with_columns(columns: &[&'static str]) -> Self {
        Self { columns: columns.to_vec(), rows: Vec::new() }
    }

    pub fn push(&mut self, row: Row) {
        let (columns, values): (Vec<_>, _) = row.into_iter().unzip();
        assert!(self.rows.is_empty() || columns == self.columns, "the rows of a table have the same columns");
        self.columns = columns;
        self.rows.push(values);
    }
}

impl Extend<Row> for Table {
    fn extend<I: IntoIterator<Item = Row>>(&mut self, rows: I) {
        rows.into_iter().for_each(|row| self.push(row));
    }
}

impl FromIterator<Row> for Table {
    fn from_iter<I: IntoIterator<Item = Row>>(rows: I) -> Self {
        let mut table = Self::default();
        table.extend(rows);
        table
    }
}

macro_rules! values_from {
    ($($source:ty => |$value:ident| $made:expr,)*) => {
        $(impl From<$source> for Value {
            fn from($value: $source) -> Self {
                $made
            }
        })*
    };
}

values_from! {
    f64 => |value| if value.is_nan() { Self::Empty } else { Self::Number(value + 0.0) },
    u64 => |value| Self::Count(value),
    u32 => |value| Self::Count(value.into()),
    usize => |value| Self::Count(value as u64),
    bool => |value| Self::Flag(value),
    String => |value| Self::Text(value),
    &str => |value| Self::Text(value.to_owned()),
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}
