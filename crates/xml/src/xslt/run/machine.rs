//! Running instructions, with a stack of tasks in place of recursion.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use treeshape_tree::Limit;

use super::evaluate::{Environment, Evaluator, Focus, Stop, Value};
use super::numbering::numbered;
use super::select::{best_rule, selected};
use super::trace::{CallId, Trace};
use super::write;
use crate::document::{Document, DocumentBuilder, Name, NodeId, NodeKind};
use crate::error::Place;
use crate::xpath::ast::Expr;
use crate::xslt::ast::{
    ALL_PRECEDENCES, Binding, Branch, Computed, Instruction, Mode, Op, Template, Variable,
};

/// What the limit on recursion is a limit of.
pub(crate) const RECURSION: &str = "the depth of the stylesheet's recursion";

/// Templates may nest this deeply, and [`DEPTH_PER_NODE`] more for each node of the input.
const DEPTH: u64 = 10_000;
const DEPTH_PER_NODE: u64 = 16;

/// Where an instruction runs.
#[derive(Clone, Copy)]
struct Frame<'a> {
    focus: Focus,
    /// The current template rule.
    rule: Option<&'a Template>,
    /// The first of the machine's locals that is in scope.
    base: usize,
    call: Option<CallId>,
    depth: u64,
}

const TOP: Frame = Frame {
    focus: Focus { node: NodeId::ROOT, position: 1, size: 1 },
    rule: None,
    base: 0,
    call: None,
    depth: 0,
};

type Arguments<'a> = Rc<[(&'a str, Value)]>;

/// What is done with each of some nodes.
#[derive(Clone)]
enum Action<'a> {
    Apply(Option<&'a Mode>, Arguments<'a>),
    Run(&'a [Instruction]),
}

enum Task<'a> {
    /// The rest of a body.
    Run(&'a [Instruction]),
    /// An instruction whose content has been written, or whose arguments have been evaluated.
    Finish(&'a Instruction),
    /// An `xsl:apply-templates` whose arguments have been evaluated.
    Apply(Rc<[NodeId]>, Option<&'a Mode>, &'a [Variable]),
    /// The nodes from an index on.
    Each(Rc<[NodeId]>, usize, Action<'a>),
    /// Puts the value of a variable on the stack of values.
    Evaluate(&'a Variable),
    /// Puts the innermost output on that stack.
    EndFragment,
    /// Takes the value of a local from that stack.
    Bind(&'a Variable),
    /// Keeps only so many locals.
    Unbind(usize),
    /// Puts an argument on that stack.
    Pass(Value),
}

pub(super) struct Machine<'a> {
    environment: &'a Environment<'a>,
    tasks: Vec<(Task<'a>, Frame<'a>)>,
    values: Vec<Value>,
    locals: Vec<(&'a str, Value)>,
    output: DocumentBuilder,
    /// The fragments and strings that are being made, innermost last.
    inner_outputs: Vec<DocumentBuilder>,
    pub(super) trace: Trace,
    /// Of the instruction that ran last.
    pub(super) place: Option<&'a Place>,
}

impl<'a> Machine<'a> {
    pub(super) fn new(environment: &'a Environment<'a>) -> Self {
        let (tasks, values, locals, output, inner_outputs, trace) = Default::default();
        Self { environment, tasks, values, locals, output, inner_outputs, trace, place: None }
    }

    /// The output for the whole input.
    pub(super) fn transform(&mut self) -> Result<Document, Stop> {
        self.trace.credit(None, self.output.next_id());
        let action = Action::Apply(self.mode(&None), Rc::default());
        self.complete(Task::Each([NodeId::ROOT].into(), 0, action))?;
        Ok(std::mem::take(&mut self.output).finish())
    }

    pub(super) fn global(&mut self, variable: &'a Variable) -> Result<Value, Stop> {
        self.complete(Task::Evaluate(variable))?;
        Ok(self.pop_value())
    }

    fn complete(&mut self, task: Task<'a>) -> Result<(), Stop> {
        self.tasks.push((task, TOP));
        while let Some((task, frame)) = self.tasks.pop() {
            self.environment.take_steps(1)?;
            self.perform(task, frame)?;
            self.trace.credit(frame.call, self.output.next_id());
        }
        Ok(())
    }

    fn perform(&mut self, task: Task<'a>, frame: Frame<'a>) -> Result<(), Stop> {
        match task {
            Task::Run([]) => {}
            Task::Run([first, rest @ ..]) => {
                self.tasks.push((Task::Run(rest), frame));
                self.place = Some(&first.place);
                self.begin(first, frame)?;
            }
            Task::Finish(instruction) => {
                self.place = Some(&instruction.place);
                self.finish(instruction, frame)?;
            }
            Task::Apply(nodes, mode, arguments) => {
                let action = Action::Apply(mode, self.pop_arguments(arguments));
                self.tasks.push((Task::Each(nodes, 0, action), frame));
            }
            Task::Each(nodes, index, _) if index == nodes.len() => {}
            Task::Each(nodes, index, action) => {
                let inner = Frame { focus: Focus::within(&nodes, index), rule: None, ..frame };
                self.tasks.push((Task::Each(nodes, index + 1, action.clone()), frame));
                match action {
                    Action::Run(body) => self.run(body, inner),
                    Action::Apply(mode, given) => {
                        self.apply(mode, ALL_PRECEDENCES, given, inner)?
                    }
                }
            }
            Task::Evaluate(variable) => self.evaluate(variable, frame)?,
            Task::EndFragment => {
                let fragment = self.pop_output();
                self.values.push(Value::Fragment(Rc::new(fragment)));
            }
            Task::Bind(variable) => {
                let value = self.pop_value();
                self.locals.push((&variable.name, value));
            }
            Task::Unbind(kept) => self.locals.truncate(kept),
            Task::Pass(value) => self.values.push(value),
        }
        Ok(())
    }

    fn run(&mut self, body: &'a [Instruction], frame: Frame<'a>) {
        self.tasks.extend([(Task::Unbind(self.locals.len()), frame), (Task::Run(body), frame)]);
    }

    /// Runs the content of an instruction, and then finishes it.
    fn run_within(&mut self, outer: &'a Instruction, body: &'a [Instruction], frame: Frame<'a>) {
        self.tasks.push((Task::Finish(outer), frame));
        self.run(body, frame);
    }

    /// Evaluates arguments, and then performs a task.
    fn with_arguments(&mut self, task: Task<'a>, arguments: &'a [Variable], frame: Frame<'a>) {
        self.tasks.push((task, frame));
        self.tasks.extend(arguments.iter().rev().map(|it| (Task::Evaluate(it), frame)));
    }

    fn begin(&mut self, instruction: &'a Instruction, frame: Frame<'a>) -> Result<(), Stop> {
        let (Instruction { op, place }, focus) = (instruction, frame.focus);
        match op {
            Op::Text(text) => self.text(text, place)?,
            Op::ValueOf(value) => self.text(&self.evaluator(frame).string(value, focus)?, place)?,
            Op::Number(it) => self.text(&numbered(&self.evaluator(frame), it, focus)?, place)?,
            Op::CopyOf(value) => self.copy_of(value, place, frame)?,
            Op::Copy { sets, body } => self.copy(instruction, [sets, body], frame)?,
            Op::Literal { name, namespaces, body } => {
                self.out().open(name.clone(), namespaces, Some(place.clone()));
                self.run_within(instruction, body, frame);
            }
            Op::Element { name, body } => {
                let name = self.name(name, false, frame)?;
                self.out().open(name, &[], Some(place.clone()));
                self.run_within(instruction, body, frame);
            }
            // XSLT allows this recovery, and libxslt takes it.
            Op::Attribute { .. } if self.out().current() == NodeId::ROOT => {}
            Op::Attribute { body, .. }
            | Op::Comment(body)
            | Op::ProcessingInstruction { body, .. }
            | Op::Message { body, .. } => {
                self.inner_outputs.push(DocumentBuilder::new());
                self.out().open(Name::new("string", ""), &[], None);
                self.run_within(instruction, body, frame);
            }
            Op::Apply { select, mode, sort, arguments } => {
                let nodes = selected(&self.evaluator(frame), select, sort, focus)?;
                // As in libxslt, arguments for no node are not evaluated, and so cannot fail.
                if !nodes.is_empty() {
                    self.with_arguments(
                        Task::Apply(nodes, self.mode(mode), arguments),
                        arguments,
                        frame,
                    );
                }
            }
            Op::Call { arguments, .. } => {
                self.with_arguments(Task::Finish(instruction), arguments, frame)
            }
            Op::ApplyImports => {
                let no_rule =
                    || "`xsl:apply-imports` runs where there is no current rule".to_owned();
                let rule = frame.rule.ok_or_else(no_rule)?;
                self.apply(self.mode(&rule.mode), rule.imports.clone(), Rc::default(), frame)?;
            }
            Op::ForEach { select, sort, body } => {
                let nodes = selected(&self.evaluator(frame), select, sort, focus)?;
                self.tasks.push((Task::Each(nodes, 0, Action::Run(body)), frame));
            }
            Op::Choose { branches, otherwise } => self.choose(branches, otherwise, frame)?,
            Op::Variable(variable) => {
                self.tasks
                    .extend([(Task::Bind(variable), frame), (Task::Evaluate(variable), frame)]);
            }
        }
        Ok(())
    }

    fn finish(&mut self, instruction: &'a Instruction, frame: Frame<'a>) -> Result<(), Stop> {
        let Instruction { op, place } = instruction;
        match op {
            Op::Attribute { name, .. } => {
                let (value, name) = (self.pop_string(), self.name(name, true, frame)?);
                write::attribute(self.out(), &name, &value, Some(place.clone()))?;
            }
            Op::Comment(_) => {
                let text = self.pop_string();
                write::comment(self.out(), &text, place)?;
            }
            Op::ProcessingInstruction { name, .. } => {
                let (data, name) =
                    (self.pop_string(), self.evaluator(frame).string(name, frame.focus)?);
                write::instruction(self.out(), &name, &data, place)?;
            }
            Op::Message { terminate: false, .. } => _ = self.pop_output(),
            Op::Message { terminate: true, .. } => {
                return Err(
                    format!("`xsl:message` terminates: {}", self.pop_string().trim()).into()
                );
            }
            Op::Call { template, arguments } => {
                let arguments = self.pop_arguments(arguments);
                self.enter(*template, &arguments, frame)?;
            }
            Op::Copy { .. } | Op::Literal { .. } | Op::Element { .. } => self.out().close(),
            _ => return Err(Limit::internal("an instruction is finished that has no end").into()),
        }
        Ok(())
    }

    fn choose(
        &mut self,
        branches: &'a [Branch],
        otherwise: &'a [Instruction],
        frame: Frame<'a>,
    ) -> Result<(), Stop> {
        let mut chosen = otherwise;
        for Branch { test, body, place } in branches {
            self.place = Some(place);
            if self.evaluator(frame).boolean(test, frame.focus)? {
                chosen = body;
                break;
            }
        }
        self.run(chosen, frame);
        Ok(())
    }

    /// Applies the best rule to the context node. As in libxslt, a built-in rule passes its
    /// arguments on.
    fn apply(
        &mut self,
        mode: Option<&'a Mode>,
        precedences: Range<u32>,
        arguments: Arguments<'a>,
        frame: Frame<'a>,
    ) -> Result<(), Stop> {
        let (environment, node) = (self.environment, frame.focus.node);
        let best = mode.map(|mode| best_rule(environment, mode, precedences, node)).transpose()?;
        if let Some(template) = best.flatten() {
            let rule = Some(&environment.stylesheet.templates()[template]);
            return self.enter(template, &arguments, Frame { rule, ..frame });
        }
        let input = environment.input;
        if matches!(input.kind(node), NodeKind::Text | NodeKind::Attribute) {
            self.out().text(input.value(node), None);
        }
        let children = input.children(node).collect();
        self.tasks.push((Task::Each(children, 0, Action::Apply(mode, arguments)), frame));
        Ok(())
    }

    fn enter(&mut self, index: usize, given: &Arguments<'a>, outer: Frame<'a>) -> Result<(), Stop> {
        let Environment { stylesheet, input, .. } = self.environment;
        let depth = outer.depth + 1;
        let limit = DEPTH + DEPTH_PER_NODE * u64::from(input.end(NodeId::ROOT).0);
        if depth > limit {
            return Err(Limit::Size { what: RECURSION, given: depth, limit }.into());
        }
        let within = self.inner_outputs.is_empty().then(|| self.output.current());
        let call = Some(self.trace.enter(index, outer.call, within));
        let frame = Frame { base: self.locals.len(), call, depth, ..outer };
        let template = &stylesheet.templates()[index];
        self.run(&template.body, frame);
        for parameter in template.parameters.iter().rev() {
            let value = match given.iter().find(|argument| *argument.0 == *parameter.name) {
                Some((_, value)) => Task::Pass(value.clone()),
                None => Task::Evaluate(parameter),
            };
            self.tasks.extend([(Task::Bind(parameter), frame), (value, frame)]);
        }
        Ok(())
    }

    fn evaluate(&mut self, variable: &'a Variable, frame: Frame<'a>) -> Result<(), Stop> {
        self.place = Some(&variable.place);
        match &variable.value {
            Binding::Select(value) => {
                self.values.push(self.evaluator(frame).value(value, frame.focus)?)
            }
            Binding::Content(body) => {
                self.inner_outputs.push(DocumentBuilder::new());
                self.tasks.push((Task::EndFragment, frame));
                self.run(body, frame);
            }
        }
        Ok(())
    }

    fn copy(
        &mut self,
        instruction: &'a Instruction,
        [sets, body]: [&'a [Instruction]; 2],
        frame: Frame<'a>,
    ) -> Result<(), Stop> {
        let (input, node) = (self.environment.input, frame.focus.node);
        write::copy_node(self.out(), (input, node), Some(instruction.place.clone()))?;
        match input.kind(node) {
            NodeKind::Root => self.run(body, frame),
            NodeKind::Element => {
                self.run_within(instruction, body, frame);
                self.run(sets, frame);
            }
            _ => {}
        }
        Ok(())
    }

    fn copy_of(&mut self, value: &Expr, place: &Place, frame: Frame<'a>) -> Result<(), Stop> {
        let Environment { input, budget, .. } = *self.environment;
        match self.evaluator(frame).value(value, frame.focus)? {
            Value::Scalar(scalar) => Ok(self.text(&scalar.string(), place)?),
            Value::Nodes(nodes) => nodes.iter().try_for_each(|&node| {
                write::copy_tree(self.out(), (input, node), budget, |_| place.clone())
            }),
            Value::Fragment(fragment) => {
                self.environment
                    .reserve(fragment.nodes().map(|it| fragment.value(it).len()).sum())?;
                let place = |node| fragment.place(node).unwrap_or_else(|| place.clone());
                write::copy_tree(self.out(), (&fragment, NodeId::ROOT), budget, place)
            }
        }
    }

    fn text(&mut self, text: &str, place: &Place) -> Result<(), Limit> {
        self.environment.reserve(text.len())?;
        self.out().text(text, Some(place.clone()));
        Ok(())
    }

    fn name(&self, name: &Computed, is_attribute: bool, frame: Frame<'a>) -> Result<Name, Stop> {
        let string = |expr| self.evaluator(frame).string(expr, frame.focus);
        let namespace = name.namespace.as_ref().map(string).transpose()?;
        Ok(name.resolve(&string(&name.name)?, namespace.as_deref(), is_attribute)?)
    }

    fn evaluator(&self, frame: Frame<'a>) -> Evaluator<'_> {
        Evaluator { locals: &self.locals[frame.base..], ..self.environment.at(frame.focus.node) }
    }

    fn mode(&self, name: &Option<Arc<str>>) -> Option<&'a Mode> {
        self.environment.stylesheet.0.modes.get(name)
    }

    fn out(&mut self) -> &mut DocumentBuilder {
        self.inner_outputs.last_mut().unwrap_or(&mut self.output)
    }

    fn pop_output(&mut self) -> Document {
        self.inner_outputs.pop().expect("an earlier task began this output").finish()
    }

    fn pop_string(&mut self) -> String {
        self.pop_output().string_value(NodeId::ROOT)
    }

    fn pop_value(&mut self) -> Value {
        self.values.pop().expect("an earlier task left a value")
    }

    fn pop_arguments(&mut self, arguments: &'a [Variable]) -> Arguments<'a> {
        let values = self.values.drain(self.values.len() - arguments.len()..);
        arguments.iter().map(|argument| &*argument.name).zip(values).collect()
    }
}
