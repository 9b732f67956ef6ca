//! Streams and events.

use crate::{
    driver::{Handle, found},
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
        context.drain();
        found(context.streams.remove(&stream), "stream").map(drop)
    }

    fn cuStreamQuery(driver, stream: Handle) {
        let context = driver.current()?;
        context.advance(context.end_of(stream)?.0)?;
        context.synchronise(stream)
    }

    fn cuStreamSynchronize(driver, stream: Handle) {
        driver.current()?.synchronise(stream)
    }

    fn cuStreamWaitEvent(driver, stream: Handle, event: Handle, _flags: u32) {
        let context = driver.current()?;
        let Some(event) = found(context.events.get(&event), "event")?.clone() else {
            return Ok(());
        };
        context.hold_back(stream, (event.position, event.progress))
    }

    fn cuEventCreate(driver, event: &mut Handle, _flags: u32) {
        *event = driver.new_handle();
        driver.current()?.events.insert(*event, None);
        Ok(())
    }

    fn cuEventDestroy_v2(driver, event: Handle) {
        found(driver.current()?.events.remove(&event), "event").map(drop)
    }

    fn cuEventRecord(driver, event: Handle, stream: Handle) {
        let context = driver.current()?;
        context.enqueue(stream, Work::Record(event))?;
        let (position, progress) = context.end_of(stream)?;
        *found(context.events.get_mut(&event), "event")? =
            Some(Event { position, progress, queried: false, reached: None });
        Ok(())
    }

    fn cuEventQuery(driver, event: Handle) {
        let context = driver.current()?;
        let Some(event) = found(context.events.get_mut(&event), "event")? else {
            return Ok(());
        };
        if !std::mem::replace(&mut event.queried, true) && event.reached.is_none() {
            context.traffic.waits += 1;
            return Err(Code::NOT_READY);
        }
        let Event { position, progress, .. } = event.clone();
        context.advance(position)?;
        context.history.seen_by_host.merge(&progress);
        Ok(())
    }

    fn cuEventSynchronize(driver, event: Handle) {
        let context = driver.current()?;
        if let Some(event) = found(context.events.get(&event), "event")?.clone() {
            context.wait(event.position)?;
            context.history.seen_by_host.merge(&event.progress);
        }
        Ok(())
    }

    fn cuEventElapsedTime(driver, milliseconds: &mut f32, start: Handle, end: Handle) {
        let events = &driver.current()?.events;
        let reached = |event| {
            let time = found(events.get(&event), "event")?.as_ref().and_then(|event| event.reached);
            time.ok_or_else(|| Code::NOT_READY.violation("the time of an event that was not reached"))
        };
        *milliseconds = ((reached(end)?.as_secs_f64() - reached(start)?.as_secs_f64()) * 1e3) as f32;
        Ok(())
    }
}
