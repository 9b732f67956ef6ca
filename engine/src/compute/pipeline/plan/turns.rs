//! Which GPU gets each chunk, when the GPUs sieve. That must be settled before the segment is marked.
//! Blocks are delivered in order, so the GPUs take turns rather than one stretch each.

/// For each GPU, when it would end the chunks that it has been given. That carries over from stage to
/// stage, so the shares come right however few chunks a stage has.
#[derive(Default)]
pub(crate) struct Turns(Vec<f64>);

impl Turns {
    /// The position of the GPU that would end one more chunk first, given what each takes for one.
    pub fn next(&mut self, slownesses: &[f64]) -> usize {
        self.0.resize(slownesses.len(), 0.0);
        // The unit of `slownesses` may change between calls.
        let fastest = slownesses.iter().copied().fold(f64::INFINITY, f64::min);
        let end = |gpu: usize| self.0[gpu] + slownesses[gpu] / fastest;
        let first = (0..slownesses.len()).min_by(|&x, &y| end(x).total_cmp(&end(y)));
        let first = first.expect("there is a GPU");
        self.0[first] = end(first);
        first
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gpus_take_turns_in_proportion_to_their_speeds() {
        let mut turns = Turns::default();
        let mut eight = |slownesses: [f64; 2]| [(); 8].map(|()| turns.next(&slownesses));
        assert_eq!(eight([1.0, 1.0]), [0, 1, 0, 1, 0, 1, 0, 1]);
        assert_eq!(eight([0.75, 0.25]), [1, 1, 0, 1, 1, 1, 0, 1]);
    }
}
