//! Checks the effects of one step: ghost rules, double writes and the number of paths.

use rustc_hash::FxHashMap;

use super::Checked;
use super::scope::Scope;
use crate::syntax::Span;
use crate::syntax::ast::{self, Effect, ExprKind, Qualifier};
use crate::syntax::limits::PATHS;
use crate::system::vocabulary::{self, Builtin};
use crate::system::{Action, Expr, Field, Op, Place, Sort, Source, VarId};

/// A variable, or one field of it.
type Written = (VarId, Option<Field>);

pub(super) struct Step<'n, 'a> {
    /// Ghost code is the only code in a step that reads ghosts.
    scope: Scope<'n, 'a>,
    /// What some path to this point writes, and where.
    written: FxHashMap<Written, Span>,
    /// The keys of `written` in order, so that an `else` can set aside those of its `then`.
    trail: Vec<Written>,
}

fn paths(actions: &[Action]) -> usize {
    actions.iter().fold(1, |product: usize, action| {
        product.saturating_mul(match action {
            Action::If {
                then, otherwise, ..
            } => paths(then).saturating_add(paths(otherwise)),
            Action::Await(_) => 2,
            _ => 1,
        })
    })
}

impl<'a> Scope<'_, 'a> {
    /// The variable that `target` names, if this statement may write it.
    pub fn assignable(&self, target: &ast::Expr<'a>) -> Checked<VarId> {
        let error = || {
            self.names
                .error(target.span, "only a variable can be assigned here")
        };
        let ExprKind::Name(path) = target.kind else {
            return Err(error());
        };
        match self.variable(path, target.span)? {
            Some(id) => self.check_own(id, target.span).map(|()| id),
            None if vocabulary::constant(path.name).is_some() || path.name == "me" => Err(error()),
            None => Err(self.unknown(path.name, target.span)),
        }
    }
}

impl<'n, 'a> Step<'n, 'a> {
    pub fn actions(
        scope: Scope<'n, 'a>,
        own: &[Effect<'a>],
        ghost: &[Effect<'a>],
        span: Span,
    ) -> Checked<Vec<Action>> {
        let mut step = Step {
            scope,
            written: FxHashMap::default(),
            trail: Vec::new(),
        };
        let mut actions = step.block(own)?;
        actions.append(&mut step.ghost_block(ghost)?);
        if paths(&actions) > PATHS {
            return Err(step
                .scope
                .names
                .error(span, format!("this step has too many paths: the limit is {PATHS}"))
                .help("each `if` and `await` in a row doubles them: nest the conditions, or split the step"));
        }
        Ok(actions)
    }

    fn ghost_block(&mut self, effects: &[Effect<'a>]) -> Checked<Vec<Action>> {
        let outer = std::mem::replace(&mut self.scope.reads_ghosts, true);
        let actions = self.block(effects);
        self.scope.reads_ghosts = outer;
        actions
    }

    fn block(&mut self, effects: &[Effect<'a>]) -> Checked<Vec<Action>> {
        let mut actions = Vec::with_capacity(effects.len());
        for effect in effects {
            match effect {
                Effect::Ghost(effects) => actions.append(&mut self.ghost_block(effects)?),
                Effect::If(condition, then, otherwise) => {
                    actions.push(self.conditional(condition, then, otherwise)?)
                }
                Effect::Await(condition) => {
                    self.refuse_in_ghost("await", condition.span)?;
                    actions.push(Action::Await(self.scope.expect(condition, Sort::Bool)?));
                }
                Effect::Locking(operation) => actions.push(self.locking(operation)?),
                Effect::Assign(target, value) => actions.push(self.assignment(target, value)?),
            }
        }
        Ok(actions)
    }

    fn conditional(
        &mut self,
        condition: &ast::Expr<'a>,
        then: &[Effect<'a>],
        otherwise: &[Effect<'a>],
    ) -> Checked<Action> {
        let condition = self.scope.expect(condition, Sort::Bool)?;
        let before = self.trail.len();
        let then = self.block(then)?;
        let aside: Vec<_> = self
            .trail
            .drain(before..)
            .filter_map(|key| self.written.remove_entry(&key))
            .collect();
        let otherwise = self.block(otherwise)?;
        for (key, span) in aside {
            self.record(key, span);
        }
        Ok(Action::If {
            condition,
            then,
            otherwise,
        })
    }

    fn record(&mut self, key: Written, span: Span) {
        if self.written.insert(key, span).is_none() {
            self.trail.push(key);
        }
    }

    fn refuse_in_ghost(&self, what: &str, span: Span) -> Checked<()> {
        if !self.scope.reads_ghosts {
            return Ok(());
        }
        Err(self
            .scope
            .names
            .error(span, format!("ghost code may not {what}"))
            .help("it only writes ghost variables, so that it cannot change what the program does"))
    }

    fn write(&mut self, id: VarId, field: Option<Field>, span: Span) -> Checked<()> {
        let names = self.scope.names;
        let variable = &names.variables[id.0];
        if self.scope.reads_ghosts && !variable.ghost {
            return self.refuse_in_ghost(
                &format!("write `{}`, which is not a ghost variable", variable.name),
                span,
            );
        }
        let clashes = |other: &Option<Field>| match (field, other) {
            (Some(field), Some(other)) => field == *other && id != VarId::HEAP,
            _ => true,
        };
        let parts = Field::ALL.into_iter().map(Some).chain([None]);
        if let Some(&first) = parts
            .filter(clashes)
            .find_map(|part| self.written.get(&(id, part)))
        {
            let line = names.sources.line(first);
            return Err(names.error(span, format!("`{}` is written twice in one step", variable.name)).help(format!(
                "it is also written on line {line}, and both writes read the state before the step: merge them, or use `if … else`"
            )));
        }
        self.record((id, field), span);
        Ok(())
    }

    /// The cell that `selection`, a `p->field` or a `c.field`, writes a field of.
    fn place(&mut self, selection: &ast::Expr<'a>, field: Field) -> Checked<Place> {
        let (from, span) = (&selection.operands[0], selection.span);
        let address = match selection.kind {
            ExprKind::Arrow(_) => self.scope.expect(from, Sort::Addr)?,
            _ => match self.scope.expect(from, Sort::Cell)? {
                Expr::Global(id) | Expr::Local(id, _) => {
                    self.write(id, Some(field), span)?;
                    return Ok(Place::Variable(id));
                }
                Expr::Apply(Op::Read, mut read) if read[0] == Expr::Global(VarId::HEAP) => {
                    read.swap_remove(1)
                }
                _ => {
                    return Err(self.scope.names.error(
                        from.span,
                        "only a cell variable or a cell of the heap can be written",
                    ));
                }
            },
        };
        self.write(VarId::HEAP, Some(field), span)?;
        Ok(Place::Heap(address))
    }

    #[inline(never)]
    fn locking(&mut self, operation: &ast::Expr<'a>) -> Checked<Action> {
        self.refuse_in_ghost("lock or unlock", operation.span)?;
        let place = self.place(operation, Field::Lock)?;
        Ok(match operation.kind {
            ExprKind::Arrow(word) | ExprKind::Dot(word) if word.text == "lock" => {
                Action::Lock(place)
            }
            _ => Action::Unlock(place),
        })
    }

    #[inline(never)]
    fn assignment(&mut self, target: &ast::Expr<'a>, value: &ast::Expr<'a>) -> Checked<Action> {
        let names = self.scope.names;
        if let ExprKind::Arrow(field) | ExprKind::Dot(field) = target.kind {
            let field = names.field(field)?;
            let place = self.place(target, field)?;
            return Ok(Action::SetField(
                place,
                field,
                self.source(value, field.sort())?,
            ));
        }
        let id = self.scope.assignable(target)?;
        if let ExprKind::Dot(
            word @ ast::Name {
                text: "lock" | "unlock",
                ..
            },
        ) = value.kind
        {
            return match self.locking(value)? {
                action @ (Action::Lock(Place::Variable(cell))
                | Action::Unlock(Place::Variable(cell)))
                    if cell == id =>
                {
                    Ok(action)
                }
                _ => Err(names
                    .error(
                        value.span,
                        format!("`{}` needs the same cell variable on both sides", word.text),
                    )
                    .help(format!("write `c := c.{0};` or `p->{0};`", word.text))),
            };
        }
        let source = self.source(value, names.variables[id.0].sort)?;
        self.write(id, None, target.span)?;
        Ok(Action::Assign(id, source))
    }

    fn source(&mut self, value: &ast::Expr<'a>, sort: Sort) -> Checked<Source> {
        let (arguments, span) = (&value.operands, value.span);
        let name = match value.kind {
            ExprKind::Apply(path) if path.qualifier == Qualifier::None => path.name,
            _ => return self.scope.expect(value, sort).map(Source::Expr),
        };
        let (source, found) = match vocabulary::builtin(name) {
            Some(Builtin::Havoc) => {
                self.scope.arguments(name, &[], arguments, span)?;
                (Source::Havoc, Sort::Elem)
            }
            Some(Builtin::Malloc) => {
                self.refuse_in_ghost("call `malloc`", span)?;
                self.write(VarId::HEAP, Some(Field::Next), span)?;
                (
                    Source::Malloc(self.scope.cell(name, arguments, span)?),
                    Sort::Addr,
                )
            }
            _ => return self.scope.expect(value, sort).map(Source::Expr),
        };
        if found != sort {
            return Err(self.scope.mismatch(sort, found, span));
        }
        Ok(source)
    }
}
