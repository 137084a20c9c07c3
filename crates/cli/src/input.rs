//! The bytes of an input file.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use treeshape_tree::syntax::MOST_BYTES;

use crate::answer::Failure;
use crate::job::Job;

static STDIN_TAKEN: AtomicBool = AtomicBool::new(false);

/// The pipes that were looked into, with all their bytes.
fn put_back() -> MutexGuard<'static, BTreeMap<PathBuf, Vec<u8>>> {
    static PUT_BACK: Mutex<BTreeMap<PathBuf, Vec<u8>>> = Mutex::new(BTreeMap::new());
    PUT_BACK.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Job<'_> {
    /// Opens a file to be read bit by bit. If that fails, [`bytes`](Self::bytes) will say why.
    pub(crate) fn stream(&self, file: &Path) -> Option<Box<dyn Read>> {
        if file == Path::new("-") {
            return (!STDIN_TAKEN.swap(true, Relaxed)).then(|| Box::new(io::stdin()) as _);
        }
        File::open(file).ok().map(|file| Box::new(file) as _)
    }

    /// Leaves a [stream](Self::stream) to [`bytes`](Self::bytes) after its start has been read.
    pub(crate) fn put_back(
        &self,
        file: &Path,
        start: Vec<u8>,
        rest: Option<Box<dyn Read>>,
    ) -> Result<(), Failure> {
        let bytes = match rest {
            None => start,
            Some(_) if file != Path::new("-") && file.is_file() => return Ok(()),
            Some(rest) => {
                self.read_all(io::Cursor::new(start).chain(rest), 0, &file.display().to_string())?
            }
        };
        put_back().insert(file.to_owned(), bytes);
        Ok(())
    }

    /// All of a file, or of standard input.
    pub(crate) fn bytes(&self, file: &Path, name: &str) -> Result<Vec<u8>, Failure> {
        if let Some(bytes) = put_back().remove(file) {
            return Ok(bytes);
        }
        let failure = |error| Failure::io(name, &error);
        if file == Path::new("-") {
            if STDIN_TAKEN.swap(true, Relaxed) {
                let problem = "standard input is needed twice, but can be read only once";
                return Err(Failure::wrong(problem));
            }
            return self.once(name, || self.read_all(io::stdin(), 0, name));
        }
        let metadata = fs::metadata(file).map_err(failure)?;
        let read = || self.read_all(File::open(file).map_err(failure)?, metadata.len(), name);
        if metadata.is_file() || metadata.is_dir() { read() } else { self.once(name, read) }
    }

    /// Reads what cannot be read twice. A batch keeps a copy, in case the process is restarted.
    fn once(
        &self,
        name: &str,
        read: impl FnOnce() -> Result<Vec<u8>, Failure>,
    ) -> Result<Vec<u8>, Failure> {
        if let Some(kept) = self.ledger().begin_pipe(name)? {
            return Ok(kept);
        }
        read().inspect(|bytes| self.ledger().keep_pipe(name, bytes))
    }

    fn read_all(&self, stream: impl Read, size: u64, name: &str) -> Result<Vec<u8>, Failure> {
        let too_large = || {
            let limit = MOST_BYTES >> 30;
            Failure::wrong(format!("{name}: the file is larger than the limit of {limit} GiB"))
        };
        if size > MOST_BYTES as u64 {
            return Err(too_large());
        }
        if size > 1 << 20 {
            self.budget.reserve(size)?;
        }
        let mut bytes = Vec::with_capacity(size as usize + 1);
        let read = stream.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes);
        read.map_err(|error| Failure::io(name, &error))?;
        if bytes.len() > MOST_BYTES { Err(too_large()) } else { Ok(bytes) }
    }
}
