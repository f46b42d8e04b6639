//! `throng explore`.

use std::time::Instant;

use throng::Diagnostic;
use throng::explore::{Limits, hunt};
use throng::prove::initial_states;
use throng::report::Search;
use throng::system::InvariantId;

use super::arguments::Explore;
use super::{Exit, Outcome, clock, console, files, progress};

pub fn run(arguments: &Explore, start: Instant) -> Outcome {
    let json = arguments.json;
    let print = move |search: &Search| match json {
        true => console::print(&search.to_json()),
        false => console::print(&search.to_text(console::has_colour())),
    };
    clock::set(arguments.timeout, start, move || {
        drop(print(&Search::out_of_time()));
        Exit::Undecided
    });
    let deadline = arguments.timeout.deadline(start);
    let is_late = || deadline.is_some_and(|it| it <= Instant::now());

    let loaded = files::load(&arguments.inputs, None)?;
    let system = loaded.system;
    console::warn_of_precedence(system);
    let all = (0..system.invariants.len()).map(InvariantId).collect();
    let mut limits = Limits::thorough(all, deadline);
    limits.threads = arguments.threads;
    if !arguments.only.is_empty() {
        limits.invariants = loaded.named(&arguments.only)?;
        (limits.assertions, limits.faults) = (false, false);
    }

    let found = progress::showing("exploring", |_| {
        let starts = initial_states(system, deadline);
        (!starts.is_empty()).then(|| hunt(system, &starts, &limits, limits.threads))
    });
    clock::stop();
    let Some(found) = found else {
        if is_late() {
            print(&Search::out_of_time())?;
            return Ok(Exit::Undecided);
        }
        let error = Diagnostic::error("no state satisfies the initial condition");
        return Err(error
            .help("look for a contradiction in the declarations and `assume`")
            .into());
    };
    print(&Search::new(system, &found))?;
    Ok(match found.run {
        Some(_) => Exit::Failed,
        None if found.searched.timed_out => Exit::Undecided,
        None => Exit::Success,
    })
}
