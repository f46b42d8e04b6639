//! Parses the declarations and procedures of a `.prg` file.

use super::declared::Traits;
use super::{Parsed, Parser, is_keyword};
use crate::syntax::FileId;
use crate::syntax::ast::{
    Declaration, DeclarationKind, Enum, ExprKind, Name, Path, Procedure, ProcedureKind, Program,
    Qualifier, Start,
};
use crate::syntax::lexer::Kind;

impl<'a> Parser<'a> {
    pub fn program(&mut self, file: FileId) -> Parsed<Program<'a>> {
        self.open(file);
        self.eat_word("global");
        let (mut enums, mut globals) = (Vec::new(), Vec::new());
        while self.at_declaration() {
            if self.at_modifier("enum") {
                enums.push(self.enumeration()?);
                continue;
            }
            let global = self.global()?;
            self.declared.publish(&global, None);
            globals.push(global);
        }
        let mut assumptions = Vec::new();
        while self.eat_word("assume") {
            assumptions.push(self.expr()?);
            self.eat(Kind::Semicolon);
        }
        let mut procedures = Vec::new();
        while self.word() == "procedure" || self.at_process() {
            procedures.push(self.procedure()?);
        }
        self.declared.enter([]);
        if !self.at(Kind::End) && (procedures.is_empty() || !self.at_invariant()) {
            let error = self.expected("`procedure` or `process`");
            if self.at_invariant() {
                return Err(
                    error.help("the program comes first; invariants follow its last procedure")
                );
            }
            let headings = [
                "procedure",
                "process",
                "invariant",
                "define",
                "linearizable",
            ];
            return Err(error.suggest(self.word(), headings));
        }
        for procedure in &procedures {
            for local in procedure.parameters.iter().chain(&procedure.locals) {
                self.declared.publish(local, Some(procedure.name.text));
            }
            if procedure.kind != ProcedureKind::Procedure {
                self.declared
                    .publish_name(procedure.name.text, Traits::default());
            }
        }
        let invariants = self.invariants_to_end()?;
        Ok(Program {
            enums,
            globals,
            assumptions,
            procedures,
            invariants,
            statements: self.statements,
            frees: self.frees,
        })
    }

    /// At `process name(` or `single process`.
    pub(super) fn at_process(&self) -> bool {
        match self.word() {
            "process" if self.declared.is_enum("process") => {
                self.after(self.peek()).kind == Kind::OpenParen
            }
            "process" => self.peek().kind == Kind::Word,
            "single" => self.text_of(self.peek()) == "process",
            _ => false,
        }
    }

    pub(super) fn at_declaration(&self) -> bool {
        let word = self.word();
        let heading = matches!(word, "vars" | "formula") || self.at_process();
        self.at(Kind::Word) && !heading && (word == "ghost" || !is_keyword(word))
    }

    /// At a word that stands in place of a sort, unless an enum has taken its name.
    fn at_modifier(&self, word: &str) -> bool {
        self.word() == word && !self.declared.is_enum(word)
    }

    fn enumeration(&mut self) -> Parsed<Enum<'a>> {
        self.bump();
        let name = self.new_name("an enum")?;
        if !self.at(Kind::OpenBrace) {
            return Err(self.expected("`{`").help("write `enum State {Idle, Busy}`"));
        }
        let values = self.list("}", |this| this.new_name("a value"))?;
        self.eat(Kind::Semicolon);
        let declared = Enum { name, values };
        self.declared.publish_enum(&declared);
        Ok(declared)
    }

    fn global(&mut self) -> Parsed<Declaration<'a>> {
        let mut ghost = self.eat_word("ghost");
        let kind = if self.at_modifier("const") {
            DeclarationKind::Constant
        } else if self.at_modifier("field") {
            DeclarationKind::Field
        } else {
            DeclarationKind::Variable
        };
        if kind != DeclarationKind::Variable {
            self.bump();
            ghost = ghost || self.eat_word("ghost");
        }
        if let Some(word) = self.modifier() {
            return Err(self.error(
                self.span(),
                &format!(
                    "`{word}` cannot follow `{}`",
                    self.sources.text(self.previous)
                ),
            ));
        }
        Ok(Declaration {
            ghost,
            kind,
            ..self.sorted_name()?
        })
    }

    fn modifier(&self) -> Option<&'static str> {
        ["const", "field", "enum"]
            .into_iter()
            .find(|word| self.at_modifier(word))
    }

    /// A local, or a variable under `vars:`.
    pub(super) fn declaration(&mut self) -> Parsed<Declaration<'a>> {
        let ghost = self.eat_word("ghost");
        if let Some(word) = self.modifier() {
            return Err(self
                .error(
                    self.span(),
                    &format!("`{word}` can only stand among the globals"),
                )
                .help("move this declaration under `global`"));
        }
        Ok(Declaration {
            ghost,
            ..self.sorted_name()?
        })
    }

    /// A declaration from its sort on.
    fn sorted_name(&mut self) -> Parsed<Declaration<'a>> {
        let sort = self.sort()?;
        if !self.at(Kind::Word) {
            let error = self.expected("the name of a variable");
            return Err(error.help(match self.token.kind {
                Kind::OpenBracket => "the indexes of a map follow its name, as in `int level[tid]`",
                _ => "a declaration is `SORT NAME`, and statements follow `begin`",
            }));
        }
        let name = self.new_name("a variable")?;
        let indexes = self.index_sorts()?;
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
            indexes,
            start,
            ..Declaration::plain(sort, name)
        })
    }

    fn index_sorts(&mut self) -> Parsed<Vec<Name<'a>>> {
        let mut sorts = Vec::new();
        while self.at(Kind::OpenBracket) {
            let opening = self.bump();
            if !self.at(Kind::Word) {
                return Err(self
                    .expected("the sort of an index")
                    .help("a map has no size: write `[int]` or `[tid]`"));
            }
            sorts.push(self.sort()?);
            self.close_index(opening)?;
        }
        Ok(sorts)
    }

    fn sort(&mut self) -> Parsed<Name<'a>> {
        let sort = self.expect(Kind::Word, "a sort")?;
        self.refuse_unsupported(sort)?;
        Ok(sort)
    }

    pub(super) fn new_name(&mut self, of: &str) -> Parsed<Name<'a>> {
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
        if self.at(Kind::OpenBracket) {
            return Err(self
                .error(name.span, "a map cannot be a parameter or a bound variable")
                .help("a whole map is no value: use one of its entries, or make it a global"));
        }
        Ok(Declaration::plain(sort, name))
    }

    fn procedure(&mut self) -> Parsed<Procedure<'a>> {
        let is_single = self.eat_word("single");
        let keyword = self.bump().text;
        let kind = match keyword {
            "procedure" => ProcedureKind::Procedure,
            _ if is_single => ProcedureKind::SingleProcess,
            _ => ProcedureKind::Process,
        };
        let name = self.new_name(&format!("a {keyword}"))?;
        self.declared.publish_procedure(name.text);
        if !self.at(Kind::OpenParen) {
            return Err(self
                .expected("`(`")
                .help(format!("write `{keyword} {}()`", name.text)));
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
            kind,
            loop_variables: std::mem::take(&mut self.loop_variables),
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
