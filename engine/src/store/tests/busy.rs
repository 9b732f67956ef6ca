//! Opening a store whose writer replaces files during every attempt, as it does if there are many.

use super::{made_up, put_all};
use crate::store::{
    Lock, Part, Store, StoreError, Writer,
    db::{Access, Database, index},
    disk::Folder,
    read::{Source, view::Attempts},
};

/// The openings that one view takes, and the blocks in it, when there were 3 at the start.
fn openings_and_blocks(store: &std::path::Path, writer: &mut Writer) -> (u64, u64) {
    let source = Source {
        folder: Folder::new(store),
        substitute: None,
        access: Access::Read,
    };
    let mut openings = 0;
    let view = source.view_by(|path, has_log| {
        let opened = Database::open(store, path, Access::Read, has_log);
        writer.put(made_up(3 + openings, &[]).into())?;
        writer.settle()?;
        openings += 1;
        opened
    });
    let view = view.unwrap();
    // The files of the view may be gone by now, but those of so small an index are all open.
    let blocks = index::coverage(&view.database).unwrap()[Part::Verdicts].len();
    (openings, blocks)
}

#[test]
fn a_writer_costs_a_reader_one_more_opening() {
    let three_blocks =
        |writer: &mut Writer| (0..3).try_for_each(|i| writer.put(made_up(i, &[]).into()));
    let folder = tempfile::tempdir().unwrap();
    let during_run = Writer::update(&Lock::acquire(folder.path()).unwrap(), |writer| {
        three_blocks(writer)?;
        writer.coverage()?;
        Ok(openings_and_blocks(folder.path(), writer))
    });
    assert_eq!(during_run.unwrap(), (2, 4));
}

/// A network file system may show no sign of the writer whose work upsets a read.
#[test]
fn damage_counts_only_if_a_second_view_shows_it() {
    let folder = tempfile::tempdir().unwrap();
    put_all(folder.path(), [made_up(0, &[])]);
    for failures in [1, 2] {
        let mut outcomes = (0..failures).map(|_| Err(StoreError::damaged(folder.path(), None, "")));
        let read = Store::open(folder.path())
            .unwrap()
            .read(|_| outcomes.next().unwrap_or(Ok(())));
        assert_eq!(read.is_ok(), failures == 1);
    }
}

#[test]
fn only_a_failure_that_comes_back_is_passed_on() {
    let store = "store".as_ref();
    let mut attempts = Attempts::new(store);
    let mut lasts = |file| (attempts.failed(StoreError::damaged(store, None, file))).is_err();
    assert_eq!(
        [1, 2, 2, 3, 3, 3].map(&mut lasts),
        [false, false, false, false, false, true]
    );
    assert!((4..200).any(lasts), "attempts do not go on for ever");
}
