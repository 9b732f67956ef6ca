//! Streams and events.

use crate::{
    driver::{Handle, SETTINGS, found},
    error::Code,
    stream::{Event, Stream, Work},
};

export! {
    fn cuStreamCreateWithPriority(driver, stream: &mut Handle, _flags: u32, _priority: i32) {
        *stream = driver.new_handle();
        driver.current()?.streams.insert(*stream, Stream::default());
        Ok(())
    }

    fn cuStreamDestroy_v2(driver, stream: Handle) {
        let context = driver.current()?;
        context.drain(&SETTINGS);
        found(context.streams.remove(&stream), "stream").map(drop)
    }

    fn cuEventCreate(driver, event: &mut Handle, _flags: u32) {
        *event = driver.new_handle();
        driver.current()?.events.insert(*event, Event::Unrecorded);
        Ok(())
    }

    fn cuEventDestroy_v2(driver, event: Handle) {
        found(driver.current()?.events.remove(&event), "event").map(drop)
    }

    fn cuEventRecord(driver, event: Handle, stream: Handle) {
        let context = driver.current()?;
        let state = found(context.events.get_mut(&event), "event")?;
        if let Event::Queued { .. } = state {
            return Err(Code::INVALID_VALUE.violation("an event was recorded while still queued"));
        }
        *state = Event::Queued { stream, queried: false };
        context.enqueue(stream, Work::Record(event))
    }

    fn cuEventQuery(driver, event: Handle) {
        let context = driver.current()?;
        match found(context.events.get_mut(&event), "event")? {
            Event::Queued { queried: queried @ false, .. } => {
                *queried = true;
                Err(Code::NOT_READY)
            }
            &mut Event::Queued { stream, .. } => context.advance(stream, Some(event), &SETTINGS),
            Event::Unrecorded | Event::Reached(_) => Ok(()),
        }
    }

    fn cuEventElapsedTime(driver, milliseconds: &mut f32, start: Handle, end: Handle) {
        let events = &driver.current()?.events;
        match (found(events.get(&start), "event")?, found(events.get(&end), "event")?) {
            (Event::Reached(start), Event::Reached(end)) => {
                *milliseconds = ((end.as_secs_f64() - start.as_secs_f64()) * 1e3) as f32;
                Ok(())
            }
            _ => Err(Code::NOT_READY.violation("the time between events that were not reached")),
        }
    }
}
