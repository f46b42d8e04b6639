//! Parses statements, with their labels and their atomic and ghost blocks.

use super::{Parsed, Parser};
use crate::syntax::ast::{Effect, Expr, ExprKind, Label, LabelKind, Statement, StatementKind};
use crate::syntax::lexer::Kind;
use crate::syntax::{Diagnostic, Span, habits};

const KEYWORDS: [&str; 16] = [
    "skip",
    "critical",
    "noncritical",
    "await",
    "assert",
    "call",
    "return",
    "if",
    "else",
    "endif",
    "while",
    "endwhile",
    "choice",
    "_or_",
    "endchoice",
    "end",
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Block {
    Atomic,
    Ghost,
}

impl<'a> Parser<'a> {
    fn at_block_end(&self) -> bool {
        matches!(
            self.word(),
            "" | "}"
                | "end"
                | "else"
                | "endif"
                | "endwhile"
                | "_or_"
                | "endchoice"
                | "procedure"
                | "invariant"
        )
    }

    pub(super) fn block(&mut self) -> Parsed<Vec<Statement<'a>>> {
        let mut statements = Vec::new();
        while !self.at_block_end() {
            if self.eat(Kind::Colon) {
                self.label()?;
                continue;
            }
            self.statements += 1;
            let number = self.statements;
            let (span, kind, ghost) = match self.word() {
                "if" | "while" | "choice" => {
                    let (head, kind) = self.nested(Self::compound)?;
                    (head, kind, Vec::new())
                }
                _ => self.step()?,
            };
            statements.push(Statement {
                number,
                span,
                kind,
                ghost,
            });
        }
        Ok(statements)
    }

    fn label(&mut self) -> Parsed<()> {
        let name = self.expect(Kind::Word, "the name of a label")?;
        let kind = if self.eat(Kind::OpenBracket) {
            LabelKind::Open
        } else if self.eat(Kind::CloseBracket) {
            LabelKind::Close
        } else {
            LabelKind::Single
        };
        self.labels.push(Label {
            name,
            kind,
            next: self.statements + 1,
        });
        Ok(())
    }

    /// An `if`, `while` or `choice`, and the span of its head.
    fn compound(&mut self) -> Parsed<(Span, StatementKind<'a>)> {
        let keyword = self.bump();
        let mut head = keyword.span;
        let mut condition = |this: &mut Self, then| {
            let condition = this.expr()?;
            this.expect_word(then)?;
            head = head.to(this.previous);
            Parsed::Ok(condition)
        };
        let (kind, closing) = match keyword.text {
            "if" => {
                let (condition, then) = (condition(self, "then")?, self.block()?);
                let otherwise = if self.eat_word("else") {
                    self.block()?
                } else {
                    Vec::new()
                };
                (StatementKind::If(condition, then, otherwise), "endif")
            }
            "while" => (
                StatementKind::While(condition(self, "do")?, self.block()?),
                "endwhile",
            ),
            _ => {
                let mut branches = vec![self.block()?];
                while self.eat_word("_or_") {
                    branches.push(self.block()?);
                }
                (StatementKind::Choice(branches), "endchoice")
            }
        };
        self.close(keyword, closing)?;
        self.eat(Kind::Semicolon);
        Ok((head, kind))
    }

    /// A statement with no statements inside it, and its ghost block.
    #[inline(never)]
    fn step(&mut self) -> Parsed<(Span, StatementKind<'a>, Vec<Effect<'a>>)> {
        let start = self.span();
        let atomic = self.at(Kind::OpenBrace);
        let kind = if atomic {
            StatementKind::Effects(self.delimited(Block::Atomic, "}")?)
        } else {
            self.simple()?
        };
        let span = start.to(self.previous);
        let ghost = self.terminator(atomic)?;
        Ok((span, kind, ghost))
    }

    /// A semicolon, or a ghost block in its place.
    fn terminator(&mut self, optional: bool) -> Parsed<Vec<Effect<'a>>> {
        let has_ghost = self.at(Kind::Dollar);
        let ghost = if has_ghost {
            self.delimited(Block::Ghost, "$")?
        } else {
            Vec::new()
        };
        if self.eat(Kind::Semicolon) || has_ghost || optional {
            return Ok(ghost);
        }
        Err(self.missing_semicolon())
    }

    fn missing_semicolon(&self) -> Diagnostic {
        if !self.token.starts_line || self.at(Kind::Other) || self.at(Kind::UnclosedComment) {
            return self.expected("`;`");
        }
        self.error(self.previous, "expected `;` after this statement")
            .help("end it with `;` or with a ghost block `$ … $`")
    }

    fn simple(&mut self) -> Parsed<StatementKind<'a>> {
        let is_variable = |next| matches!(next, Kind::Assign | Kind::Arrow | Kind::Dot);
        let effect = match self.word() {
            "skip" | "critical" | "noncritical" if !is_variable(self.peek().kind) => {
                self.bump();
                return Ok(StatementKind::Effects(Vec::new()));
            }
            "assert" => {
                self.bump();
                return Ok(StatementKind::Assert(self.expr()?));
            }
            "return" => return self.return_statement(),
            "call" => return self.call(None),
            "await" => {
                self.bump();
                Effect::Await(self.expr()?)
            }
            "assume" => {
                return Err(self
                    .expected("a statement")
                    .help("`assume` follows the globals; a statement waits with `await`"));
            }
            "$" => {
                return Err(self
                    .error(self.span(), "this ghost block belongs to no statement")
                    .help("it stands in place of a semicolon, as in `skip $ g := 1; $`"));
            }
            _ if !self.at(Kind::Word)
                && !self.at(Kind::OpenParen)
                && !self.at(Kind::DoubleColon) =>
            {
                let error = self.expected("a statement");
                return Err(match self.token.kind {
                    Kind::Hash | Kind::Minus => error.help("a comment starts with `//`"),
                    _ => error,
                });
            }
            _ => {
                let target = self.operand()?;
                if !self.eat(Kind::Assign) {
                    self.locking(target)?
                } else if self.word() == "call" {
                    return self.call(Some(target));
                } else {
                    Effect::Assign(target, self.expr()?)
                }
            }
        };
        Ok(StatementKind::Effects(vec![effect]))
    }

    /// The one statement that is an expression alone.
    fn locking(&self, target: Expr<'a>) -> Parsed<Effect<'a>> {
        let error = || self.error(target.span, "expected a statement");
        match target.kind {
            ExprKind::Arrow(field) | ExprKind::Dot(field)
                if matches!(field.text, "lock" | "unlock") =>
            {
                Ok(Effect::Locking(target))
            }
            _ if self.at(Kind::Equal) => {
                Err(self.expected("`:=`").help("assignment is written `:=`"))
            }
            ExprKind::Apply(path) | ExprKind::Name(path)
                if self.declared.get(path.name).is_none()
                    && habits::for_word(path.name).is_some() =>
            {
                Err(error().help(habits::for_word(path.name).unwrap_or_default()))
            }
            ExprKind::Apply(path) => Err(error()
                .help(format!(
                    "a procedure is called with `call {}(…)`",
                    path.name
                ))
                .suggest(path.name, KEYWORDS)),
            ExprKind::Name(path) if self.declared.get(path.name).is_none() => Err(error()
                .help("declarations come before `begin`, and a label is written `:name`")
                .suggest(path.name, KEYWORDS)),
            ExprKind::Arrow(field) | ExprKind::Dot(field) => Err(self
                .expected("`:=`")
                .suggest(field.text, ["lock", "unlock"])),
            _ if self.at(Kind::Plus) || self.at(Kind::Minus) => Err(self
                .expected("`:=`")
                .help("write the assignment in full, as in `x := x + 1;`")),
            _ => Err(self.expected("`:=`")),
        }
    }

    fn return_statement(&mut self) -> Parsed<StatementKind<'a>> {
        self.bump();
        if self.at(Kind::OpenParen) && self.peek().kind == Kind::CloseParen {
            self.bump();
            self.bump();
        } else if !self.at(Kind::Semicolon) && !self.at(Kind::Dollar) && !self.at_block_end() {
            return Ok(StatementKind::Return(Some(self.expr()?)));
        }
        Ok(StatementKind::Return(None))
    }

    fn call(&mut self, result: Option<Expr<'a>>) -> Parsed<StatementKind<'a>> {
        self.bump();
        let callee = self.expect(Kind::Word, "the name of a procedure")?;
        if !self.at(Kind::OpenParen) {
            return Err(self.expected("`(`"));
        }
        Ok(StatementKind::Call {
            result,
            callee,
            arguments: self.list(")", Self::enclosed)?,
        })
    }

    fn delimited(&mut self, block: Block, closing: &str) -> Parsed<Vec<Effect<'a>>> {
        let opening = self.bump();
        let effects = self.nested(|this| this.effects(block))?;
        self.close(opening, closing)?;
        Ok(effects)
    }

    fn effects(&mut self, block: Block) -> Parsed<Vec<Effect<'a>>> {
        let mut effects = Vec::new();
        while !self.at_effects_end(block) {
            match self.word() {
                "if" => effects.push(self.nested(|this| this.conditional_effect(block))?),
                "{" => {
                    effects.append(&mut self.delimited(block, "}")?);
                    self.end_effect(block, true, &mut effects)?;
                }
                _ => {
                    effects.append(&mut self.simple_effect(block)?);
                    self.end_effect(block, false, &mut effects)?;
                }
            }
        }
        Ok(effects)
    }

    fn at_effects_end(&self, block: Block) -> bool {
        self.at_block_end() || (block == Block::Ghost && self.at(Kind::Dollar))
    }

    /// The last semicolon of a block may be left out.
    fn end_effect(
        &mut self,
        block: Block,
        optional: bool,
        effects: &mut Vec<Effect<'a>>,
    ) -> Parsed<()> {
        if !self.at_effects_end(block) {
            let ghost = self.terminator(optional)?;
            effects.extend((!ghost.is_empty()).then_some(Effect::Ghost(ghost)));
        }
        Ok(())
    }

    fn conditional_effect(&mut self, block: Block) -> Parsed<Effect<'a>> {
        let keyword = self.bump();
        let condition = self.expr()?;
        self.expect_word("then")?;
        let then = self.effects(block)?;
        let otherwise = if self.eat_word("else") {
            self.effects(block)?
        } else {
            Vec::new()
        };
        self.close(keyword, "endif")?;
        self.eat(Kind::Semicolon);
        Ok(Effect::If(condition, then, otherwise))
    }

    #[inline(never)]
    fn simple_effect(&mut self, block: Block) -> Parsed<Vec<Effect<'a>>> {
        let start = self.span();
        let what = match self.word() {
            ":" => "a label",
            "while" => "`while`",
            "choice" => "`choice`",
            _ => match self.simple()? {
                StatementKind::Effects(effects) => return Ok(effects),
                StatementKind::Call { .. } => "`call`",
                StatementKind::Return(_) => "`return`",
                _ => "`assert`",
            },
        };
        let (place, help) = match block {
            Block::Atomic => (
                "an atomic block",
                "the block is one step: it holds assignments, `await`, locking and `if`",
            ),
            Block::Ghost => (
                "a ghost block",
                "the block holds assignments to ghost variables and `if`, and ends with `$`",
            ),
        };
        Err(self
            .error(start, &format!("{what} cannot stand in {place}"))
            .help(help))
    }
}
