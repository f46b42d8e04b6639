//! What a command prints, in a form that repeats from run to run.

/// Blanks the `time` column of the report's table.
pub fn without_times(text: &str) -> String {
    let blanked = |line: &str| {
        let (before, after) = line
            .split_once(" ms  ")
            .or_else(|| line.split_once(" s  "))?;
        let (columns, time) = before.rsplit_once(' ')?;
        time.parse::<f64>().ok()?;
        Some(format!("{}{:>10}  {after}", columns.trim_end(), "-"))
    };
    (text.lines())
        .map(|line| blanked(line).unwrap_or_else(|| line.to_owned()) + "\n")
        .collect()
}
