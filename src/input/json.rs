//! Tables as JSON: a list of rows, an object of columns, or one object a line.

use super::number::parse_cell;
use super::sheet::{Cell, MOST_CELLS, MOST_ROWS, Sheet};
use crate::Result;
use serde_json::{Map, Value};
use std::borrow::Cow;
use std::collections::HashMap;

const MOST_NAMES: usize = 1000;

pub(super) fn is_json(text: &str) -> bool {
    let text = text.trim_start();
    text.starts_with('{')
        || text
            .strip_prefix('[')
            .is_some_and(|rest| rest.trim_start().starts_with(|c: char| "[{]-".contains(c) || c.is_ascii_digit()))
}

pub(super) fn read(text: &str) -> Result<Sheet> {
    ensure!(text.matches(',').count() < MOST_CELLS, "it has more than the limit of 2^25 cells");
    ensure!(text.matches(['{', '[']).count() < 2 * MOST_ROWS, "it has more than the limit of a million rows");
    let text = without_python_words(text);
    let values = serde_json::Deserializer::from_str(&text).into_iter().collect::<Result<Vec<Value>, _>>();
    let values = values.map_err(|error| input_error!("it is not valid JSON: {error}"))?;
    match <[Value; 1]>::try_from(values) {
        Ok([Value::Object(object)]) => from_object(object),
        Ok([Value::Array(rows)]) | Err(rows) => from_rows(rows, &Map::new()),
        Ok(_) => bail!("the JSON holds no table"),
    }
}

/// Python writes NaN and Infinity, which JSON lacks.
fn without_python_words(text: &str) -> Cow<'_, str> {
    const WORDS: [(&str, &str); 3] = [("NaN", "null"), ("-Infinity", "\"-inf\""), ("Infinity", "\"inf\"")];
    let (mut mended, mut copied, mut in_string, mut escaped) = (String::new(), 0, false, false);
    for (at, byte) in text.bytes().enumerate() {
        in_string ^= byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        if !in_string
            && at >= copied
            && let Some((word, json)) = WORDS.iter().find(|word| text.as_bytes()[at..].starts_with(word.0.as_bytes()))
        {
            mended.extend([&text[copied..at], json]);
            copied = at + word.len();
        }
    }
    if copied == 0 { text.into() } else { (mended + &text[copied..]).into() }
}

fn cell(value: &Value) -> Cell {
    match value {
        Value::Null => Cell::Empty,
        Value::Number(number) => number.as_f64().map_or(Cell::Empty, Cell::Number),
        Value::String(text) if !text.contains(',') => parse_cell(text).0,
        Value::String(text) => Cell::Text(text.as_str().into()),
        Value::Bool(flag) => Cell::Text(flag.to_string().into()),
        _ => Cell::Text("a nested value".into()),
    }
}

fn is_scalar(value: &Value) -> bool {
    !value.is_array() && !value.is_object()
}

fn from_object(mut object: Map<String, Value>) -> Result<Sheet> {
    ensure!(object.len() <= MOST_NAMES, "it has more than the limit of {MOST_NAMES} names");
    let holds_rows =
        |value: &Value| value.as_array().and_then(|rows| rows.first()).is_some_and(|first| !is_scalar(first));
    let tables: Vec<String> = object.iter().filter(|entry| holds_rows(entry.1)).map(|entry| entry.0.clone()).collect();
    ensure!(tables.len() <= 1, "it holds several tables ({}); save one to a file", tables.join(", "));
    if let Some(Value::Array(rows)) = tables.first().and_then(|name| object.shift_remove(name)) {
        let names = object.get("columns").and_then(Value::as_array);
        let mut sheet = from_rows(rows, &object)?;
        if let (None, Some(names)) = (&sheet.names, names) {
            sheet.names = Some(names.iter().map(|name| name.as_str().unwrap_or_default().to_owned()).collect());
        }
        return Ok(sheet);
    }
    // pandas writes a column as an object with the row numbers as keys.
    let entries = |value: &Value| match value {
        Value::Array(items) => Some(items.iter().map(cell).collect::<Vec<_>>()),
        Value::Object(items) if items.keys().all(|key| key.parse::<u64>().is_ok()) => {
            Some(items.values().map(cell).collect())
        }
        _ => None,
    };
    let column = |(name, value): (&String, &Value)| {
        Some((name.clone(), entries(value).or_else(|| is_scalar(value).then(|| vec![cell(value)]))?))
    };
    super::array::side_by_side(object.iter().filter_map(column).collect())
}

/// The single values of `shared` go into every row that has names.
fn from_rows(rows: Vec<Value>, shared: &Map<String, Value>) -> Result<Sheet> {
    let (mut sheet, mut names, mut places) = (Sheet::default(), Vec::new(), HashMap::new());
    for row in rows {
        let cells = match &row {
            Value::Array(items) => items.iter().map(cell).collect(),
            Value::Object(fields) => {
                let mut cells = Vec::new();
                for (name, value) in shared.iter().filter(|entry| entry.1.is_number()).chain(fields) {
                    if !places.contains_key(name) {
                        ensure!(names.len() < MOST_NAMES, "it has more than the limit of {MOST_NAMES} names");
                        places.insert(name.clone(), names.len());
                        names.push(name.clone());
                    }
                    cells.resize(names.len(), Cell::Empty);
                    cells[places[name]] = cell(value);
                }
                cells
            }
            single => vec![cell(single)],
        };
        sheet.push_row(None, cells)?;
    }
    sheet.names = (!names.is_empty()).then_some(names);
    Ok(sheet)
}
