//! The numeric arrays of MATLAB's level 5 files (`-v6` and `-v7`).
//!
//! The matfile crate inflates without limit and panics on damaged data, so the format is read here.

use super::array::{Array, Kind, numbers};
use super::sheet::{MOST_CELLS, quoted};
use crate::Result;
use std::io::Read;

const HEADER_BYTES: usize = 128;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const NUMERIC_CLASSES: std::ops::RangeInclusive<u32> = 6..=15;
const COMPLEX_FLAG: u32 = 0x800;

pub(super) fn is_mat(bytes: &[u8]) -> bool {
    matches!(bytes.get(124..HEADER_BYTES), Some(b"\0\x01IM" | b"\x01\0MI"))
}

/// A run of data elements.
struct Elements<'a> {
    bytes: &'a [u8],
    big_endian: bool,
}

impl<'a> Elements<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.bytes.split_off(..count).ok_or_else(|| input_error!("the MATLAB file is cut short or damaged"))
    }

    fn word(&mut self) -> Result<u32> {
        Ok(numbers(self.take(4)?, Kind::Unsigned, 4, self.big_endian)?[0] as u32)
    }

    /// The next element's type and data.
    fn next(&mut self) -> Result<(u32, &'a [u8])> {
        let tag = self.word()?;
        // An element of up to four bytes has its size in the upper half of its type.
        if tag >> 16 != 0 {
            return Ok((tag & 0xffff, &self.take(4)?[..(tag as usize >> 16).min(4)]));
        }
        let size = self.word()? as usize;
        let data = self.take(size)?;
        if tag != COMPRESSED {
            self.take((size.next_multiple_of(8) - size).min(self.bytes.len()))?;
        }
        Ok((tag, data))
    }

    fn numbers(&mut self) -> Result<Vec<f64>> {
        let (code, data) = self.next()?;
        let (kind, size) = match code {
            1 | 3 | 5 => (Kind::Signed, 1 << (code / 2)),
            2 | 4 | 6 => (Kind::Unsigned, 1 << (code / 2 - 1)),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => bail!("the MATLAB file is damaged: it has numbers of the unknown type {code}"),
        };
        numbers(data, kind, size, self.big_endian)
    }

    /// A matrix element's name and array, if it is a full numeric vector or matrix.
    fn variable(mut self) -> Result<Option<(String, Array)>> {
        let flags = self.numbers()?.first().map_or(0, |&flags| flags as u32);
        if !NUMERIC_CLASSES.contains(&(flags & 0xff)) {
            return Ok(None);
        }
        let shape: Vec<u64> = self.numbers()?.into_iter().map(|length| length as u64).collect();
        let name = String::from_utf8_lossy(self.next()?.1).into_owned();
        // MATLAB keeps the data of objects in an array without a name.
        if name.is_empty() || shape.iter().skip(2).any(|&length| length != 1) {
            return Ok(None);
        }
        let (rows, columns) = Array::plane(&shape).map_err(|error| error.at(quoted(&name)))?;
        let real = self.numbers()?;
        let imaginary = (flags & COMPLEX_FLAG != 0).then(|| self.numbers()).transpose()?;
        Ok(Some((name, Array { rows, columns, column_major: true, real, imaginary }.check()?)))
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<Vec<(String, Array)>> {
    let big_endian = bytes[126] == b'M';
    let mut file = Elements { bytes: &bytes[HEADER_BYTES..], big_endian };
    let (mut variables, mut room, mut cells) = (Vec::new(), super::MOST_BYTES, 0);
    while !file.bytes.is_empty() {
        let mut inflated = Vec::new();
        let (mut code, mut data) = file.next()?;
        if code == COMPRESSED {
            let read = flate2::read::ZlibDecoder::new(data).take(room + 1).read_to_end(&mut inflated);
            let size = read.map_err(|error| input_error!("the MATLAB file is damaged: {error}"))? as u64;
            ensure!(size <= room, "it unpacks to more than the limit of 256 MB");
            room -= size;
            (code, data) = Elements { bytes: &inflated, big_endian }.next()?;
        }
        if code == MATRIX
            && !data.is_empty()
            && let Some(variable) = (Elements { bytes: data, big_endian }).variable()?
        {
            cells += variable.1.real.len() + 1;
            ensure!(cells <= MOST_CELLS + 1, "it has more than the limit of 2^25 cells");
            variables.push(variable);
        }
    }
    Ok(variables)
}
