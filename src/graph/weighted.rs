//! The graph that a measure takes: an SC, an FC or a plain matrix.

use ndarray::{Array2, ArrayView2};

use crate::data::{Fc, Sc, undirected};
use crate::linalg::{find, pairs};
use crate::{Note, NoteKind, Progress, Result};

/// An undirected graph with finite weights of either sign, and no loops. Measures also take an `&Sc` or an `&Fc`.
#[derive(Debug, Clone, PartialEq)]
pub struct Graph {
    pub(crate) positive: Sc,
    /// The sizes of the negative weights, if there are any.
    pub(crate) negative: Option<Sc>,
}

impl Graph {
    /// Checks that a matrix is square, symmetric and finite. Its diagonal is ignored.
    pub fn new(weights: Array2<f64>) -> Result<Self> {
        let weights = undirected(weights, "the graph")?;
        Ok(match find(weights.view(), |weight| weight < 0.0) {
            Some(_) => Self::split(weights.view()),
            None => Self::from(&Sc::new(weights)?),
        })
    }

    fn split(weights: ArrayView2<f64>) -> Self {
        let n = weights.nrows();
        let part = |sign: f64| {
            let signed = pairs(n).map(|pair| (pair, sign * weights[pair]));
            Sc::from_connections(n, signed.filter(|&(_, weight)| weight > 0.0))
        };
        Self { positive: part(1.0), negative: find(weights, |weight| weight < 0.0).map(|_| part(-1.0)) }
    }

    /// The number of regions.
    pub fn n_regions(&self) -> usize {
        self.positive.n_regions()
    }

    /// The positive connections, for a `measure` that is defined on those alone.
    pub(super) fn without_negatives(self, measure: &str, progress: &Progress) -> Sc {
        if self.negative.is_some() {
            let text = "negative weights count as absent connections";
            progress.tell(Note::new(NoteKind::LeftOut, text).about(measure));
        }
        self.positive
    }
}

impl From<&Sc> for Graph {
    fn from(sc: &Sc) -> Self {
        Self { positive: sc.clone(), negative: None }
    }
}

impl From<&Fc> for Graph {
    fn from(fc: &Fc) -> Self {
        Self::split(fc.dense().view())
    }
}

impl From<&Self> for Graph {
    fn from(graph: &Self) -> Self {
        graph.clone()
    }
}
