//! A series'  Gram matrix at each of a grid of block-release times.

use cophase_core::data::Trend;
use cophase_core::model::ScaledDesign;

use crate::{Basis, Gram, GramPass, Isa, Mask, Point, V};

/// Evenly spaced values of `d`, both ends of its range included. Odd, so that every second one is a grid too.
const NODES: usize = 41;

/// One value of `d`, and the products that go with it.
#[derive(Clone, Copy)]
pub struct ReleaseNode<I: Isa> {
    pub release_time: V<I>,
    pub gram: Gram<I>,
}

/// A trend with no block-release term has a single node.
pub fn release_grid<I: Isa>(
    design: &ScaledDesign,
    basis: &[Basis],
    points: &[Point<I>],
) -> Vec<ReleaseNode<I>> {
    let isa = points[0].value.isa;
    let count = if design.trend == Trend::BlockRelease { NODES } else { 1 };
    let time =
        |node: usize| (design.paper.release_time_max as f32 * node as f32 / (NODES - 1) as f32).max(1e-4);
    let (mut nodes, mut pass) = (Vec::with_capacity(count + 1), GramPass::new(isa));
    for node in (0..count).step_by(2) {
        let rates = [node, node + 1].map(|node| V::splat(isa, 1.0 / time(node)));
        pass.gather_trend(points, basis, [&rates[0], &rates[1]]);
        pass.gather_rhythm(basis);
        nodes.push(ReleaseNode { release_time: V::splat(isa, time(node)), gram: pass.gram });
        nodes.push(ReleaseNode {
            release_time: V::splat(isa, time(node + 1)),
            gram: pass.gram.with_release(&pass.candidate),
        });
    }
    nodes.truncate(count);
    nodes
}

impl<I: Isa> ReleaseNode<I> {
    /// Takes the other node where the mask holds.
    #[inline(always)]
    pub fn replace(&mut self, mask: Mask<I>, other: &Self) {
        self.release_time.replace(mask, other.release_time);
        self.gram.replace_release(mask, &other.gram);
    }
}
