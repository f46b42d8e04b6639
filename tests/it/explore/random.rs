//! Random small programs with invariants, as source text.

use fastrand::Rng;

/// Statements, each with what a careless reader would expect to hold after it.
/// A capital letter stands for a variable or a term, the same one throughout a row.
const NUMBERS: &[(&str, &str)] = &[
    ("X := N", "X = N"),
    ("X := X + 1", "X > 0"),
    ("{ x := y; y := x; }", "x + y = 1"),
    ("{ x := N; g := x; }", "g = N"),
    ("{ await (g < 2); g := g + 1; }", "g <= 2"),
    (
        "{ if C then X := N; else f := true; endif }",
        "(X = N \\/ f)",
    ),
    (
        "x := N $ if C then total := total + x; endif $",
        "total >= 0",
    ),
    ("x := (N - 3) % 2", "x >= 0"),
    ("x := N / -2", "x <= 0"),
    ("b := C", "(b <-> (C))"),
    ("await (C)", "C"),
    ("assert (C)", "C"),
    ("X := call helper(N)", "X >= N"),
    ("call helper(N)", "k = N"),
];
const SETS: &[(&str, &str)] = &[
    ("s := iunion(s, isingle(N))", "iin(N, s)"),
    ("s := idiff(s, isingle(N))", "~iin(N, s)"),
    ("s := setLower(s, N)", "setIntMax(s) <= N"),
    ("X := setIntMin(s)", "iin(X, s)"),
    ("await (setIntMax(s) != N)", "s != iempty"),
    ("b := setIntMin(s) < N", "~b"),
    ("skip $ total := setIntMax(s); $", "iin(total, s)"),
];
const THREADS: &[(&str, &str)] = &[
    ("{ await (owner = #); owner := me; }", "owner = me"),
    ("{ if owner = me then owner := #; endif }", "owner != me"),
    ("owner := T", "owner = T"),
    ("t := owner", "t != me"),
    ("await (me = chosen)", "me = chosen"),
    ("crowd := tunion(crowd, tsingle(me))", "tin(me, crowd)"),
    ("crowd := tdiff(crowd, tsingle(T))", "~tin(T, crowd)"),
];
const HEAP: &[(&str, &str)] = &[
    ("P := A", "P = A"),
    ("P := malloc(E, A, T)", "P->next = A"),
    (
        "p := malloc(E, null, #)",
        "(p != q /\\ ~in(p, addr2set(heap, head)))",
    ),
    ("p := malloc(E, head, #)", "(p != null /\\ ~in(p, region))"),
    ("A->next := B", "A->next = B"),
    ("{ A->next := B; P->next := null; }", "A->next = B"),
    ("{ A->data := E; P->marked := F; }", "A->data = E"),
    ("P->lock", "P->lockid = me"),
    ("head->lock", "head->lockid = me"),
    ("P->unlock", "P->lockid = #"),
    (
        "e := havocListElem()",
        "(lowestElem < e /\\ e < highestElem)",
    ),
    ("e := A->data", "e = A->data"),
    (
        "head := A $ region := union(region, {A}); $",
        "in(head, region)",
    ),
    ("c := rd(heap, A)", "c.next = A->next"),
    ("c := c.lock", "c.lockid = me"),
    ("heap := upd(heap, A, c)", "rd(heap, A) = c"),
];

const CONDITIONS: [&[&str]; 4] = [
    &["X < N", "X = N", "g >= 0", "g <= 2", "f", "~b", "x != y"],
    &[
        "iin(N, s)",
        "s = iempty",
        "setIntMin(s) <= N",
        "~(setIntMax(s) > N)",
    ],
    &[
        "owner = T",
        "owner != T",
        "tin(T, crowd)",
        "~tin(#, crowd)",
        "t = me",
    ],
    &[
        "A = B",
        "P != null",
        "A->lockid = T",
        "A->data < E",
        "in(A, addr2set(heap, B))",
        "in(null, addr2set(heap, head))",
        "orderlist(heap, A, B)",
        "firstlocked(heap, getp(heap, head, null)) = A",
        "ein(E, set2elem(heap, addr2set(heap, A)))",
    ],
];

/// Claims about every integer `n`, thread `j`, address `a` or element `v`.
const UNIVERSALS: [&[&str]; 4] = [
    &["n > 1 -> g != 2 * n", "n < 0 -> X != n"],
    &[
        "iin(n, s) -> n <= N",
        "iin(n, s) -> ~iin(n + 1, s)",
        "iin(n, s) -> n >= 0",
    ],
    &[
        "tin(j, crowd) -> owner != j",
        "(tin(j, crowd) /\\ tin(me, crowd)) -> j = me",
    ],
    &[
        "in(a, region) -> a->marked = F",
        "in(a, region) -> in(a->next, region)",
        "a->lockid = me -> a = P",
        "ein(v, set2elem(heap, region)) -> v <= E",
    ],
];

const LOCALS: [&str; 9] = ["x", "y", "b", "t", "p", "q", "e", "c", "k"];

struct Writer {
    rng: Rng,
    /// The families of statements and conditions in use: numbers, sets, threads, the heap.
    families: Vec<usize>,
    locations: usize,
    claims: Vec<String>,
}

/// Replaces whole words.
fn substitute(text: &str, mut replace: impl FnMut(&str) -> Option<String>) -> String {
    let pieces = text.split_inclusive(|letter: char| !letter.is_alphanumeric());
    let replaced = pieces.map(|piece| {
        let word = piece.trim_end_matches(|letter: char| !letter.is_alphanumeric());
        replace(word).unwrap_or(word.to_owned()) + &piece[word.len()..]
    });
    replaced.collect()
}

/// A formula of the program, as said of a thread.
fn of(thread: &str, formula: &str) -> String {
    substitute(formula, |word| match word {
        "me" => Some(thread.to_owned()),
        _ => LOCALS.contains(&word).then(|| format!("{word}({thread})")),
    })
}

impl Writer {
    fn pick<T: Copy>(&mut self, from: &[T]) -> T {
        from[self.rng.usize(..from.len())]
    }

    fn family(&mut self) -> usize {
        self.families[self.rng.usize(..self.families.len())]
    }

    fn condition(&mut self) -> String {
        let family = self.family();
        let template = self.pick(CONDITIONS[family]);
        self.fill(template)
    }

    fn fill(&mut self, template: &str) -> String {
        let mut text = template.to_owned();
        for (letter, options) in [
            ("X", &["x", "y", "g"][..]),
            ("N", &["0", "1", "2", "x", "y", "g", "(y + 1)"]),
            ("T", &["me", "#", "t", "chosen"]),
            ("P", &["p", "q", "head"]),
            ("A", &["p", "q", "head", "head", "head->next", "p->next"]),
            ("B", &["p", "q", "head", "null"]),
            ("E", &["e", "lowestElem", "head->data"]),
        ] {
            let term = self.pick(options);
            text = substitute(&text, |word| (word == letter).then(|| term.to_owned()));
        }
        if template.contains('C') {
            text = text.replace('C', &self.condition());
        }
        text
    }

    fn statement(&mut self, nested: bool) -> String {
        self.locations += 1;
        match self.rng.u8(..if nested { 7 } else { 10 }) {
            7 => {
                let (condition, then) = (self.condition(), self.statement(true));
                format!(
                    "if {condition} then {then} else {} endif",
                    self.statement(true)
                )
            }
            8 => format!(
                "while {} do {} endwhile",
                self.condition(),
                self.statement(true)
            ),
            9 => format!(
                "choice {} _or_ {} endchoice",
                self.statement(true),
                self.statement(true)
            ),
            _ => {
                let family = self.family();
                let (statement, claim) = self.pick([NUMBERS, SETS, THREADS, HEAP][family]);
                let both = self.fill(&format!("{statement}@{claim}"));
                let (statement, claim) = both.split_once('@').unwrap();
                let next = self.locations + 1;
                self.claims
                    .push(format!("@{next}(i) -> ({})", of("i", claim)));
                let end = if statement.ends_with(['}', '$']) {
                    ""
                } else {
                    ";"
                };
                format!("{statement}{end}")
            }
        }
    }

    fn claim(&mut self) -> String {
        let [here, there] = [(); 2].map(|()| self.rng.usize(1..=self.locations));
        let (condition, other) = (self.condition(), self.condition());
        match self.rng.u8(..9) {
            7 | 8 => {
                let family = self.family();
                let template = self.pick(UNIVERSALS[family]);
                of("i", &self.fill(template))
            }
            0 => format!("i != j -> ~(@{here}(i) /\\ @{there}(j))"),
            1 => format!("~@{here}(i)"),
            2 => format!("@{here}(i) -> ({})", of("i", &condition)),
            3 => format!("({}) \\/ ({})", of("i", &condition), of("j", &other)),
            4 if self.families.contains(&2) => {
                format!("@{here}(chosen) -> ({})", of("chosen", &condition))
            }
            _ => of("i", &condition),
        }
    }
}

/// A program and its invariants, which have no graph and so may all support each other.
pub fn program(rng: &mut Rng) -> String {
    let mut writer = Writer {
        families: (0..rng.usize(1..=2)).map(|_| rng.usize(..4)).collect(),
        rng: rng.fork(),
        locations: 1,
        claims: Vec::new(),
    };
    let body: Vec<_> = (0..rng.usize(2..6))
        .map(|_| writer.statement(false))
        .collect();
    let body = body.join("\n    ");
    let main = match rng.bool() {
        true => format!("while true do\n    {body}\n    skip;\n  endwhile"),
        false => format!("skip;\n    {body}\n  skip;"),
    };
    let mut declare = |declarations: &[(&str, &str)]| -> String {
        let each = declarations
            .iter()
            .map(|(variable, first)| match rng.u8(..4) {
                0 => format!("{variable} "),
                _ => format!("{variable} := {first} "),
            });
        each.collect()
    };
    let globals = declare(&[
        ("int g", "0"),
        ("bool f", "false"),
        ("intSet s", "iempty"),
        ("tid owner", "#"),
        ("tidSet crowd", "tempty"),
    ]);
    let locals = declare(&[
        ("int x", "0"),
        ("int y", "g + 1"),
        ("bool b", "false"),
        ("tid t", "me"),
        ("addr p", "head"),
        ("addr q", "null"),
        ("elem e", "highestElem"),
        ("cell c", "rd(heap, head)"),
    ]);
    let assumption = writer.pick(&[
        "head != null /\\ head->next = null /\\ head->lockid = # /\\ chosen != #",
        "head != null /\\ region = addr2set(heap, head) /\\ in(null, region)",
        "in(head, region)",
    ]);
    let helper = writer.pick(&[
        "return (k + count);",
        "count := count + 1; return (k + count);",
        "if k > 0 then return (k); endif",
        "{ k := k + 1; g := k; }",
    ]);
    let first = writer.pick(&["", ":= 0", ":= g"]);
    let mut claims: Vec<_> = (0..6).map(|_| writer.claim()).collect();
    claims.append(&mut writer.claims);
    let invariants = claims.iter().enumerate().map(|(number, claim)| {
        let mut variables = vec!["i"];
        for declaration in ["j", "n: int", "a: addr", "v: elem"] {
            let mut words = claim.split(|letter: char| !letter.is_alphanumeric());
            variables.extend(
                words
                    .any(|word| word == &declaration[..1])
                    .then_some(declaration),
            );
        }
        format!(
            "invariant claim{number}({}): {claim}\n",
            variables.join(", ")
        )
    });
    format!(
        "global {globals}tid chosen addr head ghost int total := 0 ghost addrSet region
assume {assumption}
procedure main() {locals}begin
  {main}
end
procedure helper(k: int) : int int count {first} begin {helper} end
{}",
        invariants.collect::<String>()
    )
}
