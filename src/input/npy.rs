//! NumPy's .npy files.

use super::array::{Array, Kind, numbers};
use crate::Result;
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

pub(super) fn read(bytes: &[u8]) -> Result<Array> {
    const PLAIN: &str = "only arrays of plain numbers are read, not records or objects; save array.astype(float)";
    // The parser of npyz trusts the header's length, nesting and sizes, so they are checked first.
    let (start, length) = match bytes.get(6..12) {
        Some(&[1, _, low, high, ..]) => (10, usize::from(u16::from_le_bytes([low, high]))),
        Some(&[_, _, low, high, 0, 0]) => (12, usize::from(u16::from_le_bytes([low, high]))),
        _ => (0, usize::MAX),
    };
    let Some(text) = bytes[start..].get(..length).filter(|text| text.len() < 4096) else {
        bail!("its .npy header is cut short or damaged")
    };
    ensure!(text.iter().filter(|byte| b"([{".contains(byte)).count() <= 2, "{PLAIN}");
    let runs =
        text.split(|byte| !byte.is_ascii_digit()).filter_map(|run| std::str::from_utf8(run).ok()?.parse::<f64>().ok());
    ensure!(runs.map(|run| run.max(1.0)).product::<f64>() < 1e12, "it has more than the limit of 2^25 cells");
    let shape_text = text.split(|&byte| byte == b'(').nth(1).and_then(|rest| rest.split(|&byte| byte == b')').next());
    ensure!(
        shape_text.is_some_and(|shape| shape.iter().all(|byte| b"0123456789, ".contains(byte))),
        "its .npy header is damaged"
    );

    let header = NpyHeader::from_reader(bytes).map_err(|_| input_error!("its .npy header is damaged"))?;
    let DType::Plain(code) = header.dtype() else { bail!("{PLAIN}") };
    let (kind, parts) = match code.type_char() {
        TypeChar::Float => (Kind::Float, 1),
        TypeChar::Complex => (Kind::Float, 2),
        TypeChar::Int => (Kind::Signed, 1),
        TypeChar::Uint | TypeChar::Bool => (Kind::Unsigned, 1),
        _ => bail!("{PLAIN}"),
    };
    let (rows, columns) = Array::plane(header.shape())?;
    let values = numbers(
        &bytes[start + length..],
        kind,
        code.size_field() as usize / parts,
        code.endianness() == Endianness::Big,
    )?;
    let part = |first: usize| values.iter().skip(first).step_by(parts).copied().collect();
    Array {
        rows,
        columns,
        column_major: header.order() == Order::Fortran,
        real: part(0),
        imaginary: (parts == 2).then(|| part(1)),
    }
    .check()
}
