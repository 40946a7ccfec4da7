//! Columns of text, with any separator, and whatever stands above them.

use super::columns::Name;
use super::number::{Decimal, Evidence, parse_cell};
use super::sheet::{Cell, MOST_ROWS, Sheet, quoted};
use crate::Result;

/// Blanks stand for any run of white space.
const SEPARATORS: [u8; 5] = *b"\t;|, ";
/// The separator and the header are looked for in this many lines, and this much of each.
const HEAD: (usize, usize) = (1000, 20_000);
const LONGEST_LINE: usize = 1 << 25;

/// What a spreadsheet writes for a formula that failed. A row that begins with one is no comment.
const FAILED_FORMULAS: [&str; 10] =
    ["#N/A", "#NV", "#DIV/0!", "#VALUE!", "#WERT!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"];

fn is_comment(line: &str) -> bool {
    let line = line.trim_start().trim_start_matches('"');
    ["#", "%", "//", "!"].iter().any(|mark| line.starts_with(mark))
        && !FAILED_FORMULAS.iter().any(|error| line.starts_with(error))
}

/// Calls `visit(line number, fields)` for each line with anything in it, until that returns false.
fn records(text: &str, separator: u8, mut visit: impl FnMut(u32, &[&str]) -> Result<bool>) -> Result<()> {
    if separator == b' ' || !text.contains('"') {
        for (line, text) in (1..).zip(text.lines()) {
            let fields: Vec<&str> = match separator {
                b' ' => words(text),
                _ => text.split(char::from(separator)).collect(),
            };
            if fields.iter().any(|field| !field.trim().is_empty()) && !visit(line, &fields)? {
                break;
            }
        }
        return Ok(());
    }
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let (mut record, mut line, mut counted) = (csv::StringRecord::new(), 1, 0);
    while reader.read_record(&mut record).map_err(|error| input_error!("{error}"))? {
        let end = (reader.position().byte() as usize).saturating_sub(1).max(counted);
        line += text.as_bytes()[counted..end].iter().filter(|&&byte| byte == b'\n').count() as u32;
        counted = end;
        ensure!(record.as_slice().matches('\n').count() < 5, "a quotation mark before line {line} is never closed");
        if !record.as_slice().trim().is_empty() && !visit(line, &record.iter().collect::<Vec<_>>())? {
            break;
        }
    }
    Ok(())
}

/// Splits at white space, but keeps a unit with the word before it, and drops a comment at the end.
fn words(line: &str) -> Vec<&str> {
    let mut spans: Vec<std::ops::Range<usize>> = Vec::new();
    for word in line.split_ascii_whitespace() {
        let start = word.as_ptr() as usize - line.as_ptr() as usize;
        let bracketed =
            word.starts_with(['(', '[']) && !word[1..].starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c));
        match spans.last_mut() {
            Some(_) if word.starts_with('#') && is_comment(word) => break,
            Some(last)
                if (bracketed || word == "%" || word.eq_ignore_ascii_case("db"))
                    && !is_comment(&line[last.clone()]) =>
            {
                last.end = start + word.len();
            }
            _ => spans.push(start..start + word.len()),
        }
    }
    spans.into_iter().map(|span| &line[span]).collect()
}

/// A line near the top: its names if it were a header, and how many of its fields are numbers and text.
struct HeadLine {
    line: u32,
    comment: bool,
    names: Vec<String>,
    numbers: usize,
    texts: usize,
}

fn head_lines(head: &str, separator: u8) -> Vec<HeadLine> {
    let mut lines = Vec::new();
    let visit = |line, fields: &[&str]| {
        let comment = is_comment(fields[0]);
        let mut names: Vec<String> = fields.iter().map(|field| field.trim().trim_matches('"').to_owned()).collect();
        if comment {
            names[0] = names[0].trim_start_matches(['#', '%', '/', '!', ' ']).to_owned();
            names.drain(..usize::from(separator == b' ' && names[0].is_empty()));
        }
        let cells: Vec<Cell> =
            names.iter().map(|name| parse_cell(name).0).filter(|cell| *cell != Cell::Empty).collect();
        let texts = cells.iter().filter(|cell| matches!(cell, Cell::Text(_))).count();
        lines.push(HeadLine { line, comment, names, numbers: cells.len() - texts, texts });
        Ok(true)
    };
    // A wrong separator may trip over quotation marks; the lines up to there still count.
    records(head, separator, visit).ok();
    lines
}

/// The separator that finds the most numbers and the least text among them.
fn choose_separator(head: &str) -> (u8, Vec<HeadLine>) {
    let score = |lines: &[HeadLine]| {
        let data = lines.iter().filter(|line| !line.comment && line.numbers > 0);
        data.map(|line| 2 * line.numbers as i64 - line.texts as i64).reduce(|a, b| a + b)
    };
    let mut candidates: Vec<_> =
        SEPARATORS.into_iter().map(|separator| (separator, head_lines(head, separator))).collect();
    // Blanks within numbers set off thousands, if another separator already finds nothing but numbers.
    let is_clean = |lines: &[HeadLine]| {
        lines
            .iter()
            .filter(|line| !line.comment && line.numbers > 0)
            .map(|line| line.texts == 0 && line.numbers > 1)
            .min()
            == Some(true)
    };
    if candidates[..3].iter().any(|candidate| is_clean(&candidate.1)) {
        candidates.pop();
    }
    candidates.into_iter().rev().max_by_key(|candidate| score(&candidate.1)).unwrap_or_default()
}

/// The names of the columns, if any, and the line at which the numbers begin.
fn find_header(lines: &[HeadLine], is_name: &dyn Fn(&str) -> bool) -> (Option<Vec<String>>, u32) {
    let data = || lines.iter().filter(|line| !line.comment && line.numbers > 0);
    let Some(last) = data().next_back() else { return (None, u32::MAX) };
    // A title may hold a number, but then it does not have the shape of the rows.
    let fits = |line: &&HeadLine| line.texts == 0 || line.names.len() == last.names.len();
    let known = |line: &HeadLine| line.names.iter().filter(|name| is_name(name)).count();
    let pure = data().find(|line| line.texts == 0).unwrap_or(last).line;
    let width = last.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    let headers = lines.iter().enumerate().rev().filter(|(_, line)| {
        line.line < pure
            && line.numbers == 0
            && known(line) > 0
            && (!line.comment || line.names.len() == last.names.len())
    });
    if let Some((index, header)) =
        headers.min_by_key(|(_, line)| (std::cmp::Reverse(known(line)), line.names.len().abs_diff(width), line.comment))
    {
        let mut names = header.names.clone();
        let is_unit = |name: &String| {
            name.is_empty()
                || name.starts_with(['(', '['])
                || ["db", "%", "-", "linear"].contains(&&*name.to_lowercase())
        };
        let units = lines
            .get(index + 1)
            .filter(|next| next.numbers == 0 && next.names.len() <= names.len() && next.names.iter().all(is_unit));
        names
            .iter_mut()
            .zip(units.into_iter().flat_map(|line| &line.names))
            .for_each(|(name, unit)| *name = format!("{name} {unit}").trim().to_owned());
        return (Some(names), data().find(|line| line.line > header.line).unwrap_or(last).line);
    }
    let first = data().find(fits).unwrap_or(last);
    let above = lines.iter().rfind(|line| line.line < first.line && !line.comment);
    let unknown_names =
        above.filter(|line| line.numbers == 0 && line.texts >= width && line.names.len() == first.names.len());
    (unknown_names.map(|line| line.names.clone()), first.line)
}

/// Puts names such as `Bit Error Rate` together again, after blanks have parted them.
fn join_words(mut words: &[String], is_name: &dyn Fn(&str) -> bool) -> Vec<String> {
    let mut names = Vec::new();
    while !words.is_empty() {
        // Any name with the word BER in it would pass.
        let is_one_name =
            |run: &[String]| is_name(&run.join(" ")) && run.iter().all(|word| !Name::new(word).mentions_ber());
        let length = (2..=words.len().min(4)).rfind(|&length| is_one_name(&words[..length])).unwrap_or(1);
        names.push(words[..length].join(" "));
        words = &words[length..];
    }
    names
}

pub(super) fn read(text: &str, decimal: Option<Decimal>, is_name: &dyn Fn(&str) -> bool) -> Result<Sheet> {
    let with_content = text.lines().filter(|line| !line.trim().is_empty() && !is_comment(line));
    ensure!(with_content.count() <= MOST_ROWS + HEAD.0, "it has more than the limit of a million rows");
    ensure!(text.lines().all(|line| line.len() <= LONGEST_LINE), "a line is longer than the limit of 32 MB");
    ensure!(
        text.matches("\n# name: ").count() < 2,
        "Octave's text format with several variables is not read; save it with save -v7"
    );
    let cut = |line: &'_ str| line[..line.floor_char_boundary(HEAD.1)].to_owned() + "\n";
    let head: String = text.lines().take(HEAD.0).map(cut).collect();
    let (mut separator, mut lines) = choose_separator(&head);
    let (mut names, mut first_line) = find_header(&lines, is_name);
    // Under one name, or on request, commas are the decimal marks of a single column.
    let one_name = names.as_ref().is_some_and(|names| names.len() == 1);
    if separator == b',' && (one_name || decimal == Some(Decimal::Comma)) && !head.contains('"') {
        (separator, lines) = (b';', head_lines(&head, b';'));
        (names, first_line) = find_header(&lines, is_name);
    }

    let mut sheet = Sheet::default();
    sheet.blank_separated = separator == b' ';
    let width = lines.iter().find(|line| line.line == first_line).map_or(0, |line| line.names.len());
    if let Some(words) = names.as_mut().filter(|names| sheet.blank_separated && names.len() > width) {
        *words = join_words(words, is_name);
    }
    sheet.preamble = head.lines().take(first_line as usize - 1).map(str::to_owned).collect();
    if let Some(skipped) = lines.iter().rfind(|line| names.is_none() && !line.comment && line.line < first_line) {
        sheet.notes.push(format!("the text up to line {} was taken as a title", skipped.line));
    }
    let mut marks = Marks::default();
    records(text, separator, |line, fields| {
        let repeats_header = names.as_ref().is_some_and(|names| {
            names.iter().zip(fields).all(|(name, field)| name.starts_with(field.trim()))
                && fields.iter().any(|field| is_name(field))
        });
        if line >= first_line && !is_comment(fields[0]) && !repeats_header {
            let first = sheet.cell_count();
            sheet.push_row(
                Some(line),
                fields.iter().enumerate().map(|(i, field)| marks.parse(field, line, first + i)),
            )?;
        }
        Ok(true)
    })?;
    marks.settle(decimal, separator, sheet.cells_mut())?;
    sheet.bare_comma_pairs = separator == b',' && names.is_none() && decimal.is_none() && !text.contains(['.', ' ']);
    sheet.names = names;
    Ok(sheet)
}

/// What the numbers say of the decimal mark.
#[derive(Default)]
struct Marks {
    /// The first number that needs a point, and a comma, with its line.
    certain: [Option<(u32, String)>; 2],
    doubtful: Vec<(usize, Decimal)>,
    first_doubtful: Option<(u32, String)>,
}

impl Marks {
    fn parse(&mut self, field: &str, line: u32, index: usize) -> Cell {
        let (cell, evidence) = parse_cell(field);
        match evidence {
            Evidence::Is(mark) => drop(self.certain[mark as usize].get_or_insert_with(|| (line, quoted(field.trim())))),
            Evidence::Either(mark) => {
                self.doubtful.push((index, mark));
                self.first_doubtful.get_or_insert_with(|| (line, quoted(field.trim())));
            }
            Evidence::None => {}
        }
        cell
    }

    fn settle(self, given: Option<Decimal>, separator: u8, cells: &mut [Cell]) -> Result<()> {
        let Some((line, number)) = &self.first_doubtful else { return Ok(()) };
        let all_points = self.doubtful.iter().all(|cell| cell.1 == Decimal::Point);
        let mark = match (given, &self.certain) {
            (Some(mark), _) => mark,
            (None, [Some(_), None]) => Decimal::Point,
            (None, [None, Some(_)]) => Decimal::Comma,
            (None, [None, None]) if all_points && separator != b';' => Decimal::Point,
            _ => bail!(
                "line {line}: the mark in {number} may set off decimals or thousands; say which with --decimal point or --decimal comma"
            ),
        };
        for (index, _) in self.doubtful.into_iter().filter(|cell| cell.1 != mark) {
            if let Some(Cell::Number(value)) = cells.get_mut(index) {
                *value = (*value * 1000.0).round();
            }
        }
        Ok(())
    }
}
