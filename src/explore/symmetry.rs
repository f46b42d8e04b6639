//! Fingerprints that agree on states that differ only in names or in dead values.
//!
//! Addresses and threads are numbered in the order in which a walk from the globals meets them, and
//! elements count by their rank. The search keeps the true states, so a fingerprint only decides
//! which of them are left out.

use std::cmp::Ordering;
use std::rc::Rc;

use super::config::{Config, Thread};
use super::liveness::Liveness;
use super::value::{Cell, Tid, Val};
use crate::system::state::{Address, Element};

/// Numbers things from 1 in the order in which they are first met.
#[derive(Default)]
struct Numbering {
    /// 0 for what has not been met.
    numbers: Vec<u32>,
    met: Vec<u32>,
}

impl Numbering {
    fn reset(&mut self, count: usize) {
        self.numbers.clear();
        self.numbers.resize(count, 0);
        self.met.clear();
    }

    fn get(&self, index: usize) -> u32 {
        self.numbers.get(index).copied().unwrap_or(u32::MAX)
    }

    fn meet(&mut self, index: usize) -> u32 {
        if self.get(index) == 0 {
            self.met.push(index as u32);
            self.numbers[index] = self.met.len() as u32;
        }
        self.get(index)
    }
}

/// Holds the buffers, which one state after another reuses.
#[derive(Default)]
pub(super) struct Symmetry {
    hash: u64,
    words: usize,
    addresses: Numbering,
    threads: Numbering,
    /// How many of the addresses met have had their cells hashed.
    cells_done: usize,
    elements: Vec<Element>,
    ranks: Vec<Element>,
    /// Sets of addresses or threads, which have no order of their own and so are numbered last.
    sets: Vec<Rc<Vec<Val>>>,
}

/// Multiplies and folds, as wyhash does.
fn mix(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash ^ word ^ 0x2d35_8dcc_aa6c_78a5) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

impl Symmetry {
    /// The size of the last state, as a measure of the work that it takes.
    pub fn words(&self) -> usize {
        self.words
    }

    pub fn fingerprint(&mut self, liveness: &Liveness, config: &Config) -> u64 {
        (self.hash, self.words, self.cells_done) = (0, config.heap.len() / 4, 0);
        self.addresses.reset(config.heap.len());
        self.threads.reset(config.threads.len());
        self.elements.clear();
        self.addresses.meet(0);
        if !liveness.error_data {
            self.cells_done = 1;
        }
        config.globals.iter().for_each(|value| self.value(value));
        self.cells(config);

        for done in 0..config.threads.len() {
            if self.threads.met.len() == done {
                let unmet = (0..config.threads.len()).filter(|&it| self.threads.get(it) == 0);
                let least = unmet.min_by(|&a, &b| self.order(liveness, config, a, b));
                self.threads.meet(least.unwrap_or(done));
            }
            let index = self.threads.met[done] as usize;
            self.word(u64::from(index < config.origin.running));
            self.thread(liveness, &config.threads[index]);
            self.cells(config);
        }

        while let Some(members) = self.sets.pop() {
            let number = |member: &Val| match member {
                Val::Addr(address) => self.addresses.meet(address.0 as usize),
                Val::Thread(thread) => self.threads.meet(thread.index()),
                _ => 0,
            };
            let numbers = members.iter().map(number);
            let sum = numbers.fold(0, |sum, it| mix(1, it.into()).wrapping_add(sum));
            self.words += members.len();
            self.word(sum);
            self.cells(config);
        }
        if liveness.garbage {
            for address in 0..config.heap.len() {
                self.addresses.meet(address);
                self.cells(config);
            }
        }
        self.rank_elements();
        self.hash
    }

    /// Orders threads by what is the same in all symmetric states.
    fn order(&self, liveness: &Liveness, config: &Config, a: usize, b: usize) -> Ordering {
        let key = |index: usize| {
            let thread = &config.threads[index];
            let idle = index >= config.origin.running;
            (idle, thread.location, thread.calls.as_slice())
        };
        let locals = |index: usize| {
            let thread = &config.threads[index];
            let live = liveness.at(thread.location).iter();
            live.map(move |variable| match &thread.locals[variable.0] {
                Val::Addr(address) => Val::Int(self.addresses.get(address.0 as usize).into()),
                Val::Thread(other) if other.index() == index => Val::Int(-1),
                Val::Thread(other) => Val::Int(self.threads.get(other.index()).into()),
                Val::Set(members) => Val::Int(members.len() as i64),
                value => value.clone(),
            })
        };
        key(a).cmp(&key(b)).then_with(|| locals(a).cmp(locals(b)))
    }

    fn word(&mut self, word: u64) {
        self.words += 1;
        self.hash = mix(self.hash, word);
    }

    fn thread(&mut self, liveness: &Liveness, thread: &Thread) {
        self.word(thread.location.0 as u64);
        for site in &thread.calls {
            self.word(site.0 as u64);
        }
        for variable in liveness.at(thread.location) {
            self.value(&thread.locals[variable.0]);
        }
    }

    /// Hashes the cells at the addresses met so far, and at those that they lead to.
    fn cells(&mut self, config: &Config) {
        while let Some(&address) = self.addresses.met.get(self.cells_done) {
            self.cells_done += 1;
            self.cell(config.cell(Address(address)));
        }
    }

    fn cell(&mut self, cell: Cell) {
        self.elements.push(cell.data);
        let next = u64::from(self.addresses.meet(cell.next.0 as usize));
        let lock = u64::from(self.tid(cell.lock));
        self.word(next << 33 | lock << 1 | u64::from(cell.marked));
    }

    fn tid(&mut self, thread: Tid) -> u32 {
        self.threads.meet(thread.index())
    }

    fn value(&mut self, value: &Val) {
        let word = match value {
            Val::Unset => 0x756e_7365_7420_7661,
            Val::Bool(truth) | Val::Mark(truth) => u64::from(*truth),
            Val::Int(number) => *number as u64,
            Val::Thread(thread) => self.tid(*thread).into(),
            Val::Addr(address) => self.addresses.meet(address.0 as usize).into(),
            Val::Elem(element) => {
                self.elements.push(*element);
                0
            }
            Val::Cell(cell) => return self.cell(*cell),
            Val::Below(number) | Val::Above(number) => {
                number.iter_u64_digits().for_each(|digit| self.word(digit));
                number.sign() as u64
            }
            Val::Set(members) if matches!(members.first(), Some(Val::Addr(_) | Val::Thread(_))) => {
                self.sets.push(members.clone());
                members.len() as u64
            }
            Val::Set(members) => {
                self.word(members.len() as u64);
                return members.iter().for_each(|member| self.value(member));
            }
            Val::Path(path) => {
                self.word(path.len() as u64);
                return path.iter().for_each(|&it| self.value(&Val::Addr(it)));
            }
            Val::Heap(cells) => {
                for (&address, &cell) in cells.iter() {
                    self.value(&Val::Addr(address));
                    self.cell(cell);
                }
                cells.len() as u64
            }
        };
        self.word(word);
    }

    fn rank_elements(&mut self) {
        self.ranks.clear();
        self.ranks.extend([Element::LOWEST, Element::HIGHEST]);
        self.ranks.extend(&self.elements);
        self.ranks.sort_unstable();
        self.ranks.dedup();
        self.word(self.ranks.len() as u64);
        for element in &self.elements {
            let rank = self.ranks.partition_point(|other| other < element);
            self.hash = mix(self.hash, rank as u64);
        }
        self.words += self.elements.len();
    }
}
