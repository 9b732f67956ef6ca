//! About how many machine instructions a PTX instruction becomes.
//!
//! The figures above 2 are the lengths of ptxas 12.9's sm_89 code for the instruction alone,
//! rounded down. For a float they leave out the path that handles unusual exponents.
//! The figure for `f64` division and roots alone is an estimate.

pub fn of(opcode: &str) -> u32 {
    let parts: Vec<&str> = opcode.split('.').collect();
    let has = |part| parts.contains(&part);
    let float = has("f32") || has("f64");
    let wide = has("s64") || has("u64") || has("b64");
    match parts[0] {
        // Register allocation removes moves, and a parameter is an operand in constant memory.
        "mov" => 0,
        "ld" if has("param") => 0,
        "ld" | "st" | "atom" | "red" | "cvt" => 1,
        "div" | "rcp" | "sqrt" if has("f64") => 16,
        "div" | "rcp" | "sqrt" if float && !has("approx") => 10,
        "div" if float => 2,
        "div" | "rem" if wide => 70,
        "div" | "rem" if has("s32") => 24,
        "div" | "rem" => 17,
        "mul" | "mad" if wide && has("hi") => 7,
        "mul" | "mad" | "min" | "max" if wide => 4,
        _ if wide => 2,
        _ => 1,
    }
}

/// Whether it needs the double-precision unit, which most GPUs have few of.
pub fn is_f64(opcode: &str) -> bool {
    let name = opcode.split('.').next().unwrap_or("");
    opcode.contains(".f64") && !["mov", "ld", "st", "selp", "neg", "abs"].contains(&name)
}
