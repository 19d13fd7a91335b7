//! Where a ray meets a surface.

use super::{Surface, bounds, euclidean};
use glam::{DMat2, DMat3, DVec2, DVec3, Vec3Swizzles};

/// A piece of the surface this small across the ray, over the whole, is left to Newton's method.
const SMALL: f64 = 1e-3;
const MAX_DEPTH: u32 = 48;
const NEWTON_STEPS: usize = 12;

impl Surface {
    /// Each place within a range of parameters that lies on a ray, with how many times `direction` it
    /// is from `origin`. A place may come more than once.
    pub(crate) fn piercings(
        &self,
        range: [[f64; 2]; 2],
        origin: DVec3,
        direction: DVec3,
    ) -> Vec<(f64, DVec2)> {
        // The ray is then the z axis, so that a box around a net is tight across it.
        let (x, y) = direction.normalize().any_orthonormal_pair();
        let turn = DMat3::from_cols(x, y, direction / direction.length_squared()).transpose();
        let mut turned = self.slice(range);
        for point in &mut turned.points {
            *point = (turn * (point.truncate() - origin * point.w)).extend(point.w);
        }
        let [low, high] = bounds(turned.points.iter().map(|&point| euclidean(point)));
        let size = (high - low).xy().length();
        let (mut pieces, mut found) = (vec![(turned.clone(), 0)], Vec::new());
        while let Some((piece, depth)) = pieces.pop() {
            let [low, high] = bounds(piece.points.iter().map(|&point| euclidean(point)));
            if low.xy().max(-high.xy()).max_element() > 1e-9 * size || high.z < 0.0 {
                continue;
            }
            let range = piece.range();
            let middle = DVec2::from(range.map(|[start, end]| start.midpoint(end)));
            if (high - low).xy().length() <= SMALL * size || depth == MAX_DEPTH {
                found.extend(turned.on_axis_near(middle, 1e-9 * size).filter(|hit| hit.0 >= 0.0));
                continue;
            }
            let axis = usize::from(piece.length_across(1) > piece.length_across(0));
            for half in [[range[axis][0], middle[axis]], [middle[axis], range[axis][1]]] {
                let mut range = range;
                range[axis] = half;
                pieces.extend((half[0] < half[1]).then(|| (piece.slice(range), depth + 1)));
            }
        }
        found
    }

    /// The longest line of the net along an axis, as it looks along z.
    fn length_across(&self, axis: usize) -> f64 {
        let size = self.net_size();
        let strides = [1, size[0]];
        let point = |along: usize, line: usize| {
            euclidean(self.points[along * strides[axis] + line * strides[1 - axis]]).xy()
        };
        let length =
            |line| (1..size[axis]).map(|i| point(i, line).distance(point(i - 1, line))).sum();
        (0..size[1 - axis]).map(length).fold(0.0, f64::max)
    }

    /// The height and the parameters of a point on the z axis.
    fn on_axis_near(&self, mut uv: DVec2, accuracy: f64) -> Option<(f64, DVec2)> {
        let [low, high] = [0, 1].map(|end| DVec2::from(self.range().map(|range| range[end])));
        for _ in 0..NEWTON_STEPS {
            let [point, du, dv] = self.jet(uv);
            if point.xy().length() <= accuracy {
                return Some((point.z, uv));
            }
            // At a pole one derivative vanishes, and the other still leads there.
            let slopes = DMat2::from_cols(du.xy(), dv.xy());
            let gram = slopes.transpose() * slopes;
            let damping =
                DMat2::from_diagonal(DVec2::new(gram.x_axis.x, gram.y_axis.y) * 1e-12 + 1e-300);
            let step = (gram + damping).inverse() * (slopes.transpose() * point.xy());
            uv = Some(uv - step).filter(|uv| uv.is_finite())?.clamp(low, high);
        }
        None
    }
}
