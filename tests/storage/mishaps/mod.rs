//! A model test. Each seed gives a story of real commands on one store, with kills, other processes,
//! damage and odd file systems. After each step the store is compared with a map of what it must hold.
//!
//! A seed fixes the steps. The command's threads decide what is on disk at a kill, so every check
//! holds for any order of theirs, and a failing story may need a few attempts to fail again.

mod company;
mod harm;
mod jobs;
mod story;

use std::{
    collections::BTreeMap,
    env,
    panic::{self, AssertUnwindSafe},
    thread,
    time::Instant,
};

use story::{DISKS, Story};

/// How often each kind of event has come about.
type Events = BTreeMap<&'static str, u64>;

/// Tells the stories, and gives their events. It goes on after a failure, and fails at the end.
fn tell(seeds: impl Iterator<Item = u64>) -> Events {
    let (mut events, mut failures) = (Events::new(), String::new());
    for seed in seeds {
        let mut story = Story::new(seed);
        if let Err(panic) = panic::catch_unwind(AssertUnwindSafe(|| story.unfold())) {
            let claim = panic.downcast_ref::<String>().map(String::as_str);
            let claim = claim.or(panic.downcast_ref::<&str>().copied());
            let failure = format!("seed {seed} failed: {}\n", claim.unwrap_or_default());
            story.sandbox.folder.disable_cleanup(true);
            let (steps, store) = (story.told.join("\n"), story.store());
            println!(
                "{steps}\n{failure}its store is kept in {}\n",
                store.display()
            );
            failures += &failure;
        }
        for event in story.events.into_iter().chain(["stories"]) {
            *events.entry(event).or_default() += 1;
        }
        if events["stories"].is_multiple_of(100) {
            println!("after seed {seed}: {events:?}");
        }
    }
    println!("in all: {events:?}");
    assert!(failures.is_empty(), "\n{failures}");
    events
}

#[test]
fn no_story_gives_a_wrong_answer_or_loses_a_block() {
    const STORIES: u64 = 30;
    let events: Vec<Events> = thread::scope(|scope| {
        let on_disk = |disk| scope.spawn(move || tell((disk as u64..STORIES).step_by(DISKS.len())));
        let tellers: Vec<_> = (0..DISKS.len()).map(on_disk).collect();
        tellers
            .into_iter()
            .map(|teller| teller.join().unwrap())
            .collect()
    });
    for event in [
        "kills",
        "refused writers",
        "takeovers",
        "held readers",
        "mended stores",
    ] {
        assert!(
            events.iter().any(|events| events.contains_key(event)),
            "no {event}"
        );
    }
}

/// Tells the stories from `STORY_SEED` on for `STORY_SECONDS`, or without that only the first.
/// `STORY_BINARY` names another build to try.
#[test]
#[ignore = "runs for as long as it is told to"]
fn many_stories() {
    let number = |name| env::var(name).map_or(0, |text| text.parse::<u64>().expect(name));
    let (first, seconds, began) = (
        number("STORY_SEED"),
        number("STORY_SECONDS"),
        Instant::now(),
    );
    tell((first..).take_while(|&seed| seed == first || began.elapsed().as_secs() < seconds));
}
