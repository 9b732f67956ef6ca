//! When the diverged lanes of a warp come together again.
//!
//! Blocks are put in a weak topological order (Bourdoncle, 1993): each comes after all that lead
//! to it, and a loop is contiguous. A warp always runs the lanes that are earliest in this order,
//! and lanes that go round a loop again wait at its end. So lanes meet after each `if` and at the
//! end of each turn of a loop, and those that leave a loop wait for the rest. That is what NVIDIA's
//! assembler aims at, though it promises nothing.

pub struct Schedule {
    /// Each block's place in the order.
    rank: Vec<u32>,
    /// For the head of a loop, the place just after its last block.
    loop_end: Vec<u32>,
    placed: u32,
}

impl Schedule {
    /// For the graph whose entry is block 0.
    pub fn new(successors: &[Vec<usize>]) -> Self {
        let blocks = successors.len();
        let mut schedule = Self {
            rank: vec![0; blocks],
            loop_end: vec![0; blocks],
            placed: 0,
        };
        schedule.place(successors, &[0], &vec![true; blocks]);
        schedule
    }

    /// The turn of lanes that pass from one block to another. Lower turns run first.
    #[inline(always)]
    pub fn turn(&self, from: usize, to: usize) -> u32 {
        if self.rank[to] > self.rank[from] {
            self.rank[to]
        } else {
            self.loop_end[to]
        }
    }

    /// Orders the blocks of `region` that can be reached from `entries`.
    fn place(&mut self, successors: &[Vec<usize>], entries: &[usize], region: &[bool]) {
        let mut search = Components::new(successors, region);
        entries.iter().for_each(|&entry| _ = search.visit(entry));
        for component in search.found.iter().rev() {
            let head = component[0];
            self.rank[head] = self.next_place();
            if component.len() > 1 {
                let mut body = vec![false; region.len()];
                component[1..].iter().for_each(|&block| body[block] = true);
                self.place(successors, &successors[head], &body);
            }
            self.loop_end[head] = self.next_place();
        }
    }

    fn next_place(&mut self) -> u32 {
        self.placed += 1;
        self.placed
    }
}

/// Tarjan's search for strongly connected components.
struct Components<'a> {
    successors: &'a [Vec<usize>],
    /// The blocks of the region that are in no component yet.
    unassigned: Vec<bool>,
    stack: Vec<usize>,
    /// In reverse topological order, each beginning with the block by which it was entered.
    found: Vec<Vec<usize>>,
}

impl<'a> Components<'a> {
    fn new(successors: &'a [Vec<usize>], region: &[bool]) -> Self {
        Self {
            successors,
            unassigned: region.to_vec(),
            stack: Vec::new(),
            found: Vec::new(),
        }
    }

    /// The lowest position on the stack that `block` leads back to.
    fn visit(&mut self, block: usize) -> usize {
        if !self.unassigned[block] {
            return usize::MAX;
        }
        if let Some(position) = self.stack.iter().position(|&other| other == block) {
            return position;
        }
        let position = self.stack.len();
        self.stack.push(block);
        let lowest = self.successors[block]
            .iter()
            .map(|&next| self.visit(next))
            .min();
        if let Some(lowest) = lowest.filter(|&lowest| lowest < position) {
            return lowest;
        }
        let component = self.stack.split_off(position);
        component
            .iter()
            .for_each(|&member| self.unassigned[member] = false);
        self.found.push(component);
        usize::MAX
    }
}
