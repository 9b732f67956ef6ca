//! Instructions in which the lanes of a warp meet.

use super::{Decoder, unknown};
use crate::{
    error::Code,
    memory::{Fault, Outcome},
    ptx::{
        Parsed,
        kernel::Guard,
        symbols::{Register, Type},
        warp::{LANES, Mask, Operation, Warp, lanes},
    },
};

/// A GPU would wait for absent members, perhaps for ever. Here they must be present already.
fn require_members(warp: &Warp, members: Register, mask: Mask) -> Outcome {
    match lanes(mask).all(|lane| warp.read(members)[lane] as Mask & warp.alive == mask) {
        true => Ok(()),
        false => Err(Fault::new(
            Code::LAUNCH_FAILED,
            format!("only lanes {mask:#010x} arrived"),
        )),
    }
}

impl Decoder<'_> {
    pub(super) fn across_lanes(&mut self) -> Parsed<Operation> {
        match (
            self.name,
            &self.modifiers.clone()[..],
            &self.types.clone()[..],
        ) {
            ("bar", ["warp", "sync"], []) => {
                let [members] = self.texts()?;
                let members = self.symbols.source(members, Type::U32)?;
                Ok(Box::new(move |machine, mask| {
                    require_members(machine.warp, members, mask)
                }))
            }
            ("vote", ["sync", "ballot"], [Type::U32]) => self.ballot(),
            ("shfl", ["sync", "idx"], [Type::U32]) => self.shuffle(),
            _ => unknown(),
        }
    }

    fn ballot(&mut self) -> Parsed<Operation> {
        let [to, vote, members] = self.texts()?;
        let to = self.symbols.destination(to, Type::U32)?;
        let vote = Guard::parse(vote, self.symbols)?;
        let members = self.symbols.source(members, Type::U32)?;
        Ok(Box::new(move |machine, mask| {
            require_members(machine.warp, members, mask)?;
            let ballot = vote.holds(machine.warp) & mask;
            machine.warp.write(to, mask, &[ballot.into(); LANES]);
            Ok(())
        }))
    }

    fn shuffle(&mut self) -> Parsed<Operation> {
        let (to, [value, source, _, members]) = self.registers(Type::U32, [Type::U32; 4])?;
        if self.operands[3] != "31" {
            return Err("only shuffles across a whole warp are supported".into());
        }
        Ok(Box::new(move |machine, mask| {
            let warp = &mut *machine.warp;
            require_members(warp, members, mask)?;
            let sources = warp.read(source).map(|lane| lane as usize % LANES);
            if lanes(mask).any(|lane| mask >> sources[lane] & 1 == 0) {
                return Err(Fault::new(
                    Code::LAUNCH_FAILED,
                    "a shuffle from an absent lane",
                ));
            }
            let values = sources.map(|lane| warp.read(value)[lane]);
            warp.write(to, mask, &values);
            Ok(())
        }))
    }
}
