//! Standard error: notes, and progress as a bar on a terminal or an occasional line in a log.

use std::{
    fmt::Display,
    io::{self, IsTerminal, Write},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use eisenstein_engine::{Event, Method};
use indicatif::{FormattedDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};

/// The pause between the lines of a log doubles from the first to the longest.
const FIRST_PAUSE: Duration = Duration::from_secs(2);
const LONGEST_PAUSE: Duration = Duration::from_secs(300);

/// Finer than any terminal is wide.
const BAR_STEPS: u64 = 1_000_000;

#[derive(Clone)]
pub struct Reporter {
    quiet: bool,
    state: Arc<Mutex<State>>,
}

struct State {
    style: Style,
    task: Option<Task>,
    last_choice: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Bar,
    Log,
    Hidden,
}

struct Task {
    began: Instant,
    next_line: Duration,
    bar: Option<ProgressBar>,
}

impl Reporter {
    pub fn new(quiet: bool) -> Self {
        let style = if quiet {
            Style::Hidden
        } else if ProgressDrawTarget::stderr().is_hidden() {
            Style::Log
        } else {
            Style::Bar
        };
        let state = State {
            style,
            task: None,
            last_choice: String::new(),
        };
        Self {
            quiet,
            state: Arc::new(Mutex::new(state)),
        }
    }

    pub fn observe(&self, event: Event) {
        match event {
            Event::Progress {
                done,
                total,
                fraction,
                ..
            } => self.state().advance(done, total, fraction),
            Event::Chose {
                method,
                backend,
                kernel,
                ..
            } => {
                let in_words = match method {
                    Method::Cubic => {
                        "deciding d by cubic fields, and the rest by a search for the unit"
                    }
                    _ => "deciding each d by a search for the unit",
                };
                // Scripts wait for the line that begins with `method`.
                let choice = format!("{in_words}\nmethod {method}, kernel {kernel}, on {backend}");
                if std::mem::replace(&mut self.state().last_choice, choice.clone()) != choice {
                    self.note(choice);
                }
            }
            Event::Note(message) => self.note(message),
            Event::Warning(message) => self.warn(message),
            _ => {}
        }
    }

    pub fn note(&self, message: impl Display) {
        if !self.quiet {
            self.always(message);
        }
    }

    pub fn warn(&self, message: impl Display) {
        self.always(format_args!("warning: {message}"));
    }

    pub fn always(&self, message: impl Display) {
        match self
            .state()
            .task
            .as_ref()
            .and_then(|task| task.bar.as_ref())
        {
            Some(bar) => bar.suspend(|| write_line(message)),
            None => write_line(message),
        }
    }

    /// Takes the bar off the screen.
    pub fn clear(&self) {
        self.state().task = None;
    }

    /// A bar would garble results that stream to the same terminal.
    pub fn make_way_for_output(&self) {
        let mut state = self.state();
        if state.style == Style::Bar && io::stdout().is_terminal() {
            (state.style, state.task) = (Style::Hidden, None);
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn advance(&mut self, done: u64, total: u64, fraction: f64) {
        if done == 0 || done >= total {
            self.task = None;
        }
        if done >= total || self.style == Style::Hidden {
            return;
        }
        let task = self.task.get_or_insert_with(|| Task::begin(self.style));
        let elapsed = task.began.elapsed();
        if let Some(bar) = &task.bar {
            bar.set_position((fraction * BAR_STEPS as f64) as u64);
            bar.set_message(pace(done, fraction, elapsed));
        } else if elapsed >= task.next_line {
            task.next_line = elapsed + elapsed.min(LONGEST_PAUSE);
            let percent = 100.0 * fraction;
            let (clock, pace) = (FormattedDuration(elapsed), pace(done, fraction, elapsed));
            write_line(format_args!("{percent:.1}% after {clock}, {pace}"));
        }
    }
}

impl Task {
    fn begin(style: Style) -> Self {
        let bar = (style == Style::Bar).then(|| {
            let look =
                ProgressStyle::with_template("{elapsed_precise} {wide_bar} {percent:>3}% {msg}");
            let bar = ProgressBar::new(BAR_STEPS).with_style(look.expect("the template is valid"));
            bar.enable_steady_tick(Duration::from_millis(250));
            bar
        });
        Self {
            began: Instant::now(),
            next_line: FIRST_PAUSE,
            bar,
        }
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

/// The mean rate of the task so far, and the time left. That follows from the `fraction` of the cost
/// that is paid, since the candidates to come may be far dearer than those `done`.
fn pace(done: u64, fraction: f64, elapsed: Duration) -> String {
    let rate = done as f64 / elapsed.as_secs_f64();
    match Duration::try_from_secs_f64(elapsed.as_secs_f64() * (1.0 - fraction) / fraction) {
        Ok(left) if rate.is_finite() => {
            format!(
                "{:.2} million candidates/s, {} left",
                rate / 1e6,
                FormattedDuration(left)
            )
        }
        _ => "starting".into(),
    }
}

/// Unlike `eprintln!`, this does not end a long run because its log has gone away.
fn write_line(message: impl Display) {
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pace_gives_the_rate_and_the_time_left() {
        let ten_seconds = Duration::from_secs(10);
        assert_eq!(
            pace(25_000_000, 0.0625, ten_seconds),
            "2.50 million candidates/s, 00:02:30 left"
        );
        assert_eq!(pace(0, 0.0, ten_seconds), "starting");
        assert_eq!(pace(1, 0.01, Duration::ZERO), "starting");
    }
}
