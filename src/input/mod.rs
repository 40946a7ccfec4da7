//! Users' files. Every format becomes a [`Sheet`], which is then read as a curve, a channel or an energy law.

mod array;
mod channel;
mod columns;
mod curve;
mod delimited;
mod energies;
mod json;
mod mat;
mod npy;
mod number;
mod sheet;
mod snr;
mod text;

pub(crate) use channel::{read_channel, read_correlation};
pub(crate) use curve::{Curve, CurveOptions, read_curves};
pub(crate) use energies::read_energies;
pub(crate) use number::Decimal;
pub(crate) use snr::Snr;
pub(crate) use text::decode;

use crate::{Error, Result};
use sheet::Sheet;
use std::io::Read;
use std::path::Path;

const MOST_BYTES: u64 = 256 << 20;

/// A file's content, with what settles its ambiguities.
#[derive(Debug, Default)]
pub(crate) struct Document {
    pub bytes: Vec<u8>,
    pub decimal: Option<Decimal>,
    /// The variable to take from a MATLAB file.
    pub variable: Option<String>,
}

/// The bytes of a file, or of standard input for `-`.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let (failed, mut bytes) = (Error::file("read", path), Vec::new());
    let too_large = || input_error!("{} is larger than the limit of 256 MB", path.display());
    if path == Path::new("-") {
        std::io::stdin().take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(failed)?;
    } else {
        let file = std::fs::File::open(path).map_err(&failed)?;
        if file.metadata().map_err(&failed)?.len() > MOST_BYTES {
            return Err(too_large());
        }
        file.take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(failed)?;
    }
    if bytes.len() as u64 > MOST_BYTES { Err(too_large()) } else { Ok(bytes) }
}

pub(crate) const STORE_MARK: &[u8] = b"{\"format\":\"spinodal-store\"";

const UNREAD_FORMATS: [(&[u8], &str); 7] = [
    (b"MATLAB 7.3", "MATLAB v7.3 files are not read; save it with save(file, ..., '-v7')"),
    (b"\x89HDF", "HDF5 files are not read; save it as CSV, as .npy, or in MATLAB with '-v7'"),
    (
        b"PK\x03\x04",
        "workbooks and .npz or .zip archives are not read; save the sheet as CSV, or one array with numpy.save",
    ),
    (b"\xd0\xcf\x11\xe0", "workbooks are not read; save the sheet as CSV"),
    (b"\x1f\x8b", "compressed files are not read; unpack it first"),
    (b"%PDF", "this is a PDF; save the numbers as CSV"),
    (STORE_MARK, "this is a store; print its results with `spinodal merge`, or give it as --store"),
];

impl Document {
    /// Goes by the content, not by the file's name. `is_name` knows the names that mark a header line.
    fn sheet(&self, is_name: &dyn Fn(&str) -> bool) -> Result<Sheet> {
        if let Some((_, advice)) = UNREAD_FORMATS.iter().find(|format| self.bytes.starts_with(format.0)) {
            bail!("{advice}");
        }
        let mut notes = Vec::new();
        let mut sheet = if mat::is_mat(&self.bytes) {
            array::choose(mat::read(&self.bytes)?, self.variable.as_deref(), is_name)?
        } else if self.bytes.starts_with(b"\x93NUMPY") {
            npy::read(&self.bytes)?.into_sheet()?
        } else {
            let text = decode(&self.bytes, &mut notes)?;
            if json::is_json(&text) { json::read(&text)? } else { delimited::read(&text, self.decimal, is_name)? }
        };
        ensure!(sheet.rows() > 0, "there are no numbers in it");
        sheet.notes.append(&mut notes);
        Ok(sheet)
    }
}

#[cfg(test)]
mod tests;
