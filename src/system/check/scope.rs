//! What a name means in a statement, a declaration, an invariant or a formula.

use rustc_hash::FxHashMap;

use super::sorts::Typed;
use super::{Checked, Names};
use crate::syntax::ast::{self, Path, Qualifier};
use crate::syntax::{Diagnostic, Span, habits};
use crate::system::vocabulary::{self, Builtin};
use crate::system::{Bound, BoundId, Expr, ProcId, Sort, VarId};

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    /// `assume`, or the first value of a global.
    Initial,
    /// The first value of a local.
    FirstValue(ProcId),
    Statement(ProcId),
    Invariant,
    /// A `.form` file, which has no program.
    Formula,
}

pub(super) struct Scope<'n, 'a> {
    pub names: &'n Names<'a>,
    pub context: Context,
    pub reads_ghosts: bool,
    pub bound: Vec<Bound>,
    pub bound_ids: FxHashMap<&'a str, BoundId>,
}

impl<'n, 'a> Scope<'n, 'a> {
    pub fn new(names: &'n Names<'a>, context: Context, reads_ghosts: bool) -> Self {
        Scope {
            names,
            context,
            reads_ghosts,
            bound: Vec::new(),
            bound_ids: FxHashMap::default(),
        }
    }

    pub fn bind(&mut self, name: &'a str, sort: Sort) -> Typed {
        let id = BoundId(self.bound.len());
        self.bound_ids.insert(name, id);
        self.bound.push(Bound {
            name: name.to_owned(),
            sort,
        });
        Typed::new(Expr::Bound(id), sort)
    }

    fn procedure(&self) -> Option<ProcId> {
        match self.context {
            Context::FirstValue(procedure) | Context::Statement(procedure) => Some(procedure),
            _ => None,
        }
    }

    /// The memory that `p->field` reads.
    pub fn heap(&mut self, span: Span) -> Checked<Expr> {
        if self.context != Context::Formula {
            return Ok(Expr::Global(VarId::HEAP));
        }
        let heap = self.name(
            Path {
                qualifier: Qualifier::None,
                name: "heap",
            },
            span,
        )?;
        self.convert(heap, Sort::Mem, span)
    }

    /// The program variable that `path` names here, if any.
    pub fn variable(&self, path: Path<'a>, span: Span) -> Checked<Option<VarId>> {
        let names = self.names;
        Ok(match path.qualifier {
            Qualifier::None => names
                .variable(self.procedure(), path.name)
                .or_else(|| names.variable(None, path.name)),
            Qualifier::Global => names.variable(None, path.name),
            Qualifier::Procedure(owner) => {
                let id = Some(names.procedure(owner, span)?);
                Some(names.variable(id, path.name).ok_or_else(|| {
                    names
                        .error(span, format!("`{owner}` has no local `{}`", path.name))
                        .suggest(path.name, names.owned_by(id))
                })?)
            }
        })
    }

    /// A name without arguments. Declared names hide the built-in ones.
    pub fn name(&mut self, path: Path<'a>, span: Span) -> Checked<Typed> {
        let plain = path.qualifier == Qualifier::None;
        if let (true, Some(&id)) = (plain, self.bound_ids.get(path.name)) {
            return Ok(Typed::new(Expr::Bound(id), self.bound[id.0].sort));
        }
        if let Some(variable) = self.variable(path, span)? {
            return self.read(variable, span);
        }
        match (path.name, self.context) {
            _ if !plain => Err(self.unknown(path.name, span)),
            ("me", Context::Initial) => Err(self
                .names
                .error(span, "`me` has no meaning before any thread runs")
                .help("`assume` and the declarations of globals speak of globals only")),
            ("me", Context::Invariant | Context::Formula) => Ok(self.bind("me", Sort::Tid)),
            ("me", _) => Ok(Typed::new(Expr::Me, Sort::Tid)),
            ("heap", _) => Ok(self.bind("heap", Sort::Mem)),
            (name, _) => constant(name).ok_or_else(|| self.unknown(name, span)),
        }
    }

    /// A global, or a local of the running thread.
    fn read(&self, id: VarId, span: Span) -> Checked<Typed> {
        let variable = &self.names.variables[id.0];
        self.check_own(id, span)?;
        if variable.ghost && !self.reads_ghosts {
            return Err(self
                .names
                .error(
                    span,
                    format!(
                        "only ghost code may read the ghost variable `{}`",
                        variable.name
                    ),
                )
                .help(
                    "move this into a ghost block `$ … $`, or take `ghost` off the declaration",
                ));
        }
        let expr = if variable.owner.is_some() {
            Expr::Local(id, Box::new(Expr::Me))
        } else {
            Expr::Global(id)
        };
        Ok(Typed::new(expr, variable.sort))
    }

    /// Refuses a local that is not the running procedure's.
    pub fn check_own(&self, id: VarId, span: Span) -> Checked<()> {
        match self.names.variables[id.0].owner {
            Some(owner) if self.context != Context::Statement(owner) => {
                Err(self.misplaced_local(id, span))
            }
            _ => Ok(()),
        }
    }

    fn misplaced_local(&self, id: VarId, span: Span) -> Diagnostic {
        let name = self.names.qualified(id);
        let error = |message: String| self.names.error(span, message);
        match self.context {
            Context::Invariant | Context::Formula => {
                error(format!("the local `{name}` needs a thread"))
                    .help(format!("every thread has its own: write `{name}(i)`"))
            }
            Context::Initial => error(format!(
                "the initial condition cannot read the local `{name}`"
            ))
            .help("give the local a first value where it is declared"),
            Context::FirstValue(_) => {
                error(format!("a first value cannot read the local `{name}`"))
                    .help("assign it in a statement")
            }
            Context::Statement(_) => error(format!("`{name}` is a local of another procedure"))
                .help("pass it as an argument, or declare a local here"),
        }
    }

    /// `x(i)` or `main::x(i)`; also `T()`, a constant that no variable can hide.
    pub fn selected(
        &mut self,
        path: Path<'a>,
        arguments: &[ast::Expr<'a>],
        span: Span,
    ) -> Checked<Typed> {
        let (names, name) = (self.names, path.name);
        if let ([], Qualifier::None, Some(constant)) = (arguments, path.qualifier, constant(name)) {
            return Ok(constant);
        }
        let id = match (path.qualifier, names.locals.get(name).map(Vec::as_slice)) {
            (Qualifier::None, Some(&[only])) => Some(only),
            (Qualifier::None, Some(&[first, second, ..])) if self.context == Context::Invariant => {
                let (first, second) = (names.qualified(first), names.qualified(second));
                return Err(names
                    .error(
                        span,
                        format!("`{name}` is ambiguous: several procedures have that local"),
                    )
                    .help(format!("say which, as in `{first}` or `{second}`")));
            }
            _ => self.variable(path, span)?,
        };
        let Some(id) = id.filter(|id| names.variables[id.0].owner.is_some()) else {
            if id.is_none() && !self.bound_ids.contains_key(name) && constant(name).is_none() {
                return Err(self.unknown(name, span));
            }
            return Err(names
                .error(
                    span,
                    format!("`{name}` is not a local or a function, and takes no argument"),
                )
                .help(format!("write `{name}` alone")));
        };
        match (self.context, arguments) {
            (Context::Invariant, [thread]) => Ok(Typed::new(
                Expr::Local(id, self.thread(thread)?),
                names.variables[id.0].sort,
            )),
            (Context::Statement(_), _) => Err(names
                .error(
                    span,
                    "a statement can only use the locals of its own thread",
                )
                .help(format!("write `{name}` alone"))),
            _ => Err(self.misplaced_local(id, span)),
        }
    }

    /// The term that selects a local or a location.
    pub fn thread(&mut self, thread: &ast::Expr<'a>) -> Checked<Box<Expr>> {
        match self.expect(thread, Sort::Tid)? {
            Expr::NoThread => Err(self.names.error(
                thread.span,
                "`#` is no thread: it has no locals and no location",
            )),
            thread => Ok(Box::new(thread)),
        }
    }

    #[cold]
    pub fn unknown(&self, name: &str, span: Span) -> Diagnostic {
        let names = self.names;
        if let Some(&local) = names.locals.get(name).and_then(|locals| locals.first()) {
            return self.misplaced_local(local, span);
        }
        let error = names.error(span, format!("unknown name `{name}`"));
        if names.procedure_ids.contains_key(name) {
            return error.help(format!(
                "a procedure is run by a statement of its own: `x := call {name}(…);`"
            ));
        }
        if names.label_ids.contains_key(name) && self.context == Context::Invariant {
            return error.help(format!(
                "to say that thread `i` is at this label, write `@{name}(i)`"
            ));
        }
        if vocabulary::builtin(name).is_some() {
            return error.help(format!("`{name}` is a function: write `{name}(…)`"));
        }
        if let Some(help) = habits::for_word(name) {
            return error.help(help);
        }
        let everywhere = self.context == Context::Invariant;
        let visible = names
            .variables
            .iter()
            .filter(|it| everywhere || it.owner.is_none() || it.owner == self.procedure());
        let declared = visible
            .map(|it| it.name.as_str())
            .chain(self.bound.iter().map(|it| it.name.as_str()));
        let help = match self.context {
            Context::Invariant => {
                format!("declare it under `vars:`, or a thread as in `invariant name({name}):`")
            }
            Context::Formula => "declare it under `vars:`".to_owned(),
            _ => "declare it under `global`, or before the procedure's `begin`".to_owned(),
        };
        // The later suggestion wins: a declared name is likelier than a built-in one.
        error
            .help(help)
            .suggest(name, vocabulary::words())
            .suggest(name, declared)
    }
}

fn constant(name: &str) -> Option<Typed> {
    match vocabulary::builtin(name) {
        Some(Builtin::Empty(sort)) => Some(Typed::empty(sort)),
        _ => vocabulary::constant(name).map(|(expr, sort)| Typed::new(expr, sort)),
    }
}
