//! Parses proof graphs, in LEAP's dialect and in the paper's.

use super::{Parsed, Parser};
use crate::syntax::FileId;
use crate::syntax::ast::{Case, Node, Support};
use crate::syntax::lexer::Kind;

impl<'a> Parser<'a> {
    pub fn graph(&mut self, file: FileId) -> Parsed<Vec<Node<'a>>> {
        self.open(file);
        let mut nodes = vec![self.graph_node()?];
        while !self.at(Kind::End) {
            nodes.push(self.graph_node()?);
        }
        Ok(nodes)
    }

    fn graph_node(&mut self) -> Parsed<Node<'a>> {
        let general = self.supports()?;
        if !self.eat(Kind::FatArrow) && !self.eat(Kind::Arrow) {
            return Err(self
                .expected("`=>`")
                .help("a node is written `support, … => invariant [cases]`"));
        }
        let invariant = self.expect(Kind::Word, "the name of an invariant")?;
        let mut cases = Vec::new();
        if self.at(Kind::OpenBracket) {
            let opening = self.bump();
            while !self.at(Kind::CloseBracket) {
                cases.push(self.case()?);
                if !self.eat(Kind::Semicolon) {
                    break;
                }
            }
            self.close(opening, "]")
                .map_err(|error| error.help("cases are separated by `;`"))?;
        }
        self.tactics()?;
        self.eat(Kind::Semicolon);
        Ok(Node {
            general,
            invariant,
            cases,
        })
    }

    fn case(&mut self) -> Parsed<Case<'a>> {
        let mut positions = self.positions()?;
        while self.eat(Kind::Comma) {
            positions.append(&mut self.positions()?);
        }
        self.expect(Kind::Colon, "`:`")?;
        let mut premise = None;
        if self.at(Kind::Word) && self.peek().kind == Kind::Colon {
            premise = Some(self.bump());
            self.bump();
        }
        let support = self.supports()?;
        self.tactics()?;
        Ok(Case {
            positions,
            premise,
            support,
        })
    }

    fn supports(&mut self) -> Parsed<Vec<Support<'a>>> {
        let mut supports = Vec::new();
        if self.at(Kind::Word) {
            supports.push(self.support()?);
            while self.eat(Kind::Comma) {
                supports.push(self.support()?);
            }
        }
        Ok(supports)
    }

    fn support(&mut self) -> Parsed<Support<'a>> {
        let invariant = self.expect(Kind::Word, "the name of an invariant")?;
        let tag = |this: &mut Self| this.expect(Kind::Word, "a tag");
        let tags = if !self.eat(Kind::DoubleColon) {
            Vec::new()
        } else if self.at(Kind::OpenBrace) && self.peek().kind != Kind::CloseBrace {
            self.list("}", tag)?
        } else {
            vec![tag(self)?]
        };
        Ok(Support { invariant, tags })
    }

    /// Skips `{ … }`: throng chooses its own tactics and cutoffs.
    fn tactics(&mut self) -> Parsed<()> {
        if !self.at(Kind::OpenBrace) {
            return Ok(());
        }
        let opening = self.bump();
        while matches!(
            self.token.kind,
            Kind::Word | Kind::Number | Kind::Colon | Kind::Minus | Kind::Comma
        ) || matches!(self.word(), "|" | "||" | ";" | "(" | ")")
        {
            self.bump();
        }
        self.close(opening, "}")
    }
}
