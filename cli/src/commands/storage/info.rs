//! `info`.

use anyhow::Result;
use clap::Args;
use eisenstein_engine::{
    Range, Remedy,
    store::{Inventory, Store},
    upkeep::Additions,
};

use super::{counted, lines, range_list, size};
use crate::{
    args::{End, optional_range},
    context::Context,
    exit::advice,
};

/// Show what the store holds, how it was made, and a hash by which to compare runs
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein info
  eisenstein info 1e11 --json  only the blocks up to 10^11, to compare with a shorter run")]
pub struct Info {
    /// Describe only the blocks that meet this range: STOP, or START and STOP
    #[arg(value_name = "RANGE", num_args = 0..=2, value_parser = End::parse)]
    ends: Vec<End>,
}

impl Info {
    pub fn execute(self, context: &Context) -> Result<()> {
        let range = optional_range(&self.ends)?.unwrap_or(Range::new(0, Range::LIMIT)?);
        let store = Store::open(&context.store_path()?)?;
        let inventory = store.resumable_inventory(range)?;
        for (ranges, what) in [
            (&inventory.lost, "lost blocks in"),
            (&inventory.doubted, "blocks in doubt in"),
        ] {
            if !ranges.is_empty() {
                context.warn(format_args!(
                    "{} has {what} {}{}",
                    store.path().display(),
                    range_list(ranges),
                    advice(Some(Remedy::Repair(store.path())))
                ));
            }
        }
        context.show(|| self.as_text(&inventory), || &inventory)
    }

    fn as_text(&self, inventory: &Inventory) -> String {
        let bytes = inventory.bytes;
        let mut size = size(bytes);
        if self.ends.is_empty() && inventory.blocks > 0 {
            let candidates = inventory.blocks * Additions::CANDIDATES_PER_BLOCK;
            size += &format!(
                ", {:.3} bits per candidate",
                8.0 * bytes as f64 / candidates as f64
            );
        }
        let counts = inventory.tally.counts;
        let mut rows = vec![
            (
                "store",
                format!(
                    "{} (format {})",
                    inventory.store.display(),
                    inventory.format
                ),
            ),
            ("size", size),
            ("blocks", inventory.blocks.to_string()),
            ("coverage", range_list(&inventory.verdicts)),
            ("gaps", range_list(&inventory.gaps)),
            ("cubic tallies", range_list(&inventory.cubic)),
            ("residues", range_list(&inventory.residues)),
            ("bits", range_list(&inventory.bits)),
            ("residue bits", range_list(&inventory.residue_bits)),
            ("squarefree d", counts.squarefree.to_string()),
            ("Eisenstein d", counts.eisenstein.to_string()),
        ];
        for (origin, blocks) in &inventory.origins {
            rows.push((
                "provenance",
                format!("{}: {origin}", counted(*blocks, "block")),
            ));
        }
        rows.push(("digest", inventory.digest.to_string()));
        lines(&rows)
    }
}
