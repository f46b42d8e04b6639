//! Checks invariants and stand-alone formulas.

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::{Context, Scope};
use super::{Checked, Names};
use crate::syntax::ast::{self, ExprKind, Start};
use crate::syntax::limits::THREAD_VARIABLES;
use crate::system::{Bound, Expr, Formula, Invariant, Op, Part, Sort};

/// A formula split at its outermost conjunctions.
pub(super) fn conjuncts<'t, 'a>(
    formula: &'t ast::Expr<'a>,
) -> impl Iterator<Item = &'t ast::Expr<'a>> {
    let mut pending = vec![formula];
    std::iter::from_fn(move || {
        loop {
            let next = pending.pop()?;
            match next.kind {
                ExprKind::And => pending.extend(next.operands.iter().rev()),
                _ => return Some(next),
            }
        }
    })
}

pub(in crate::system) fn invariants<'a>(
    names: &Names<'a>,
    trees: &[ast::Invariant<'a>],
) -> Checked<Vec<Invariant>> {
    let mut seen = FxHashMap::default();
    let check = |tree: &ast::Invariant<'a>| match seen.insert(tree.name.text, tree.name.span) {
        Some(first) => Err(names.duplicate("invariant", tree.name, first)),
        None => invariant(names, tree),
    };
    trees.iter().map(check).collect()
}

pub(in crate::system) fn formula<'a>(
    names: &Names<'a>,
    tree: &ast::Invariant<'a>,
) -> Checked<Formula> {
    let mut scope = scope(names, Context::Formula, tree)?;
    let mut parts: Vec<_> = parts(&mut scope, tree)?
        .into_iter()
        .map(|part| part.formula)
        .collect();
    let body = if parts.len() == 1 {
        parts.remove(0)
    } else {
        Expr::Apply(Op::And, parts)
    };
    Ok(Formula {
        variables: scope.bound,
        body,
    })
}

fn invariant<'a>(names: &Names<'a>, tree: &ast::Invariant<'a>) -> Checked<Invariant> {
    let ast::Name { text: name, span } = tree.name;
    let mut scope = scope(names, Context::Invariant, tree)?;
    let parts = parts(&mut scope, tree)?;
    let threads = Bound::count_threads(&scope.bound);
    if threads > THREAD_VARIABLES {
        return Err(names
            .error(
                span,
                format!("`{name}` has {threads} `tid` variables: the limit is {THREAD_VARIABLES}"),
            )
            .help("split it into invariants that each speak of fewer threads"));
    }
    Ok(Invariant {
        name: name.to_owned(),
        span,
        variables: scope.bound,
        index: index(&parts),
        parts,
    })
}

fn scope<'n, 'a>(
    names: &'n Names<'a>,
    context: Context,
    tree: &ast::Invariant<'a>,
) -> Checked<Scope<'n, 'a>> {
    let mut scope = Scope::new(names, context, true);
    for ast::Declaration {
        sort, name, start, ..
    } in &tree.variables
    {
        let sort = names.sort(*sort)?;
        if let Some(first) = scope.bound_ids.get(name.text) {
            return Err(names.duplicate("variable", *name, tree.variables[first.0].name.span));
        }
        if let Start::Value(value) | Start::Bound(value) = start {
            return Err(names
                .error(
                    value.span,
                    "a variable under `vars:` takes no value or bound",
                )
                .help("say it in the formula"));
        }
        if name.text == "me" && sort != Sort::Tid {
            return Err(names.error(name.span, "`me` is a thread, and cannot have another sort"));
        }
        if name.text == "heap" && context == Context::Invariant {
            return Err(names
                .error(
                    name.span,
                    "`heap` is the program's memory, and cannot name another variable",
                )
                .help("it needs no declaration"));
        }
        scope.bind(name.text, sort);
    }
    Ok(scope)
}

fn parts<'a>(scope: &mut Scope<'_, 'a>, tree: &ast::Invariant<'a>) -> Checked<Vec<Part>> {
    let mut tags = FxHashMap::default();
    let mut parts = Vec::new();
    for ast::Tagged { tag, formula } in &tree.formulas {
        if let Some(tag) = *tag
            && let Some(first) = tags.insert(tag.text, tag.span)
        {
            return Err(scope.names.duplicate("tag", tag, first));
        }
        for conjunct in conjuncts(formula) {
            parts.push(Part {
                formula: scope.expect(conjunct, Sort::Bool)?,
                tag: tag.map(|tag| tag.text.to_owned()),
                span: conjunct.span,
                line: scope.names.sources.line(conjunct.span),
            });
        }
    }
    Ok(parts)
}

fn index(parts: &[Part]) -> Vec<Expr> {
    let mut seen = FxHashSet::default();
    let mut index = Vec::new();
    for part in parts {
        part.formula.walk(&mut |expr| {
            if let Expr::Local(_, thread) | Expr::At(_, thread) = expr
                && seen.insert(thread)
            {
                index.push(Expr::clone(thread));
            }
        });
    }
    index
}
