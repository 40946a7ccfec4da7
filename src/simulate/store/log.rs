//! The file under a store. Lines are only ever appended, under a lock.

use super::record::{HEADER, Record, is_header};
use crate::{Error, Result};
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

const LONGEST_LINE: u64 = 1 << 26;

pub(super) struct Log {
    file: File,
    path: PathBuf,
    /// The bytes and lines that have been taken in. What follows them is new, or was cut off.
    length: u64,
    lines: usize,
    ends_in_newline: bool,
}

impl Log {
    pub fn open(path: &Path, writable: bool) -> Result<Self> {
        ensure!(path.is_file() || !path.exists(), "{} is not a store: it is not a plain file", path.display());
        let file = File::options().read(true).write(writable).create(writable).truncate(false).open(path);
        let file = file.map_err(Error::file(if writable { "write" } else { "read" }, path))?;
        Ok(Self { file, path: path.to_owned(), length: 0, lines: 0, ends_in_newline: true })
    }

    /// Runs `work` while no other process writes.
    pub fn locked<T>(&mut self, to_write: bool, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let lock = if to_write { self.file.lock() } else { self.file.lock_shared() };
        lock.map_err(Error::file("lock", &self.path))?;
        let result = work(self);
        self.file.unlock().map_err(Error::file("unlock", &self.path))?;
        result
    }

    /// Hands over the records that were added since the last call.
    pub fn read_new(&mut self, mut take: impl FnMut(Record) -> Result<()>) -> Result<()> {
        let failed = Error::file("read", &self.path);
        let size = self.file.metadata().map_err(&failed)?.len();
        ensure!(size >= self.length, "{} was cut short while it was in use", self.path.display());
        if size == self.length {
            return Ok(());
        }
        self.file.seek(SeekFrom::Start(self.length)).map_err(&failed)?;
        let (mut reader, mut line) = (BufReader::new(&self.file), Vec::new());
        loop {
            line.clear();
            let limit = if self.lines == 0 { 4096 } else { LONGEST_LINE };
            let read = reader.by_ref().take(limit).read_until(b'\n', &mut line).map_err(&failed)? as u64;
            let (whole, place) = (line.ends_with(b"\n"), format!("{}, line {}", self.path.display(), self.lines + 1));
            if read == 0 || (self.lines == 0 && !whole && HEADER.as_bytes().starts_with(&line)) {
                return Ok(());
            }
            if !is_header(&line).map_err(|error| error.at(self.path.display()))? {
                ensure!(self.lines > 0, "{} is not a spinodal store; it was left untouched", self.path.display());
                match Record::parse(&line) {
                    Ok(record) => take(record).map_err(|error| error.at(&place))?,
                    // A write was cut off here. The next one replaces it.
                    Err(_) if !whole && read < limit => return Ok(()),
                    Err(_) if line.trim_ascii().is_empty() => {}
                    Err(error) => bail!("{place}: {error}; delete that line, and its frames will be run again"),
                }
            }
            (self.length, self.lines, self.ends_in_newline) = (self.length + read, self.lines + 1, whole);
        }
    }

    /// Adds whole lines, or nothing. The caller has just read all that is there.
    pub fn append(&mut self, lines: &str) -> Result<()> {
        let before = if self.lines == 0 {
            HEADER
        } else if self.ends_in_newline {
            ""
        } else {
            "\n"
        };
        let text = format!("{before}{lines}");
        let mut write = || {
            self.file.set_len(self.length)?;
            self.file.seek(SeekFrom::Start(self.length))?;
            self.file.write_all(text.as_bytes())
        };
        if let Err(error) = write() {
            // If this fails too, the cut-off line is dropped when the store is next opened.
            self.file.set_len(self.length).ok();
            return Err(Error::file("write", &self.path)(error));
        }
        self.lines += text.lines().count() - usize::from(!self.ends_in_newline);
        (self.length, self.ends_in_newline) = (self.length + text.len() as u64, true);
        Ok(())
    }
}
