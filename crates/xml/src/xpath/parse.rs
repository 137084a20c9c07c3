//! Expressions, patterns and attribute value templates, by recursive descent.
//!
//! It follows the grammars of XPath 1.0 and of XSLT 1.0, sections 5.2 and 7.6.2. A crate would have
//! to give the tree of this version and bound its depth: `sxd-xpath` only evaluates, and
//! `xee-xpath-ast` reads a later version, in which the same text can mean something else.

use std::sync::Arc;

use super::ast::{Axis, Comparison, Expr, Function, NodeTest, Number, Operator, Start, Step, Type};
use super::functions;
use super::scanner::Scanner;
use crate::document::names::is_space;

/// The greatest height of an expression.
const MOST_HEIGHT: usize = 64;

/// What the names in an expression mean. An error is a sentence.
pub(crate) trait Scope {
    /// The namespace of a prefix that is not empty.
    fn namespace(&self, prefix: &str) -> Result<&str, String>;
    /// The name that the tree gets for a variable, given its expanded name.
    fn variable(&self, name: &str) -> Result<Arc<str>, String>;
    /// Whether a variable, by its name in the tree, can hold a node-set.
    fn may_hold_nodes(&self, variable: &str) -> bool;
    /// The expanded name of a declared key, or else of a decimal format.
    fn declared(&self, function: Function, name: &str) -> Result<Arc<str>, String>;
}

/// `local`, or `{namespace}local`.
pub(crate) fn expanded(namespace: &str, local: &str) -> Arc<str> {
    if namespace.is_empty() { local.into() } else { format!("{{{namespace}}}{local}").into() }
}

pub(crate) fn expression(text: &str, scope: &dyn Scope) -> Parsed<Expr> {
    whole(text, scope, Parser::expression)
}

/// An expression that must give a node-set.
pub(crate) fn selection(text: &str, scope: &dyn Scope) -> Parsed<Expr> {
    whole(text, scope, |parser| parser.expression().and_then(|found| parser.nodes(found)))
}

/// The alternatives of a pattern.
pub(crate) fn pattern(text: &str, scope: &dyn Scope) -> Parsed<Vec<Expr>> {
    whole(text, scope, |parser| {
        parser.in_pattern = true;
        parser.separated("|", Parser::alternative)
    })
}

/// An attribute value template, as an expression that gives a string.
pub(crate) fn value_template(text: &str, scope: &dyn Scope) -> Parsed<Expr> {
    whole(text, scope, Parser::value_template)
}

type Parsed<T> = Result<T, String>;

fn whole<'a, T>(
    text: &'a str,
    scope: &'a dyn Scope,
    read: impl FnOnce(&mut Parser<'a>) -> Parsed<T>,
) -> Parsed<T> {
    let mut parser = Parser { text: Scanner { rest: text }, scope, depth: 0, in_pattern: false };
    let found = read(&mut parser)?;
    if parser.text.peek().is_some() { Err(parser.expected("the end")) } else { Ok(found) }
}

#[derive(Clone, Copy)]
enum Infix {
    Or,
    And,
    Compare(Comparison),
    Arithmetic(Operator),
}

/// Each with how tightly it binds. A symbol stands before its prefixes.
const OPERATORS: [(&str, u8, Infix); 13] = [
    ("or", 0, Infix::Or),
    ("and", 1, Infix::And),
    ("=", 2, Infix::Compare(Comparison::Equal)),
    ("!=", 2, Infix::Compare(Comparison::NotEqual)),
    ("<=", 3, Infix::Compare(Comparison::LessOrEqual)),
    ("<", 3, Infix::Compare(Comparison::Less)),
    (">=", 3, Infix::Compare(Comparison::GreaterOrEqual)),
    (">", 3, Infix::Compare(Comparison::Greater)),
    ("+", 4, Infix::Arithmetic(Operator::Add)),
    ("-", 4, Infix::Arithmetic(Operator::Subtract)),
    ("*", 5, Infix::Arithmetic(Operator::Multiply)),
    ("div", 5, Infix::Arithmetic(Operator::Divide)),
    ("mod", 5, Infix::Arithmetic(Operator::Modulo)),
];

const AXES: [(&str, Axis); 12] = [
    ("ancestor", Axis::Ancestor),
    ("ancestor-or-self", Axis::AncestorOrSelf),
    ("attribute", Axis::Attribute),
    ("child", Axis::Child),
    ("descendant", Axis::Descendant),
    ("descendant-or-self", Axis::DescendantOrSelf),
    ("following", Axis::Following),
    ("following-sibling", Axis::FollowingSibling),
    ("parent", Axis::Parent),
    ("preceding", Axis::Preceding),
    ("preceding-sibling", Axis::PrecedingSibling),
    ("self", Axis::Itself),
];

struct Parser<'a> {
    text: Scanner<'a>,
    scope: &'a dyn Scope,
    /// How many calls of [`Self::binary`] are under way.
    depth: usize,
    in_pattern: bool,
}

impl<'a> Parser<'a> {
    fn expected(&mut self, what: &str) -> String {
        if self.text.peek().is_none() {
            return format!("expected {what}, but the expression ends");
        }
        let shown: String = self.text.rest.chars().take_while(|&c| c != '\n').take(30).collect();
        format!("expected {what} at `{shown}`")
    }

    fn expect(&mut self, symbol: &str) -> Parsed<()> {
        if self.text.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    fn separated(&mut self, by: &str, one: fn(&mut Self) -> Parsed<Expr>) -> Parsed<Vec<Expr>> {
        let mut all = vec![one(self)?];
        while self.text.eat(by) {
            all.push(one(self)?);
        }
        Ok(all)
    }

    /// Passes on an expression that can give a node-set.
    fn nodes(&self, expr: Expr) -> Parsed<Expr> {
        let found = match (&expr, expr.result()) {
            (Expr::Variable(name), _) if !self.scope.may_hold_nodes(name) => {
                "a variable that holds a result tree fragment, a string, a number or a boolean"
            }
            (_, None | Some(Type::Nodes)) => return Ok(expr),
            (_, Some(Type::Boolean)) => "a boolean",
            (_, Some(Type::Number)) => "a number",
            (_, Some(Type::String)) => "a string",
        };
        Err(format!("expected a node-set, but found {found}"))
    }

    fn expression(&mut self) -> Parsed<Expr> {
        self.binary(0).and_then(low_enough)
    }

    /// An expression whose operators bind at least so tightly.
    fn binary(&mut self, least: u8) -> Parsed<Expr> {
        self.depth += 1;
        if self.depth > MOST_HEIGHT {
            return Err(too_deep());
        }
        let mut left = self.unary()?;
        while let Some(&(_, level, infix)) =
            OPERATORS.iter().find(|&&(token, level, _)| level >= least && self.text.eat(token))
        {
            left = joined(infix, left, self.binary(level + 1)?)?;
        }
        self.depth -= 1;
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<Expr> {
        let signs = std::iter::from_fn(|| self.text.eat("-").then_some(())).count();
        let operand = match <[Expr; 1]>::try_from(self.separated("|", Self::path)?) {
            Ok([one]) => one,
            Err(all) => {
                Expr::Union(all.into_iter().map(|it| self.nodes(it)).collect::<Parsed<_>>()?)
            }
        };
        (0..signs).try_fold(operand, |operand, _| match operand {
            Expr::Number(Number(number)) => Ok(Expr::Number(Number(-number))),
            _ => low_enough(Expr::Negate(Box::new(operand))),
        })
    }

    fn path(&mut self) -> Parsed<Expr> {
        let Some(mut head) = self.primary()? else { return self.location(Self::step) };
        if self.text.sees("[") {
            head = Expr::Filter(Box::new(self.nodes(head)?), self.predicates()?);
        }
        self.continued(head, Self::step)
    }

    /// `head` with the steps that follow it, if any do.
    fn continued(&mut self, head: Expr, step: fn(&mut Self) -> Parsed<Step>) -> Parsed<Expr> {
        if !self.text.sees("/") {
            return Ok(head);
        }
        let start = Start::Of(Box::new(self.nodes(head)?));
        self.steps(start, Vec::new(), step)
    }

    fn location(&mut self, step: fn(&mut Self) -> Parsed<Step>) -> Parsed<Expr> {
        let mut ahead = self.text;
        if !ahead.eat("/") {
            let first = step(self)?;
            return self.steps(Start::Context, vec![first], step);
        }
        if matches!(ahead.peek(), Some('/' | '.' | '@' | '*')) || { ahead }.name().is_some() {
            return self.steps(Start::Root, Vec::new(), step);
        }
        self.text = ahead;
        Ok(Expr::Path(Start::Root, Vec::new()))
    }

    /// Adds the steps that come next, each after `/` or `//`.
    fn steps(
        &mut self,
        start: Start,
        mut steps: Vec<Step>,
        step: fn(&mut Self) -> Parsed<Step>,
    ) -> Parsed<Expr> {
        while self.text.sees("/") {
            if self.text.eat("//") {
                steps.push(Step::new(Axis::DescendantOrSelf, NodeTest::Node));
            } else {
                self.expect("/")?;
            }
            steps.push(step(self)?);
        }
        steps.retain(|step| *step != Step::new(Axis::Itself, NodeTest::Node));
        Ok(Expr::Path(start, steps))
    }

    fn step(&mut self) -> Parsed<Step> {
        if self.text.eat("..") {
            return Ok(Step::new(Axis::Parent, NodeTest::Node));
        }
        if self.text.eat(".") {
            return Ok(Step::new(Axis::Itself, NodeTest::Node));
        }
        Ok(Step { axis: self.axis()?, test: self.node_test()?, predicates: self.predicates()? })
    }

    fn axis(&mut self) -> Parsed<Axis> {
        let mut ahead = self.text;
        let Some(("", name)) = ahead.name().filter(|_| ahead.eat("::")) else {
            return Ok(if self.text.eat("@") { Axis::Attribute } else { Axis::Child });
        };
        self.text = ahead;
        match AXES.iter().find(|row| row.0 == name) {
            Some(&(_, axis)) => Ok(axis),
            None if name == "namespace" => Err("the `namespace` axis is not supported".into()),
            None => Err(format!("there is no axis `{name}`")),
        }
    }

    fn node_test(&mut self) -> Parsed<NodeTest> {
        if self.text.eat("*") {
            return Ok(NodeTest::Any);
        }
        let Some((prefix, local)) = self.text.name() else {
            return Err(self.expected("a name or another test for nodes"));
        };
        if local == "*" {
            return Ok(NodeTest::InNamespace(self.namespace(prefix)?.into()));
        }
        if !self.text.eat("(") {
            let namespace = self.namespace(prefix)?.into();
            return Ok(NodeTest::Named { namespace, local: local.into() });
        }
        let test = match kind_test(local).filter(|_| prefix.is_empty()) {
            Some(NodeTest::Instruction(_)) => {
                NodeTest::Instruction(self.text.literal().map(Arc::from))
            }
            Some(test) => test,
            None => return Err(format!("`{local}()` cannot be a step in XSLT 1.0")),
        };
        self.expect(")").map(|()| test)
    }

    fn namespace(&self, prefix: &str) -> Parsed<&'a str> {
        if prefix.is_empty() { Ok("") } else { self.scope.namespace(prefix) }
    }

    fn predicates(&mut self) -> Parsed<Vec<Expr>> {
        let mut predicates = Vec::new();
        while self.text.eat("[") {
            predicates.push(self.expression()?);
            self.expect("]")?;
        }
        Ok(predicates)
    }

    /// `None` where a location path begins.
    fn primary(&mut self) -> Parsed<Option<Expr>> {
        if self.text.eat("(") {
            let inner = self.expression()?;
            return self.expect(")").map(|()| Some(inner));
        }
        if self.text.eat("$") {
            return self.variable().map(Some);
        }
        if matches!(self.text.peek(), Some('"' | '\'')) {
            let text = self.text.literal().ok_or("a string has no closing quotation mark")?;
            return Ok(Some(Expr::Literal(text.into())));
        }
        match self.text.number() {
            Some(number) => Ok(Some(Expr::Number(Number(number)))),
            None => self.call(),
        }
    }

    fn variable(&mut self) -> Parsed<Expr> {
        // `$` and the name are one token.
        let is_spaced = self.text.rest.starts_with(is_space);
        let Some((prefix, local)) = self.text.name().filter(|_| !is_spaced) else {
            return Err("expected the name of a variable directly after `$`".into());
        };
        self.scope.variable(&expanded(self.namespace(prefix)?, local)).map(Expr::Variable)
    }

    fn call(&mut self) -> Parsed<Option<Expr>> {
        let mut ahead = self.text;
        let name = match ahead.name().filter(|_| ahead.eat("(")) {
            Some(("", name)) if kind_test(name).is_none() => name,
            None | Some(("", _)) => return Ok(None),
            Some((prefix, local)) => {
                return Err(format!(
                    "the extension function `{prefix}:{local}()` is not supported"
                ));
            }
        };
        self.text = ahead;
        let arguments =
            if self.text.sees(")") { Vec::new() } else { self.separated(",", Self::expression)? };
        self.expect(")")?;
        self.checked_call(name, arguments).map(Some)
    }

    fn checked_call(&self, name: &str, mut arguments: Vec<Expr>) -> Parsed<Expr> {
        let function = functions::resolve(name, &mut arguments)?;
        match (function, &mut arguments[..]) {
            (Function::Current, _) if self.in_pattern => {
                return Err("a pattern may not call `current()`".into());
            }
            (Function::Key, [declared, _]) | (Function::FormatNumber, [_, _, declared]) => {
                let Expr::Literal(declared) = declared else {
                    return Err(format!("a computed name in `{name}()` is not supported"));
                };
                *declared = self.scope.declared(function, declared)?;
            }
            _ if function.takes_nodes() => {
                arguments =
                    arguments.into_iter().map(|it| self.nodes(it)).collect::<Parsed<_>>()?;
            }
            _ => {}
        }
        Ok(Expr::Call(function, arguments))
    }

    fn alternative(&mut self) -> Parsed<Expr> {
        let Some(call) = self.call()? else { return self.location(Self::pattern_step) };
        let is_literal = |argument: &Expr| matches!(argument, Expr::Literal(_));
        match &call {
            Expr::Call(Function::Id | Function::Key, all) if all.iter().all(is_literal) => {
                self.continued(call, Self::pattern_step)
            }
            _ => Err("only `id()` or `key()` of literals can begin a pattern".into()),
        }
    }

    fn pattern_step(&mut self) -> Parsed<Step> {
        let step = self.step()?;
        if !matches!(step.axis, Axis::Child | Axis::Attribute) {
            return Err("the steps of a pattern can go only to children and attributes".into());
        }
        Ok(step)
    }

    fn value_template(&mut self) -> Parsed<Expr> {
        let (mut parts, mut plain) = (Vec::new(), String::new());
        while let Some(next) = self.text.rest.chars().next() {
            let is_doubled = self.text.rest.starts_with("{{") || self.text.rest.starts_with("}}");
            self.text.rest = &self.text.rest[next.len_utf8() + usize::from(is_doubled)..];
            match next {
                '{' if !is_doubled => {
                    parts.push(Expr::Literal(std::mem::take(&mut plain).into()));
                    parts.push(self.expression()?);
                    self.expect("}")?;
                }
                '}' if !is_doubled => return Err("a `}` that ends nothing must be doubled".into()),
                _ => plain.push(next),
            }
        }
        parts.push(Expr::Literal(plain.into()));
        parts.retain(|part| !matches!(part, Expr::Literal(text) if text.is_empty()));
        Ok(match &parts[..] {
            [] => Expr::Literal("".into()),
            [Expr::Literal(_)] => parts.remove(0),
            [_] => Expr::Call(Function::String, parts),
            _ => Expr::Call(Function::Concat, parts),
        })
    }
}

fn kind_test(name: &str) -> Option<NodeTest> {
    match name {
        "node" => Some(NodeTest::Node),
        "text" => Some(NodeTest::Text),
        "comment" => Some(NodeTest::Comment),
        "processing-instruction" => Some(NodeTest::Instruction(None)),
        _ => None,
    }
}

/// Chains of `or` and `and` stay flat. Others grow in height, though no call nests.
fn joined(infix: Infix, mut left: Expr, right: Expr) -> Parsed<Expr> {
    if let (Infix::Or, Expr::Or(all)) | (Infix::And, Expr::And(all)) = (infix, &mut left) {
        all.push(right);
        return Ok(left);
    }
    low_enough(match infix {
        Infix::Or => Expr::Or(vec![left, right]),
        Infix::And => Expr::And(vec![left, right]),
        Infix::Compare(comparison) => Expr::Compare(comparison, left.into(), right.into()),
        Infix::Arithmetic(operator) => Expr::Arithmetic(operator, left.into(), right.into()),
    })
}

fn low_enough(expr: Expr) -> Parsed<Expr> {
    fn height(expr: &Expr) -> usize {
        1 + expr.parts().into_iter().map(height).max().unwrap_or(0)
    }
    if height(&expr) > MOST_HEIGHT { Err(too_deep()) } else { Ok(expr) }
}

fn too_deep() -> String {
    format!("the expression is nested deeper than the limit of {MOST_HEIGHT}")
}
