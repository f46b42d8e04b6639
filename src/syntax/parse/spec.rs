//! Parses invariants, definitions, `linearizable` goals and `.form` files.

use std::path::Path;

use super::declared::Traits;
use super::{Parsed, Parser};
use crate::syntax::FileId;
use crate::syntax::ast::{Declaration, Invariant, InvariantKind, Linearizable, Name, Tagged};
use crate::syntax::lexer::Kind;

impl<'a> Parser<'a> {
    /// A `.inv` file. It may hold only comments, as when `infer` has nothing to add.
    pub fn invariants(&mut self, file: FileId) -> Parsed<Vec<Invariant<'a>>> {
        self.open(file);
        if !self.at_invariant() && !self.at(Kind::End) {
            let error = self.expected("`vars:`, `invariant` or `define`");
            return Err(error.suggest(self.word(), ["invariant", "define", "linearizable"]));
        }
        self.invariants_to_end()
    }

    /// A `.form` file, which has the shape of one invariant.
    pub fn formula(&mut self, file: FileId) -> Parsed<Invariant<'a>> {
        self.open(file);
        let formula = self.claim("formula")?;
        self.expect(Kind::End, "the end of the file")?;
        Ok(formula)
    }

    pub(super) fn at_invariant(&self) -> bool {
        self.word() == "invariant"
            || self.at_heading("vars")
            || self.at_unreserved("define")
            || self.at_linearizable()
    }

    fn at_linearizable(&self) -> bool {
        let next = self.peek();
        // No formula goes on like this after a variable that is named `linearizable`.
        let is_heading = matches!(self.text_of(next), "set" | "stack" | "queue")
            && self.declared.get(self.text_of(next)).is_none();
        next.kind == Kind::Word
            && (self.at_unreserved("linearizable") || (self.word() == "linearizable" && is_heading))
    }

    pub(super) fn at_tag(&self) -> bool {
        self.at(Kind::Hash)
            && self.peek().kind == Kind::Word
            && self.after(self.peek()).kind == Kind::Colon
    }

    pub(super) fn invariants_to_end(&mut self) -> Parsed<Vec<Invariant<'a>>> {
        let mut invariants = Vec::new();
        while !self.at(Kind::End) {
            invariants.push(if self.at_linearizable() {
                self.linearizable()?
            } else if self.at_unreserved("define") {
                self.definition()?
            } else {
                self.claim("invariant")?
            });
        }
        Ok(invariants)
    }

    fn variables(&mut self) -> Parsed<Vec<Declaration<'a>>> {
        let mut variables = Vec::new();
        if self.eat_word("vars") {
            self.expect(Kind::Colon, "`:`")?;
            while self.at_declaration() {
                variables.push(self.declaration()?);
            }
        }
        Ok(variables)
    }

    fn claim(&mut self, keyword: &str) -> Parsed<Invariant<'a>> {
        let variables = self.variables()?;
        self.expect_word(keyword)?;
        let name = self.heading_name()?;
        self.after_name(name, variables)
    }

    fn definition(&mut self) -> Parsed<Invariant<'a>> {
        self.bump();
        let name = self.new_name("a definition")?;
        let definition = self.after_name(name, Vec::new())?;
        let traits = Traits {
            formula: true,
            applied: !definition.variables.is_empty(),
            ..Traits::default()
        };
        self.declared.publish_name(name.text, traits);
        Ok(Invariant {
            kind: InvariantKind::Definition,
            ..definition
        })
    }

    fn linearizable(&mut self) -> Parsed<Invariant<'a>> {
        let (name, data_type) = (self.bump(), self.bump());
        if !self.at(Kind::OpenParen) {
            return Err(self
                .expected("the abstraction in parentheses")
                .help("write `linearizable stack(PATH): push = push, pop = pop`"));
        }
        self.declared.enter([]);
        let opening = self.bump();
        let contents = self.enclosed()?;
        self.close(opening, ")")?;
        let heading = name.span.to(self.previous);
        self.expect(Kind::Colon, "`:`")?;
        let mut operations = vec![self.operation()?];
        while self.eat(Kind::Comma) {
            operations.push(self.operation()?);
        }
        self.eat(Kind::Semicolon);
        if !self.at(Kind::End) && !self.at_invariant() {
            return Err(self.expected("`,` and another operation, or the next invariant"));
        }
        Ok(Invariant {
            kind: InvariantKind::Linearizable(Box::new(Linearizable {
                heading,
                data_type,
                contents,
                operations,
            })),
            name,
            variables: Vec::new(),
            formulas: Vec::new(),
        })
    }

    /// `insert = add`
    fn operation(&mut self) -> Parsed<(Name<'a>, Name<'a>)> {
        if !self.at(Kind::Word) || self.at_invariant() {
            return Err(
                self.expected("an operation and its procedure, as in `OPERATION = PROCEDURE`")
            );
        }
        let operation = self.bump();
        self.expect(Kind::Equal, "`=` and the procedure that implements it")?;
        Ok((
            operation,
            self.expect(Kind::Word, "the name of a procedure")?,
        ))
    }

    /// The rest of a heading, and the formulas under it.
    fn after_name(
        &mut self,
        name: Name<'a>,
        mut variables: Vec<Declaration<'a>>,
    ) -> Parsed<Invariant<'a>> {
        if self.at(Kind::OpenParen) {
            variables.extend(self.list(")", |this| this.parameter(Some("tid")))?);
        }
        (self.expect(Kind::Colon, "`:`")).map_err(|error| match name.text {
            "linearizable" => error.help("this goal is written without `invariant`"),
            _ => error,
        })?;
        self.declared.enter(&variables);
        self.side_by_side = true;
        let mut formulas = vec![self.tagged()?];
        while !self.at(Kind::End) && !self.at_invariant() {
            if self.word() == "procedure"
                || (self.at_process() && self.declared.get(self.word()).is_none())
            {
                return Err(self
                    .expected("a formula")
                    .help("invariants follow the last procedure"));
            }
            formulas.push(self.tagged()?);
        }
        self.side_by_side = false;
        self.declared.enter([]);
        Ok(Invariant {
            kind: InvariantKind::Claim,
            name,
            variables,
            formulas,
        })
    }

    /// `name` or `[name]`. What has no name takes that of its file.
    fn heading_name(&mut self) -> Parsed<Name<'a>> {
        if self.at(Kind::Colon) {
            let stem = Path::new(self.sources.name(self.file)).file_stem();
            let text = stem.and_then(|stem| stem.to_str()).unwrap_or("invariant");
            return Ok(Name {
                text,
                span: self.previous,
            });
        }
        let bracketed = self.eat(Kind::OpenBracket);
        let name = self.expect(Kind::Word, "a name")?;
        if bracketed {
            self.expect(Kind::CloseBracket, "`]`")?;
        }
        Ok(name)
    }

    fn tagged(&mut self) -> Parsed<Tagged<'a>> {
        let mut tag = None;
        if self.at_tag() {
            self.bump();
            tag = Some(self.bump());
            self.bump();
        }
        // A list of conjuncts may start each of its lines with `/\`, the first too.
        self.eat(Kind::And);
        let formula = self.expr()?;
        self.eat(Kind::Semicolon);
        Ok(Tagged { tag, formula })
    }
}
