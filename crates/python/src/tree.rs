//! Trees, their names and their pictures.

use pyo3::prelude::*;
use pyo3::types::PyTuple;
use treeshape_formats::svg;
use treeshape_normalize::tree::syntax::{self, MOST_CHILDREN};
use treeshape_normalize::{Path, Tree, Wildcard};

use crate::failure::{Failure, Outcome};
use crate::work::unlocked;

#[pyclass(name = "Tree", module = "treeshape._native", frozen, eq, hash, from_py_object)]
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct TreeHandle(pub(crate) Tree);

pub(crate) fn handles(trees: impl IntoIterator<Item = Tree>) -> Vec<TreeHandle> {
    trees.into_iter().map(TreeHandle).collect()
}

/// The rank, unless no file could hold it.
pub(crate) fn allowed_rank(rank: usize) -> Outcome<usize> {
    let refusal = || format!("a symbol has at most {MOST_CHILDREN} children, not {rank}");
    if rank <= MOST_CHILDREN { Ok(rank) } else { Err(Failure::build(refusal())) }
}

#[pymethods]
impl TreeHandle {
    #[new]
    pub(crate) fn new(name: &str, children: Vec<Self>) -> Outcome<Self> {
        allowed_rank(children.len())?;
        Ok(Self(Tree::new(name, &Vec::from_iter(children.into_iter().map(|child| child.0)))))
    }

    #[staticmethod]
    fn parse(py: Python<'_>, text: &str) -> PyResult<Self> {
        unlocked(py, || text.parse().map(Self).map_err(|it| Failure::in_text(&it, None, text)))
    }

    fn text(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.to_string())
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn children(&self) -> Vec<Self> {
        handles(self.0.children())
    }

    /// None if there are too many nodes to count.
    fn size(&self) -> Option<u64> {
        Some(self.0.size()).filter(|&size| size < u64::MAX)
    }

    fn is_within(&self, nodes: usize) -> bool {
        self.0.is_within(nodes)
    }

    fn height(&self) -> usize {
        self.0.height()
    }

    fn subtree(&self, path: Path) -> Option<Self> {
        self.0.subtree(&path).map(Self)
    }

    fn replace(&self, path: Path, subtree: Self) -> Option<Self> {
        self.0.replace(&path, &subtree.0).map(Self)
    }

    fn shape(&self, py: Python<'_>) -> Self {
        Self(py.detach(|| self.0.shape()))
    }

    fn shape_difference(&self, py: Python<'_>, other: Self) -> Option<Path> {
        py.detach(|| self.0.shape_difference(&other.0))
    }

    fn fold<'py>(&self, combine: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let mut raised = None;
        let value = self.0.fold(|name, below| {
            if raised.is_some() {
                return None;
            }
            let value = PyTuple::new(combine.py(), below).and_then(|it| combine.call1((name, it)));
            value.map_err(|error| raised = Some(error)).ok()
        });
        raised.map_or(Ok(value), Err)
    }
}

/// A name as a term has it.
#[pyfunction]
pub(crate) fn spelled(name: &str) -> String {
    syntax::spelled(name).into_owned()
}

/// The reserved name of `<other>` or `<other=label>`.
#[pyfunction]
pub(crate) fn wildcard(label: Option<&str>) -> String {
    label.map_or(Wildcard::Other, Wildcard::Named).name()
}

#[pyfunction]
pub(crate) fn draw_trees(py: Python<'_>, trees: Vec<(String, TreeHandle)>) -> String {
    let titled = trees.iter().map(|(title, tree)| (title.as_str(), tree.0.clone()));
    py.detach(|| svg::trees(&Vec::from_iter(titled)))
}

#[pyfunction]
pub(crate) fn draw_witness(
    py: Python<'_>,
    input: TreeHandle,
    output: TreeHandle,
    path: Path,
) -> PyResult<String> {
    unlocked(py, || Ok(svg::witness(&input.0, &output.0, &path)))
}

#[pyfunction]
pub(crate) fn draw_origins(
    py: Python<'_>,
    input: TreeHandle,
    output: TreeHandle,
    nodes: Vec<usize>,
) -> PyResult<String> {
    unlocked(py, || Ok(svg::origins(&input.0, &output.0, &nodes)?))
}
