//! The CPU's part: checking a GPU's answers, and supplying those that it left.

use super::{CudaError, Gpu, Variant};
use crate::{
    Error, Residue, Result,
    backend::{Backend, Cpu, Goal, known_answers},
};

/// One answer in this many is recomputed: what one core can do beside a GPU 1,000 times as fast.
const ANSWERS_PER_SAMPLE: usize = 1024;

/// And at least this many of each batch.
const SMALLEST_SAMPLE: usize = 32;

/// Checks the known answers within the kernel's limit, and returns their number.
pub(crate) fn self_test(gpu: &mut Gpu, variant: Variant) -> Result<usize, CudaError> {
    let device = gpu.index();
    let untrusted = |finding| CudaError::Untrusted {
        device,
        kernel: variant.kernel,
        check: "the self-test",
        finding,
    };
    let (discriminants, known): (Vec<u64>, Vec<Residue>) =
        known_answers(variant.entry.limit).unzip();
    let mut answers = Vec::new();
    for batch in discriminants.chunks(gpu.capacity()) {
        answers.extend(gpu.run(variant, batch)?.residues);
    }
    for ((&d, &answer), known) in discriminants.iter().zip(&answers).zip(known) {
        if let Some(finding) =
            answer.and_then(|answer| disagreement(variant.goal, d, answer, known))
        {
            return Err(untrusted(finding));
        }
    }
    // Declining is always safe, but a kernel that declines this many is broken.
    let declined = answers.iter().filter(|answer| answer.is_none()).count();
    if declined > answers.len() / 4 {
        return Err(untrusted(format!(
            "it declined {declined} of {} d",
            answers.len()
        )));
    }
    Ok(answers.len())
}

/// Recomputes a random sample of a batch.
pub(crate) fn audit(
    device: u32,
    variant: Variant,
    batch: &[u64],
    answers: &[Option<Residue>],
) -> Result<()> {
    // One from each stretch of the batch, so that no d is drawn twice and no part is missed.
    let stretch = (batch.len() / SMALLEST_SAMPLE).clamp(1, ANSWERS_PER_SAMPLE);
    let starts = (0..batch.len()).step_by(stretch);
    let indices = starts.map(|start| fastrand::usize(start..batch.len().min(start + stretch)));
    let (sample, answers): (Vec<u64>, Vec<Residue>) = indices
        .filter_map(|index| Some((batch[index], answers[index]?)))
        .unzip();
    let expected = Cpu::new(None)?.search(&sample, variant.goal)?;
    let mut pairs = sample.into_iter().zip(answers).zip(expected);
    match pairs.find_map(|((d, answer), expected)| disagreement(variant.goal, d, answer, expected))
    {
        Some(finding) => {
            let (kernel, check) = (variant.kernel, "the CPU's spot check");
            Err(Error::Cuda(CudaError::Untrusted {
                device,
                kernel,
                check,
                finding,
            }))
        }
        None => Ok(()),
    }
}

/// The answers, with the CPU's for each d that has none.
pub(crate) fn complete(
    discriminants: &[u64],
    answers: Vec<Option<Residue>>,
    goal: Goal,
) -> Result<Vec<Residue>> {
    let open = discriminants
        .iter()
        .zip(&answers)
        .filter(|(_, answer)| answer.is_none());
    let open: Vec<u64> = open.map(|(&d, _)| d).collect();
    let mut computed = Cpu::new(None)?.search(&open, goal)?.into_iter();
    Ok(answers
        .into_iter()
        .filter_map(|answer| answer.or_else(|| computed.next()))
        .collect())
}

fn disagreement(goal: Goal, d: u64, answer: Residue, expected: Residue) -> Option<String> {
    let describe = |residue: Residue| match goal {
        Goal::Residue => format!("residue {}", residue as u8),
        _ if residue.is_eisenstein() => "Eisenstein".into(),
        _ => "not Eisenstein".into(),
    };
    let wrong = !goal.agrees(answer, expected);
    wrong.then(|| {
        format!(
            "for d = {d} it gave {}, where the answer is {}",
            describe(answer),
            describe(expected)
        )
    })
}
