//! Instructions in which the lanes of a warp meet. Of these only the barrier orders memory.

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
                    require_members(machine.warp, members, mask)?;
                    // A barrier among some lanes is taken to order nothing, which errs safely.
                    if mask == machine.warp.alive {
                        machine.warp.observer.pass_warp_barrier();
                    }
                    Ok(())
                }))
            }
            ("activemask", [], [Type::U32]) => {
                let (to, []) = self.registers(Type::U32, [])?;
                Ok(Box::new(move |machine, mask| {
                    machine.warp.write(to, mask, &[mask.into(); LANES]);
                    Ok(())
                }))
            }
            ("vote", ["sync", "ballot"], [Type::U32]) => self.vote(Type::U32, |ayes, _| ayes),
            ("vote", ["sync", "any"], [Type::PREDICATE]) => {
                self.vote(Type::PREDICATE, |ayes, _| (ayes != 0).into())
            }
            ("vote", ["sync", "all"], [Type::PREDICATE]) => {
                self.vote(Type::PREDICATE, |ayes, voters| (ayes == voters).into())
            }
            ("shfl", ["sync", "idx"], [Type::U32]) => self.shuffle("31", |_, b| Some(b)),
            ("shfl", ["sync", "up"], [Type::U32]) => self.shuffle("0", usize::checked_sub),
            ("shfl", ["sync", "down"], [Type::U32]) => self.shuffle("31", |lane, b| Some(lane + b)),
            ("shfl", ["sync", "bfly"], [Type::U32]) => self.shuffle("31", |lane, b| Some(lane ^ b)),
            _ => unknown(),
        }
    }

    /// `result` is given the lanes that voted yes, and all that voted.
    fn vote(&mut self, ty: Type, result: fn(Mask, Mask) -> u32) -> Parsed<Operation> {
        let [to, vote, members] = self.texts()?;
        let to = self.symbols.destination(to, ty)?;
        let vote = Guard::parse(vote, self.symbols)?;
        let members = self.symbols.source(members, Type::U32)?;
        Ok(Box::new(move |machine, mask| {
            require_members(machine.warp, members, mask)?;
            let result = result(vote.holds(machine.warp) & mask, mask);
            machine.warp.write(to, mask, &[result.into(); LANES]);
            Ok(())
        }))
    }

    /// `partner` is given a lane and its operand. A lane with none in the warp keeps its own value.
    fn shuffle(
        &mut self,
        whole_warp: &str,
        partner: fn(usize, usize) -> Option<usize>,
    ) -> Parsed<Operation> {
        let (to, [value, operand, _, members]) = self.registers(Type::U32, [Type::U32; 4])?;
        if self.operands[3] != whole_warp {
            return Err("only shuffles across a whole warp are supported".into());
        }
        Ok(Box::new(move |machine, mask| {
            let warp = &mut *machine.warp;
            require_members(warp, members, mask)?;
            let mut values = [0; LANES];
            for lane in lanes(mask) {
                let source = partner(lane, warp.read(operand)[lane] as usize % LANES);
                let source = source.filter(|&source| source < LANES).unwrap_or(lane);
                if mask >> source & 1 == 0 {
                    let reason = "a shuffle from an absent lane";
                    return Err(Fault::new(Code::LAUNCH_FAILED, reason));
                }
                values[lane] = warp.read(value)[source];
            }
            warp.write(to, mask, &values);
            Ok(())
        }))
    }
}
