//! Flattens the body of a procedure to one statement for each location.

use super::scope::{Context, Scope};
use super::step::Step;
use super::{Checked, Names};
use crate::syntax::Span;
use crate::syntax::ast::{self, Name, StatementKind};
use crate::system::{Control, Location, ProcId, Sort, Statement, Target};

/// The first statement of a block, or `next` if it has none.
pub(super) fn entry(block: &[ast::Statement<'_>], next: Target) -> Target {
    block
        .first()
        .map_or(next, |first| Target::At(Location(first.number)))
}

/// Appends the statements of `body` in the order of their numbers.
pub(super) fn lower<'a>(
    names: &Names<'a>,
    procedure: ProcId,
    body: &[ast::Statement<'a>],
    statements: &mut Vec<Statement>,
) -> Checked<()> {
    Lowering {
        names,
        procedure,
        statements,
    }
    .block(body, Target::End)
}

struct Lowering<'n, 'a> {
    names: &'n Names<'a>,
    procedure: ProcId,
    statements: &'n mut Vec<Statement>,
}

impl<'n, 'a> Lowering<'n, 'a> {
    fn scope(&self, reads_ghosts: bool) -> Scope<'n, 'a> {
        Scope::new(self.names, Context::Statement(self.procedure), reads_ghosts)
    }

    fn block(&mut self, block: &[ast::Statement<'a>], after: Target) -> Checked<()> {
        for (index, statement) in block.iter().enumerate() {
            let next = entry(&block[index + 1..], after);
            self.statement(statement, next)?;
            match &statement.kind {
                StatementKind::If(_, then, otherwise) => {
                    self.block(then, next)?;
                    self.block(otherwise, next)?;
                }
                StatementKind::While(_, body) => {
                    self.block(body, Target::At(Location(statement.number)))?
                }
                StatementKind::Choice(branches) => {
                    branches
                        .iter()
                        .try_for_each(|branch| self.block(branch, next))?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn statement(&mut self, tree: &ast::Statement<'a>, next: Target) -> Checked<()> {
        let (location, span) = (Location(tree.number), tree.span);
        let branch = |condition, then, otherwise| {
            let condition = self.scope(false).expect(condition, Sort::Bool)?;
            Checked::Ok(Control::Branch {
                condition,
                then,
                otherwise,
            })
        };
        let mut effects: &[ast::Effect<'a>] = &[];
        let control = match &tree.kind {
            StatementKind::Effects(own) => {
                effects = own;
                Control::Goto(next)
            }
            StatementKind::If(condition, then, otherwise) => {
                branch(condition, entry(then, next), entry(otherwise, next))?
            }
            StatementKind::While(condition, body) => {
                branch(condition, entry(body, Target::At(location)), next)?
            }
            StatementKind::Choice(branches) => {
                Control::Choice(branches.iter().map(|it| entry(it, next)).collect())
            }
            StatementKind::Assert(condition) => Control::Assert {
                condition: self.scope(true).expect(condition, Sort::Bool)?,
                next,
            },
            StatementKind::Call {
                result,
                callee,
                arguments,
            } => self.call(result.as_ref(), *callee, arguments, next)?,
            StatementKind::Return(value) => self.return_value(value.as_ref(), span)?,
        };
        let actions = Step::actions(self.scope(false), effects, &tree.ghost, span)?;
        let (procedure, line) = (self.procedure, self.names.sources.line(span));
        self.statements.push(Statement {
            location,
            procedure,
            span,
            line,
            actions,
            control,
        });
        Ok(())
    }

    fn call(
        &self,
        target: Option<&ast::Expr<'a>>,
        name: Name<'a>,
        arguments: &[ast::Expr<'a>],
        next: Target,
    ) -> Checked<Control> {
        let names = self.names;
        if name.text == "main" {
            return Err(names
                .error(
                    name.span,
                    "`main` cannot be called: that would be recursion",
                )
                .help("every thread starts in `main`; repeat it with a `while` loop"));
        }
        let callee = names.procedure(name.text, name.span)?;
        let procedure = &names.procedures[callee.0];
        let sorts: Vec<_> = procedure
            .parameters
            .iter()
            .map(|it| names.variables[it.0].sort)
            .collect();
        let mut scope = self.scope(false);
        let arguments = scope.arguments(name.text, &sorts, arguments, name.span)?;
        let mut result = None;
        if let Some(target) = target {
            let id = scope.assignable(target)?;
            let (variable, name) = (&names.variables[id.0], name.text);
            let problem = match procedure.result {
                None => Some(format!("`{name}` returns no value")),
                Some(sort) if sort != variable.sort => Some(format!(
                    "wrong sort: `{name}` returns `{sort}`, and `{}` is `{}`",
                    variable.name, variable.sort
                )),
                _ if variable.ghost => {
                    Some("a ghost variable cannot take the result of a call".to_owned())
                }
                _ => None,
            };
            if let Some(problem) = problem {
                return Err(names.error(target.span, problem));
            }
            result = Some(id);
        }
        Ok(Control::Call {
            callee,
            arguments,
            result,
            next,
        })
    }

    fn return_value(&self, value: Option<&ast::Expr<'a>>, span: Span) -> Checked<Control> {
        let procedure = &self.names.procedures[self.procedure.0];
        let name = &procedure.name;
        match (value, procedure.result) {
            (None, None) => Ok(Control::Return(None)),
            (Some(value), Some(sort)) => Ok(Control::Return(Some(
                self.scope(false).expect(value, sort)?,
            ))),
            (Some(value), None) => Err(self
                .names
                .error(value.span, format!("`{name}` returns no value"))
                .help(format!(
                    "write `return;`, or declare `procedure {name}(…) : SORT`"
                ))),
            (None, Some(sort)) => Err(self
                .names
                .error(
                    span,
                    format!("`{name}` must return a value of sort `{sort}`"),
                )
                .help("write `return (VALUE);`")),
        }
    }
}
