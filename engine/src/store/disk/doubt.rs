//! Notes that some blocks are not to be trusted, although their checksums are right.
//!
//! Whatever finds a wrong result leaves such a note, since a later sample may well miss the fault. It
//! needs no lock: a note is never changed, only replaced by another, and is named by a hash of its text.

use std::{
    fmt::Write,
    fs,
    path::{Path, PathBuf},
};

use xxhash_rust::xxh3::xxh3_64;

use super::{checkpoint, files, folder::Folder};
use crate::Result;
use crate::base::{BLOCK_WIDTH, Maker, Witness};
use crate::store::{BlockSet, Checkpoint, StoreError, format::ALL_BLOCKS};

const PREFIX: &str = "DOUBT-";

/// The blocks `among` these are in doubt, but for those whose records show that `maker` had no part in them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Doubt {
    /// `None` for any.
    pub maker: Option<Maker>,
    pub among: BlockSet,
    /// What was found to be wrong.
    pub reason: String,
}

impl Doubt {
    /// Of all that a card or a PTX file has made or will make.
    pub fn of_all_by(maker: &Maker, reason: &str) -> Self {
        Self {
            maker: Some(maker.clone()),
            among: ALL_BLOCKS.into(),
            reason: reason.into(),
        }
    }

    /// The card or PTX file that it bars from the store for good.
    pub fn barred(&self) -> Option<&Maker> {
        self.maker.as_ref().filter(|maker| maker.is_identified())
    }

    /// Why a block that it falls on cannot be used.
    pub fn finding(&self) -> String {
        match &self.maker {
            Some(maker) => format!("in doubt, like all the work of {maker}: {}", self.reason),
            None => format!("in doubt: {}", self.reason),
        }
    }

    fn to_text(&self) -> String {
        let one_line = |text: &str| text.replace(['\n', '\r'], " ");
        let mut text = format!("reason {}\n", one_line(&self.reason));
        if let Some(maker) = &self.maker {
            let _ = writeln!(text, "maker {}", one_line(&maker.0));
        }
        for range in self.among.ranges() {
            let _ = writeln!(text, "among {} {}", range.start(), range.stop());
        }
        text
    }

    fn from_text(text: &str) -> Option<Self> {
        let values = |name| text.lines().filter_map(move |line| line.strip_prefix(name));
        let blocks = |range: &str| {
            let block = |edge: &str| Some(edge.parse::<u64>().ok()? / BLOCK_WIDTH);
            let (start, stop) = range.split_once(' ')?;
            Some(block(start)?..block(stop)?.min(ALL_BLOCKS.end))
        };
        Some(Self {
            maker: values("maker ").next().map(|name| Maker(name.into())),
            among: values("among ").map(blocks).collect::<Option<_>>()?,
            reason: values("reason ").next()?.into(),
        })
    }
}

/// The notes on one store.
#[derive(Clone)]
pub(crate) struct Doubts {
    store: PathBuf,
    /// With no file, if none could be written.
    notes: Vec<(Doubt, Option<PathBuf>)>,
}

impl Doubts {
    pub fn of(store: &Path) -> Result<Self> {
        /// A note is replaced about once in a command, so more listings would do no better.
        const LISTINGS: usize = 10;
        let complete = (0..LISTINGS).find_map(|_| Self::listed(store).transpose());
        complete.unwrap_or_else(|| {
            Err(StoreError::read(
                store,
                "a note DOUBT-… is listed, but does not open",
            ))
        })
    }

    /// `None` if a note was replaced meanwhile, since the listing may lack the new one.
    fn listed(store: &Path) -> Result<Option<Self>> {
        let mut notes = Vec::new();
        let own = Folder::new(store).names()?.into_iter();
        let outside = fs::read_dir(outside(store).unwrap_or_default()).into_iter();
        let outside = outside.flatten().flatten().map(|entry| entry.path());
        for path in own.map(|name| store.join(name)).chain(outside) {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if !name.starts_with(PREFIX) || path.extension().is_some() {
                continue;
            }
            let bytes = files::unless_missing(fs::read(&path));
            let Some(bytes) = bytes.map_err(|cause| StoreError::read(store, cause))? else {
                return Ok(None);
            };
            let text = str::from_utf8(&bytes)
                .ok()
                .filter(|text| name == name_of(text));
            let doubt = text.and_then(Doubt::from_text).unwrap_or_else(|| Doubt {
                maker: None,
                among: ALL_BLOCKS.into(),
                reason: format!("the note {} fails its checksum", path.display()),
            });
            notes.push((doubt, Some(path)));
        }
        notes.sort_by(|a, b| a.1.cmp(&b.1));
        let store = store.into();
        Ok(Some(Self { store, notes }))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Doubt> {
        self.notes.iter().map(|(doubt, _)| doubt)
    }

    /// Notes `doubt`, in one note with an earlier one of the same maker. If that fails, this value still
    /// has it.
    pub fn add(&mut self, mut doubt: Doubt) -> Result<()> {
        if doubt.among.is_empty() {
            return Ok(());
        }
        let earlier = self.iter().position(|known| known.maker == doubt.maker);
        if let Some(known) = earlier.map(|position| &self.notes[position].0) {
            if known.barred().is_some() || doubt.among.difference(&known.among).is_empty() {
                return Ok(());
            }
            doubt.among = doubt.among.union(&known.among);
        }
        Checkpoint::none(&self.store).void_others();
        self.notes
            .extend(earlier.is_none().then(|| (doubt.clone(), None)));
        self.replace(earlier.unwrap_or(self.notes.len() - 1), doubt)
    }

    /// Gives each note the blocks that `among` names for it. One that is kept outside moves into the
    /// store's folder, if that can now be written.
    pub fn revise(&mut self, mut among: impl FnMut(&Doubt) -> Result<BlockSet>) -> Result<()> {
        for position in 0..self.notes.len() {
            let mut doubt = self.notes[position].0.clone();
            doubt.among = among(&doubt)?;
            // A note that cannot be replaced is read again next time, and the same work is done.
            let _ = self.replace(position, doubt);
        }
        Ok(())
    }

    /// The old file goes only once the new one is there.
    fn replace(&mut self, position: usize, doubt: Doubt) -> Result<()> {
        let is_spent = doubt.among.is_empty() && doubt.barred().is_none();
        let written = (!is_spent).then(|| self.write(&doubt)).transpose();
        let (known, file) = &mut self.notes[position];
        *known = doubt;
        let old = std::mem::replace(file, written?);
        if let Some(old) = old.filter(|old| Some(old) != file.as_ref()) {
            let _ = fs::remove_file(old);
        }
        Ok(())
    }

    /// Lifts the doubt from all but the `held` blocks, unless it bars its maker for good.
    pub fn keep_to(&mut self, held: &BlockSet) -> Result<()> {
        self.revise(|doubt| {
            Ok(match doubt.barred() {
                Some(_) => doubt.among.clone(),
                None => doubt.among.intersection(held),
            })
        })
    }

    /// Bars what `other` bars, and has all that is barred fall on the `incoming` blocks until their
    /// records are read.
    pub fn admit(&mut self, other: &Self, incoming: &BlockSet) -> Result<()> {
        for doubt in Vec::from_iter(self.iter().chain(other.iter()).cloned()) {
            if let Some(maker) = doubt.barred() {
                let covers = |known: &Doubt| {
                    known.maker == doubt.maker && incoming.difference(&known.among).is_empty()
                };
                if !self.iter().any(covers) {
                    let wide = Doubt::of_all_by(maker, &doubt.reason);
                    self.notes.push((wide.clone(), Some(self.write(&wide)?)));
                }
            }
        }
        Ok(())
    }

    fn write(&self, doubt: &Doubt) -> Result<PathBuf> {
        let text = doubt.to_text();
        let write = |folder: &Path| {
            let path = folder.join(name_of(&text));
            if !fs::read(&path).is_ok_and(|bytes| bytes == text.as_bytes()) {
                files::write_whole(&path, text.as_bytes())?;
                files::sync_folder(folder)?;
            }
            Ok(path)
        };
        let inside = match checkpoint::is_writable(&self.store) {
            true => write(&self.store),
            false => Err(std::io::ErrorKind::PermissionDenied.into()),
        };
        let written =
            inside.or_else(|cause: std::io::Error| write(&outside(&self.store).ok_or(cause)?));
        written.map_err(|cause| {
            let reason =
                format!("a note of doubt was not saved, so a later check may pass ({cause})");
            StoreError::write(&self.store, reason)
        })
    }
}

impl Witness for Doubts {
    fn objects_to_any(&self) -> bool {
        self.iter().any(|doubt| doubt.barred().is_some())
    }

    fn objection_to(&self, maker: &Maker) -> Option<String> {
        let mut notes = self.notes.iter();
        let (doubt, file) = notes.find(|(doubt, _)| doubt.barred() == Some(maker))?;
        let file = file.as_deref().unwrap_or(&self.store).display();
        Some(format!("{}, as {file} notes", doubt.reason))
    }

    fn note(&self, maker: &Maker, reason: &str) -> Result<()> {
        Self::of(&self.store)?.add(Doubt::of_all_by(maker, reason))
    }
}

fn name_of(text: &str) -> String {
    format!("{PREFIX}{:016x}", xxh3_64(text.as_bytes()))
}

/// Where this user's notes on a read-only store are. They lapse once a repair has made a new database,
/// to which RocksDB gives a new identity.
fn outside(store: &Path) -> Option<PathBuf> {
    let identity = fs::read(Folder::new(store).database().ok()?.join("IDENTITY"));
    let key = format!("{:?} {:?}", store.canonicalize().ok()?, identity.ok());
    Some(checkpoint::user_state()?.join(format!("store-{:016x}", xxh3_64(key.as_bytes()))))
}
