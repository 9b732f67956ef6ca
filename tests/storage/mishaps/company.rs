//! The steps of a story that take two processes. Traps fix the order in which those act.

use std::{fs, process::Command};

use super::{
    jobs::Job,
    story::{CHECK, Disk, HOSTS, Story},
};
use crate::storage::{
    STORE,
    bad_disk::{Held, Trap},
    read_files,
};

impl Story {
    fn hold(&mut self, trap: Trap, mut command: Command) -> Held {
        let held = Held::at(trap, STORE, &mut command);
        self.told
            .push(format!("    held at {trap:?}: {}", held.is_caught));
        held
    }

    fn hold_writer(&mut self, job: &Job) -> Held {
        self.let_leases_lapse();
        let (trap, command) = (job.trap(&mut self.rng), self.begin(job));
        self.hold(trap, command)
    }

    fn finish_writer(&mut self, job: &Job, writer: Held, may_be_ousted: bool) {
        self.told.push(format!("let `{}` go on", job.line));
        let ended = self.ended(writer.finish());
        if may_be_ousted && ended.code == Some(1) && ended.said.contains("another writer has taken")
        {
            return self.events.push("takeovers");
        }
        self.judge(job, &ended);
    }

    pub fn two_writers(&mut self, job: &Job) {
        let (first, rival) = (self.hold_writer(job), self.job());
        if !first.is_caught {
            return self.finish_writer(job, first, false);
        }
        if matches!(self.disk, Disk::LocalLocks | Disk::Nfs) && self.rng.u8(..3) > 0 {
            return self.take_over(job, first, &rival);
        }
        self.host = self.rng.choice(HOSTS).unwrap();
        let mut command = self.command(&rival.line);
        let said = self.run(&mut command).said;
        // A store that is still being made has nothing to repair.
        let is_refused = said.contains("is in use") || said.contains("there is no store");
        assert!(is_refused, "a second writer was not refused");
        self.events.push("refused writers");
        self.finish_writer(job, first, false);
    }

    /// The first writer's node hangs for longer than its lease. It wakes during the second's work, or after.
    fn take_over(&mut self, job: &Job, first: Held, rival: &Job) {
        first.freeze();
        self.told.push("its node hangs".into());
        self.host = HOSTS[usize::from(self.host == HOSTS[0])];
        let second = self.hold_writer(rival);
        if second.is_caught && self.rng.u8(..4) == 0 {
            second.running.signal(libc::SIGKILL);
        }
        if second.is_caught && self.rng.bool() {
            self.finish_writer(job, first, true);
            self.finish_writer(rival, second, false);
        } else {
            self.finish_writer(rival, second, false);
            self.finish_writer(job, first, true);
        }
    }

    /// A reader begins before a writer or in the middle of its work, and ends after it.
    pub fn reader_and_writer(&mut self, job: &Job) {
        let is_nfs = self.disk == Disk::Nfs;
        // Only a writer that starts after the reader can be told whose open files are busy.
        let is_early = self.rng.bool() && !(is_nfs && job.is_repair());
        let early = is_early.then(|| self.hold_writer(job));
        let lines = [CHECK.into(), "info --json".into()]
            .into_iter()
            .chain(self.question());
        let line = self.rng.choice(Vec::from_iter(lines)).unwrap();
        let mut command = self.command(&line);
        command.envs(is_nfs.then_some(("BAD_STAT", "1")));
        let traps = [
            Trap("open", "rocksdb-*", self.rng.u64(1..30)),
            Trap("read", "*.sst", self.rng.u64(1..20)),
        ];
        let trap = self.rng.choice(traps).unwrap();
        let reader = self.hold(trap, command);
        self.events
            .extend(reader.is_caught.then_some("held readers"));

        let written = match early {
            Some(writer) => writer.finish(),
            None => {
                self.let_leases_lapse();
                let mut command = self.begin(job);
                command.envs(is_nfs.then(|| ("BAD_READER", reader.running.id().to_string())));
                command.output().unwrap()
            }
        };
        self.told
            .push("the writer ends, and then the reader".into());
        let (written, read) = (self.ended(written), self.ended(reader.finish()));
        // The reader answers for the store as it was before the writer.
        self.judge_reader(&line, &read);
        self.judge(job, &written);
        self.close_deleted_files();
    }

    fn close_deleted_files(&mut self) {
        for path in read_files(&self.store()).keys() {
            if path.to_string_lossy().contains(".nfs") {
                fs::remove_file(self.store().join(path)).unwrap();
                self.events.push("busy files");
            }
        }
    }
}
