//! Parses the declarations and procedures of a `.prg` file.

use super::{Parsed, Parser, is_keyword};
use crate::syntax::FileId;
use crate::syntax::ast::{Declaration, ExprKind, Name, Path, Procedure, Program, Qualifier, Start};
use crate::syntax::lexer::Kind;

impl<'a> Parser<'a> {
    pub fn program(&mut self, file: FileId) -> Parsed<Program<'a>> {
        self.open(file);
        self.eat_word("global");
        let mut globals = Vec::new();
        while self.at_declaration() {
            let global = self.declaration()?;
            self.declared.publish(&global, None);
            globals.push(global);
        }
        let mut assumptions = Vec::new();
        while self.eat_word("assume") {
            assumptions.push(self.expr()?);
            self.eat(Kind::Semicolon);
        }
        let mut procedures = Vec::new();
        while self.eat_word("procedure") {
            procedures.push(self.procedure()?);
        }
        if !self.at(Kind::End) && (procedures.is_empty() || !self.at_invariant()) {
            let error = self.expected("`procedure`");
            if self.at_invariant() {
                return Err(
                    error.help("the program comes first; invariants follow its last procedure")
                );
            }
            return Err(error);
        }
        for procedure in &procedures {
            for local in procedure.parameters.iter().chain(&procedure.locals) {
                self.declared.publish(local, Some(procedure.name.text));
            }
        }
        let invariants = self.invariants_to_end()?;
        Ok(Program {
            globals,
            assumptions,
            procedures,
            invariants,
            statements: self.statements,
        })
    }

    pub(super) fn at_declaration(&self) -> bool {
        let word = self.word();
        let heading = matches!(word, "vars" | "formula");
        self.at(Kind::Word) && !heading && (word == "ghost" || !is_keyword(word))
    }

    pub(super) fn declaration(&mut self) -> Parsed<Declaration<'a>> {
        let ghost = self.eat_word("ghost");
        let sort = self.sort()?;
        if !self.at(Kind::Word) {
            let error = self.expected("the name of a variable");
            return Err(error.help("a declaration is `SORT NAME`, and statements follow `begin`"));
        }
        let name = self.new_name("a variable")?;
        let start = if self.eat(Kind::Assign) {
            Start::Value(self.expr()?)
        } else {
            let path = Path {
                qualifier: Qualifier::None,
                name: name.text,
            };
            let variable = self.node(name.span, ExprKind::Name(path), Vec::new())?;
            let bound = self.compare(variable)?;
            if bound.operands.is_empty() {
                Start::Arbitrary
            } else {
                Start::Bound(bound)
            }
        };
        if self.at(Kind::Comma) {
            return Err(self
                .expected("a declaration")
                .help("give each variable its own sort: `int a  int b`"));
        }
        self.eat(Kind::Semicolon);
        Ok(Declaration {
            ghost,
            sort,
            name,
            start,
        })
    }

    fn sort(&mut self) -> Parsed<Name<'a>> {
        let sort = self.expect(Kind::Word, "a sort")?;
        self.refuse_unsupported(sort)?;
        Ok(sort)
    }

    fn new_name(&mut self, of: &str) -> Parsed<Name<'a>> {
        let name = self.expect(Kind::Word, &format!("the name of {of}"))?;
        if is_keyword(name.text) || matches!(name.text, "true" | "false" | "null") {
            let message = format!("`{}` is a keyword, and cannot name {of}", name.text);
            return Err(self.error(name.span, &message));
        }
        Ok(name)
    }

    /// `e: elem` or `elem e`; or `i` alone, where there is a `default` sort.
    pub(super) fn parameter(&mut self, default: Option<&'static str>) -> Parsed<Declaration<'a>> {
        let (sort, name) = if self.peek().kind == Kind::Word {
            (self.sort()?, self.new_name("a parameter")?)
        } else {
            let name = self.new_name("a parameter")?;
            match default {
                _ if self.eat(Kind::Colon) => (self.sort()?, name),
                Some(text) => (
                    Name {
                        text,
                        span: name.span,
                    },
                    name,
                ),
                None => return Err(self.expected("`:` and the sort of the parameter")),
            }
        };
        Ok(Declaration {
            ghost: false,
            sort,
            name,
            start: Start::Arbitrary,
        })
    }

    fn procedure(&mut self) -> Parsed<Procedure<'a>> {
        let name = self.new_name("a procedure")?;
        if !self.at(Kind::OpenParen) {
            return Err(self
                .expected("`(`")
                .help(format!("write `procedure {}()`", name.text)));
        }
        let parameters = self.list(")", |this| this.parameter(None))?;
        let result = if self.eat(Kind::Colon) {
            Some(self.sort()?)
        } else {
            None
        };
        self.declared.enter([]);
        let mut locals = Vec::new();
        while self.at_declaration() {
            locals.push(self.declaration()?);
        }
        self.declared.enter(parameters.iter().chain(&locals));
        let begin = Name {
            text: "begin",
            span: self.span(),
        };
        self.expect_word("begin")?;
        let body = self.block()?;
        self.close(begin, "end")?;
        self.eat(Kind::Semicolon);
        let labels = std::mem::take(&mut self.labels);
        Ok(Procedure {
            name,
            parameters,
            result,
            locals,
            body,
            labels,
            end: self.statements + 1,
        })
    }
}
