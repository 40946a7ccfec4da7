//! Files that commands write. Each appears whole or not at all.

use crate::input::STORE_MARK;
use crate::plot::{Chart, Format};
use crate::{Error, Result};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

/// A figure's file, whose name gives its format.
#[derive(Debug, Clone)]
pub(crate) struct PlotFile {
    pub path: PathBuf,
    format: Format,
}

impl std::str::FromStr for PlotFile {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::new(text.into())
    }
}

impl PlotFile {
    pub fn new(path: PathBuf) -> Result<Self> {
        match path.extension().and_then(|extension| extension.to_str()?.parse().ok()) {
            Some(format) => Ok(Self { path, format }),
            None => bail!("the name of a figure must end in .svg, .pdf or .png, and {} does not", path.display()),
        }
    }

    pub fn write(&self, chart: &Chart) -> Result<()> {
        write_whole(&self.path, &chart.render(self.format)?)
    }
}

fn is_store(path: &Path) -> bool {
    let mut start = [0; STORE_MARK.len()];
    path.is_file()
        && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == STORE_MARK
}

fn beside(path: &Path) -> Result<tempfile::NamedTempFile> {
    ensure!(!path.is_dir(), "cannot write {}: it is a folder", path.display());
    ensure!(
        !path.metadata().is_ok_and(|file| file.permissions().readonly()),
        "cannot write {}: it is read-only",
        path.display()
    );
    ensure!(!is_store(path), "cannot write {}: it is a store, whose counts would be lost", path.display());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Made as any other file is, so that it gets the usual permissions.
    let file = tempfile::Builder::new().prefix(".spinodal").make_in(folder, |path| std::fs::File::create_new(path));
    file.map_err(Error::file("write", path))
}

/// Finds out before any work whether a file can be written.
pub(super) fn check_writable(path: &Path) -> Result<()> {
    beside(path).map(drop)
}

pub(super) fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    // Through a link, the file that it points to is the one to replace.
    let target = path.canonicalize().unwrap_or(path.to_owned());
    ensure!(target.is_file() || !target.exists(), "cannot write {}: it is not a plain file", path.display());
    let (mut file, failed) = (beside(&target)?, Error::file("write", path));
    file.write_all(bytes).map_err(&failed)?;
    file.persist(target).map(drop).map_err(|error| failed(error.error))
}
