//! From an address in a state space to its bytes, with checks of bounds, alignment and races.

use crate::{
    error::Code,
    memory::{Access, Fault, Outcome, within},
    ptx::{races::Shadow, symbols::Register, warp::Machine},
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Space {
    Generic,
    Global,
    Shared,
    Local,
    Parameter,
}

impl Space {
    /// Where the space begins among generic addresses.
    #[inline(always)]
    pub fn window(self) -> u64 {
        match self {
            Self::Local => 1 << 62,
            Self::Shared => 1 << 61,
            Self::Generic | Self::Global | Self::Parameter => 0,
        }
    }

    /// The space in whose window a generic address lies.
    #[inline(always)]
    pub fn of(address: u64) -> Self {
        match address {
            _ if address < Self::Shared.window() => Self::Global,
            _ if address < Self::Local.window() => Self::Shared,
            _ => Self::Local,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Address {
    pub space: Space,
    pub base: Register,
    pub offset: u64,
    /// The bytes accessed, to which the address must be aligned.
    pub length: usize,
}

impl Address {
    #[inline(always)]
    pub fn bytes<'a>(
        self,
        machine: &'a mut Machine,
        lane: usize,
        access: Access,
    ) -> Outcome<&'a mut [u8]> {
        let Self {
            mut space,
            base,
            offset,
            length,
        } = self;
        let mut address = machine.warp.read(base)[lane].wrapping_add(offset) & base.ty.mask();
        if address & (length as u64 - 1) != 0 {
            let reason = format!("{address:#x} is not aligned to {length} bytes");
            return Err(Fault::new(Code::MISALIGNED_ADDRESS, reason));
        }
        if space == Space::Generic {
            space = Space::of(address);
            address -= space.window();
        }
        let observer = machine.warp.observer.of_lane(lane);
        match space {
            Space::Generic | Space::Global => {
                let place = machine.global.locate(address);
                let bytes = machine.global.bytes_at(place, length)?;
                let Some(shadows) = &mut machine.global_shadows else {
                    return Ok(bytes);
                };
                if shadows.len() <= place.allocation {
                    shadows.resize_with(place.allocation + 1, Shadow::default);
                }
                let shadow = &mut shadows[place.allocation];
                shadow.record(place.offset as usize, length, access, observer, "global")?;
                Ok(bytes)
            }
            Space::Shared => machine.shared.bytes(address, length, access, observer),
            Space::Local => within(&mut machine.warp.local[lane], address, length, "local"),
            Space::Parameter => within(machine.parameters, address, length, "parameter"),
        }
    }
}
