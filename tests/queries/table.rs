//! `table`.

use super::folder_with;

#[test]
fn the_first_range_of_table_1_comes_out_in_every_format() {
    // Breuer and Punch, Table 1, which has all but `squarefree`.
    let folder = folder_with(&["1e8 --method cubic"]);
    assert_eq!(
        folder.succeed("table 1e8 --stored-only --json"),
        concat!(
            r#"{"start":0,"stop":100000000,"rows":["#,
            r#"{"h3":1,"eisenstein":2790560,"split":2790560,"squarefree":8663231},"#,
            r#"{"h3":3,"eisenstein":464866,"split":136878,"squarefree":1455394},"#,
            r#"{"h3":9,"eisenstein":4241,"split":205,"squarefree":13487},"#,
            r#"{"h3":27,"eisenstein":1,"split":0,"squarefree":2}],"#,
            r#""cubic_fields_d":1509368,"cubic_fields_4d":3203039,"delta":56629}"#,
            "\n"
        )
    );
    let text = folder
        .succeed("table 1e8")
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    assert!(
        text.contains("3 464866 136878 29.44% 33.33% 9 4241 205 4.83% 11.11%"),
        "{text}"
    );
    assert!(text.ends_with("Δ = π_E − π_c 56629"), "{text}");
    let latex = folder.succeed("table 1e8 --latex");
    assert!(
        latex.contains(r"9 & 4241 & 205 & 4.83\% & 11.11\% \\"),
        "{latex}"
    );
    assert!(latex.starts_with(r"\begin{tabular}") && latex.ends_with("\\end{tabular}\n"));
}

#[test]
fn cut_blocks_and_blocks_without_tallies_are_computed() {
    let folder = folder_with(&["2e6 --method cubic", "2e6 3e6 --method infrastructure"]);
    for range in ["1901 1901", "123456 1234567", "999998 4e6", "6 12"] {
        let table = |source| folder.json(&format!("table {range} {source}"));
        assert_eq!(table(""), table("--no-store"), "{range}");
    }
    folder.refuses(
        "table 3e6 --stored-only",
        1,
        "[2000000, 3000000]; `eisenstein run --method cubic`",
    );
    folder.refuses("table 1500000 --stored-only", 1, "whole blocks");
}
