//! Graphs whose edges lead from a node of the input to one of its children, so that a path is a
//! context and a cycle is a context that can be repeated.

use std::collections::VecDeque;

use treeshape_tree::raw::{Components, Lists, Map, to_u32};
use treeshape_typed::{Frame, Step};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub(crate) from: u32,
    pub(crate) to: u32,
    pub(crate) frame: Frame,
    /// Whether taking it makes larger whatever the graph is about.
    pub(crate) gains: bool,
}

impl Edge {
    pub(crate) fn new(from: usize, to: usize, frame: Frame, gains: bool) -> Edge {
        Edge { from: to_u32(from), to: to_u32(to), frame, gains }
    }
}

pub(crate) struct Graph {
    pub(crate) edges: Vec<Edge>,
    /// The edges that leave each vertex, sorted by frame.
    out: Lists<u32>,
    pub(crate) components: Components,
}

impl Graph {
    pub(crate) fn new(vertices: usize, mut edges: Vec<Edge>) -> Graph {
        edges.sort_by_key(|edge| edge.frame);
        let numbered = edges.iter().enumerate().map(|(at, edge)| (edge.from as usize, to_u32(at)));
        let successors = edges.iter().map(|edge| (edge.from as usize, edge.to));
        let components = Components::new(&Lists::grouped(vertices, successors));
        Graph { out: Lists::grouped(vertices, numbered), components, edges }
    }

    pub(crate) fn vertices(&self) -> usize {
        self.out.len()
    }

    /// The edges that leave a vertex.
    pub(crate) fn leaving(&self, vertex: u32) -> impl Iterator<Item = &Edge> {
        self.out[vertex as usize].iter().map(|&edge| &self.edges[edge as usize])
    }

    /// The edges that leave a vertex through one frame.
    pub(crate) fn through(&self, vertex: u32, frame: Frame) -> impl Iterator<Item = &Edge> {
        self.starting_at(vertex, frame).take_while(move |edge| edge.frame == frame)
    }

    /// The edges that leave a vertex through one step, to any child.
    pub(crate) fn through_step(&self, vertex: u32, step: Step) -> impl Iterator<Item = &Edge> {
        self.starting_at(vertex, Frame { step, child: 0 })
            .take_while(move |edge| edge.frame.step == step)
    }

    fn starting_at(&self, vertex: u32, frame: Frame) -> impl Iterator<Item = &Edge> {
        let out = &self.out[vertex as usize];
        let from = out.partition_point(|&edge| self.edges[edge as usize].frame < frame);
        out[from..].iter().map(|&edge| &self.edges[edge as usize])
    }

    pub(crate) fn is_on_cycle(&self, edge: &Edge) -> bool {
        self.components.together(edge.from as usize, edge.to as usize)
    }

    /// The gaining edges that lie on cycles.
    pub(crate) fn pumps(&self) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(|edge| edge.gains && self.is_on_cycle(edge))
    }

    /// A gaining edge on a cycle that leaves a vertex.
    pub(crate) fn pump_from(&self, vertex: u32) -> Option<&Edge> {
        self.leaving(vertex).find(|edge| edge.gains && self.is_on_cycle(edge))
    }

    /// The same graph with every edge turned around.
    pub(crate) fn reversed(&self) -> Graph {
        let turned = self.edges.iter().map(|&edge| Edge { from: edge.to, to: edge.from, ..edge });
        Graph::new(self.vertices(), turned.collect())
    }

    /// For each vertex, whether one of `starts` reaches it.
    pub(crate) fn reachable(&self, starts: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut todo: Vec<u32> = starts.into_iter().map(to_u32).collect();
        let mut reached = vec![false; self.vertices()];
        while let Some(vertex) = todo.pop() {
            if !std::mem::replace(&mut reached[vertex as usize], true) {
                todo.extend(self.leaving(vertex).map(|edge| edge.to));
            }
        }
        reached
    }

    /// The frames of a shortest path from a vertex to one for which `goal` has a value, and that value.
    pub(crate) fn search<T>(
        &self,
        start: u32,
        goal: impl Fn(u32) -> Option<T>,
    ) -> Option<(Vec<Frame>, T)> {
        let mut entered: Map<u32, Option<&Edge>> = Map::from_iter([(start, None)]);
        let mut queue = VecDeque::from([start]);
        while let Some(vertex) = queue.pop_front() {
            if let Some(value) = goal(vertex) {
                let back = std::iter::successors(entered[&vertex], |edge| entered[&edge.from]);
                let mut frames: Vec<Frame> = back.map(|edge| edge.frame).collect();
                frames.reverse();
                return Some((frames, value));
            }
            for edge in self.leaving(vertex) {
                if entered.try_insert(edge.to, Some(edge)).is_ok() {
                    queue.push_back(edge.to);
                }
            }
        }
        None
    }

    /// The frames of a shortest path between two vertices, of which the first reaches the second.
    pub(crate) fn path(&self, from: u32, to: u32) -> Vec<Frame> {
        let found = self.search(from, |vertex| (vertex == to).then_some(()));
        found.expect("the one vertex reaches the other").0
    }

    /// The frames of a shortest cycle that begins with an edge that lies on one.
    pub(crate) fn cycle(&self, edge: &Edge) -> Vec<Frame> {
        std::iter::once(edge.frame).chain(self.path(edge.to, edge.from)).collect()
    }
}
