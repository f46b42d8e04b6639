//! Parses invariants and `.form` files.

use std::path::Path;

use super::{Parsed, Parser};
use crate::syntax::FileId;
use crate::syntax::ast::{Declaration, Invariant, Name, Tagged};
use crate::syntax::habits;
use crate::syntax::lexer::Kind;

impl<'a> Parser<'a> {
    /// A `.inv` file. It may hold only comments, as when `infer` has nothing to add.
    pub fn invariants(&mut self, file: FileId) -> Parsed<Vec<Invariant<'a>>> {
        self.open(file);
        if !self.at_invariant() && !self.at(Kind::End) {
            return Err(self.expected("`vars:` or `invariant`"));
        }
        self.invariants_to_end()
    }

    /// A `.form` file, which has the shape of one invariant.
    pub fn formula(&mut self, file: FileId) -> Parsed<Invariant<'a>> {
        self.open(file);
        let formula = self.quantified("formula")?;
        self.expect(Kind::End, "the end of the file")?;
        Ok(formula)
    }

    pub(super) fn at_invariant(&self) -> bool {
        self.word() == "invariant" || self.at_heading("vars")
    }

    pub(super) fn at_tag(&self) -> bool {
        self.at(Kind::Hash)
            && self.peek().kind == Kind::Word
            && self.after(self.peek()).kind == Kind::Colon
    }

    pub(super) fn invariants_to_end(&mut self) -> Parsed<Vec<Invariant<'a>>> {
        let mut invariants = Vec::new();
        while !self.at(Kind::End) {
            invariants.push(self.quantified("invariant")?);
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

    fn quantified(&mut self, keyword: &str) -> Parsed<Invariant<'a>> {
        let mut variables = self.variables()?;
        self.expect_word(keyword)?;
        let name = self.heading_name()?;
        if self.at(Kind::OpenParen) {
            variables.extend(self.list(")", |this| this.parameter(Some("tid")))?);
        }
        self.expect(Kind::Colon, "`:`")?;
        self.declared.enter(&variables);
        self.side_by_side = true;
        let mut formulas = vec![self.tagged()?];
        while !self.at(Kind::End) && !self.at_invariant() {
            if self.word() == "procedure" {
                return Err(self
                    .expected("a formula")
                    .help("invariants follow the last procedure"));
            }
            formulas.push(self.tagged()?);
        }
        self.side_by_side = false;
        Ok(Invariant {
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
        let word = self.word();
        if let ("forall" | "exists", None) = (word, self.declared.get(word)) {
            let help = habits::for_word(word).unwrap_or_default();
            return Err(self.expected("a formula").help(help));
        }
        let formula = self.expr()?;
        self.eat(Kind::Semicolon);
        Ok(Tagged { tag, formula })
    }
}
