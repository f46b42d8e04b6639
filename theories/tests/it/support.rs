//! Running scripts, and choosing seeds.

use std::time::{Duration, Instant};

use throng_theories::smtlib::{Config, Summary, run};

pub fn run_with(script: impl AsRef<[u8]>, config: &Config) -> (String, Summary) {
    let mut output = Vec::new();
    let summary = run(script.as_ref(), &mut output, config).unwrap();
    (String::from_utf8(output).unwrap(), summary)
}

/// The responses, with single spaces between their words.
pub fn responses(script: &str) -> String {
    let mut config = Config::default();
    config.certify = true;
    let (output, _) = run_with(script, &config);
    output.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// So many seeds, and more for as long as `THRONG_FUZZ_SECONDS` says.
pub fn seeds(count: u64) -> impl Iterator<Item = u64> {
    let seconds = std::env::var("THRONG_FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let end = Instant::now() + Duration::from_secs(seconds);
    (0..).take_while(move |&seed| seed < count || Instant::now() < end)
}

/// A certified answer, and the work that it took.
pub struct Solved {
    pub is_satisfiable: bool,
    pub rounds: u64,
    pub conflicts: u64,
}

/// Runs a script that has no check of its own.
pub fn solve(script: &str) -> Solved {
    let mut config = Config::default();
    config.certify = true;
    let (output, summary) = run_with(format!("{script}(check-sat)"), &config);
    assert!(output == "sat\n" || output == "unsat\n", "{output}{script}");
    let statistics = summary.statistics().to_string();
    let count = |name| {
        statistics
            .lines()
            .find_map(|line| line.strip_prefix(name)?.parse().ok())
    };
    Solved {
        is_satisfiable: output == "sat\n",
        rounds: count("rounds: ").unwrap(),
        conflicts: count("conflicts: ").unwrap(),
    }
}

pub fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(|at| text(at) + " ").collect()
}
